"""Forecast from earlier cut-offs, and score the results beside persistence."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date, timedelta

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from epimine.forecasting.records import FORECAST_QUANTITIES, BackTest, Row, Score
from epimine.progress import Progress, quiet
from epimine.series import COUNTS, LABELS, Series
from epimine.series.deriving import Floats, carried_forward

_ALPHA = 0.05
_WEEK = 7
_PAST_ERRORS = 56
_LOW_COVERAGE = 0.8


def rolling_cutoffs(
    series: Series, days: int, count: int = 4, step: int = 7, history: int = 21
) -> list[date]:
    """The latest cut-offs, `step` days apart, that have `history` days before them and `days` after."""
    cutoffs = (series.end - timedelta(days + step * back) for back in reversed(range(count)))
    return [cutoff for cutoff in cutoffs if (cutoff - series.start).days + 1 >= history]


def interval_score(observed: Floats, lower: Floats, upper: Floats) -> Floats:
    """Gneiting and Raftery's, for a 95% interval: its width, plus 40 times any miss."""
    miss = np.maximum(lower - observed, 0) + np.maximum(observed - upper, 0)
    return np.asarray(upper - lower + 2 / _ALPHA * miss)


def persistence(series: Series, quantity: str, days: int) -> tuple[Floats, Floats, Floats]:
    """Value, lower and upper, as regions by days: the last occupancy, or a count's mean over the last week.

    The interval holds 95% of the errors that this rule made, as far ahead, over the last eight weeks.
    """
    values = level = series[quantity]
    if quantity in COUNTS:
        padded = np.pad(values, ((0, 0), (_WEEK - 1, 0)), constant_values=np.nan)
        weeks = sliding_window_view(padded, _WEEK, axis=1)
        known = (~np.isnan(weeks)).sum(axis=2)
        level = np.where(known, np.nansum(weeks, axis=2) / np.maximum(known, 1), np.nan)
    level = carried_forward(level)
    spread = np.zeros((len(values), days))
    for ahead in range(1, min(days, series.days - 1) + 1):
        errors = np.sort(np.abs(values[:, ahead:] - level[:, :-ahead])[:, -_PAST_ERRORS:], axis=1)
        rank = np.ceil((1 - _ALPHA) * (~np.isnan(errors)).sum(axis=1)).astype(int) - 1
        spread[:, ahead - 1] = np.nan_to_num(errors[np.arange(len(errors)), rank])
    value, spread = level[:, -1:].repeat(days, axis=1), np.maximum.accumulate(spread, axis=1)
    return value, np.maximum(value - spread, 0), value + spread


def back_test(
    series: Series,
    predict: Callable[[Series], Iterable[Row]],
    cutoffs: Sequence[date],
    days: int,
    progress: Progress = quiet,
) -> BackTest | None:
    """`predict` gets the series as it was at each cut-off. None if nothing could be scored."""
    forecasts = {}
    for done, cutoff in enumerate(cutoffs):
        progress("Back-testing", done, len(cutoffs))
        forecasts[cutoff] = list(predict(series.through(cutoff)))
    progress("Back-testing", len(cutoffs), len(cutoffs))
    return score_forecasts(series, forecasts, days)


def score_forecasts(series: Series, forecasts: dict[date, list[Row]], days: int) -> BackTest | None:
    """Score forecasts, by their cut-off. Interpolated, corrected and incomplete days are not scored."""
    scores, by_cutoff = [], []
    known = {cutoff: series.through(cutoff) for cutoff in sorted(forecasts)}
    for quantity in (one for one in FORECAST_QUANTITIES if one in series.tracks):
        found = {day: _points(series, past, quantity, forecasts[day], days) for day, past in known.items()}
        found = {cutoff: points for cutoff, points in found.items() if len(points)}
        if found:
            by_cutoff += [_score(quantity, cutoff, points) for cutoff, points in found.items()]
            scores.append(_score(quantity, None, np.concatenate(list(found.values()))))
    if not scores:
        return None
    cutoffs = sorted({score.cutoff for score in by_cutoff if score.cutoff})
    worse = [score for score in scores if score.error > score.persistence_error]
    return BackTest(days, cutoffs, scores, by_cutoff, _verdict(scores, worse), bool(worse))


def _points(series: Series, past: Series, quantity: str, rows: list[Row], days: int) -> Floats:
    """For each day that can be scored: the observation, then the model's and persistence's three numbers."""
    track, baseline = series.tracks[quantity], np.stack(persistence(past, quantity, days), axis=-1)
    observed = np.where(track.interpolated | track.incomplete | track.corrected, np.nan, track.reported)
    now, then = ({name: at for at, name in enumerate(one.names)} for one in (series, past))
    points = []
    for row in rows:
        ahead = (row.date - past.end).days
        if row.quantity == quantity and 1 <= ahead <= days and row.date <= series.end:
            truth, plain = (
                observed[now[row.region], past.days - 1 + ahead],
                baseline[then[row.region], ahead - 1],
            )
            if not np.isnan(truth + plain[0]):
                points.append([truth, row.value, row.lower, row.upper, *plain])
    return np.array(points)


def _score(quantity: str, cutoff: date | None, points: Floats) -> Score:
    observed = points[:, 0]
    means = [
        float(np.mean(measure))
        for value, lower, upper in (points[:, 1:4].T, points[:, 4:].T)
        for measure in (
            np.abs(value - observed),
            interval_score(observed, lower, upper),
            (lower <= observed) & (observed <= upper),
        )
    ]
    return Score(quantity, cutoff, len(points), *means)


def _verdict(scores: list[Score], worse: list[Score]) -> str:
    def named(chosen: list[Score]) -> str:
        *others, last = (f"“{LABELS[score.quantity].lower()}”" for score in chosen)
        return f"{', '.join(others)} and {last}" if others else last

    verdict = "In these back-tests the model's error was no larger than that of assuming no change."
    if worse:
        verdict = f"In these back-tests the model did worse than assuming no change, for {named(worse)}."
    if narrow := [score for score in scores if score.coverage < _LOW_COVERAGE]:
        verdict += (
            f" Its 95% intervals held less than {_LOW_COVERAGE:.0%} of what happened, for {named(narrow)}."
        )
    return verdict
