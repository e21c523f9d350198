"""A series as rows of a table, with its marks."""

from collections.abc import Iterator

import numpy as np

from epimine.series.records import Series

FLAGS = ("interpolated", "corrected", "incomplete")


def header(series: Series) -> list[str]:
    return ["region", "date", *series.quantities, *FLAGS]


def rows(series: Series) -> Iterator[list[object]]:
    """A correction keeps its negative value. Each flag's column names the quantities that it applies to."""
    dates, tracks = [day.isoformat() for day in series.dates], series.tracks
    masks = [{quantity: getattr(track, flag) for quantity, track in tracks.items()} for flag in FLAGS]
    for at, name in enumerate(series.names):
        values = [map(_cell, np.round(track.reported[at], 3).tolist()) for track in tracks.values()]
        marks = [[""] * series.days for _ in FLAGS]
        for column, by_quantity in zip(marks, masks, strict=True):
            for quantity, mask in by_quantity.items():
                for day in np.flatnonzero(mask[at]):
                    column[day] = f"{column[day]} {quantity}".lstrip()
        yield from ([name, *cells] for cells in zip(dates, *values, *marks, strict=True))


def _cell(value: float) -> float | None:
    return None if value != value else int(value) if value.is_integer() else value
