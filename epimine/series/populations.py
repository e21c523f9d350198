"""Population files, and which of their rows is which region."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from corpus.sheets import parse_number, read_sheet
from epimine.errors import InputError
from epimine.series import cells
from epimine.series.layouts import UNNAMED
from epimine.series.names import US_STATES, country_named, name_key, tidy_name
from epimine.series.options import File
from epimine.series.records import Level, Region, Series
from epimine.series.tables import Sheet, open_sheet
from epimine.series.wording import some_of

_NAME = (
    "region_subregion_country_or_area geoid denominazione_regione regio gemeentenaam combined_key regionname "
    "region_name region name location municipality province provincie provincienaam state area entity "
    "countryname country_name country country_region code"
)
_PEOPLE = (
    "population populationserved a_inw totale_generale popestimate2020 popestimate2019 "
    "populationestimate2018 pop inhabitants inwoners aantal_inwoners population_size total_population people"
)
_CODE = "gwb_code_10 statename countrycode iso_code iso3 code region_code municipality_code"
_AGE = re.compile(r"age\d+")
_FEWEST_COUNTRIES = 20
_NATIONAL = {"range_eta": ("Italy", 21)}
"""By a column that marks it: a file whose rows, if it has that many, add up to a country."""


@dataclass(frozen=True)
class Populated:
    series: Series
    """The regions that have a population, spelled as in the population file."""
    unmatched: tuple[str, ...]
    from_file: bool = False

    @property
    def notes(self) -> list[str]:
        notes = (
            [f"Left out for having no population: {some_of(self.unmatched, 60)}."] if self.unmatched else []
        )
        parts = zip(self.series.regions, self.series.members, strict=True)
        if self.from_file and (sums := [r.name for r, rows in parts if len(rows) > 1 and not r.reported_as]):
            notes.append(f"Populations summed over the regions that the series lists: {some_of(sums)}.")
        return notes


def read_populations(files: Iterable[File]) -> tuple[Region, ...]:
    found: list[Region] = []
    for file in files:
        try:
            sheet = open_sheet(file.content, _score)
            if sheet is None:
                raise InputError("no columns `region` and `population` were found")
            found += _entries(sheet)
        except InputError as error:
            raise InputError(f"{file.name}: {error}") from error
    return tuple(found)


def population_tables(files: Sequence[File]) -> list[File]:
    """Without a folder's other tables, unless it has only those."""

    def is_one(file: File) -> bool:
        try:
            return not file.optional or read_sheet(file.content, _score) is not None
        except InputError:
            return False

    return list(filter(is_one, files)) or list(files)


def _people_column(columns: Sequence[str]) -> str | None:
    named = [name for name in _PEOPLE.split() if name in columns]
    dated = sorted((name for name in columns if re.fullmatch(r"pop(ulation)?_?\d{4}", name)), reverse=True)
    return next(iter(named + dated), None)


def _score(columns: list[str]) -> int:
    has_people = _people_column(columns) or {"age0", "age5"} <= set(columns)
    return 2 if has_people and set(_NAME.split()) & set(columns) else 0


