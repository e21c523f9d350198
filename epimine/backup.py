"""Back a library up to one file, and restore it. A server may run meanwhile."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import get_args

from epimine.accounts import KEY_FILE
from epimine.errors import InputError, NotFoundError
from epimine.library import FILE_NAME, Library
from migrations import upgrade
from store import accounts, snapshots
from store.database import Database, StorageError, Subject, copy_database, touch

__all__ = ["Backup", "Follower", "Restored", "back_up", "restore"]

SAFETY_FOLDER = "replaced"
_PARTS = (FILE_NAME, f"{FILE_NAME}-wal", f"{FILE_NAME}-shm")


@dataclass(frozen=True)
class Backup:
    file: str
    papers: int
    decisions: int


@dataclass(frozen=True)
class Restored:
    papers: int
    decisions: int
    safety_copy: str | None
    was_damaged: bool
    kept_accounts: bool


def back_up(library: Library, target: Path, *, overwrite: bool = False) -> Backup:
    """The library as of one moment. If `target` is a folder, the file is named by the time."""
    with _file_errors(target):
        if target.is_dir():
            target = _dated(target, "epimine")
        if target.resolve() in {(library.folder / name).resolve() for name in (*_PARTS, KEY_FILE)}:
            raise InputError(f"{target}: that is the library's own file. Name another.")
        if target.exists() and not (overwrite and target.is_file()):
            raise InputError(f"{target}: already exists. Name another file, or replace it with --force.")
        return _snapshot(library.database.path, target, overwrite=overwrite)


def restore(folder: Path, source: Path) -> Restored:
    """Replace the library in `folder`, which may be missing or damaged, and keep a copy of what was there.

    The present accounts stay, so that an old backup cannot revive a removed user or a revoked token.
    """
    folder = folder.expanduser()
    path = folder / FILE_NAME
    with _file_errors(source):
        if not source.is_file():
            raise NotFoundError(f"{source}: no such file. Name one that `epimine backup` wrote.")
        if source.resolve() == path.resolve():
            raise InputError(f"{source}: that is the library's own file. Name a backup.")
        if snapshots.intact_version(source) is None:
            raise InputError(f"{source}: this is damaged, or is not an epimine backup. Nothing was changed.")
    with _file_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".restore-") as scratch:
            draft = Path(scratch, FILE_NAME)
            _prepare(source, draft)
            papers, decisions = snapshots.count_contents(draft)
            intact = path.exists() and snapshots.intact_version(path) is not None
            safety, kept = (_replace_intact if intact else _replace_damaged)(draft, path)
    return Restored(papers, decisions, str(safety) if safety else None, bool(safety) and not intact, kept)


class Follower:
    """Keeps an open library on its folder's file. Restoring a lost or unreadable one makes a new file."""

    def __init__(self, library: Library) -> None:
        self._database = library.database
        self._inode = self._database.path.stat().st_ino

    def catch_up(self) -> None:
        try:
            inode = self._database.path.stat().st_ino
        except OSError as error:  # Open connections would go on writing to a file that nobody can find.
            raise StorageError(f"{self._database.path}: it has gone. Restore it from a backup.") from error
        if inode != self._inode:
            self._database.close()  # The next transaction connects afresh.
            self._inode = inode


def _snapshot(path: Path, target: Path, *, overwrite: bool = False, check: bool = True) -> Backup:
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".backup-") as scratch:
        draft = Path(scratch, target.name)
        draft.touch(0o600)  # It holds the hashes of passwords.
        copy_database(path, draft)
        snapshots.seal(draft)
        if check and snapshots.intact_version(draft) is None:
            raise StorageError(f"{path}: it is damaged, so no copy was written. Restore an earlier backup.")
        backup = Backup(str(target), *snapshots.count_contents(draft))
        _publish(draft, target, overwrite=overwrite)
    return backup


def _publish(draft: Path, target: Path, *, overwrite: bool) -> None:
    """The file appears whole or not at all."""
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    if not overwrite:
        try:
            os.link(draft, target)  # Unlike a rename, this fails if the name was taken meanwhile.
            return
        except OSError:  # FAT and some network drives have no hard links.
            if os.path.lexists(target):
                raise
    draft.replace(target)


def _prepare(source: Path, draft: Path) -> None:
    copy_database(source, draft)
    with closing(Database(draft)) as database:
        upgrade.check_version(database.format_version(), source)
        upgrade.bring_up_to_date(database)
        with database.write() as connection:
            accounts.end_all_sessions(connection)
            touch(connection, *get_args(Subject))


def _replace_intact(draft: Path, path: Path) -> tuple[Path | None, bool]:
    Library(path.parent).close()  # Brings it to the draft's format, or refuses a newer one.
    safety, kept = _safety_path(path), False

    def save() -> None:
        nonlocal kept
        _snapshot(path, safety, check=False)  # It was checked just now, and writers are waiting.
        kept = _keep_accounts(path, draft)

    snapshots.overwrite(draft, path, save)
    return safety, kept


def _replace_damaged(draft: Path, path: Path) -> tuple[Path | None, bool]:
    remains = [part for name in _PARTS if (part := path.with_name(name)).exists()]
    safety, kept = _safety_path(path) if remains else None, False
    for part in remains:  # Byte for byte, since SQLite's own tools may yet recover something.
        copy = Path(f"{safety}{part.name.removeprefix(FILE_NAME)}")
        copy.touch(0o600)
        shutil.copyfile(part, copy)
    if path.exists():
        with suppress(Exception):  # Damage can surface as any error. The backup's accounts then serve.
            kept = _keep_accounts(path, draft)
        with suppress(snapshots.DamageError):
            snapshots.overwrite(draft, path, lambda: None)
            return safety, kept
    for name in _PARTS[1:]:  # An old log must never be replayed into the new file.
        path.with_name(name).unlink(missing_ok=True)
    _publish(draft, path, overwrite=True)
    return safety, kept


def _keep_accounts(path: Path, draft: Path) -> bool:
    with (
        closing(Database(path)) as present,
        closing(Database(draft)) as coming,
        present.read() as source,
        coming.write() as target,
    ):
        return accounts.carry_over(source, target)


def _safety_path(path: Path) -> Path:
    folder = path.with_name(SAFETY_FOLDER)
    folder.mkdir(exist_ok=True)
    return _dated(folder, "library")


def _dated(folder: Path, stem: str) -> Path:
    stem += f"-{datetime.now(UTC):%Y%m%dT%H%M%SZ}"
    paths = (folder / f"{stem}{f'_{number}' if number > 1 else ''}.sqlite" for number in count(1))
    return next(path for path in paths if not path.exists())


@contextmanager
def _file_errors(place: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{place}: cannot be used ({error.strerror}).") from error
