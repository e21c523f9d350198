"""Candidates in a table row. The parameter, the unit and the kind of bounds come from the headers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from extractor.document import Cell, Document
from extractor.estimate import Statistic
from extractor.estimates.bounds import LABEL, kind_of
from extractor.estimates.candidate import Candidate, can_measure, is_plausible, shape_of
from extractor.estimates.cues import Cue, CueFinder, distinct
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
    r"\b(days?|weeks?|hours?|months?)\b(?<!\d.day)(?<!\d.days)(?! ?-1| \d)|[(,] ?([dh])\b"
)
_NOT_VALUES = re.compile(
    r"\b(?:p|p.?values?|a?or(?= ?\(|$)|a?hr|a?rr|odds|hazard|relative risk|χ.?|chi|z|se|coefficient|refs?|references?"
    r"|sources?|citation|year|sig|significance|t.test|statistic|aic|bic|dic|percentile|quantile)\b"
)
_ONLY_SPREAD = re.compile(rf"(?:.*, )?\(?(?:{LABEL}|(?P<sd>sd|standard deviation))\)?(?: ?\((?:%|days)\))?")
_LABEL_WORDS = frozenset(("no", "n", "iqr", "sd", "ci", "cri", ",", ";", "y", "or", "and"))
_WIDEST = 40


@dataclass(frozen=True, slots=True)
class _Header:
    """Text that may name the parameter of a cell."""

    source: str
    text: str
    cues: list[Cue]


def table_candidates(document: Document, index: int, finder: CueFinder) -> Iterator[Candidate]:
    sentence = document.sentences[index]
    rules = finder.for_sentence(durations=True, shares=True, decimals=True)
    text = normalise(sentence.text)
    caption = _Header("caption", (lower := lower_case(sentence.section[:400])), finder.in_caption(lower))
    if len(sentence.cells) < 2 or not (caption.cues or rules.find(text)):
        return
    first, *cells = sentence.cells[:_WIDEST]
    group, _, label = text[: first.end].rpartition(GROUP_MARK)
    numeric = [cell for cell in cells if _STARTS_WITH_NUMBER.match(text, cell.start, cell.end)]
    described = [text[cell.start : cell.end] for cell in cells if cell not in numeric]
    in_row = [_Header("row", part, distinct(rules.find(part))) for part in (label, *described[:3])]
    in_row.append(_Header("group", group, distinct(finder.names.find(group))))
    row_text = " ; ".join(header.text for header in in_row)

    for cell, following in zip(numeric, [*numeric[1:], None], strict=False):
        column = lower_case(cell.column)
        if _NOT_VALUES.search(column.rpartition(", ")[2]) or _ONLY_SPREAD.fullmatch(column):
            continue
        in_column = _Header("column", column, distinct(rules.find(column)))
        headers = [h for h in (*in_row, in_column) if any(c.named or h.source == "row" for c in h.cues)]
        for header in headers[:2] or ([caption] if caption.cues else []):
            cue = max(header.cues, key=lambda cue: cue.named)
            around = f"{row_text} ; {column}"
            quantity = _read_cell(text, cell, cue, around, caption.text)
            if not quantity or not can_measure(quantity, cue):
                continue
            if following:
                _add_spread_column(text, following, quantity)
            words = split_words(f"{row_text} ; {column}", 0, 400)
            reading = Reading(index, sentence, document, text, [cue], [quantity], words=[*words, "#"])
            wording = header.text[cue.start : cue.end].replace("-", " ")
            features = _features(header, cue, quantity, label, column, len(headers))
            statistic = _statistic(f"{around} ; {text[cell.start : cell.end]}", quantity)
            yield Candidate(
                reading, quantity, len(words), cue, wording, header.source, features, statistic, column
            )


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
    if quantity.lower is not None and quantity.value is not None and not quantity.labelled:
        if label := _INTERVAL.search(around) or _INTERVAL.search(caption):
            kind, quantity.level = kind_of(label)
            quantity.interval = kind or "range"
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
    elif total and quantity.numerator is not None and quantity.denominator is None:
        if abs(100 * quantity.numerator / total - quantity.size) < 0.6:
            quantity.denominator = total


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


def _features(
    header: _Header, cue: Cue, quantity: Quantity, label: str, column: str, rivals: int
) -> list[str]:
    way = f"table {header.source} {'N' if cue.named else 'H'}"
    rest = split_words(header.text[: cue.start] + " " + header.text[cue.end :], 0, 300)
    content = [word for word in rest if word not in GLUE and word not in _LABEL_WORDS]
    unit = cue.parameter.unit[0]
    features = [
        "table",
        way,
        f"{way} other words={min(len(content), 3)}",
        f"table other words={min(len(content), 4)}",
        f"table {unit} {shape_of(quantity)}",
        f"table plausible={is_plausible(quantity.size * quantity.scale, cue.parameter)}",
        f"table headers={min(rivals, 2)}",
        f"{cue.family}| {way}",
    ]
    features += [f"table cue with {CLASS_OF.get(word, word)}" for word in dict.fromkeys(rest)]
    across = label if header.source == "column" else column
    if header.source in ("group", "caption"):
        across = f"{label} {column}"
    features += [f"table across {CLASS_OF.get(w, w)}" for w in dict.fromkeys(split_words(across, 0, 200))]
    return features
