"""A pool's plots. Values are drawn on the pooling scale, and the ticks are labelled in their own unit."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from epimine.output import estimate_text, number_text
from epimine.pooling import Pool, wording
from epimine.pooling.diagnostics import Part
from epimine.pooling.records import KINDS, Contribution, Evidence
from extractor.pooling.scales import Z95, fits, forward
from webui.figures import BLUE, GREEN, GREY, ORANGE, RED, Figure, label
from webui.formatting import sentence_url

Trace = dict[str, Any]
Segment = tuple[float, float, float]
"""From, to and row."""

_INK = "#1c2833"
_ROW = 19
_KIND_COLOURS = {"mean": _INK, "settings": RED, "patients": GREEN}
_LEGEND = {"y": 1, "font": {"size": 11}}


def evidence_url(evidence: Evidence) -> str:
    return sentence_url(evidence.paper.id, evidence.position)


def _at(pool: Pool, value: float) -> float:
    return round(forward(value, pool.scale), 4)


def _value_axis(pool: Pool, places: Sequence[float]) -> dict[str, Any]:
    margin = max(0.05 * (max(places) - min(places)), 0.1)
    low, high = min(places) - margin, max(places) + margin
    ticks: list[float] = []
    for steps in (
        (1,),
        (1, 3),
        (1, 2, 5),
        (1, 2, 3, 5, 7),
        (1, 1.5, 2, 3, 4, 5, 6, 8),
        np.arange(1, 10, 0.5),
    ):
        values = [float(step) * 10.0**power for power in range(-7, 6) for step in steps]
        if pool.scale == "logit":
            values = sorted({round(v, 9) for x in values if x <= 0.5 for v in (x, 1 - x)})
        ticks = [value for value in values if low <= _at(pool, value) <= high]
        if len(ticks) >= 4:
            break
    ticks = ticks[:: len(ticks) // 8 + 1]
    unit = "days, " if pool.unit == "days" else ""
    return {
        "title": {"text": label(f"{pool.label} ({unit}{pool.scale} scale)", 40)},
        "tickvals": [_at(pool, tick) for tick in ticks],
        "ticktext": [f"{100 * tick:.7g}%" if pool.unit == "fraction" else f"{tick:g}" for tick in ticks],
        "tickangle": 0,
        "range": [low, high],
    }


def _rows_axis(names: Sequence[str]) -> dict[str, Any]:
    return {
        "tickvals": list(range(len(names))),
        "ticktext": [f"{name} " for name in names],
        "tickfont": {"size": 11},
        "range": [len(names) - 0.4, -0.6],
        "showgrid": False,
        "fixedrange": True,
    }


def _lines(name: str, segments: Sequence[Segment], colour: str, width: float, dash: str = "solid") -> Trace:
    return {
        "name": name,
        "mode": "lines",
        "x": [x for start, end, _ in segments for x in (start, end, None)],
        "y": [y for _, _, row in segments for y in (row, row, None)],
        "line": {"color": colour, "width": width, "dash": dash},
        "hoverinfo": "skip",
    }


def _pooled_line(pool: Pool) -> dict[str, Any]:
    x = _at(pool, pool.estimate or 0)
    line = {"color": GREY, "width": 1, "dash": "dot"}
    return {
        "type": "line",
        "x0": x,
        "x1": x,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "line": line,
        "layer": "below",
    }


def _studies(
    pool: Pool, studies: Sequence[Contribution], x: Sequence[object], y: Sequence[object]
) -> list[Trace]:
    """Confirmed and unreviewed apart. Area follows weight, and a hollow mark has no standard error."""
    heaviest = max(one.weight for one in pool.contributions)
    traces = []
    for name, confirmed, colour in (("Confirmed", True, BLUE), ("Unreviewed", False, ORANGE)):
        rows = [
            row
            for row in zip(studies, x, y, strict=True)
            if (row[0].evidence.status == "confirmed") == confirmed
        ]
        marks = [row[0] for row in rows]
        traces.append(
            {
                "name": name,
                "mode": "markers",
                "x": [row[1] for row in rows],
                "y": [row[2] for row in rows],
                "text": [_hover(one, pool.unit) for one in marks],
                "customdata": [evidence_url(one.evidence) for one in marks],
                "hoverinfo": "text",
                "marker": {
                    "color": [colour if one.se else "#fff" for one in marks],
                    "line": {"color": colour, "width": 1.5},
                    "symbol": "square",
                    "opacity": 1,
                    "size": [round(max(4, 10 * math.sqrt(one.weight / heaviest)), 1) for one in marks],
                },
            }
        )
    return traces


def _hover(one: Contribution, unit: str) -> str:
    evidence = one.evidence
    stated = label(estimate_text(evidence.estimate, unit), 80)
    imported = ", imported" if evidence.source == "import" else ""
    standing = f"Weight {one.weight:.1%}, {evidence.status}{imported}"
    return f"<b>{stated}</b><br>{label(evidence.paper.name)}<br>{standing}"


def _figure(data: Sequence[Trace], **layout: Any) -> Figure:
    return {
        "data": [trace for trace in data if trace["x"]],
        "layout": {"legend": _LEGEND, "showlegend": True} | layout,
    }


def forest_figure(pool: Pool) -> Figure:
    studies, count = pool.contributions, pool.studies
    places = [_at(pool, one.value) for one in studies]
    stated: list[Segment] = []
    derived: list[Segment] = []
    spreads: dict[str, list[Segment]] = {"iqr": [], "range": []}
    for row, one in enumerate(studies):
        e = one.evidence.estimate
        if one.ci:
            (stated if "SE from its CI" in one.steps else derived).append(
                (_at(pool, one.ci[0]), _at(pool, one.ci[1]), row)
            )
        if e.interval in spreads and e.lower is not None and e.upper and "SE from its CI" not in one.steps:
            # A bound of 0 has no place on the scale, so its line runs off the edge.
            low = _at(pool, e.lower) if fits(e.lower, pool.scale) else -40
            spreads[e.interval].append((low, _at(pool, e.upper) if fits(e.upper, pool.scale) else 40, row))
    data = [
        _lines("Stated range", spreads["range"], GREY, 1, "dot"),
        _lines("Stated IQR", spreads["iqr"], "#c9e6dc", 8),
        _lines("95% CI, from stated CI", stated, _INK, 1.5),
        _lines("95% CI, from counts or SD", derived, BLUE, 1.5),
        *_studies(pool, studies, places, range(count)),
    ]
    names = [*(label(wording.short_citation(one.evidence.paper)) for one in studies), ""]
    seen = [*places, *(x for segment in (*stated, *derived) for x in segment[:2])]
    patients = pool.distribution("patients")
    summaries = (
        ("<b>(a) Mean, CI</b>", pool.ci, _INK),
        ("<b>(b) Settings</b>", pool.prediction_interval, RED),
        ("<b>(c) Patients</b>", patients and tuple(map(float, patients.interval(0.95))), GREEN),
    )
    for name, interval, colour in summaries:
        if interval and interval[0] > 0:
            ends, row = [_at(pool, bound) for bound in interval], len(names)
            trace = _lines(name, [(ends[0], ends[1], row)], colour, 5)
            text = f"{name}: 95% within {wording.interval_text(interval, pool.unit)}"
            data.append(trace | {"showlegend": False, "hoverinfo": "text", "text": text})
            names.append(name)
            seen += ends
    return _figure(
        data,
        height=130 + _ROW * len(names),
        xaxis=_value_axis(pool, seen),
        yaxis=_rows_axis(names),
        shapes=[_pooled_line(pool)],
    )


def funnel_figure(pool: Pool) -> Figure | None:
    studies = [one for one in pool.contributions if one.se]
    if not studies:
        return None
    errors, centre = [one.se or 0 for one in studies], _at(pool, pool.estimate or 0)
    depth, places = 1.1 * max(errors), [_at(pool, one.value) for one in studies]
    corners = [centre - Z95 * depth, centre, centre + Z95 * depth]
    funnel = _lines("95% if settings did not differ", [], GREY, 1) | {"x": corners, "y": [depth, 0, depth]}
    return _figure(
        [funnel | {"fill": "toself", "fillcolor": "#7a859018"}, *_studies(pool, studies, places, errors)],
        height=420,
        xaxis=_value_axis(pool, [*places, *corners]),
        yaxis={"title": {"text": "Standard error"}, "range": [depth, 0]},
        shapes=[_pooled_line(pool)],
    )


def _day(date: str) -> str:
    """A month or a year is drawn at its middle."""
    return date + {4: "-07-01", 7: "-15"}.get(len(date), "")


def time_figure(pool: Pool, steps: Sequence[Part]) -> Figure | None:
    studies = [one for one in pool.contributions if one.evidence.paper.date]
    if not studies:
        return None
    steps = sorted(steps, key=lambda step: _day(step.label))
    places = [_at(pool, one.value) for one in studies]
    edges = [(_day(step.label), step.ci) for step in steps if step.ci]
    held = [(day, ci) for (start, ci), (end, _) in pairwise([*edges, *edges[-1:]]) for day in (start, end)]
    band = _lines("Its 95% CI", [], "#7a859000", 0) | {
        "x": [day for day, _ in (*held, *held[::-1])],
        "y": [*(_at(pool, ci[0]) for _, ci in held), *(_at(pool, ci[1]) for _, ci in held[::-1])],
        "fill": "toself",
        "fillcolor": "#7a859030",
    }
    line: Trace = _lines("Pool to date", [], _INK, 2) | {
        "x": [_day(step.label) for step in steps],
        "y": [_at(pool, step.estimate) for step in steps],
    }
    line["line"]["shape"] = "hv"
    return _figure(
        [band, line, *_studies(pool, studies, [_day(one.evidence.paper.date) for one in studies], places)],
        height=420,
        xaxis={"title": {"text": "Date of publication"}, "type": "date"},
        yaxis=_value_axis(pool, places),
    )


def parts_figure(pool: Pool, parts: Sequence[Part], *, grouped: bool) -> Figure | None:
    """Subgroups with their studies beside them, or the pool without each study in turn."""
    if not parts:
        return None
    by_key = {one.evidence.key: one for one in pool.contributions}
    places = [_at(pool, part.estimate) for part in parts]
    segments = [(_at(pool, p.ci[0]), _at(pool, p.ci[1]), row) for row, p in enumerate(parts) if p.ci]
    marks: Trace = {
        "name": "Pool of the group" if grouped else "Pool without that study",
        "mode": "markers",
        "x": places,
        "y": list(range(len(parts))),
        "text": [f"<b>{number_text(p.estimate, pool.unit)}</b><br>{label(p.label)}" for p in parts],
        "hoverinfo": "text",
        "marker": {"color": _INK, "symbol": "diamond", "size": 9},
    }
    data = [_lines("95% CI", segments, _INK, 1.5), marks]
    if grouped:
        members = [(by_key[key], row + 0.28) for row, part in enumerate(parts) for key in part.keys]
        seen = [_at(pool, one.value) for one, _ in members]
        data += _studies(pool, [one for one, _ in members], seen, [row for _, row in members])
        names = [f"{label(part.label, 20)} ({part.studies})" for part in parts]
    else:
        omitted = [by_key[part.keys[0]].evidence for part in parts]
        marks["customdata"] = [evidence_url(evidence) for evidence in omitted]
        names = [label(wording.short_citation(evidence.paper)) for evidence in omitted]
        seen = [*places, *(x for segment in segments for x in segment[:2])]
    return _figure(
        data,
        height=120 + (40 if grouped else _ROW) * len(parts),
        xaxis=_value_axis(pool, seen),
        yaxis=_rows_axis(names),
        shapes=[_pooled_line(pool)],
    )


def densities_figure(pool: Pool) -> Figure | None:
    """Each curve is scaled to its own peak, since a narrow one would flatten the others."""
    curves = {kind: found for kind in KINDS if (found := pool.distribution(kind)) is not None}
    if not curves:
        return None
    data = []
    for kind, curve in curves.items():
        letter = "abc"[list(KINDS).index(kind)]
        x = curve.ppf(np.clip(1 / (1 + np.exp(-np.linspace(-7, 7, 120))), 0.001, 0.999))
        with np.errstate(all="ignore"):
            density = np.nan_to_num(curve.pdf(x), posinf=0)
        # Some densities have no peak, but rise without end towards zero.
        height = np.minimum(density / (density[30:90].max() or 1), 1.2)
        trace = _lines(f"({letter}) {KINDS[kind].capitalize()}", [], _KIND_COLOURS[kind], 2)
        data.append(trace | {"x": x.tolist(), "y": height.round(4).tolist()})
    reach = min(max(float(curve.ppf(0.99)) for curve in curves.values()), 1.5 * pool.plausible[1])
    reach = max(reach, 1.2 * (pool.estimate or 0))
    unit = {"tickformat": ".3~%"} if pool.unit == "fraction" else {}
    title = label(pool.label + (" (days)" if pool.unit == "days" else ""))
    return _figure(
        data,
        height=340,
        xaxis={"title": {"text": title}, "range": [0, reach], **unit},
        yaxis={"title": {"text": "Relative density"}, "showticklabels": False, "rangemode": "tozero"},
    )
