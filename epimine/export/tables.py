"""Tables: the evidence, what was left out, the pools themselves, and seeded samples."""

import io
import re
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from epimine.export.parameter_set import ParameterSet
from epimine.output import csv_text
from epimine.pooling.records import KINDS, Evidence
from epimine.pooling.wording import distribution_text
from extractor.pooling.families import to_scipy

Table = tuple[list[str], list[list[Any]]]

_STATED = (
    *("value", "lower", "upper", "interval", "interval_level", "statistic", "sd", "spread", "sample_size"),
    *(
        "numerator",
        "denominator",
        "population",
        "place",
        "period",
        "subgroup",
        "variant",
        "origin",
        "confidence",
    ),
)
_TRACE = ("status", "source", "paper", "title", "doi", "sentence", "key")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_LONGEST_CELL = 32_767


def _trace(one: Evidence) -> list[Any]:
    return [one.status, one.source, one.paper.id, one.paper.title, one.paper.doi, one.quote, one.key]


def evidence_table(parameters: ParameterSet) -> Table:
    header = [
        "parameter",
        "disease",
        "unit",
        *_STATED,
        "pool",
        "value_pooled",
        "se",
        "scale",
        "weight",
        "steps",
    ]
    rows = [
        [
            *(pool.parameter, pool.disease, pool.unit),
            *(getattr(one.evidence.estimate, name) for name in _STATED),
            *(pool.name, one.value, one.se, pool.scale, one.weight, "; ".join(one.steps)),
            *_trace(one.evidence),
            *("; ".join(one.evidence.paper.authors), one.evidence.paper.date),
            "; ".join(f"{d.curator} ({d.action}, {d.at})" for d in one.evidence.decisions),
        ]
        for pool in parameters.pools
        for one in pool.contributions
    ]
    return [*header, *_TRACE, "authors", "date", "decisions"], rows


def left_out_table(parameters: ParameterSet) -> Table:
    rows = [
        [
            pool.name,
            one.explanation,
            *(getattr(one.evidence.estimate, n) for n in _STATED[:3]),
            *_trace(one.evidence),
        ]
        for pool in parameters.pools
        for one in pool.left_out
    ]
    return ["pool", "reason", *_STATED[:3], *_TRACE], rows


def pools_table(parameters: ParameterSet) -> Table:
    header = ["pool", "disease", "unit", "studies", "unreviewed", "estimate", "ci_lower", "ci_upper"]
    header += ["prediction_lower", "prediction_upper", "patients_sd", "scale", "tau2", "i2"]
    rows = [
        [
            *(pool.name, pool.disease, pool.unit, pool.studies, pool.unreviewed, pool.estimate),
            *(pool.ci or (None, None)),
            *(pool.prediction_interval or (None, None)),
            *(pool.patients and pool.patients.sd, pool.scale, pool.tau2, pool.i2),
            *(distribution_text(pool.distributions[k]) if k in pool.distributions else None for k in KINDS),
            " ".join(pool.notes),
        ]
        for pool in parameters.pools
    ]
    return [*header, *KINDS.values(), "notes"], rows


def samples_table(parameters: ParameterSet) -> Table:
    """Each column has a stream of its own, so it is the same whatever else is exported."""
    columns = {}
    for pool in parameters.pools:
        for kind, distribution in pool.distributions.items():
            name = f"{pool.name}_{kind}"
            chance = np.random.default_rng([parameters.seed, zlib.crc32(name.encode())])
            drawn = to_scipy(distribution).ppf(chance.random(parameters.draws))
            columns[name] = [float(f"{value:.6g}") for value in drawn]
    rows = [[number, *row] for number, row in enumerate(zip(*columns.values(), strict=True), 1)]
    return ["draw", *columns], rows


def _labelled(table: Table, labels: Sequence[str]) -> Table:
    header, rows = table
    return ([*header, "label"], [[*row, "; ".join(labels)] for row in rows]) if labels else table


def as_csv(table: Table, parameters: ParameterSet) -> str:
    return csv_text(*_labelled(table, parameters.labels))


def workbook(parameters: ParameterSet) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)

    def cell(sheet: Any, value: object) -> object:
        if not isinstance(value, str):
            return value
        text = _NOT_XML.sub("", value)[:_LONGEST_CELL]
        if text[:1] not in tuple("=+-@#"):
            return text
        # The quote prefix keeps it text even when the cell is edited.
        typed = WriteOnlyCell(sheet, text)
        typed.data_type, typed.quotePrefix = "s", True
        return typed

    for name, table in (("Evidence", evidence_table), ("Pools", pools_table), ("Left out", left_out_table)):
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        header, rows = _labelled(table(parameters), parameters.labels)
        for row in (header, *rows):
            sheet.append([cell(sheet, value) for value in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
