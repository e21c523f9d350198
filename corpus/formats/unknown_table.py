"""A CSV with no header that we know. It is refused with advice, or it would pass for one plain text."""

import csv
import io
from collections.abc import Iterator
from itertools import islice

from corpus.columns import unknown_header
from corpus.paper import Paper
from corpus.sources import Source

PRIORITY = 95

_ROWS_SEEN = 30
_ROWS_ABOVE = 5


def recognises(source: Source) -> bool:
    return bool(_labels(source))


def read(source: Source) -> Iterator[Paper]:
    raise unknown_header(_labels(source))


def _labels(source: Source) -> list[str]:
    if "\0" in source.opening or source.opening.lstrip().startswith(("<", "{", "%PDF")):
        return []
    return max((_labels_by(delimiter, source) for delimiter in "\t;,|"), key=len)


def _labels_by(delimiter: str, source: Source) -> list[str]:
    """The first row of short cells, if the rows below are as wide."""
    reader = csv.reader(io.StringIO(source.opening, newline=""), delimiter=delimiter)
    rows = list(islice((row for row in reader if any(row)), _ROWS_SEEN))
    named = source.name.lower().removesuffix(".gz").endswith((".csv", ".tsv"))
    for index, row in enumerate(rows[:_ROWS_ABOVE]):
        below = rows[index + 1 :]
        alike = sum(len(other) == len(row) for other in below)
        # Prose puts a space after its commas.
        tight = named or not any(cell.startswith(" ") for cell in row[1:])
        short = all(len(cell) <= 80 for cell in row) and sum(map(bool, row)) > 1
        if short and tight and alike and alike >= 0.8 * (len(below) - 1):
            return row
    return []
