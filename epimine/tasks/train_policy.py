"""Train a predictor of the measures' effects on a stored series."""

from typing import Any

from epimine.forecasting.policy.trained import Training, train_and_keep
from epimine.library import Library
from epimine.progress import Progress


def run(library: Library, arguments: dict[str, Any], progress: Progress) -> dict[str, Any]:
    asked = Training.model_validate(arguments["training"])
    trained = train_and_keep(library, arguments["series"], asked, progress)
    summary = f"Learned from {len(trained.regions)} regions up to {trained.cutoff}."
    return {"summary": summary, "link": arguments.get("link")}
