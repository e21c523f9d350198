"""Estimates as they now stand: what the machine read, with the curators' decisions played over it."""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import orjson
from sqlalchemy import ColumnElement, Connection, Row, select

from extractor.anchoring import locate, same_reading, stated_at
from extractor.decisions import Decision, Status, verdict
from extractor.estimate import Estimate
from store import decisions, tables
from store.database import listed, touch
from store.records import Source, StoredEstimate, estimate_from
from store.settings import load_settings
from store.tables import sentence_id

_COLUMNS = ("parameter", "value", "lower", "upper", "origin", "disease", "confidence")
_INSERT = (
    f"INSERT INTO estimates(key, paper, status, source, quote, flagged, record, machine, "
    f"{', '.join(_COLUMNS)}) VALUES ({', '.join('?' * (8 + len(_COLUMNS)))})"
)


def replace_estimates(
    connection: Connection, paper: int, read: Sequence[Estimate], sentences: Sequence[str]
) -> None:
    """Store the machine's estimates of a paper, and find each earlier decision's place among them."""
    if connection.exec_driver_sql("SELECT 1 FROM estimates WHERE paper = ? LIMIT 1", (paper,)).scalar():
        connection.exec_driver_sql("DELETE FROM estimates WHERE paper = ?", (paper,))
    unclaimed = list(read)
    decided = decisions.on_paper(connection, paper)
    confirmations = load_settings(connection).get("confirmations", 1) if decided else 1
    keys = set()
    for key, log in decided.items():
        # After an unmerge, the paper that it came from may still hold it.
        connection.exec_driver_sql("DELETE FROM estimates WHERE key = ?", (key,))
        ruling, first = verdict(log, confirmations), log[0]
        places = locate(first.quote, sentences) if first.quote.end else []
        readings = [one for one in (first.machine, ruling.estimate) if one]
        anywhere = not first.quote.end  # Imported with no place in the text.
        machine = next(
            (
                one
                for one in unclaimed
                if (anywhere or stated_at(one, places))
                and any(same_reading(one, other) for other in readings)
            ),
            None,
        )
        mentions = machine.mentions if machine else tuple(places[:1])
        estimate = ruling.estimate or machine
        if estimate is None:  # Every decision was undone, and the machine does not read it either.
            continue
        if machine:
            unclaimed.remove(machine)
        source: Source = "text" if mentions else "import" if anywhere else "gone"
        quote = sentences[mentions[0].sentence] if mentions else first.quote.text
        _insert(
            connection,
            key,
            paper,
            ruling.status,
            source,
            quote,
            replace(estimate, mentions=mentions),
            machine,
        )
        keys.add(key)
    name = (
        connection.exec_driver_sql("SELECT key FROM papers WHERE id = ?", (paper,)).scalar() if read else ""
    )
    for estimate in unclaimed:
        mention = estimate.mentions[0]
        quote = sentences[mention.sentence]
        key = estimate_key(name, estimate.parameter, estimate.value, estimate.lower, quote, mention.start)
        while key in keys or key in decided or _is_taken(connection, key):
            key = estimate_key(key)
        keys.add(key)
        _insert(connection, key, paper, "unreviewed", "text", quote, estimate, estimate)


def _is_taken(connection: Connection, key: str) -> bool:
    query = "SELECT 1 FROM estimates WHERE key = ? UNION ALL SELECT 1 FROM decided_papers WHERE key = ?"
    return connection.exec_driver_sql(query, (key, key)).first() is not None


def estimate_key(*facts: object) -> str:
    """The same reading of the same sentence gets the same key, so links outlast a reindex."""
    return hashlib.sha1(orjson.dumps(facts), usedforsecurity=False).hexdigest()[:16]


def _insert(
    connection: Connection,
    key: str,
    paper: int,
    status: Status,
    source: Source,
    quote: str,
    estimate: Estimate,
    machine: Estimate | None,
) -> None:
    record = orjson.dumps(estimate).decode()
    original = record if machine is estimate else machine and orjson.dumps(machine).decode()
    flagged = bool(estimate.flags) and status not in ("confirmed", "pending")
    values = (key, paper, status, source, quote, flagged, record, original)
    number = connection.exec_driver_sql(
        _INSERT, (*values, *(getattr(estimate, c) for c in _COLUMNS))
    ).lastrowid
    if estimate.mentions:
        connection.exec_driver_sql(
            "INSERT OR IGNORE INTO mentions VALUES (?, ?)",
            [(number, sentence_id(paper, mention.sentence)) for mention in estimate.mentions],
        )


def apply_decisions(
    connection: Connection, stored: StoredEstimate, log: Sequence[Decision], confirmations: int
) -> None:
    """Bring one estimate up to date with its decisions, without looking for its sentence again."""
    ruling = verdict(log, confirmations)
    connection.exec_driver_sql("DELETE FROM estimates WHERE key = ?", (stored.key,))
    if estimate := ruling.estimate or stored.machine:
        estimate = replace(estimate, mentions=stored.estimate.mentions)
        _insert(
            connection,
            stored.key,
            stored.paper,
            ruling.status,
            stored.source,
            stored.quote,
            estimate,
            stored.machine,
        )
    touch(connection, "estimates")


def reapply_decisions(connection: Connection, confirmations: int) -> None:
    logs = decisions.on_estimates(connection, decisions.decided_keys(connection))
    for stored in estimates_by_key(connection, logs):
        apply_decisions(connection, stored, logs[stored.key], confirmations)


def stored_from(row: Row[Any]) -> StoredEstimate:
    estimate = estimate_from(row.record)
    machine = estimate if row.machine == row.record else row.machine and estimate_from(row.machine)
    return StoredEstimate(row.id, row.key, row.paper, row.status, row.source, row.quote, estimate, machine)


def _where(connection: Connection, condition: ColumnElement[bool]) -> list[StoredEstimate]:
    c = tables.estimates.c
    return list(
        map(
            stored_from,
            connection.execute(select(tables.estimates).where(condition).order_by(c.paper, c.key)),
        )
    )


def estimates_of_paper(connection: Connection, paper: int) -> list[StoredEstimate]:
    """In reading order."""
    found = _where(connection, tables.estimates.c.paper == paper)
    return sorted(
        found, key=lambda one: min(((m.sentence, m.start) for m in one.estimate.mentions), default=(0, 0))
    )


def estimates_of_parameter(connection: Connection, parameter: str) -> list[StoredEstimate]:
    return _where(connection, tables.estimates.c.parameter == parameter)


def estimates_by_id(connection: Connection, ids: Collection[int]) -> list[StoredEstimate]:
    return _where(connection, tables.estimates.c.id.in_(listed(ids)))


def estimates_by_key(connection: Connection, keys: Collection[str]) -> list[StoredEstimate]:
    return _where(connection, tables.estimates.c.key.in_(listed(keys)))
