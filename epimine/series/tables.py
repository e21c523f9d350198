"""One file's table, as entries of region, day and value. A day is a row, or else a column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from corpus.fields import column_name
from corpus.sheets import Header, Score, read_sheet
from epimine.errors import InputError
from epimine.series import cells
from epimine.series.deriving import Report
from epimine.series.layouts import (
    JHU,
    OWID,
    OWN,
    OXCGRT,
    TRACKING,
    Layout,
    kind_by_name,
    layout_of,
    measure_in,
)
from epimine.series.names import US_STATES, tidy_name
from epimine.series.options import File, Reading
from epimine.series.quantities import COUNTS, MEASURES, OCCUPANCY, QUANTITIES, Kind
from epimine.series.records import Region, Role
from epimine.series.wording import some_of

_DATE_HEADER = re.compile(r"x?(\d{1,4}_\d\d?_\d{2,4}(?!\d).*|\d\d?_?[a-z]{3}_?\d{2,4}|20\d{6})")
_IN_FILE_NAME = {
    "deaths": "death",
    "recoveries": "recover",
    "admissions": "admission",
    "icu": r"(?<![a-z])icu",
    "hospital": "hospital",
    "tests": r"(?<![a-z])tests",
    "cases": "confirmed|cases",
}
_SUMS = frozenset({"total", "totals", "grand total", "sum", "all", "totaal", "totale", "world"})


class NoSeriesError(InputError):
    """The file holds something else."""


@dataclass(frozen=True)
class Sheet:
    header: Header
    lines: list[int]
    rows: list[list[str]]

    @cached_property
    def columns(self) -> list[tuple[str, ...]]:
        return list(zip(*self.rows, strict=True))

    def texts(self, column: str | None) -> Sequence[str]:
        """Empty cells for a column that is not there."""
        if column not in self.header.columns:
            return [""] * len(self.rows)
        if self.header.columns.count(column) > 1 and column:
            twins = [self.columns[at] for at, name in enumerate(self.header.columns) if name == column]
            if len(set(twins)) > 1:
                raise InputError(f"two columns are named {column!r}; rename one")
        return self.columns[self.header.columns.index(column)]

    def label(self, column: str) -> str:
        return self.header.labels[self.header.columns.index(column)].strip()

    def place(self, column: str) -> cells.Place:
        return lambda text: f"line {self.lines[self.texts(column).index(text)]}, {self.label(column)}"

    def first(self, names: str) -> str | None:
        return next((name for name in names.split() if name.lstrip("+") in self.header.columns), None)

    def where(self, kept: Sequence[bool]) -> "Sheet":
        at = np.flatnonzero(kept)
        return Sheet(self.header, [self.lines[i] for i in at], [self.rows[i] for i in at])


@dataclass(frozen=True)
class Entries:
    """Parallel arrays with one element for each entry."""

    file: str
    layout: Layout
    regions: list[Region]
    region: NDArray[np.int64]
    """Indexes into `regions`."""
    day: NDArray[np.int64]
    """Ordinals."""
    line: NDArray[np.int64]
    reports: dict[str, Report]
    remarks: list[str] = field(default_factory=list)


def open_sheet(content: bytes, score: Score) -> Sheet | None:
    if (
        re.match(rb"\W{0,20}(!doctype\s+html|html|head|body|\?xml)\b", content[:100].lower())
        and b"<" in content[:20]
    ):
        raise NoSeriesError("it is a web page, not a table")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old Excel workbook; save it as XLSX or CSV")
    found = read_sheet(content, score)
    if found is None:
        return None
    lines, rows = [], []
    for line, row in found[1]:
        if isinstance(row, str):
            raise InputError(f"line {line}: {row}")
        lines.append(line)
        rows.append(row)
    if not rows:
        raise InputError("it has no rows below its header")
    return Sheet(found[0], lines, rows)


def headers_of(content: bytes) -> list[str]:
    """The labels of the row that is most like a header, for a user to map."""
    found = read_sheet(content, lambda columns: _words(columns) if _words(columns) > 1 else 0)
    return [label.strip() for label in found[0].labels if label.strip()] if found else []


def _words(columns: list[str]) -> int:
    return sum(name[:1].isalpha() and len(name) < 60 for name in columns)


def read_entries(file: File, reading: Reading) -> Entries:
    mapped = {role: column_name(label) for role, label in reading.columns.items()}

    def score(columns: list[str]) -> int:
        if (days := sum(bool(_DATE_HEADER.fullmatch(name)) for name in columns)) > 1 and _words(columns):
            first = next(at for at, name in enumerate(columns) if _DATE_HEADER.fullmatch(name))
            if not any(name.isdecimal() and len(name) != 8 for name in columns[first:]):
                return days
        roles = _roles(layout_of(columns), columns, mapped)
        return len(roles) if "date" in roles and roles.keys() & set(QUANTITIES) else 0

    sheet = open_sheet(file.content, score)
    if sheet is None:
        labels = headers_of(file.content)
        raise NoSeriesError(
            "no header with a date and a quantity (cases, deaths, hospital, icu…) was found."
            + (f" Its columns are {some_of(labels, 15)}." if labels else "")
            + " Say which is which, as in --column date=HEADER --column cases=HEADER."
        )
    days = [at for at, name in enumerate(sheet.header.columns) if _DATE_HEADER.fullmatch(name)]
    return _wide(file, sheet, days, reading, mapped) if len(days) > 1 else _long(file, sheet, reading, mapped)


def _roles(layout: Layout, columns: list[str], mapped: dict[str, str]) -> dict[str, str]:
    """The column for each role. The user's choice goes first, and an empty one drops the role."""
    free = set(columns) - set(mapped.values())
    roles = {
        role: found
        for role, names in layout.roles.items()
        if (found := next((name for name in names.split() if name.lstrip("+") in free), None))
    }
    roles |= {role: column for role, column in mapped.items() if column in columns}
    return {role: column for role, column in roles.items() if mapped.get(role) != ""}


