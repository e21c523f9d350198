"""Tables of papers, one a row, such as CORD-19's metadata.csv."""

from collections.abc import Iterator

from corpus.errors import InputError
from corpus.fields import ALIASES, identified, make_paper
from corpus.paper import Paper, Rejection
from corpus.release import Row, is_metadata, make_row
from corpus.sheets import find_header, rows
from corpus.sources import Source

PRIORITY = 80

_KNOWN = {name for names in ALIASES.values() for name in names}
_TEXT = {*ALIASES["title"], *ALIASES["abstract"]}


def recognises(source: Source) -> bool:
    return find_header(source.opening, _score) is not None


def read(source: Source) -> Iterator[Paper | Row | Rejection]:
    header = find_header(source.opening, _score)
    if header is None:
        raise InputError("no header with a title or an abstract column")
    for name in _KNOWN:
        if header.columns.count(name) > 1:
            raise InputError(f"line {header.line}: two columns are named {name!r}; rename one")
    cord19 = is_metadata(header.columns)
    for line, cells in rows(source.lines(), header):
        position = f"line {line}"
        if isinstance(cells, str):
            yield Rejection(source.name, position, cells)
            continue
        record = dict(zip(header.columns, cells, strict=False))
        try:
            yield make_row(record, source.name, position) if cord19 else identified(make_paper(record))
        except InputError as error:
            yield Rejection(source.name, position, str(error))


def _score(columns: list[str]) -> int:
    # A lone "Abstract" is more likely a heading in plain text than a header.
    return len(_KNOWN.intersection(columns)) if _TEXT.intersection(columns) and len(columns) > 1 else 0
