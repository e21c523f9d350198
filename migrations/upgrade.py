"""Create a library's file, or bring an older one up to date without ever leaving it half changed."""

import os
import tempfile
from contextlib import closing, suppress
from pathlib import Path

from store.database import Database, StorageError, copy_database

VERSIONS = Path(__file__).parent / "versions"


def known_versions() -> list[str]:
    """Read from the file names, because loading Alembic would slow every command."""
    return sorted(path.name[1:5] for path in VERSIONS.glob("v[0-9][0-9][0-9][0-9]_*.py"))


def create(path: Path) -> None:
    """The file appears whole or not at all, and a rival process's file is never replaced."""
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".new-") as folder:
        draft = Path(folder, path.name)
        migrate(draft)
        try:
            with suppress(FileExistsError):
                os.link(draft, path)
        except OSError:  # FAT and some network drives have no hard links.
            if not path.exists():
                draft.rename(path)


def check_version(version: str | None, path: Path) -> None:
    if version is None:
        raise StorageError(f"{path}: this is not an epimine library.")
    if version not in known_versions():
        raise StorageError(f"{path}: made by a newer epimine (format {version}). Upgrade epimine to open it.")


def bring_up_to_date(database: Database) -> None:
    """Upgrade a copy, check it, then swap it in."""
    version = database.format_version()
    check_version(version, database.path)
    if version == known_versions()[-1]:
        return
    with tempfile.TemporaryDirectory(dir=database.path.parent, prefix=".upgrade-") as folder:
        draft = Path(folder, database.path.name)
        copy_database(database.path, draft)
        migrate(draft)
        if database.format_version() == version:  # Another process may have got there first.
            copy_database(draft, database.path)


def migrate(path: Path, version: str = "head") -> None:
    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(VERSIONS.parent).replace("%", "%%"))
    with closing(Database(path)) as database:
        with database.write() as connection:
            config.attributes["connection"] = connection
            command.upgrade(config, version)
        if not database.is_sound():
            raise StorageError(f"{path.name}: the upgraded copy failed its check. The library is unchanged.")
