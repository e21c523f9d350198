"""Queries behind the review queue."""

from dataclasses import dataclass

from sqlalchemy import ColumnElement, Connection, func, select

from store import tables
from store.decisions import keys_decided_by
from store.estimates import stored_from
from store.records import StoredEstimate


@dataclass(frozen=True, slots=True)
class Selection:
    parameter: str | None = None
    disease: str | None = None
    origin: str | None = None
    paper: str | None = None


def _selected(selection: Selection) -> list[ColumnElement[bool]]:
    c = tables.estimates.c
    conditions = [
        c[name] == value for name in ("parameter", "disease", "origin") if (value := getattr(selection, name))
    ]
    if selection.paper:
        conditions.append(
            c.paper.in_(select(tables.papers.c.id).where(tables.papers.c.key == selection.paper))
        )
    return conditions


def count_by_status(connection: Connection, selection: Selection) -> dict[str, int]:
    """With one more entry, `gone`, for those of any status whose text has gone."""
    c, conditions = tables.estimates.c, _selected(selection)
    counts = {
        status: n
        for status, n in connection.execute(
            select(c.status, func.count()).where(*conditions).group_by(c.status)
        )
    }
    return counts | {
        "gone": connection.scalar(select(func.count()).where(c.source == "gone", *conditions)) or 0
    }


def candidates(
    connection: Connection, selection: Selection, status: str, curator: str, first: list[str], most: int
) -> tuple[int, list[StoredEstimate]]:
    """The total, and up to `most` of them: the parameters in `first`, then own and confident ones."""
    c, conditions = tables.estimates.c, _selected(selection)
    if status == "open":
        conditions += [c.status.in_(("unreviewed", "pending")), c.key.not_in(keys_decided_by(curator))]
    elif status != "any":
        conditions.append(c.source == "gone" if status == "gone" else c.status == status)
    total = connection.scalar(select(func.count()).select_from(tables.estimates).where(*conditions)) or 0
    order = (c.origin != "own", c.parameter.not_in(first), c.confidence.desc(), c.key)
    chosen = select(c.id).where(*conditions).order_by(*order).limit(most)
    return total, list(map(stored_from, connection.execute(select(tables.estimates).where(c.id.in_(chosen)))))


def peer_values(connection: Connection, parameter: str, disease: str | None, most: int = 2000) -> list[float]:
    """Papers' own values that are not rejected, ascending."""
    c = tables.estimates.c
    query = select(c.value).where(
        c.parameter == parameter,
        c.origin == "own",
        c.status != "rejected",
        c.value.is_not(None),
        c.disease == disease,
    )
    return sorted(connection.scalars(query.limit(most)))


def judged(connection: Connection, most: int) -> list[StoredEstimate]:
    """The latest machine estimates that curators have confirmed or rejected."""
    c = tables.estimates.c
    query = select(tables.estimates).where(
        c.status.in_(("confirmed", "pending", "rejected")), c.machine.is_not(None)
    )
    return list(map(stored_from, connection.execute(query.order_by(c.id.desc()).limit(most))))


def diseases(connection: Connection) -> list[str]:
    """The commonest first."""
    c = tables.estimates.c
    return list(
        connection.scalars(
            select(c.disease).where(c.disease.is_not(None)).group_by(c.disease).order_by(func.count().desc())
        )
    )
