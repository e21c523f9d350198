"""What follows a value: its interval, standard deviation, counts and unit, in or out of brackets."""

import re

from extractor.estimate import Interval
from extractor.estimates.numerals import DAYS_IN, DIGITS, NUMBER, UNIT, to_number
from extractor.estimates.quantity import Quantity

_CI = (
    r"(?:(?:bayesian|bootstrap(?:ped)?|posterior|exact|equal-tailed) ){0,2}"
    r"(?:(?:confiden(?:ce|tial|t)|credib(?:le|ility)|uncertainty|prediction|likelihood|quantile|posterior"
    r"|compatibility"
    r"|high(?:est)? (?:posterior )?density)(?: \d{1,4})?[ -]"
    r"(?:intervals?|limits?|range|bounds?|level|region|set)"
    r"|uncertainty(?=:)|(?:b?c\.? ?i|cr\.?[il]|cl|ui|qr|hpdi?|hdi|ppi|pi|ic)s?(?![a-z])\.?)"
)
_IQR = (
    r"(?:inter-? ?quartiles?(?: \d{1,4})?(?: ranges?| intervals?)?|iqrs?(?![a-z])|iq range|ir\b"
    r"|q1 ?[-,] ?q3|quartiles?)"
)
_RANGE = r"(?:(?:full |total |overall )?rang(?:e[ds]?|ing|\b)|min(?:imum)? ?[-,/] ?max(?:imum)?|varying)"
_LEVEL = r"[5-9]\d(?:\.\d)?"
LABEL = (
    rf"(?:(?:(?P<level>{_LEVEL}) ?(?:%|percent)?[ -]{{0,2}}(?:\d{{2,4}} )?)?(?P<ci>{_CI})"
    rf"(?:[ _]?\(?(?P<late_level>9[059])(?: ?%|(?=[:=]| \d))\)?)?"
    rf"|(?P<iqr>{_IQR})|(?P<range>{_RANGE})|(?P<bare_level>9[059]) ?%(?: (?:range|interval)|(?= ?[:,] ?\d)))"
)
_ALIAS = r"(?: ?[(\[,] ?(?:95 ?% ?)?(?:ci|cri|i?qr|iq|ir|ui|pi|hpd|hdi|bci)s? ?[)\]]?)?"
_LINK = r"[ :,=;]{0,4}(?:(?:of|was|is|were|from|between|ranging|being)[ :]{1,2}){0,2}"
_LINE_NUMBER = r"(?:\d{2,4} (?=\d))?"
_PAIR = (
    rf"{_LINE_NUMBER}(?P<lower>-?{NUMBER}) ?(?P<lower_unit>{UNIT})?"
    rf"(?P<separator> {{0,2}}(?:-{{1,2}}|~|to|,|;|and) {{0,2}})"
    rf"{_LINE_NUMBER}(?P<upper>{NUMBER})(?: ?(?P<unit>{UNIT}))?"
)
# PDF parsers take "(11-20)" for citations and write it out: "(11) (12) ... (20)".
_EXPANDED = r"[(\[](?P<first>\d\d?)[)\]](?: [(\[]\d\d?[)\]]){0,60} [(\[](?P<last>\d\d?)[)\]]"
_OPEN = r" {0,2}(?:\d{2,4} (?=[(\[]))?(?P<open>[(\[,;]?|:(?= range))[ (]{0,2}(?:(?:with|and) (?:an? |the )?)?"

