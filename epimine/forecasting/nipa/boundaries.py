"""Match a GeoJSON file's areas to a series' regions, and lay them out as SVG paths."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from epimine.errors import InputError
from epimine.forecasting.nipa.geojson import Area, read_areas
from epimine.forecasting.nipa.kept import Subject
from epimine.library import Library
from epimine.series import File, Matcher, Region, Series, stored
from epimine.series.deriving import Floats
from epimine.series.wording import some_of

_GRID = 1500
_ROW_NUMBERS = ("id", "fid", "objectid", "gid", "ogc_fid", "cartodb_id", "index")


@dataclass(frozen=True, slots=True)
class Matching:
    matched: int
    by: list[str]
    """The properties that held the names or codes."""
    regions_without_area: list[str]
    areas_without_region: list[str]


@dataclass(frozen=True, slots=True)
class Map:
    width: int
    height: int
    paths: dict[int, str]
    """By the region's position in the series."""
    background: str
    """The areas that are no region."""
    matching: Matching


def set_boundaries(library: Library, subject: Subject, file: File) -> Matching:
    try:
        drawn = _map(file.content, subject.series)
    except InputError as error:
        raise InputError(f"{file.name}: {error}.") from error
    stored.attach(library, subject.name, _key(subject), file.content)
    return drawn.matching


def remove_boundaries(library: Library, subject: Subject) -> None:
    stored.detach(library, subject.name, _key(subject))


def find_map(library: Library, subject: Subject) -> Map | None:
    kept = stored.attachment(library, subject.name, _key(subject))
    try:
        return _map(kept.content, subject.series) if kept else None
    except InputError:  # The series has since been replaced by one of other regions.
        return None


def _key(subject: Subject) -> str:
    """Towns and their provinces each have a file of their own."""
    nested = sum(bool(region.parent) for region in subject.series.regions)
    return f"boundaries of {'regions' if 2 * nested > len(subject.series.regions) else 'parents'}"


@lru_cache(maxsize=2)
def _map(content: bytes, series: Series) -> Map:
    return draw(read_areas(content), series)


def draw(areas: Sequence[Area], series: Series) -> Map:
    owners, by = _owners(areas, series)
    if not owners:
        held = some_of([f"{key}: {value}" for key, value in areas[0].labels.items()], 5) or "no properties"
        raise InputError(
            f"no area has the name or code of a region such as {series.names[0]}. The first has {held}"
        )
    rings = _flattened([area.rings for area in areas], list(owners))
    shown = np.vstack([ring for at in owners for ring in rings[at]])
    low, high = shown.min(axis=0), shown.max(axis=0)
    if not (high - low).min() > 1e-9:
        raise InputError("its areas have no extent")
    scale = _GRID / (high - low).max()
    paths: dict[int, str] = {}
    for at, own in enumerate(rings):
        near = [ring for ring in own if (ring.min(axis=0) <= high).all() and (ring.max(axis=0) >= low).all()]
        owner = owners.get(at, -1)
        paths[owner] = paths.get(owner, "") + "".join(_path((ring - low) * scale) for ring in near)
    background = paths.pop(-1, "")
    matching = Matching(
        len(paths),
        by,
        [name for at, name in enumerate(series.names) if at not in paths],
        [area.labels.get(by[0]) or f"area {at + 1}" for at, area in enumerate(areas) if at not in owners],
    )
    width, height = np.ceil((high - low) * scale).astype(int).tolist()
    return Map(width, height, paths, background, matching)


def _owners(areas: Sequence[Area], series: Series) -> tuple[dict[int, int], list[str]]:
    """Each matched area's region, and the properties that say so.

    The property that matches most regions goes first, and others fill its gaps unless they contradict it.
    Numbers go last and must be borne out, since a count or a row number can equal a code by chance.
    """
    keys = dict.fromkeys(key for area in areas for key in area.labels)
    columns = {key: [area.labels.get(key, "") for area in areas] for key in keys}
    found = {key: _matches(values, series) for key, values in columns.items()}
    numeric = {key: all(columns[key][at].isdecimal() for at in found[key]) for key in keys}
    owners: dict[int, int] = {}
    by = []
    for key in sorted(keys, key=lambda key: (numeric[key], -len(set(found[key].values())))):
        agreed = [owners[at] == region for at, region in found[key].items() if at in owners]
        distinct = len(set(columns[key])) == len(areas)
        counts_rows = key.lower() in _ROW_NUMBERS and set(columns[key]) <= set(
            map(str, range(len(areas) + 1))
        )
        if not all(agreed) or (numeric[key] and not agreed and (owners or counts_rows or not distinct)):
            continue
        taken = set(owners.values())
        if new := {
            at: region for at, region in found[key].items() if at not in owners and region not in taken
        }:
            owners |= new
            by.append(key)
    return owners, by


def _matches(values: Sequence[str], series: Series) -> dict[int, int]:
    """Areas with the same value make one region together. A value that fits two regions fits neither."""
    # A file may hold the code 01 as the number 1.
    codes = {region.code.lstrip("0"): region.code for region in series.regions if region.code.isdecimal()}
    values = [codes.get(value.lstrip("0"), value) if value.isdecimal() else value for value in values]
    matcher = Matcher([Region(value) for value in dict.fromkeys(values) if 0 < len(value) <= 200], series)
    places = [matcher.find(one) or matcher.find(Region(one.name)) for one in series.regions]
    claims = Counter(places)
    regions = {place.name: at for at, place in enumerate(places) if place and claims[place] == 1}
    return {at: regions[value] for at, value in enumerate(values) if value in regions}


def _flattened(areas: list[list[Floats]], shown: list[int]) -> list[list[Floats]]:
    """With y downward. Degrees get the equirectangular projection that is true at the middle latitude."""
    points = np.vstack([ring for at in shown for ring in areas[at]])
    if not (np.abs(points) <= (360, 90.01)).all():
        return [[ring * (1, -1) for ring in rings] for rings in areas]
    squeeze = max(np.cos(np.radians((points[:, 1].min() + points[:, 1].max()) / 2)), 0.1)
    # Alaska and Fiji lie on both sides of the date line.
    if np.ptp(points[:, 0] % 360) < np.ptp(points[:, 0]) - 90:
        areas = [[_eastward(ring) for ring in rings] for rings in areas]
    return [[ring * (squeeze, -1) for ring in rings] for rings in areas]


def _eastward(ring: Floats) -> Floats:
    return np.column_stack([np.unwrap(ring[:, 0] % 360, period=360), ring[:, 1]])


def _path(ring: Floats) -> str:
    points = ring.round().astype(int)
    steps = np.diff(points, axis=0)
    steps = steps[steps.any(axis=1)]
    if len(steps) < 2:
        return ""
    return f"M{points[0, 0]} {points[0, 1]}l{' '.join(map(str, steps.ravel().tolist()))}z"
