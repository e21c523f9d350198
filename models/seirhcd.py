"""SEIR-HCD (after Theodosiou, 2020), in fractions of the population.

    S' = -(Rt/t_inf) I S                    H' = (1-m) I/t_inf + (1-f) C/t_crit - H/t_hosp
    E' =  (Rt/t_inf) I S - E/t_inc          C' = c H/t_hosp - C/t_crit
    I' =  E/t_inc - I/t_inf                 D' = f C/t_crit
    R' =  m I/t_inf + (1-c) H/t_hosp

With R0 = 3, t_inc = 5.2, t_inf = 2.9, t_hosp = 4, t_crit = 14, m = 0.8, c = 0.1 and f = 0.3, 100 exposed
people among 60 million lead to 364,057 deaths in a year.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from models.interventions import Measure, transmission_left

COMPARTMENTS = ("S", "E", "I", "R", "H", "C", "D")


@dataclass(frozen=True, slots=True)
class Inputs:
    """Each `t_` is in days; `m`, `c` and `f` are shares."""

    r0: float
    t_inc: float
    t_inf: float
    t_hosp: float
    t_crit: float
    m: float
    c: float
    f: float


def integrate(
    inputs: Inputs, exposed: float, days: int, measures: Sequence[Measure] = ()
) -> NDArray[np.float64]:
    """The compartments on days 0 to `days`, one row each, by RK4. `exposed` is the fraction in E on day 0."""
    p = inputs
    fastest = max(p.r0 / p.t_inf, 1 / min(p.t_inc, p.t_inf, p.t_hosp, p.t_crit))
    steps = max(math.ceil(4 * fastest), 4)
    step = 1 / steps
    contact = transmission_left(measures, np.linspace(0, days, 2 * steps * days + 1)) * p.r0 / p.t_inf

    def change(state: NDArray[np.float64], rate: float) -> NDArray[np.float64]:
        s, e, i, _, h, c, _ = state.tolist()
        new, e, i, h, c = rate * i * s, e / p.t_inc, i / p.t_inf, h / p.t_hosp, c / p.t_crit
        ward = (1 - p.m) * i + (1 - p.f) * c - h
        return np.array([-new, new - e, e - i, p.m * i + (1 - p.c) * h, ward, p.c * h - c, p.f * c])

    state = np.array([1 - exposed, exposed, 0, 0, 0, 0, 0])
    course = [state]
    for number in range(steps * days):
        before, midway, after = contact[2 * number : 2 * number + 3]
        k1 = change(state, before)
        k2 = change(state + step / 2 * k1, midway)
        k3 = change(state + step / 2 * k2, midway)
        state = state + step / 6 * (k1 + 2 * k2 + 2 * k3 + change(state + step * k3, after))
        if (number + 1) % steps == 0:
            course.append(state)
    return np.array(course).T
