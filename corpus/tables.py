"""JATS and HTML tables as grids, with spanning cells repeated and the header rows told apart."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from corpus.errors import InputError
from corpus.limits import LONGEST_RECORD, TOO_LONG, check_parts
from corpus.markup import Element, tag_of, text_of
from corpus.paper import Table

_MOST_CELLS = 1_000_000
_MOST_TABLES = 2000
_WIDEST_SPAN = 1000
_TABLE_TAG = re.compile(r"<(/?)(table-wrap|table)(?=[\s>])[^<>]*>", re.I)
_ROW_TAG = re.compile(r"<(?:tr|row)[\s>]", re.I)
_VALUE = re.compile(r"[\s(<>≤≥~−-]*\d[\d\s.,·%()\[\]/±;–−-]*")
_NESTED = frozenset({"table"})


def parse_html(markup: str) -> Element:
    """The root of an HTML document or fragment. Nothing outside it is fetched."""
    from lxml import etree

    check_parts(markup, "<=")
    parser = etree.HTMLParser(encoding="utf-8", no_network=True, remove_comments=True, huge_tree=True)
    root = etree.fromstring(markup.replace("\0", " ").encode("utf-8", "replace") or b" ", parser)
    return etree.Element("html") if root is None else root


def html_tables(markup: str, caption: str = "") -> tuple[Table, ...]:
    """The tables in a piece of HTML. `caption` serves those that have none."""
    return tuple(replace(table, caption=table.caption or caption) for table in tables_in(parse_html(markup)))


def lift_tables(text: str) -> tuple[str, tuple[Table, ...]]:
    """Text without the `<table>` markup in it, and those tables."""
    kept: list[str] = []
    tables: list[Table] = []
    done = 0
    for start, end in _table_spans(text):
        if _ROW_TAG.search(text, start, end):
            kept.append(text[done:start].strip())
            tables += html_tables(text[start:end])
            check_tables(tables)
            done = end
    if not kept:
        return text, ()
    return "\n".join(filter(None, [*kept, text[done:].strip()])), tuple(tables)


def tables_in(root: Element) -> tuple[Table, ...]:
    """Every table under a JATS or HTML element that has cells."""
    tables = []
    cells = 0
    for element in root.iter("{*}table"):
        table = _table(element)
        if table.header or table.rows:
            tables.append(table)
            cells += _size(table)
            _check_size(cells)
    return tuple(tables)


def check_tables(tables: Sequence[Table]) -> None:
    """Raises InputError if one paper's tables are too large: a few spans can stand for a million cells."""
    if len(tables) > _MOST_TABLES:
        raise InputError(f"more than the limit of {_MOST_TABLES:,} tables")
    _check_size(sum(map(_size, tables)))


def _size(table: Table) -> int:
    return (len(table.header) + len(table.rows)) * len((table.header or table.rows)[0])


def _table_spans(text: str) -> Iterator[tuple[int, int]]:
    depth = start = 0
    for tag in _TABLE_TAG.finditer(text):
        if not tag[1]:
            start = start if depth else tag.start()
            depth += 1
        elif depth:
            depth -= 1
            if not depth:
                yield start, tag.end()
    if depth:  # Never closed: the table ends with its last row, and the prose after it stays.
        ends = [tag.end() for tag in re.finditer(r"</t[rdh]>", text, re.I) if tag.start() > start]
        yield start, ends[-1] if ends else len(text)


def _table(table: Element) -> Table:
    groups: dict[str, list[Element]] = {"thead": [], "tbody": [], "tfoot": []}
    for row in _rows(table):
        groups.get(tag_of(row.getparent()), groups["tbody"]).append(row)
    head, body = groups["thead"], groups["tbody"]
    # CALS tables name their columns, and give a span as its first and last name.
    names = [column.get("colname") for column in table.iter("{*}colspec")]
    if head:
        header, rows = _grid(head, names), _grid(body, names)
    else:
        grid = _grid(body, names)
        depth = _header_depth(body, grid)
        header, rows = grid[:depth], grid[depth:]
    width = max(map(len, header + rows), default=0)
    _check_size(width * len(header + rows))
    caption, footer = _surroundings(table)
    return Table(
        caption=caption,
        header=_padded(header, width),
        rows=_padded(rows, width),
        footer=" ".join(filter(None, [*map(text_of, groups["tfoot"]), footer])),
    )


