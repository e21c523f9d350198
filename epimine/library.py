"""Open or create a library: a folder with one SQLite file."""

import os
from pathlib import Path
from typing import Self

from epimine.errors import InputError, NotFoundError
from epimine.settings import Settings, read_settings
from extractor.catalogue import Catalogue, load_catalogue
from migrations import upgrade
from store.database import Database

FILE_NAME = "library.sqlite"


class Library:
    """An open library. Threads may share it. Close it, or use it in a `with` block."""

    def __init__(self, folder: str | os.PathLike[str], *, create: bool = False) -> None:
        self.folder = Path(folder).expanduser()
        path = self.folder / FILE_NAME
        if not path.exists():
            if not create:
                raise NotFoundError(
                    f"{self.folder}: no library here. Make one with `epimine add PATH`, "
                    "or name another with --library."
                )
            try:
                self.folder.mkdir(parents=True, exist_ok=True)
                upgrade.create(path)
            except OSError as error:
                raise InputError(f"{self.folder}: cannot make a library here ({error.strerror}).") from error
        self.database = Database(path)
        try:
            upgrade.bring_up_to_date(self.database)
        except BaseException:
            self.close()
            raise

    @property
    def settings(self) -> Settings:
        with self.database.read() as connection:
            return read_settings(connection)

    @property
    def catalogue(self) -> Catalogue:
        """The shipped parameters, and the user's own."""
        return load_catalogue(self.settings.parameters)

    def close(self) -> None:
        self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
