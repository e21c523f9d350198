"""`freeze`."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from epimine.cli._pooling import given, pooling_options
from epimine.cli._terminal import json_option, plain, print_json
from epimine.export import Sampling, frozen
from epimine.library import Library
from epimine.output import quantity_text
from epimine.review.deciding import local_name


@click.command()
@click.argument("name", required=False)
@pooling_options("parameter", "denominator", "frozen")
@click.option("--list", "listing", is_flag=True, help="List the frozen sets.")
@click.option("--changes", is_flag=True, help="Show what has changed since NAME was frozen.")
@json_option
@click.pass_obj
def freeze(
    folder: Path, /, name: str | None, listing: bool, changes: bool, as_json: bool, **asked: Any
) -> None:
    """Keep today's pools and all their exports under NAME, byte for byte."""
    if listing == (name is not None) or (listing and changes):
        raise click.UsageError("Give NAME, NAME --changes, or --list.")
    data: object
    with Library(folder) as library:
        if name is None:
            sets = frozen.list_sets(library)
            data, lines = [asdict(one) for one in sets], [*map(_described, sets)] or ["No set is frozen yet."]
        elif changes:
            found = frozen.changes_since(library, name)
            data = [asdict(change) for change in found]
            lines = [line for change in found for line in _changed(change)] or ["Nothing has changed."]
        else:
            made = frozen.freeze(library, name, given(Sampling, asked), local_name())
            data, lines = asdict(made), [_described(made)]
    if as_json:
        print_json(data)
    else:
        click.echo(plain("\n".join(lines)))


def _described(one: frozen.FrozenSet) -> str:
    status = "includes unreviewed" if one.options["include_unreviewed"] else "confirmed only"
    pools = f"{len(one.studies)} pools of {one.options['disease']}"
    return f"{one.name}: {pools}, {status}; frozen {one.at} by {one.by}"


def _changed(change: frozen.Change) -> list[str]:
    then, now = (
        f"{quantity_text(side.estimate, None, change.unit)} from {side.studies} "
        + ("study" if side.studies == 1 else "studies")
        if side.studies
        else "no studies"
        for side in (change.then, change.now)
    )
    return [
        f"{change.title}: was {then}, now {now}",
        *(f"  {d.what} ({d.evidence.paper.name})" for d in change.differences),
    ]
