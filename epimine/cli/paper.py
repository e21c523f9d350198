"""`paper`."""

from dataclasses import asdict
from pathlib import Path

import click

from epimine import upkeep
from epimine.cli._terminal import json_option, plain, print_json
from epimine.library import Library

_undo = click.option("--undo", is_flag=True, help="Take it back.")


@click.group()
def paper() -> None:
    """Show, merge, link, retract and remove papers. Name each by its id or DOI."""


def _show(found: upkeep.Provenance) -> None:
    lines = [f"{found.paper.id}: {found.paper.name}" + " [Retracted]" * found.paper.retracted]
    for one in found.records:
        how = (f", merged by {one.matched}" if one.matched else "") + ", its text is shown" * one.shown
        lines.append(f"  record {one.record}: {one.title} ({one.characters:,} characters{how})")
    lines += [f"  same study as {other.id}: {other.name}" for other in found.versions]
    click.echo(plain("\n".join(lines)))


@paper.command()
@click.argument("key", metavar="PAPER")
@json_option
@click.pass_obj
def show(folder: Path, key: str, as_json: bool) -> None:
    """A paper's source records and its other versions."""
    with Library(folder) as library:
        found = upkeep.provenance(library, key)
    if as_json:
        print_json(asdict(found))
    else:
        _show(found)


@paper.command()
@click.option("--limit", type=click.IntRange(0, 10**6), default=50, show_default=True)
@json_option
@click.pass_obj
def merges(folder: Path, limit: int, as_json: bool) -> None:
    """The papers that were made from several records."""
    with Library(folder) as library:
        total, page = upkeep.list_merges(library, limit, 0)
    if as_json:
        print_json({"total": total, "merges": [asdict(found) for found in page]})
        return
    for found in page:
        _show(found)
    click.echo(f"{len(page):,} of {total:,}.")


@paper.command()
@click.argument("key", metavar="PAPER")
@click.argument("other")
@click.pass_obj
def merge(folder: Path, key: str, other: str) -> None:
    """Make OTHER a record of PAPER."""
    with Library(folder) as library:
        _show(upkeep.merge(library, key, other))


@paper.command()
@click.argument("key", metavar="PAPER")
@click.argument("record", required=False)
@click.pass_obj
def unmerge(folder: Path, key: str, record: str | None) -> None:
    """Make a paper of its own of one RECORD, by default the latest."""
    with Library(folder) as library:
        _show(upkeep.unmerge(library, key, record))


@paper.command()
@click.argument("key", metavar="PAPER")
@click.argument("other")
@_undo
@click.pass_obj
def link(folder: Path, key: str, other: str, undo: bool) -> None:
    """Say that two papers report one study, such as a preprint and its article."""
    with Library(folder) as library:
        _show(upkeep.link(library, key, other, not undo))


@paper.command()
@click.argument("keys", metavar="PAPER...", nargs=-1, required=True)
@_undo
@click.pass_obj
def retract(folder: Path, keys: tuple[str, ...], undo: bool) -> None:
    """Mark papers as retracted, which takes them out of every pool."""
    with Library(folder) as library:
        upkeep.retract(library, keys, not undo)
    click.echo(f"Marked {len(keys)} as {'not ' if undo else ''}retracted.")


@paper.command()
@click.argument("keys", metavar="PAPER...", nargs=-1, required=True)
@click.pass_obj
def remove(folder: Path, keys: tuple[str, ...]) -> None:
    """Remove papers. Their decisions stay in the history."""
    with Library(folder) as library:
        upkeep.remove(library, keys)
    click.echo(f"Removed {len(keys)}.")
