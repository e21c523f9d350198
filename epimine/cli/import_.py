"""`import`."""

from dataclasses import asdict
from pathlib import Path

import click

from epimine.cli._terminal import json_option, print_json, read_bytes, warn, warn_rejected
from epimine.library import Library
from epimine.review.deciding import local_name
from epimine.review.importing import import_values


@click.command("import")
@click.argument("path", metavar="FILE", type=click.Path(path_type=Path))
@click.option("--curator", default=local_name, help="The name to record.  [default: your user name]")
@click.option("--disease", help="The disease of rows that name none.  [default: the library's commonest]")
@json_option
@click.pass_obj
def import_(folder: Path, path: Path, curator: str, disease: str | None, as_json: bool) -> None:
    """Import curated values from a CSV or XLSX file, as confirmed estimates."""
    content = read_bytes(path)
    with Library(folder, create=True) as library:
        report = import_values(library, content, path.name, curator, disease)
    for rejection in report.rejections:
        warn_rejected(rejection)
    if report.ignored_columns:
        warn(f"Columns that were not read: {', '.join(report.ignored_columns)}.")
    if as_json:
        print_json(asdict(report) | {"rejected": len(report.rejections)})
        return
    click.echo(
        f"{report.imported:,} imported ({report.conflicts:,} in conflict), {report.known:,} already there, "
        f"{len(report.rejections):,} rejected; {report.papers:,} new papers."
    )
