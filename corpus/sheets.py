"""Rows and numbers from a spreadsheet as people save it: CSV with any delimiter, or XLSX."""

import csv
import io
import re
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice, product

from corpus.decoding import decode
from corpus.errors import InputError
from corpus.fields import column_name
from corpus.limits import LONGEST_RECORD, MOST_PARTS, TOO_MANY_PARTS
from corpus.workbooks import Grid, sheets_of

Score = Callable[[list[str]], int]
"""How many of a row's cells, spelled by `column_name`, are wanted columns; 0 if it cannot be the header."""

Rows = Iterator[tuple[int, list[str] | str]]
"""Each row's first line, with its cells or the reason why they cannot be trusted."""

_LINES_ABOVE_HEADER = 20
_LINES_IN_A_ROW = 100_000
_MISSING = frozenset({"", "na", "n/a", "nan", "nr", "null", "none", "-", "–", "—"})


@dataclass(frozen=True, slots=True)
class Header:
    line: int
    delimiter: str
    columns: list[str]
    labels: list[str] = field(default_factory=list)
    """The columns as the file spells them."""
    wrapper: str = ""
    """The delimiter of a second CSV around this one, from a spreadsheet that split it wrongly."""


def read_sheet(content: bytes, score: Score) -> tuple[Header, Rows] | None:
    """The header and the rows below it, or None if no header is found. A workbook gives its first."""
    if content.startswith(b"PK\x03\x04"):
        return _workbook(content, score)
    text = decode(content).rstrip("\x1a")
    header = find_header(text, score)
    return None if header is None else (header, rows(io.StringIO(text, newline=""), header))


def _workbook(content: bytes, score: Score) -> tuple[Header, Rows] | None:
    for _, grid in sheets_of(content):
        header, below = sheet_table(grid, score)
        if below is not None:
            return header, below
    return None


def sheet_table(grid: Grid, score: Score) -> tuple[Header, Rows | None]:
    """A sheet's header and rows. With no known header there are no rows, and its fullest row stands in."""
    opening = list(islice(grid, _LINES_ABOVE_HEADER))
    headers = [Header(line, "", [column_name(cell) for cell in row], row) for line, row in opening]
    header = max(headers, key=lambda header: score(header.columns), default=Header(0, "", []))
    if not score(header.columns):
        return max(headers, key=lambda header: sum(map(bool, header.labels)), default=header), None
    width = len(header.columns)
    below = ((line, (row + [""] * width)[:width]) for line, row in chain(opening, grid) if line > header.line)
    return header, ((line, row) for line, row in below if not _repeats(row, header))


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
        # Punctuation is no part of a column's name, so a wrong form can know as many as the right one.
        header = max(_forms(number, line[:100_000]), key=lambda form: (score(form.columns), _is_clean(form)))
        if (known := score(header.columns)) > max(most, bool(header.wrapper and '"' in line)):
            best, most = header, known
        if most > 1:
            break
    return best


def _forms(number: int, line: str) -> Iterator[Header]:
    """Each way to read a line as a header, the likeliest first."""
    wrappers = [mark for mark in ";,\t" if '"' in line or line.endswith(mark)]
    wrapped = sorted(product(",;\t", wrappers), key=lambda marks: marks[0] == marks[1])
    for delimiter, wrapper in [*product(",;\t|", [""]), *wrapped]:
        labels = _cells(_unwrapped(line, wrapper) if wrapper else line, delimiter)
        yield Header(number, delimiter, [column_name(cell) for cell in labels], labels, wrapper)


def _is_clean(header: Header) -> bool:
    return not any(label.endswith((";", ",", "\t")) for label in header.labels[-1:])


