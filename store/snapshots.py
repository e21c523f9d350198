"""Whole-file work on a library: check a copy, seal it, and put it in the place of another."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from store.database import StorageError

_WAIT_SECONDS = 60
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)


class DamageError(StorageError):
    """The file's content is at fault, rather than a lock, a permission or the disk."""


@contextmanager
def _opened(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path, timeout=_WAIT_SECONDS)) as connection:
            yield connection
    except UnicodeDecodeError as error:  # SQLite's complaint quotes the damaged bytes.
        raise DamageError(f"{path}: it is damaged.") from error
    except sqlite3.Error as error:
        damaged = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF in _DAMAGE
        raise (DamageError if damaged else StorageError)(f"{path}: {error}.") from error


def intact_version(path: Path) -> str | None:
    """A library's format, if every table and index reads as it should. None for any other file."""
    try:
        with _opened(path) as connection:
            if (
                connection.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",)
                or connection.execute("PRAGMA foreign_key_check").fetchone()
            ):
                return None
            row = connection.execute("SELECT version_num FROM alembic_version").fetchone()
            return str(row[0]) if row else None
    except DamageError:
        return None


def count_contents(path: Path) -> tuple[int, int]:
    """The papers and the decisions."""
    with _opened(path) as connection:
        query = "SELECT (SELECT count(*) FROM papers), (SELECT count(*) FROM decisions)"
        papers, decisions = connection.execute(query).fetchone()
    return papers, decisions


def seal(path: Path) -> None:
    """Leave WAL mode, so that the file stands alone and opens on a read-only disk."""
    with _opened(path) as connection:
        connection.execute("PRAGMA journal_mode = DELETE")


def overwrite(source: Path, target: Path, while_locked: Callable[[], None]) -> None:
    """Replace the content of `target` in one transaction.

    `while_locked` runs when nobody else can write to `target`, but readers still see its old content. So
    nothing can be written between a copy made then and the replacement. It may also change `source`:
    SQLite then starts the transfer again. If it raises, `target` stays as it was.
    """
    pending = [while_locked]

    def after_step(status: int, _remaining: int, _total: int) -> None:
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise StorageError(f"{target}: another program has held it for a minute. Try again later.")
        if pending:
            pending.pop()()

    with _opened(source) as reader, _opened(target) as writer:
        (pages,) = reader.execute("PRAGMA page_count").fetchone()
        reader.backup(writer, pages=pages // 2, progress=after_step)
