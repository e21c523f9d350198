"""`add`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from corpus.profiles import load_profile
from epimine import adding, browsing
from epimine.adding import column_names
from epimine.cli._analysis import analysis_options, given_settings
from epimine.cli._terminal import (
    json_option,
    print_json,
    progress_bars,
    warn,
    warn_rejected,
)
from epimine.errors import InputError
from epimine.library import Library


@click.command()
@click.argument("paths", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option(
    "--profile", default="covid-19", show_default=True, help="A shipped profile, none, or a TOML file."
)
@click.option("--since", metavar="DATE", help="Override the profile's first date.")
@click.option("--until", metavar="DATE", help="Override the profile's last date.")
@click.option("--language", "languages", multiple=True, help="Override its languages; may be repeated.")
@click.option("--keyword", "keywords", multiple=True, help="Override its keywords; may be repeated.")
@click.option("--stop-word", "stop_words", multiple=True, help="Override its stop words; may be repeated.")
@click.option("--disease", help="Override the disease assumed where a paper names none.")
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="FIELD=HEADER",
    help="Read a field from a column of your own.",
)
@analysis_options
@json_option
@click.pass_obj
def add(
    folder: Path,
    /,
    paths: tuple[Path, ...],
    profile: str,
    workers: int | None,
    scheduler: str | None,
    as_json: bool,
    **given: Any,
) -> None:
    """Read papers from files, folders or archives; filter, index, extract and cluster them.

    An empty option, such as --since "", lifts that part of the profile.
    """
    columns = column_names(given.pop("columns"))
    overrides: dict[str, Any] = {}
    for name in ("since", "until", "disease", "languages", "keywords", "stop_words"):
        if (value := given.pop(name)) not in (None, ()):
            overrides[name] = tuple(filter(None, value)) if isinstance(value, tuple) else value
    chosen, settings = replace(load_profile(profile), **overrides), given_settings(**given)
    for path in paths:
        if not path.exists():  # Before a library is made for nothing.
            raise InputError(f"{path}: no such file or folder.")
    with Library(folder, create=True) as library, progress_bars() as progress:
        report = adding.add(
            library,
            paths,
            chosen,
            columns=columns,
            settings=settings,
            workers=scheduler or workers,
            progress=progress,
        )
    show_report(report, as_json)


def show_report(report: adding.Report, as_json: bool) -> None:
    for rejection in report.rejections:
        warn_rejected(rejection)
    if more := report.rejected - len(report.rejections):
        warn(f"…and {more:,} more. The Library page lists them all.")
    for note in report.notes:
        warn(f"Note on {note}")
    if report.filtered and not (report.added or report.merged):
        warn("The profile kept every paper out. Try another, or --profile none.")
    if as_json:
        print_json(report.counts())
        return
    for step in browsing.funnel(report.added, report.merged, report.excluded, report.rejected):
        click.echo(f"{step.label:<18}{step.papers:>9,}" + (f"  (-{step.lost:,})" if step.lost else ""))
    click.echo(", ".join(f"{count:,} {name}" for name, count in report.counts().items()) + ".")
