"""`prescribe`."""

from contextlib import nullcontext
from pathlib import Path
from typing import Any

import click
from pydantic import TypeAdapter

from epimine.cli import _policy, _series
from epimine.cli._terminal import json_option, plain, print_json, warn
from epimine.errors import InputError
from epimine.forecasting.policy import prescribing, xprize
from epimine.forecasting.policy.trained import cut_for, row_named
from epimine.series import MEASURES, Region
from epimine.series.options import pairs
from epimine.series.wording import some_of
from epimine.validation import validate


@click.command()
@_policy.sources_argument
@_series.population_option
@click.option("--region", "regions", multiple=True, metavar="NAME", help="Repeatable. By default, all.")
@_policy.cutoff_option
@click.option("--days", type=int, default=90, show_default=True, metavar="N", help="The plans' length.")
@click.option("--costs", type=click.Path(path_type=Path), metavar="FILE", help="An XPRIZE file of costs.")
@click.option("--cost", multiple=True, metavar="MEASURE=COST", help="Such as C1=2.5. By default, 1.")
@click.option("--fix", multiple=True, metavar="MEASURE=LEVEL", help="Such as C1=0: schools stay open.")
@click.option("--forbid", multiple=True, metavar="MEASURE=LEVELS", help="Such as C6=2,3.")
@click.option("--block", type=int, default=14, show_default=True, metavar="N", help="Least days unchanged.")
@click.option("--plans", type=int, default=10, show_default=True, metavar="N", help="The most to offer.")
@_policy.predictor_option
@_series.reading_options
@json_option
@click.pass_obj
def prescribe(
    folder: Path, /, sources: tuple[str, ...], population: tuple[str, ...], as_json: bool, **asked: Any
) -> None:
    """Find the plans of measures that best trade cases against cost."""
    training = _policy.training_of(asked.pop("cutoff"), asked.pop("predictor"))
    given = {name: asked.pop(name) for name in ("days", "block", "plans")}
    given["costs"] = {code.upper(): cost for code, cost in pairs(asked.pop("cost"), "--cost").items()}
    given["levels"] = _levels(asked.pop("fix"), asked.pop("forbid"))
    brief, names = validate(prescribing.Brief, given | {"region": ""}), asked.pop("regions")
    listed = xprize.read_costs(_policy.file_at(path)) if (path := asked.pop("costs")) else {}
    with _series.library_at(folder) or nullcontext() as library, _policy.shown_progress() as progress:
        series, people, name = _series.open_series(library, sources, population, _series.reading_of(asked))
        if isinstance(people, int) and population and len(names) == 1:
            people = [Region(series.places(names).names[0], population=people)]
        trained = _policy.predictor_for(
            library, None if population else name, series, people, training, progress
        )
        costs = {row_named(trained.regions, place): one for place, one in listed.items()}
        rows = list(dict.fromkeys(map(trained.row_of, names)))
        rows = rows or list(map(trained.row_of, cut_for(series, people, trained.cutoff).names))
        if listed and (lacking := [trained.regions[row].name for row in rows if row not in costs]):
            if names or len(lacking) == len(rows):
                raise InputError(f"{path.name} has no costs for {some_of(lacking)}.")
            warn(f"Left out, for want of costs: {some_of(lacking)}.")
            rows = [row for row in rows if row in costs]
        made = []
        for done, row in enumerate(rows, 1):
            own = {"region": trained.regions[row].name, "costs": costs.get(row, {}) | brief.costs}
            made.append(prescribing.prescribe(trained, series, brief.model_copy(update=own)))
            progress("Prescribing", done, len(rows))
    for note in dict.fromkeys(note for one in made for note in one.notes):
        warn(note)
    if as_json:
        print_json(
            {"prescriptions": TypeAdapter(list[prescribing.Prescribed]).dump_python(made, mode="json")}
        )
    else:
        offered = [(trained.regions[row], one.plans) for row, one in zip(rows, made, strict=True)]
        click.echo(plain(xprize.prescriptions_csv(offered)), nl=False)


def _levels(fixed: tuple[str, ...], forbidden: tuple[str, ...]) -> dict[str, list[int]]:
    allowed: dict[str, list[int]] = {}
    for option, texts in (("--fix", fixed), ("--forbid", forbidden)):
        for text in texts:
            [(code, value)] = pairs([text.upper()], option).items()
            if code not in MEASURES:
                raise InputError(f"{option}: {code[:40]!r} is not one of {', '.join(MEASURES)}")
            every, named = range(MEASURES[code][1] + 1), set(value.replace(" ", "").split(","))
            if not named <= set(map(str, every)):
                raise InputError(f"{option}: {code} has the levels 0 to {every[-1]}, not {value[:40]!r}")
            allowed[code] = [n for n in allowed.get(code, every) if (str(n) in named) == (option == "--fix")]
    return allowed
