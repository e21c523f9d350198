"""The log of decisions. Triggers refuse to change or delete its rows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sqlalchemy import JSON, Boolean, Column, Connection, Integer, Row, Table, Text, func, insert, select

from extractor.decisions import Decision, Quote
from store.database import listed
from store.records import estimate_from
from store.tables import metadata

decisions = Table(
    "decisions",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("key", Text, nullable=False, index=True),
    Column("action", Text, nullable=False),
    Column("curator", Text(collation="NOCASE"), nullable=False, index=True),
    Column("at", Text, nullable=False),
    Column("paper", Text, nullable=False),
    Column("title", Text, nullable=False),
    Column("quote", JSON, nullable=False),
    Column("estimate", JSON, nullable=False),
    Column("machine", JSON(none_as_null=True)),
    Column("reason", Text, nullable=False),
    Column("settles", Boolean, nullable=False),
    Column("undoes", Integer, unique=True),
    Column("batch", Text, nullable=False, index=True),
)

# A decided estimate belongs to whichever paper now bears the most specific of these identifiers. That is how
# decisions follow a paper through merging, removal and re-adding.
decided_papers = Table(
    "decided_papers",
    metadata,
    Column("key", Text, primary_key=True),
    Column("rank", Integer, primary_key=True),
    Column("identifier", Text, nullable=False, index=True),
)


def append(connection: Connection, decision: Decision, identifiers: Sequence[str] = ()) -> Decision:
    """`identifiers` name the paper, the most specific first. They count on an estimate's first decision."""
    values = {name: getattr(decision, name) for name in Decision.__slots__ if name != "id"}
    if identifiers and not connection.scalar(select(decisions.c.id).where(decisions.c.key == decision.key)):
        links = [(decision.key, rank, identifier) for rank, identifier in enumerate(identifiers)]
        connection.exec_driver_sql("INSERT INTO decided_papers VALUES (?, ?, ?)", links)
    return replace(decision, id=connection.execute(insert(decisions), values).lastrowid)


def _decision(row: Row[Any]) -> Decision:
    nested: dict[str, Any] = {
        "quote": Quote(**row.quote),
        "estimate": estimate_from(row.estimate),
        "machine": row.machine and estimate_from(row.machine),
    }
    return Decision(**row._asdict() | nested)


def on_estimates(connection: Connection, keys: Sequence[str]) -> dict[str, list[Decision]]:
    """By key, oldest first. Keys with no decision are absent."""
    query = select(decisions).where(decisions.c.key.in_(listed(keys))).order_by(decisions.c.id)
    found: dict[str, list[Decision]] = {}
    for row in connection.execute(query):
        found.setdefault(row.key, []).append(_decision(row))
    return found


def on_paper(connection: Connection, paper: int) -> dict[str, list[Decision]]:
    keys = connection.exec_driver_sql(
        "SELECT DISTINCT key FROM identifiers AS own JOIN decided_papers AS link USING (identifier) "
        "WHERE own.paper = ? AND own.paper = (SELECT paper FROM decided_papers AS other "
        "JOIN identifiers USING (identifier) WHERE other.key = link.key ORDER BY other.rank LIMIT 1)",
        (paper,),
    ).scalars()
    return on_estimates(connection, found) if (found := list(keys)) else {}


def decided_keys(connection: Connection, least_curators: int = 1) -> list[str]:
    query = select(decisions.c.key).group_by(decisions.c.key)
    return list(
        connection.scalars(query.having(func.count(decisions.c.curator.distinct()) >= least_curators))
    )


def any_decisions(connection: Connection) -> bool:
    """Whether any decision is in force."""
    return connection.scalar(_in_force(select(decisions.c.id)).limit(1)) is not None


def _in_force(query: Any) -> Any:
    undos = decisions.alias()
    undone = select(undos.c.id).where(undos.c.undoes == decisions.c.id).exists()
    return query.where(decisions.c.action != "undo", ~undone)


def to_undo(connection: Connection, curator: str, decision: int | None) -> list[Decision]:
    """That decision of the curator's, or all of their latest act, as far as still in force."""
    own = _in_force(select(decisions)).where(decisions.c.curator == curator)
    if decision is not None:
        return [_decision(row) for row in connection.execute(own.where(decisions.c.id == decision))]
    latest = connection.execute(own.order_by(decisions.c.id.desc()).limit(1)).first()
    if latest is None:
        return []
    return [_decision(row) for row in connection.execute(own.where(decisions.c.batch == latest.batch))]


def keys_decided_by(curator: str) -> Any:
    """A subquery."""
    return _in_force(select(decisions.c.key)).where(decisions.c.curator == curator)


def history(
    connection: Connection, key: str | None, curator: str | None, limit: int, offset: int
) -> tuple[int, list[Decision], set[int]]:
    """The total, one page (newest first), and the ids on it that were undone."""
    conditions = [
        column == wanted
        for column, wanted in ((decisions.c.key, key), (decisions.c.curator, curator))
        if wanted
    ]
    total = connection.scalar(select(func.count()).select_from(decisions).where(*conditions)) or 0
    query = select(decisions).where(*conditions).order_by(decisions.c.id.desc()).limit(limit).offset(offset)
    page = [_decision(row) for row in connection.execute(query)]
    lowest = min((decision.id for decision in page), default=0)
    return (
        total,
        page,
        set(connection.scalars(select(decisions.c.undoes).where(decisions.c.undoes >= lowest))),
    )