_LABELLED = re.compile(
    rf"{_OPEN}(?:\d{{2,4}} (?=9\d ?%|[a-z]))?{LABEL}{_ALIAS}{_LINK}(?:{_EXPANDED}|(?P<inner>[(\[] ?)?{_PAIR})"
)
_BARE = re.compile(
    rf" {{0,2}}(?P<open>[(\[]|[,;](?= )) ?(?:from )?{_PAIR}(?:[ ,;]{{1,2}}{LABEL})?(?= ?[)\];,])"
)
_BARE_EXPANDED = re.compile(rf" {_EXPANDED}(?= ?{UNIT})")
_PLUS_MINUS = re.compile(
    rf" {{0,2}}(?P<open>[(\[]?) ?(?:±|\+ ?/ ?-|\+-|\+or-) ?(?:sd )?(?P<sd>{DIGITS})(?: ?(?P<unit>{UNIT}))?"
)
_ASYMMETRIC = re.compile(rf" ?\+ ?(?P<above>{DIGITS}) ?/? ?- ?(?P<below>{DIGITS})")
_SD = re.compile(
    rf"{_OPEN}(?:± ?)?(?:(?P<error>s\.?e\.?m?|standard error)|s\.?d\.?|std\.?(?: dev\.?)?|standard deviation)"
    rf"(?: ?[(\[]s[de][)\]])?{_LINK}(?:± ?|[^\W\d]{{1,3}}(?: [^\W\d]{{1,8}}){{0,2}} ?= ?)?(?P<sd>{DIGITS})"
    rf"(?: ?(?P<unit>{UNIT}))?"
)
_BARE_SD = re.compile(rf" ?(?P<open>\() ?(?P<sd>{DIGITS})(?= ?\))")
_SD_ANNOUNCED = re.compile(r"[(\[] ?(?:± ?|\+/- ?)?(?:s\.?d\.?|standard deviation) ?[)\]]")
_KIND_ALONE = re.compile(rf" ?(?P<open>\() ?{LABEL}(?: ?\([a-z]{{2,3}}\))?(?= ?\))")
_KIND_ANNOUNCED = re.compile(
    rf"(?:[(\[] ?(?:median,? )?[(\[]?|(?P<spelled>(?:median|mean)s? (?:and|with) (?:the |its )?))"
    rf"{LABEL}{_ALIAS}(?(spelled)(?! ?(?:of|was|from|[:=,])? ?\d)| ?[)\]])"
)
_COUNTS = re.compile(
    r" ?(?P<open>[(\[,;]) ?(?:n ?= ?)?(?P<part>\d[\d,]{0,8}) ?"
    r"(?:/|of|out of) ?(?P<total>\d{1,3}(?:,\d{3})+|\d{1,9})"
    r"(?: (?:patients|cases))?(?= ?[)\];,])"
)
_SAMPLE = re.compile(r" ?(?P<open>[(\[,;]) ?n ?= ?(?P<n>\d{1,7})(?= ?[)\];]|, )")
_ANNOUNCED_WITHIN = 200
_CLOSE = re.compile(r" ?[)\]]")
_LATE_UNIT = re.compile(rf"(?: \d{{2,4}}(?= ))? ?({UNIT})")
_MAY_CONTINUE = re.compile(r" {0,2}(?:[(\[,;:±+\d]|with|and|rang|ci|iqr|sd)")
_SPEAKS_OF_SPREAD = re.compile(r"median|iqr|quartile|range")
_SEPARATED_UNIT = re.compile(rf" ?[)\]] ?{UNIT}")


def read_tail(text: str, quantity: Quantity) -> None:
    """Extend the quantity over whatever qualifies it."""
    depth = 0
    for _ in range(6):
        at = quantity.end
        if not _MAY_CONTINUE.match(text, at):
            return
        match = _read_item(text, at, quantity, depth)
        if not match:
            return
        groups = match.groupdict()
        depth += (groups.get("open") in ("(", "[")) + bool(groups.get("inner"))
        quantity.end = match.end()
        while depth and (closed := _CLOSE.match(text, quantity.end)):
            quantity.end, depth = closed.end(), depth - 1
        if not quantity.unit and groups.get("unit"):
            quantity.set_unit(groups["unit"])
        if not quantity.unit and (unit := _LATE_UNIT.match(text, quantity.end)):
            quantity.set_unit(unit[1])
            quantity.end = unit.end()


def _read_item(text: str, at: int, quantity: Quantity, depth: int) -> re.Match[str] | None:
    if match := _LABELLED.match(text, at):
        # After an SD, an interval that leaves out the value is the SD's own.
        if quantity.lower is None and (quantity.sd is None or _contains(match, quantity)):
            _set_bounds(match, quantity)
        return match
    if match := _PLUS_MINUS.match(text, at) or _SD.match(text, at):
        if quantity.sd is None and not match.groupdict().get("error"):
            quantity.sd = to_number(match["sd"]) * _relative_scale(match["unit"], quantity)
        return match
    if quantity.lower is not None and not quantity.labelled and (match := _KIND_ALONE.match(text, at)):
        kind, quantity.level = kind_of(match)  # "between 2 and 3 (90% CrI)"
        quantity.interval, quantity.labelled = kind or quantity.interval, kind is not None
        return match
    if quantity.value is None:
        return None
    if quantity.sd is None and (match := _BARE_SD.match(text, at)) and _is_sd(text, match, quantity):
        quantity.sd = to_number(match["sd"])
        return match
    if quantity.lower is None and (match := _ASYMMETRIC.match(text, at)):
        quantity.lower = quantity.value - to_number(match["below"])
        quantity.upper, quantity.interval = quantity.value + to_number(match["above"]), "range"
        return match
    if quantity.unit == "%" and (match := _COUNTS.match(text, at)):
        quantity.numerator, quantity.denominator = (int(match[k].replace(",", "")) for k in ("part", "total"))
        return match
    if match := _SAMPLE.match(text, at):
        if quantity.unit == "%":
            quantity.numerator = int(match["n"])
        else:
            quantity.sample_size = int(match["n"])
        return match
    if quantity.lower is not None:
        return None
    match = _BARE_EXPANDED.match(text, at) or _BARE.match(text, at)
    if match and _are_bounds(text, match, quantity, depth):
        _set_bounds(match, quantity)
        return match
    return None


