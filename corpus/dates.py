"""Dates as people and databases spell them, read into `YYYY`, `YYYY-MM` or `YYYY-MM-DD`."""

import datetime
import re
from collections.abc import Iterable

from corpus.errors import InputError

# Not the calendar module's names: those follow the machine's locale.
_MONTHS = "january february march april may june july august september october november december"
_MONTH = {name[:size]: n for n, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, 9)}
_SEASONS = frozenset({"spring", "summer", "autumn", "fall", "winter"})
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_TIME = re.compile(
    r"(?:t|,?\s+)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]m)?\s*(?:z|utc|gmt|[+-]\d\d:?(?:\d\d)?)?$"
)
_FILLER = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b|\bof\b|(?<=^\d{4})\.0$|[年月日]")
_YEAR = re.compile(r"(?<!\d)(?:1[6-9]|20)\d\d(?!\d)")
_UNKNOWN = frozenset({"", "na", "n/a", "nan", "nat", "null", "none", "unknown", "n.d.", "-", "0000-00-00"})
_LONGEST = 100
_EPOCH = "1970-01-01"
_SERIAL = re.compile(r"[34][0-9]{4}(?:\.[0-9]+)?")  # 1982 to 2036.
_SERIAL_ZERO = datetime.date(1899, 12, 30)


def parse_date(text: str) -> str:
    """The ISO date, as precise as the text. Raises InputError if it is no date, or could be two."""
    readings = _readings(text)
    if len(readings) == 1:
        return readings[0]
    if readings:
        raise InputError(f"{text!r} could be {' or '.join(readings)}; write it as YYYY-MM-DD")
    raise InputError(f"{text!r} is not a date; write it as YYYY, YYYY-MM or YYYY-MM-DD")


def read_date(text: str) -> tuple[str, str]:
    """What is certain of a record's date, and a note if it could not be taken as written."""
    if text.strip().lower() in _UNKNOWN:
        return "", ""
    if _SERIAL.fullmatch(text.strip()):
        day = _SERIAL_ZERO + datetime.timedelta(days=int(float(text)))
        return day.isoformat(), f"{text!r} was read as a spreadsheet's day number"
    try:
        date = parse_date(text)
    except InputError as error:
        years = set(_YEAR.findall(text))
        if len(years) == 1:
            return years.pop(), f"only the year was kept: {error}"
        return "", f"the date was left out: {error}"
    # Databases write the Unix epoch where they have no date.
    return ("" if date == _EPOCH else date), ""


def join_date(year: str, detail: str) -> str:
    """One date from an export's two fields. `detail` is a whole date, or only its month and day."""
    years = _YEAR.findall(year)
    if not years or not detail.strip():
        return year or (detail if _YEAR.search(detail) or _SERIAL.fullmatch(detail) else "")
    whole = detail if _YEAR.search(detail) else f"{years[0]} {detail}"
    readings = _readings(whole)
    if not readings or not readings[0].startswith(years[0]):
        return year
    return year if len(read_date(year)[0]) > len(readings[0]) else whole


def first_published(dates: Iterable[str]) -> str:
    """The earliest of the most precise dates, as of a paper that came out online and then in print."""
    # "2019 Dec-2020 Jan" starts in its first year.
    read = (read_date(date)[0] or "".join(_YEAR.findall(date)[:1]) for date in dates)
    return max(sorted(read), key=len, default="")


def date_span(date: str) -> tuple[str, str]:
    """Bounds on the days of a partial ISO date, for comparing as text."""
    return date + "0000-01-01"[len(date) :], date + "0000-12-31"[len(date) :]


def _readings(text: str) -> list[str]:
    if len(text) > _LONGEST:
        return []
    plain = _FILLER.sub(" ", _TIME.sub("", _WEEKDAY.sub("", text.strip().lower())))
    parts = re.findall(r"\d+|[^\W\d_]+", plain)
    numbers = [part for part in parts if part.isdecimal()]
    words = [part for part in parts if not part.isdecimal()]
    dates = (_iso(*fields) for fields in (_named(numbers, words) if words else _numeric(numbers)))
    return sorted({date for date in dates if date})


def _numeric(numbers: list[str]) -> list[list[str]]:
    while len(numbers) > 1 and len(numbers[0]) == 4 and numbers[-1] == "00":  # An unknown day or month.
        numbers = numbers[:-1]
    if len(numbers) == 1 and len(numbers[0]) == 8:
        return [[numbers[0][:4], numbers[0][4:6], numbers[0][6:]]]
    if not 1 <= len(numbers) <= 3:
        return []
    if len(numbers[0]) == 4:
        return [numbers]
    return [numbers[::-1], [numbers[-1], *numbers[:-1]]]


def _named(numbers: list[str], words: list[str]) -> list[list[str]]:
    years = [number for number in numbers if len(number) == 4]
    days = [number for number in numbers if len(number) != 4]
    if len(years) != 1 or not all(word in _MONTH or word in _SEASONS for word in words):
        return []
    if len(words) > 1 or words[0] in _SEASONS:  # "2020 Mar-Apr"
        return [years]
    month = [years[0], str(_MONTH[words[0]])]
    return [month + days if len(days) == 1 else month]


def _iso(year: str, *rest: str) -> str:
    if not _YEAR.fullmatch(year) or any(len(part) > 2 for part in rest):
        return ""
    month, day = [*map(int, rest), 1, 1][:2]
    try:
        return datetime.date(int(year), month, day).isoformat()[: 4 + 3 * len(rest)]
    except ValueError:
        return ""
