"""SEIR-HCD, SEIHCRF and SEIQR as tables of flows, and the three ways to step such a table.

Every model has S, E and I first, and infection (S to E) and onset (E to I) as its first two flows. All take
transmission as Rt and their rates as stays and shares, which is how the literature reports them.

SEIR-HCD has the equations of `models.seirhcd`. SEIHCRF (after Hubar, Dumoulin, Duquenne and Lievens, 2021)
moves in daily steps: S to E with probability 1 - exp(-β I/N), then by the probabilities of `seihcrf_rates`.
SEIQR (after the Covid-19 Policy Decision Helper, 2020) is

    S' = -λ S (E + c k I)/N + α R      I' = σ E - (μ + ω) I      X' = ω I
    E' =  λ S (E + c k I)/N - σ E      R' = μ I - α R

>>> values = {"t_inc": 5.2, "t_inf": 2.9, "t_hosp": 4, "t_crit": 14, "m": 0.8, "c": 0.1, "f": 0.3}
>>> state = np.array([60e6 - 100, 100, 0, 0, 0, 0, 0])[:, None] / 60e6
>>> course = SEIRHCD.run(values, state, np.full((366, 1), 3.0))
>>> round(60e6 * course.states[-1, -1, 0], -2)
np.float64(364100.0)
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.seirhcd import Array, Drawn

Values = Mapping[str, Drawn]
S, E, I = range(3)  # noqa: E741
INFECTION, ONSET = range(2)


@dataclass(frozen=True, slots=True)
class Course:
    states: Array
    """Fractions of the population by day, compartment and column, from day 0."""
    flows: Array
    """What moved during each later day, by day, flow and column."""


@dataclass(frozen=True)
class Model:
    compartments: str
    parameters: tuple[str, ...]
    flows: tuple[str, ...]
    """Each as its source and target, such as "EI"."""
    rates: Callable[[Values], list[Drawn]]
    """Per day, for each flow after infection."""
    infectivity: Callable[[Values], tuple[Drawn, Drawn]]
    """Of E and of I, per day, at Rt = 1."""
    observed: Mapping[str, str]
    """For each quantity, the flow that it counts or the compartment that it fills."""
    daily: bool = False
    """Whether it moves in daily steps, and so has whole people."""

    @cached_property
    def _sources(self) -> list[int]:
        return [self.compartments.index(flow[0]) for flow in self.flows]

    @cached_property
    def _balance(self) -> Array:
        return np.array(
            [[(f[1] == one) - (f[0] == one) for f in self.flows] for one in self.compartments], float
        )

    def _table(self, values: Values, columns: int) -> Array:
        return np.array([np.broadcast_to(rate, columns) for rate in (1.0, *self.rates(values))], float)

    def run(self, values: Values, state: Array, rt: Array) -> Course:
        """By RK4, or by the expected daily step. `rt` is by day and column, and linear between days."""
        rates, (of_exposed, of_infectious) = self._table(values, state.shape[1]), self.infectivity(values)
        sources, balance, exposed_transmit = np.array(self._sources), self._balance, np.any(of_exposed)
        half = balance / 2

        def flux(now: Array, level: Array) -> Array:
            moving = now.take(sources, axis=0)
            moving *= rates
            force = now[I] * of_infectious
            if exposed_transmit:
                force += now[E] * of_exposed
            force *= level
            moving[INFECTION] *= -np.expm1(-force) if self.daily else force
            return moving

        states, flows = np.empty((len(rt), *state.shape)), np.empty((len(rt) - 1, *rates.shape))
        states[0] = state
        midway = (rt[1:] + rt[:-1]) / 2
        with np.errstate(all="ignore"):  # An absurd trial may overflow; its score then rules it out.
            for day in range(len(rt) - 1):
                now = states[day]
                if self.daily:
                    flows[day] = flux(now, rt[day + 1])
                else:
                    k1 = flux(now, rt[day])
                    k2 = flux(now + half @ k1, midway[day])
                    k3 = flux(now + half @ k2, midway[day])
                    k1 += flux(now + balance @ k3, rt[day + 1])
                    k2 += k3
                    k1 += 2 * k2
                    np.divide(k1, 6, out=flows[day])
                (now + balance @ flows[day]).clip(0, 1, out=states[day + 1])
        return Course(np.nan_to_num(states, copy=False), np.nan_to_num(flows, copy=False).clip(0, 1))

    def run_people(
        self, values: Values, state: Array, rt: Array, population: float, rng: np.random.Generator
    ) -> Course:
        """Whole people in daily steps. Binomial draws in turn make each compartment's multinomial one."""
        chances, (of_exposed, of_infectious) = self._table(values, state.shape[1]), self.infectivity(values)
        rates = chances.copy()
        for at, source in enumerate(self._sources[1:], 1):
            taken = sum(rates[before] for before in range(at) if self._sources[before] == source)
            chances[at] = np.clip(chances[at] / np.maximum(1 - taken, 1e-12), 0, 1)
        states, flows = np.empty((len(rt), *state.shape)), np.empty((len(rt) - 1, *chances.shape))
        states[0] = np.floor(state * population + rng.random(state.shape))
        states[0, S] = np.maximum(round(population) - states[0, 1:].sum(axis=0), 0)
        for day in range(len(rt) - 1):
            left = states[day].astype(np.int64)
            force = rt[day + 1] * (left[E] * of_exposed + left[I] * of_infectious) / population
            chances[INFECTION] = -np.expm1(-force)
            for at, source in enumerate(self._sources):
                flows[day, at] = moved = rng.binomial(left[source], chances[at])
                left[source] -= moved
            states[day + 1] = states[day] + self._balance @ flows[day]
        return Course(states / population, flows / population)

    def steady(self, values: Values, columns: int) -> Course:
        """One day at one infection a day, each person passing each stage once. S, R and the dead are 0."""
        rates, state = self._table(values, columns), np.zeros((len(self.compartments), columns))
        flows = np.zeros(rates.shape)
        flows[INFECTION] = 1
        for at in self.passing:
            out = [flow for flow, source in enumerate(self._sources) if source == at]
            state[at] = flows[self._balance[at] > 0].sum(axis=0) / rates[out].sum(axis=0)
            flows[out] = rates[out] * state[at]
        return Course(np.array([state, state]), flows[None])

    @cached_property
    def passing(self) -> list[int]:
        """The compartments of people who are infected now."""
        return [at for at, name in enumerate(self.compartments) if name in "EIHC"]

    def expected(self, quantity: str, values: Values, course: Course) -> Array:
        """What would be reported, as a fraction of the population, by day from day 1 and by column."""
        where = self.observed[quantity]
        if where not in self.flows:
            return course.states[1:, self.compartments.index(where)]
        counted = course.flows[:, self.flows.index(where)]
        if where == "EI":
            counted = counted * values.get("reporting", 1.0)
        return counted / values["positivity"] if quantity == "tests" else counted

    def inertia(self, values: Values, columns: int, period: float) -> Array:
        """The swing in log Rt that moves the daily growth of onsets by 1, if it repeats in `period` days.

        For a slow swing this is the generation time. A stay that outlasts the swing counts for less.
        """
        exposed, infectious = self.steady(values, columns).states[0, [E, I]]
        later = self.infectivity(values)[1] * infectious**2
        return np.asarray(np.abs(exposed + later / (1 + 2j * np.pi * infectious / period)))

    def growth(self, values: Values, effective_r: float) -> float:
        """The rate per day at which infections then grow."""
        rates = self._table(values, 1)[:, 0]
        leaving = sum(rate for rate, source in zip(rates, self._sources, strict=True) if source == I)
        of_exposed, of_infectious = (effective_r * float(np.squeeze(x)) for x in self.infectivity(values))
        change = [[of_exposed - rates[ONSET], of_infectious], [rates[ONSET], -leaving]]
        largest = float(np.linalg.eigvals(change).real.max())
        return float(np.log1p(max(largest, -0.99))) if self.daily else largest


