"""A trained predictor, and how it rolls forward.

Every predictor ends as the same tables. Each step of a measure has an effect of at least 0, and their sum is
a plan's restraint. For each region and week ahead, growth is tabulated against restraint, and never rises
with it. Then Z_n = R_n (S / P) Z_{n-1}.

A stricter plan therefore never has more cases on any day. Three things in the published recursion would
break that, and are done otherwise here:

- Predicted R is not fed back as context. The context is what was observed, and how far ahead the week is.
- X_n = (R_n S/P - 1) 7 Z_{n-1} + X_{n-7} rises when a falling Z is made smaller. Here X_n is Z times its
  weekday's share, which solves that equation whenever R is steady.
- S is not depleted by a plan's own cases, which would let a lax plan burn out and end lower. A ceiling that
  is the same for all plans keeps the total within S.
"""

from dataclasses import dataclass

import numpy as np

from models.policy.clusters import noisy
from models.policy.history import DELAY, PER, SPAN, WEEK, WEEKS, Floats, History, Ints, delayed, steps_of
from models.policy.history import trailing_mean as mean_of

GRID = np.linspace(0, 1, 25)
"""Restraint, from no measure to all at their top."""
FALLBACK = -1

_CENTRE = WEEK // 2
_DAMPING = 0.9
_FASTEST_SHARE = 0.005


@dataclass(frozen=True, eq=False)
class Outlook:
    """From the last day of a history. The first axis is the region."""

    effects: Floats
    """By step: how much it takes off a week's growth. They need be right only in proportion."""
    growth: Floats
    """By week and `GRID`, for a day."""
    start: Floats
    """Z on the last day."""
    susceptible: Floats
    populations: Floats
    past: Floats
    """The restraint on the last days, which still acts."""
    weekdays: Floats
    """Each of the next seven days' cases, over their mean."""
    member: Ints
    """Which of the predictor's models answers for the region, or FALLBACK."""

    def shares(self, row: int) -> Floats:
        return np.asarray(self.effects[row] / (self.effects[row].sum() or 1))

    def restraint(self, row: int, levels: Floats | Ints) -> Floats:
        return np.asarray((steps_of(np.asarray(levels, dtype=float)) * self.shares(row)).sum(axis=-1))

    def daily_growth(self, row: int, restraint: Floats) -> Floats:
        """log(Z_n / Z_{n-1}) for plans by days, and for three days more."""
        past = np.broadcast_to(self.past[row], (len(restraint), self.past.shape[1]))
        acting = delayed(np.hstack([past, restraint, restraint[:, -1:].repeat(_CENTRE, axis=1)]))
        weeks = np.split(acting[:, past.shape[1] :], WEEK * np.arange(1, WEEKS), axis=1)
        return np.hstack([np.interp(x, GRID, y) for x, y in zip(weeks, self.growth[row], strict=True)])

    def ceiling(self, row: int, days: int) -> Floats:
        """The most cases on each day: a fixed share of those whom so fast an epidemic would have left."""
        left = self.susceptible[row] * self.populations[row]
        fastest = np.clip(2 * self.start[row] / left, _FASTEST_SHARE, 0.1)
        return np.asarray(left * fastest * (1 - fastest) ** np.arange(days))

    def trend(self, row: int, restraint: Floats) -> Floats:
        """Cases without the weekday's swing, for plans by days. Z describes the day three days earlier."""
        grown = self.daily_growth(row, restraint).cumsum(axis=1)[:, _CENTRE:]
        ceiling = self.ceiling(row, grown.shape[1])
        return np.asarray(np.minimum(self.start[row] * np.exp(np.minimum(grown, 50)), ceiling))

    def long_run_r(self, row: int, restraint: Floats) -> Floats:
        return np.asarray(np.exp(np.interp(restraint, GRID, self.growth[row, -1])) / self.susceptible[row])

    def cases(self, plans: Floats) -> Floats:
        """Regions by days, from levels as regions by days by measures."""
        trends = [self.trend(row, self.restraint(row, plan)[None])[0] for row, plan in enumerate(plans)]
        return np.asarray(np.array(trends) * self.weekdays[:, np.arange(plans.shape[1]) % WEEK])


def weekdays_of(history: History) -> Floats:
    """From the last four weeks, each counting alike."""
    weeks = min(4, history.days // WEEK)
    if not weeks:
        return np.ones((len(history.cases), WEEK))
    days = np.arange(history.days - WEEK * weeks, history.days)
    around = history.mean[:, np.minimum(days + _CENTRE, history.days - 1)]
    shares = ((history.cases[:, days] + 1) / (around + 1)).reshape(-1, weeks, WEEK).mean(axis=1)
    return np.asarray(shares / shares.mean(axis=1, keepdims=True))


def outlook_of(history: History, effects: Floats, held: Floats, response: Floats, member: int = 0) -> Outlook:
    """`held` is a week's growth if the measures stay, by region and week. `response` adds to it by `GRID`."""
    regions = len(history.cases)
    # A trend that is carried on in full overshoots, since waves turn sooner than anything here foretells.
    weekly = (held * _DAMPING ** np.arange(WEEKS))[..., None] + response
    days = np.maximum(np.arange(history.days - DELAY - SPAN, history.days), 0)
    return Outlook(
        np.tile(effects, (regions, 1)),
        np.minimum.accumulate(weekly, axis=2) / WEEK,  # Against rounding only.
        history.level[:, -1],
        history.susceptible[:, -1],
        history.populations,
        steps_of(history.measures[:, days]) @ effects / (effects.sum() or 1),
        weekdays_of(history),
        np.full(regions, member),
    )


def shifts_of(history: History, effects: Floats) -> Floats:
    """Regions by `GRID`: how much more effect that restraint has than the measures of late."""
    return np.asarray(GRID * effects.sum() - (history.before(*history.today).mean(axis=1) @ effects)[:, None])


def fallback(history: History, effects: Floats) -> Outlook:
    """The last level with no trend, and the measures' pooled effects."""
    held = np.zeros((len(history.cases), WEEKS))
    return outlook_of(history, effects, held, -shifts_of(history, effects)[:, None], FALLBACK)


def chosen(outlooks: list[Outlook], choice: Ints) -> Outlook:
    """Each region from the outlook that `choice` names."""
    rows = np.arange(len(choice))
    stacked = {name: np.stack([vars(one)[name] for one in outlooks]) for name in vars(outlooks[0])}
    return Outlook(**{name: values[choice, rows] for name, values in stacked.items()})


def with_fallback(outlook: Outlook, history: History, effects: Floats) -> Outlook:
    return chosen([outlook, fallback(history, effects)], noisy(history).astype(np.int64))


def xprize_error(past: History, predicted: Floats, actual: Floats) -> Floats:
    """By region, the sum over days of |actual - predicted| 7-day mean, per 100,000."""
    means = [mean_of(np.hstack([past.cases, x]), WEEK)[:, past.days :] for x in (predicted, actual)]
    return np.asarray(np.abs(means[0] - means[1]).sum(axis=1) * PER / past.populations)
