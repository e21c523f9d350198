"""The account of what came in: each addition, what was excluded or rejected, and the totals."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import UTC, datetime

from sqlalchemy import ColumnElement, Connection, Table, delete, func, insert, literal_column, select, update

from corpus.paper import Rejection
from store import tables
from store.records import Addition, Excluded, Totals


def start_addition(connection: Connection, sources: Sequence[str], profile: str) -> int:
    """Reading the same files again supersedes their old rejections, which the user may have mended."""
    c = tables.additions.c
    earlier = [row.id for row in connection.execute(select(c.id, c.sources)) if {*row.sources} <= {*sources}]
    connection.execute(delete(tables.rejections).where(tables.rejections.c.addition.in_(earlier)))
    values = {
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "sources": sources,
        "profile": profile,
    }
    return connection.execute(insert(tables.additions), values).lastrowid


def finish_addition(connection: Connection, addition: int, counts: dict[str, int]) -> None:
    connection.execute(update(tables.additions).where(tables.additions.c.id == addition), {"counts": counts})


def save_rejection(connection: Connection, addition: int, rejection: Rejection) -> None:
    values = asdict(rejection) | {"addition": addition}
    connection.execute(insert(tables.rejections).prefix_with("OR REPLACE"), values)


def save_exclusion(connection: Connection, identifier: str, paper: Excluded) -> None:
    connection.exec_driver_sql(
        "INSERT OR REPLACE INTO exclusions VALUES (?, ?, ?, ?, ?, ?, ?)",
        (identifier, paper.id, paper.title, paper.date, paper.profile, paper.stage, paper.reason),
    )


def list_additions(connection: Connection, limit: int) -> list[Addition]:
    c = tables.additions.c
    rows = connection.execute(
        select(c.started, c.sources, c.profile, c.counts).order_by(c.id.desc()).limit(limit)
    )
    return [Addition(*row) for row in rows]


def list_rejections(connection: Connection, limit: int, offset: int) -> list[Rejection]:
    c = tables.rejections.c
    query = select(c.file, c.position, c.cause).order_by(c.addition.desc(), literal_column("rowid"))
    return [Rejection(*row) for row in connection.execute(query.limit(limit).offset(offset))]


def list_exclusions(connection: Connection, stage: str | None, limit: int, offset: int) -> list[Excluded]:
    c = tables.exclusions.c
    query = select(c.key, c.title, c.date, c.profile, c.stage, c.reason).order_by(c.identifier)
    if stage:
        query = query.where(c.stage == stage)
    return [Excluded(*row) for row in connection.execute(query.limit(limit).offset(offset))]


def totals(connection: Connection) -> Totals:
    def count(table: Table, *conditions: ColumnElement[bool]) -> int:
        return connection.scalar(select(func.count()).select_from(table).where(*conditions)) or 0

    e, stage = tables.estimates.c, tables.exclusions.c.stage
    estimates: dict[str, dict[str, int]] = {}
    for parameter, origin, found in connection.execute(
        select(e.parameter, e.origin, func.count())
        .where(e.status != "rejected")
        .group_by(e.parameter, e.origin)
    ):
        estimates.setdefault(parameter, {})[origin] = found
    papers = count(tables.papers)
    return Totals(
        papers=papers,
        undated=count(tables.papers, tables.papers.c.date == ""),
        merged=count(tables.records) - papers,
        excluded={name: n for name, n in connection.execute(select(stage, func.count()).group_by(stage))},
        rejected=count(tables.rejections),
        sentences=connection.scalar(select(func.sum(tables.papers.c.sentences))) or 0,
        clusters=count(tables.clusters),
        with_estimates=connection.scalar(select(func.count(e.paper.distinct()))) or 0,
        estimates=estimates,
    )