def _cells(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _unwrapped(line: str, wrapper: str) -> str:
    """The line as it was before a spreadsheet cut it at the wrong delimiter, padded it and quoted it."""
    text = line.rstrip("\r\n")
    return wrapper.join(next(csv.reader([text], delimiter=wrapper), [])).rstrip(wrapper) + line[len(text) :]


def _requoted(line: str, header: Header) -> str:
    """Unwrapping cannot bring back the quotes of the first cell, which the spreadsheet took for its own."""
    if line.count(header.wrapper) > MOST_PARTS:
        raise InputError(TOO_MANY_PARTS)
    line = _unwrapped(line, header.wrapper)
    first, mark, rest = line.partition(header.delimiter + '"')
    if mark and '"' not in first and len(_cells('"' + rest, header.delimiter)) == len(header.columns) - 1:
        return f'"{first}"{mark}{rest}'
    return line


class _Lines:
    """Lines for the CSV parser, which can be given back when a quote has swallowed them."""

    def __init__(self, lines: Iterator[str], delimiter: str) -> None:
        self._lines = enumerate(lines, 1)
        self._delimiter = delimiter
        self._size = self._cells = self._read_again = 0
        self._returned: deque[tuple[int, str]] = deque()
        self.taken: list[tuple[int, str]] = []

    def __iter__(self) -> "_Lines":
        return self

    def __next__(self) -> str:
        if not self.taken:
            self._size = self._cells = 0
        elif len(self.taken) > _LINES_IN_A_ROW or self._size > LONGEST_RECORD:
            raise csv.Error
        number, line = self._returned.popleft() if self._returned else next(self._lines)
        self.taken.append((number, line))
        self._size += len(line)
        self._cells += line.count(self._delimiter)
        if self._cells > MOST_PARTS:
            if len(self.taken) > 1:
                raise csv.Error
            raise InputError(f"line {number}: {TOO_MANY_PARTS}")
        return line

    def keep_first(self) -> None:
        self._read_again += len(self.taken) - 1
        if self._read_again > MOST_PARTS + 10 * self.taken[0][0]:  # Or the work would grow as a square.
            raise InputError(f"line {self.taken[0][0]}: unclosed quotation marks are past the limit")
        self._returned.extendleft(reversed(self.taken[1:]))


def rows(text: Iterator[str], header: Header) -> Rows:
    csv.field_size_limit(LONGEST_RECORD)
    lines = _Lines((_requoted(line, header) for line in text) if header.wrapper else text, header.delimiter)
    for _ in range(header.line):
        lines.taken.clear()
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
        if cells is None or (spans and (len(cells) != width or _swallowed(lines.taken, header))):
            lines.keep_first()
            cells = _mended(first, header)
        if cells and header.delimiter == "\t" and cells[width:] == [""]:
            cells.pop()  # Web of Science ends each row with a tab.
        if cells is None:
            yield number, "a quotation mark is not closed, or stands alone inside a quoted cell"
        elif not any(cell.strip(" \t\0") for cell in cells) or _repeats(cells, header):
            continue
        elif len(cells) != width:
            yield number, f"{len(cells)} cells where the header has {width}, so the columns cannot be told"
        else:
            yield number, cells


def _mended(line: str, header: Header) -> list[str] | None:
    """The cells of a line with a stray quote, if there is only one way to read it."""
    delimiter, width = header.delimiter, len(header.columns)
    if len(line) >= LONGEST_RECORD:
        return None
    plain = line.rstrip("\r\n").split(delimiter)
    # Tab-separated exports quote nothing, so a title may start with a quotation.
    unquoted = delimiter == "\t" and not any(len(cell) > 1 and cell[0] == cell[-1] == '"' for cell in plain)
    if unquoted and line.count('"') % 2 == 0 and (len(plain) == width or plain[width:] == [""]):
        return plain
    # Quotes inside a quoted cell that were not doubled: only one before a delimiter closes it.
    mark = re.escape(delimiter)
    cell = re.compile(rf'(?: *"(.*?)"(?={mark}(?! )|\Z)|([^{mark}]*))(?:{mark}|(\Z))')
    cells: list[str] = []
    for found in islice(cell.finditer(line.rstrip("\r\n")), width + 1):
        text = found[2] if found[1] is None else found[1].replace('""', '"')
        if found[1] is None and text.lstrip().startswith('"') and text.count('"') % 2:
            # Never closed. In the last cell, or before prose, it may be a cell that was cut short.
            if found[3] is not None or (delimiter + " ") in line[found.start() :]:
                return None
            text = text.replace('"', "", 1)
        cells.append(text)
        if found[3] is not None:
            break
    return cells if len(cells) == width else None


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