def _rows(parent: Element) -> Iterator[Element]:
    for child in parent:
        if tag_of(child) in ("tr", "row"):
            yield child
        elif tag_of(child) not in ("table", ""):
            yield from _rows(child)


def _cells(row: Element) -> list[Element]:
    return [cell for cell in row if tag_of(cell) in ("td", "th", "entry")]


def _grid(rows: Sequence[Element], names: Sequence[str]) -> list[list[str]]:
    grid: list[dict[int, str]] = [{} for _ in rows]
    size = characters = 0
    for index, row in enumerate(rows):
        column = 0
        for cell in _cells(row):
            while column in grid[index]:
                column += 1
            first, last = cell.get("namest") or cell.get("colname"), cell.get("nameend")
            if first and first in names:
                column = names.index(first)
            across = names.index(last) - column + 1 if last and last in names else _span(cell, "colspan")
            text = text_of(cell, _NESTED)
            for below in range(index, min(index + _height(cell, len(rows)), len(rows))):
                if rows[below].getparent() is not row.getparent():  # A span ends with its group of rows.
                    break
                size += across
                _check_size(size)
                characters += across * len(text)
                if characters > LONGEST_RECORD:
                    raise InputError(TOO_LONG)
                grid[below].update(dict.fromkeys(range(column, column + across), text))
            column += max(across, 1)
    return [[cells.get(column, "") for column in range(max(cells, default=-1) + 1)] for cells in grid]


def _span(cell: Element, name: str, least: int = 1) -> int:
    digits = re.match(r"\s*([0-9]{1,9})", cell.get(name, ""))
    return min(max(int(digits[1]), least), _WIDEST_SPAN) if digits else least


def _height(cell: Element, rows: int) -> int:
    return rows if cell.get("rowspan") == "0" else _span(cell, "rowspan") + _span(cell, "morerows", 0)


def _check_size(cells: int) -> None:
    if cells > _MOST_CELLS:
        raise InputError(f"its tables have more than {_MOST_CELLS:,} cells, which is the limit")


def _header_depth(rows: Sequence[Element], grid: Sequence[Sequence[str]]) -> int:
    """How many rows head a table that has no `<thead>`."""
    depth = 0
    for row in rows[:-1]:
        cells = _cells(row)
        marked = [tag_of(cell) == "th" for cell in cells if tag_of(cell) == "th" or text_of(cell)]
        # A lone cell below the header starts a group of rows.
        if not (marked and all(marked)) or (depth and len(cells) == 1 and _span(cells[0], "colspan") > 1):
            break
        depth += 1
    if depth or len(rows) < 2 or any(_is_value(cell) for cell in grid[0][1:]):
        return depth
    # Unmarked, as in CORD-19: a first row of words, and the rows that its spans call for.
    depth = 1
    while depth < len(rows) - 1 and not any(_is_value(cell) for cell in grid[depth]):
        if not any(_span(cell, "colspan") * _span(cell, "rowspan") > 1 for cell in _cells(rows[depth - 1])):
            break
        depth += 1
    return depth


def _is_value(cell: str) -> bool:
    return bool(_VALUE.fullmatch(cell) or re.match(r"\d+[.·]\d|\d+\s*(?:days?|d\b|%(?!\s*C))", cell))


def _surroundings(table: Element) -> tuple[str, str]:
    captions = [child for child in table if tag_of(child) in ("caption", "title")]
    footers = []
    wrapper = next(
        (parent for parent in table.iterancestors() if tag_of(parent) in ("table-wrap", "figure")), ()
    )
    for child in wrapper:
        if tag_of(child) in ("label", "caption", "figcaption"):
            captions.append(child)
        elif tag_of(child) == "table-wrap-foot":
            footers.append(child)
    return " ".join(filter(None, map(text_of, captions))), " ".join(map(text_of, footers))


def _padded(rows: Sequence[list[str]], width: int) -> tuple[tuple[str, ...], ...]:
    return tuple((*row, *[""] * (width - len(row))) for row in rows if any(row))