def _entries(sheet: Sheet) -> list[Region]:
    columns = sheet.header.columns
    if column := _people_column(columns):
        people = cells.read_numbers(sheet.texts(column), sheet.place(column))
    else:  # The United Nations' five-year bands, in thousands.
        bands = [cells.read_numbers(sheet.texts(c), sheet.place(c)) for c in columns if _AGE.fullmatch(c)]
        people = np.round(1000 * np.nansum(bands, axis=0))
    names = sheet.texts("name" if "sumlev" in columns else sheet.first(_NAME))
    parents = sheet.texts(sheet.first("parent countryname country_region country"))
    if "combined_key" in columns:  # JHU's lookup table.
        counties, provinces = sheet.texts("admin2"), sheet.texts("province_state")
        names = [county or province for county, province in zip(counties, provinces, strict=True)]
        parents = [p if county else c for county, p, c in zip(counties, provinces, parents, strict=True)]
    elif "sumlev" in columns or "countyfips" in columns:
        parents = ["United States"] * len(names)
        # The county table gives every row a state's code, but leaves many without its name.
        names = [US_STATES.get(c.strip(), n) for c, n in zip(sheet.texts("statename"), names, strict=True)]
    # Istat has a row for each age, and the county table one for each county of a state.
    additive = "range_eta" in columns or "countyfips" in columns
    found: dict[tuple[str, str], Region] = {}
    codes = sheet.texts(sheet.first(_CODE))
    for line, name, code, parent, count in zip(sheet.lines, names, codes, parents, people, strict=True):
        name, parent = tidy_name(name) or tidy_name(parent), tidy_name(parent)
        if count < 0:
            raise InputError(f"line {line}: a population cannot be negative")
        if not name or not count > 0:
            continue
        if " / " in name:
            parent = name.partition(" / ")[0]
        elif re.match(r"[A-Z]{3}-", name) and country_named(name[:3]):
            parent = country_named(name[:3])
        parent = "" if parent == name else parent
        # Beside a province, a country's code is not the province's.
        code = "" if parent and len(code.strip()) == 3 and country_named(code) else code.strip()
        if earlier := found.get((name, parent)):
            if not additive and earlier.population != count and "date" not in columns:
                raise InputError(f"line {line}: {name[:60]!r} already has another population")
            count = (earlier.population or 0) + count * additive
        found[name, parent] = Region(name, code, parent, float(count))
    if not found:
        raise InputError("it gives no population")
    entries = list(found.values())
    for mark, (country, parts) in _NATIONAL.items():
        if mark in columns and len(entries) >= parts:
            entries.append(Region(country, population=sum(entry.population or 0 for entry in entries)))
    return entries


def _own_key(region: Region) -> str:
    """The name without its parent's."""
    is_prefixed = region.parent and re.match(r"[A-Z]{3}-", region.name)
    return name_key(region.name[4:] if is_prefixed else region.name).rpartition("/")[2]


class Matcher:
    """Finds a series' regions in another list of places, by code or by tolerant name."""

    def __init__(self, places: Sequence[Region], series: Series) -> None:
        self._country = country_named(series.whole)
        self._by_code = {name_key(one.code): one for one in places if one.code and not one.code.isdecimal()}
        self._by_name: dict[str, list[Region]] = defaultdict(list)
        for place in places:
            self._by_name[_own_key(place)].append(place)
        tops = [place for place in places if not place.parent]
        countries = sum(bool(country_named(place.name)) for place in tops)
        self.lists_countries = countries >= _FEWEST_COUNTRIES and 2 * countries > len(tops)

    def find(self, region: Region) -> Region | None:
        region = replace(region, name=region.reported_as or region.name)
        is_whole = bool(self._country) and country_named(region.name) == self._country
        country = "" if is_whole else self._country or country_named(region.parent)
        code = name_key(region.code)
        candidates = [self._by_code[code]] if code in self._by_code else []
        candidates += self._by_name.get(_own_key(region), [])
        candidates += self._by_name.get(code, []) if code else []
        candidates += [self._by_code[key]] if (key := _own_key(region)) in self._by_code else []
        if not country and (usual := country_named(region.name)):
            candidates += [p for key, ps in self._by_name.items() if country_named(key) == usual for p in ps]
        fitting = [place for place in candidates if self._fits(place, region, country)]
        nested = bool(country or region.parent)
        return min(fitting, key=lambda place: bool(place.parent) != nested, default=None)

    def _fits(self, place: Region, region: Region, country: str) -> bool:
        """The state of Georgia is not the country, nor is Belgium's Luxembourg."""
        if not place.parent:
            return not (country and self.lists_countries and country_named(place.name))
        if name_key(place.parent) in (name_key(region.parent), name_key(country)):
            return True
        if country:
            return not region.parent and not country_named(place.parent)
        return not region.parent and not (country_named(region.name) and country_named(place.parent))


