"""Regress the windows' rates on regional factors."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from epimine.errors import InputError
from epimine.forecasting.regression.factors import Factors
from epimine.forecasting.regression.rates import Rates
from epimine.series.deriving import Floats, Mask
from epimine.series.wording import some_of
from epimine.simulation.fields import Checked, within
from models.regression import Choices, Regression, regress

FEWEST_REGIONS = 8
_MOST_MISSING = 0.25
_SKEWED = 1.0
TIME = "days since the first window"


class Design(Checked):
    rate: Literal["lambda", "c", "mu", "omega", "rt"] = "lambda"
    logs: bool = Field(default=True, description="Take logarithms of the rate, and of skewed factors.")
    criterion: Literal["aic", "bic", "none"] = "bic"
    degree: Annotated[int, within(1, 3, whole=True)] = Field(default=2, description="The highest power.")
    interactions: bool = True
    test_share: Annotated[float, within(0.1, 0.5)] = Field(default=0.25, description="Of the regions.")


@dataclass(frozen=True, slots=True)
class Point:
    region: str
    first: date
    observed: float
    predicted: float
    tested: bool


@dataclass(frozen=True, slots=True)
class Associations:
    response: str
    factors: list[str]
    test_regions: list[str]
    model: Regression
    points: list[Point]
    verdict: str
    notes: list[str]


def associate(rates: Rates, factors: Factors, design: Design, seed: int = 0) -> Associations:
    has_factors = factors.found
    index = {region.name: at for at, region in enumerate(rates.regions)}
    windows = [one for one in rates.windows if has_factors[index[one.region]]]
    owner = np.array([index[one.region] for one in windows], np.intp)
    present = np.unique(owner)
    if len(present) < FEWEST_REGIONS:
        raise InputError(
            f"A regression needs {FEWEST_REGIONS} regions with rates and factors, not {len(present)}."
        )
    held = np.sort(
        np.random.default_rng(seed).permutation(present)[: max(2, round(design.test_share * len(present)))]
    )
    tested, notes = np.isin(owner, held), list(factors.notes)
    if lacking := [
        region.name for region, found in zip(rates.regions, has_factors, strict=True) if not found
    ]:
        notes.append(f"There are no factors for {some_of(lacking)}.")

    # Without the calendar, the days since any policy would stand in for it.
    opens = np.array([one.first.toordinal() for one in windows], float)
    columns, sparse, filled = {TIME: opens - opens.min()}, [], []
    for name, values in factors.numbers.items():
        missing = np.isnan(values[owner])
        if missing[~tested].mean() > _MOST_MISSING:
            sparse.append(name)
            continue
        filled += [name] if missing.any() else []
        column = np.where(missing, np.nanmedian(values[owner][~tested]), values[owner])
        if design.logs and _skewed(column, ~tested):
            name, column = f"log {name}", np.log(column)
        columns[name] = column
    columns |= {
        f"days since {name}": np.nan_to_num(opens - day[owner]).clip(0)
        for name, day in factors.policies.items()
    }
    notes += [f"Left out for too many blanks: {some_of(sparse)}."] if sparse else []
    notes += [f"Blanks were given the training regions' median in {some_of(filled)}."] if filled else []

    response = np.array([one.rates[design.rate] for one in windows])
    response = np.log(response) if design.logs else response
    if response[~tested].std() <= 1e-6 * np.abs(response).max():
        raise InputError(f"{design.rate} is the same in every window, so there is nothing to explain.")
    model = regress(
        columns, response, owner, tested, Choices(design.criterion, design.degree, design.interactions)
    )
    if design.rate == "c":
        notes.append("Fitted values of c are mostly its prior, so these associations say little.")
    autocorrelation = model.diagnostics["durbin_watson"]
    if autocorrelation is not None and autocorrelation < 1.5:
        notes.append(
            "Residuals are correlated in time, so the criterion and the ANOVA overstate the evidence."
        )
    gain = 1 - model.test_error / model.baseline_error if model.baseline_error else 0
    verdict = f"On the {len(held)} test regions, the model does no better than the training mean."
    if gain >= 0.005:
        verdict = f"On the {len(held)} test regions, the error is {gain:.0%} below that of the training mean."
    if all(one.term.rstrip("²³") == TIME for one in model.effects):
        verdict += " No regional factor was kept."
    points = [
        Point(one.region, one.first, observed, predicted, is_tested)
        for one, observed, predicted, is_tested in zip(
            windows, response.tolist(), model.predicted, tested.tolist(), strict=True
        )
    ]
    return Associations(
        f"log {design.rate}" if design.logs else design.rate,
        list(columns),
        [rates.regions[at].name for at in held],
        model,
        points,
        f"{verdict} These are associations, not causes.",
        notes,
    )


def _skewed(column: Floats, train: Mask) -> bool:
    centred = column[train] - column[train].mean()
    return bool(column.min() > 0 and np.mean(centred**3) > _SKEWED * centred.std() ** 3)
