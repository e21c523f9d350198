"""`pool`."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from epimine import pooling
from epimine.cli._pooling import given, pooling_options
from epimine.cli._terminal import json_option, plain, print_json, warn
from epimine.export import labelled_pool
from epimine.library import Library
from epimine.output import estimate_text, number_text, quantity_text
from epimine.pooling import Options, Pool, diagnostics, wording
from epimine.pooling.diagnostics import GROUPINGS, Grouping


@click.command()
@click.argument("parameter")
@pooling_options("parameter", "seed", "draws")
@click.option("--by", type=click.Choice(GROUPINGS), help="Also pool the studies in these subgroups.")
@click.option("--left-out", is_flag=True, help="List each estimate that was left out, not only their counts.")
@json_option
@click.pass_obj
def pool(
    folder: Path,
    /,
    parameter: str,
    frozen: str | None,
    by: Grouping | None,
    left_out: bool,
    as_json: bool,
    **asked: Any,
) -> None:
    """Pool the confirmed estimates of PARAMETER, such as incubation_period, one for each study."""
    options = given(Options, asked)
    with Library(folder) as library:
        found, labels = labelled_pool(library, parameter, options, frozen)
        others = [] if frozen else pooling.pools(library, options, [parameter])[1:]
    for label in labels:
        warn(f"{label}.")
    if not found.studies:
        warn("It had no studies when the set was frozen." if frozen else wording.empty_hint(found))
    if apart := [f"{other.denominator} ({other.studies})" for other in others if other.studies]:
        warn(f"This is {found.title}. --denominator gives the others: {', '.join(apart)}.")
    groups = diagnostics.subgroups(found, by) if by else []
    if as_json:
        more = {"subgroups": [asdict(group) for group in groups]} if by else {}
        print_json(asdict(found) | {"labels": labels} | more)
        return
    lines = _summary(found)
    if groups:
        lines.append(f"\nBy {by}:")
        lines += [
            f"{g.studies:>6}  {g.label}: {number_text(g.estimate, found.unit)}, "
            f"95% CI {wording.interval_text(g.ci, found.unit)}"
            for g in groups
        ]
    click.echo(plain("\n".join([*lines, *_left_out(found, left_out)])))


def _summary(found: Pool) -> list[str]:
    lines = [f"{found.title} ({found.disease}): {wording.studies_text(found)}"]
    if found.estimate is None:
        return lines
    lines.append(
        f"Estimate: {quantity_text(found.estimate, None, found.unit)}; {wording.heterogeneity_text(found)}"
    )
    lines += [*(f"{name}: {text}" for name, text in wording.kinds_text(found)), *found.notes]
    lines.append(f"\n{'Value':>8}{'Weight':>8}  {'Status':<11}Study, as stated")
    lines += [
        f"{number_text(one.value, found.unit):>8}{one.weight:>8.1%}  {one.evidence.status:<11}"
        f"{wording.short_citation(one.evidence.paper)}: {estimate_text(one.evidence.estimate, found.unit)}"
        + (" [imported]" if one.evidence.source == "import" else "")
        for one in found.contributions
    ]
    return lines


def _left_out(found: Pool, each: bool) -> list[str]:
    lines = ["\nLeft out:"] if found.left_out else []
    if not each:
        return lines + [f"{count:>6}  {reason}" for _, reason, count in wording.left_out_counts(found)]
    return lines + [
        f"  {estimate_text(one.evidence.estimate, found.unit)} in {one.evidence.paper.id}. {one.explanation}"
        for one in found.left_out
    ]
