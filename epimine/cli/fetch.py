"""`fetch`."""

from pathlib import Path
from typing import Any

import click

from corpus.harvest.identifiers import names_in_file, names_in_text
from corpus.harvest.search import SOURCES
from corpus.profiles import load_profile
from epimine import harvesting
from epimine.cli._harvesting import attended_progress, warn_of_records, workers_option
from epimine.cli._terminal import json_option, print_json, read_bytes, warn
from epimine.cli.add import show_report
from epimine.errors import InputError
from epimine.harvesting.request import DEFAULT_LIMIT
from epimine.library import Library
from epimine.validation import validate


@click.command()
@click.argument("query", default="", required=False)
@click.option(
    "--source", type=click.Choice(list(SOURCES), case_sensitive=False), default="europepmc", show_default=True
)
@click.option(
    "--profile", default="covid-19", show_default=True, help="A shipped profile, none, or a TOML file."
)
@click.option("--id", "ids", multiple=True, metavar="ID", help="A DOI, PMID or PMCID; may be repeated.")
@click.option("--ids", "file", type=click.Path(path_type=Path), metavar="FILE", help="A list of them.")
@click.option("--since", default="", metavar="DATE", help="The first date of publication.")
@click.option("--until", default="", metavar="DATE", help="The last date of publication.")
@click.option("--category", default="", help="Of medRxiv or bioRxiv, such as epidemiology.")
@click.option(
    "--limit",
    type=click.IntRange(min=0),
    default=DEFAULT_LIMIT,
    show_default=True,
    metavar="N",
    help="The most records of a query in this run; 0 for all.",
)
@click.option("--no-full-text", is_flag=True, help="Take only abstracts from Europe PMC.")
@click.option("--no-save", is_flag=True, help="Do not keep the query for `epimine update`.")
@workers_option
@json_option
@click.pass_obj
def fetch(
    folder: Path,
    /,
    profile: str,
    ids: tuple[str, ...],
    file: Path | None,
    no_full_text: bool,
    no_save: bool,
    workers: int | None,
    as_json: bool,
    **given: Any,
) -> None:
    """Get papers from Europe PMC, PubMed, medRxiv or bioRxiv, over the network.

    Without QUERY or identifiers, it runs the profile's ready query. The same command again goes on from where
    it stopped.
    """
    names = names_in_text("\n".join(ids), "--id")
    if file:
        names += names_in_file(read_bytes(file), str(file))
    if (ids or file) and not names:
        raise InputError(f"{file or '--id'}: holds no DOI, PMID or PMCID.")
    given |= {"ids": "\n".join(names), "full_text": not no_full_text, "save": not no_save}
    request, chosen = validate(harvesting.Request, given), load_profile(profile)
    request.search(chosen)  # Before a library is made for nothing.
    with Library(folder, create=True) as library, attended_progress() as progress:
        harvest = harvesting.fetch(library, request, chosen, workers=workers, progress=progress)
    if as_json:
        warn_of_records(harvest.report)
        print_json(harvest.as_json())
    else:
        show_report(harvest.report, as_json)
    for warning in harvest.warnings:
        warn(warning)
    if harvest.query and not as_json:
        click.echo(f"Saved as query {harvest.query}. `epimine update` keeps it current.")
