"""What `fetch` and `update` share."""

import sys
from contextlib import AbstractContextManager, nullcontext

import click

from epimine.adding import Report
from epimine.cli._terminal import progress_bars, warn, warn_rejected
from epimine.progress import Progress, quiet

workers_option = click.option(
    "--workers", type=click.IntRange(1, 256), metavar="N", help="Processes to use.  [default: one per core]"
)


def warn_of_records(report: Report) -> None:
    for rejection in report.rejections:
        warn_rejected(rejection)
    for note in report.notes:
        warn(f"Note on {note}")


def attended_progress() -> AbstractContextManager[Progress]:
    """Bars on a terminal, and nothing in a log or in the mail from cron."""
    return progress_bars() if sys.stderr.isatty() else nullcontext(quiet)
