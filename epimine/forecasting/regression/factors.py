"""A file of regional factors: any table with a column that names the regions, such as one of counties."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

from corpus.sheets import parse_number
from epimine.errors import InputError
from epimine.series import File, Region, cells
from epimine.series.deriving import Floats, Mask
from epimine.series.names import US_STATES, name_key
from epimine.series.options import DAY_ONE
from epimine.series.tables import Sheet, open_sheet
from epimine.series.wording import some_of

LARGEST = 20_000_000
MOST_FACTORS = 60
_MOST_KINDS = 8
_LONGEST_SPAN = 1000
_ORDINALS = date(1990, 1, 1).toordinal(), date(2060, 1, 1).toordinal()
_POPULATION = "population pop inhabitants populationestimate2018"
_IDENTIFIER = re.compile(r"|id|index|unnamed_\d+|.*(fips|code|_id)")
_COUNTY_MEANS = {
    "pop_latitude": "latitude",
    "pop_longitude": "longitude",
    "populationdensitypersqmile2010": "density",
    "medianage2010": "median age",
    "diabetespercentage": "diabetes",
    "heartdiseasemortality": "heart disease mortality",
    "respmortalityrate2014": "respiratory mortality",
    "smokers_percentage": "smokers",
    "adults_with_obesity": "obesity",
    "uninsured": "uninsured",
}
_COUNTY_COUNTS = {
    "populationestimate65_2017": "over 65",
    "icu_beds": "intensive-care beds",
    "hospitals": "hospitals",
}
_COUNTY_POLICIES = (
    "stay_at_home",
    "50_gatherings",
    "public_schools",
    "restaurant_dine_in",
    "entertainment_gym",
)
"""Of the Yu Group's county file, which has about a hundred columns, most of them counts by age and sex."""


@dataclass(frozen=True)
class Factors:
    """Each array has a value for each of the regions asked for, with NaN for unknown."""

    numbers: dict[str, Floats]
    policies: dict[str, Floats]
    """The ordinal of the day on which each began; NaN for never."""
    notes: list[str]
    listed: Mask

    @property
    def found(self) -> Mask:
        """A row whose numbers are all blank is as good as none."""
        blank = np.isnan(list(self.numbers.values())).all(axis=0) if self.numbers else ~self.listed
        return np.asarray(~blank)


def read_factors(file: File, regions: Sequence[Region]) -> Factors:
    try:
        if len(file.content) > LARGEST:
            raise InputError(f"larger than the limit of {LARGEST // 10**6} MB")
        return _factors(_sheet(file.content), regions)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from error


def _sheet(content: bytes) -> Sheet:
    """No header is known in advance, so the likeliest is tried first: a title has few words, and a wrong
    delimiter leaves rows of uneven length.
    """
    faults = []
    for fewest, most in ((3, 1000), (3, 3), (2, 2)):
        try:
            if sheet := open_sheet(content, partial(_score, fewest, most)):
                return sheet
        except InputError as error:
            faults.append(error)
    raise faults[0] if faults else InputError("no header was found; it needs a column of regions and factors")


def _score(fewest: int, most: int, columns: list[str]) -> int:
    words = sum(bool(re.search(r"[^\W\d_]", name)) for name in columns)
    return min(words, most) if words >= fewest and 2 * words > len(columns) else 0


