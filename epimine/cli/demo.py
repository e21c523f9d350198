"""`demo`."""

from pathlib import Path

import click

from epimine.cli._terminal import progress_bars
from epimine.cli.serve import port_option, run_server
from epimine.demo import open_demo


@click.command()
@port_option
@click.pass_obj
def demo(folder: Path, port: int) -> None:
    """Serve the starter studies, from a library of their own in the subfolder "demo"."""
    with progress_bars() as progress:
        library = open_demo(folder, progress)
    with library:
        run_server(library, "127.0.0.1", port)
