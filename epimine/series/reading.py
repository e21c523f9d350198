"""Files, and folders of them, into one series."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from corpus.fields import column_name
from epimine.errors import InputError
from epimine.series.deriving import Floats, Report
from epimine.series.layouts import OWN
from epimine.series.names import name_key
from epimine.series.options import File, Reading
from epimine.series.quantities import QUANTITIES
from epimine.series.records import Observations, Region, Series
from epimine.series.tables import Entries, NoSeriesError, check_range, headers_of, read_entries
from epimine.series.wording import some_of

LARGEST_FILE = 300_000_000
_MOST_CELLS = 20_000_000
_MOST_DAYS = 40_000
_TABLES = (".csv", ".tsv", ".xlsx")


def files_at(paths: Iterable[str | Path]) -> list[File]:
    """A folder gives its tables, or if it has none those of the folders in it."""
    files = []
    for path in map(Path, paths):
        try:
            found = [path]
            if is_folder := path.is_dir():
                found = _tables(path.glob("*")) or _tables(path.glob("*/*"))
            if not found:
                raise InputError(f"{path}: the folder has no CSV or XLSX file")
            for one in found:
                if one.stat().st_size > LARGEST_FILE:
                    raise InputError(f"{one}: larger than the limit of {LARGEST_FILE // 10**6} MB")
                files.append(File(one.name, one.read_bytes(), optional=is_folder))
        except OSError as error:
            raise InputError(f"{error.filename or path}: cannot be read ({error.strerror}).") from error
    return files


def _tables(paths: Iterable[Path]) -> list[Path]:
    return sorted(p for p in paths if p.suffix.lower() in _TABLES and p.name[0] not in ".~" and p.is_file())


def read_series(files: Sequence[File], reading: Reading | None = None) -> Series:
    """Each file is recognised by its content. Together they must be from one publisher."""
    reading = reading or Reading()
    tables, skipped = [], []
    for file in files:
        try:
            tables.append(entries := read_entries(file, reading))
            check_range(entries)
        except InputError as error:
            if not (file.optional and len(files) > 1 and isinstance(error, NoSeriesError)):
                raise InputError(f"{file.name}: {error}") from error
            skipped.append(file.name)
    if not tables:
        raise InputError(f"No case series among {some_of(skipped) or 'the files'}.")
    _check_mapping(files, reading)
    publishers = {table.layout.publisher: table for table in tables}
    published = [table for name, table in publishers.items() if name != OWN]
    if len(published) > 1:
        mixed = " and ".join(f"{table.file} ({table.layout.publisher})" for table in published)
        raise InputError(f"{mixed} do not make one series. Name the files that belong together.")
    layout = (published or tables)[0].layout
    rows, positions = _rows(tables, layout.whole)
    observations = _observations(tables, rows, positions)
    remarks = [remark for table in tables for remark in table.remarks]
    remarks += [f"Left out, as no case series: {some_of(skipped)}."] if skipped else []
    shown = [at for at, row in enumerate(rows) if row.role != "rest"]
    return Series(
        observations,
        tuple(rows[at] for at in shown),
        tuple((at,) for at in shown),
        layout.publisher,
        layout.whole,
        tuple(dict.fromkeys(remarks)),
        tuple(at for at, row in enumerate(rows) if row.role == "rest"),
    )


def _check_mapping(files: Sequence[File], reading: Reading) -> None:
    labels = [label for file in files if reading.columns for label in headers_of(file.content)]
    for role, label in reading.columns.items():
        if label and labels and column_name(label) not in map(column_name, labels) and label[0].isalpha():
            raise InputError(f"There is no column {label[:60]!r} for {role}, only {some_of(labels, 15)}.")


def _rows(tables: list[Entries], whole: str) -> tuple[list[Region], list[NDArray[np.int64]]]:
    """The regions of all tables in the order of their names, and for each table where its own went."""
    if len({all(not r.name and not r.parent for r in table.regions) for table in tables}) > 1:
        by_region = next(table.file for table in tables if any(r.name or r.parent for r in table.regions))
        national = next(table.file for table in tables if not any(r.name or r.parent for r in table.regions))
        raise InputError(
            f"{by_region} is by region and {national} is not. Name the files that belong together."
        )

    def key(region: Region) -> tuple[str, str]:
        return name_key(region.name), name_key(region.parent)

    found: dict[tuple[str, str], Region] = {}
    for region in (region for table in tables for region in table.regions):
        known = found.setdefault(key(region), region)
        found[key(region)] = replace(known, population=known.population or region.population)
    parents = {row.parent for row in found.values() if row.name}
    namesakes = Counter(name for name, _ in found)
    for (name, parent), row in found.items():
        if not row.name and row.parent not in parents and (row.parent or len(found) == 1):
            found[name, parent] = replace(row, name=row.parent or whole, parent="", role="place")
        elif row.name and row.parent and namesakes[name] > 1:
            found[name, parent] = replace(row, name=f"{row.parent} / {row.name}")
    order = sorted(found, key=lambda one: (found[one].name, found[one].parent))
    index = {one: at for at, one in enumerate(order)}
    positions = [np.array([index[key(region)] for region in table.regions])[table.region] for table in tables]
    return [found[one] for one in order], positions


def _observations(
    tables: list[Entries], rows: list[Region], positions: list[NDArray[np.int64]]
) -> Observations:
    first, last = min(int(t.day.min()) for t in tables), max(int(t.day.max()) for t in tables)
    shape = len(rows), last - first + 1
    if shape[1] > _MOST_DAYS or shape[0] * shape[1] > _MOST_CELLS:
        raise InputError(
            f"{shape[0]:,} regions from {date.fromordinal(first)} to {date.fromordinal(last)} are more "
            "than one series can hold. Is a date mistyped?"
        )
    listed = np.zeros(shape, bool)
    reports: dict[str, Report] = {}
    for table, position in zip(tables, positions, strict=True):
        cell = position * shape[1] + table.day - first
        listed.flat[cell] = True
        for quantity, report in table.reports.items():
            if np.isnan(report.values).all():
                continue
            grid = _grid(table, report, cell, listed.size).reshape(shape)
            if earlier := reports.get(quantity):
                clash = np.argwhere(np.abs(grid - earlier.values) > 0)
                if len(clash) or earlier.kind != report.kind:
                    row, day = clash[0] if len(clash) else (0, 0)
                    where = f" for {rows[row].name} on {date.fromordinal(first + day)}" if len(clash) else ""
                    raise InputError(f"{table.file} and an earlier file disagree on {quantity}{where}.")
                grid = np.fmax(grid, earlier.values)
            reports[quantity] = replace(report, values=grid)
    if not reports:
        raise InputError(f"{tables[0].file}: its columns of quantities are empty")
    ordered = {quantity: reports[quantity] for quantity in QUANTITIES if quantity in reports}
    return Observations(tuple(rows), date.fromordinal(first), listed, ordered)


def _grid(table: Entries, report: Report, cell: NDArray[np.int64], size: int) -> Floats:
    known = ~np.isnan(report.values)
    cell, values, lines = cell[known], report.values[known], table.line[known]
    grid = np.full(size, np.nan)
    grid[cell] = np.bincount(cell, values)[cell] if table.layout.additive else values
    if not table.layout.additive and (differs := grid[cell] != values).any():
        at = differs.argmax()
        raise InputError(
            f"{table.file}: lines {lines[at]} and {lines[cell == cell[at]][-1]} give different values of "
            f"{report.column!r} for one region and day. If another column tells them apart, name it with "
            "--column region=HEADER."
        )
    return grid
