"""Read the quantities in a sentence. Citation marks, dates, labels and test statistics are passed over."""

import re

from extractor.estimates.bounds import LABEL, read_detached, read_tail
from extractor.estimates.lists import relate
from extractor.estimates.numerals import DAYS_IN, DIGITS, NUMBER, SPELLED, UNIT, to_number
from extractor.estimates.quantity import Quantity

_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?"
    r"|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)\b"
)
_START = re.compile(
    rf"\b(?=[\dtfsenzoahci])(?:(?P<digits>\d+)|(?=[tfsenzo]){SPELLED}"
    r"|(?P<article>a(?= (?:week|fortnight|third|quarter|fifth)\b))"
    r"|(?P<half>half\b)|(?P<label>(?:ci|cri|iqr|interquartile)\b)|(?P<address>https?:\S{1,200}))"
)
_NOT_A_VALUE = re.compile(
    r"\d{1,4}([/.-])\d\d?\1(?:(?:19|20)\d\d|\d\d?)(?![\d%.])|10\.\d{4} ?/\S{1,100}|\d{1,4}(?:\.\d{1,9}){2,9}"
    rf"|\d\d?(?: ?(?:st|nd|rd|th))?(?: ?(?:-|to|and) ?\d\d?(?:th)?)? (?:of )?{_MONTH}(?! (?:be|have|not)\b)"
    r"|\d{1,3}(?:\.\d)? ?(?:st|nd|rd|th)\b|2019[ -]{1,2}n|1 ?/ ?(?=[^\d ])"
)
_CITATION = re.compile(rf"\[ ?\d{{1,3}}(?: ?[,;-] ?\d{{1,3}}){{0,30}}(?: ?\]|, (?=\[))(?! ?{UNIT})")
_ROUND_CITATION = re.compile(rf"\d{{1,3}}(?: ?[,;-] ?\d{{1,3}}){{0,30}} ?\)(?! ?{UNIT})")
_LEVEL_ALONE = re.compile(rf"{LABEL}|95 ?%[ -]{{1,2}}(?:[a-z]{{2,12}} ){{0,2}}(?:confidence|credib|interval)")
_NAMING_WORDS = frozenset(
    {
        "fig", "figs", "figure", "figures", "table", "tables", "ref", "refs", "reference", "eq", "eqs",
        "equation", "section", "remark", "theorem", "appendix", "scenario", "scenarios", "phase", "stage",
        "model", "group", "grade", "type", "step", "day", "week", "covid", "cov", "patient", "case", "wave",
        "version", "age", "aged", "ages", "page", "january", "february", "march", "april", "may", "june",
        "july", "august", "september", "october", "november", "december", "jan", "feb", "mar", "apr", "jun",
        "jul", "aug", "sep", "oct", "nov", "dec",
    }
)  # fmt: skip
_TEST_STATISTIC = re.compile(
    r"(?:\b(?:p|p[ -]values?|beta|b|[ri] ?2|χ ?2) ?[=<>≤≥] ?"
    r"|(?:\b(?:a?hr|aor|shr|a?rr|irr|auc|auroc|wmd|ph|(?:odds|hazards?|risk|mean|rate) ratios?|relative risk)"
    r"|(?:[(\[:;]|adjusted|\ban) ?or(?: of)?)\]?[ ,:=]{1,3})$"
)
_ENUMERATES = (",", ", ", " and ", ", and ")
_DIFFERENCES = ("md=", "md = ", "rr=", "md ", "mean difference ")
_NUMBERED_PARTS = (
    "theorem ",
    "lemma ",
    "section ",
    "remark ",
    "equation ",
    "eq. ",
    "figure ",
    "fig. ",
    "table ",
    "cc-by ",
    "program r ",
    "version ",
)
_GOES_ON = re.compile(r"\.\d|%")
_SUBSCRIPT = re.compile(r"\br ?[_({]{0,2} ?$")
_VALUE = re.compile(
    rf"(?P<value>{NUMBER})(?P<half> and a half)?"
    r"(?: ?[×x*] ?10 ?\^? ?\(?(?P<power>-?\d\d?)\)?(?!\d)|e(?P<exponent>[-+]?\d\d?)\b)?"
    rf"(?:(?P<gap> ?-? ?| \d{{2,4}} )(?P<unit>{UNIT}))?"
)
_SECOND = re.compile(
    rf"(?P<joint> {{0,2}}(?:-{{1,2}}|~) {{0,2}}|[ -]{{1,2}}to[ -]?| and | or )(?:\d{{2,4}} (?=\d))?"
    rf"(?:about |approximately |~)?(?P<value>{NUMBER})(?:(?P<gap> ?-? ?| \d{{2,4}} )(?P<unit>{UNIT}))?"
)
_BRACKETED_PAIR = re.compile(rf", ?(?P<value>{DIGITS})(?P<gap> ?)(?P<unit>{UNIT})? ?[)\]]")
_ENCLOSES_SYMBOL = re.compile(
    rf" ?[<≤≲]=? ?r ?_?[0oet]?(?:,? ?eff)? ?[<≤≲]=? ?(?P<value>{DIGITS})(?P<gap>)(?P<unit>%)?"
)
_OPENS_PAIR = re.compile(r"(?:was|range|interval|in|within|∈|between|of) ?[(\[] ?$")
_BETWEEN = re.compile(
    r"between (?:about |approximately |around |~|\d{2,4} )?$"
    r"|between [\d.]{1,6} and [\d.]{1,6}(?:[^a-z]{1,14}[\d.]{1,6} and [\d.]{1,6}){0,3}[^a-z]{0,12}, "
    r"(?:and )?$"
)
_CHANGE = re.compile(
    r"\b(?:(?P<range>rang|var[yi]|anywhere|span|extends?\b)|fell|fall|drop(?!let)|declin|decreas|reduc|increas|r[io]s"
    r"(?:e|ing)\b"
    r"|chang|go(?:es|ing)?\b|went|gr[eo]w|shorten|lengthen|lower(?:ed|ing)|rais|improv|shift|down\b|extended"
    r"|prolong)"
)
_FROM = re.compile(r"from (?:about |approximately |around |~)?$")
_PEOPLE = r"(?:[a-z][a-z0-9-]{0,20} ){0,4}?"
_OF_TOTAL = re.compile(
    rf"(?: ?/ ?| (?:[a-z]{{4,12}} )?(?:out )?(?:of|among) (?:the |these |those |all |a total of )?"
    r"| in (?=\d|five|ten))"
    rf"(?P<total>{NUMBER})(?! ?{UNIT}|/\d|[- ]?ncov|(?<=2019) novel)"
)
_ITS_PERCENTAGE = re.compile(rf" ?{_PEOPLE}(?:[a-z]{{2,20}})?[(\[] ?(?P<value>{DIGITS}) ?%")
_COMMA_PERCENTAGE = re.compile(rf" ?[,;=] ?(?P<value>{DIGITS}) ?%")
_CLOSING_PERCENTAGE = re.compile(rf" ?[,;] ?(?P<value>{DIGITS}) ?%(?= ?[)\]])")
_ROUND_BASES = (1000, 10_000, 100_000, 1_000_000)
_SLASHED_YEAR = re.compile(r"(?: ?/ ?| in )20[012]\d\b(?! ?[(,] ?[\d.]{1,5} ?%)")
_CLOSE = re.compile(r" ?[)\]]")
_TOTAL_AFTER = re.compile(rf" (?:out )?of (?:the |all )?(?P<total>{DIGITS})(?! ?{UNIT})")
_BEFORE_MINUS = ("from ", "between ", "was ", "is ", "of ", "at ", ": ", "= ", "=", "(")
_PART = re.compile(r"[ -](third|quarter|fourth|fifth)s?\b")
_PARTS = {"third": 3, "quarter": 4, "fourth": 4, "fifth": 5}
_OTHER_UNIT = re.compile(
    r" ?-? ?(?:years?|yrs?|y/?o?|(?:day|week|month)s?[ -](?:old|of age)|fold|times|million|billion|thousand"
    r"|[mµμnpk]?g|[mµμd]l|[mµμ]mol|[ckmnµμ]m|copies|°|℃|min(?:ute)?s?|(?:per|/) ?"
    r"(?:1[0,]{2,9}|day|million|week)"
    r"|percentage points?|(?:days?|d) ?-1|log(?:10)?)(?![a-z])"
)
_ONE_SIDED = re.compile(
    r"(?:[<>≤≥≲≳]=?\]?|\?(?=$)|>/=|\b(?:up ?to|(?:more|less|greater|higher|lower|longer|shorter|larger"
    r"|smaller|fewer) than"
    r"|(?:faster|slower) than every"
    r"|at (?:least|most)|below|above|over|under|beyond|exceed(?:s|ed|ing)?|as long as|in excess of"
    r"|(?:maximum|minimum|max|min)(?: of| was| is|:)?|or equal to)) ?(?:about |an? |~|\$)?$"
)
_THAN = re.compile(r"(?:higher|lower|longer|shorter|larger|smaller) than $")
_ELSEWHERE = re.compile(
    r" (?:[a-z]{3,10}ly |as )?(?:reported|estimated|observed|found|from|in|for|of)\b| ?[(\[]\d{1,3}[)\]]"
)
_OPEN_ENDED = re.compile(
    r" ?[<≤] ?r| or (?:more|less|longer|higher|lower|greater|above|below|fewer)\b(?! [a-z]+ (?:and|in))"
)


