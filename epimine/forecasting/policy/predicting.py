"""`forecast --model policy`."""

from dataclasses import replace

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from epimine.forecasting.backtesting import back_test, rolling_cutoffs
from epimine.forecasting.dispatching import later_measures
from epimine.forecasting.policy.learning import (
    CAUTION,
    carried_on,
    doubts_about,
    history_of,
    learn,
    with_companions,
)
from epimine.forecasting.records import Forecast, Request, Row, rows_of
from epimine.series import MEASURES, Series
from epimine.series.wording import some_of
from epimine.validation import validate
from models.policy.outlook import FALLBACK
from models.policy.training import HELD_OUT, Kind


class Options(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    predictor: Kind = "boosting"
    back_tests: int = Field(default=0, ge=0, le=12, description="How many earlier cut-offs to score.")


def forecast(request: Request) -> Forecast:
    options = validate(Options, dict(request.options))
    made = _predicted(request, options.predictor)
    if not options.back_tests:
        return made

    def earlier(past: Series) -> list[Row]:
        later = later_measures(request.series, past, request.days)
        return list(_predicted(replace(request, series=past, later_measures=later), options.predictor).rows)

    cutoffs = rolling_cutoffs(request.series, request.days, options.back_tests)
    return replace(
        made, back_test=back_test(request.series, earlier, cutoffs, request.days, request.progress)
    )


def _predicted(request: Request, kind: Kind) -> Forecast:
    series, count = request.series, len(request.series.regions)
    history = history_of(with_companions(series))
    predictor = learn(history, kind, request.seed, request.progress)
    later = np.full((len(history.cases), request.days, len(MEASURES)), np.nan)
    if request.later_measures is not None:
        later[:count] = request.later_measures
    cases = predictor.outlook.cases(carried_on(later, history.measures[:, -1]))[:count]
    bounds = np.array([predictor.bounds(row, one, daily=True) for row, one in enumerate(cases)])

    notes = [CAUTION if series.has_measures else "The series has no measures, so only its course is used."]
    if series.has_measures:
        recorded = "as recorded, and then " if np.isfinite(later).any() else ""
        notes.append(f"After the cut-off, the measures are taken {recorded}as staying at their last levels.")
    if others := len(history.cases) - count:
        notes.append(f"It also learned from {others} other countries in the files.")
    notes += doubts_about(series)
    members = predictor.outlook.member[:count]
    plain = [name for name, member in zip(series.names, members, strict=True) if member == FALLBACK]
    if plain:
        notes.append(f"Too few or too noisy counts for a trend, so none is assumed: {some_of(plain)}.")
    details: dict[str, object] = {"predictor": kind, "fallback": plain, "held_out": None}
    if len(predictor.errors):
        error, unchanged = predictor.errors[:count].mean(axis=0).tolist()
        details["held_out"] = {"days": HELD_OUT, "error": error, "persistence_error": unchanged}
        if error > unchanged:
            notes.append(f"Tried on the last {HELD_OUT} days, it did worse than assuming no change.")
    return Forecast(rows_of(series, "cases", cases, bounds[:, 0], bounds[:, 1]), notes, None, details)
