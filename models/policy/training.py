"""Train a predictor, try it on the last days of its history, and take its intervals from the misses."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from models.policy.boosting import boosted, step_effects
from models.policy.clusters import cluster
from models.policy.history import WEEK, Floats, History, examples_of
from models.policy.outlook import FALLBACK, Outlook, fallback, with_fallback, xprize_error

Kind = Literal["boosting", "lstm"]
HELD_OUT = 30

_FEWEST_ORIGINS = 100
_FEWEST_REGIONS = 20
_WIDENING = 0.75
_USUAL_MISS = 2.0
"""On the log scale, after HELD_OUT days: about what the countries showed in 2020."""


@dataclass(frozen=True, eq=False)
class Predictor:
    outlook: Outlook
    miss: float
    """How far 95% of trends were off after HELD_OUT days, on the log scale."""
    scatter: Floats
    """By region, below and above: how far 95% of days lay from their trend."""
    errors: Floats
    """By region, the XPRIZE error on the held-out days: the predictor's, then no change's. Or empty."""

    def bounds(self, row: int, cases: Floats, *, daily: bool) -> tuple[Floats, Floats]:
        """The 95% interval of a trend, or of the counts of single days."""
        reach = _reach(cases.shape[-1])
        below, above = np.hypot(self.miss * reach, daily * self.scatter[row][:, None])
        lower = np.clip((cases + 1) * np.exp(-below) - 1, 0, cases)
        upper = np.minimum((cases + 1) * np.exp(above) - 1, self.outlook.populations[row])
        return lower, np.maximum(upper, cases)


def _reach(days: int) -> Floats:
    """The last mean describes a day in the past, so even tomorrow lies some way ahead."""
    return np.asarray(((np.arange(days) + 4) / (HELD_OUT + 3)) ** _WIDENING, dtype=float)


def fit(history: History, kind: Kind, seed: int = 0, tick: Callable[[], None] = lambda: None) -> Outlook:
    examples = examples_of(history, seed)
    effects = step_effects(examples)
    tick()
    if len(examples.rows) < _FEWEST_ORIGINS:
        return fallback(history, effects)
    if kind == "lstm":
        from models.policy.lstm import bank

        learned = bank(history, examples, effects, cluster(history, seed).labels, seed, tick)
    else:
        learned = boosted(history, examples, effects, seed)
    return with_fallback(learned, history, effects)


def train(
    history: History, kind: Kind, seed: int = 0, progress: Callable[[int, int], None] = lambda *_: None
) -> Predictor:
    def ticking(first: int) -> Callable[[], None]:
        # How many members a bank has is not known beforehand.
        done = iter(first + round(45 * (1 - 0.85**count)) for count in range(1, 1000))
        return lambda: progress(next(done), 100)

    progress(0, 100)
    miss, errors = _USUAL_MISS, np.zeros((0, 2))
    if history.days >= 2 * HELD_OUT:
        past = history.until(history.days - HELD_OUT)
        earlier, actual = fit(past, kind, seed, ticking(0)), history.cases[:, past.days :]
        predicted = earlier.cases(history.measures[:, past.days :])
        unchanged = past.mean[:, -1:].repeat(HELD_OUT, axis=1)
        errors = np.column_stack([xprize_error(past, one, actual) for one in (predicted, unchanged)])
        if (learned := earlier.member != FALLBACK).sum() >= _FEWEST_REGIONS:
            miss = _miss(predicted[learned], actual[learned])
    outlook = fit(history, kind, seed, ticking(50))
    progress(100, 100)
    return Predictor(outlook, miss, _scatter(history, outlook), errors)


def _miss(predicted: Floats, actual: Floats) -> float:
    """Either way alike, since a month of waves that all fell says little about the next."""
    weeks = HELD_OUT // WEEK
    said, seen = (x[:, : weeks * WEEK].reshape(-1, weeks, WEEK).mean(axis=2) + 1 for x in (predicted, actual))
    scaled = np.log(seen / said) / _reach(weeks * WEEK)[WEEK // 2 :: WEEK]
    return float(np.quantile(np.abs(scaled), 0.95))


def _scatter(history: History, outlook: Outlook) -> Floats:
    days = np.arange(max(history.days - 8 * WEEK, 0), history.days)
    trend = history.mean[:, np.minimum(days + WEEK // 2, history.days - 1)]
    expected = trend * outlook.weekdays[:, (days - history.days) % WEEK]
    low, high = np.quantile(np.log((history.cases[:, days] + 1) / (expected + 1)), [0.025, 0.975], axis=1)
    counting = 2 / np.sqrt(outlook.start + 1)  # No count is steadier than a Poisson one.
    return np.asarray(np.maximum(np.column_stack([-low, high]), counting[:, None]))
