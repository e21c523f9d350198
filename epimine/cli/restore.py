"""`restore`."""

from dataclasses import asdict
from pathlib import Path

import click

from epimine import backup
from epimine.cli._terminal import json_option, print_json


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@json_option
@click.pass_obj
def restore(folder: Path, file: Path, as_json: bool) -> None:
    """Replace the library with the backup in FILE, and keep a copy of what was there."""
    done = backup.restore(folder, file)
    if as_json:
        print_json(asdict(done))
        return
    click.echo(f"Restored {folder} (papers: {done.papers:,}; decisions: {done.decisions:,}).")
    if done.was_damaged:
        click.echo(f"The damaged library is kept as {done.safety_copy}.")
    elif done.safety_copy:
        click.echo(f"What it replaced is kept as {done.safety_copy}. Restore that file to go back.")
    if done.kept_accounts:
        click.echo("Accounts, passwords and tokens are unchanged.")
