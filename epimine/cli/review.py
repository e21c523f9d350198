"""`review`: the Review page's work, for scripts."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from epimine.cli._terminal import json_option, plain, print_json
from epimine.library import Library
from epimine.review import deciding
from epimine.review import history as log
from epimine.review.fields import Changes
from epimine.review.queue import QueueQuery, review_queue
from epimine.validation import validate

_curator = click.option(
    "--curator", default=deciding.local_name, help="The name to record.  [default: your user name]"
)
_settle = click.option("--settle", is_flag=True, help="End a conflict with this decision.")
_limit = click.option("--limit", type=click.IntRange(0, 200), default=20, show_default=True)


@click.group()
def review() -> None:
    """List estimates, decide on them, and read the history."""


@review.command("list")
@click.option("--parameter")
@click.option("--disease")
@click.option("--origin")
@click.option("--status", default="open", show_default=True)
@click.option("--offset", type=click.IntRange(min=0), default=0)
@_limit
@_curator
@json_option
@click.pass_obj
def listing(folder: Path, /, curator: str, as_json: bool, **asked: Any) -> None:
    """The queue, the most worthwhile first."""
    with Library(folder) as library:
        queue = review_queue(library, validate(QueueQuery, asked), curator)
    if as_json:
        print_json(asdict(queue))
        return
    for stored in (card.stored for card in queue.cards):
        e = stored.estimate
        value = f"{e.lower} to {e.upper}" if e.value is None else e.value
        click.echo(
            plain(f"{stored.key}  {e.parameter} {value} ({e.origin}, {stored.status})\n    {stored.quote}")
        )
    click.echo(f"{len(queue.cards)} of {queue.total:,}.")


def _show(outcomes: list[deciding.Outcome]) -> None:
    for outcome in outcomes:
        click.echo(f"{outcome.key}  {outcome.status}")


@review.command()
@click.argument("keys", nargs=-1, required=True)
@_settle
@_curator
@click.pass_obj
def confirm(folder: Path, keys: tuple[str, ...], settle: bool, curator: str) -> None:
    """Confirm estimates as they stand."""
    with Library(folder) as library:
        _show(deciding.decide(library, keys, "confirm", curator, settles=settle))


@review.command()
@click.argument("keys", nargs=-1, required=True)
@click.option("--reason", required=True)
@_settle
@_curator
@click.pass_obj
def reject(folder: Path, keys: tuple[str, ...], reason: str, settle: bool, curator: str) -> None:
    """Reject estimates."""
    with Library(folder) as library:
        _show(deciding.decide(library, keys, "reject", curator, reason=reason, settles=settle))


@review.command()
@click.argument("key")
@click.argument("pairs", metavar="FIELD=VALUE...", nargs=-1, required=True)
@_settle
@_curator
@click.pass_obj
def edit(folder: Path, key: str, pairs: tuple[str, ...], settle: bool, curator: str) -> None:
    """Change an estimate's fields and confirm it. An empty VALUE clears a field."""
    if not all("=" in pair for pair in pairs):
        raise click.UsageError("Write each change as FIELD=VALUE, such as value=5.2.")
    changes = validate(Changes, {name: value or None for name, _, value in (p.partition("=") for p in pairs)})
    with Library(folder) as library:
        _show(deciding.decide(library, [key], "edit", curator, changes=changes, settles=settle))


@review.command()
@_curator
@click.pass_obj
def undo(folder: Path, curator: str) -> None:
    """Take back your latest decision, bulk decision or import."""
    with Library(folder) as library:
        _show(deciding.undo(library, curator))


@review.command()
@click.argument("key", required=False)
@_limit
@json_option
@click.pass_obj
def history(folder: Path, key: str | None, limit: int, as_json: bool) -> None:
    """The latest decisions, on one estimate or on all."""
    with Library(folder) as library:
        found, agreement = log.history(library, key=key, limit=limit), log.agreement(library)
    if as_json:
        print_json(asdict(found) | {"agreement": asdict(agreement)})
        return
    for entry in found.entries:
        d, marks = entry.decision, " (undone)" * entry.undone + " (its text has gone)" * entry.gone
        click.echo(
            plain(f"{d.at}  {d.curator}  {d.action}  {d.key}  {d.estimate.parameter}  {d.reason}{marks}")
        )
    if agreement.share is not None:
        click.echo(f"Two curators agreed on {agreement.share:.0%} of {agreement.estimates:,} estimates.")
