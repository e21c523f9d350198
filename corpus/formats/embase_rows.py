"""Embase's CSV with "fields by row": each row is a field's name and then its values."""

import csv
from collections.abc import Iterator

from corpus.columns import papers_in
from corpus.errors import InputError
from corpus.fields import column_name
from corpus.limits import LONGEST_RECORD, TOO_LONG, check_parts
from corpus.paper import Paper, Rejection
from corpus.release import Row
from corpus.sheets import Header, Rows
from corpus.sources import Source

PRIORITY = 75

_MOST_LINES = 1000
_FIELDS = (
    "title author_names source source_title abstract doi medline_pmid "
    "publication_type publication_year date_of_publication open_url_link"
).split()


def recognises(source: Source) -> bool:
    names = [line.partition(",")[0].strip('"') for line in source.opening.splitlines()[:60]]
    return "TITLE" in names and "AUTHOR NAMES" in names


def read(source: Source) -> Iterator[Paper | Row | Rejection]:
    return papers_in(Header(0, ",", _FIELDS), _records(source), source.name, {})


def _records(source: Source) -> Rows:
    record: dict[str, str] = {}
    start = 0
    name = ""
    csv.field_size_limit(LONGEST_RECORD)
    for number, line in enumerate(source.lines(), 1):
        check_parts(line, ",")
        label, *values = next(csv.reader([line]), None) or [""]
        if label.isupper() and values:
            name = column_name(label)
            if record and (name == "title" or name in record):
                yield start, [record.get(field, "") for field in _FIELDS]
                record = {}
            if name in _FIELDS:
                start = start if record else number
                record[name] = "; ".join(filter(None, values))
        elif name in record and line.strip():  # A cell with a line break.
            record[name] = record[name].rstrip() + "\n" + line.strip().removesuffix('"')
            if len(record[name]) > LONGEST_RECORD or record[name].count("\n") > _MOST_LINES:
                raise InputError(f"line {start}: {TOO_LONG}, or a cell is not closed")
    if record:
        yield start, [record.get(field, "") for field in _FIELDS]
