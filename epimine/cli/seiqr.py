"""`seiqr windows`, `seiqr relax` and `seiqr regress`."""

from dataclasses import asdict, astuple, fields
from pathlib import Path
from typing import Any

import click

from epimine.cli import _fitting
from epimine.cli._terminal import json_option, read_bytes
from epimine.forecasting.regression import rates as steps
from epimine.forecasting.regression.associations import Design, associate
from epimine.forecasting.regression.factors import read_factors
from epimine.series import File
from models.regression import Effect


@click.group()
def seiqr() -> None:
    """SEIQR's three steps: rates by region, the most relaxed rates, and regional factors."""


@seiqr.command()
@_fitting.series_options
@json_option
@click.pass_obj
def windows(folder: Path, /, as_json: bool, **asked: Any) -> None:
    """Fit each region in windows of 15 days."""
    with _fitting.request_of(folder, asked) as request:
        rates = steps.fit_windows(request)
    _fitting.show(rates, rates.notes, steps.windows_table(rates), as_json)


@seiqr.command()
@_fitting.series_options
@click.option("--of", type=click.Choice(["deaths", "cases"]), help="What is limited; deaths by default.")
@click.option("--percent", type=float, metavar="X", help="The limit, in percent of the population.")
@click.option("--horizon", type=int, metavar="DAYS", help="90 by default.")
@json_option
@click.pass_obj
def relax(folder: Path, /, as_json: bool, **asked: Any) -> None:
    """Find the largest λ and c that keep deaths or cases under a limit."""
    limit = _fitting.chosen(steps.Limit, asked)
    with _fitting.request_of(folder, asked) as request:
        rates = steps.fit_windows(request)
    found = [steps.relax(last, limit) for last in {one.region: one for one in rates.windows}.values()]
    table = [one.name for one in fields(steps.Relaxed)][:-1], [list(astuple(one)[:-1]) for one in found]
    _fitting.show(
        {"limit": limit.model_dump(), "regions": found, "notes": rates.notes}, rates.notes, table, as_json
    )


@seiqr.command()
@_fitting.series_options
@click.option("--factors", type=click.Path(path_type=Path), required=True, metavar="FILE", help="By region.")
@click.option("--rate", type=click.Choice(["lambda", "c", "mu", "omega", "rt"]), help="lambda by default.")
@click.option("--criterion", type=click.Choice(["aic", "bic", "none"]), help="bic by default.")
@click.option("--degree", type=int, metavar="N", help="The highest power; 2 by default.")
@click.option("--interactions/--no-interactions", default=True, help="Offer products of two factors.")
@click.option("--logs/--no-logs", default=True, help="Take logarithms of the rate and of skewed factors.")
@click.option("--test-share", type=float, metavar="SHARE", help="Of the regions; 0.25 by default.")
@json_option
@click.pass_obj
def regress(folder: Path, /, factors: Path, as_json: bool, **asked: Any) -> None:
    """Regress the fitted rates on regional factors."""
    design = _fitting.chosen(Design, asked)
    with _fitting.request_of(folder, asked) as request:
        read = read_factors(File(factors.name, read_bytes(factors)), request.series.regions)
        rates = steps.fit_windows(request)
    found = associate(rates, read, design, request.seed)
    model = found.model
    notes = [*rates.notes, *found.notes]
    notes += [
        f"Left out: {one.factor}, {'collinear with ' + ', '.join(one.others) if one.others else 'constant'}."
        for one in model.collinear
    ]
    notes.append(
        "; ".join(f"{name} {value:.3g}" for name, value in model.diagnostics.items() if value is not None)
    )
    notes.append(
        f"Root mean square error: {model.train_error:.3g} in training, {model.test_error:.3g} in the test."
    )
    rows: list[list[object]] = [
        [one.term, *(float(f"{x:.4g}") for x in astuple(one)[1:])] for one in model.effects
    ]
    table = [one.name for one in fields(Effect)], rows
    _fitting.show(
        asdict(found) | {"notes": [*rates.notes, *found.notes]}, [*notes, found.verdict], table, as_json
    )
