"""Case series. Their files are the user's data, and are kept byte for byte."""

import zlib
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

from sqlalchemy import (
    JSON,
    Column,
    Connection,
    ForeignKey,
    Integer,
    LargeBinary,
    Table,
    Text,
    delete,
    insert,
    select,
    update,
)

from store.tables import metadata

series = Table(
    "series",
    metadata,
    Column("name", Text, primary_key=True),
    Column("at", Text, nullable=False),
    Column("by", Text, nullable=False),
    Column("version", Text, nullable=False),
    Column("reading", JSON, nullable=False),
    Column("population", Integer),
    Column("summary", JSON, nullable=False),
    Column("error", Text, nullable=False),
)

series_files = Table(
    "series_files",
    metadata,
    Column("series", Text, ForeignKey("series.name"), primary_key=True),
    Column("position", Integer, primary_key=True),
    Column("holds", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("url", Text, nullable=False),
    Column("content", LargeBinary, nullable=False),
)

series_attachments = Table(
    "series_attachments",
    metadata,
    Column("series", Text, ForeignKey("series.name"), primary_key=True),
    Column("key", Text, primary_key=True),
    Column("at", Text, nullable=False),
    Column("version", Text, nullable=False),
    Column("content", LargeBinary, nullable=False),
)


@dataclass(frozen=True, slots=True)
class SeriesRow:
    name: str
    at: str
    by: str
    version: str
    reading: dict[str, Any]
    population: int | None
    summary: dict[str, Any]
    error: str


def pack(content: bytes) -> bytes:
    """Apart from saving, so that compressing does not hold the write lock."""
    return zlib.compress(content, 3)


def save(connection: Connection, row: SeriesRow, files: Iterable[tuple[str, str, str, bytes]]) -> None:
    """Each file is what it holds, its name, its address and its packed content. Attachments stay."""
    if not connection.execute(update(series).where(series.c.name == row.name), asdict(row)).rowcount:
        connection.execute(insert(series), asdict(row))
    connection.execute(delete(series_files).where(series_files.c.series == row.name))
    keys = series_files.c.keys()
    rows = [dict(zip(keys, (row.name, at, *file), strict=True)) for at, file in enumerate(files)]
    connection.execute(insert(series_files), rows)


def set_error(connection: Connection, name: str, error: str) -> None:
    connection.execute(update(series).where(series.c.name == name).values(error=error))


def find(connection: Connection, name: str) -> SeriesRow | None:
    row = connection.execute(select(series).where(series.c.name == name)).first()
    return None if row is None else SeriesRow(**row._asdict())


def list_series(connection: Connection) -> list[SeriesRow]:
    return [SeriesRow(**row._asdict()) for row in connection.execute(select(series).order_by("name"))]


def load_files(connection: Connection, name: str, holds: str) -> list[tuple[str, bytes, str]]:
    """Name, content and address."""
    c = series_files.c
    query = select(c.name, c.content, c.url).where(c.series == name, c.holds == holds).order_by(c.position)
    return [(file, zlib.decompress(content), url) for file, content, url in connection.execute(query)]


def remove(connection: Connection, name: str) -> None:
    for table in (series_attachments, series_files):
        connection.execute(delete(table).where(table.c.series == name))
    connection.execute(delete(series).where(series.c.name == name))


def attach(connection: Connection, name: str, key: str, at: str, version: str, packed: bytes) -> None:
    detach(connection, name, key)
    row = {"series": name, "key": key, "at": at, "version": version, "content": packed}
    connection.execute(insert(series_attachments), row)


def detach(connection: Connection, name: str, key: str) -> None:
    c = series_attachments.c
    connection.execute(delete(series_attachments).where(c.series == name, c.key == key))


def load_attachment(connection: Connection, name: str, key: str) -> tuple[bytes, str, str] | None:
    """Its content, when it was made, and from which version of the series."""
    c = series_attachments.c
    row = connection.execute(select(c.content, c.at, c.version).where(c.series == name, c.key == key)).first()
    return None if row is None else (zlib.decompress(row.content), row.at, row.version)


def attachment_keys(connection: Connection, name: str) -> list[str]:
    c = series_attachments.c
    return list(connection.scalars(select(c.key).where(c.series == name).order_by(c.key)))