def _is_sd(text: str, match: re.Match[str], quantity: Quantity) -> bool:
    """Tells "mean (SD) 8.1 (5.0)" and "8.1 (5.0) days" from a value with a citation mark."""
    if not quantity.unit and "." in match["sd"] and _SEPARATED_UNIT.match(text, match.end()):
        return "mean" in text[max(0, quantity.start - _ANNOUNCED_WITHIN) : quantity.start]
    return bool(_SD_ANNOUNCED.search(text, max(0, quantity.start - _ANNOUNCED_WITHIN), quantity.start))


def read_detached(text: str, at: int, quantity: Quantity | None) -> int:
    """Read an interval that stands apart, as in "5 days in Wuhan (95% CI 4-7)"; return where it ends."""
    match = _LABELLED.match(text, at)
    if not match:
        return at
    if quantity and quantity.lower is None and at - quantity.end < 80 and _contains(match, quantity):
        _set_bounds(match, quantity)
    return match.end()


def _are_bounds(text: str, match: re.Match[str], quantity: Quantity, depth: int) -> bool:
    """Unlabelled bounds must hold the value, and must not look like citation marks."""
    if not _contains(match, quantity):
        lower, upper = _pair(match, quantity)
        near = lower / 1.5 <= quantity.size <= upper * 1.5 and lower < upper
        # With decimals in brackets of their own they can be nothing else; the estimate gets a flag.
        return near and match.re is _BARE and match["open"] == "(" and "." in match["upper"] and not depth
    if match.re is _BARE_EXPANDED:
        return True
    if match["open"] in ",;" and (
        match["separator"].strip() in (",", ";", "and") or quantity.is_bare_integer
    ):
        return False
    if "." in match["lower"] + match["upper"] or match["unit"] or _SEPARATED_UNIT.match(text, match.end()):
        return True
    if match["open"] == "[" or match["separator"].strip() == ",":
        return bool(_SPEAKS_OF_SPREAD.search(text, max(0, match.start() - 150), match.start())) and not depth
    return True


def _pair(match: re.Match[str], quantity: Quantity) -> tuple[float, float]:
    groups = match.groupdict()
    if groups.get("first"):
        return float(match["first"]), float(match["last"])
    lower, upper = to_number(match["lower"].lstrip("-")), to_number(match["upper"])
    if match["lower"][0] == "-":
        lower = -lower
    lower *= _relative_scale(match["lower_unit"] or match["unit"], quantity)
    upper *= _relative_scale(match["unit"], quantity)
    if quantity.unit == "%" and not match["unit"] and upper <= 1 and lower * 100 <= quantity.size > upper:
        return lower * 100, upper * 100  # 75% (95% CI 0.54-0.88)
    return lower, upper


def _relative_scale(unit: str | None, quantity: Quantity) -> float:
    """For bounds in another unit than their value: "5 days (range 12 hours to 2 weeks)"."""
    if unit and quantity.unit == "days" and unit[0] in DAYS_IN:
        return DAYS_IN[unit[0]] / quantity.scale
    return 1.0


def _contains(match: re.Match[str], quantity: Quantity) -> bool:
    lower, upper = _pair(match, quantity)
    return lower <= quantity.size <= upper and lower < upper


def _set_bounds(match: re.Match[str], quantity: Quantity) -> None:
    quantity.lower, quantity.upper = _pair(match, quantity)
    kind, quantity.level = kind_of(match)
    start = max(0, quantity.start - _ANNOUNCED_WITHIN)
    if not kind and (announced := list(_KIND_ANNOUNCED.finditer(match.string, start, quantity.start))):
        kind, quantity.level = kind_of(announced[-1])  # "The median (IQR) stay was 3 (1-5) days"
    quantity.interval, quantity.labelled = kind or "range", kind is not None


def kind_of(label: re.Match[str]) -> tuple[Interval | None, float | None]:
    """The kind of interval, and its level, in a match that includes `LABEL`."""
    groups = label.groupdict()
    if groups.get("ci") or groups.get("bare_level"):
        level = groups["level"] or groups["late_level"] or groups["bare_level"]
        return "ci", round(float(level) / 100, 4) if level else None
    if groups.get("iqr"):
        return "iqr", None
    return "range" if groups.get("range") else None, None
