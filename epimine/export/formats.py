"""The formats, each declared once."""

from collections.abc import Callable
from dataclasses import dataclass

import orjson

from epimine.export import citations, epiparameter, snippets, tables
from epimine.export.epireview import epireview_table
from epimine.export.parameter_set import Format, ParameterSet, json_schema, to_json
from epimine.export.report import report
from epimine.pooling.records import UNREVIEWED_LABEL


@dataclass(frozen=True, slots=True)
class Writer:
    label: str
    ending: str
    """Of the file's name."""
    mimetype: str
    write: Callable[[ParameterSet], str | bytes]


def _csv(label: str, ending: str, table: Callable[[ParameterSet], tables.Table]) -> Writer:
    return Writer(label, ending, "text/csv", lambda parameters: tables.as_csv(table(parameters), parameters))


def _json(label: str, ending: str, data: Callable[[ParameterSet], object]) -> Writer:
    options = orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE
    return Writer(
        label, ending, "application/json", lambda parameters: orjson.dumps(data(parameters), option=options)
    )


_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
FORMATS: dict[Format, Writer] = {
    "html": Writer("Report (HTML)", ".html", "text/html", report),
    "csv": _csv("Evidence table (CSV)", ".csv", tables.evidence_table),
    "left-out": _csv("Estimates left out (CSV)", "-left-out.csv", tables.left_out_table),
    "xlsx": Writer("Workbook (XLSX)", ".xlsx", _XLSX, tables.workbook),
    "json": Writer("JSON with provenance", ".json", "application/json", to_json),
    "schema": _json("Schema of that JSON", "-schema.json", lambda _: json_schema()),
    "epiparameter": _json("epiparameter", "-epiparameter.json", lambda found: epiparameter.entries(found)[0]),
    "epireview": _csv("epireview", "-epireview.csv", epireview_table),
    "samples": _csv("Seeded samples (CSV)", "-samples.csv", tables.samples_table),
    "scipy": Writer("SciPy", "_scipy.py", "text/plain", snippets.scipy),
    "pymc": Writer("PyMC", "_pymc.py", "text/plain", snippets.pymc),
    "stan": Writer("Stan", ".stan", "text/plain", snippets.stan),
    "r": Writer("R and EpiNow2", ".R", "text/plain", snippets.r),
    "ris": Writer("Sources (RIS)", ".ris", "application/x-research-info-systems", citations.ris),
    "bibtex": Writer("Sources (BibTeX)", ".bib", "application/x-bibtex", citations.bibtex),
}


def render(parameters: ParameterSet, kind: Format) -> tuple[bytes, list[str]]:
    """The bytes, and what their reader should be told."""
    content = FORMATS[kind].write(parameters)
    notes = [f"{label}." for label in parameters.labels]
    if kind == "epiparameter":
        notes += epiparameter.entries(parameters)[1]
    if kind == "samples" and (
        bare := [p.name for p in parameters.pools if p.studies and not p.distributions]
    ):
        notes.append(f"These have a value but no distribution to draw from: {', '.join(bare)}.")
    if kind != "schema" and not any(pool.studies for pool in parameters.pools):
        advice = "Confirm estimates on the Review page, or use --include-unreviewed."
        unreviewed = UNREVIEWED_LABEL in parameters.labels
        notes.append("No study could be pooled." + ("" if unreviewed or parameters.frozen else f" {advice}"))
    return content.encode() if isinstance(content, str) else content, notes
