"""`forecast`."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import click

from corpus.dates import parse_date
from epimine.cli import _series
from epimine.cli._terminal import json_option, plain, print_json, progress_bars, warn
from epimine.forecasting import MODULES, Question, run_forecast
from epimine.output import csv_text
from epimine.progress import quiet
from epimine.series.options import pairs
from epimine.validation import validate


@click.command()
@click.argument("sources", nargs=-1, required=True, metavar="SERIES...")
@click.option("--model", type=click.Choice(list(MODULES)), default="seirhcd", show_default=True)
@_series.population_option
@click.option(
    "--cutoff", metavar="DATE", help="The last day that is read. By default, the last with outcomes."
)
@click.option("--days", type=int, default=14, show_default=True, metavar="N", help="How far to forecast.")
@_series.region_option
@_series.level_option
@click.option("--seed", type=int, default=0, show_default=True, metavar="N")
@click.option("--option", "options", multiple=True, metavar="NAME=VALUE", help="A setting of the model.")
@_series.reading_options
@json_option
@click.pass_obj
def forecast(
    folder: Path, /, sources: tuple[str, ...], population: tuple[str, ...], as_json: bool, **asked: Any
) -> None:
    """Forecast a case series: files, a folder, or the name of a stored one."""
    given = {name: asked.pop(name) for name in Question.model_fields}
    given["cutoff"] = given["cutoff"] and parse_date(given["cutoff"])
    question = validate(Question, given | {"options": pairs(given["options"], "--option")})
    with _series.library_at(folder) or nullcontext() as library:
        series, populations, name = _series.open_series(
            library, sources, population, _series.reading_of(asked)
        )
        with progress_bars() if sys.stderr.isatty() else nullcontext(quiet) as progress:
            made = run_forecast(series, populations, question, library, progress, name)
    for note in (*made.notes, *([made.back_test.verdict] if made.back_test else [])):
        warn(note)
    if as_json:
        print_json(made.as_json())
    else:
        rows = (
            [r.region, r.date, r.quantity, *(round(x, 2) for x in (r.value, r.lower, r.upper))]
            for r in made.rows
        )
        click.echo(plain(csv_text(["region", "date", "quantity", "value", "lower", "upper"], rows)), nl=False)
