"""From what a file reports to one value a day. Every array is rows by days, with NaN for unknown."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from epimine.series.quantities import Kind

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

_FEWEST_CHANGES = 7
_ABANDONED_TOTAL = 20
_SMALL_PART = 0.05


@dataclass(frozen=True, eq=False)
class Report:
    """One quantity, untouched, as the file has it."""

    values: Floats
    kind: Kind
    column: str
    reason: str = ""
    """What says that it is of that kind."""
    omits_zeros: bool = False
    late_days: int = 0
    """How many of the last days the publisher has yet to complete."""

    def cut(self, days: int) -> "Report":
        return replace(self, values=self.values[:, :days])


@dataclass(frozen=True, eq=False)
class Track:
    """One quantity, a value a day."""

    values: Floats
    """Never negative."""
    reported: Floats
    """Before downward corrections were taken out of earlier days."""
    opening: Floats
    """What a total already stood at on its first day, whose own count is unknown. Zero on other days."""
    interpolated: Mask
    incomplete: Mask

    @property
    def corrected(self) -> Mask:
        return self.reported < 0


def kind_by_shape(values: Floats) -> tuple[Kind | None, str]:
    """Daily, cumulative or `either`, with the evidence. None if it has too few changes to show anything."""
    pairs = [(row[:-1], row[1:]) for row in (row[~np.isnan(row)] for row in values)]
    before, after = (np.concatenate(side) for side in zip(*pairs, strict=True))
    fell = after < before
    changes, falls = int((after != before).sum()), int(fell.sum())
    deep = int((after < 0.8 * before).sum())
    evidence = f"it falls in {falls:,} of its {changes:,} changes" if falls else "it never falls"
    if not np.nansum(np.abs(values)):
        return "daily", "it holds only zeros"
    if (falls >= 0.2 * changes and (falls > 1 or deep)) or deep >= max(2, 0.03 * changes):
        return "daily", evidence
    if changes < _FEWEST_CHANGES:
        return None, f"it changes only {changes} times"
    # Corrections come singly. Falls in a row are a daily count that has passed its peak.
    in_a_row = int((fell[1:] & fell[:-1]).sum())
    if falls <= max(1, 0.1 * changes) and 3 * in_a_row <= falls:
        return "cumulative", evidence
    return "either", evidence


def track_of(report: Report) -> Track:
    values = _with_zeros(report) if report.omits_zeros else report.values
    opening, late = np.zeros(values.shape), np.zeros(values.shape, bool)
    days = np.flatnonzero(~np.isnan(values).all(axis=0))
    if report.late_days:
        late[:, max(0, days[-1] + 1 - report.late_days) :] = True
    if report.kind == "level":
        filled = carried_forward(values)
        guessed = np.isnan(values)
    elif report.kind == "cumulative":
        # Publishers write zero once they stop counting, as JHU did for recoveries.
        values = np.where((values == 0) & (np.fmax.accumulate(values, 1) >= _ABANDONED_TOTAL), np.nan, values)
        totals = _interpolated(values)
        filled = np.diff(totals, prepend=np.nan)
        first = np.isnan(filled) & ~np.isnan(totals)
        opening[first] = totals[first]
        filled[first & (totals == 0)] = 0
        guessed = np.isnan(values)
        guessed[:, 1:] |= np.isnan(values[:, :-1]) & ~first[:, 1:]
    elif report.kind == "daily" and (period := period_of(values)) > 1:
        filled = np.full(values.shape, np.nan)
        for day in days:
            filled[:, max(0, day + 1 - period) : day + 1] = values[:, day, None] / period
        guessed = np.ones(values.shape, bool)
    else:
        filled, guessed = _interpolated(values), np.isnan(values)
    known = ~np.isnan(filled)
    return Track(filled, filled, opening, guessed & known, late & known)


def period_of(values: Floats) -> int:
    """The days between reports if they come at a steady step, as weekly counts do; otherwise 1."""
    steps = np.diff(np.flatnonzero(~np.isnan(values).all(axis=0)))
    return int(np.gcd.reduce(steps)) if len(steps) > 1 else 1


def wards_of(inpatients: Track, icu: Track) -> Track:
    values = np.maximum(inpatients.values - icu.values, 0)
    known = ~np.isnan(values)
    guessed = (inpatients.interpolated | icu.interpolated) & known
    return Track(values, values, inpatients.opening, guessed, inpatients.incomplete & known)


def summed(track: Track, groups: list[list[int]], expected: Mask | None) -> Track:
    """A row that has not begun to report adds nothing; rows that have stopped make the sum unknown.

    If they were only a small part of it, or it lacks one of the `expected` rows, it is marked as incomplete.
    """
    unknown = np.isnan(track.values)
    begun = np.logical_or.accumulate(~unknown, axis=1)
    weight = np.nancumsum(np.abs(track.values), axis=1)
    shape = len(groups), track.values.shape[1]
    values, opening = np.full(shape, np.nan), np.zeros(shape)
    interpolated, incomplete = np.zeros(shape, bool), np.zeros(shape, bool)
    for at, rows in enumerate(groups):
        stopped = begun[rows] & unknown[rows]
        known = np.asarray(~unknown[rows].all(axis=0))
        known &= (weight[rows] * stopped).sum(axis=0) <= _SMALL_PART * weight[rows].sum(axis=0)
        # Zeros in some rows do not make the sum known on a first day that has only totals in the others.
        first = int(begun[rows].any(axis=0).argmax())
        known[first] &= not track.opening[rows, first].any()
        values[at, known] = np.nansum(track.values[rows], axis=0)[known]
        opening[at] = track.opening[rows].sum(axis=0)
        interpolated[at] = track.interpolated[rows].any(axis=0) & known
        incomplete[at] = (track.incomplete[rows] | stopped).any(axis=0) & known
        if expected is not None:
            incomplete[at] |= (unknown[rows] & expected[rows, None]).any(axis=0) & known
    return Track(values, values, opening, interpolated, incomplete)


def without_corrections(track: Track) -> Track:
    """A fall undoes the day before if that is enough, or else shrinks all earlier days in proportion."""
    values, opening = track.values.copy(), track.opening.copy()
    for row, day in np.argwhere(values < 0):
        fall, values[row, day] = -values[row, day], 0
        if day and values[row, day - 1] >= fall:
            values[row, day - 1] -= fall
        elif (so_far := np.nansum(values[row, :day]) + opening[row, :day].sum()) > 0:
            kept = max(0, 1 - fall / so_far)
            values[row, :day] *= kept
            opening[row, :day] *= kept
    return replace(track, values=values, opening=opening)


def _with_zeros(report: Report) -> Floats:
    known = ~np.isnan(report.values)
    days = np.asarray(known.any(axis=0))
    if report.kind == "daily":  # A day with no row at all had none. For a total, such a day is a gap.
        days = np.logical_or.accumulate(days) & np.logical_or.accumulate(days[::-1])[::-1]
    return np.where(~known & known.any(axis=1, keepdims=True) & days, 0, report.values)


def _interpolated(values: Floats) -> Floats:
    """Straight lines between known days, and nothing before the first or after the last."""
    filled, days = values.copy(), np.arange(values.shape[1])
    for row in filled:
        known = ~np.isnan(row)
        if known.any() and not known.all():
            row[:] = np.interp(days, days[known], row[known], np.nan, np.nan)
    return filled


def carried_forward(values: Floats) -> Floats:
    latest = np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(values.shape[1])), axis=1)
    return np.take_along_axis(values, latest, axis=1)
