"""Whole columns of dates and numbers. What one cell leaves open, the others often decide."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from corpus.dates import parse_date, read_date
from corpus.sheets import parse_number
from epimine.errors import InputError
from epimine.series.deriving import Floats

Place = Callable[[str], str]
"""Where a cell with that text stands, for an error."""

BLANKS = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", ".", "..", "-", "–", "—"})

_NUMERIC_DATE = re.compile(r"(\d\d?)([-/. ])\s*(\d\d?)[-/. ]\s*(\d{4}|\d\d)(?:[T, ]+\d\d?:\d\d.*)?")
_SHORT_YEAR = re.compile(r"(\d\d?[-/ ]?[A-Za-z]{3,9}[-/ ]?)(\d\d)")
_DAY_NUMBER = re.compile(r"\d{1,4}(?:\.0+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")
_LARGEST = 1e13


def is_blank(text: str) -> bool:
    return text.strip().lower() in BLANKS


def are_day_numbers(texts: Iterable[str]) -> bool:
    return all(_DAY_NUMBER.fullmatch(text.strip()) for text in texts)


def looks_like_date(text: str) -> bool:
    return bool(_NUMERIC_DATE.fullmatch(text.strip()) or _spelled_date(text))


def read_dates(texts: Iterable[str], place: Place, order: str | None, start: date) -> dict[str, date]:
    """The date of each text. Day number 1 is `start`. `order` is "dmy", "mdy", or None to find out."""
    distinct = list(dict.fromkeys(texts))
    if are_day_numbers(distinct):
        return {text: start + timedelta(int(float(text)) - 1) for text in distinct}
    dates, open_ones = {}, {}
    for text in distinct:
        if found := _NUMERIC_DATE.fullmatch(text.strip()):
            open_ones[text] = found
        elif day := _spelled_date(text):
            dates[text] = day
        else:
            raise InputError(f"{place(text)}: {text[:40]!r} is not a day's date; write it as YYYY-MM-DD")
    return dates | (_in_one_order(open_ones, place, order) if open_ones else {})


def _spelled_date(text: str) -> date | None:
    text = text.strip()
    if found := _SHORT_YEAR.fullmatch(text):
        text = f"{found[1]}20{found[2]}"
    with suppress(InputError, ValueError):
        is_serial = re.fullmatch(r"\d{5}(\.\d+)?", text)
        return date.fromisoformat(read_date(text)[0] if is_serial else parse_date(text))
    return None


def _in_one_order(found: dict[str, re.Match[str]], place: Place, order: str | None) -> dict[str, date]:
    readings, faults = [], []
    for one in [order] if order else ["dmy", "mdy"]:
        dates = {}
        for text, parts in found.items():
            day, month = (parts[1], parts[3]) if one == "dmy" else (parts[3], parts[1])
            year = int(parts[4])
            year += 0 if len(parts[4]) == 4 else 2000 if year < 70 else 1900
            try:
                dates[text] = date(year, int(month), int(day))
            except ValueError:
                faults.append(f"{text!r} ({place(text)}) cannot have the {_first(one)} first")
                break
        else:
            readings.append(dates)
    if not readings:
        raise InputError(f"The dates fit no one order: {', and '.join(faults)}")
    if len(readings) == 1 or readings[0] == readings[1] or all(p[2] == "." for p in found.values()):
        return readings[0]
    # The wrong order turns consecutive days into consecutive months.
    daily = [dates for dates in readings if _mostly_consecutive(dates.values())]
    if len(daily) == 1:
        return daily[0]
    text = next(text for text in found if readings[0][text] != readings[1][text])
    raise InputError(
        f"{place(text)}: {text!r} could be {readings[0][text]} or {readings[1][text]}, and no other date "
        "decides. Write dates as YYYY-MM-DD, or give --date-order dmy or mdy."
    )


def _first(order: str) -> str:
    return "day" if order == "dmy" else "month"


def _mostly_consecutive(dates: Iterable[date]) -> bool:
    steps = [(later - earlier).days for earlier, later in pairwise(sorted(set(dates)))]
    return len(steps) > 1 and 2 * steps.count(1) > len(steps)


def read_numbers(cells: Sequence[str], place: Place) -> Floats:
    """Counts of people: `1.234` and `1,234` are thousands unless another cell uses that mark for decimals."""
    numbers = dict.fromkeys(cells, np.nan)
    others = []
    for text in numbers:
        if text.isdecimal() and len(text) < 14:
            numbers[text] = float(text)
        elif not is_blank(text):
            others.append(text)
    decimal = {
        marks[-1]
        for text in others
        if (marks := re.findall("[.,]", text)) and not _GROUPED.fullmatch(text.strip())
    }
    for text in others:
        grouped = _GROUPED.fullmatch(text.strip())
        try:
            if grouped and grouped[1] in decimal and not grouped[2]:
                number: float | None = float(text.replace(",", "."))
            else:
                number = _number(text)
        except InputError as error:
            raise InputError(f"{place(text)}: {str(error)[:120]}") from error
        numbers[text] = np.nan if number is None else number
    dotted = [text for text in others if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text.strip())]
    if dotted and len(dotted) == sum(not is_blank(text) for text in numbers):
        text = dotted[0].strip()
        raise InputError(
            f"{place(dotted[0])}: {text!r} could be {text.replace('.', '')} or a decimal, and no other cell "
            "decides; write the column without thousands separators"
        )
    return np.fromiter(map(numbers.__getitem__, cells), float, len(cells))


def _number(text: str) -> float | None:
    # A model's output can be smaller than any number that `parse_number` expects.
    number = float(text) if re.fullmatch(r"\d(\.\d+)?e-\d+", text) else parse_number(text, whole=True)
    if number is not None and abs(number) > _LARGEST:
        raise InputError(f"{text!r} is too large for a count of people")
    return number
