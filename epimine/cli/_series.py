"""What the commands that read case series share."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from epimine.errors import InputError, NotFoundError
from epimine.library import FILE_NAME, Library
from epimine.series import Reading, Region, Series, files_at, read_populations, read_series, stored
from epimine.series.options import pairs
from epimine.series.populations import population_number, population_tables
from epimine.validation import validate

Command = TypeVar("Command", bound=Callable[..., Any])

population_option = click.option(
    "--population",
    multiple=True,
    metavar="N_OR_FILE",
    help="A number, or a file with region and population. Repeat it for several files.",
)
region_option = click.option(
    "--region", "regions", multiple=True, metavar="NAME", help="Only this region or parent. Repeatable."
)
level_option = click.option(
    "--level", type=click.Choice(["regions", "parents", "total"]), help="Sum the regions to this level."
)


def reading_options(command: Command) -> Command:
    for option in (
        click.option("--quantity", metavar="NAME", help="What a file with a column for each day holds."),
        click.option("--start", metavar="DATE", help="The date of day 1, in a file that numbers its days."),
        click.option("--date-order", type=click.Choice(["dmy", "mdy"]), help="Day first, or month first."),
        click.option(
            "--counts", multiple=True, metavar="NAME=KIND", help="Such as cases=daily or cumulative."
        ),
        click.option(
            "--column", "columns", multiple=True, metavar="ROLE=HEADER", help="Such as cases=Positives."
        ),
    ):
        command = option(command)
    return command


def reading_of(asked: dict[str, Any]) -> Reading:
    named = {"columns": pairs(asked["columns"], "--column"), "counts": pairs(asked["counts"], "--counts")}
    return validate(Reading, {name: value for name, value in (asked | named).items() if value})


def population_of(texts: Sequence[str]) -> stored.Population:
    number = population_number(texts[0]) if len(texts) == 1 else None
    return number or population_tables(files_at(texts)) or None


def library_at(folder: Path) -> Library | None:
    return Library(folder) if (folder.expanduser() / FILE_NAME).exists() else None


def open_series(
    library: Library | None, sources: Sequence[str], population: Sequence[str], reading: Reading
) -> tuple[Series, Sequence[Region] | int | None, str | None]:
    """From paths, or else by its name in the library: the series, its populations, and that name."""
    people = population_of(population)
    given = people if isinstance(people, int | None) else read_populations(people)
    names = [entry.name for entry in stored.list_series(library)] if library else []
    # A stored name goes before a folder that happens to be called the same.
    if library and len(sources) == 1 and sources[0] in names and not _is(Path.is_file, sources[0]):
        if reading != Reading():
            raise InputError(
                "A stored series is read as it was added. To change that, add it with --replace."
            )
        found = stored.load_series(library, sources[0])
        return found.series, given or found.populations, sources[0]
    if len(sources) == 1 and not _is(Path.exists, sources[0]):
        raise NotFoundError(f"{sources[0]}: neither a file, a folder nor the name of a stored series.")
    return read_series(files_at(sources), reading), given, None


def _is(test: Callable[[Path], bool], path: str) -> bool:
    try:
        return test(Path(path))
    except OSError:
        return False
