"""What the predictors learn from: each region's recent course, its measures, and the weeks that followed.

With Z the 7-day mean of new cases, S the susceptible and P the population, R_n = (Z_n / Z_{n-1}) (P / S_n).
`growth` is log(R_n S_n / P), by the day.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

TOPS = (3, 3, 2, 4, 2, 3, 2, 4, 2, 3, 2, 4)
STEP_MEASURE = np.repeat(np.arange(len(TOPS)), TOPS)
STEP_LEVEL = np.concatenate([np.arange(top) for top in TOPS])
"""A step takes one measure from this level to the next. There are 34."""

WEEK = 7
WEEKS = 6
"""How far ahead the predictors learn. Later weeks are treated as the last."""
RECENT_WEEKS = 6
DELAY, SPAN = 7, 14
"""A day's growth follows the mean of the measures over SPAN days that ended DELAY days before."""
PER = 100_000

_FEWEST_CASES = 3
_STEEPEST_WEEK = 1.0
_MOST_ORIGINS = 12_000
_HALF_LIFE = 120


def trailing_mean(values: Floats, days: int) -> Floats:
    """Along the second axis, with the first day repeated before it."""
    padded = np.concatenate([values[:, :1].repeat(days, axis=1), values], axis=1).cumsum(axis=1)
    return np.asarray(np.maximum(padded[:, days:] - padded[:, :-days], 0) / days)


def delayed(values: Floats) -> Floats:
    """What acts on each day, of a quantity that the measures give by the day."""
    means = trailing_mean(values, SPAN)
    return means[:, np.maximum(np.arange(means.shape[1]) - DELAY, 0)]


def steps_of(levels: Floats) -> Floats:
    """From twelve levels on the last axis to whether each step is taken."""
    return np.asarray(np.clip(levels[..., STEP_MEASURE] - STEP_LEVEL, 0, 1), dtype=float)


@dataclass(frozen=True, eq=False)
class History:
    cases: Floats
    """Regions by days, with no gaps."""
    measures: Floats
    """Regions by days by measures, with no gaps."""
    populations: Floats

    @property
    def days(self) -> int:
        return int(self.cases.shape[1])

    @cached_property
    def mean(self) -> Floats:
        return trailing_mean(self.cases, WEEK)

    @cached_property
    def incidence(self) -> Floats:
        return self.mean * PER / self.populations[:, None]

    @cached_property
    def susceptible(self) -> Floats:
        """S / P."""
        return np.asarray(np.clip(1 - self.cases.cumsum(axis=1) / self.populations[:, None], 0.01, 1))

    @cached_property
    def acting(self) -> Floats:
        """Regions by days by steps: how far each step bore on the week up to that day."""
        return trailing_mean(delayed(steps_of(self.measures)), WEEK)

    @property
    def today(self) -> tuple[Ints, Ints]:
        """Every region on the last day, as rows and days."""
        return np.arange(len(self.cases)), np.full(len(self.cases), self.days - 1)

    def before(self, rows: Ints, days: Ints) -> Floats:
        """The steps that acted in each of the two weeks up to those days."""
        return self.acting[rows[:, None], np.maximum(days[:, None] - [WEEK, 0], 0)]

    def until(self, days: int) -> "History":
        return History(self.cases[:, :days], self.measures[:, :days], self.populations)

    def weekly_growth(self, rows: Ints, days: Ints) -> Floats:
        """log(Z_n / Z_{n-7}), steadied for small counts."""
        now, before = (self.mean[rows, np.clip(day, 0, self.days - 1)] + 1 for day in (days, days - WEEK))
        return np.asarray(np.log(now / before))

    def recent(self, rows: Ints, days: Ints) -> Floats:
        """The growth in each of the last weeks, oldest first."""
        back = WEEK * np.arange(RECENT_WEEKS)[::-1]
        return np.clip(self.weekly_growth(rows[:, None], days[:, None] - back), -2, 2)

    def context(self, rows: Ints, days: Ints) -> Floats:
        """What is known on those days, in columns of about unit size."""
        last = self.cases[rows[:, None], np.maximum(days[:, None] - np.arange(2 * WEEK), 0)] + 1
        recent, mean = self.recent(rows, days), self.mean[rows, days] + 1
        peak = np.maximum.accumulate(self.mean, axis=1)[rows, days] + 1
        columns = [
            recent[:, -1],
            recent[:, -2],
            recent[:, -2:].mean(axis=1),
            recent[:, -4:].mean(axis=1),
            recent[:, -1] - recent[:, -2],
            np.clip(np.log(last[:, :3].sum(axis=1) / last[:, WEEK : WEEK + 3].sum(axis=1)), -2, 2),
            np.clip(np.median(np.log(last[:, :WEEK] / last[:, WEEK:]), axis=1), -2, 2),
            np.log(last[:, :WEEK].max(axis=1) / mean),
            np.log(self.incidence[rows, days] + 0.01) / 3,
            np.log(mean) / 5,
            np.log(mean / peak) / 2,
        ]
        return np.stack(columns, axis=1)


@dataclass(frozen=True, eq=False)
class Examples:
    """Origins, each a region on a day, by the WEEKS weeks after it."""

    rows: Ints
    days: Ints
    context: Floats
    growth: Floats
    """Over each whole week."""
    weights: Floats
    """Zero for a week that the history does not hold."""
    before: Floats
    after: Floats
    """The steps that acted in each week."""


def examples_of(history: History, seed: int = 0) -> Examples:
    usable = history.mean >= _FEWEST_CASES
    usable[:, : 2 * WEEK] = usable[:, -WEEK:] = False
    origins = np.argwhere(usable)
    if len(origins) > _MOST_ORIGINS:
        origins = np.random.default_rng(seed).choice(origins, _MOST_ORIGINS, replace=False)
    rows, days = origins.T
    ends = days[:, None] + WEEK * np.arange(1, WEEKS + 1)
    known, ends = ends < history.days, np.minimum(ends, history.days - 1)
    # The error is counted per head, so the regions and weeks with the most cases per head matter most.
    weights = known * (history.incidence[rows, days] + 0.1)[:, None]
    weights = weights * 0.5 ** ((history.days - days[:, None]) / _HALF_LIFE)
    return Examples(
        rows,
        days,
        history.context(rows, days),
        np.clip(history.weekly_growth(rows[:, None], ends), -_STEEPEST_WEEK, _STEEPEST_WEEK),
        weights / (weights[known].mean() if known.any() else 1),
        history.before(rows, days),
        history.acting[rows[:, None], ends],
    )