def read_quantities(text: str) -> list[Quantity]:
    """The quantities in text that `numerals.normalise` returned, in order and without overlap."""
    found: list[Quantity] = []
    at, other_end = 0, -1
    while match := _START.search(text, at):
        start, at, kind = match.start(), match.end(), match.lastgroup
        if kind == "address":
            continue
        if kind == "label" or match[0] in ("95", "90", "99"):
            end = read_detached(text, start, next((q for q in found[:-4:-1] if q.unit != "other"), None))
            if end > start or kind == "label":
                at = max(at, end)
                continue
        if kind == "digits" and (end := _skip(text, start, at)):
            at = end
            continue
        quantity = _in_words(text, match) if kind in ("article", "half") else _read(text, start)
        if quantity:
            at = quantity.end
            continues = quantity.is_bare_integer and text[other_end : quantity.start] in _ENUMERATES
            if continues or _is_something_else(text, quantity):
                other_end = at if quantity.is_bare_integer else -1  # "Figures 1 and 2"
            else:
                other_end = -1
                _mark_limit(text, quantity, found)
                found.append(quantity)
    return relate(text, found)


def _skip(text: str, start: int, end: int) -> int:
    """Where the thing ends, if these digits belong to something that is no value; else 0."""
    before = text[max(0, start - 2) : start]
    member_of = text.endswith(("∈ [", "∈["), 0, start)
    if before[-1:] == "[" and not member_of and (match := _CITATION.match(text, start - 1)):
        return match.end()
    if before[-1:] == "(" and (match := _ROUND_CITATION.match(text, start)):
        return match.end()
    if text[start] == "9" and (match := _LEVEL_ALONE.match(text, start)):
        return match.end()
    if text[start:end] == "1" and before[-1:] == "-" and text[end : end + 1] not in (".", "%"):
        return end  # the exponent in "γ -1"
    if before[-1:] == "-" and before[0].isalpha() and not _GOES_ON.match(text, end):
        return end  # covid-19
    if before[-1:] == "." and before[0].isdigit():
        return end
    if match := _NOT_A_VALUE.match(text, start):
        return match.end()
    zero = end - start == 1 and text[start] == "0"
    goes_on = text[end : end + 1] in ".,-" and text[end + 1 : end + 2].isdigit()
    if zero and not goes_on and _SUBSCRIPT.search(text, max(0, start - 5), start):
        return end
    return 0


