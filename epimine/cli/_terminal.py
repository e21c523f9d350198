"""What the commands share: JSON on standard output, and progress and warnings on standard error."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from corpus.decoding import decode
from corpus.paper import Rejection
from epimine.errors import InputError
from epimine.progress import Progress

json_option = click.option("--json", "as_json", is_flag=True, help="Write only JSON to standard output.")
parameters_option = click.option(
    "--parameters",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="A TOML file of your own parameters.",
)


def print_json(data: object) -> None:
    click.echo(json.dumps(data, allow_nan=False))


def plain(text: str) -> str:
    """Text from a file, without the control characters that could drive a terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "", text)


def warn(text: str) -> None:
    click.echo(plain(text), err=True)


def warn_rejected(rejection: Rejection) -> None:
    warn(f"Rejected {rejection.file}, {rejection.position}: {rejection.cause}")


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from error


def read_text(path: Path) -> str:
    """A user's text file, in whatever encoding it was saved."""
    return re.sub(r"\r\n?", "\n", decode(read_bytes(path))).rstrip("\x1a")


@contextmanager
def progress_bars() -> Iterator[Progress]:
    from rich.console import Console
    from rich.progress import Progress as Bars
    from rich.progress import TaskID, TimeElapsedColumn

    steps: dict[str, TaskID] = {}
    columns = (*Bars.get_default_columns()[:3], TimeElapsedColumn())
    with Bars(*columns, console=Console(stderr=True), redirect_stdout=False, refresh_per_second=4) as bars:

        def report(step: str, done: int, total: int) -> None:
            if step not in steps:
                steps[step] = bars.add_task(step)
            bars.update(steps[step], completed=done, total=total)

        yield report
