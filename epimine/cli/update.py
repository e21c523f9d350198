"""`update`."""

from dataclasses import asdict
from pathlib import Path

import click

from epimine import harvesting
from epimine.cli._harvesting import attended_progress, warn_of_records, workers_option
from epimine.cli._terminal import json_option, plain, print_json, warn
from epimine.library import Library

_MOST_SHOWN = 30


@click.command()
@click.option("--list", "listing", is_flag=True, help="Only list the saved queries.")
@click.option("--remove", type=int, metavar="N", help="Only remove that saved query. Its papers stay.")
@click.option(
    "--limit", type=click.IntRange(min=0), default=0, metavar="N", help="The most records for each query."
)
@workers_option
@json_option
@click.pass_obj
def update(
    folder: Path, listing: bool, remove: int | None, limit: int, workers: int | None, as_json: bool
) -> None:
    """Run the saved queries from where they stopped, look for retractions, and report what changed."""
    with Library(folder) as library:
        if remove is not None:
            harvesting.remove_query(library, remove)
        if listing or remove is not None:
            _list(harvesting.saved_queries(library), as_json)
            return
        with attended_progress() as progress:
            done = harvesting.update(library, limit=limit, workers=workers, progress=progress)
    if as_json:
        print_json(done.as_json())
    else:
        click.echo(plain("\n".join(_lines(done))))
    for harvest in done.queries:
        warn_of_records(harvest.report)
    for warning in done.warnings:
        warn(warning)
    for error in done.errors:
        warn(f"Error: {error}")
    if done.errors:
        raise click.exceptions.Exit(1)


def _list(queries: list[harvesting.Query], as_json: bool) -> None:
    if as_json:
        print_json({"queries": [asdict(query) for query in queries]})
        return
    for query in queries:
        line = f"{query.id:>3}  {query.label} (profile {query.profile.name}): {harvesting.standing(query)}"
        click.echo(plain(line + (f"\n     Last run failed: {query.error}" if query.error else "")))
    if not queries:
        click.echo("No saved queries. `epimine fetch` saves one.")


def _lines(done: harvesting.Update) -> list[str]:
    lines = [f"{one.label}: {'failed after ' if one.error else ''}{one.summary}" for one in done.queries]
    lines += [f"Series {one.name}: {one.summary}" for one in done.series]
    lines = lines or ["No saved queries. `epimine fetch` saves one."]
    changes = done.changes
    for heading, items in (
        ("Retracted", [f"{paper.title} ({paper.id})" for paper in changes.retracted]),
        ("New estimates", [f"{one.text}, in {one.title[:70]} ({one.paper})" for one in changes.estimates]),
        ("Pools that moved", [move.text for move in changes.pools]),
    ):
        if items:
            lines += ["", heading, *(f"  {item}" for item in items[:_MOST_SHOWN])]
        if len(items) > _MOST_SHOWN:
            lines.append(f"  …and {len(items) - _MOST_SHOWN:,} more.")
    return [*lines, "", done.summary]
