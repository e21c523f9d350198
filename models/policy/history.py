"""What the predictors learn from: each region's recent course, its measures, and the weeks that followed.

With Z the 7-day mean of new cases, S the susceptible and P the population, R_n = (Z_n / Z_{n-1}) (P / S_n).
`growth` is log(R_n S_n / P), by the day. Z is first cleared of what reporting alone does to it: see `level`.
"""

from collections.abc import Iterator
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

_FEWEST_CASES = 0.5
_STEEPEST_WEEK = 0.8
_MOST_ORIGINS = 8_000
_HALF_LIFE = 120
_DUMP_DAYS = 3 * WEEK
_SPARSE = 2
"""Below this many cases a day, a day without any is no gap in the reports."""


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
    def level(self) -> Floats:
        """The 7-day mean without dumps and gaps. No day's value depends on a later day.

        A report of over twice any other in three weeks, for the days that each covers, is a dump of old
        cases, and is cut to the next highest. The mean then runs from one report to another, so that it
        neither drops in a gap nor leaps after one.
        """
        from scipy.ndimage import rank_filter

        rows, days = np.arange(len(self.cases))[:, None], np.arange(self.days)
        last = np.maximum.accumulate(np.where(self.cases > 0, days, 0), axis=1)
        covered = np.clip(np.diff(last, prepend=0), 1, _DUMP_DAYS)
        rates = self.cases / covered
        runner_up = rank_filter(rates, -2, (1, _DUMP_DAYS), mode="nearest", origin=(0, _DUMP_DAYS // 2))
        cases = np.where((runner_up > 0) & (rates > 2 * runner_up + 5), runner_up * covered, self.cases)
        first, totals = last[rows, np.maximum(last - WEEK, 0)], cases.cumsum(axis=1)
        between = (totals[rows, last] - totals[rows, first]) / np.maximum(last - first, WEEK)
        reporting = (last >= WEEK) & (days - last <= WEEK) & (last - first <= _DUMP_DAYS)
        return np.where(reporting & (between >= _SPARSE), between, trailing_mean(cases, WEEK))

    @cached_property
    def incidence(self) -> Floats:
        return self.level * PER / self.populations[:, None]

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
        now, before = (self.level[rows, np.clip(day, 0, self.days - 1)] + 1 for day in (days, days - WEEK))
        return np.asarray(np.log(now / before))

    def recent(self, rows: Ints, days: Ints) -> Floats:
        """The growth in each of the last weeks, oldest first."""
        back = WEEK * np.arange(RECENT_WEEKS)[::-1]
        return np.clip(self.weekly_growth(rows[:, None], days[:, None] - back), -2, 2)

    def context(self, rows: Ints, days: Ints) -> Floats:
        """What is known on those days, in columns of about unit size."""
        back = rows[:, None], np.maximum(days[:, None] - np.arange(5 * WEEK), 0)
        cases, means, levels = self.cases[back], self.mean[back], self.level[back] + 1
        recent, level = self.recent(rows, days), levels[:, 0]
        week, week_before = cases[:, :WEEK] + 1, cases[:, WEEK : 2 * WEEK] + 1
        peak = np.maximum.accumulate(self.level, axis=1)[rows, days] + 1
        incidence = np.log(self.incidence[rows, days] + 0.01)
        ratios = [
            week[:, :3].sum(axis=1) / week_before[:, :3].sum(axis=1),
            np.median(week / week_before, axis=1),
            (level / levels[:, 3]) ** 2,
            (means[:, 0] + 1) / level,
            np.median(week, axis=1) / level,
            (cases[:, : 4 * WEEK].mean(axis=1) + 1) / level,
        ]
        columns = [
            recent[:, -1],
            recent[:, -2],
            recent[:, -2:].mean(axis=1),
            recent[:, -4:].mean(axis=1),
            recent[:, -1] - recent[:, -2],
            np.abs(np.diff(recent[:, -5:], axis=1)).mean(axis=1),
            *np.clip(np.log(ratios), -2, 2),
            *_latest_trends(cases, means, level),
            np.log(week.max(axis=1) / level),
            incidence / 3,
            (incidence - np.log(self.incidence.mean(axis=0)[days] + 0.01)) / 3,
            np.log(level) / 5,
            np.log(level / peak) / 2,
        ]
        return np.stack(columns, axis=1)


def _latest_trends(cases: Floats, means: Floats, level: Floats) -> Iterator[Floats]:
    """A 7-day mean lags, so fit a trend to the last 14 days themselves, allowing for their weekdays.

    The arrays run back from each origin. For a short memory and a longer one, this gives the growth in a
    week, and how far the trend's last day lies above `level`.
    """
    ages = np.arange(2 * WEEK)
    earlier = ages[:, None] + WEEK * np.arange(1, 4)
    shares = (cases[:, earlier].sum(axis=2) + 1) / (means[:, earlier - WEEK // 2].sum(axis=2) + 1)
    for half_life in (3, 7):
        weights = 0.5 ** (ages / half_life)
        flat, seen = shares * weights, (cases[:, ages] + shares / 2) * weights
        flat_age, seen_age = (one @ ages / one.sum(axis=1) for one in (flat, seen))
        spread = flat @ ages**2 / flat.sum(axis=1) - flat_age**2
        # Growth makes the cases younger than their weekdays alone would, by its rate times that variance.
        rate = np.clip((flat_age - seen_age) / (spread + 1), -0.15, 0.15)
        yield WEEK * rate
        yield np.clip(
            np.log((seen.sum(axis=1) / flat.sum(axis=1) + 0.5) / level) + rate * flat_age, -1.5, 1.5
        )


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
    usable = history.level >= _FEWEST_CASES
    usable[:, : 2 * WEEK] = usable[:, -WEEK:] = False
    rows, days = np.nonzero(usable)
    # The error is counted per head, so the regions and weeks with the most cases per head matter most.
    worth = (history.incidence[rows, days] + 0.1) ** 0.75 * 0.5 ** ((history.days - days) / _HALF_LIFE)
    if len(rows) > _MOST_ORIGINS:
        # Origins that count for more are likelier to be kept, and their weight allows for that.
        chance = np.minimum(_MOST_ORIGINS * worth**0.7 / (worth**0.7).sum(), 1)
        kept = np.random.default_rng(seed).random(len(rows)) < chance
        rows, days, worth = rows[kept], days[kept], worth[kept] / chance[kept]
    ends = days[:, None] + WEEK * np.arange(1, WEEKS + 1)
    known, ends = ends < history.days, np.minimum(ends, history.days - 1)
    weights = known * worth[:, None]
    return Examples(
        rows,
        days,
        history.context(rows, days),
        np.clip(history.weekly_growth(rows[:, None], ends), -_STEEPEST_WEEK, _STEEPEST_WEEK),
        weights / (weights[known].mean() if known.any() else 1),
        history.before(rows, days),
        history.acting[rows[:, None], ends],
    )