def _is_something_else(text: str, quantity: Quantity) -> bool:
    """A test statistic, the number of a figure, or the mark of an item in an enumeration."""
    start = quantity.start
    if quantity.unit:
        return quantity.unit == "days" and text.endswith((*_DIFFERENCES, "figure ", "fig. "), 0, start)
    if not quantity.whole:
        return bool(
            text.endswith(_NUMBERED_PARTS, 0, start)
            or _TEST_STATISTIC.search(text, max(0, start - 18), start)
            or (text.endswith(("(r = ", "(r="), 0, start) and "correlat" in text[max(0, start - 300) : start])
        )
    if (
        text[quantity.end : quantity.end + 1] == ")"
        and "(" not in text[max(0, start - 60) : start].rpartition(")")[2]
    ):
        return True
    return text[max(0, start - 12) : start].rstrip(" .").rpartition(" ")[2].lstrip("([") in _NAMING_WORDS


def _in_words(text: str, match: re.Match[str]) -> Quantity | None:
    """Read "a week", "a third" and "half of"."""
    start, end = match.span()
    if match.lastgroup == "half":
        if text.startswith(" of", end):
            return Quantity(start, end, 50.0, unit="%", scale=0.01, form="words")
        return (
            Quantity(start, end + 6, 0.5, unit="days", form="words")
            if text.startswith(" a day", end)
            else None
        )
    for word, days in ((" week", 7.0), (" fortnight", 14.0)):
        if text.startswith(word, end):
            return Quantity(start, end + len(word), days, unit="days", whole=True, form="words")
    return _fraction_in_words(text, start, end, 1)


