"""`export`."""

import sys
from pathlib import Path
from typing import Any

import click

from epimine import export as exporting
from epimine.cli._pooling import given, pooling_options
from epimine.cli._terminal import plain, warn
from epimine.errors import InputError
from epimine.library import Library


@click.command()
@click.option(
    "--format",
    required=True,
    type=click.Choice(list(exporting.FORMATS), case_sensitive=False),
    help="What to write.",
)
@pooling_options()
@click.option(
    "--output", "-o", type=click.Path(path_type=Path), metavar="FILE", help="In place of standard output."
)
@click.pass_obj
def export(folder: Path, /, output: Path | None, **asked: Any) -> None:
    """Write the pools, their evidence or their sources."""
    request = given(exporting.Request, asked)
    to_file = output if output != Path("-") else None
    if request.format == "xlsx" and not to_file and sys.stdout.isatty():
        raise click.UsageError("A workbook cannot be shown in a terminal. Give --output FILE.xlsx.")
    with Library(folder) as library:
        if (
            to_file
            and to_file.resolve().is_relative_to(library.folder.resolve())
            and ".sqlite" in to_file.name
        ):
            raise InputError(f"{to_file}: that would overwrite the library. Name another file.")
        made = exporting.export(library, request)
    for note in made.notes:
        warn(note)
    if to_file is None:
        click.echo(plain(made.content.decode()) if sys.stdout.isatty() else made.content, nl=False)
        return
    try:
        to_file.write_bytes(made.content)
    except OSError as error:
        raise InputError(f"{to_file}: cannot be written ({error.strerror}).") from error
