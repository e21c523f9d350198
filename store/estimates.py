"""Estimates and the sentences that mention them."""

from collections.abc import Collection, Sequence
from typing import Any

import orjson
from sqlalchemy import ColumnElement, Connection, func, select

from extractor.estimate import Distribution, Estimate, Mention
from store import tables
from store.records import StoredEstimate
from store.tables import sentence_id


def replace_estimates(connection: Connection, paper: int, estimates: Sequence[Estimate]) -> None:
    connection.exec_driver_sql("DELETE FROM estimates WHERE paper = ?", (paper,))
    for e in estimates:
        searchable = (
            e.parameter,
            e.value,
            e.lower,
            e.upper,
            e.origin,
            e.disease,
            e.confidence,
            bool(e.flags),
        )
        number = connection.exec_driver_sql(
            "INSERT INTO estimates(paper, parameter, value, lower, upper, origin, disease, confidence, "
            "flagged, record) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (paper, *searchable, orjson.dumps(e).decode()),
        ).lastrowid
        if e.mentions:
            connection.exec_driver_sql(
                "INSERT OR IGNORE INTO mentions VALUES (?, ?)",
                [(number, sentence_id(paper, mention.sentence)) for mention in e.mentions],
            )


def estimate_from(record: dict[str, Any]) -> Estimate:
    nested: dict[str, Any] = {
        "reasons": tuple(record["reasons"]),
        "flags": tuple(record["flags"]),
        "mentions": tuple(Mention(**mention) for mention in record["mentions"]),
        "distribution": record["distribution"] and Distribution(**record["distribution"]),
    }
    return Estimate(**record | nested)


def _where(connection: Connection, condition: ColumnElement[bool]) -> list[StoredEstimate]:
    c = tables.estimates.c
    rows = connection.execute(select(c.id, c.paper, c.record).where(condition).order_by(c.id))
    return [StoredEstimate(number, paper, estimate_from(record)) for number, paper, record in rows]


def estimates_of_paper(connection: Connection, paper: int) -> list[StoredEstimate]:
    return _where(connection, tables.estimates.c.paper == paper)


def estimates_of_parameter(connection: Connection, parameter: str) -> list[StoredEstimate]:
    return _where(connection, tables.estimates.c.parameter == parameter)


def estimates_by_id(connection: Connection, ids: Collection[int]) -> list[StoredEstimate]:
    listed = func.json_each(orjson.dumps(list(ids)).decode()).table_valued("value")
    return _where(connection, tables.estimates.c.id.in_(select(listed.c.value)))
