"""Cut a series, give it its populations, and hand it to a model."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from importlib import import_module
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from epimine.errors import InputError
from epimine.forecasting.records import Forecast, Request
from epimine.library import Library
from epimine.progress import Progress, quiet
from epimine.series import MEASURES, Level, Region, Series, populate
from epimine.series.deriving import Floats
from epimine.series.wording import some_of

MODULES = {
    "seirhcd": "compartments",
    "stochastic": "compartments",
    "seiqr": "compartments",
    "nipa": "nipa",
    "policy": "policy",
}
"""For each model, the module here whose `forecast(request)` answers for it."""

_LONGEST_SILENCE = 14


class Question(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    model: Literal["seirhcd", "stochastic", "seiqr", "nipa", "policy"] = "seirhcd"
    cutoff: date | None = Field(
        default=None, description="The last day that is read. By default, the last with outcomes."
    )
    days: int = Field(default=14, ge=1, le=730)
    regions: list[str] = Field(default=[], description="Names or codes of regions or of their parents.")
    level: Level | None = Field(default=None, description="By default, that of the population file.")
    seed: int = Field(default=0, ge=0, lt=2**32)
    options: dict[str, Any] = Field(default={}, description="The model's own.")


def prepare(
    series: Series,
    populations: Sequence[Region] | float | None,
    question: Question,
    library: Library | None = None,
    progress: Progress = quiet,
    stored_as: str | None = None,
) -> tuple[Request, list[str]]:
    """The request, which holds no outcome after the cut-off, and notes on how the series was read."""
    cutoff = question.cutoff or series.default_cutoff
    last = series.up_to(cutoff).end
    if (cutoff - last).days > _LONGEST_SILENCE:
        raise InputError(f"The cut-off, {cutoff}, is long after the series' last day before it, {last}.")
    found = populate(series.through(cutoff), populations, question.regions, question.level)
    if not found.series.regions or (question.regions and found.unmatched):
        advice = "Give --population: a number, or a file with the columns region and population."
        raise InputError(f"No population was found for {some_of(found.unmatched)}. {advice}")
    notes = [*found.series.notes, *found.notes]
    if len(series.regions) > 1 and found.series.names == (series.whole,):
        notes.append(f"The regions were summed to one, {series.whole}.")
    if last < cutoff:
        notes.append(f"The series has nothing between {last} and the cut-off.")
    later = later_measures(series, found.series, question.days) if question.model == "policy" else None
    asked = question.model, found.series, question.days, question.seed, question.options
    return Request(*asked, library, progress, later, stored_as), notes


def later_measures(whole: Series, cut: Series, days: int) -> Floats:
    """Regions of `cut` by the days after it by measures, as `whole` records them; NaN past its end."""
    measures = replace(cut, observations=whole.only(MEASURES).observations)
    recorded = measures.through(min(whole.end, cut.end + timedelta(days))).measures[:, cut.days :]
    return np.pad(recorded, ((0, 0), (0, days - recorded.shape[1]), (0, 0)), constant_values=np.nan)


def run_forecast(
    series: Series,
    populations: Sequence[Region] | float | None,
    question: Question,
    library: Library | None = None,
    progress: Progress = quiet,
    stored_as: str | None = None,
) -> Forecast:
    request, notes = prepare(series, populations, question, library, progress, stored_as)
    module = f"{__package__}.{MODULES[question.model]}"
    made: Forecast = import_module(module).forecast(request)
    return replace(made, notes=[*notes, *made.notes])
