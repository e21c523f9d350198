"""A fitted network's forecast, with the user's changes, and its tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from epimine.errors import InputError
from epimine.forecasting.nipa.fitting import Fit
from epimine.forecasting.nipa.kept import Subject
from epimine.series.deriving import Floats, Mask
from epimine.series.names import name_key
from models import nipa

USUAL_DAYS = 70
MOST_DAYS = 365
MOST_CHANGES = 20
WHOLE = "All regions"

TableName = Literal["cases", "populations", "beta", "delta", "forecast"]


class Change(BaseModel):
    """A what-if. Changes that overlap multiply."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    probability: Literal["infection", "curing"] = "infection"
    percent: float = Field(ge=-100, le=1000, description="-20 takes a fifth off.")
    start: date | None = Field(default=None, description="By default, the first forecast day.")
    end: date | None = Field(default=None, description="The last day that it acts on. By default, none.")
    region: str | None = Field(default=None, description="Where people are infected or cured, if not in all.")
    source: str | None = Field(default=None, description="The region that infects them, if not all.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.start and self.end and self.end < self.start:
            raise ValueError(f"a change cannot end ({self.end}) before it starts ({self.start})")
        if self.source and self.probability == "curing":
            raise ValueError("curing has a region but no source")
        return self

    @property
    def text(self) -> str:
        parts = (
            (" in ", self.region),
            (" coming from ", self.source),
            (", from ", self.start),
            (" until ", self.end),
        )
        rest = "".join(f"{word}{value}" for word, value in parts if value)
        return f"{self.probability.capitalize()} {self.percent:+g}%{rest}"


@dataclass(frozen=True, eq=False)
class Curve:
    """One region's cases, or all regions' together."""

    name: str
    observed: Floats
    interpolated: Mask
    value: Floats
    lower: Floats
    upper: Floats
    unchanged: Floats | None
    """The forecast without the changes, if there are any."""


@dataclass(frozen=True, slots=True)
class Link:
    region: str
    source: str
    beta: float
    cases: float
    """How many of the region's daily infections the link accounts for, at the cut-off."""


@dataclass(frozen=True, eq=False)
class Outlook:
    subject: Subject
    fit: Fit
    days: int = USUAL_DAYS
    changes: Sequence[Change] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return self.subject.series.names

    @property
    def observed_dates(self) -> Sequence[date]:
        return self.subject.series.dates[-self.subject.cases.daily.shape[1] :]

    @cached_property
    def forecast_dates(self) -> Sequence[date]:
        return [self.subject.series.end + timedelta(ahead) for ahead in range(1, self.days + 1)]

    def index(self, name: str) -> int:
        if name in self.names:
            return self.names.index(name)
        for at, region in enumerate(self.subject.series.regions):
            if name_key(name) in (
                name_key(one) for one in (region.name, region.code, region.reported_as) if one
            ):
                return at
        raise InputError(f"The network has no region {name[:80]!r}. It has, for one, {self.names[0]}.")

    @cached_property
    def unchanged(self) -> Floats:
        return self.fit.project(self.subject.cases, self.days)

    @cached_property
    def daily(self) -> Floats:
        """Regions by forecast days, with the changes."""
        if not self.changes:
            return self.unchanged
        return self.fit.project(self.subject.cases, self.days, tuple(map(self._in_days, self.changes)))

    def _in_days(self, change: Change) -> nipa.Change:
        cutoff = self.subject.series.end
        if change.end and change.end <= cutoff:
            raise InputError(f"A change acts on predicted days only, so it must end after {cutoff}.")
        first = max(1, (change.start - cutoff).days) if change.start else 1
        last = (change.end - cutoff).days if change.end else self.days
        region, source = (self.index(name) if name else None for name in (change.region, change.source))
        return nipa.Change(change.probability, 1 + change.percent / 100, first, last, region, source)

    @property
    def idle(self) -> list[str]:
        """Why some changes do nothing."""
        notes = []
        for change in self.changes:
            link = (
                (self.index(change.region), self.index(change.source))
                if change.region and change.source
                else None
            )
            if link and link[0] != link[1] and not self.fit.network.infection[link]:
                notes.append(f"The network has no link from {change.source} to {change.region} to change.")
            elif change.start and change.start > self.forecast_dates[-1]:
                notes.append(f"The change from {change.start} starts after the last predicted day.")
        return notes

    @property
    def rates(self) -> Floats:
        """New cases per 100,000, as regions by the observed and then the forecast days."""
        cases = self.subject.cases
        return np.asarray(1e5 * np.hstack([cases.daily, self.daily]) / cases.populations[:, None])

    @cached_property
    def openings(self) -> Floats:
        """Each region's cases from before its first daily count."""
        return np.asarray(self.subject.series.tracks["cases"].opening.sum(axis=1))

    def curve(self, region: str | None = None, *, cumulative: bool = False) -> Curve:
        cases, rows = self.subject.cases, [self.index(region)] if region else list(range(len(self.names)))
        observed, daily, unchanged, people = (
            values[rows].sum(axis=0)
            for values in (cases.daily, self.daily, self.unchanged, cases.populations)
        )
        band = nipa.band(observed[None], daily[None], people[None], cumulative=cumulative)
        ahead = [band.value[0], band.lower[0], band.upper[0], unchanged.cumsum() if cumulative else unchanged]
        if cumulative:
            observed = self.openings[rows].sum() + observed.cumsum()
            ahead = [observed[-1] + values for values in ahead]
        name, guessed = self.names[rows[0]] if region else WHOLE, np.asarray(cases.guessed[rows].any(axis=0))
        return Curve(
            name, observed, guessed, ahead[0], ahead[1], ahead[2], ahead[3] if self.changes else None
        )

    def links(self, most: int) -> list[Link]:
        """The strongest between two regions."""
        network, people = self.fit.network, self.subject.cases.populations
        susceptible = np.maximum(1 - network.infected - network.removed, 0) * people
        flows = susceptible[:, None] * network.infection * network.infected
        np.fill_diagonal(flows, 0)
        pairs = [divmod(int(at), len(flows)) for at in np.argsort(-flows, axis=None, kind="stable")[:most]]
        return [
            Link(self.names[i], self.names[j], float(network.infection[i, j]), float(flows[i, j]))
            for i, j in pairs
            if flows[i, j] > 0
        ]

    def table(self, name: TableName) -> tuple[list[str], Iterator[Sequence[object]]]:
        """A header and rows. β and δ are as fitted, before any change."""
        cases, network, names = self.subject.cases, self.fit.network, self.names
        if name == "populations":
            return ["region", "population"], zip(
                names, cases.populations.round().astype(int).tolist(), strict=True
            )
        if name == "delta":
            return ["region", "delta", "rho"], zip(
                names, network.curing.tolist(), network.penalty.tolist(), strict=True
            )
        if name == "beta":
            rows = zip(names, network.infection.tolist(), strict=True)
            return ["region", "source", "beta"], (
                (i, *link) for i, row in rows for link in zip(names, row, strict=True)
            )
        if name == "cases":
            totals = self.openings[:, None] + cases.daily.cumsum(axis=1)
            numbers = [cases.daily.round(3), totals.round(3), cases.guessed]
            return ["region", "date", "cases", "cumulative", "interpolated"], self._by_day(
                self.observed_dates, numbers
            )
        band = nipa.band(cases.daily, self.daily, cases.populations)
        totals = (self.openings + cases.daily.sum(axis=1))[:, None] + self.daily.cumsum(axis=1)
        numbers = [one.round(3) for one in (band.value, band.lower, band.upper, totals)]
        what_if = "; ".join(change.text for change in self.changes)
        header = ["region", "date", "cases", "lower", "upper", "cumulative", "changes"]
        return header, ((*row, what_if) for row in self._by_day(self.forecast_dates, numbers))

    def _by_day(self, dates: Sequence[date], columns: Sequence[np.ndarray]) -> Iterator[Sequence[object]]:
        days = [day.isoformat() for day in dates]
        for at, name in enumerate(self.names):
            for row in zip(days, *(column[at].tolist() for column in columns), strict=True):
                yield (name, *row)
