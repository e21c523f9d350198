"""Fit a model to a stored series, and keep the result with it."""

from typing import Any

from epimine.forecasting.compartments.kept import fit_and_keep
from epimine.forecasting.compartments.settings import FitQuestion
from epimine.library import Library
from epimine.progress import Progress
from epimine.validation import validate


def run(library: Library, arguments: dict[str, Any], progress: Progress) -> dict[str, Any]:
    tested = fit_and_keep(library, validate(FitQuestion, arguments["asked"]), progress)["back_test"]
    return {
        "summary": tested["verdict"] if tested else "Fitted, with no back-test.",
        "link": arguments["link"],
    }
