"""Predict the cases under somebody's plans, and score somebody's predictions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from epimine.errors import InputError
from epimine.forecasting.policy.learning import carried_on, history_of
from epimine.forecasting.policy.trained import Trained, row_named
from epimine.forecasting.policy.xprize import Key
from epimine.series import MEASURES, Region, Series
from models.policy.history import WEEK, History
from models.policy.outlook import xprize_error

Plans = Mapping[Key, Mapping[date, Sequence[float | None]]]
Curve = tuple[Region, int | None, list[float]]

_MOST_DAYS = 730


@dataclass(frozen=True, slots=True)
class Scored:
    region: str
    days: int
    error: float
    persistence_error: float


def cutoff_before(plans: Plans, series: Series) -> date:
    """The day before the plans begin, unless they are a history that begins with the series."""
    first, last = min(min(days) for days in plans.values()), series.default_cutoff
    return last if (first - series.start).days <= 2 * WEEK else min(first - timedelta(1), last)


def predict_plans(trained: Trained, plans: Plans) -> tuple[list[Curve], list[str]]:
    """Daily cases from the cut-off to each plan's last day, and the regions that the predictor lacks."""
    outlook, curves = trained.predictor.outlook, []
    rows = {name: row_named(trained.regions, name) for name in dict.fromkeys(name for name, _ in plans)}
    for (name, index), plan in plans.items():
        if (row := rows[name]) is None:
            continue
        if not 1 <= (days := (max(plan) - trained.cutoff).days) <= _MOST_DAYS:
            raise InputError(
                f"The plan for {name} ends on {max(plan)}. It should end 1 to {_MOST_DAYS} days after the "
                f"cut-off, {trained.cutoff}. Choose another cut-off, or change the plan."
            )
        unknown = [None] * len(MEASURES)
        given = [plan.get(trained.cutoff + timedelta(ahead + 1), unknown) for ahead in range(days)]
        levels = carried_on(np.array([given], dtype=float), trained.levels[row : row + 1])
        cases = outlook.trend(row, outlook.restraint(row, levels))[0] * np.resize(outlook.weekdays[row], days)
        curves.append((trained.regions[row], index, cases.tolist()))
    if not curves:
        raise InputError(
            f"None of the plans' regions, such as {next(iter(rows))}, has cases and a population."
        )
    return curves, [name for name, row in rows.items() if row is None]


def score_predictions(series: Series, predictions: Mapping[Key, Mapping[date, float]]) -> list[Scored]:
    """The XPRIZE error of each region that the series has, over the days that it has."""
    history, scores = history_of(series), []
    for (name, index), cases in predictions.items():
        if index is not None:
            raise InputError("These are predictions for prescriptions, which nobody followed.")
        if (max(cases) - min(cases)).days >= len(cases):
            raise InputError(f"The predictions for {name} skip a day.")
        row, first = row_named(series.regions, name), (min(cases) - series.start).days
        if row is None or not 0 < first < series.days:
            continue
        seen = np.isfinite(series["cases"][row, first : first + len(cases)])
        if days := int(np.logical_and.accumulate(seen).sum()):
            one = History(history.cases[[row]], history.measures[[row]], history.populations[[row]])
            past, actual = one.until(first), one.cases[:, first : first + days]
            said = np.array([[cases[day] for day in sorted(cases)[:days]]])
            tried = said, past.mean[:, -1:].repeat(days, axis=1)
            error, unchanged = (float(xprize_error(past, guess, actual)[0]) for guess in tried)
            scores.append(Scored(series.names[row], days, error, unchanged))
    if not scores:
        raise InputError("The series has none of the predicted regions and days.")
    return scores
