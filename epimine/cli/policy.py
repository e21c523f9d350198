"""`policy train`, `policy predict` and `policy score`."""

from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from statistics import fmean
from typing import Any

import click

from epimine.cli import _policy, _series
from epimine.cli._terminal import json_option, plain, print_json, warn
from epimine.forecasting import Question, prepare
from epimine.forecasting.policy import evaluating, trained, xprize
from epimine.forecasting.policy.learning import CAUTION, PREDICTORS
from epimine.library import Library
from epimine.output import number_text
from epimine.series.wording import some_of


@click.group()
def policy() -> None:
    """Train the predictor of the measures' effects, and use it on XPRIZE files."""


@policy.command()
@click.argument("name")
@_policy.cutoff_option
@_policy.predictor_option
@json_option
@click.pass_obj
def train(folder: Path, name: str, cutoff: str | None, predictor: str, as_json: bool) -> None:
    """Train on a stored series, and keep the result in the library."""
    with Library(folder) as library, _policy.shown_progress() as progress:
        report = trained.train_and_keep(
            library, name, _policy.training_of(cutoff, predictor), progress
        ).report()
    if as_json:
        print_json(asdict(report) | {"cutoff": report.cutoff.isoformat()})
        return
    learned = f"{len(report.regions)} regions in {report.clusters} clusters, up to {report.cutoff}"
    click.echo(f"{PREDICTORS[report.predictor]}: {learned}.")
    if report.error is not None and report.persistence_error is not None:
        click.echo(f"On the last 30 days, held out: {_errors(report.error, report.persistence_error)}")


@policy.command()
@_policy.sources_argument
@click.option(
    "--plans", type=click.Path(path_type=Path), required=True, metavar="FILE", help="In XPRIZE's form."
)
@_series.population_option
@_policy.cutoff_option
@_policy.predictor_option
@_series.reading_options
@click.pass_obj
def predict(folder: Path, /, sources: tuple[str, ...], population: tuple[str, ...], **asked: Any) -> None:
    """Write the daily cases under a file of plans or prescriptions."""
    plans, cutoff, kind = (
        xprize.read_plans(_policy.file_at(asked.pop("plans"))),
        asked.pop("cutoff"),
        asked.pop("predictor"),
    )
    with _series.library_at(folder) or nullcontext() as library, _policy.shown_progress() as progress:
        series, people, name = _series.open_series(library, sources, population, _series.reading_of(asked))
        training = _policy.training_of(cutoff or str(evaluating.cutoff_before(plans, series)), kind)
        model = _policy.predictor_for(
            library, None if population else name, series, people, training, progress
        )
    curves, lacking = evaluating.predict_plans(model, plans)
    warn(CAUTION)
    if lacking:
        warn(f"Left out, for want of cases or a population: {some_of(lacking)}.")
    click.echo(plain(xprize.predictions_csv(model.cutoff, curves)), nl=False)


@policy.command()
@_policy.sources_argument
@click.option("--predictions", type=click.Path(path_type=Path), required=True, metavar="FILE")
@_series.population_option
@_series.reading_options
@json_option
@click.pass_obj
def score(
    folder: Path, /, sources: tuple[str, ...], population: tuple[str, ...], as_json: bool, **asked: Any
) -> None:
    """Give the XPRIZE error of a file of predictions."""
    predictions = xprize.read_predictions(_policy.file_at(asked.pop("predictions")))
    with _series.library_at(folder) or nullcontext() as library:
        series, people, _ = _series.open_series(library, sources, population, _series.reading_of(asked))
    scores = evaluating.score_predictions(prepare(series, people, Question())[0].series, predictions)
    error, unchanged = fmean(one.error for one in scores), fmean(one.persistence_error for one in scores)
    if as_json:
        print_json({"error": error, "persistence_error": unchanged, "regions": list(map(asdict, scores))})
    else:
        click.echo(f"{len(scores)} of {len(predictions)} regions: {_errors(error, unchanged)}")


def _errors(error: float, unchanged: float) -> str:
    return f"mean XPRIZE error {number_text(error)}, against {number_text(unchanged)} for no change."
