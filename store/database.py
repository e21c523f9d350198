"""Connections and transactions on a library's SQLite file."""

import math
import sqlite3
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, Literal, TypeVar, cast

import orjson
from sqlalchemy import URL, Connection, Select, create_engine, event, func, select
from sqlalchemy.exc import DBAPIError

from corpus.errors import StorageError

__all__ = ["Connection", "Database", "StorageError", "copy_database", "listed", "touch"]

T = TypeVar("T")
Subject = Literal["papers", "estimates", "clusters"]

_WAIT_SECONDS = 60
_POLL_SECONDS = 0.001
_POLITE_SECONDS = 5
_ADVICE = {
    "SQLITE_FULL": "the disk is full. Free some space and run the command again; finished work is kept",
    "SQLITE_IOERR": "the disk refused a read or write. Check that it has space; finished work is kept",
    "SQLITE_BUSY": "another program has held it for a minute. Try again when that one has finished",
    "SQLITE_READONLY": "it is read-only. Check the folder's permissions",
    "SQLITE_CANTOPEN": "it cannot be opened. Check the folder's permissions",
    "SQLITE_NOTADB": "it is not an epimine library",
    "SQLITE_CORRUPT": "it is damaged. Restore it from a backup",
}


class Database:
    """One SQLite file in WAL mode: many readers, each with a steady view, beside one writer."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._engine = create_engine(
            URL.create("sqlite", database=str(path)),
            connect_args={"timeout": _WAIT_SECONDS, "isolation_level": None},
            json_serializer=lambda value: orjson.dumps(value, option=orjson.OPT_NON_STR_KEYS).decode(),
            json_deserializer=orjson.loads,
            max_overflow=-1,
        )
        event.listen(self._engine, "connect", _configure)
        self._cache: dict[object, tuple[int, Any]] = {}
        self._caching = threading.RLock()
        # Threads queue for the write lock here. Another process asks for it by touching the door.
        self._writing = threading.Lock()
        self._door = path.with_name(f".{path.name}-door")

    @contextmanager
    def read(self) -> Iterator[Connection]:
        with _explained(self.path), self._engine.begin() as connection:
            connection.exec_driver_sql("BEGIN")
            yield connection

    @contextmanager
    def write(self, *, urgent: bool = True) -> Iterator[Connection]:
        """Takes the write lock at once, because SQLite cannot wait for it in mid-transaction."""
        with self._writing, _explained(self.path), self._engine.begin() as connection:
            self._lock(cast(sqlite3.Connection, connection.connection.driver_connection), urgent)
            yield connection

    def write_each(self, items: Iterable[T], save: Callable[[Connection, T], None]) -> None:
        """Save items in one transaction, which is quickest, or one at a time while others knock."""
        waiting = deque(items)
        while waiting:
            with self.write(urgent=False) as connection:
                save(connection, waiting.popleft())
                while waiting and self._seconds_since_knock() > _POLITE_SECONDS:
                    save(connection, waiting.popleft())
            if self._seconds_since_knock() < 10 * _POLL_SECONDS:
                time.sleep(3 * _POLL_SECONDS)

    def _lock(self, connection: sqlite3.Connection, urgent: bool) -> None:
        """SQLite's own wait sleeps ever longer, and so misses the brief gaps that a long `add` leaves."""
        deadline = time.monotonic() + _WAIT_SECONDS
        connection.execute("PRAGMA busy_timeout = 0")
        try:
            while True:
                try:
                    connection.execute("BEGIN IMMEDIATE")
                    return
                except sqlite3.OperationalError as error:
                    if not error.sqlite_errorname.startswith("SQLITE_BUSY") or time.monotonic() > deadline:
                        raise
                if urgent:
                    with suppress(OSError):
                        self._door.touch()
                time.sleep(_POLL_SECONDS)
        finally:
            connection.execute(f"PRAGMA busy_timeout = {1000 * _WAIT_SECONDS}")

    def _seconds_since_knock(self) -> float:
        try:
            return abs(time.time() - self._door.stat().st_mtime)
        except OSError:
            return math.inf

    def cached(self, connection: Connection, subject: Subject, load: Callable[[Connection], T]) -> T:
        """`load`'s result, kept until a writer touches the subject."""
        number = connection.exec_driver_sql("SELECT number FROM revisions WHERE subject = ?", (subject,))
        revision = number.scalar() or 0
        with self._caching:
            if load not in self._cache or self._cache[load][0] != revision:
                self._cache[load] = revision, load(connection)
            return cast(T, self._cache[load][1])

    def format_version(self) -> str | None:
        with self.read() as connection:
            if not connection.exec_driver_sql("PRAGMA table_info(alembic_version)").all():
                return None
            return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()

    def is_sound(self) -> bool:
        with self.read() as connection:
            return (
                connection.exec_driver_sql("PRAGMA quick_check").scalar() == "ok"
                and not connection.exec_driver_sql("PRAGMA foreign_key_check").all()
            )

    def close(self) -> None:
        self._engine.dispose()


def touch(connection: Connection, *subjects: Subject) -> None:
    """Mark cached arrays as stale. The number is random so that a restored backup cannot repeat one."""
    connection.exec_driver_sql(
        "INSERT INTO revisions VALUES (?, random()) ON CONFLICT DO UPDATE SET number = excluded.number",
        [(subject,) for subject in subjects],
    )


def listed(values: Iterable[object]) -> Select[Any] | list[object]:
    """The values for `in_`. Many go as one JSON argument, which escapes SQLite's limit on arguments."""
    items = list(values)
    if len(items) == 1:  # Building the subquery takes longer than a look-up by key.
        return items
    return select(func.json_each(orjson.dumps(items).decode()).table_valued("value").c.value)


def copy_database(source: Path, target: Path) -> None:
    """A consistent copy, made in one transaction on the target, while either file may be in use."""
    with (
        _explained(target),
        closing(sqlite3.connect(source, timeout=_WAIT_SECONDS)) as reader,
        closing(sqlite3.connect(target, timeout=_WAIT_SECONDS)) as writer,
    ):
        reader.backup(writer)


def _configure(connection: sqlite3.Connection, _record: object) -> None:
    for pragma in ("journal_mode = WAL", "synchronous = NORMAL", "foreign_keys = ON", "cache_size = -32000"):
        connection.execute(f"PRAGMA {pragma}")


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (DBAPIError, sqlite3.Error) as error:
        name = getattr(getattr(error, "orig", error), "sqlite_errorname", "")
        advice = _ADVICE.get("_".join(name.split("_")[:2]))
        if advice is None:
            raise
        raise StorageError(f"{path}: {advice}.") from error
