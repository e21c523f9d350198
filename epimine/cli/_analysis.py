"""The options of the commands that analyse papers."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from epimine.cli._terminal import (
    parameters_option,
    read_text,
)
from epimine.settings import Settings
from extractor.catalogue import load_catalogue

Command = TypeVar("Command", bound=Callable[..., Any])


def analysis_options(command: Command) -> Command:
    for name in ("topic_keywords", "topics", "clusters"):
        flag, description = f"--{name.replace('_', '-')}", Settings.model_fields[name].description
        command = click.option(flag, type=click.IntRange(min=0), metavar="N", help=description)(command)
    workers = click.option(
        "--workers",
        type=click.IntRange(1, 256),
        metavar="N",
        help="Processes to use.  [default: one per core]",
    )
    scheduler = click.option(
        "--scheduler", metavar="ADDRESS", help="Do the per-paper work on this Dask cluster instead."
    )
    return parameters_option(workers(scheduler(command)))


def given_settings(parameters: Path | None, **numbers: int | None) -> dict[str, Any]:
    settings: dict[str, Any] = {name: value for name, value in numbers.items() if value is not None}
    if parameters:
        settings["parameters"] = read_text(parameters)
        load_catalogue(settings["parameters"], str(parameters))
    return settings
