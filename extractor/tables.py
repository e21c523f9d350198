"""Write each row of a table as a sentence that can be read, searched and judged on its own."""

from collections.abc import Callable
from functools import cache

from corpus.paper import Table
from extractor.document import Cell, Sentence

GROUP_MARK = " › "
"""Stands between a heading that spans the table and the header of a row beneath it."""

_EMPTY = frozenset(("", "-", "–", "—", "−", "…", "...", "..", "··"))


def table_sentences(table: Table, paragraph: int, clean: Callable[[str], str]) -> list[Sentence]:
    """Rows as "Outcome › Died — All (n=83): 18 (21.7); ICU (n=20): 9 (45.0)".

    The first of a sentence's cells is the row's header, with its group.
    """
    tidy = cache(lambda text: " ".join(clean(text).split()))
    header = [[tidy(text) for text in row] for row in table.header]
    rows = [[tidy(text) for text in row] for row in table.rows]
    if not header and len(rows) > 1 and not any(text[:1].isdigit() for text in rows[0]):
        header, rows = rows[:1], rows[1:]
    columns = [_column(header, n) for n in range(max(map(len, rows), default=0))]
    caption = tidy(table.caption)

    sentences, group = [], ""
    for number, row in enumerate(rows):
        filled = [text for text in row if text not in _EMPTY]
        if not filled:
            continue
        if set(filled) == {row[0]}:
            if _heads_rows(rows, number):
                group = row[0]
            else:
                sentences.append(Sentence(row[0], "table", caption, paragraph, (Cell(0, len(row[0]), ""),)))
            continue
        label = GROUP_MARK.join(filter(None, (group, row[0])))
        text, cells = _write_row(label, row, columns)
        sentences.append(Sentence(text, "table", caption, paragraph, cells))
    return sentences


def _column(header: list[list[str]], number: int) -> str:
    levels = (row[number] for row in header if number < len(row) and row[number] not in _EMPTY)
    return ", ".join(dict.fromkeys(levels))


def _heads_rows(rows: list[list[str]], number: int) -> bool:
    """A row with one text is a heading if a row with more follows."""
    return number + 1 < len(rows) and len(set(rows[number + 1]) - _EMPTY) > 1


def _write_row(label: str, row: list[str], columns: list[str]) -> tuple[str, tuple[Cell, ...]]:
    pieces, length = [label], len(label)
    cells = [Cell(0, length, columns[0])]
    for number in range(1, len(row)):
        text, column = row[number], columns[number]
        spans = text == row[number - 1] and (column == columns[number - 1] or text == row[0])
        if text in _EMPTY or spans:
            continue
        lead = ("; " if len(cells) > 1 else " — " if label else "") + (f"{column}: " if column else "")
        start = length + len(lead)
        length = start + len(text)
        pieces += (lead, text)
        cells.append(Cell(start, length, column))
    return "".join(pieces), tuple(cells)
