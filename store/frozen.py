"""Frozen parameter sets. Their exports are kept as bytes, so no later release can change them."""

import zlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from sqlalchemy import JSON, Column, Connection, ForeignKey, Integer, LargeBinary, Table, Text, insert, select

from store.tables import metadata

frozen_sets = Table(
    "frozen_sets",
    metadata,
    Column("name", Text, primary_key=True),
    Column("at", Text, nullable=False),
    Column("by", Text, nullable=False),
    Column("options", JSON, nullable=False),
    Column("seed", Integer, nullable=False),
    Column("draws", Integer, nullable=False),
    Column("studies", JSON, nullable=False),
    Column("sha256", Text, nullable=False),
)

frozen_files = Table(
    "frozen_files",
    metadata,
    Column("name", Text, ForeignKey("frozen_sets.name"), primary_key=True),
    Column("parameter", Text, primary_key=True),
    Column("format", Text, primary_key=True),
    Column("content", LargeBinary, nullable=False),
    Column("notes", JSON, nullable=False),
)


@dataclass(frozen=True, slots=True)
class FrozenSet:
    name: str
    at: str
    by: str
    options: dict[str, Any]
    seed: int
    draws: int
    studies: dict[str, int]
    """By the name of each pool that has any."""
    sha256: str
    """Of its JSON export."""


File = tuple[bytes, list[str]]
"""An export's bytes, and the notes that went with it."""


def pack(file: File) -> File:
    """Apart from `save`, so that compressing does not hold the write lock."""
    return zlib.compress(file[0]), file[1]


def save(connection: Connection, frozen: FrozenSet, packed: Mapping[tuple[str, str], File]) -> None:
    """`packed` is by parameter and format. The empty parameter stands for the whole set."""
    connection.execute(insert(frozen_sets), asdict(frozen))
    rows = [
        {"name": frozen.name, "parameter": parameter, "format": kind, "content": content, "notes": notes}
        for (parameter, kind), (content, notes) in packed.items()
    ]
    connection.execute(insert(frozen_files), rows)


def list_sets(connection: Connection) -> list[FrozenSet]:
    """Newest first."""
    query = select(frozen_sets).order_by(frozen_sets.c.at.desc(), frozen_sets.c.name)
    return [FrozenSet(**row._asdict()) for row in connection.execute(query)]


def load_file(connection: Connection, name: str, parameter: str, kind: str) -> File | None:
    c = frozen_files.c
    query = select(c.content, c.notes).where(c.name == name, c.parameter == parameter, c.format == kind)
    row = connection.execute(query).first()
    return None if row is None else (zlib.decompress(row.content), row.notes)
