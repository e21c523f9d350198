"""What the commands that build on a fit share."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import click
import orjson

from corpus.dates import parse_date
from epimine.cli import _series
from epimine.cli._terminal import plain, warn
from epimine.forecasting import Question, Request, prepare
from epimine.output import csv_text
from epimine.series.options import Reading, pairs
from epimine.validation import Model, validate


def series_options(command: _series.Command) -> _series.Command:
    for option in (
        _series.reading_options,
        click.option(
            "--option", "options", multiple=True, metavar="NAME=VALUE", help="A setting of the fit."
        ),
        click.option("--seed", type=int, default=0, show_default=True, metavar="N"),
        _series.level_option,
        _series.region_option,
        click.option(
            "--cutoff", metavar="DATE", help="The last day that is read. By default, the last with outcomes."
        ),
        _series.population_option,
        click.argument("sources", nargs=-1, required=True, metavar="SERIES..."),
    ):
        command = option(command)
    return command


@contextmanager
def request_of(folder: Path, asked: dict[str, Any]) -> Iterator[Request]:
    given = {name: asked[name] for name in Question.model_fields if name in asked}
    given |= {
        "cutoff": asked["cutoff"] and parse_date(asked["cutoff"]),
        "options": pairs(asked["options"], "--option"),
    }
    with _series.library_at(folder) or nullcontext() as library:
        reading = _series.reading_of({k: v for k, v in asked.items() if k in Reading.model_fields})
        series, populations, _ = _series.open_series(library, asked["sources"], asked["population"], reading)
        request, notes = prepare(series, populations, validate(Question, given), library)
        for note in notes:
            warn(note)
        yield request


def chosen(model: type[Model], asked: dict[str, Any], **more: object) -> Model:
    """From the options that were given; the model has the defaults."""
    given = {name: value for name, value in (asked | more).items() if name in model.model_fields}
    return validate(model, {name: value for name, value in given.items() if value not in (None, ())})


def show(
    record: object, notes: Sequence[str], table: tuple[list[str], list[list[object]]], as_json: bool
) -> None:
    for note in notes:
        warn(note)
    click.echo(orjson.dumps(record).decode() if as_json else plain(csv_text(*table)), nl=as_json)
