"""The records behind each paper, the names that it is known by, and its other versions."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import orjson
from sqlalchemy import Column, Connection, ForeignKey, Integer, Table, Text, func, select

from corpus.storage import Packed
from store import tables
from store.database import touch

title_keys = Table(
    "title_keys",
    tables.metadata,
    Column("key", Text, primary_key=True),
    Column("paper", Integer, ForeignKey("papers.id", ondelete="CASCADE"), primary_key=True, index=True),
    Column("title", Text, primary_key=True),
    sqlite_with_rowid=False,
)

# A paper names another version of its study by an identifier, since that version may come in later.
relations = Table(
    "relations",
    tables.metadata,
    Column("paper", Integer, ForeignKey("papers.id", ondelete="CASCADE"), primary_key=True),
    Column("identifier", Text, primary_key=True, index=True),
)

SEPARATED = "separated"
"""Marks a record that a user took out of a merge, whose paper is then never merged unasked."""


@dataclass(frozen=True, slots=True)
class StoredRecord:
    packed: Packed
    matched: str
    """What merged it into its paper, such as `doi` or `title`. Empty for a paper's first record."""


def known_checksums(connection: Connection, checksums: Collection[str]) -> set[str]:
    column = tables.records.c.checksum
    return set(connection.scalars(select(column).where(column.in_(checksums))))


def papers_named(connection: Connection, identifiers: Sequence[str]) -> dict[int, str]:
    """The papers that bear any of these, each with the first that it bears, in that order."""
    rows = connection.exec_driver_sql(
        f"SELECT identifier, paper FROM identifiers "
        f"WHERE identifier IN ({', '.join('?' * len(identifiers))})",
        tuple(identifiers),
    ).all()
    found: dict[int, str] = {}
    for identifier, paper in sorted(rows, key=lambda row: identifiers.index(row[0])):
        found.setdefault(paper, identifier)
    return found


def titles_near(connection: Connection, keys: Sequence[str]) -> list[tuple[int, str]]:
    """Papers and their plain titles, oldest first."""
    rows = connection.exec_driver_sql(
        f"SELECT DISTINCT paper, title FROM title_keys "
        f"WHERE key IN ({', '.join('?' * len(keys))}) ORDER BY paper",
        tuple(keys),
    )
    return [(paper, title) for paper, title in rows]


def attach_record(connection: Connection, paper: int, record: StoredRecord) -> None:
    """A record that is already in moves to this paper."""
    checksum, content = record.packed.checksum, record.packed.content
    # Not an upsert, for the reason given at `store.papers.save_analysis`.
    owner = connection.exec_driver_sql("SELECT paper FROM records WHERE checksum = ?", (checksum,)).scalar()
    if owner is None:
        statement = "INSERT INTO records(paper, matched, checksum, content) VALUES (?, ?, ?, ?)"
        connection.exec_driver_sql(statement, (paper, record.matched, checksum, content))
    elif owner != paper:
        statement = "UPDATE records SET paper = ?, matched = ? WHERE checksum = ?"
        connection.exec_driver_sql(statement, (paper, record.matched, checksum))


def name_paper(
    connection: Connection, paper: int, identifiers: Sequence[str], title: str, keys: Sequence[str]
) -> None:
    """An identifier that another paper bears stays with that one."""
    connection.exec_driver_sql(
        "INSERT OR IGNORE INTO identifiers VALUES (?, ?)", [(n, paper) for n in identifiers]
    )
    connection.exec_driver_sql("DELETE FROM exclusions WHERE identifier = ?", [(n,) for n in identifiers])
    if keys:
        connection.exec_driver_sql(
            "INSERT OR IGNORE INTO title_keys VALUES (?, ?, ?)", [(k, paper, title) for k in keys]
        )


def forget_names(connection: Connection, paper: int) -> None:
    for table in ("identifiers", "title_keys"):
        connection.exec_driver_sql(f"DELETE FROM {table} WHERE paper = ?", (paper,))


def records_of(connection: Connection, paper: int) -> list[StoredRecord]:
    """Oldest first."""
    rows = connection.exec_driver_sql(
        "SELECT checksum, content, matched FROM records WHERE paper = ? ORDER BY id", (paper,)
    )
    return [StoredRecord(Packed(checksum, content), matched) for checksum, content, matched in rows]


def checksums_of(connection: Connection, paper: int) -> list[str]:
    c = tables.records.c
    return list(connection.scalars(select(c.checksum).where(c.paper == paper).order_by(c.id)))


def identifiers_of(connection: Connection, paper: int) -> list[str]:
    c = tables.identifiers.c
    return list(connection.scalars(select(c.identifier).where(c.paper == paper)))


def merged_papers(connection: Connection, limit: int, offset: int) -> tuple[int, list[int]]:
    """The total, and one page of the papers with several records: those matched by title first."""
    c = tables.records.c
    query = select(c.paper).group_by(c.paper).having(func.count() > 1)
    total = connection.scalar(select(func.count()).select_from(query.subquery())) or 0
    page = (
        query.order_by(func.max(c.matched == "title").desc(), func.max(c.id).desc())
        .limit(limit)
        .offset(offset)
    )
    return total, list(connection.scalars(page))


def relate(connection: Connection, paper: int, identifiers: Collection[str]) -> None:
    if identifiers:
        connection.exec_driver_sql(
            "INSERT OR IGNORE INTO relations VALUES (?, ?)", [(paper, n) for n in identifiers]
        )
        touch(connection, "papers")


def move_relations(connection: Connection, source: int, target: int) -> None:
    connection.exec_driver_sql("UPDATE OR IGNORE relations SET paper = ? WHERE paper = ?", (target, source))


def unrelate(connection: Connection, one: int, other: int) -> None:
    connection.exec_driver_sql(
        "DELETE FROM relations WHERE paper = ? "
        "AND identifier IN (SELECT identifier FROM identifiers WHERE paper = ?)",
        [(one, other), (other, one)],
    )
    touch(connection, "papers")


def versions(connection: Connection, papers: Collection[int]) -> set[tuple[int, int]]:
    """Each of these papers with each other paper that is linked to it as the same study."""
    listed = orjson.dumps(list(papers)).decode()
    pairs = (
        "SELECT {0}.paper, {1}.paper FROM {0} CROSS JOIN {1} USING (identifier) "
        "WHERE {0}.paper IN (SELECT value FROM json_each(?))"
    )
    rows = connection.exec_driver_sql(
        f"{pairs.format('relations', 'identifiers')} UNION {pairs.format('identifiers', 'relations')}",
        (listed, listed),
    )
    return {(one, other) for one, other in rows if one != other}
