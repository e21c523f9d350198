"""Run the saved queries again."""

from typing import Any

from epimine import harvesting
from epimine.errors import InputError
from epimine.library import Library
from epimine.progress import Progress

_MOST_MOVES = 6
_MOST_ESTIMATES = 1000


def run(library: Library, arguments: dict[str, Any], progress: Progress) -> dict[str, Any]:
    done = harvesting.update(library, progress=progress)
    moves = [f"{move.text}." for move in done.changes.pools[:_MOST_MOVES]]
    summary = " ".join([*done.errors, done.summary, *moves, *done.warnings])
    if done.errors:
        raise InputError(summary)
    result = done.as_json()
    return result | {"estimates": result["estimates"][:_MOST_ESTIMATES], "summary": summary}
