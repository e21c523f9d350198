"""Series kept in the library under a name, with their populations and whatever was made from them."""

import hashlib
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from functools import lru_cache

from epimine.errors import InputError, NotFoundError
from epimine.library import Library
from epimine.series.options import File, Reading
from epimine.series.populations import populate, read_populations
from epimine.series.quantities import QUANTITIES
from epimine.series.reading import read_series
from epimine.series.records import Region, Series
from store import series as store
from store.database import Connection

Population = Sequence[File] | int | None
"""Population files, or one number for the total."""


@dataclass(frozen=True, slots=True)
class Summary:
    publisher: str
    regions: int
    start: str
    end: str
    quantities: list[str]
    files: list[str]
    urls: list[str]
    population_files: list[str]
    populated: int
    """How many regions have a population."""
    unmatched: list[str]
    notes: list[str]


@dataclass(frozen=True, slots=True)
class Entry:
    name: str
    at: str
    by: str
    version: str
    """Changes with the files, the way they are read and the populations, and with nothing else."""
    population: int | None
    summary: Summary
    error: str
    """Why the last refresh failed."""


@dataclass(frozen=True)
class Stored:
    entry: Entry
    series: Series
    populations: tuple[Region, ...] | int | None
    """For `populate`."""


@dataclass(frozen=True)
class Source:
    files: Sequence[File]
    reading: Reading
    population: Population


@dataclass(frozen=True, slots=True)
class Attachment:
    content: bytes
    at: str
    version: str
    stale: bool
    """Whether the series has changed since this was attached."""


def add_series(library: Library, name: str, source: Source, by: str, *, overwrite: bool = False) -> Entry:
    """Overwriting keeps the attachments, which become stale."""
    if not re.fullmatch(r"[^\W_][\w .,()'+-]{0,79}", name) or name != name.strip():
        raise InputError(
            f"name: {name[:80]!r} must start with a letter or digit, and have at most 80 letters, digits, "
            "spaces and . , ( ) ' + - _"
        )
    row, files = _prepared(name, source, by)
    with library.database.write() as connection:
        if not overwrite and store.find(connection, name):
            raise InputError(f"There is already a series named {name!r}. Choose another name, or replace it.")
        store.save(connection, row, files)
    return _entry(row)


def change_series(library: Library, entry: Entry, source: Source, by: str) -> Entry:
    """Refused if someone else has changed or removed the series since `entry` was read."""
    row, files = _prepared(entry.name, source, by)
    with library.database.write() as connection:
        if _row(connection, entry.name).version != entry.version:
            raise InputError(f"{entry.name!r} was changed meanwhile. Try again.")
        store.save(connection, row, files)
    return _entry(row)


def set_population(library: Library, name: str, population: Population, by: str) -> Entry:
    entry, source = source_of(library, name)
    return change_series(library, entry, replace(source, population=population), by)


def _prepared(
    name: str, source: Source, by: str
) -> tuple[store.SeriesRow, list[tuple[str, str, str, bytes]]]:
    series = read_series(source.files, source.reading)
    # A shape is judged once, so that neither a refresh nor a cut-off can turn a column's meaning.
    reports, settled = series.observations.reports, series.observations.settled
    judged = {quantity: settled[quantity].kind for quantity in reports if reports[quantity].kind == "either"}
    reading = source.reading.model_dump(mode="json")
    reading["counts"] |= judged
    number = source.population if isinstance(source.population, int) else None
    tables = [] if isinstance(source.population, int) else list(source.population or ())
    populated = populate(series, number or read_populations(tables))
    if tables and not populated.series.regions:
        raise InputError(
            f"{tables[0].name}: none of its rows is a region of the series, such as {series.names[0]}."
        )
    summary = Summary(
        series.publisher,
        len(series.regions),
        series.start.isoformat(),
        series.end.isoformat(),
        [q for q in QUANTITIES if q in series.observations.tracks],
        [file.name for file in source.files],
        [file.url for file in source.files if file.url],
        [file.name for file in tables],
        len(populated.series.regions),
        list(populated.unmatched) if populated.series.regions else [],
        list(series.notes),
    )
    files = [("optional" if file.optional else "series", file) for file in source.files]
    files += [("population", file) for file in tables]
    parts = [(holds, file.name, hashlib.sha256(file.content).digest()) for holds, file in files]
    version = hashlib.sha256(repr((parts, reading, number)).encode()).hexdigest()[:32]
    row = store.SeriesRow(name, _now(), by, version, reading, number, asdict(summary), "")
    return row, [(holds, file.name, file.url, store.pack(file.content)) for holds, file in files]


def list_series(library: Library) -> list[Entry]:
    with library.database.read() as connection:
        return [_entry(row) for row in store.list_series(connection)]


def find_series(library: Library, name: str) -> Entry:
    with library.database.read() as connection:
        return _entry(_row(connection, name))


def source_of(library: Library, name: str) -> tuple[Entry, Source]:
    with library.database.read() as connection:
        row = _row(connection, name)
        return _entry(row), _source(connection, row)


def _source(connection: Connection, row: store.SeriesRow) -> Source:
    def files(holds: str) -> list[File]:
        return [File(*one, holds == "optional") for one in store.load_files(connection, row.name, holds)]

    reading = Reading.model_validate(row.reading)
    return Source(files("series") + files("optional"), reading, row.population or files("population"))


@lru_cache(maxsize=4)
def _slot(version: str) -> list[tuple[Series, tuple[Region, ...] | int | None]]:
    """Holds what was read from those very bytes, once it has been."""
    return []


def load_series(library: Library, name: str) -> Stored:
    with library.database.read() as connection:
        row = _row(connection, name)
        slot = _slot(row.version)
        source = None if slot else _source(connection, row)
    if source:
        people = source.population
        populations = people if isinstance(people, int) else read_populations(people or ()) or None
        slot.append((read_series(source.files, source.reading), populations))
    return Stored(_entry(row), *slot[0])


def remove_series(library: Library, name: str) -> None:
    """With its files and attachments."""
    with library.database.write() as connection:
        store.remove(connection, _row(connection, name).name)


def note_failure(library: Library, name: str, error: str) -> None:
    with library.database.write() as connection, suppress(NotFoundError):
        store.set_error(connection, _row(connection, name).name, error)


def attach(library: Library, name: str, key: str, content: bytes, version: str | None = None) -> None:
    """Keep bytes with a series. `version` is that of the series they were made from, if not today's."""
    packed = store.pack(content)
    with library.database.write() as connection:
        row = _row(connection, name)
        store.attach(connection, name, key, _now(), version or row.version, packed)


def attachment(library: Library, name: str, key: str) -> Attachment | None:
    with library.database.read() as connection:
        row, found = _row(connection, name), store.load_attachment(connection, name, key)
    return None if found is None else Attachment(*found, stale=found[2] != row.version)


def attachment_keys(library: Library, name: str) -> list[str]:
    with library.database.read() as connection:
        return store.attachment_keys(connection, _row(connection, name).name)


def detach(library: Library, name: str, key: str) -> None:
    with library.database.write() as connection:
        store.detach(connection, name, key)


def _row(connection: Connection, name: str) -> store.SeriesRow:
    row = store.find(connection, name)
    if row is None:
        raise NotFoundError(f"The library has no series named {name[:80]!r}.")
    return row


def _entry(row: store.SeriesRow) -> Entry:
    return Entry(row.name, row.at, row.by, row.version, row.population, Summary(**row.summary), row.error)


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
