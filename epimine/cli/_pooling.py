"""The options that `pool`, `export` and `freeze` share."""

from collections.abc import Callable
from typing import Any, TypeVar, get_args

import click

from epimine.export import Request
from epimine.pooling.records import Denominator
from epimine.validation import Model, validate
from extractor.pooling.families import Family
from extractor.pooling.medians import Conversion

Command = TypeVar("Command", bound=Callable[..., Any])

_OPTIONS: dict[str, dict[str, Any]] = {
    "include_unreviewed": {"is_flag": True},
    "parameter": {"metavar": "ID"},
    "disease": {"metavar": "NAME"},
    "denominator": {"type": click.Choice(get_args(Denominator))},
    "family": {"type": click.Choice(get_args(Family))},
    "conversion": {"type": click.Choice(get_args(Conversion))},
    "frozen": {"metavar": "NAME"},
    "seed": {"type": int, "metavar": "N"},
    "draws": {"type": int, "metavar": "N"},
}


def pooling_options(*without: str) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for name, settings in reversed(_OPTIONS.items()):
            if name not in without:
                text = Request.model_fields[name].description
                command = click.option(f"--{name.replace('_', '-')}", help=text, **settings)(command)
        return command

    return decorate


def given(model: type[Model], options: dict[str, Any]) -> Model:
    return validate(model, {name: value for name, value in options.items() if value is not None})
