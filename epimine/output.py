"""Records as the CLI and the API write them, and numbers as people read them."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import orjson

from extractor.estimate import Estimate

if TYPE_CHECKING:
    from epimine.search import Results

DIGEST_LABEL = "Model-written digest, not the paper's own text"


def _plain(record: object) -> Any:
    """As `dataclasses.asdict`, and ten times quicker."""
    return orjson.loads(orjson.dumps(record))


def estimate_json(estimate: Estimate, position: int | None = None) -> dict[str, Any]:
    """All fields, with the offsets of its mention in the sentence at `position`, or of its first."""
    mention = next(m for m in estimate.mentions if position in (None, m.sentence))
    return {**_plain(estimate), "start": mention.start, "end": mention.end}


def results_json(results: "Results") -> dict[str, Any]:
    hits = [
        {
            "paper": group.paper.id,
            "title": group.paper.title,
            "date": group.paper.date or None,
            "doi": group.paper.doi or None,
            "cluster": group.paper.cluster,
            "retracted": group.paper.retracted,
            "digest": group.paper.digest,
            **({"label": DIGEST_LABEL} if group.paper.digest else {}),
            "sentence": hit.text,
            "position": hit.position,
            "section": hit.section,
            "page": hit.page,
            "terms": hit.terms,
            "estimates": [
                estimate_json(one.estimate, hit.position) | {"key": one.key, "status": one.status}
                for one in hit.estimates
            ],
            "measurements": [asdict(measurement) for measurement in hit.measurements],
        }
        for group in results.page
        for hit in group.hits
    ]
    return {
        "papers": results.papers,
        "sentences": results.sentences,
        "hits": hits,
        "clusters": [asdict(cluster) for cluster in results.clusters],
        "outside_focus": results.outside_focus,
        "undated": results.undated,
        "widened": results.widened and asdict(results.widened),
        "synonyms": results.synonyms,
        "suggestion": results.suggestion
        and dict(zip(("general", "detailed"), results.suggestion, strict=True)),
        "values": _plain(results.values),
        "notes": results.notes,
    }


def inert(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    if isinstance(cell, str) and (cell.lstrip()[:1] in tuple("=+-@") or cell[:1] in ("\t", "\r")):
        return f"'{cell}"
    return cell


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(inert, header))
    writer.writerows(map(inert, row) for row in rows)
    return text.getvalue()


def number_text(value: float, unit: str = "none") -> str:
    """Three significant figures, and a share as a percentage."""
    if unit == "fraction":
        return f"{number_text(round(100 * value, 9))}%"
    return f"{value:,.0f}" if abs(value) >= 999.5 else f"{value:.3g}"


def quantity_text(value: float | None, upper: float | None = None, unit: str = "none") -> str:
    """One number or a range, with its unit."""
    numbers = " to ".join(number_text(number, unit) for number in (value, upper) if number is not None)
    if (numbers, unit) == ("1", "days"):
        return "1 day"
    return numbers if unit in ("none", "fraction") else f"{numbers}{'' if unit == '%' else ' '}{unit}"


def estimate_text(estimate: Estimate, unit: str) -> str:
    """Such as "median 5.1 days (95% CI 4.5 to 5.8)"."""
    if estimate.value is None:
        return quantity_text(estimate.lower, estimate.upper, unit)
    extras = []
    if estimate.interval:
        level = f"{number_text(estimate.interval_level, 'fraction')} " if estimate.interval_level else ""
        kind = {"ci": f"{level}CI", "iqr": "IQR", "range": f"{level}range"}[estimate.interval]
        bare = unit if unit == "fraction" else "none"
        extras.append(f"{kind} {quantity_text(estimate.lower, estimate.upper, bare)}")
    if estimate.sd is not None:
        extras.append(f"SD {number_text(estimate.sd, unit)}")
    text = f"{estimate.statistic or ''} {quantity_text(estimate.value, None, unit)}".strip()
    return f"{text} ({'; '.join(extras)})" if extras else text
