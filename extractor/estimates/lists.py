"""How the quantities of one sentence bear on each other: lists, shared units, counts and their totals."""

import re
from itertools import pairwise

from extractor.estimates.quantity import Quantity

_CITED = r"(?: ?[(\[][\d ,-]{1,12}[)\]]){0,3}"
_JOINT = re.compile(
    rf"{_CITED} ?(?:[,;/]|,? ?(?:and|or|v\.|vs\.?|versus|to|compared (?:to|with)|cf\.))"
    r"(?: about| approximately|(?<=and) [^\W\dr](?:[^\W_]| [^\W_]{1,3})? ?=)? ?~?"
)
_SUMMARY = re.compile(
    r"(?: ?\([a-z. \d]{1,12}\))? ?[,;(]? ?(?:(?:with|and) )?(?:an? |the )?(?:overall )?"
    r"(?:mean|median|averag(?:e|ing))(?: [a-z]{3,10}){0,2}?"
    r"(?: of| was| is| at| ?[:=,])? ?(?:about |approximately )?"
)
_ITS_RANGE = re.compile(
    r"(?: days)?[,;]? (?:(?:with|and) (?:an? |the )?)?rang(?:e|ed|ing)(?: from| of| between)? "
)
_MEAN_AND_SD = re.compile(r"means? and (?:the )?(?:standard deviations?|sds?\b)")
_WORD_BEFORE = re.compile(r"[a-z]{5} $")
_GLUED_MARK = re.compile(r"[a-z]{5} \d\d?,$")
_RANGE_JOINT = re.compile(rf"{_CITED} (?:to|and) ")
_CLOSES_SUMMARY = re.compile(r"(?: (?:on )?(?:average|mean|median))?\)")
_RANGED = re.compile(r"(?:(?:rang|var)[a-z]{1,4} (?:[a-z]{2,12} )?from|between) $")
_BEFORE_ITS_PERCENTAGE = re.compile(
    r"(?! (?:groups|arms|cohorts|studies|periods|countries))(?: [a-z][a-z0-9-]{0,20}){1,6} ?[(\[] ?"
    r"|(?:(?<==\d)|(?<==\d\d)|(?<== \d)|(?<== \d\d))[,;] "
)
_INTRODUCES_TOTAL = re.compile(r"\b(?:of|among|amongst|in) (?:the |these |those |all |our |a total of )?$")
_PLURAL = re.compile(r" (?:[a-z][a-z0-9-]{0,20} ){0,4}?(?:[a-z]{3,16}s|people|children|women|men)\b")
_COUNTED_EVENT = re.compile(
    r" (?:(?:patients?|cases?|of them|people|children) )?"
    r"(?:(?:had |have )?died|(?:were|was|had been|remained|required|needed|developed|became) [a-z]"
    r"|asymptomatic)"
)


def relate(text: str, quantities: list[Quantity]) -> list[Quantity]:
    quantities = _join(text, quantities)
    for index, quantity in enumerate(quantities):
        quantity.head = index
    for before, after in pairwise(quantities):
        if after.start - before.end < 50 and _in_one_list(text, before, after):
            after.head = before.head
        if before.labelled and after.value is not None and after.lower is not None and not after.labelled:
            after.interval, after.level, after.labelled = before.interval, before.level, True
    for after, before in pairwise(reversed(quantities)):
        if before.head == after.head and not before.unit and after.unit in ("days", "%", "other"):
            before.unit, before.scale, before.form = after.unit, after.scale, "shared"
    for before, after in pairwise(quantities):
        if before.head == after.head and before.unit == "%" and after.value == 0 and not after.unit:
            after.unit, after.scale = before.unit, before.scale
    _find_totals(text, quantities)
    return quantities


def _in_one_list(text: str, before: Quantity, after: Quantity) -> bool:
    if not _JOINT.fullmatch(text, before.end, after.start):
        # A flattened table row: "6 (4-9) 7 (5-9)".
        return after.start - before.end == 1 and before.lower is not None and after.lower is not None
    if before.is_bare_integer and before.size > (100 if after.unit == "%" else 60):
        return False
    if before.is_bare_integer and text[before.end : after.start].strip() in ("/", ";"):
        return False
    if not before.unit and after.unit and ";" in text[before.end : after.start]:
        return False  # "R was 3.1; 58% of contacts"
    trails = text.endswith(("% ", ") ", "days ", ". "), 0, before.start)
    spaced = text.startswith(" ,", before.end) and not after.is_bare_integer
    if before.is_bare_integer and (trails or spaced):
        return False  # a citation mark: "13% 9 versus 1% 10", "on the ship 15 , 50% in the village"
    if before.is_bare_integer and _GLUED_MARK.search(text, max(0, before.start - 12), before.start):
        return False  # "needed intensive care 21,23 and half of them"
    if before.is_bare_integer and after.is_bare_integer and after.start - before.end == 1:
        return not _WORD_BEFORE.search(text, max(0, before.start - 6), before.start)
    opens_clause = text.startswith(", and", before.end) and not text.endswith(", ", 0, before.start)
    if opens_clause and before.unit != after.unit:
        return False  # "R was 2.8, and 50% were infected"
    if not before.unit and text.endswith(("for ", "those ", "aged "), 0, before.start):
        return False  # "12% for those 70-79, 19% for ..."
    if before.is_bare_integer and after.numerator is not None:
        return False
    if before.unit == "%" and after.value == 0:
        return True  # "1.8% vs 0"
    return before.unit == after.unit or not before.unit or (not after.unit and not after.is_bare_integer)


