"""The command line.

Each public module here holds the command of its name, and loads only when that is called.
"""

import errno
import gc
import os
import sys
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Any

import click

from epimine.errors import InputError


def _modules() -> dict[str, str]:
    """By command name. A trailing underscore lets a command be named like a Python keyword."""
    return {found.name.rstrip("_"): found.name for found in iter_modules(__path__) if found.name[0] != "_"}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(_modules())

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        module = _modules().get(cmd_name)
        return getattr(import_module(f"{__name__}.{module}"), module) if module else None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise click.ClickException(str(error)) from error
        except OSError as error:
            if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                raise
            advice = "Free some space and run the command again; finished work is kept."
            raise click.ClickException(
                f"{error.filename or 'A working file'}: the disk is full. {advice}"
            ) from error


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
    # Reading papers makes millions of short-lived objects, and few cycles worth hunting so often.
    gc.set_threshold(50_000)
    try:
        cli(prog_name="epimine")
    finally:
        gc.freeze()  # Spares the search for garbage among all loaded modules on the way out.
