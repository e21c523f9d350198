"""The XPRIZE Pandemic Response Challenge's files of plans, prescriptions, costs and predictions."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta
from functools import cache, lru_cache
from typing import TypeVar

from corpus.dates import parse_date, read_date
from corpus.sheets import parse_number, read_sheet
from epimine.errors import InputError
from epimine.forecasting.policy.prescribing import MOST_COST, Plan
from epimine.forecasting.policy.trained import place_of
from epimine.output import csv_text
from epimine.series import MEASURES, File, Region
from epimine.series.names import name_key, tidy_name

Key = tuple[str, int | None]
"""A region, as "Country" or "Country / Region", and its PrescriptionIndex if the file has them."""
Value = TypeVar("Value")

_PLACE = ["CountryName", "RegionName"]
_MEASURES = [f"{code}_{name}" for code, (name, _) in MEASURES.items()]
_INDEX, _DATE, _CASES = "PrescriptionIndex", "Date", "PredictedDailyNewCases"
_HEADERS = {name.lower(): name for name in (*_PLACE, _INDEX, _DATE, _CASES)}
_HEADERS |= {"country": _PLACE[0], "region": _PLACE[1]}


def _role(column: str) -> str:
    code = column[:2].upper()
    # OxCGRT has C1_Flag beside C1_School closing, and later named that C1M_School closing.
    if code in MEASURES and not column[2:3].isdigit() and not column.endswith(("flag", "notes")):
        return code
    return _HEADERS.get(column.replace("_", ""), "")


def _read(
    file: File, needed: Sequence[str], parse: Callable[[dict[str, str]], Value]
) -> dict[tuple[Key, date], Value]:
    """Each row's value, by its region and day. A file without dates has them all on `date.min`."""
    place, needed = file.name, [_PLACE[0], *needed]
    found: dict[tuple[Key, date], Value] = {}
    spelled: dict[str, str] = {}
    keyed = cache(name_key)
    try:
        sheet = read_sheet(file.content, lambda columns: len(set(map(_role, columns)) - {""}))
        roles = list(map(_role, sheet[0].columns)) if sheet else []
        if sheet is None or (missing := [name for name in needed if name not in roles]):
            raise InputError(f"it lacks the columns {', '.join(missing if sheet else needed)}")
        if twice := [role for role in roles if role and roles.count(role) > 1]:
            raise InputError(f"two columns could be {twice[0]}")
        for line, cells in sheet[1]:
            place = f"{file.name}, line {line}"
            if isinstance(cells, str):
                raise InputError(cells)
            row = {role: cell.strip() for role, cell in zip(roles, cells, strict=False) if role}
            if not any(row.get(name) for name in needed[1:]):
                continue
            name = _name(row)
            key = (
                (spelled.setdefault(keyed(name), name), _index(row)),
                _day(row[_DATE]) if _DATE in needed else date.min,
            )
            if found.setdefault(key, value := parse(row)) != value:
                raise InputError(f"{key[0][0]} is given twice, with different values")
    except InputError as error:
        raise InputError(f"{place}: {error}") from error
    if not found:
        raise InputError(f"{file.name}: it has no rows")
    return found


def _name(row: dict[str, str]) -> str:
    country, region = (tidy_name(row.get(name, "")) for name in _PLACE)
    if not country:
        raise InputError("CountryName is empty")
    return country if region.lower() in ("", "na", "n/a", "nan", "null", "-") else f"{country} / {region}"


@lru_cache(maxsize=4096)
def _day(text: str) -> date:
    # Five digits are a spreadsheet's day number.
    day = (len(text) == 5 and text.isdecimal() and read_date(text)[0]) or parse_date(text)
    if len(day) < len("2020-01-01"):
        raise InputError(f"{text[:40]!r} names no day; write it as YYYY-MM-DD")
    return date.fromisoformat(day)


def _number(row: dict[str, str], role: str, top: float, *, whole: bool = False) -> float | None:
    number = parse_number(text := row.get(role, ""))
    if number is not None and (not 0 <= number <= top or (whole and number % 1)):
        raise InputError(f"{role} should be a {'whole ' * whole}number from 0 to {top:,}, not {text[:40]!r}")
    return number


def _needed(row: dict[str, str], role: str, top: float, *, whole: bool = False) -> float:
    if (number := _number(row, role, top, whole=whole)) is None:
        raise InputError(f"{role} is empty")
    return number


def _index(row: dict[str, str]) -> int | None:
    return int(_needed(row, _INDEX, 9999, whole=True)) if _INDEX in row else None


def _by_key(rows: dict[tuple[Key, date], Value]) -> dict[Key, dict[date, Value]]:
    grouped: dict[Key, dict[date, Value]] = {}
    for (key, day), value in rows.items():
        grouped.setdefault(key, {})[day] = value
    return grouped


def read_costs(file: File) -> dict[str, dict[str, float]]:
    rows = _read(file, list(MEASURES), lambda row: {code: _needed(row, code, MOST_COST) for code in MEASURES})
    return {name: costs for ((name, _), _), costs in rows.items()}


def read_plans(file: File) -> dict[Key, dict[date, list[float | None]]]:
    """Plans or prescriptions. An empty level is None."""

    def levels(row: dict[str, str]) -> list[float | None]:
        return [_number(row, code, top, whole=True) for code, (_, top) in MEASURES.items()]

    return _by_key(_read(file, [_DATE, *MEASURES], levels))


def read_predictions(file: File) -> dict[Key, dict[date, float]]:
    return _by_key(_read(file, [_DATE, _CASES], lambda row: _needed(row, _CASES, 10**11)))


def costs_csv(costs: Iterable[tuple[Region, Mapping[str, float]]]) -> str:
    rows = ([*place_of(region), *(one[code] for code in MEASURES)] for region, one in costs)
    return csv_text([*_PLACE, *_MEASURES], rows)


def _days(region: Region, plan: Plan) -> Iterator[list[object]]:
    for block in plan.blocks:
        for day in range(block.days):
            yield [*place_of(region), block.start + timedelta(day), *block.levels.values()]


def plan_csv(region: Region, plan: Plan) -> str:
    return csv_text([*_PLACE, _DATE, *_MEASURES], _days(region, plan))


def prescriptions_csv(prescribed: Iterable[tuple[Region, Sequence[Plan]]]) -> str:
    rows = (
        [index, *day]
        for region, plans in prescribed
        for index, plan in enumerate(plans)
        for day in _days(region, plan)
    )
    return csv_text([_INDEX, *_PLACE, _DATE, *_MEASURES], rows)


def predictions_csv(cutoff: date, curves: Sequence[tuple[Region, int | None, Sequence[float]]]) -> str:
    """The curves of prescriptions keep their index."""
    skipped = all(index is None for _, index, _ in curves)
    rows = (
        [index, *place_of(region), cutoff + timedelta(ahead), round(cases, 2)][skipped:]
        for region, index, daily in curves
        for ahead, cases in enumerate(daily, 1)
    )
    return csv_text([_INDEX, *_PLACE, _DATE, _CASES][skipped:], rows)