def _factors(sheet: Sheet, regions: Sequence[Region]) -> Factors:
    places = {
        name_key(spelling): at
        for at, one in enumerate(regions)
        for spelling in (one.code, one.reported_as, one.name)
        if spelling and not spelling.isdecimal()
    }
    places = {
        name_key(code): places[key] for code, name in US_STATES.items() if (key := name_key(name)) in places
    } | places

    def matches(column: Sequence[str]) -> int:
        return len(
            {places.get(name_key(text)) for text in set(column) if text.strip()[:1].isalpha()} - {None}
        )

    counts = [matches(column) for column in sheet.columns]
    if not max(counts):
        raise InputError(f"no column names the series' regions, such as {regions[0].name}")
    naming = sheet.columns[counts.index(max(counts))]
    sheet = sheet.where([name_key(text) in places for text in naming])
    owner = np.array([places[key] for text in naming if (key := name_key(text)) in places])
    rows = np.bincount(owner, minlength=len(regions))
    people = sheet.first(_POPULATION)
    weights = np.nan_to_num(_numbers(sheet, people, whole=True)).clip(0) if people else np.ones(len(owner))
    weights = np.where(rows[owner] == 1, np.maximum(weights, 1), weights)

    def mean(values: Floats) -> Floats:
        known = weights * ~np.isnan(values)
        total = np.bincount(owner, known, len(regions))
        return np.bincount(owner, known * np.nan_to_num(values), len(regions)) / np.where(
            total, total, np.nan
        )

    def began(days: Floats) -> Floats:
        """The mean day, if the policy reached most people."""
        return np.where(mean(1.0 * ~np.isnan(days)) >= 0.5, mean(days), np.nan)

    numbers: dict[str, Floats] = {}
    policies, notes, unused = {}, [], []
    if people:
        total = np.bincount(owner, np.nan_to_num(_numbers(sheet, people, whole=True)), len(regions))
        numbers["population"] = np.where(total > 0, total, np.nan)
    if rows.max() > 1:
        how = "weighted by population" if people else "unweighted, as there is no column `population`"
        notes.append(f"A region's rows were averaged, {how}.")
    if {"countyfips", "populationestimate2018"} <= set(sheet.header.columns):
        there = set(sheet.header.columns)
        numbers |= {
            name: mean(_numbers(sheet, column)) for column, name in _COUNTY_MEANS.items() if column in there
        }
        for column in (one for one in _COUNTY_COUNTS if one in there):
            numbers[f"{_COUNTY_COUNTS[column]} per 100,000"] = mean(
                1e5 * _numbers(sheet, column) / weights.clip(1)
            )
        policies = {
            sheet.label(one): began(_numbers(sheet, one, whole=True))
            for one in _COUNTY_POLICIES
            if one in there
        }
        return Factors(numbers, policies, notes, rows > 0)

    for column, names_regions in zip(sheet.header.columns, counts, strict=True):
        if column == people or 2 * names_regions > max(counts) or _IDENTIFIER.fullmatch(column):
            continue
        name, texts = " ".join(sheet.label(column).split())[:60], sheet.texts(column)
        given = Counter(text.strip() for text in texts if not cells.is_blank(text))
        numeric = sum(
            bool(re.fullmatch(r"[-+−]?[\d.,][\d.,'’\s]*(e[-+]?\d+)?\s*%?", text, re.I)) for text in given
        )
        if given and 2 * sum(
            bool(re.search(r"\d\W|[a-z]{3}", t, re.I)) and cells.looks_like_date(t) for t in given
        ) > len(given):
            dates = cells.read_dates(
                [t for t in texts if t.strip() in given], sheet.place(column), None, DAY_ONE
            )
            policies[name] = began(np.array([dates[t].toordinal() if t in dates else np.nan for t in texts]))
        elif 2 * numeric > len(given):
            values = _numbers(sheet, column)
            if (days := _as_days(values)) is not None:
                policies[name] = began(days)
                notes.append(f"The numbers in {name} were read as dates.")
            else:
                numbers[name] = mean(values)
        elif 1 < len(given) <= min(_MOST_KINDS, len(texts) // 2):
            for kind in sorted(given)[1:]:
                marks = [np.nan if cells.is_blank(text) else text.strip() == kind for text in texts]
                numbers[f"{name} is {kind[:40]}"] = mean(np.array(marks, float))
        else:
            unused.append(name)
    if not numbers and not policies:
        raise InputError("no column holds numbers or dates")
    if len(numbers) + len(policies) > MOST_FACTORS:
        raise InputError(f"it has {len(numbers) + len(policies)} factors; keep at most {MOST_FACTORS}")
    notes += (
        [f"Columns that are neither numbers, dates nor a few kinds: {some_of(unused)}."] if unused else []
    )
    return Factors(numbers, policies, notes, rows > 0)


def _as_days(values: Floats) -> Floats | None:
    """Ordinals, if these are whole and close together, and are ordinals or a spreadsheet's day numbers."""
    known = values[~np.isnan(values)]
    if (known % 1 == 0).all() and np.ptp(known) < _LONGEST_SPAN:
        for zero in (0, date(1899, 12, 30).toordinal()):
            if _ORDINALS[0] < zero + known.min() < _ORDINALS[1]:
                return zero + values
    return None


def _numbers(sheet: Sheet, column: str, whole: bool = False) -> Floats:
    """A column's other cells say whether the comma in `1,234` is a decimal mark, or the point in `1.234`."""
    texts = [text.strip().removesuffix("%").strip() for text in sheet.texts(column)]
    doubtful = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
    clear = [text for text in texts if not doubtful.fullmatch(text)]
    decimal = {found[1] for text in clear if (found := re.fullmatch(r"[^.,]*([.,])\d+", text))}
    grouping = {found[1] for text in clear if (found := re.search(r"([.,])\d{3}[.,]", text))}
    has_integers = any(text.isdecimal() for text in clear)
    values = np.full(len(texts), np.nan)
    for at, text in enumerate(texts):
        try:
            if not cells.is_blank(text):
                mark = text[-4] if doubtful.fullmatch(text) else ""
                thousands = whole or bool(decimal) or mark in grouping or (mark == "," and has_integers)
                grouped = bool(mark) and mark not in decimal and thousands
                plain = text.replace(",", ".") if mark in decimal else text
                values[at] = parse_number(plain, whole=grouped)
        except InputError as error:
            raise InputError(f"line {sheet.lines[at]}, {sheet.label(column)}: {str(error)[:120]}") from error
    return values
