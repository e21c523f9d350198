"""CSV and TSV with one paper a row: a database's export, CORD-19's metadata, or a user's own."""

from collections.abc import Iterator
from functools import partial

from corpus.columns import header_score, papers_in
from corpus.errors import InputError
from corpus.paper import Paper, Rejection
from corpus.release import Row
from corpus.sheets import Header, find_header, rows
from corpus.sources import Source

PRIORITY = 80


def recognises(source: Source) -> bool:
    return _header(source) is not None


def read(source: Source) -> Iterator[Paper | Row | Rejection]:
    header = _header(source)
    if header is None:
        raise InputError("no header with a title or an abstract column")
    return papers_in(header, rows(source.lines(), header), source.name, source.columns)


def _header(source: Source) -> Header | None:
    return find_header(source.opening, partial(header_score, source.columns))
