"""SEIR-HCD (after Theodosiou, 2020), in fractions of the population, for many draws at once.

    S' = -(Rt/t_inf) I S                    H' = (1-m) I/t_inf + (1-f) C/t_crit - H/t_hosp
    E' =  (Rt/t_inf) I S - E/t_inc          C' = c H/t_hosp - C/t_crit
    I' =  E/t_inc - I/t_inf                 D' = f C/t_crit
    R' =  m I/t_inf + (1-c) H/t_hosp

With R0 = 3, 100 exposed people among 60 million lead to 364,057 deaths in a year:

>>> inputs = Inputs(t_inc=5.2, t_inf=2.9, t_hosp=4, t_crit=14, m=0.8, c=0.1, f=0.3)
>>> course = integrate(inputs, seeded(100 / 60e6), np.full(366, 3.0), tolerance=FINE)
>>> round(60e6 * course[-1, D, 0])
364057
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Drawn = float | Array
"""One number for all draws, or one for each."""

COMPARTMENTS = ("S", "E", "I", "R", "H", "C", "D")
S, E, I, R, H, C, D = range(7)  # noqa: E741

USUAL = 1e-5
"""The tolerance for one step that keeps a whole course within 1e-4 of the population."""
FINE = 1e-7
MOST_WORK = 6e7
"""Steps times draws, where the overhead of a step counts as `_STEP_COST` draws."""
_STEP_COST = 700


class TooMuchWorkError(ValueError):
    """The durations are too short, or Rt too high, for that many draws and days."""


@dataclass(frozen=True, slots=True)
class Inputs:
    """Each `t_` is a mean in days; `m`, `c` and `f` are shares."""

    t_inc: Drawn
    t_inf: Drawn
    t_hosp: Drawn
    t_crit: Drawn
    m: Drawn
    c: Drawn
    f: Drawn

    def columns(self) -> list[Array]:
        return [np.atleast_1d(np.asarray(getattr(self, one.name), float)) for one in fields(self)]

    @property
    def fatality_ratio(self) -> Array:
        """Deaths among infections. Survivors of intensive care return to the ward, and may relapse."""
        leaving = np.maximum(1 - self.c * (1 - self.f), 1e-300)
        return np.asarray((1 - self.m) * self.c * self.f / leaving, float)


@dataclass(frozen=True, slots=True)
class Extensions:
    """Additions to the published model. Each is off by default."""

    vaccination: Array | None = None
    """For each day, the rate at which S moves to R."""
    waning: float = 0
    """The rate per day at which R returns to S."""
    icu_capacity: float = math.inf
    """As a fraction of the population."""
    overflow_fatality: float = 0
    """Takes the place of `f`, if higher, for the part of C above capacity."""


PUBLISHED = Extensions()


def seeded(exposed: float) -> Array:
    """The state in which that fraction is exposed and the rest susceptible."""
    return np.array([1 - exposed, exposed, 0, 0, 0, 0, 0], float)


def vaccination_rates(days: int, start: float, pace: float, efficacy: float, coverage: float) -> Array:
    """`pace` is the fraction vaccinated a day, whatever their past. A dose protects wholly or not at all."""
    given = np.clip((np.arange(days + 1.0) - start) * pace, 0, coverage)
    return -np.diff(np.log(np.maximum(1 - efficacy * given, 1e-6)))


def integrate(
    inputs: Inputs,
    state: ArrayLike,
    rt: ArrayLike,
    extensions: Extensions = PUBLISHED,
    tolerance: float = USUAL,
) -> Array:
    """The course, indexed by day, compartment and draw.

    `state` holds the seven fractions on day 0, and `rt` the Rt of day 0 to the last, linear between days.
    Either may have a second axis of draws.
    """
    states = daily_states(inputs, state, rt, extensions, tolerance)
    first = next(states)
    course = np.empty((np.shape(rt)[0], *first.shape))
    course[0] = first
    for day, today in enumerate(states, 1):
        np.maximum(today, 0, out=course[day])
    return course


def deaths_and_peak(
    inputs: Inputs,
    state: ArrayLike,
    rt: ArrayLike,
    extensions: Extensions = PUBLISHED,
    tolerance: float = USUAL,
) -> tuple[Array, Array]:
    """For each draw, the deaths after day 0 and the peak of C, without keeping the course."""
    states = daily_states(inputs, state, rt, extensions, tolerance)
    first = last = next(states)
    peak = first[C].copy()
    for last in states:
        np.maximum(peak, last[C], out=peak)
    return last[D] - first[D], peak


def daily_states(
    inputs: Inputs, state: ArrayLike, rt: ArrayLike, extensions: Extensions, tolerance: float
) -> Iterator[Array]:
    """By RK4, where each day takes as many steps as its hardest draw needs."""
    daily, start = np.asarray(rt, float), np.asarray(state, float).reshape(7, -1)
    daily = daily.reshape(len(daily), -1)
    draws = max(daily.shape[1], start.shape[1], *map(len, inputs.columns()))
    system = _System(inputs, extensions, draws)
    now = np.broadcast_to(start, (7, draws)).copy()
    yield now

    # A step no longer than the shortest stay takes no compartment below zero.
    fewest = steps = math.ceil(max(system.fastest, extensions.waning))
    allowed = MOST_WORK / (draws + _STEP_COST)
    highest = np.maximum.accumulate(daily[::-1])[::-1]
    slope = None
    for day in range(len(daily) - 1):
        if extensions.vaccination is not None and extensions.vaccination[day] != system.vaccination:
            system.vaccination, slope = float(extensions.vaccination[day]), None
        before, after = daily[day] * system.recovery, daily[day + 1] * system.recovery
        slope = system.change(now, before) if slope is None else slope
        # While an epidemic can still grow, an error in a tiny E or I shifts its whole peak.
        may_grow = 1.0 if extensions.waning else now[S] * highest[day] > 1
        while True:
            allowed -= steps
            if allowed < fewest * (len(daily) - 2 - day):
                raise TooMuchWorkError
            with np.errstate(all="ignore"):  # Too long a step may overflow, and is then taken again.
                reached, next_slope, error = system.advance(now, slope, before, after, steps, may_grow)
            excess = error / tolerance if math.isfinite(error) else math.inf
            steps = max(fewest, math.ceil(steps * min(1.02 * excess**0.25, 4)))
            if excess <= 1:
                break
        now, slope = reached, next_slope
        yield now


class _System:
    """The equations, written to make few passes over the draws."""

    def __init__(self, inputs: Inputs, extensions: Extensions, draws: int) -> None:
        t_inc, t_inf, t_hosp, t_crit, m, c, f = (np.broadcast_to(x, draws) for x in inputs.columns())
        self.onset, self.recovery, self.ward, self.critical = 1 / t_inc, 1 / t_inf, 1 / t_hosp, 1 / t_crit
        self.fastest = float(np.max([self.onset, self.recovery, self.ward, self.critical]))
        self.severe, self.c, self.f = 1 - m, c.copy(), f.copy()
        self.extra_deaths = np.maximum(extensions.overflow_fatality - f, 0) * self.critical
        self.extensions = extensions
        self.vaccination = 0.0

    def change(self, state: Array, contact: Array) -> Array:
        slope = np.empty_like(state)
        infected, onsets = contact * state[I] * state[S], state[E] * self.onset
        resolved, off_ward, off_icu = state[I] * self.recovery, state[H] * self.ward, state[C] * self.critical
        worsened, dying = off_ward * self.c, np.multiply(off_icu, self.f, out=slope[D])
        if self.extensions.overflow_fatality:
            dying += self.extra_deaths * np.maximum(state[C] - self.extensions.icu_capacity, 0)
        net_admitted = resolved * self.severe - off_ward
        np.negative(infected, out=slope[S])
        np.subtract(infected, onsets, out=slope[E])
        np.subtract(onsets, resolved, out=slope[I])
        np.subtract(resolved - net_admitted, worsened, out=slope[R])
        np.subtract(net_admitted + off_icu, dying, out=slope[H])
        np.subtract(worsened, off_icu, out=slope[C])
        if self.vaccination or self.extensions.waning:
            protected = self.vaccination * state[S] - self.extensions.waning * state[R]
            slope[S] -= protected
            slope[R] += protected
        return slope

    def advance(
        self, state: Array, k1: Array, before: Array, after: Array, steps: int, may_grow: ArrayLike
    ) -> tuple[Array, Array, float]:
        """One day on: the state, its slope, and a step's largest error by the embedded third-order rule."""
        step, rise, errors = 1 / steps, (after - before) / (2 * steps), []
        for number in range(steps):
            midway = before + (2 * number + 1) * rise
            end = midway + rise
            k2 = self.change(state + step / 2 * k1, midway)
            k3 = self.change(state + step / 2 * k2, midway)
            k4 = self.change(state + step * k3, end)
            k2 += k3
            k2 *= 2
            k2 += k1
            k2 += k4
            k2 *= step / 6
            state = np.add(k2, state, out=k2)
            k1 = self.change(state, end)
            k4 -= k1
            gap = np.abs(k4, out=k4)
            relative = (gap[E] + gap[I]) * may_grow / (np.abs(state[E] + state[I]) + 1e-200)
            errors.append(gap.max() + relative.max())
        return state, k1, float(np.max(errors)) * step / 6
