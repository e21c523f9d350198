"""Excel workbooks with one paper a row. Every sheet that has such a header is read."""

from collections.abc import Iterator
from functools import partial

from corpus.columns import header_score, papers_in, unknown_header
from corpus.errors import InputError
from corpus.paper import Paper, Rejection
from corpus.release import Row
from corpus.sheets import sheet_table
from corpus.sources import Source
from corpus.workbooks import sheets_of

PRIORITY = 10

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def recognises(source: Source) -> bool:
    return "xl/workbook.xml" in source.parts or source.head.startswith(_OLD_OFFICE)


def read(source: Source) -> Iterator[Paper | Row | Rejection]:
    if not source.parts:
        raise InputError("an old or password-protected Office file; save it as XLSX or CSV, with no password")
    unread: list[tuple[str, list[str]]] = []
    found = False
    for name, grid in sheets_of(source.content()):
        header, rows = sheet_table(grid, partial(header_score, source.columns))
        if rows is not None:
            found = True
            yield from papers_in(header, rows, source.name, source.columns, f"sheet {name!r}, row")
        elif header.labels:
            unread.append((name, header.labels))
    if not found:
        raise unknown_header(unread[0][1]) if unread else InputError("the workbook is empty")
    for name, labels in unread:
        if sum(map(bool, labels)) > 1:  # One column is a page of notes.
            yield Rejection(source.name, f"sheet {name!r}", str(unknown_header(labels)))
