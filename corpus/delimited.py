"""Tables of papers, one a row, such as CORD-19's metadata.csv."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from corpus.decoding import LONGEST_RECORD
from corpus.errors import InputError
from corpus.fields import ALIASES, column_name, identified, make_paper
from corpus.paper import Paper, Rejection
from corpus.release import Row, is_metadata, make_row
from corpus.sources import Source

_KNOWN = {name for names in ALIASES.values() for name in names}
_TEXT = {*ALIASES["title"], *ALIASES["abstract"]}
_LINES_ABOVE_HEADER = 20


@dataclass(frozen=True, slots=True)
class _Header:
    line: int
    delimiter: str
    columns: list[str]


def recognises(source: Source) -> bool:
    return _find_header(source.opening) is not None


def read(source: Source) -> Iterator[Paper | Row | Rejection]:
    header = _find_header(source.opening)
    if header is None:
        raise InputError("no header with a title or an abstract column")
    for name in _KNOWN:
        if header.columns.count(name) > 1:
            raise InputError(f"line {header.line}: two columns are named {name!r}; rename one")
    cord19 = is_metadata(header.columns)
    for line, cells in _rows(source.lines(), header):
        position = f"line {line}"
        if isinstance(cells, str):
            yield Rejection(source.name, position, cells)
            continue
        record = dict(zip(header.columns, cells, strict=False))
        try:
            yield make_row(record, source.name, position) if cord19 else identified(make_paper(record))
        except InputError as error:
            yield Rejection(source.name, position, str(error))


def _find_header(opening: str) -> _Header | None:
    lines = re.split(r"\r\n|\r|\n", opening, maxsplit=_LINES_ABOVE_HEADER)[:_LINES_ABOVE_HEADER]
    best, most = None, 0
    for number, line in enumerate(lines, 1):
        for delimiter in ",;\t|":
            columns = [column_name(cell) for cell in _cells(line, delimiter)]
            known = len(_KNOWN.intersection(columns))
            # A lone "Abstract" is more likely a heading in plain text than a header.
            if _TEXT.intersection(columns) and len(columns) > 1 and known > most:
                best, most = _Header(number, delimiter, columns), known
        if most > 1:
            break
    return best


def _cells(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


class _Lines:
    """Lines for the CSV parser, which can be given back when a quote has swallowed them."""

    def __init__(self, lines: Iterator[str]) -> None:
        self._lines = enumerate(lines, 1)
        self._returned: deque[tuple[int, str]] = deque()
        self.taken: list[tuple[int, str]] = []

    def __iter__(self) -> "_Lines":
        return self

    def __next__(self) -> str:
        self.taken.append(self._returned.popleft() if self._returned else next(self._lines))
        return self.taken[-1][1]

    def keep_first(self) -> None:
        self._returned.extendleft(reversed(self.taken[1:]))


def _rows(text: Iterator[str], header: _Header) -> Iterator[tuple[int, list[str] | str]]:
    """Each row's first line, with its cells or the reason why they cannot be trusted."""
    csv.field_size_limit(LONGEST_RECORD)
    lines = _Lines(text)
    for _ in range(header.line):
        next(lines, None)
    reader = csv.reader(lines, delimiter=header.delimiter, skipinitialspace=True, strict=True)
    width = len(header.columns)
    while True:
        lines.taken.clear()
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error:
            cells = None
        number, first = lines.taken[0]
        spans = len(lines.taken) > 1
        if cells is None and not spans and first.count('"') % 2 == 0:
            cells = _cells(first, header.delimiter)  # Quotes inside a quoted cell, not doubled.
        if cells is None or (spans and (len(cells) != width or _swallowed(lines.taken, header))):
            lines.keep_first()
            yield number, "a quotation mark is not closed, or stands alone inside a quoted cell"
        elif not any(cell.strip(" \t\0") for cell in cells) or _repeats(cells, header):
            continue
        elif len(cells) != width:
            yield number, f"{len(cells)} cells where the header has {width}, so the columns cannot be told"
        else:
            yield number, cells


def _repeats(cells: list[str], header: _Header) -> bool:
    """Exports joined end to end repeat their header."""
    return len(cells) == len(header.columns) and all(
        len(cell) < 200 and column_name(cell) == name
        for cell, name in zip(cells, header.columns, strict=True)
    )


def _swallowed(taken: list[tuple[int, str]], header: _Header) -> bool:
    """Two stray quotes in one column make valid CSV out of the rows between them."""
    width = len(header.columns)
    if width < 3 or taken[0][1].count(header.delimiter) < width - 1:
        return False
    rows = [_cells(line, header.delimiter) for _, line in taken[1:] if line.strip()]
    # Prose can have the right number of commas by chance, but it puts a space after them.
    return all(len(row) == width for row in rows) and all(
        line.count(header.delimiter) - line.count(header.delimiter + " ") >= width - 1
        for _, line in taken
        if line.strip()
    )
