"""Contacts from a user's files: a table by age and setting, or a matrix for each setting with the ages."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np

from corpus.decoding import decode
from corpus.fields import column_name
from corpus.workbooks import sheets_of
from epimine.errors import InputError
from epimine.forecasting.contacts.table import SETTINGS, Group, Plan
from epimine.series import File
from epimine.series.cells import read_numbers
from epimine.series.deriving import Floats
from epimine.series.tables import Sheet, open_sheet
from epimine.validation import validate

LARGEST = 2_000_000
_MOST_LINES = 400
_FIVE_YEAR_BANDS = range(15, 22)
_NAMES = {"home": "home|household", "school": "school", "work": "work", "community": "community|other"}
_TOTALS = ("total", "all", "sum")
_AGE = "age ages age_group agegroup age_band age_class from_age group_name group band"
_PEOPLE = "people population share value count n total percent"
Line = tuple[int, list[str]]


@dataclass(frozen=True, slots=True)
class Imported:
    contacts: list[Group]
    notes: list[str]


@dataclass(frozen=True, slots=True)
class _Matrix:
    daily: Floats
    """The sum of each row."""
    ages: list[float] | None


def read_contacts(files: Sequence[File]) -> Imported:
    matrices: dict[str, _Matrix] = {}
    pyramid = None
    for file in files:
        try:
            if len(file.content) > LARGEST:
                raise InputError(f"larger than the limit of {LARGEST // 10**6} MB")
            sheet = open_sheet(file.content, _score)
            if sheet and all(_column(sheet, setting) for setting in SETTINGS):
                if len(files) > 1:
                    raise InputError("it is a whole table of contacts, so give it alone")
                return Imported(_groups(_ages(sheet), _people(sheet), _own_table(sheet)), [])
            if sheet and not _setting(file.name):
                pyramid = _ages(sheet), _people(sheet)
                continue
            for setting, lines in _grids(file):
                if setting in matrices:
                    raise InputError(f"it is a second matrix for {setting}")
                matrices[setting] = _matrix(lines)
        except InputError as error:
            raise InputError(f"{file.name}: {error}") from error
    if missing := [setting for setting in SETTINGS if setting not in matrices]:
        raise InputError(
            f"No matrix was given for {', '.join(missing)}. Give one for each of the four settings."
        )
    ages = _bands(list(matrices.values()), pyramid[0] if pyramid else None)
    notes = ["Each row of a matrix was taken as one age group's daily contacts, and summed."]
    if pyramid:
        if not set(ages) <= set(pyramid[0]):
            raise InputError("The age file's groups do not divide at the ages of the matrices.")
        people = np.bincount(
            np.maximum(np.searchsorted(ages, pyramid[0], "right") - 1, 0), pyramid[1]
        ).tolist()
    else:
        people = [1.0] * len(ages)
        notes.append("No age file was given, so every group has the same number of people.")
    return Imported(_groups(ages, people, [matrices[setting].daily.tolist() for setting in SETTINGS]), notes)


def _groups(ages: list[float], people: list[float], daily: list[list[float]]) -> list[Group]:
    rows = sorted(zip(ages, people, *([round(one, 3) for one in column] for column in daily), strict=True))
    return validate(
        Plan, {"contacts": [dict(zip(Group.model_fields, row, strict=True)) for row in rows]}
    ).contacts


def _score(columns: list[str]) -> int:
    has = [any(name in columns for name in names.split()) for names in (_AGE, _PEOPLE)]
    return 2 * all(has)


def _column(sheet: Sheet, setting: str) -> str | None:
    return next((name for name in sheet.header.columns if re.search(_NAMES[setting], name)), None)


def _counted(sheet: Sheet) -> Sheet:
    return sheet.where([column_name(text) not in _TOTALS for text in sheet.texts(sheet.first(_AGE))])


def _ages(sheet: Sheet) -> list[float]:
    column, ages = sheet.first(_AGE) or "", []
    for text in _counted(sheet).texts(column):
        if (age := _age(text)) is None:
            raise InputError(f"{sheet.place(column)(text)}: {text[:40]!r} is not an age, such as 5 or 5-9")
        ages.append(age)
    if len(set(ages)) < len(ages):
        raise InputError("an age is listed twice; give one row for each group")
    return ages


def _people(sheet: Sheet) -> list[float]:
    column = sheet.first(_PEOPLE) or ""
    texts = [text.rstrip("% ") for text in _counted(sheet).texts(column)]
    people = read_numbers(texts, lambda _: sheet.label(column))
    if not (people >= 0).all():
        raise InputError(
            f"line {_counted(sheet).lines[int((people >= 0).argmin())]}: people are missing or negative"
        )
    return list(people.tolist())


def _own_table(sheet: Sheet) -> list[list[float]]:
    rows = _counted(sheet)
    return [
        [
            _contacts(text, line)
            for line, text in zip(rows.lines, rows.texts(_column(sheet, setting)), strict=True)
        ]
        for setting in SETTINGS
    ]


def _age(label: str) -> float | None:
    """Where a band such as "5-9", "[5,10)", "75+" or "under 5" begins."""
    text = label.strip().lower()
    if re.fullmatch(r"(<|under)\s*\d+.*", text):
        return 0
    found = re.fullmatch(
        r"(?:[\[(]|>=|≥|aged? ?)?(\d{1,3})(?:\.0+)?"
        r"(?:\s*(?:[-–_,]|to)\s*(?:\d+|inf)[\])]?|\s*\+| (?:and|or) \w+)?(?: ?y\w*)?",
        text,
    )
    return float(found[1]) if found else None


def _number(text: str) -> float | None:
    """Nobody meets thousands a day, so a comma is a decimal mark."""
    plain = text.strip().replace(",", ".").replace("−", "-")
    return float(plain) if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", plain) else None


def _contacts(text: str, line: int) -> float:
    number = _number(text)
    if number is None or not 0 <= number <= 1000:
        raise InputError(f"line {line}: {text[:40]!r} is not a number of daily contacts")
    return number


def _setting(name: str) -> str | None:
    words = column_name(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name.replace("\\", "/").rpartition("/")[2]))
    found = [setting for setting, marks in _NAMES.items() if re.search(rf"(?<![a-z])({marks})", words)]
    return found[0] if len(found) == 1 else None


def _grids(file: File) -> list[tuple[str, list[Line]]]:
    setting = _setting(file.name)
    if file.content.startswith(b"PK\x03\x04"):
        sheets = [(name, list(islice(grid, _MOST_LINES))) for name, grid in sheets_of(file.content)]
        if named := [(found, lines) for name, lines in sheets if (found := _setting(name))]:
            return named
        grids = [lines for _, lines in sheets if sum(sum(map(bool, row)) > 1 for _, row in lines) > 1]
        if len(grids) != 1:
            raise InputError(
                "keep one sheet with a matrix, or name the sheets home, school, work and community"
            )
    else:
        grids = [_lines(decode(file.content).rstrip("\x1a"))]
    if setting is None:
        raise InputError(
            "a matrix needs home, school, work or community in its name; "
            "a table needs the columns age, people, home, school, work and community"
        )
    return [(setting, grids[0])]


def _lines(text: str) -> list[Line]:
    lines = [
        (at, line)
        for at, line in enumerate(text.splitlines()[:_MOST_LINES], 1)
        if line.strip()[:1] not in "#"
    ]
    # A comma comes last, since beside another delimiter it is a decimal mark.
    mark = next(
        (m for m in "\t;|," if 2 * sum(m in line.rstrip("; \t") for _, line in lines) > len(lines)), " "
    )
    try:
        return [
            (
                at,
                next(
                    csv.reader([line.strip() if mark == " " else line], delimiter=mark, skipinitialspace=True)
                ),
            )
            for at, line in lines
        ]
    except csv.Error as error:
        raise InputError("it is not a table of numbers") from error


def _matrix(lines: list[Line]) -> _Matrix:
    """Square, with or without labels above and beside it."""
    rows = [
        (at, [cell.strip() for cell in cells])
        for at, cells in lines
        if sum(bool(c.strip()) for c in cells) > 1
    ]
    if rows and rows[0][1][-1].lower() in _TOTALS:
        rows = [(at, cells[:-1]) for at, cells in rows]
    rows = [(at, cells) for at, cells in rows if cells[0].lower() not in _TOTALS]
    if len(rows) < 2:
        raise InputError("it holds no matrix")
    first = min(next(at for at, cell in enumerate(cells) if cell) for _, cells in rows)
    end = max(at for _, cells in rows for at, cell in enumerate(cells, 1) if cell)
    rows = [(at, cells[first:end]) for at, cells in rows]
    labels = None
    if _are_labels(top := [cell for cell in rows[0][1] if cell][-(len(rows) - 1) :]):
        labels, rows = top, rows[1:]
    if _are_labels(side := [cells[0] for _, cells in rows]):
        labels, rows = side, [(at, cells[1:]) for at, cells in rows]
    for at, cells in rows:
        if len(cells) != len(rows):
            raise InputError(
                f"line {at}: {len(cells)} numbers in a matrix of {len(rows)} rows; it must be square"
            )
    daily = np.array([sum(_contacts(cell, at) for cell in cells) for at, cells in rows])
    ages = [age for label in labels or () if (age := _age(label)) is not None]
    numbered = all(b - a == 1 for a, b in pairwise(ages)) and len(ages) < 60
    return _Matrix(daily, ages if len(ages) == len(rows) and not numbered else None)


def _are_labels(cells: list[str]) -> bool:
    """Mostly words, or whole numbers that rise from 0 or 1 by one or by at least five."""
    numbers = [number for cell in cells if (number := _number(cell)) is not None]
    if 2 * len(numbers) < len(cells):
        return True
    steps = {b - a for a, b in pairwise(numbers)}
    whole = len(numbers) > 3 and numbers[0] <= 1 and all(number.is_integer() for number in numbers)
    return whole and (steps == {1} or min(steps) >= 5)


def _bands(matrices: list[_Matrix], pyramid: list[float] | None) -> list[float]:
    sizes, labelled = {len(one.daily) for one in matrices}, {tuple(one.ages) for one in matrices if one.ages}
    if len(sizes) > 1 or len(labelled) > 1:
        raise InputError("The matrices do not have the same age groups.")
    size = sizes.pop()
    if labelled:
        ages = list(labelled.pop())
        if ages != sorted(set(ages)):
            raise InputError("The matrices' age groups should rise from the youngest.")
        return ages
    if pyramid and len(pyramid) == size:
        return sorted(pyramid)
    if size in _FIVE_YEAR_BANDS:
        return [5.0 * band for band in range(size)]
    raise InputError(
        f"The ages of the {size} groups are unknown. Label the rows, or add an age file of {size} rows."
    )
