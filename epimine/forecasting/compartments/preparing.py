"""One region of a series, as the outbreak that a fit takes."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from epimine.errors import InputError
from epimine.forecasting.compartments.priors import MID_OUTBREAK, SourcedPrior
from epimine.forecasting.compartments.settings import TITLES, Settings
from epimine.forecasting.records import FORECAST_QUANTITIES
from epimine.series import COUNTS, OCCUPANCY, Series
from epimine.series.deriving import Floats
from models.fitting.compartments import MODELS
from models.fitting.problem import WEEK, Outbreak
from models.fitting.windows import WANING, share_at_home

FEWEST_DAYS = 5
_SILENT = 28
_ORDER = ("cases", "admissions", "hospital", "icu", "deaths", "tests", "recoveries")
"""The earliest sign of infection first."""
_YOUNG = 1e-3
"""The share of a population that an outbreak has reached while R0 still describes it."""


class TooLittleError(InputError):
    """A region has too little to fit."""


@dataclass(frozen=True)
class Prepared:
    region: str
    first: date
    """Day 1 of the fit."""
    outbreak: Outbreak
    priors: Mapping[str, SourcedPrior]
    dead: float
    """Reported by the cut-off; NaN if the series has no deaths."""
    notes: tuple[str, ...]

    @property
    def quiet(self) -> bool:
        """Whether nothing at all was reported."""
        return not any(np.nansum(seen) for name, seen in self.outbreak.seen.items() if name != "tests")

    @property
    def subsided(self) -> bool:
        """Whether nothing was reported in the last four weeks."""
        seen = self.outbreak.seen
        return not any(np.nansum(seen[name][-_SILENT:]) for name in seen if name != "tests")


def usable(series: Series, quantity: str, row: int) -> Floats:
    """NaN on corrected and incomplete days. An interpolated count stays, since its total is right."""
    track = series.tracks[quantity]
    doubtful = (
        track.corrected[row] | track.incomplete[row] | (track.interpolated[row] & (quantity in OCCUPANCY))
    )
    kept = np.where(doubtful, np.nan, track.values[row])
    return kept if (~np.isnan(kept[-_SILENT:])).sum() >= FEWEST_DAYS else track.values[row]


def prepare_region(
    series: Series, row: int, model: str, settings: Settings, priors: Mapping[str, SourcedPrior]
) -> Prepared:
    region, people = series.names[row], float(series.populations[row])
    if unknown := settings.ignored - set(_ORDER):
        raise InputError(f"ignore: {min(unknown)[:40]!r} is not one of {', '.join(_ORDER)}")
    wanted = [one for one in _ORDER if one in MODELS[model].observed and one not in settings.ignored]
    whole = {one: usable(series, one, row) for one in wanted if one in series.tracks}
    notes = []
    if model != "seiqr" and "inpatients" in series.tracks and "hospital" not in series.tracks:
        notes.append(
            "Patients in hospital were not used: without intensive care, those on a ward are unknown."
        )
    seen = {}
    for name, values in whole.items():
        known = ~np.isnan(values[-settings.window :])
        if known.sum() >= FEWEST_DAYS and known[-_SILENT:].any():
            seen[name] = values
    if not seen.keys() & set(FORECAST_QUANTITIES):
        needed = " or ".join(one for one in wanted if one in FORECAST_QUANTITIES) or "something to forecast"
        raise TooLittleError(
            f"{region}: {TITLES[model]} needs {needed} on at least {FEWEST_DAYS} days up to {series.end}, "
            f"one of them in the last {_SILENT}."
        )
    for name, values in seen.items():
        total = np.nansum(values) / 3 if name in COUNTS else 0
        if name != "tests" and max(np.nanmax(values), total) > people:
            raise InputError(f"{region}: {name} exceed the population of {people:,.0f}. Check both.")

    begun = [np.flatnonzero(values > 0) for name, values in seen.items() if name != "tests"]
    outset = min((int(days[0]) for days in begun if len(days)), default=0)
    first = max(min(outset, series.days - 2 * WEEK), series.days - settings.window, 0)
    seen = {name: values for name, values in seen.items() if (~np.isnan(values[first:])).any()}
    # The quantity that scales the first guess should be there from the first week, and not be all zero.
    order = sorted(
        seen,
        key=lambda n: (n == "tests", not np.nansum(seen[n][first:]), np.isnan(seen[n][first:][:WEEK]).all()),
    )
    track = series.tracks[order[0]]
    earlier = float(np.nansum(track.values[row, :first]) + track.opening[row].sum())
    if first > outset or earlier > _YOUNG * people:
        priors = {**priors, "r0": MID_OUTBREAK}
    fixed = {}
    if model == "seiqr":
        k = share_at_home(series["admissions"][row, first:], series["cases"][row, first:])
        fixed = {"k": float(k), "waning": WANING}
    outbreak = Outbreak(
        MODELS[model],
        people,
        {name: seen[name][first:] for name in order},
        {name: prior.belief for name, prior in priors.items()},
        earlier,
        fixed,
        settings.likelihood,
        settings.floor,
        constant=settings.transmission == "constant",
    )
    totals = series.cumulative("deaths")[row]
    dead = float(np.fmax.reduce(totals))
    return Prepared(region, series.dates[first], outbreak, priors, dead, tuple(notes))
