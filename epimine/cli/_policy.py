"""What `prescribe` and `policy` share."""

import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

import click

from corpus.dates import parse_date
from epimine.cli._terminal import progress_bars, read_bytes
from epimine.forecasting.policy import trained
from epimine.forecasting.policy.learning import PREDICTORS
from epimine.library import Library
from epimine.progress import Progress, quiet
from epimine.series import File, Region, Series
from epimine.validation import validate

sources_argument = click.argument("sources", nargs=-1, required=True, metavar="SERIES...")
cutoff_option = click.option("--cutoff", metavar="DATE", help="The last day that is read.")
predictor_option = click.option(
    "--predictor", type=click.Choice(list(PREDICTORS)), default="boosting", show_default=True
)


def file_at(path: Path) -> File:
    return File(path.name, read_bytes(path))


def training_of(cutoff: str | None, predictor: str) -> trained.Training:
    return validate(trained.Training, {"cutoff": cutoff and parse_date(cutoff), "predictor": predictor})


def shown_progress() -> AbstractContextManager[Progress]:
    return progress_bars() if sys.stderr.isatty() else nullcontext(quiet)


def predictor_for(
    library: Library | None,
    stored_as: str | None,
    series: Series,
    populations: Sequence[Region] | int | None,
    asked: trained.Training,
    progress: Progress,
) -> trained.Trained:
    """That of a stored series is trained once and kept."""
    if library and stored_as:
        return trained.load_or_train(library, stored_as, asked, progress)
    return trained.train(series, populations, asked, progress)
