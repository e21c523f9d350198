"""`series`."""

from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from epimine.cli import _series
from epimine.cli._terminal import json_option, plain, print_json, warn
from epimine.library import Library
from epimine.output import csv_text
from epimine.review.deciding import local_name
from epimine.series import Level, files_at, listing, refreshing, stored
from epimine.series.wording import some_of


@click.group()
def series() -> None:
    """Keep case series in the library, and look at them."""


@series.command()
@click.argument("name")
@click.argument("sources", nargs=-1, required=True, metavar="PATH_OR_URL...")
@_series.population_option
@_series.reading_options
@click.option("--url", "urls", multiple=True, metavar="URL", help="Where `update` gets each file again.")
@click.option("--replace", is_flag=True, help="Replace a series of that name.")
@json_option
@click.pass_obj
def add(
    folder: Path,
    /,
    name: str,
    sources: tuple[str, ...],
    population: tuple[str, ...],
    urls: tuple[str, ...],
    replace: bool,
    as_json: bool,
    **asked: Any,
) -> None:
    """Store files, a folder or downloads as one series called NAME."""
    reading, people = _series.reading_of(asked), _series.population_of(population)
    files = refreshing.with_addresses(
        files_at(s for s in sources if not refreshing.is_address(s)), list(urls)
    )
    files += [refreshing.download(source) for source in sources if refreshing.is_address(source)]
    with Library(folder, create=True) as library:
        entry = stored.add_series(
            library, name, stored.Source(files, reading, people), local_name(), overwrite=replace
        )
    for note in entry.summary.notes:
        warn(note)
    if entry.summary.unmatched:
        warn(f"No population for {some_of(entry.summary.unmatched, 60)}.")
    if as_json:
        print_json(asdict(entry))
    else:
        click.echo(plain(_described(entry)))


@series.command("list")
@json_option
@click.pass_obj
def list_(folder: Path, as_json: bool) -> None:
    """List the stored series."""
    with Library(folder) as library:
        entries = stored.list_series(library)
    if as_json:
        print_json({"series": [asdict(entry) for entry in entries]})
    else:
        click.echo(
            plain("\n".join(map(_described, entries))) or "No series yet. `epimine series add` stores one."
        )


@series.command()
@click.argument("sources", nargs=-1, required=True, metavar="SERIES...")
@_series.region_option
@_series.level_option
@_series.reading_options
@json_option
@click.pass_obj
def show(
    folder: Path,
    /,
    sources: tuple[str, ...],
    regions: tuple[str, ...],
    level: Level | None,
    as_json: bool,
    **asked: Any,
) -> None:
    """Write a stored series, or one read from paths, as CSV with a row for each region and day."""
    with _series.library_at(folder) or nullcontext() as library:
        found = _series.open_series(library, sources, (), _series.reading_of(asked))[0]
    found = found.places(regions) if regions else found.at_level(level or "regions")
    header = listing.header(found)
    for note in found.notes:
        warn(note)
    if as_json:
        print_json({"rows": [dict(zip(header, row, strict=True)) for row in listing.rows(found)]})
    else:
        click.echo(plain(csv_text(header, listing.rows(found))), nl=False)


@series.command()
@click.argument("name")
@click.pass_obj
def remove(folder: Path, name: str) -> None:
    """Remove a series, with its populations and the results kept with it."""
    with Library(folder) as library:
        stored.remove_series(library, name)
    click.echo(f"Removed {name}.")


def _described(entry: stored.Entry) -> str:
    one = entry.summary
    line = f"{entry.name}: {one.start} to {one.end}, regions: {one.regions:,}; {', '.join(one.quantities)}"
    return f"{line} ({one.publisher})" + (f"\n  Last refresh failed: {entry.error}" if entry.error else "")
