"""`backup`."""

from dataclasses import asdict
from pathlib import Path

import click

from epimine.backup import back_up
from epimine.cli._terminal import json_option, print_json
from epimine.library import Library


@click.command()
@click.argument("file", type=click.Path(path_type=Path), default=".")
@click.option("--force", is_flag=True, help="Replace FILE if it exists.")
@json_option
@click.pass_obj
def backup(folder: Path, file: Path, force: bool, as_json: bool) -> None:
    """Copy the library to one FILE, even while it is in use.

    Given a folder, or nothing, it writes a file there that is named by the time.
    """
    with Library(folder) as library:
        made = back_up(library, file, overwrite=force)
    if as_json:
        print_json(asdict(made))
    else:
        click.echo(f"Wrote {made.file} (papers: {made.papers:,}; decisions: {made.decisions:,}).")
