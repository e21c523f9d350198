"""SEIQR in 15-day windows, each region and window on its own, and the most relaxed rates under a limit."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from models.fitting.beliefs import Belief
from models.fitting.compartments import SEIQR, Course, S, Values, seiqr_rates
from models.fitting.descent import Rows, descend, misfit
from models.fitting.problem import BACKGROUND, HIGHEST_RT
from models.seirhcd import Array

WINDOW = 15
WANING = 1 / 365
"""α, which no window of 15 days can show."""
USUAL_AT_HOME = 0.9
"""k where a series has no admissions."""
FITTED = ("t_case", "fatality", "c_home")
_DISPERSIONS = np.array([0.02, 0.05, 0.3])[:, None, None]
"""Of weekly means of cases, deaths and recoveries. Recoveries come in batches."""
_NUDGE = 1e-6
_HALVINGS = 30


def share_at_home(admissions: Array, cases: Array) -> Array:
    """k = 1 - mean(new admissions / new positives), along the last axis."""
    known = ~np.isnan(admissions) & (cases > 0)
    ratios = np.where(known, admissions / np.where(known, cases, 1), 0).clip(0, 1)
    days = known.sum(axis=-1)
    return np.where(days, 1 - ratios.sum(axis=-1) / np.maximum(days, 1), USUAL_AT_HOME)


@dataclass(frozen=True)
class Windows:
    """Each array has a last axis of windows. A point is log E, log Rt, and then `FITTED`."""

    seen: Array
    """Cases, deaths and recoveries, by day, with NaN for unknown."""
    population: Array
    k: Array
    active: Array
    removed: Array
    """People in I, and in R or X, as the window opens."""
    t_inc: float
    beliefs: Mapping[str, Belief]

    def _priors(self, rows: Rows) -> tuple[Array, Array]:
        opening = np.log((np.nanmean(self.seen[0][:, rows], axis=0) + 0.1) * self.t_inc)
        centres = np.tile([0, 0, *(self.beliefs[name].centre for name in FITTED)], (len(rows), 1))
        centres[:, 0] = opening
        return centres, np.array([3, 1, *(self.beliefs[name].spread for name in FITTED)])

    def values(self, points: Array, rows: Rows) -> Values:
        free = {name: self.beliefs[name].natural(points[:, at]) for at, name in enumerate(FITTED, 2)}
        return {"t_inc": self.t_inc, "k": self.k[rows], "waning": WANING, **free}

    def course(self, points: Array, rows: Rows) -> Course:
        state = np.array([0 * rows, np.exp(points[:, 0]), self.active[rows], self.removed[rows], 0 * rows])
        state /= np.maximum(self.population[rows], state.sum(axis=0))
        state[S] = 1 - state.sum(axis=0)
        rt = np.tile(np.minimum(np.exp(points[:, 1]), HIGHEST_RT), (self.seen.shape[1] + 1, 1))
        return SEIQR.run(self.values(points, rows), state, rt)

    def means(self, points: Array, rows: Rows) -> Array:
        course = self.course(points, rows)
        counts = np.array([SEIQR.expected(one, {}, course) for one in ("cases", "deaths", "recoveries")])
        return np.asarray(counts * self.population[rows] + BACKGROUND)

    def _misfits(self, means: Array, rows: Rows) -> list[Array]:
        seen = self.seen[..., rows]
        parts = misfit("negative_binomial", np.nan_to_num(seen), means, _DISPERSIONS)
        return [part * ~np.isnan(seen) for part in parts]

    def score(self, points: Array, rows: Rows) -> Array:
        centres, spreads = self._priors(rows)
        penalty = (((points - centres) / spreads) ** 2).sum(axis=1) / 2
        return np.asarray(self._misfits(self.means(points, rows), rows)[0].sum(axis=(0, 1)) + penalty)

    def slopes(self, points: Array, rows: Rows) -> tuple[Array, Array, Array]:
        terms, (centres, spreads) = points.shape[1], self._priors(rows)
        nudged = (points[:, None] + _NUDGE * np.eye(terms + 1, terms, -1)).reshape(-1, terms)
        means = self.means(nudged, rows.repeat(terms + 1)).reshape(3, -1, len(rows), terms + 1)
        change = np.log(means[..., 1:] / means[..., :1]) / _NUDGE
        loss, slope, weight = self._misfits(means[..., 0], rows)
        return (
            loss.sum(axis=(0, 1)) + (((points - centres) / spreads) ** 2).sum(axis=1) / 2,
            np.einsum("qdw,qdwt->wt", slope, change) + (points - centres) / spreads**2,
            np.einsum("qdwt,qdwu->wtu", change * weight[..., None], change) + np.diag(1 / spreads**2),
        )

    def fit(self) -> "Fitted":
        rows = np.arange(len(self.k))
        points, _ = descend(self, self._priors(rows)[0], 25)
        values, rt = self.values(points, rows), np.minimum(np.exp(points[:, 1]), HIGHEST_RT)
        rates = {"lambda": rt * SEIQR.infectivity(values)[0], "c": values["c_home"], "k": self.k, "rt": rt}
        rates |= seiqr_rates(values)
        errors = np.sqrt(np.linalg.inv(self.slopes(points, rows)[2]).diagonal(axis1=1, axis2=2))
        misses = np.nansum(np.abs(self.means(points, rows)[0] - self.seen[0]), axis=0)
        return Fitted(
            {name: np.broadcast_to(rate, len(rows)) for name, rate in rates.items()},
            self.course(points, rows).states[-1],
            misses / np.maximum(np.nansum(self.seen[0], axis=0), 1),
            errors[:, -1] / self.beliefs["c_home"].spread,
        )


@dataclass(frozen=True, slots=True)
class Fitted:
    rates: Mapping[str, Array]
    """By window: lambda, c, k, rt, sigma, mu, omega and alpha."""
    state: Array
    """As each window closes."""
    error: Array
    """The absolute error of cases, as a share of them."""
    c_uncertainty: Array
    """The standard error of c over its prior's: near 1, the data say nothing of it."""


def toll(
    rates: Mapping[str, float], state: Array, lam: Array, c: Array, days: int, of: Literal["cases", "deaths"]
) -> Array:
    """The share of the population that falls ill or dies within that many days, for each λ and c."""
    leaving = rates["mu"] + rates["omega"]
    values: Values = {
        "t_inc": 1 / rates["sigma"],
        "t_case": 1 / leaving,
        "fatality": rates["omega"] / leaving,
        "c_home": c,
        "k": rates["k"],
        "waning": rates["alpha"],
    }
    rt = np.tile(lam / SEIQR.infectivity(values)[0], (days + 1, 1))
    course = SEIQR.run(values, np.tile(state[:, None], len(lam)), rt)
    return np.asarray(SEIQR.expected(of, values, course).sum(axis=0))


def most_relaxed(
    rates: Mapping[str, float],
    state: Array,
    c: Array,
    limit: float,
    days: int,
    of: Literal["cases", "deaths"],
) -> Array:
    """For each c, the largest λ up to 1 a day that keeps within the limit; NaN if not even 0 does."""
    low, high = np.zeros(len(c)), np.ones(len(c))
    possible, unbound = (toll(rates, state, lam, c, days, of) <= limit for lam in (low, high))
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        within = toll(rates, state, middle, c, days, of) <= limit
        low, high = np.where(within, middle, low), np.where(within, high, middle)
    return np.where(possible, np.where(unbound, 1, low), np.nan)
