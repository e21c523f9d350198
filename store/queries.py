"""Saved queries with the places where they stopped, and the papers that harvests brought in."""

from collections.abc import Collection
from dataclasses import asdict, dataclass
from typing import Any

from sqlalchemy import JSON, Column, Connection, Integer, Table, Text, delete, insert, select, update

from corpus.harvest.search import Position, Search, Source
from corpus.profiles import Profile
from store import tables

queries = Table(
    "queries",
    tables.metadata,
    Column("id", Integer, primary_key=True),
    Column("label", Text, nullable=False),
    Column("search", JSON, nullable=False),
    Column("profile", JSON, nullable=False),
    Column("position", JSON, nullable=False),
    Column("error", Text, nullable=False),
    sqlite_autoincrement=True,
)

# By identifier, which outlasts merges. Only these papers are ever named to a service.
harvested = Table(
    "harvested",
    tables.metadata,
    Column("identifier", Text, primary_key=True),
    Column("source", Text, nullable=False),
    sqlite_with_rowid=False,
)


@dataclass(frozen=True, slots=True)
class Query:
    label: str
    search: Search
    profile: Profile
    """A copy, so that a later run needs no file."""
    position: Position
    error: str = ""
    """Why its last run failed."""
    id: int = 0
    """0 until it is saved."""


def save_query(connection: Connection, query: Query) -> int:
    """A query that was removed meanwhile stays removed."""
    values: dict[str, Any] = asdict(query)
    del values["id"]
    if not query.id:
        return connection.execute(insert(queries), values).lastrowid
    connection.execute(update(queries).where(queries.c.id == query.id), values)
    return query.id


def list_queries(connection: Connection) -> list[Query]:
    return [
        Query(r.label, Search(**r.search), Profile(**r.profile), Position(**r.position), r.error, r.id)
        for r in connection.execute(select(queries).order_by(queries.c.id))
    ]


def remove_query(connection: Connection, number: int) -> None:
    connection.execute(delete(queries).where(queries.c.id == number))


def note_harvested(connection: Connection, source: Source, identifiers: Collection[str]) -> None:
    if identifiers:
        rows = [{"identifier": identifier, "source": source} for identifier in identifiers]
        connection.execute(insert(harvested).prefix_with("OR REPLACE"), rows)


def watched(connection: Connection) -> dict[Source, list[str]]:
    """By source, the harvested papers that are still in the library and not known to be retracted."""
    rows = connection.exec_driver_sql(
        "SELECT source, identifier FROM harvested JOIN identifiers USING (identifier) "
        "JOIN papers ON papers.id = paper WHERE NOT retracted AND marked IS NULL"
    )
    found: dict[Source, list[str]] = {}
    for source, identifier in rows:
        found.setdefault(source, []).append(identifier)
    return found


def has_pmc_text(connection: Connection, pmcid: str) -> bool:
    """Whether the paper is in with a body that did not come from a PDF."""
    found = connection.exec_driver_sql(
        "SELECT 1 FROM identifiers CROSS JOIN sentences "
        "ON sentences.id BETWEEN paper << ?1 AND ((paper + 1) << ?1) - 1 "
        "WHERE identifier = ?2 AND part = 'body' AND page IS NULL LIMIT 1",
        (tables.POSITION_BITS, f"pmcid:{pmcid}"),
    )
    return found.first() is not None


def own_values(connection: Connection) -> dict[str, tuple[object, ...]]:
    """By key, the paper, parameter and numbers of each own estimate."""
    c = tables.estimates.c
    query = select(c.key, c.paper, c.parameter, c.value, c.lower, c.upper).where(c.origin == "own")
    return {key: tuple(facts) for key, *facts in connection.execute(query)}


def retracted_papers(connection: Connection) -> set[int]:
    c = tables.papers.c
    return set(connection.scalars(select(c.id).where(c.retracted)))
