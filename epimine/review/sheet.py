"""One row of a team's spreadsheet of curated values."""

import re
from dataclasses import dataclass
from typing import Any

from corpus.fields import ALIASES, column_name, make_paper
from corpus.paper import Paper
from corpus.sheets import parse_number
from epimine.errors import InputError
from epimine.review.fields import Changes, changed
from epimine.validation import validate
from extractor.catalogue import Catalogue, Parameter
from extractor.estimate import Estimate

_OTHER_NAMES = {
    "parameter": ("parameter_type", "parameter_name"),
    "value": ("estimate", "parameter_value", "point_estimate"),
    "lower": ("lower_bound", "low"),
    "upper": ("upper_bound", "high"),
    "interval": ("interval_type", "uncertainty_type"),
    "interval_level": ("level",),
    "statistic": ("value_type",),
    "sd": ("standard_deviation",),
    "sample_size": ("n",),
    "place": ("country", "location"),
    "quote": ("sentence",),
    "unit": ("units",),
    "paper": ("paper_id",),
}
_STANDARD = {other: name for name, others in _OTHER_NAMES.items() for other in others}
_PAPER_COLUMNS = {
    name for field, names in ALIASES.items() if field not in ("id", "abstract") for name in names
}
KNOWN = {*Changes.model_fields, *_OTHER_NAMES, *_PAPER_COLUMNS, "status"} - {"distribution"}
MEASURED = ("value", "lower", "upper")

_DAYS = {"": 1, "d": 1, "day": 1, "h": 1 / 24, "hour": 1 / 24, "week": 7}
_SHARES = {"": 1, "fraction": 1, "proportion": 1, "%": 0.01, "percent": 0.01, "percentage": 0.01}
_SCALES: dict[str, dict[str, Any]] = {"days": _DAYS, "fraction": _SHARES, "none": {"": 1, "none": 1}}
_INTERVALS = {"ci": r"\b(ci|cri|ui|confidence|credible)\b", "iqr": r"\biqr\b|interquartile", "range": "range"}


@dataclass(frozen=True, slots=True)
class Row:
    paper: Paper
    """Its id is the library's, or empty."""
    estimate: Estimate
    quote: str


def standard(columns: list[str]) -> list[str]:
    return [name if _STANDARD.get(name) in columns else _STANDARD.get(name, name) for name in columns]


def header_score(columns: list[str]) -> int:
    names = set(standard(columns))
    return len(names & KNOWN) if "parameter" in names and names & {"value", "lower", "numerator"} else 0


def read_row(cells: dict[str, str], catalogue: Catalogue) -> Row:
    # Our own exports put an apostrophe before text that a spreadsheet would take for a formula.
    cells = {name: re.sub(r"^'(?=[=+@-])", "", text.strip()) for name, text in cells.items() if name in KNOWN}
    if cells.get("status", "").lower() in ("unreviewed", "rejected", "conflict"):
        raise InputError(f"status: it is {cells['status'].lower()}, and importing would confirm it")
    parameter = _parameter(cells["parameter"], catalogue)
    fields: dict[str, Any] = {
        name: cells[name] for name in Changes.model_fields if cells.get(name, "") not in ("", "NA")
    }
    fields |= _numbers(cells, parameter) | {"parameter": parameter.id}
    for name in ("statistic", "origin", "spread", "population", "interval"):
        if name in fields:
            fields[name] = fields[name].lower()
    if written := fields.get("interval"):
        fields["interval"] = next(
            (kind for kind, words in _INTERVALS.items() if re.search(words, written)), written
        )
        if level := re.search(r"(\d\d(?:\.\d)?) ?%", written):
            fields["interval_level"] = fields["interval_level"] or float(level[1]) / 100
    if "spread" in cells and "spread" not in fields and fields.get("interval") == "range":
        fields["spread"] = None  # As our own exports mark bounds of unknown kind.
    estimate = changed(Estimate("", None), validate(Changes, fields), catalogue)
    paper = make_paper(cells | {"id": cells.get("paper", "")})
    if not (paper.id or paper.doi or paper.pmid or paper.pmcid or paper.title):
        raise InputError("no source: give the paper's doi, pmid or title")
    return Row(paper, estimate, " ".join(cells.get("quote", "").split()))


def bare_shares(cells: dict[str, str], catalogue: Catalogue) -> list[float]:
    """The row's shares that have no % and no unit, and so are taken for fractions."""
    try:
        if cells.get("unit", "").strip() or _parameter(cells["parameter"], catalogue).unit != "fraction":
            return []
        texts = (cells.get(name, "").strip() for name in MEASURED)
        return [number for text in texts if not text.endswith("%") and (number := parse_number(text))]
    except InputError:
        return []


def _parameter(written: str, catalogue: Catalogue) -> Parameter:
    wanted = column_name(written)
    by_label = (p for p in catalogue.values() if wanted in (p.id, column_name(p.label)))
    by_name = (p for p in catalogue.values() if wanted in map(column_name, p.names))
    if parameter := next(by_label, None) or next(by_name, None):
        return parameter
    raise InputError(f"parameter: {written!r} is not one of {', '.join(catalogue)}")


def _numbers(cells: dict[str, str], parameter: Parameter) -> dict[str, float | None]:
    unit, scales = cells.get("unit", "").lower().removesuffix("s"), _SCALES[parameter.unit]
    if unit not in scales:
        raise InputError(f"unit: {cells['unit']!r} is not one of {', '.join(filter(None, scales))}")
    numbers = {}
    for name in (
        "value",
        "lower",
        "upper",
        "sd",
        "interval_level",
        "sample_size",
        "numerator",
        "denominator",
    ):
        text, is_count = cells.get(name, ""), name in ("sample_size", "numerator", "denominator")
        percent = (
            text.endswith("%") and not is_count and (parameter.unit == "fraction" or name == "interval_level")
        )
        try:
            number = parse_number(text[:-1] if percent else text, whole=is_count)
        except InputError as error:
            raise InputError(f"{name}: {error}") from error
        if number is not None and not is_count:
            scale = (0.01 if number > 1 else 1) if name == "interval_level" else scales[unit]
            number = float(f"{number * (0.01 if percent else scale):.12g}")
        numbers[name] = number
    return numbers