def seihcrf_rates(v: Values) -> dict[str, Drawn]:
    """The daily probabilities, under the original's names."""
    return {
        "sigma": 1 / v["t_inc"],
        "gamma": v["m"] / v["t_inf"],
        "hp": (1 - v["m"]) / v["t_inf"],
        "hcr": (1 - v["c"]) / v["t_hosp"],
        "pc": v["c"] / v["t_hosp"],
        "pcr": (1 - v["f"]) / v["t_crit"],
        "pd": v["f"] / v["t_crit"],
    }


def seiqr_rates(v: Values) -> dict[str, Drawn]:
    return {
        "sigma": 1 / v["t_inc"],
        "mu": (1 - v["fatality"]) / v["t_case"],
        "omega": v["fatality"] / v["t_case"],
        "alpha": v["waning"],
    }


def _hospital_rates(values: Values) -> list[Drawn]:
    return list(seihcrf_rates(values).values())


def _case_rates(values: Values) -> list[Drawn]:
    return list(seiqr_rates(values).values())


def _after_onset(values: Values) -> tuple[Drawn, Drawn]:
    return 0.0, 1 / values["t_inf"]


def _before_and_at_home(values: Values) -> tuple[Drawn, Drawn]:
    """Rt = λ (1/σ + c k/(μ + ω)), where c is `c_home`."""
    at_home = values["c_home"] * values["k"]
    unit = 1 / (values["t_inc"] + at_home * values["t_case"])
    return unit, unit * at_home


_CLINICAL = ("t_inc", "t_inf", "t_hosp", "t_crit", "m", "c", "f", "reporting", "positivity")
_SEEN = {"cases": "EI", "admissions": "IH", "hospital": "H", "icu": "C"}

SEIRHCD = Model(
    "SEIRHCD",
    _CLINICAL,
    ("SE", "EI", "IR", "IH", "HR", "HC", "CH", "CD"),
    _hospital_rates,
    _after_onset,
    _SEEN | {"deaths": "CD", "tests": "EI"},
)
SEIHCRF = Model(
    "SEIRHCF",
    _CLINICAL,
    ("SE", "EI", "IR", "IH", "HR", "HC", "CR", "CF"),
    _hospital_rates,
    _after_onset,
    _SEEN | {"deaths": "CF", "tests": "EI"},
    daily=True,
)
SEIQR = Model(
    "SEIRX",
    ("t_inc", "t_case", "fatality", "c_home"),
    ("SE", "EI", "IR", "IX", "RS"),
    _case_rates,
    _before_and_at_home,
    {"cases": "EI", "deaths": "IX", "recoveries": "IR"},
)
MODELS = {"seirhcd": SEIRHCD, "stochastic": SEIHCRF, "seiqr": SEIQR}
