"""Regional forecasts: a region's curve, the inferred network, and the colours of the map."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np

from epimine.forecasting.nipa.outlook import Curve, Outlook
from webui.figures import BLUE, GREY, ORANGE, Figure, axis, label

SHADES = ("#fff7e6", "#fee3ab", "#fdc16e", "#f9963f", "#e7642a", "#bd3420", "#7f1416")
NETWORK_REGIONS = 30


def class_limits(outlook: Outlook) -> list[float]:
    """Round numbers between the shades. They follow the observed days, so that no change recolours those."""
    cases = outlook.subject.cases
    rates = 1e5 * cases.daily / cases.populations[:, None]
    top = float(np.quantile(rates[rates > 0], 0.98)) if rates.any() else 1
    round_numbers = [float(f"{digit}e{power}") for power in range(-12, 6) for digit in (1, 2, 5)]
    return [one for one in round_numbers if one <= max(top, 1e-9)][1 - len(SHADES) :]


def curve_figure(outlook: Outlook, curve: Curve, past: int, *, cumulative: bool) -> Figure:
    before, after = outlook.observed_dates[-past:], outlook.forecast_dates
    observed, guessed = curve.observed[-past:], curve.interpolated[-past:]

    def trace(name: str, days: Sequence[date], values: Any, **more: Any) -> Figure:
        x, y = [day.isoformat() for day in days], np.round(values, 1).tolist()
        return {
            "name": name,
            "x": x,
            "y": y,
            "mode": "lines",
            "hovertemplate": "%{x|%Y-%m-%d}: %{y:,}",
            **more,
        }

    def ahead(name: str, values: Any, **line: Any) -> Figure:
        return trace(name, [before[-1], *after], [observed[-1], *values], line={"width": 1.8, **line})

    edge = {"line": {"width": 0}, "legendgroup": "interval"}
    data = [
        trace("95% interval", after, curve.lower, showlegend=False, **edge),
        trace("95% interval", after, curve.upper, fill="tonexty", fillcolor="#0072b222", **edge),
        trace("Observed", before, observed, line={"color": BLUE, "width": 1.5}),
        ahead("Predicted", curve.value, color=BLUE, dash="dash"),
    ]
    drawn = [observed, curve.value]
    if curve.unchanged is not None:
        data.append(ahead("Without changes", curve.unchanged, color=GREY, dash="dot"))
        drawn.append(curve.unchanged)
    if guessed.any():
        days = [day for day, marked in zip(before, guessed, strict=True) if marked]
        marker = {"color": ORANGE, "symbol": "circle-open", "size": 8}
        data.append(trace("Interpolated", days, observed[guessed], mode="markers", marker=marker))
    # Far ahead the interval is so wide that showing all of it would flatten the lines.
    highest = max(one.max() for one in drawn)
    top = max(highest, min(curve.upper.max(), 2 * highest), 1)
    layout = {
        "height": 300,
        "showlegend": True,
        "legend": {"traceorder": "normal"},
        "xaxis": {"type": "date"},
        "yaxis": axis("Total cases" if cumulative else "New cases a day", range=[0, 1.04 * float(top)]),
    }
    return {"data": data, "layout": layout}


def network_figure(outlook: Outlook) -> Figure:
    """β between the regions that have most cases. The self terms, far larger, would drown the links."""
    cases = outlook.subject.cases.daily[:, -28:].sum(axis=1)
    shown = np.sort(np.argsort(-cases, kind="stable")[:NETWORK_REGIONS])
    beta = outlook.fit.network.infection[np.ix_(shown, shown)].tolist()
    names = [label(outlook.names[at], 200) for at in shown]
    heat = {
        "type": "heatmap",
        "x": names,
        "y": names,
        "z": [[None if i == j else value for j, value in enumerate(row)] for i, row in enumerate(beta)],
        "zmin": 0,
        "xgap": 1,
        "ygap": 1,
        "hoverongaps": False,
        "colorscale": [[0, "#f1f4f7"], [0.1, "#b5d5e8"], [1, "#06456b"]],
        "colorbar": {"title": {"text": "β"}, "thickness": 10, "outlinewidth": 0},
        "hovertemplate": "%{x} → %{y}: %{z:.3g}<extra></extra>",
    }
    ticks: dict[str, Any] = {"type": "category", "dtick": 1, "showgrid": False, "tickfont": {"size": 11}}
    layout = {
        "height": 200 + 16 * len(names),
        "xaxis": axis("From", tickangle=-55, **ticks),
        "yaxis": axis("To", autorange="reversed", **ticks),
    }
    return {"data": [heat], "layout": layout}