def _long(file: File, sheet: Sheet, reading: Reading, mapped: dict[str, str]) -> Entries:
    layout = layout_of(sheet.header.columns)
    roles = _roles(layout, sheet.header.columns, mapped)
    remarks = [layout.remark] if layout.remark else []
    if "prescriptionindex" in sheet.header.columns:
        raise NoSeriesError("it holds prescriptions, not observations")
    undated = {t for t in set(sheet.texts(roles["date"])) if cells.is_blank(t) or t.strip().lower() in _SUMS}
    if undated:
        dated = sheet.where([text not in undated for text in sheet.texts(roles["date"])])
        remarks.append(
            f"{file.name}: rows left out for having no date: {len(sheet.rows) - len(dated.rows):,}."
        )
        if not (sheet := dated).rows:
            raise InputError("no row has a date")
    if "cityname" in sheet.header.columns and layout.publisher == OXCGRT:
        sheet = sheet.where([not text.strip() for text in sheet.texts("cityname")])
    texts = sheet.texts(roles["date"])
    dates = cells.read_dates(texts, sheet.place(roles["date"]), reading.date_order, reading.start)
    if cells.are_day_numbers(dates):
        remarks.append(
            f"The file numbers its days. Day 1 was taken to be {reading.start}; --start sets another."
        )
    ordinals = {text: day.toordinal() for text, day in dates.items()}
    day = np.array([ordinals[text] for text in texts])
    reports = {}
    for quantity in (one for one in QUANTITIES if one in roles):
        column = roles[quantity].lstrip("+")
        values = cells.read_numbers(sheet.texts(column), sheet.place(column))
        kind, reason = _kind(quantity, roles[quantity], layout, reading, quantity in mapped)
        late_days = layout.late_days if quantity in COUNTS else 0
        reports[quantity] = Report(values, kind, sheet.label(column), reason, layout.omits_zeros, late_days)
    if layout.publisher == OWN:
        unused = [sheet.label(name) for name in sheet.header.columns if name and name not in roles.values()]
        remarks += [f"{file.name}: columns not used: {some_of(unused)}."] if unused else []
    regions, region = _regions(sheet, layout, roles, day)
    return Entries(file.name, layout, regions, region, day, np.array(sheet.lines), reports, remarks)


def _kind(quantity: str, column: str, layout: Layout, reading: Reading, is_mapped: bool) -> tuple[Kind, str]:
    if quantity not in COUNTS:
        return "occupancy" if quantity in OCCUPANCY else "level", ""
    if quantity in reading.counts:
        return reading.counts[quantity], ""
    if is_mapped and column not in layout.roles.get(quantity, "").split():
        if f"+{column}" in layout.roles.get(quantity, "").split():
            return "cumulative", ""
        return kind_by_name(column), "its name says so"
    return layout.kinds.get(quantity, ("cumulative" if column.startswith("+") else "daily", ""))