def _join(text: str, quantities: list[Quantity]) -> list[Quantity]:
    """Make one of two quantities that state one result."""
    joined: list[Quantity] = []
    for quantity in quantities:
        if joined and quantity.start - joined[-1].end < 70:
            last = joined[-1]
            if _absorbs(text, last, quantity) or _takes_as_sd(text, joined, quantity):
                continue
            counted = last.is_bare_integer and quantity.unit == "%" and quantity.numerator is None
            if counted and _BEFORE_ITS_PERCENTAGE.fullmatch(text, last.end, quantity.start):
                quantity.numerator = int(last.size)  # "12 patients died (4%)", "(n=12, 4%)"
        joined.append(quantity)
    return joined


def _takes_as_sd(text: str, earlier: list[Quantity], second: Quantity) -> bool:
    """Read "the mean and SD were 5.0 and 4.1 days in homes, and 5.2 and 4.4 days elsewhere"."""
    first = earlier[-1]
    if (
        text[first.end : second.start] != " and "
        or first.sd is not None
        or None in (first.value, second.value)
    ):
        return False
    announced = _MEAN_AND_SD.search(text, max(0, first.start - 400), first.start)
    if not announced or second.unit not in ("days", "") or (first.unit and first.scale != second.scale):
        return False
    between = (q for q in earlier[-8:-1] if q.start > announced.end() and not q.is_bare_integer)
    if any(quantity.form != "paired" for quantity in between):
        return False
    first.sd, first.end, first.form = second.value, second.end, "paired"
    first.unit, first.scale = second.unit or first.unit, second.scale
    return True


def _absorbs(text: str, first: Quantity, second: Quantity) -> bool:
    counts_of_first = first.unit == "%" and first.numerator is None and second.unit == "count"
    if counts_of_first and abs(first.size - 100 * second.size) < 0.6:
        first.numerator, first.denominator = second.numerator, second.denominator
        return True  # "41% of them (25/61)"
    if (
        first.value is not None
        and second.value is None
        and _ITS_RANGE.fullmatch(text, first.end, second.start)
    ):
        # "4.9 days (95% CI 4.4-5.4), ranging from 1 to 11 days": only the first bounds are kept.
        return first.lower is not None and (second.lower or 0) <= first.value <= (second.upper or 0)
    if (
        second.value is None
        or second.lower is not None
        or (first.unit and second.unit and first.scale != second.scale)
    ):
        return False
    if first.value is None:
        # "ranged from 2 to 14 days, with a median of 5"
        inside = (first.lower or 0) <= second.value <= (first.upper or 0)
        closing = _CLOSES_SUMMARY.match(text, second.end)
        bracketed = len(closing[0]) if closing and text[first.end : second.start] == " (" else 0
        if inside and (bracketed or _SUMMARY.fullmatch(text, first.end, second.start)):
            first.value, first.sd, first.labelled = second.value, second.sd, True
            first.end = second.end + bracketed
            if second.unit and not first.unit:
                first.unit, first.scale = second.unit, second.scale
            return True
    elif (
        first.lower is None
        and first.value < second.value
        and first.unit in ("", second.unit)
        and _RANGE_JOINT.fullmatch(text, first.end, second.start)
        and _RANGED.search(text, max(0, first.start - 30), first.start)
    ):
        # "varied from 0% (0/10) to 12.5% (10/80)"
        first.value, first.lower, first.upper, first.interval = None, first.value, second.value, "range"
        first.numerator = first.denominator = None
        first.end, first.unit, first.scale = second.end, second.unit, second.scale
        return True
    return False


def _find_totals(text: str, quantities: list[Quantity]) -> None:
    """Give counts their denominator: "Of 138 patients, 36 were moved to the ICU and 6 (4.3%) died"."""
    totals: list[int] = []
    introduced = 0
    for index, quantity in enumerate(quantities):
        if quantity.unit == "%" and quantity.numerator is not None and quantity.denominator is None:
            part = quantity.numerator
            slack = 0.51 if quantity.whole else 0.1
            fitting = (n for n in reversed(totals[-8:]) if n and abs(100 * part / n - quantity.size) <= slack)
            # None of any number is 0%, so only a total that the sentence introduces will do.
            quantity.denominator = next(fitting, None) if part else introduced or None
        if quantity.denominator:
            totals.append(quantity.denominator)
        if quantity.numerator:
            totals.append(quantity.numerator)
        if not quantity.is_bare_integer or quantity.one_sided:
            continue
        count = int(quantity.size)
        totals.append(count)
        has_percentage = index + 1 < len(quantities) and quantities[index + 1].numerator == count
        if count < introduced and not has_percentage and _COUNTED_EVENT.match(text, quantity.end):
            quantity.numerator, quantity.denominator = count, introduced
            quantity.value, quantity.unit, quantity.form = round(count / introduced, 6), "count", "derived"
        elif _INTRODUCES_TOTAL.search(text, max(0, quantity.start - 22), quantity.start) and _PLURAL.match(
            text, quantity.end
        ):
            introduced = count
