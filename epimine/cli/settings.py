"""`settings`."""

import json
from pathlib import Path

import click

from epimine.cli._terminal import json_option, print_json
from epimine.library import Library
from epimine.settings import Settings, change_settings

# These follow from other commands, which also rebuild what depends on them.
_READ_ONLY = ("demo", "parameters")


@click.command()
@click.argument(
    "name", required=False, type=click.Choice([n for n in Settings.model_fields if n not in _READ_ONLY])
)
@click.argument("value", required=False)
@json_option
@click.pass_obj
def settings(folder: Path, name: str | None, value: str | None, as_json: bool) -> None:
    """Show the library's settings, or set NAME to VALUE. Separate a list's items with commas."""
    with Library(folder) as library:
        if name and value is not None:
            is_list = isinstance(Settings.model_fields[name].default, tuple)
            with library.database.write() as connection:
                change_settings(connection, {name: value.replace(",", " ").split() if is_list else value})
        shown = library.settings.model_dump(include={name} if name else None)
    if as_json:
        print_json(shown)
        return
    for key, current in shown.items():
        click.echo(f"{key} = {json.dumps(current)}\n    {Settings.model_fields[key].description}")