def _wide(file: File, sheet: Sheet, days: list[int], reading: Reading, mapped: dict[str, str]) -> Entries:
    columns = sheet.header.columns
    roles = {
        "region": "province_state region_name",
        "parent": "country_region country_name",
        "code": "region_code",
        "population": "population",
    }
    if "admin2" in columns:
        counties = {"region": "admin2", "parent": "province_state", "population": "population"}
        layout = Layout(JHU, "", counties, "United States", nested=True)
    elif "country_region" in columns or {"country_code", "country_name"} <= set(columns):
        layout = Layout(JHU if "country_region" in columns else OXCGRT, "", roles, "World", nested=True)
    else:
        own = layout_of(columns)
        first = next((name for at, name in enumerate(columns) if name and at not in days), "")
        layout = replace(own, roles={**own.roles, "region": f"{own.roles['region']} {first}"})
    labels = [sheet.header.labels[at].strip().lstrip("Xx") for at in days]
    order = reading.date_order
    dates = cells.read_dates(labels, lambda _: f"line {sheet.header.line}", order, reading.start)
    flat = [row[at] for row in sheet.rows for at in days]

    def place(text: str) -> str:
        row, column = divmod(flat.index(text), len(days))
        return f"line {sheet.lines[row]}, {labels[column]}"

    values = cells.read_numbers(flat, place)
    stem = column_name(file.name.rpartition(".")[0] or file.name)
    named = measure_in(stem) or next((q for q, mark in _IN_FILE_NAME.items() if re.search(mark, stem)), None)
    quantity, remarks = reading.quantity or named, []
    if quantity is None:
        if layout.publisher == OXCGRT and (file.optional or not (values > 100).any()):
            raise NoSeriesError("its name does not say what it holds; give --quantity, such as C1 or cases")
        quantity = "cases"
        remarks.append(
            f"{file.name}: taken to hold cases, as its name does not say; --quantity sets another."
        )
    if layout.publisher == OWN:
        layout = replace(layout, kinds={quantity: (kind_by_name(stem), "its name says so")})
    kind, reason = _kind(quantity, "+", layout, reading, False)
    regions, region = _regions(sheet, layout, _roles(layout, columns, mapped), np.zeros(len(sheet.rows), int))
    day = np.tile([dates[label].toordinal() for label in labels], len(sheet.rows))
    reports = {quantity: Report(values, kind, file.name, reason)}
    line = np.repeat(sheet.lines, len(days))
    return Entries(file.name, layout, regions, region.repeat(len(days)), day, line, reports, remarks)


def _regions(
    sheet: Sheet, layout: Layout, roles: dict[str, str], day: NDArray[np.int64]
) -> tuple[list[Region], NDArray[np.int64]]:
    """The distinct regions, each as its earliest row describes it, and the one of each row."""
    names, codes, parents = (sheet.texts(roles.get(role)) for role in ("region", "code", "parent"))
    if layout.publisher == OWN and "region" not in roles:
        names = codes
    country_codes = sheet.texts(sheet.first("countrycode country_code"))
    continents = sheet.texts("continent") if "continent" in sheet.header.columns else None
    people = np.full(len(day), np.nan)
    if column := roles.get("population"):
        people = cells.read_numbers(sheet.texts(column), sheet.place(column))
    keys = list(zip(names, parents, strict=True))
    index: dict[tuple[str, str], int] = {}
    regions: list[Region] = []
    for row in np.argsort(day, kind="stable").tolist():
        if keys[row] in index:
            continue
        index[keys[row]] = len(regions)
        name, code, parent = (_tidy(column[row]) for column in (names, codes, parents))
        region = Region(name, code, parent, float(people[row]) if people[row] > 0 else None)
        if layout.nested and {name.lower(), parent.lower()} <= _SUMS | {""} and (name or parent):
            region = replace(region, name=name or parent, parent="", role="aggregate")
        elif layout.nested and name and parent:
            region = replace(region, name=f"{parent} / {name}")
        elif layout.nested and parent:
            role: Role = "whole" if layout.publisher == OXCGRT else "place"
            region = replace(region, name=parent, code=_tidy(country_codes[row]), parent="", role=role)
        elif not name:
            region = replace(region, code="", role="rest")
        elif layout.publisher == TRACKING:
            region = replace(region, name=US_STATES.get(name, name), code=name)
        elif layout.publisher == "RIVM" and code.isdecimal():
            region = replace(region, code=f"GM{code:0>4}")
        elif name.lower() in _SUMS or (
            layout.publisher == OWID and continents and not continents[row].strip()
        ):
            region = replace(region, role="aggregate")
        regions.append(region)
    return regions, np.array([index[key] for key in keys])


def _tidy(text: str) -> str:
    return "" if text.strip() in ("NA", "N/A", "NaN", "nan", "NULL") else tidy_name(text)


def check_range(entries: Entries) -> None:
    for quantity, report in entries.reports.items():
        top = MEASURES[quantity][1] if quantity in MEASURES else np.inf
        may_fall = report.kind in ("daily", "either", "cumulative")
        wrong = (report.values > top) | ((report.values < 0) & (not may_fall))
        if wrong.any():
            at = int(wrong.argmax())
            allowed = f"a level from 0 to {top}" if quantity in MEASURES else "a number of patients"
            raise InputError(
                f"line {entries.line[at]}, {report.column}: {report.values[at]:g} is not {allowed}"
            )
