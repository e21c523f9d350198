"""Fit the network to a series, back-test it, and answer `epimine forecast --model nipa`."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from epimine.errors import InputError
from epimine.forecasting.backtesting import back_test, rolling_cutoffs
from epimine.forecasting.records import BackTest, Forecast, Request, Row, rows_of
from epimine.progress import Progress, quiet
from epimine.series import Series
from epimine.series.deriving import Floats, Mask
from epimine.series.wording import some_of
from epimine.validation import validate
from models import nipa

FormName = Literal["auto", "blended", "plain"]
FORMS = {"blended": nipa.BLENDED, "plain": nipa.PLAIN}
FEW_REGIONS = 60

_WEEK = 7
_LONGEST_TEST = 14
_SMOOTH = 0.15
_TRIAL_DAYS = 5


class Options(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    form: FormName = "auto"
    backtests: int | None = Field(default=None, ge=0, le=52)


@dataclass(frozen=True, eq=False)
class Cases:
    """Daily cases with no gap, as regions by the last days of a series."""

    daily: Floats
    guessed: Mask
    """Interpolated, or filled in after a region's last report."""
    populations: Floats
    notes: list[str]


@dataclass(frozen=True, eq=False)
class Fit:
    form: str
    network: nipa.Network
    back_test: BackTest | None = None

    def project(self, cases: Cases, days: int, changes: tuple[nipa.Change, ...] = ()) -> Floats:
        return nipa.project(self.network, FORMS[self.form], cases.daily, cases.populations, days, changes)


def cases_of(series: Series) -> Cases:
    known = ~np.isnan(series["cases"])
    if not known.any():
        raise InputError(f"NIPA needs daily cases, and the series has none up to {series.end}.")
    if (days := int(known.any(axis=0).sum())) < nipa.FEWEST_DAYS:
        raise InputError(
            f"NIPA needs at least {nipa.FEWEST_DAYS} days of cases. The series has {days} up to {series.end}."
        )
    daily, guessed = np.nan_to_num(series["cases"]), series.tracks["cases"].interpolated.copy()
    silent, stopped = [], []
    for at, name in enumerate(series.names):
        reported = np.flatnonzero(known[at])
        if not len(reported):
            silent.append(name)
        elif reported[-1] < series.days - 1:
            stopped.append(name)
            daily[at, reported[-1] + 1 :] = daily[at, reported[-_WEEK:]].mean()
            guessed[at, reported[-1] + 1 :] = True
    if len(over := np.flatnonzero(daily.max(axis=1) > series.populations)):
        raise InputError(
            f"{series.names[over[0]]} has more cases in a day ({daily[over[0]].max():,.0f}) than people "
            f"({series.populations[over[0]]:,.0f}). Check its population."
        )
    excess = [series.names[at] for at in np.flatnonzero(daily.sum(axis=1) > series.populations)]
    earliest = series.dates[-1 - int(known[:, ::-1].argmax(axis=1).max())]
    notes = [
        f"{words}: {some_of(names)}."
        for words, names in (
            ("No count of cases at all, so forecast as having none", silent),
            (
                f"Reports stop before the cut-off, as early as {earliest}. The last week's mean fills the "
                "gap, so the intervals are too narrow",
                stopped,
            ),
            ("More cases in all than people, so check the populations", excess),
        )
        if names
    ]
    if days < 2 * _WEEK:
        notes.append(f"Only {days} days of cases were fitted, which says little about the trend.")
    first = int(known.any(axis=0).argmax())
    return Cases(daily[:, first:], guessed[:, first:], series.populations, notes)


def fit_cases(cases: Cases, form: FormName, seed: int = 0, progress: Progress = quiet) -> Fit:
    chosen = _better_form(cases, seed) if form == "auto" else form
    fractions = cases.daily / cases.populations[:, None]
    return Fit(chosen, nipa.infer(fractions, FORMS[chosen], seed, partial(progress, "Inferring the network")))


def _better_form(cases: Cases, seed: int) -> str:
    """Smoothing only blurs a series that has no reporting noise. For such a one, its last days decide."""
    recent, held = cases.daily[:, -3 * _WEEK :], min(_TRIAL_DAYS, cases.daily.shape[1] // 4)
    rough = np.abs(np.diff(recent, 3)).sum() >= _SMOOTH * recent[:, 3:].sum()
    if rough or len(recent) > FEW_REGIONS or cases.daily.shape[1] - held < nipa.FEWEST_DAYS:
        return "blended"
    before = replace(cases, daily=cases.daily[:, :-held])

    def error(form: FormName) -> float:
        return float(np.abs(fit_cases(before, form, seed).project(before, held) - recent[:, -held:]).sum())

    return "plain" if error("plain") < error("blended") else "blended"


def fit_and_test(series: Series, options: Options, days: int, seed: int, progress: Progress) -> Fit:
    """The back-test infers the network afresh at each earlier cut-off."""
    fitted, ahead = fit_cases(cases_of(series), options.form, seed, progress), min(days, _LONGEST_TEST)
    count = options.backtests
    if count is None:
        count = 4 if len(series.regions) <= FEW_REGIONS else int(fitted.form != "plain")

    def predict(past: Series) -> list[Row]:
        try:
            cases = cases_of(past)
        except InputError:  # Too few days had been reported by then.
            return []
        return _rows(past, cases, fit_cases(cases, options.form, seed), ahead)

    cutoffs = rolling_cutoffs(series, ahead, count)
    return replace(fitted, back_test=back_test(series, predict, cutoffs, ahead, progress))


def _rows(series: Series, cases: Cases, fitted: Fit, days: int) -> list[Row]:
    band = nipa.band(cases.daily, fitted.project(cases, days), cases.populations)
    return rows_of(series, "cases", band.value, band.lower, band.upper)


def forecast(request: Request) -> Forecast:
    series, options = request.series.only(["cases"]), validate(Options, dict(request.options))
    cases, fitted = (
        cases_of(series),
        fit_and_test(series, options, request.days, request.seed, request.progress),
    )
    network, names = fitted.network, series.names
    details = {
        "form": fitted.form,
        "delta": dict(zip(names, network.curing.tolist(), strict=True)),
        "rho": dict(zip(names, network.penalty.tolist(), strict=True)),
        "beta": [
            {"region": names[i], "source": names[j], "value": float(network.infection[i, j])}
            for i, j in np.argwhere(network.infection)
        ],
    }
    return Forecast(_rows(series, cases, fitted, request.days), cases.notes, fitted.back_test, details)
