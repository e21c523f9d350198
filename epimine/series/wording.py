"""Notes that say how a series was read."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from epimine.series.deriving import period_of
from epimine.series.quantities import COUNTS, MEASURES

if TYPE_CHECKING:
    from epimine.series.records import Series


def some_of(names: Sequence[str], most: int = 8) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(name[:60] for name in names[:most]) + more


def notes_on(series: "Series") -> Iterator[str]:
    reports = series.observations.settled
    for quantity, report in reports.items():
        if quantity in COUNTS:
            why = f", because {report.reason}" if report.reason else ""
            yield f"{quantity}: {report.column!r} was read as {report.kind}{why}."
            if report.kind == "daily" and not report.omits_zeros and (step := period_of(report.values)) > 1:
                yield f"{quantity}: each count was spread over the {step} days that end on its date."
        elif quantity == "hospital":
            yield f"hospital: {report.column!r} was read as patients on a ward, without intensive care."
        elif quantity == "inpatients" and "hospital" not in reports:
            yield (
                f"hospital: {report.column!r} includes intensive care, which was subtracted. "
                "The number on a ward is unknown wherever that in intensive care is."
            )
    if coarser := [q for q in reports if q in COUNTS and q not in series.tracks and series.rests]:
        yield f"Known only for larger regions or the total: {', '.join(coarser)}."
    tracks = {quantity: track for quantity, track in series.tracks.items() if quantity not in MEASURES}
    for flag, words in (
        ("interpolated", "Days interpolated"),
        ("corrected", "Downward corrections, taken out of earlier days"),
        ("incomplete", "Days with incomplete reports"),
    ):
        counts = {quantity: int(getattr(track, flag).sum()) for quantity, track in tracks.items()}
        if any(counts.values()):
            yield f"{words}: {', '.join(f'{count:,} for {name}' for name, count in counts.items() if count)}."
