"""A case series. It keeps what its files report, and derives the daily values only after any cut."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from difflib import get_close_matches
from functools import cached_property
from typing import Literal

import numpy as np

from epimine.errors import InputError
from epimine.series import deriving
from epimine.series.deriving import Floats, Mask, Report, Track
from epimine.series.names import name_key
from epimine.series.quantities import COUNTS, MEASURES, OCCUPANCY, QUANTITIES

Level = Literal["regions", "parents", "total"]

Role = Literal["place", "rest", "whole", "aggregate"]
"""A `rest` has no place of its own and counts only toward its parent and the total. A `whole` already
includes the regions whose parent it is. An `aggregate`, such as a continent, is left out of sums."""


@dataclass(frozen=True, slots=True)
class Region:
    name: str
    code: str = ""
    parent: str = ""
    population: float | None = None
    role: Role = "place"
    reported_as: str = ""
    """The series' own spelling, if `name` has been changed to a population file's."""


@dataclass(frozen=True, eq=False)
class Observations:
    """The files' own rows and numbers."""

    rows: tuple[Region, ...]
    start: date
    listed: Mask
    """Rows by days: whether the files have an entry there, even an empty one."""
    reports: Mapping[str, Report]

    @cached_property
    def settled(self) -> dict[str, Report]:
        """The reports, with each `either` decided by its shape."""
        shapes = {q: deriving.kind_by_shape(r.values) for q, r in self.reports.items() if r.kind == "either"}
        clear = {kind for kind, _ in shapes.values()} - {None, "either"}
        settled = dict(self.reports)
        for quantity, (kind, reason) in shapes.items():
            if kind is None and len(clear) == 1:
                kind, reason = next(iter(clear)), "the columns beside it are"
            if kind is None or kind == "either":
                raise InputError(
                    f"Column {settled[quantity].column!r} could be daily or cumulative: {reason}. Name it "
                    f"new_{quantity} or cumulative_{quantity}, or say which with --counts {quantity}=daily "
                    f"or {quantity}=cumulative."
                )
            settled[quantity] = replace(settled[quantity], kind=kind, reason=reason)
        return settled

    @cached_property
    def tracks(self) -> dict[str, Track]:
        tracks = {quantity: deriving.track_of(report) for quantity, report in self.settled.items()}
        if "hospital" not in tracks and {"inpatients", "icu"} <= tracks.keys():
            tracks["hospital"] = deriving.wards_of(tracks["inpatients"], tracks["icu"])
        return tracks


