"""A case series, with its marks."""

from typing import Any

import numpy as np

from epimine.series import COUNTS, LABELS, MEASURES, Series
from webui.figures import BLUE, GREY, ORANGE, RED, Figure, axis

_MARKS = (
    ("interpolated", "Interpolated", ORANGE, "circle-open"),
    ("corrected", "Downward correction", RED, "triangle-down"),
    ("incomplete", "Incomplete", GREY, "x"),
)


def _listed(values: Any) -> list[float | None]:
    return [None if np.isnan(value) else round(float(value), 2) for value in values]


def observed_traces(series: Series, quantity: str, row: int = 0, *, cumulative: bool = False) -> list[Figure]:
    """A line, and a trace of markers for each kind of mark. A correction's own size is in its hover text."""
    track, dates = series.tracks[quantity], np.array([day.isoformat() for day in series.dates])
    values = series.cumulative(quantity)[row] if cumulative and quantity in COUNTS else track.values[row]
    line = {"color": BLUE, "width": 1.5, "shape": "hv" if quantity in MEASURES else "linear"}
    traces: list[Figure] = [
        {"x": dates.tolist(), "y": _listed(values), "name": "Observed", "mode": "lines", "line": line}
    ]
    for flag, name, colour, symbol in _MARKS:
        if (marked := getattr(track, flag)[row]).any():
            traces.append(
                {
                    "x": dates[marked].tolist(),
                    "y": _listed(values[marked]),
                    "customdata": _listed(track.reported[row, marked]),
                    "name": "Carried forward" if quantity in MEASURES and flag == "interpolated" else name,
                    "mode": "markers",
                    "cliponaxis": False,
                    "marker": {"color": colour, "symbol": symbol, "size": 8},
                    "hovertemplate": "%{x}: %{customdata:,}",
                }
            )
    return traces


def observed(series: Series, quantity: str, *, cumulative: bool = False) -> Figure:
    title = f"Total {quantity}" if cumulative and quantity in COUNTS else LABELS[quantity]
    layout = {
        "height": 340,
        "showlegend": True,
        "xaxis": {"type": "date"},
        "yaxis": axis(title, rangemode="tozero"),
    }
    return {"data": observed_traces(series, quantity, cumulative=cumulative), "layout": layout}
