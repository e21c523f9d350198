"""Counts that come in batches: a zero between large reports is a day without a report, not without cases.

A fit takes each batch as spread over the days that it covers, and a forecast gathers its days into batches.

>>> counts = np.array([30.0, 0, 0, 90, 30, 0])
>>> spread(counts, silent_days(counts))
array([nan, 30., 30., 30., 30., nan])
"""

import numpy as np
from numpy.typing import NDArray

from models.seirhcd import Array

Mask = NDArray[np.bool_]

WEEK = 7
_MISSED = 8
"""Zeros are a silence if the reports on both sides imply this many on those days."""
_BUSY = 5
"""A day's count that is hardly ever zero by chance."""
_LONGEST_WAIT = 2 * WEEK
_RECENT = 4 * WEEK
_HABIT = 0.75
_LAPSES = 0.2
"""Where more of the other days are silent too, a skipped weekday is chance and no habit."""


def silent_days(counts: Array) -> Mask:
    """NaN is unknown, and is passed over."""
    known, silent = np.flatnonzero(~np.isnan(counts)), np.zeros(len(counts), bool)
    reports = np.flatnonzero(counts[known] > 0)
    if len(reports) < 2:
        return silent
    gaps = np.diff(reports, prepend=-1) - 1
    paces = counts[known[reports]] / (gaps + 1)
    batches = np.flatnonzero(np.minimum(paces[:-1], paces[1:]) * gaps[1:] >= _MISSED) + 1
    for at in batches:
        silent[known[reports[at - 1] + 1 : reports[at]]] = True
    waiting = known[reports[-1] + 1 :]
    usual = gaps[batches[known[reports[batches]] >= len(counts) - _RECENT]].max(initial=0)
    silent[waiting] = len(waiting) <= (max(usual, _LONGEST_WAIT) if paces[-2:].min() >= _BUSY else usual)
    return silent


def spread(counts: Array, silent: Mask) -> Array:
    """Silent days share the next report.

    Those that still wait for one are unknown. So is an early first report, which may cover days before these.
    """
    even = np.where(silent, np.nan, counts)
    reports, days = np.flatnonzero(~np.isnan(even)), np.flatnonzero(~np.isnan(counts))
    days = days[days <= reports.max(initial=-1)]
    batch = np.searchsorted(reports, days)
    even[days] = (counts[reports] / np.bincount(batch, minlength=len(reports)))[batch]
    first = np.argmax(counts > 0)
    if silent.any() and first < np.bincount(batch).max():
        even[: first + 1] = np.nan
    return even


def silences_ahead(silent: Mask, days: int) -> tuple[Mask, Array]:
    """For each of the next days: whether its weekday is skipped by habit, and the chance of no report."""
    weeks = min(len(silent), _RECENT) // WEEK
    shares = silent[-weeks * WEEK :].reshape(weeks, WEEK).mean(axis=0) if weeks else np.zeros(WEEK)
    habits = shares >= _HABIT
    if weeks < 2 or habits.all() or shares[~habits].mean() > _LAPSES:
        habits[:] = False
    return np.resize(habits, days), np.resize(np.where(habits, shares, shares[~habits].mean()), days)


def gathered(counts: Array, silent: Mask, waiting: float = 0) -> Array:
    """By day, and by any draws: each report brings what has been waiting since the one before."""
    reports, held = np.empty(counts.shape), np.full(counts.shape[1:], waiting)
    for day, today in enumerate(counts):
        held = held + today
        reports[day] = np.where(silent[day], 0, held)
        held = held - reports[day]
    return reports
