"""SEIQR's rates in each region's 15-day windows, and the most relaxed that keep under a limit."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field

from epimine.errors import InputError
from epimine.forecasting.compartments.priors import priors_of
from epimine.forecasting.compartments.settings import settings_of
from epimine.forecasting.records import Request
from epimine.series import Region, Series
from epimine.series.deriving import Floats
from epimine.series.wording import some_of
from epimine.simulation.fields import Checked, within
from models.fitting.problem import WEEK
from models.fitting.windows import WANING, WINDOW, Windows, most_relaxed, share_at_home, toll

FEWEST_CASES = 30
_MOST_WINDOWS = 20_000
_UNDETERMINED = 0.7


@dataclass(frozen=True, slots=True)
class Window:
    region: str
    first: date
    last: date
    cases: float
    error: float
    """The absolute error of the fitted cases, as a share of them."""
    rates: dict[str, float]
    """lambda, c, k, rt, sigma, mu, omega and alpha."""
    state: list[float]
    """S, E, I, R and X on the last day, as fractions. X counts only this window's deaths."""


@dataclass(frozen=True, slots=True)
class Rates:
    regions: list[Region]
    windows: list[Window]
    notes: list[str]


class Limit(Checked):
    of: Literal["deaths", "cases"] = "deaths"
    percent: Annotated[float, within(0, 100)] = Field(default=0.05, description="Of the population.")
    horizon: Annotated[int, within(1, 365, whole=True)] = 90


@dataclass(frozen=True, slots=True)
class Relaxed:
    region: str
    after: date
    fitted_lambda: float
    fitted_c: float
    percent_as_fitted: float
    """The toll if the fitted rates go on."""
    largest_lambda: float | None
    """At the fitted c. None if the people already infected pass the limit; 1 is the search's ceiling."""
    largest_c: float | None
    """At the fitted λ, to 0.005. None if not even 0 keeps within the limit."""
    frontier: list[tuple[float, float | None]]
    """Each c, with its largest λ."""


def fit_windows(request: Request) -> Rates:
    """The last window ends on the cut-off."""
    series, count = request.series, request.series.days // WINDOW
    if "cases" not in series.tracks or not count:
        raise InputError(f"SEIQR's windows need cases on at least {WINDOW} days.")
    if count * len(series.regions) > _MOST_WINDOWS:
        raise InputError(
            f"That is more than {_MOST_WINDOWS:,} windows. Choose fewer regions or an earlier cut-off."
        )
    priors = priors_of(request.library, settings_of(request.options).literature)
    beliefs = {name: prior.belief for name, prior in priors.items()}
    t_inc, t_case = (float(beliefs[name].natural(beliefs[name].centre)) for name in ("t_inc", "t_case"))
    opens = series.days - WINDOW * np.arange(count, 0, -1)

    def split(values: Floats) -> Floats:
        return values[:, opens[0] :].reshape(-1, WINDOW)

    seen = np.array([split(_weekly_means(series, one)) for one in ("cases", "deaths", "recoveries")])
    seen[2, np.nansum(seen[2], axis=1) == 0] = np.nan  # No recovery in two weeks means that none is counted.
    cases = np.nansum(split(series["cases"]), axis=1)
    kept = (cases >= FEWEST_CASES) & ((~np.isnan(seen[0])).sum(axis=1) >= WEEK)
    if not kept.any():
        raise InputError(f"No window of {WINDOW} days has {FEWEST_CASES} cases, which a fit needs.")
    new = np.nan_to_num(series["cases"]) + series.tracks["cases"].opening
    ago = opens - 0.5 - np.arange(series.days)[:, None]
    active, immune = (
        (new @ np.where(ago > 0, np.exp(-rate * np.abs(ago)), 0)).ravel() for rate in (1 / t_case, WANING)
    )
    fitted = Windows(
        seen[:, kept].swapaxes(1, 2),
        series.populations.repeat(count)[kept],
        share_at_home(split(series["admissions"]), split(series["cases"]))[kept],
        active[kept],
        (immune - active)[kept],
        t_inc,
        beliefs,
    ).fit()
    windows = [
        Window(
            series.names[place // count],
            series.dates[opens[place % count]],
            series.dates[opens[place % count] + WINDOW - 1],
            float(cases[place]),
            float(fitted.error[at]),
            {name: float(rate[at]) for name, rate in fitted.rates.items()},
            fitted.state[:, at].tolist(),
        )
        for at, place in enumerate(np.flatnonzero(kept))
    ]
    origin = {"default": "a default", "unreviewed": "unreviewed estimates"}.get(
        priors["t_inc"].source, "the library"
    )
    notes = [f"σ is 1/{t_inc:.3g} a day, from {origin}."]
    if open_ones := int((fitted.c_uncertainty > _UNDETERMINED).sum()):
        notes.append(f"The data cannot determine c in {open_ones:,} of {len(windows):,} windows.")
    if not kept.all():
        notes.append(
            f"Windows left out for having fewer than {FEWEST_CASES} cases or {WEEK} days: {(~kept).sum():,}."
        )
    for quantity, what in (("deaths", "ω"), ("recoveries", "μ"), ("admissions", "k")):
        if lacking := [
            name for name, row in zip(series.names, series[quantity], strict=True) if not np.nansum(row)
        ]:
            notes.append(f"Without {quantity}, {what} is a default in {some_of(lacking, 4)}.")
    return Rates(list(series.regions), windows, notes)


def _weekly_means(series: Series, quantity: str) -> Floats:
    """Centred, so that neither weekdays nor a lag tilt a window. The last three days have none."""
    values = series[quantity]
    if quantity in series.tracks:
        values = np.where(series.tracks[quantity].incomplete, np.nan, values)
    padded = np.pad(values, ((0, 0), (WEEK // 2, WEEK // 2)), constant_values=np.nan)
    return np.asarray(sliding_window_view(padded, WEEK, axis=1).mean(axis=2), float)


def relax(window: Window, limit: Limit) -> Relaxed:
    """From the end of that window."""
    rates, state, share = window.rates, np.array(window.state), limit.percent / 100
    cs = np.append(np.linspace(0, 1, 21).round(2), rates["c"])
    largest = [
        None if np.isnan(one) else one
        for one in most_relaxed(rates, state, cs, share, limit.horizon, limit.of).tolist()
    ]
    fine = np.append(np.linspace(0, 1, 201), rates["c"])
    tolls = toll(rates, state, np.full(len(fine), rates["lambda"]), fine, limit.horizon, limit.of)
    return Relaxed(
        window.region,
        window.last,
        rates["lambda"],
        rates["c"],
        100 * float(tolls[-1]),
        largest[-1],
        max(fine[tolls <= share].tolist(), default=None),
        list(zip(cs[:-1].tolist(), largest[:-1], strict=True)),
    )


def windows_table(rates: Rates) -> tuple[list[str], list[list[object]]]:
    names = list(rates.windows[0].rates)
    return ["region", "first", "last", "cases", "error", *names], [
        [
            one.region,
            one.first,
            one.last,
            round(one.cases),
            *(float(f"{x:.4g}") for x in (one.error, *one.rates.values())),
        ]
        for one in rates.windows
    ]
