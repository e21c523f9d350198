"""The command line. Each command's module loads only when it is called, to keep start-up quick."""

import os
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from epimine.errors import InputError

_MODULES = {
    "add": "papers",
    "demo": "serve",
    "extract": "extract",
    "query": "query",
    "reindex": "papers",
    "serve": "serve",
    "settings": "settings",
    "simulate": "simulate",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return None
        module = import_module(f"{__name__}.{_MODULES[cmd_name]}")
        commands = (value for value in vars(module).values() if isinstance(value, click.Command))
        return next(command for command in commands if command.name == cmd_name)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise click.ClickException(str(error)) from error


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.option(
    "--library",
    type=click.Path(path_type=Path),
    envvar="EPIMINE_LIBRARY",
    default="epimine-library",
    show_default=True,
    show_envvar=True,
    metavar="DIR",
    help="The library's folder.",
)
@click.version_option(package_name="epimine")
@click.pass_context
def cli(context: click.Context, library: Path) -> None:
    """Mine the scientific literature for epidemiological parameters."""
    context.obj = library


def main() -> None:
    # Our parallel work is in processes. Idle BLAS threads would only spin against them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    cli(prog_name="epimine")
