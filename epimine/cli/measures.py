"""`measures`."""

from pathlib import Path
from typing import Any

import click

from epimine.cli import _fitting
from epimine.cli._terminal import json_option, warn
from epimine.forecasting.contacts.table import MEASURES, Plan
from epimine.series import files_at
from epimine.series.options import pairs


@click.command()
@_fitting.series_options
@click.option(
    "--model", type=click.Choice(["seirhcd", "stochastic"]), default="stochastic", show_default=True
)
@click.option("--hospital-beds", type=float, metavar="N", help="The limit on wards.")
@click.option("--icu-beds", type=float, metavar="N", help="The limit in intensive care.")
@click.option(
    "--from-day", type=int, metavar="N", help="When measures begin; 1 is the day after the cut-off."
)
@click.option("--duration", type=int, metavar="DAYS", help="By default the measures stay.")
@click.option("--horizon", type=int, metavar="DAYS", help="How far to look; 120 by default.")
@click.option("--confidence", type=float, metavar="SHARE", help="Of runs within the limits; 0.9 by default.")
@click.option("--compliance", type=float, metavar="SHARE", help="0.9 by default.")
@click.option("--distancing-age", type=float, metavar="YEARS", help="Distancing applies from this age.")
@click.option("--reach", type=float, metavar="SHARE", help="Of isolation and quarantine; 1 by default.")
@click.option(
    "--measure", "measures", type=click.Choice(list(MEASURES)), multiple=True, help="Combine only these."
)
@click.option("--burden", multiple=True, metavar="MEASURE=N", help="Your own weight for a measure.")
@click.option("--contacts", multiple=True, metavar="PATH", help="A table, or matrices and ages. Repeatable.")
@json_option
@click.pass_obj
def measures(folder: Path, /, as_json: bool, **asked: Any) -> None:
    """Fit a series, and rank the measures that keep hospitals within their limits."""
    from epimine.forecasting.contacts.importing import read_contacts
    from epimine.forecasting.contacts.ranking import rank_measures, ranking_table

    contacts = None
    if asked["contacts"]:
        imported = read_contacts(files_at(_with_subfolders(asked["contacts"])))
        contacts = imported.contacts
        for note in imported.notes:
            warn(note)
    burdens = pairs(asked["burden"], "--burden")
    plan = _fitting.chosen(Plan, asked, start=asked["from_day"], burdens=burdens, contacts=contacts)
    with _fitting.request_of(folder, asked) as request:
        ranking = rank_measures(request, plan)
    _fitting.show(ranking, ranking.notes, ranking_table(ranking), as_json)


def _with_subfolders(paths: tuple[str, ...]) -> list[Path]:
    """Published sets keep a country's ages in its folder, and its matrices one level down."""
    return [
        one
        for path in map(Path, paths)
        for one in (sorted(path.rglob("*.*")) if path.is_dir() else [path])
        if one == path
        or (one.suffix.lower() in (".csv", ".tsv", ".txt", ".xlsx") and one.name[0] not in ".~")
    ]
