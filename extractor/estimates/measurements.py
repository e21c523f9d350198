"""Numbers with units in any sentence, for queries outside the catalogue."""

import re
from dataclasses import dataclass

from extractor.estimates.grammar import read_quantities
from extractor.estimates.numerals import normalise, tidy
from extractor.estimates.quantity import Quantity

_UNIT = re.compile(
    r" ?(?P<unit>(?:log ?(?:10)? ?)?(?:copies|cells|pfu|tcid ?50|i?u|[mµμnpk]?g|[mµμn]?mol) ?(?:/|per) ?"
    r"(?:[mµμd]?l|kg|g|swab|mm3|day)|° ?[cf]|℃|mm ?hg|[mµμnk]g|[mµμ]l|[ckmnµμ]m|min(?:ute)?s?)(?![a-z])"
)
_SPELLINGS = (
    (r" ?(?:/| per ) ?", "/"), (r"℃|° ?c", "°C"), (r"° ?f", "°F"), ("μ", "µ"), (r"min(?:ute)?s?", "min"),
    (r"(?<=[/mµd])l$", "L"), (r"mm ?hg", "mmHg"), (r"^(?:i?u|pfu|tcid)(?![a-z])", None),
)  # fmt: skip
_AGE = re.compile(r"\b(?:aged?|ages|gestation(?:al)?)\b[a-z ,:=(]{0,16}$")


@dataclass(frozen=True, slots=True)
class Measurement:
    """`text[start:end]` as a number. Durations are in days; percentages stay percentages."""

    value: float | None
    lower: float | None
    upper: float | None
    unit: str
    start: int
    end: int


def find_measurements(text: str) -> list[Measurement]:
    """Numbers with a unit. Citation marks, dates, ages and bare numbers are left out."""
    plain = normalise(text)
    found = []
    following: tuple[int, str] | None = None
    for quantity in reversed(read_quantities(plain)):
        unit, end = _unit(plain, quantity)
        if not unit and following and following[0] == quantity.head and not quantity.one_sided:
            unit = following[1] if quantity.form == "shared" else ""
        following = (quantity.head, unit)
        if not unit or _AGE.search(plain, max(0, quantity.start - 30), quantity.start):
            continue
        scale = quantity.scale if unit == "days" else 1.0
        value, lower, upper = (
            None if number is None else tidy(number * scale)
            for number in (quantity.value, quantity.lower, quantity.upper)
        )
        found.append(Measurement(value, lower, upper, unit, quantity.start, end))
    return found[::-1]


def _unit(text: str, quantity: Quantity) -> tuple[str, int]:
    if quantity.unit in ("days", "%"):
        return quantity.unit, quantity.end
    if quantity.unit == "count":
        return "", quantity.end
    at = quantity.unit_start or quantity.end
    match = _UNIT.match(text, at)
    if not match:
        return "", quantity.end
    unit = match["unit"]
    for pattern, spelling in _SPELLINGS:
        unit = re.sub(pattern, spelling or (lambda word: word[0].upper()), unit)
    return unit, max(quantity.end, match.end())
