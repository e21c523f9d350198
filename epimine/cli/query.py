"""`query`."""

from pathlib import Path
from typing import Any

import click

from epimine.cli._terminal import json_option, plain, print_json, warn
from epimine.library import Library
from epimine.output import DIGEST_LABEL, estimate_text, quantity_text, results_json
from epimine.search import Query, Results, search
from epimine.search.results import Summary
from epimine.validation import validate
from extractor.catalogue import Catalogue


def _help(name: str) -> str | None:
    return Query.model_fields[name].description


@click.command()
@click.argument("general", default="")
@click.argument("detailed", default="")
@click.option("--focused", is_flag=True, help=_help("focused"))
@click.option("--parameter", metavar="ID", help=_help("parameter"))
@click.option("--origin", type=click.Choice(["own", "cited", "assumed"]), help=_help("origin"))
@click.option("--cluster", type=click.IntRange(min=1), metavar="N", help=_help("cluster"))
@click.option("--since", metavar="DATE", help=_help("since"))
@click.option("--until", metavar="DATE", help=_help("until"))
@click.option("--split", metavar="DATE", help=_help("split"))
@click.option("--side", type=click.Choice(["earlier", "later"]), help=_help("side"))
@click.option("--widen/--no-widen", default=True, help=_help("widen"))
@click.option("--limit", type=click.IntRange(min=0), default=50, show_default=True, help="Sentences to show.")
@click.option("--offset", type=click.IntRange(min=0), default=0, help="Sentences to skip.")
@json_option
@click.pass_obj
def query(folder: Path, /, as_json: bool, **asked: Any) -> None:
    """Search. GENERAL picks clusters and papers, DETAILED finds sentences; either may be empty."""
    if not any(asked[name] for name in ("parameter", "origin")) and all(
        click.get_current_context().get_parameter_source(name) is click.core.ParameterSource.DEFAULT
        for name in ("general", "detailed")
    ):
        raise click.UsageError('Give a query, such as: epimine query incubation "incubation period days"')
    request = validate(Query, asked)
    with Library(folder) as library:
        results, catalogue = search(library, request), library.catalogue
    for note in results.notes:
        warn(note)
    if results.suggestion:
        warn("Did you mean: " + " ".join(f'"{text}"' for text in results.suggestion))
    if widened := results.widened:
        warn(
            f"Your dates left {widened.papers_before} papers, so they were widened to "
            f"{widened.since or 'the start'} to {widened.until or 'the end'}. --no-widen keeps them."
        )
    if as_json:
        print_json(results_json(results))
    else:
        click.echo(plain("\n".join([*_overview(results, request.focused), *_hits(results, catalogue)])))


def _overview(results: Results, focused: bool) -> list[str]:
    lines = [f"{results.sentences:,} sentences in {results.papers:,} papers."]
    lines += [f"Cluster {c.number} ({c.name}): {'; '.join(c.reasons)}." for c in results.clusters]
    if results.outside_focus:
        lines.append(
            f"--focused {'left' if focused else 'would leave'} out {results.outside_focus:,} papers."
        )
    if results.undated:
        lines.append(f"The dates left out {results.undated:,} undated papers.")
    if (values := results.values) and values.overall:
        lines.append(f"\n{values.label}: {_summary(values.overall, values.unit)}")
        lines += [f"  {name}: {_summary(group, values.unit)}" for name, group in values.groups.items()]
        lines += [f"  {note}" for note in values.notes]
    return lines


def _summary(summary: Summary, unit: str) -> str:
    return (
        f"{summary.count:,} values, median {quantity_text(summary.median, None, unit)}, "
        f"range {quantity_text(summary.least, summary.greatest, unit)}"
    )


def _hits(results: Results, catalogue: Catalogue) -> list[str]:
    lines = []
    for group in results.page:
        label = f" [{DIGEST_LABEL}]" if group.paper.digest else ""
        label += " [Retracted]" if group.paper.retracted else ""
        lines.append(f"\n{group.paper.name} ({group.paper.date or 'undated'}; {group.paper.id}){label}")
        for hit in group.hits:
            lines.append(f"  {hit.text}")
            for one in hit.estimates:
                parameter = catalogue[one.estimate.parameter]
                value = estimate_text(one.estimate, parameter.unit)
                lines.append(f"    → {parameter.label}: {value}, {one.estimate.origin}, {one.status}")
    return lines
