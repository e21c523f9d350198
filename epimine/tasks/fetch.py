"""Fetch papers from a service."""

from typing import Any

from epimine import harvesting
from epimine.library import Library
from epimine.progress import Progress
from epimine.validation import validate


def run(library: Library, arguments: dict[str, Any], progress: Progress) -> dict[str, Any]:
    request = validate(harvesting.Request, arguments["request"])
    harvest = harvesting.fetch(library, request, arguments["profile"], progress=progress)
    notes = [f"Note on {note}." for note in harvest.report.notes[:3]]
    return harvest.as_json() | {"summary": " ".join([harvest.summary, *harvest.warnings, *notes])}
