"""`serve`: the only place where the use cases reach the web front."""

import logging
from pathlib import Path

import click
import waitress

from epimine.errors import InputError
from epimine.library import Library
from webui.app import create_app

port_option = click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, show_default=True, help="0 takes any free port."
)


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@port_option
@click.pass_obj
def serve(folder: Path, host: str, port: int) -> None:
    """Serve the library's pages and its API."""
    with Library(folder, create=True) as library:
        run_server(library, host, port)


def run_server(library: Library, host: str, port: int) -> None:
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # A page's files always queue briefly.
    app = create_app(library)
    try:
        server = waitress.create_server(app, host=host, port=port, threads=8)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot listen on {host}:{port} ({error}). Try another --port.") from error
    port = getattr(server, "effective_port", None) or server.effective_listen[0][1]
    shown = f"[{host}]" if ":" in host else host
    click.echo(f"epimine is serving {library.folder} at http://{shown}:{port}/ (Ctrl-C stops it)")
    server.run()
