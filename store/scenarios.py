"""Saved scenarios. They are the user's data."""

from dataclasses import asdict, dataclass
from typing import Any

from sqlalchemy import JSON, Column, Connection, Table, Text, delete, insert, select

from store.tables import metadata

scenarios = Table(
    "scenarios",
    metadata,
    Column("name", Text, primary_key=True),
    Column("at", Text, nullable=False),
    Column("by", Text, nullable=False),
    Column("scenario", JSON, nullable=False),
)


@dataclass(frozen=True, slots=True)
class SavedScenario:
    name: str
    at: str
    by: str
    scenario: dict[str, Any]


def save(connection: Connection, saved: SavedScenario) -> None:
    remove(connection, saved.name)
    connection.execute(insert(scenarios), asdict(saved))


def remove(connection: Connection, name: str) -> None:
    connection.execute(delete(scenarios).where(scenarios.c.name == name))


def find(connection: Connection, name: str) -> SavedScenario | None:
    row = connection.execute(select(scenarios).where(scenarios.c.name == name)).first()
    return None if row is None else SavedScenario(**row._asdict())


def list_saved(connection: Connection) -> list[SavedScenario]:
    return [SavedScenario(**row._asdict()) for row in connection.execute(select(scenarios).order_by("name"))]
