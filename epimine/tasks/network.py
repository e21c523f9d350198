"""Infer the network of a stored series that has too many regions to wait for."""

from typing import Any

from epimine.forecasting.nipa import kept
from epimine.library import Library
from epimine.progress import Progress
from epimine.series import stored
from epimine.validation import validate


def run(library: Library, arguments: dict[str, Any], progress: Progress) -> dict[str, Any]:
    found = stored.load_series(library, arguments["series"])
    subject = kept.subject_of(found, validate(kept.Choice, arguments["choice"]))
    links = int((kept.make_fit(library, subject, progress).network.infection > 0).sum())
    return {"summary": f"Fitted up to {subject.series.end}, with {links:,} links."}
