"""`simulate`."""

import json
from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path

import click

from epimine.cli._terminal import json_option, print_json, read_text
from epimine.errors import InputError
from epimine.library import FILE_NAME, Library
from epimine.simulation import running
from epimine.simulation.scenario import Scenario
from epimine.validation import validate


@click.command()
@click.argument("path", metavar="SCENARIO.json", type=click.Path(path_type=Path))
@json_option
@click.pass_obj
def simulate(folder: Path, path: Path, as_json: bool) -> None:
    """Run SEIR-HCD. Inputs that the scenario leaves out come from the library."""
    text = read_text(path)
    try:
        scenario = validate(Scenario, json.loads(text))
    except (json.JSONDecodeError, InputError) as error:
        raise InputError(f"{path}: {error}") from error
    with Library(folder) if (folder / FILE_NAME).exists() else nullcontext() as library:
        result = running.simulate(scenario, library)
    if as_json:
        print_json(asdict(result))
        return
    for name, value in result.parameters.items():
        click.echo(f"{name:<7}{value:>7.3g}  ({result.sources[name]})")
    click.echo(
        f"Deaths: {result.median['D'][-1]:,.0f}. Peak in intensive care: {max(result.median['C']):,.0f}."
    )