def _fraction_in_words(text: str, start: int, end: int, count: float) -> Quantity | None:
    part = _PART.match(text, end)
    if not part or not text.startswith(
        (" of", " were", " are", " had", " will", " died", " requir", " need"), part.end()
    ):
        return None
    return Quantity(
        start, part.end(), round(100 * count / _PARTS[part[1]], 2), unit="%", scale=0.01, form="words"
    )


def _read(text: str, start: int) -> Quantity | None:
    match = _VALUE.match(text, start)
    if not match:
        return None
    written = match["value"]
    value = to_number(written) + (0.5 if match["half"] else 0)
    if text[start - 1 : start] == "." and text[max(0, start - 2) : start - 1] in ("", " ", "(", "="):
        if not written.isdigit():
            return None
        start, written, value = start - 1, "." + written, float("." + written)
    if power := match["power"] or match["exponent"]:
        value *= 10.0 ** int(power)
    if text[start - 1 : start] == "-" and text.endswith(_BEFORE_MINUS, 0, start - 1):
        start, value = start - 1, -value
    spelled = not written[-1].isdigit()
    if spelled and (fraction := _fraction_in_words(text, start, match.end(), value)):
        return fraction
    quantity = Quantity(start, match.end(), value, whole="." not in written, form="words" if spelled else "")
    if match["unit"]:
        if match["gap"].strip().isdigit() and quantity.whole and value > int(match["gap"]):
            return None  # Of two adjacent integers, the larger is the line number.
        _take_unit(match, quantity)
    elif text[match.end() : match.end() + 1].isalpha():
        quantity.unit = "other"
        return quantity
    if not _read_range(text, quantity) and quantity.is_bare_integer and _read_count(text, quantity):
        return quantity
    read_tail(text, quantity)
    if quantity.unit != "days" and (other := _OTHER_UNIT.match(text, quantity.end)):
        quantity.unit, quantity.unit_start, quantity.end = "other", quantity.end, other.end()
        read_tail(text, quantity)
    return quantity


def _take_unit(match: re.Match[str], quantity: Quantity) -> None:
    quantity.set_unit(match["unit"])
    if "-" in match["gap"]:
        quantity.form = "adjective"


def _read_range(text: str, quantity: Quantity) -> bool:
    start, first = quantity.start, quantity.size
    match = _SECOND.match(text, quantity.end)
    if match:
        joint = match["joint"].strip(" -")
        if joint == "and" and not _BETWEEN.search(text, max(0, start - 70), start):
            return False
        if joint == "or" or (joint == "to" and is_change(text, start)):
            return False
    elif text[start - 1 : start] in ("(", "[") and _OPENS_PAIR.search(text, max(0, start - 12), start):
        match = _BRACKETED_PAIR.match(text, quantity.end)
    elif first not in (0, 1) and (match := _ENCLOSES_SYMBOL.match(text, quantity.end)):
        if match["value"] == "1":
            return False  # the threshold
        quantity.form = "enclosing"
    if not match:
        return False
    second = to_number(match["value"])
    if quantity.unit and match["unit"]:
        if (quantity.unit == "days") != (match["unit"][0] in DAYS_IN):
            return False
        if quantity.unit == "days":
            first *= quantity.scale / DAYS_IN[match["unit"][0]]
    if second <= first:
        return False
    if match["unit"]:
        _take_unit(match, quantity)
    quantity.value, quantity.lower, quantity.upper, quantity.interval = None, first, second, "range"
    quantity.whole = quantity.whole and "." not in match["value"]
    quantity.end = match.end()
    return True


