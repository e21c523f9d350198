"""Candidates in a table row. The parameter, the unit and the kind of bounds come from the headers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from extractor.document import Cell, Document
from extractor.estimate import Statistic
from extractor.estimates.bounds import LABEL, kind_of
from extractor.estimates.candidate import Candidate, can_measure, is_plausible
from extractor.estimates.cues import Cue, CueFinder, RuleSet, distinct
from extractor.estimates.exclusions import has_other_sense
from extractor.estimates.grammar import read_quantities
from extractor.estimates.lexicon import CLASS_OF, GLUE
from extractor.estimates.numerals import DIGITS, lower_case, normalise, to_number
from extractor.estimates.quantity import Quantity
from extractor.estimates.reading import Reading, split_words
from extractor.tables import GROUP_MARK

_STARTS_WITH_NUMBER = re.compile(r"[~(\[]? ?(?:(?:mean|median)[ :=]{1,3})?\.?\d")
_COUNT_AND_SHARE = re.compile(
    rf"(?P<part>\d{{1,9}})(?: ?/ ?(?P<total>\d{{1,9}}))? ?\( ?(?P<share>{DIGITS}) ?\)"
)
_VALUE_AND_SD = re.compile(rf" ?\( ?({DIGITS}) ?\)")
_GROUP_SIZE = re.compile(r"\bn ?= ?(\d{1,3}(?:,\d{3})+|\d{1,8})")
_INTERVAL = re.compile(rf"\b{LABEL}")
_TIME_UNIT = re.compile(
    r"\b(days?|weeks?|hours?|hrs?|months?)\b(?<!\d.day)(?<!\d.days)(?! ?-1| \d)|[(,] ?([dh])\b"
)
_NOT_VALUES = re.compile(
    r"\b(?:p|p.?values?|a?or(?= ?\(|$)|a?hr|a?rr|odds|hazard|relative risk|χ.?|chi|z|se|coefficient|refs?"
    r"|references?"
    r"|sources?|patient \d{1,2}|case \d{1,2}|citation|year|sig|significance|t.test|statistic|aic|bic|dic"
    r"|percentile|quantile)\b"
)
_ONLY_SPREAD = re.compile(rf"(?:.*, )?\(?(?:{LABEL}|(?P<sd>sd|standard deviation))\)?(?: ?\((?:%|days)\))?")
_LABEL_WORDS = frozenset(
    ("no", "n", "care", "unit", "outcome", "hospital", "iqr", "sd", "ci", "cri", ",", ";", "y", "or", "and")
)
_NOT_ABOUT_PATIENTS = re.compile(r"knowledge|questionnaire|perception|attitude|completeness")
_PLACE_OF_WORK = re.compile(r"unit|ward|work|department|location|occupation|exposure|contact|staff")
_HAS_OWN_UNIT = re.compile(r"%|\b(?:years?|yrs?|no|n|score|[a-zµ]{1,4}/[a-zµ]{1,3})\b")
_ONLY_SUMMARY = re.compile(
    r"(?:.*, )?(?:(?:posterior|pooled|point|estimated) )?(?:mean|median|average|estimates?|values?|days)\b"
    r"(?:[^a-z]|days?|ci|cri|iqr|sd|range)*"
)
_WIDEST = 40


@dataclass(frozen=True, slots=True)
class _Header:
    """Text that names the parameter of a cell."""

    source: str
    text: str
    cue: Cue
    rest: list[str]
    other_words: int
    """How many of the rest have a meaning of their own."""


def table_candidates(document: Document, index: int, finder: CueFinder) -> Iterator[Candidate]:
    sentence = document.sentences[index]
    rules = finder.everything
    text = normalise(sentence.text)
    caption = lower_case(sentence.section[:400])
    if len(sentence.cells) < 2 or not (finder.in_caption(caption) or rules.find(text)):
        return
    if _NOT_ABOUT_PATIENTS.search(caption):
        return
    first, *cells = sentence.cells[:_WIDEST]
    group, _, label = text[: first.end].rpartition(GROUP_MARK)
    numeric = [cell for cell in cells if _STARTS_WITH_NUMBER.match(text, cell.start, cell.end)]
    described = [text[cell.start : cell.end] for cell in cells if cell not in numeric][:3]
    row_text = " ; ".join((group, label, *described))
    of_row = _header("row", label, rules.find(label), hints=not _PLACE_OF_WORK.search(group))
    for part in described:
        of_row = of_row or _header("row", part, finder.names.find(part))
    if not of_row and not _HAS_OWN_UNIT.search(label):
        of_row = _header("group", group, finder.names.find(group))

    for cell, following in zip(numeric, [*numeric[1:], None], strict=False):
        column = lower_case(cell.column)
        if _NOT_VALUES.search(column.rpartition(", ")[2]) or _ONLY_SPREAD.fullmatch(column):
            continue
        # A column's hint is no use: under "Died" stand the traits of those who died.
        header = of_row or _header("column", column, finder.names.find(column) or _symbol(column, rules))
        if not header and (_ONLY_SUMMARY.fullmatch(column) or _ONLY_SUMMARY.fullmatch(label)):
            header = _header("caption", caption, finder.in_caption(caption))
        if not header:
            continue
        around = f"{row_text} ; {column}"
        quantity = _read_cell(text, cell, header.cue, around, caption)
        if not quantity or not _can_measure(quantity, header.cue):
            continue
        if following:
            _add_spread_column(text, following, quantity)
        words = split_words(around, 0, 400)
        yield Candidate(
            Reading(index, sentence, document, text, [header.cue], [quantity], words=[*words, "#"]),
            quantity,
            len(words),
            header.cue,
            header.text[header.cue.start : header.cue.end].replace("-", " "),
            header.source,
            _features(header, quantity, label, column),
            _statistic(f"{around} ; {text[cell.start : cell.end]}", quantity),
            column,
        )


def _header(source: str, text: str, cues: list[Cue], hints: bool = False) -> _Header | None:
    """A name may stand among other words; a hint must be nearly all that the header says."""
    cues = [cue for cue in distinct(cues) if not has_other_sense(text, cue)]
    if not cues:
        return None
    cue = max(cues, key=lambda cue: (cue.named, cue.family == "fatality"))
    rest = split_words(f"{text[: cue.start]} {text[cue.end :]}", 0, 300)
    others = sum(word not in GLUE and word not in _LABEL_WORDS and len(word) > 1 for word in rest)
    if cue.named or (hints and others <= 1) or (source == "column" and cue.parameter.unit == "none"):
        return _Header(source, text, cue, rest, others)
    return None


def _symbol(column: str, rules: RuleSet) -> list[Cue]:
    """A column headed by a short form such as Re."""
    return [cue for cue in rules.find(column) if cue.start == 0 and cue.end == 2]


def _can_measure(quantity: Quantity, cue: Cue) -> bool:
    """A cell has no words around it to make up for a missing unit."""
    if cue.parameter.unit == "fraction" and not quantity.unit and quantity.whole:
        return False
    return can_measure(quantity, cue)


def _read_cell(text: str, cell: Cell, cue: Cue, around: str, caption: str) -> Quantity | None:
    written = text[cell.start : cell.end]
    # The grammar takes "5 [3-7]" for a value and a citation, unless the text speaks of a median.
    lead = "median " if re.search("median|iqr|range", around) else ""
    quantities = read_quantities(lead + written)
    if not quantities:
        return None
    quantity = quantities[0]
    quantity.start += cell.start - len(lead)
    quantity.end += cell.start - len(lead)
    size = _GROUP_SIZE.search(lower_case(cell.column)) or _GROUP_SIZE.search(around)
    total = int(size[1].replace(",", "")) if size else None
    if cue.parameter.unit == "fraction":
        _read_share(quantity, written, "%" in around or "percent" in around, "%" in caption, total)
    else:
        quantity.sample_size = quantity.sample_size or total
        unit = _TIME_UNIT.search(around) or _TIME_UNIT.search(caption)
        if unit and not quantity.unit and cue.parameter.unit == "days":
            quantity.set_unit(unit[1] or unit[2])
        if re.search(r"\bsd\b", around) and (sd := _VALUE_AND_SD.match(text, quantity.end, cell.end)):
            quantity.sd, quantity.end = to_number(sd[1]), sd.end()
    unlabelled = quantity.lower is not None and quantity.value is not None and not quantity.labelled
    if unlabelled and (label := _INTERVAL.search(around) or _INTERVAL.search(caption)):
        kind, quantity.level = kind_of(label)
        quantity.interval, quantity.labelled = kind or "range", True
    return quantity


def _read_share(quantity: Quantity, written: str, headed: bool, captioned: bool, total: int | None) -> None:
    if match := _COUNT_AND_SHARE.match(written):
        part, share = int(match["part"]), to_number(match["share"])
        total = int(match["total"]) if match["total"] else total
        adds_up = bool(total and abs(100 * part / total - share) < 0.6)
        if adds_up or headed or captioned:
            quantity.value, quantity.numerator, quantity.end = share, part, quantity.start + match.end()
            quantity.denominator = total if adds_up else None
            quantity.set_unit("%")
    elif headed and not quantity.unit:
        quantity.set_unit("%")
    elif total and quantity.numerator and abs(100 * quantity.numerator / total - quantity.size) < 0.6:
        quantity.denominator = quantity.denominator or total


def _add_spread_column(text: str, cell: Cell, quantity: Quantity) -> None:
    """Take bounds or an SD that have the next column to themselves."""
    header = _ONLY_SPREAD.fullmatch(lower_case(cell.column))
    if not header or quantity.value is None:
        return
    numbers = [to_number(number) for number in re.findall(DIGITS, text[cell.start : cell.end])]
    if header["sd"] and len(numbers) == 1:
        quantity.sd = numbers[0]
    elif not header["sd"] and len(numbers) == 2 and quantity.lower is None:
        quantity.lower, quantity.upper = numbers
        quantity.interval, quantity.level = kind_of(header)


def _statistic(around: str, quantity: Quantity) -> Statistic | None:
    mean, median = "mean" in around or "average" in around, "median" in around
    if mean and median:
        return "mean" if quantity.sd is not None else "median" if quantity.interval == "iqr" else None
    return "mean" if mean else "median" if median else None


def _features(header: _Header, quantity: Quantity, label: str, column: str) -> list[str]:
    cue = header.cue
    features = [
        "table",
        f"table {header.source} named={cue.named}",
        f"table other words={min(header.other_words, 3)}",
        f"table plausible={is_plausible(quantity.size * quantity.scale, cue.parameter)}",
    ]
    features += [f"table cue with {CLASS_OF.get(word, word)}" for word in dict.fromkeys(header.rest)]
    across = {"row": column, "column": label}.get(header.source, f"{label} {column}")
    features += [f"table across {CLASS_OF.get(w, w)}" for w in dict.fromkeys(split_words(across, 0, 200))]
    return features
