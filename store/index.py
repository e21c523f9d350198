"""The FTS5 indexes of papers and sentences, and the only code that writes FTS5's query syntax.

Both indexes have the columns body, abstract and title, so one expression serves either. They hold no text
of their own, and FTS5 needs the old text to forget a row.
"""

import re
import sqlite3
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from extractor.analysis import SentenceRow
from store.tables import sentence_id

TOKENIZER = "porter unicode61 remove_diacritics 2"
Field = Literal["body", "abstract", "title"]
FIELDS: tuple[Field, ...] = ("body", "abstract", "title")
_COLUMN = {"body": 0, "table": 0, "abstract": 1, "title": 2}
_TOKEN = re.compile(r"[^\W_]+")


@dataclass(frozen=True, slots=True)
class Phrase:
    """One or more words in a row."""

    text: str
    field: Field | None = None
    prefix: bool = False


@dataclass(frozen=True, slots=True)
class Near:
    """Phrases with at most `gap` other words between the first and the last, in any order."""

    phrases: tuple[Phrase, ...]
    gap: int


@dataclass(frozen=True, slots=True)
class AnyOf:
    options: tuple["Expression", ...]


@dataclass(frozen=True, slots=True)
class AllOf:
    required: tuple["Expression", ...]
    excluded: tuple["Expression", ...] = ()


Expression = Phrase | Near | AnyOf | AllOf


def tokens(text: str) -> list[str]:
    return _TOKEN.findall(text.lower())


def _compile(expression: Expression, fields: bool = True) -> str:
    """Only letters and digits of the user's text pass, and those inside quotes."""
    match expression:
        case Phrase(text, field, prefix):
            column = f"{FIELDS[_COLUMN[field]]}: " if field and fields else ""
            return f'{column}"{" ".join(tokens(text))}"{" *" if prefix else ""}'
        case Near(phrases, gap):
            column = f"{FIELDS[_COLUMN[phrases[0].field]]}: " if phrases[0].field and fields else ""
            return f"{column}NEAR({' '.join(_compile(Phrase(one.text)) for one in phrases)}, {gap:d})"
        case AnyOf(options):
            return f"({' OR '.join(_compile(option, fields) for option in options)})"
        case AllOf(required, excluded):
            wanted = f"({' AND '.join(map(_compile, required))})"
            return f"({wanted} NOT {_compile(AnyOf(excluded))})" if excluded else wanted


def index_paper(connection: Connection, paper: int, rows: Sequence[SentenceRow], *, forget: bool) -> None:
    """Enter a paper's sentences in both indexes, or take them out."""
    if not rows:
        return
    first = sentence_id(paper, 0)
    parts: tuple[list[str], ...] = ([], [], [])
    entries = []
    for position, (text, part, *_) in enumerate(rows):
        column = _COLUMN[part]
        parts[column].append(text)
        entry: list[int | str | None] = [first + position, None, None, None]
        entry[column + 1] = text
        entries.append(tuple(entry))
    whole = (paper, *(" ".join(texts) for texts in parts))
    for name, values in (("sentence_index", entries), ("paper_index", [whole])):
        command, word = (f"{name}, ", "'delete', ") if forget else ("", "")
        connection.exec_driver_sql(
            f"INSERT INTO {name}({command}rowid, body, abstract, title) VALUES ({word}?, ?, ?, ?)", values
        )


def matching_sentences(connection: Connection, expression: Expression) -> NDArray[np.int64]:
    return _matching(connection, "sentence_index", _compile(expression))


def matching_papers(
    connection: Connection, expression: Expression, field: Field | None = None
) -> NDArray[np.int64]:
    query = _compile(expression)
    return _matching(connection, "paper_index", f"{field}: ({query})" if field else query)


def _matching(connection: Connection, name: str, query: str) -> NDArray[np.int64]:
    """Ascending ids. One joined string is several times quicker to fetch than a row for each."""
    joined = connection.exec_driver_sql(
        f"SELECT group_concat(rowid) FROM {name} WHERE {name} MATCH ?", (query,)
    ).scalar()
    return (
        np.sort(np.fromstring(joined, np.int64, sep=","), kind="stable") if joined else np.zeros(0, np.int64)
    )


def occurs(connection: Connection, expression: Expression) -> bool:
    found = connection.exec_driver_sql(
        "SELECT 1 FROM paper_index WHERE paper_index MATCH ? LIMIT 1", (_compile(expression),)
    )
    return found.scalar() is not None


def highlights(texts: Sequence[str], phrases: Sequence[Phrase | Near]) -> list[list[tuple[int, int]]]:
    """Where the phrases stand in each text. FTS5 is asked, so the marks agree with what matched."""
    spans: list[list[tuple[int, int]]] = [[] for _ in texts]
    if not phrases:
        return spans
    query = _compile(AnyOf(tuple(phrases)), fields=False)
    with closing(sqlite3.connect(":memory:")) as scratch:
        scratch.execute(f"CREATE VIRTUAL TABLE page USING fts5(text, tokenize = '{TOKENIZER}')")
        scratch.executemany("INSERT INTO page(rowid, text) VALUES (?, ?)", enumerate(texts))
        marked = "SELECT rowid, highlight(page, 0, char(1), char(2)) FROM page WHERE page MATCH ?"
        for row, text in scratch.execute(marked, (query,)):
            for earlier, mark in enumerate(re.finditer("\x01[^\x02]*\x02", text)):
                spans[row].append((mark.start() - 2 * earlier, mark.end() - 2 * earlier - 2))
    return spans