@dataclass(frozen=True, eq=False)
class Series:
    """Regions by consecutive days. `series["cases"]` is a read-only array, with NaN for unknown."""

    observations: Observations
    regions: tuple[Region, ...]
    members: tuple[tuple[int, ...], ...]
    """For each region, the rows of `observations` that add up to it."""
    publisher: str = ""
    whole: str = "Total"
    """What all regions together are called."""
    remarks: tuple[str, ...] = ()
    rests: tuple[int, ...] = ()
    """Rows that belong to no region here, but to a parent or to the total."""

    @property
    def days(self) -> int:
        return int(self.observations.listed.shape[1])

    @property
    def start(self) -> date:
        return self.observations.start

    @property
    def end(self) -> date:
        return self.start + timedelta(self.days - 1)

    @property
    def has_measures(self) -> bool:
        return any(code in self.tracks for code in MEASURES)

    @property
    def default_cutoff(self) -> date:
        """The end, but measures run on after cases: with them, the last day that half the regions counted."""
        if not (self.has_measures and "cases" in self.tracks):
            return self.end
        counted = np.isfinite(self["cases"]).sum(axis=0)
        return self.dates[int(np.flatnonzero(2 * counted >= counted.max())[-1])]

    @cached_property
    def dates(self) -> tuple[date, ...]:
        return tuple(self.start + timedelta(day) for day in range(self.days))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(region.name for region in self.regions)

    @property
    def populations(self) -> Floats:
        return np.array([region.population or np.nan for region in self.regions])

    @cached_property
    def tracks(self) -> dict[str, Track]:
        """Values and flags of each quantity that is known for some region on some day."""
        rows, groups = self.observations.rows, [list(members) for members in self.members]
        places = np.array([row.role != "rest" for row in rows])
        tracks = {}
        for quantity in (one for one in QUANTITIES if one in self.observations.tracks):
            # Levels of a measure do not add up, so a sum of regions has none.
            parts = [g if len(g) == 1 else [] for g in groups] if quantity in MEASURES else groups
            expected = places if quantity in OCCUPANCY else None
            track = deriving.summed(self.observations.tracks[quantity], parts, expected)
            if quantity in COUNTS:
                track = deriving.without_corrections(track)
            if not np.isnan(track.values).all() or track.opening.any():
                for array in vars(track).values():
                    array.flags.writeable = False
                tracks[quantity] = track
        return tracks

    @property
    def quantities(self) -> tuple[str, ...]:
        return tuple(self.tracks)

    def __getitem__(self, quantity: str) -> Floats:
        """All NaN for a quantity that the series lacks."""
        if quantity not in QUANTITIES:
            raise KeyError(quantity)
        track = self.tracks.get(quantity)
        return track.values if track else np.full((len(self.regions), self.days), np.nan)

    @property
    def measures(self) -> Floats:
        """Regions by days by the twelve `MEASURES`. A blank day keeps the level of the day before."""
        return np.stack([self[code] for code in MEASURES], axis=-1)

    def cumulative(self, quantity: str) -> Floats:
        """The running total of a count, with what it already stood at when the file began."""
        values = self[quantity]
        opening = self.tracks[quantity].opening if quantity in self.tracks else np.zeros(values.shape)
        totals = np.nancumsum(values, axis=1) + opening.cumsum(axis=1)
        return np.where(np.isnan(values) & (opening == 0), np.nan, totals)

    @property
    def notes(self) -> tuple[str, ...]:
        """How the files were read, and what was done to their numbers."""
        from epimine.series.wording import notes_on

        return (*self.remarks, *notes_on(self))

    def up_to(self, cutoff: date) -> "Series":
        """What the files would give if they held nothing after that day."""
        old = self.observations
        listed = old.listed[:, : max(0, (cutoff - self.start).days + 1)]
        present = np.asarray(listed.any(axis=1))
        kept = [at for at, members in enumerate(self.members) if present[list(members)].any()]
        if not kept:
            raise InputError(f"The series has nothing up to the cut-off, {cutoff}.")
        days = int(np.flatnonzero(listed.any(axis=0))[-1]) + 1
        cut = {quantity: report.cut(days) for quantity, report in old.reports.items()}
        reports = {quantity: one for quantity, one in cut.items() if not np.isnan(one.values).all()}
        return replace(
            self,
            observations=Observations(old.rows, old.start, listed[:, :days], reports),
            regions=tuple(self.regions[at] for at in kept),
            members=tuple(tuple(row for row in self.members[at] if present[row]) for at in kept),
            rests=tuple(row for row in self.rests if present[row]),
        )

    def through(self, last: date) -> "Series":
        """Cut at that day and ending exactly on it, with unknown days where the files stop short.

        What is daily and what cumulative is settled here, so that earlier cut-offs read the columns alike.
        """
        cut = self.up_to(last)
        old, more = cut.observations, ((0, 0), (0, (last - cut.end).days))
        reports = {
            quantity: replace(report, values=np.pad(report.values, more, constant_values=np.nan))
            for quantity, report in old.settled.items()
        }
        return replace(cut, observations=replace(old, listed=np.pad(old.listed, more), reports=reports))

    def only(self, quantities: Iterable[str]) -> "Series":
        """Without any trace of the other quantities."""
        wanted = set(quantities)
        reports = {name: report for name, report in self.observations.reports.items() if name in wanted}
        return replace(self, observations=replace(self.observations, reports=reports))

    def select(self, names: Iterable[str]) -> "Series":
        """Those of `regions`, in that order. For a name that a user typed, see `places`."""
        index = {name: at for at, name in enumerate(self.names)}
        try:
            return self.regrouped([(self.regions[index[name]], self.members[index[name]]) for name in names])
        except KeyError as error:
            raise InputError(f"The series has no region {error.args[0]!r}.") from None

    def places(self, names: Iterable[str]) -> "Series":
        """Regions, parents or the total, by code or any spelling. A parent goes before its namesake."""
        levels = self.to_parents(), self, self.total()
        groups = [group for level in levels for group in zip(level.regions, level.members, strict=True)]
        return self.regrouped(list(dict.fromkeys(_named(groups, name) for name in names)))

    def at_level(self, level: Level) -> "Series":
        return self if level == "regions" else self.to_parents() if level == "parents" else self.total()

    def total(self) -> "Series":
        if len(self.regions) == 1 and not self.rests:
            return self
        top = self.to_parents()
        parts = [at for at, region in enumerate(top.regions) if region.role != "aggregate"]
        parts = parts or list(range(len(top.regions)))
        region = Region(self.whole, population=_population([top.regions[at] for at in parts]))
        return self.regrouped([(region, (*(row for at in parts for row in top.members[at]), *top.rests))])

    def to_parents(self) -> "Series":
        """Regions summed to their parents, with the rows that name only the parent. The others stay."""
        families: dict[str, list[int]] = {}
        for at, region in enumerate(self.regions):
            families.setdefault(region.parent or region.reported_as or region.name, []).append(at)
        rows, groups = self.observations.rows, []
        for name, family in sorted(families.items()):
            regions = [self.regions[at] for at in family]
            rests = [row for row in self.rests if rows[row].parent == name]
            alone = len(family) == 1 and not regions[0].parent and not rests
            if own := [at for at in family if alone or self.regions[at].role == "whole"]:
                groups.append((self.regions[own[0]], self.members[own[0]]))
            else:
                members = (*(row for at in family for row in self.members[at]), *rests)
                groups.append((Region(name, population=_population(regions)), members))
        rests = [row for row in self.rests if rows[row].parent not in families]
        return replace(self.regrouped(groups), rests=tuple(rests))

    def regrouped(self, groups: Sequence[tuple[Region, tuple[int, ...]]]) -> "Series":
        regions, members = tuple(group[0] for group in groups), tuple(group[1] for group in groups)
        return replace(self, regions=regions, members=members, rests=())


def _population(regions: list[Region]) -> float | None:
    known = [region.population for region in regions if region.population]
    return sum(known) if len(known) == len(regions) else None


def _named(groups: list[tuple[Region, tuple[int, ...]]], name: str) -> tuple[Region, tuple[int, ...]]:
    key = name_key(name)
    for region, members in groups:
        if key in (name_key(one) for one in (region.name, region.code, region.reported_as) if one):
            return region, members
    # "Ontario" for "Canada / Ontario", and "USA-Ohio" or "United States / Ohio" for "Ohio".
    tail = name_key(name[4:] if name[:3].isupper() and name[3:4] == "-" else name).rpartition("/")[2]
    found = list(dict.fromkeys(g for g in groups if name_key(g[0].name).rpartition("/")[2] == tail))
    if len(found) == 1:
        return found[0]
    if key in ("total", "all"):
        return groups[-1]
    near = [g[0].name for g in found] or get_close_matches(name[:80], {g[0].name for g in groups}, 3)
    advice = f"Did you mean {' or '.join(near)}?" if near else f"It has, for one, {groups[0][0].name}."
    raise InputError(f"The series has no region {name[:80]!r}. {advice}")
