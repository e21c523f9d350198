"""Rows and numbers from a spreadsheet as people save it: CSV with any delimiter, or XLSX."""

import csv
import datetime
import io
import re
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from corpus.decoding import decode
from corpus.errors import InputError
from corpus.fields import column_name
from corpus.limits import LONGEST_RECORD

Score = Callable[[list[str]], int]
"""How many of a row's cells, spelled by `column_name`, are wanted columns; 0 if it cannot be the header."""

Rows = Iterator[tuple[int, list[str] | str]]
"""Each row's first line, with its cells or the reason why they cannot be trusted."""

_LINES_ABOVE_HEADER = 20
_MISSING = frozenset({"", "na", "n/a", "nan", "nr", "null", "none", "-", "–", "—"})


@dataclass(frozen=True, slots=True)
class Header:
    line: int
    delimiter: str
    columns: list[str]


def read_sheet(content: bytes, score: Score) -> tuple[Header, Rows] | None:
    """The header and the rows below it, or None if no header is found. A workbook gives its first."""
    if content.startswith(b"PK\x03\x04"):
        return _workbook(content, score)
    text = decode(content).rstrip("\x1a")
    header = find_header(text, score)
    return None if header is None else (header, rows(io.StringIO(text, newline=""), header))


def _workbook(content: bytes, score: Score) -> tuple[Header, Rows] | None:
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl remarks on styles that it cannot keep.
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # Some programs record the wrong size.
                grid = [[_cell_text(value) for value in row] for row in sheet.iter_rows(values_only=True)]
                opening = [[column_name(cell) for cell in row] for row in grid[:_LINES_ABOVE_HEADER]]
                columns = max(opening, key=score, default=[])
                if score(columns):
                    header = Header(opening.index(columns) + 1, "", columns)
                    below = enumerate(grid[header.line :], header.line + 1)
                    width = len(columns)
                    return header, ((line, (row + [""] * width)[:width]) for line, row in below if any(row))
    except Exception as error:  # A damaged workbook fails in many layers: zip, XML and openpyxl's own.
        raise InputError(f"not a workbook that can be read ({error})") from error
    return None


def _cell_text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    return "" if value is None else str(value)


def parse_number(text: str, *, whole: bool = False) -> float | None:
    """None for an empty cell. A comma is a decimal mark or groups thousands; it may not be both."""
    plain = re.sub(r"(?<=\d)[\s'’](?=\d{3}\b)", "", text.strip()).replace("−", "-").replace("·", ".")
    if plain.lower() in _MISSING:
        return None
    grouped = re.fullmatch(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", plain)
    if grouped and (whole or grouped[2] or grouped[3]):
        plain = plain.replace(grouped[1], "")
    elif grouped and grouped[1] == ",":
        raise InputError(
            f"{text!r} could be {plain.replace(',', '.')} or {plain.replace(',', '')}; write one"
        )
    plain = plain.replace(",", ".")
    if not re.fullmatch(r"[+-]?(\d{1,30}\.?\d*|\.\d+)([eE][+-]?\d\d?)?", plain):
        raise InputError(f"{text!r} is not a number")
    return float(plain)


def find_header(opening: str, score: Score) -> Header | None:
    """A title may stand above it."""
    lines = re.split(r"\r\n|\r|\n", opening, maxsplit=_LINES_ABOVE_HEADER)[:_LINES_ABOVE_HEADER]
    best, most = None, 0
    for number, line in enumerate(lines, 1):
        for delimiter in ",;\t|":
            columns = [column_name(cell) for cell in _cells(line[:100_000], delimiter)]
            if (known := score(columns)) > most:
                best, most = Header(number, delimiter, columns), known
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


def rows(text: Iterator[str], header: Header) -> Rows:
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


def _repeats(cells: list[str], header: Header) -> bool:
    """Exports joined end to end repeat their header."""
    return len(cells) == len(header.columns) and all(
        len(cell) < 200 and column_name(cell) == name
        for cell, name in zip(cells, header.columns, strict=True)
    )


def _swallowed(taken: list[tuple[int, str]], header: Header) -> bool:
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
