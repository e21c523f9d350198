"""`simulate`."""

from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path

import click

from epimine.cli._terminal import json_option, plain, print_json, read_text, warn
from epimine.errors import InputError
from epimine.library import FILE_NAME, Library
from epimine.simulation import comparing, plans, reporting, running, saved, sensitivity
from epimine.simulation.outcomes import Statement
from epimine.simulation.scenario import Scenario, parse_scenario
from epimine.validation import validate

_FILE = click.Path(path_type=Path)


@click.command()
@click.argument("path", metavar="SCENARIO.json", type=_FILE)
@click.option(
    "--compare", "others", type=_FILE, multiple=True, help="Run this scenario too, on the same draws."
)
@click.option("--sensitivity", "rank", is_flag=True, help="Rank the inputs by their share of the variance.")
@click.option(
    "--mildest-plan",
    "share",
    type=float,
    metavar="SHARE",
    help="Keep intensive care within capacity in this share of draws.",
)
@click.option(
    "--save", "name", metavar="NAME", help="Keep the scenario in the library, for the Simulate page."
)
@click.option("--csv", "table", type=click.Choice(["results", "inputs"]), help="Write that table as CSV.")
@json_option
@click.pass_obj
def simulate(
    folder: Path,
    path: Path,
    others: tuple[Path, ...],
    rank: bool,
    share: float | None,
    name: str | None,
    table: str | None,
    as_json: bool,
) -> None:
    """Run SEIR-HCD. Inputs that the scenario leaves out come from the library."""
    if table and (as_json or others or rank or share is not None):
        raise click.UsageError("--csv writes one table, and goes with no other output.")
    scenario, rivals = _read(path), [_named(_read(other), other) for other in others]
    with Library(folder) if name is not None or (folder / FILE_NAME).exists() else nullcontext() as library:
        result = running.simulate(scenario, library)
        comparison = comparing.compare([_named(scenario, path), *rivals], library) if rivals else None
        ranking = sensitivity.rank_inputs(scenario, library) if rank else None
        search = (
            None
            if share is None
            else plans.mildest_plan(scenario, validate(plans.Goal, {"share": share}), library)
        )
        if library and name is not None:
            from epimine.review.deciding import local_name

            saved.save_scenario(library, name, scenario, local_name())
    extras = {"comparison": comparison, "sensitivity": ranking, "mildest_plan": search}
    cautions = [
        *result.labels,
        *result.warnings,
        *(w for one in (comparison, search) if one for w in one.warnings),
    ]
    for caution in cautions:
        warn(caution)
    if as_json:
        print_json(asdict(result) | {key: asdict(value) for key, value in extras.items() if value})
    elif table:
        click.echo(reporting.table_csv(table, result, scenario).encode(), nl=False)
    else:
        click.echo(plain("\n".join(_lines(result, comparison, ranking, search))))


def _read(path: Path) -> Scenario:
    text = read_text(path)
    try:
        return parse_scenario(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _named(scenario: Scenario, path: Path) -> Scenario:
    return scenario.changed(name=scenario.name or path.stem[:200])


def _said(one: Statement) -> str:
    detail = "; ".join(one.detail.splitlines())
    return f"{one.label:<26}{one.value}" + (f" ({detail})" if detail else "")


def _lines(
    result: running.Simulation,
    comparison: comparing.Comparison | None,
    ranking: sensitivity.Sensitivity | None,
    search: plans.Search | None,
) -> list[str]:
    lines = [f"{label:<34}{value}. {sources}" for label, value, sources in reporting.input_lines(result)]
    lines += [
        "",
        f"Medians of {result.draws:,} runs" if result.draws > 1 else "One run: no input is uncertain",
    ]
    lines += map(_said, result.words)
    for other in comparison.scenarios[1:] if comparison else ():
        lines += ["", other.name, *map(_said, [other.difference, *other.simulation.words])]
    if ranking and ranking.ranking:
        width = max(21, *(len(one.label) for one in ranking.ranking)) + 2
        lines += ["", f"{'Share of the variance':<{width}}deaths  ICU peak  to review"]
        lines += [
            f"{one.label:<{width}}{one.deaths.total:>6.0%}{one.icu_peak.total:>10.0%}{one.to_review:>11,}"
            for one in ranking.ranking
        ]
    elif ranking:
        lines += ["", "Every input is pinned, so there is nothing to rank."]
    return [*lines, "", search.text] if search else lines