def is_change(text: str, start: int) -> bool:
    """Whether "from 2 to 5" here tells of a change, which is two values, and not of a range."""
    if not _FROM.search(text, max(0, start - 20), start):
        return False
    verbs = list(_CHANGE.finditer(text, max(0, start - 90), start))
    return bool(verbs) and not verbs[-1]["range"]


def _read_count(text: str, quantity: Quantity) -> bool:
    """Read "18/83", "328 of 634", "18/83 (21.7%)", "18 (21.7%) of 83" and "(18, 21.7%)"."""
    part, total, end = int(quantity.size), None, quantity.end
    if part < 0 or (1900 < part < 2030 and text.endswith(" in ", 0, quantity.start)):
        return False
    of_total = _OF_TOTAL.match(text, end)
    if of_total and (_SLASHED_YEAR.match(text, end) or text[quantity.start] == "0" != text[end - 1]):
        return False
    if of_total and "." not in of_total["total"] and 0 < (number := to_number(of_total["total"])) >= part:
        total, end = int(number), of_total.end()
    percentage = _ITS_PERCENTAGE.match(text, end)
    if not percentage and total:
        percentage = _COMMA_PERCENTAGE.match(text, end)
    elif not percentage and text.endswith(("(", "["), 0, quantity.start):
        percentage = _CLOSING_PERCENTAGE.match(text, end)
    if percentage and _LEVEL_ALONE.match(text, percentage.start("value")):
        percentage = None
    if percentage and total and abs(to_number(percentage["value"]) - 100 * part / total) > 1:
        percentage = None
    # Words between a count and its percentage may hold the cue ("12 deaths (4%)"), so they stay outside.
    if percentage and not total and percentage.start("value") - end > 3:
        return False
    if percentage:
        apart = percentage.start("value") - end > 3
        if apart:
            quantity.start = percentage.start("value")
        quantity.value, quantity.end = to_number(percentage["value"]), percentage.end()
        quantity.set_unit("%")
        quantity.whole, quantity.form = "." not in percentage["value"], ""
        quantity.numerator, quantity.denominator = part, total
        read_tail(text, quantity)
        if not apart and percentage.re is _ITS_PERCENTAGE and (closed := _CLOSE.match(text, quantity.end)):
            quantity.end = closed.end()
        if not total and (after := _TOTAL_AFTER.match(text, quantity.end)):
            quantity.denominator, quantity.end = int(to_number(after["total"])), after.end()
        return True
    if total in _ROUND_BASES and "/" in text[quantity.start : end]:
        # "82/100,000" is a rate: nobody counted 100,000 people.
        quantity.unit, quantity.scale, quantity.form, quantity.end = "%", 1 / total, "rate", end
        read_tail(text, quantity)
    elif total:
        quantity.value, quantity.unit, quantity.end = round(part / total, 6), "count", end
        quantity.numerator, quantity.denominator = part, total
    return bool(total)


def _mark_limit(text: str, quantity: Quantity, earlier: list[Quantity]) -> None:
    start = quantity.start
    if quantity.is_bare_integer and quantity.size > 30:
        return
    quantity.one_sided = bool(
        _ONE_SIDED.search(text, max(0, start - 22), start) or _OPEN_ENDED.match(text, quantity.end)
    ) and not _is_compared_with(text, quantity, earlier)


def _is_compared_with(text: str, quantity: Quantity, earlier: list[Quantity]) -> bool:
    """In "0.7%, lower than 14% reported from Wuhan", 14% is another study's value and no bound."""
    return bool(
        _THAN.search(text, max(0, quantity.start - 16), quantity.start)
        and _ELSEWHERE.match(text, quantity.end)
        and any(other.unit == quantity.unit and not other.is_bare_integer for other in earlier[-3:])
        and not quantity.is_bare_integer
    )