def populate(
    series: Series,
    populations: Sequence[Region] | float | None,
    places: Sequence[str] = (),
    level: Level | None = None,
) -> Populated:
    """Choose the regions, and give each its population.

    Without `places` or a `level`, a number stands for the total, and a file's own rows choose the level.
    What the file lacks is summed from its parts, or for `places` taken from the series itself.
    """
    if len(places) == 1 and series.names == ("Total",):  # A file without regions takes the name given.
        series = chosen = series.regrouped([(replace(series.regions[0], name=places[0]), series.members[0])])
    elif places or level:
        chosen = series.places(places) if places else series.at_level(level or "regions")
    else:
        chosen = series.total() if isinstance(populations, float | int) else series
    if isinstance(populations, float | int):
        if len(chosen.regions) > 1:
            raise InputError("One number is the population of one region. Give a file for several.")
        return Populated(replace(chosen, regions=(replace(chosen.regions[0], population=populations),)), ())
    matcher = Matcher(populations or (), series)
    if populations and len(populations) == 1 and chosen.names == (series.whole,) and series.whole in UNNAMED:
        return Populated(replace(chosen, regions=(populations[0],)), ())
    if populations and not places and not level:
        chosen = _level_of_file(series, matcher)
    if populations and not places:  # The file then says which regions are wanted.
        chosen = replace(chosen, regions=tuple(replace(one, population=None) for one in chosen.regions))
    groups = [
        (_with_population(region, members, series, matcher), members)
        for region, members in zip(chosen.regions, chosen.members, strict=True)
        if places or region.role != "aggregate" or len(chosen.regions) == 1
    ]
    spellings = Counter(region.name for region, _ in groups)
    kept = [
        (
            replace(region, name=region.reported_as or region.name) if spellings[region.name] > 1 else region,
            rows,
        )
        for region, rows in groups
        if region.population
    ]
    unmatched = tuple(region.name for region, _ in groups if not region.population)
    rests = chosen.rests if not unmatched else ()
    return Populated(replace(chosen.regrouped(kept), rests=rests), unmatched, bool(populations))


def _with_population(region: Region, members: tuple[int, ...], series: Series, matcher: Matcher) -> Region:
    parts = [row for at in members if (row := series.observations.rows[at]).role != "rest"]
    found = matcher.find(region)
    if len(parts) > 1:
        matches = [matcher.find(part) for part in parts]
        # The province of Utrecht must not get the population of the town.
        namesake = any(match is found and part.parent for part, match in zip(parts, matches, strict=True))
        if (found is None or namesake) and all(matches):
            return replace(region, population=sum(match.population or 0 for match in matches if match))
        if namesake and sum(map(bool, matches)) > 1:
            return region
    if found is None:
        return region
    spelled = region.reported_as or region.name
    return replace(region, name=found.name, population=found.population, reported_as=spelled)


def _level_of_file(series: Series, matcher: Matcher) -> Series:
    """Each parent that the file names, and otherwise its regions; or the total, if it names only that."""
    parents = series.to_parents()
    matched = {region.name for region in series.regions if matcher.find(region)}
    tops = {region.name for region in parents.regions if matcher.find(region)}
    # A list of countries has Guam and Puerto Rico, but is not about the states.
    few = country_named(series.whole) and matcher.lists_countries and 2 * len(matched) < len(series.regions)
    if (few or not matched | tops) and matcher.find(series.total().regions[0]):
        return series.total()
    children = {region.name for region in series.regions if region.parent}
    if (matched & children) - set(parents.names):
        tops -= children
    tops -= {region.name for region in series.regions if region.role == "whole"}
    if not tops & {region.parent for region in series.regions}:
        return series
    # Where the file has none of a parent's regions, it is the parent that it lacks.
    tops |= set(parents.names) - {r.parent or r.name for r in series.regions if r.name in matched}
    groups = [group for group in zip(parents.regions, parents.members, strict=True) if group[0].name in tops]
    groups += [
        (region, members)
        for region, members in zip(series.regions, series.members, strict=True)
        if (region.parent or region.name) not in tops
    ]
    return series.regrouped(sorted(groups, key=lambda group: group[0].name))


def population_number(text: str) -> int | None:
    """None unless the text is a number, in which case it must be a fit one."""
    if not re.fullmatch(r"[+-]?\d[\d.,_' ]*([eE]\+?\d\d?)?", text.strip()):
        return None
    number = parse_number(text.replace("_", ""), whole=True)
    if number is None or not 1 <= number <= 1e11:
        raise InputError(f"population: {text[:40]!r} is not between 1 and 100 billion")
    return round(number)
