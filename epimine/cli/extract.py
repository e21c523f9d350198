"""`extract`."""

from pathlib import Path

import click

from corpus.paper import Rejection
from epimine.cli._terminal import parameters_option, print_json, read_text, warn_rejected
from epimine.extracting import extract_files
from extractor.catalogue import load_catalogue


@click.command()
@click.argument("paths", nargs=-1, required=True, type=click.Path(path_type=Path))
@parameters_option
@click.option("--disease", help="The disease to assume where a paper names none.")
@click.option(
    "--json", is_flag=True, expose_value=False, help="Accepted for symmetry: the output is always JSON."
)
def extract(paths: tuple[Path, ...], parameters: Path | None, disease: str | None) -> None:
    """Write one JSON line for each estimate in the files. Uses no library and no filter."""
    catalogue = load_catalogue(read_text(parameters), str(parameters)) if parameters else load_catalogue()
    for found in extract_files(paths, catalogue, disease and disease.lower()):
        if isinstance(found, Rejection):
            warn_rejected(found)
        else:
            print_json(found)
