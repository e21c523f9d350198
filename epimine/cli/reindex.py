"""`reindex`."""

from pathlib import Path
from typing import Any

import click

from epimine import adding, browsing
from epimine.cli._analysis import analysis_options, given_settings
from epimine.cli._terminal import (
    json_option,
    print_json,
    progress_bars,
)
from epimine.library import Library


@click.command()
@analysis_options
@json_option
@click.pass_obj
def reindex(folder: Path, /, workers: int | None, scheduler: str | None, as_json: bool, **given: Any) -> None:
    """Rebuild sentences, indexes and estimates from the stored papers, and refit the clusters."""
    with Library(folder) as library:
        with progress_bars() as progress:
            adding.reindex(
                library, settings=given_settings(**given), workers=scheduler or workers, progress=progress
            )
        totals = browsing.totals(library)
    counts = {name: getattr(totals, name) for name in ("papers", "sentences", "clusters")}
    counts["estimates"] = sum(sum(origins.values()) for origins in totals.estimates.values())
    if as_json:
        print_json(counts)
    else:
        click.echo(", ".join(f"{count:,} {name}" for name, count in counts.items()) + ".")
