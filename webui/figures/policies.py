"""Plans of measures: their front, their courses, and the clusters behind the predictor."""

from collections.abc import Sequence
from datetime import timedelta

from epimine.forecasting.policy.prescribing import Plan, Prescribed
from epimine.forecasting.policy.trained import Report
from webui.figures import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY, Figure, axis, label

_INK = "#1c2833"
_COLOURS = BLUE, ORANGE, GREEN, PINK, RED, SKY, GREY
_SYMBOLS = "circle", "square", "diamond"
_POINT = "stringency %{x:.3~f}, %{y:,.0f} cases<extra></extra>"


def _line(points: Sequence[tuple[float, float]], name: str) -> Figure:
    x, y = [point[0] for point in points], [point[1] for point in points]
    line = {"color": GREY, "width": 1.5}
    return {"x": x, "y": y, "name": name, "mode": "lines", "line": line, "hovertemplate": _POINT}


def front(made: Prescribed, links: Sequence[str]) -> Figure:
    plans = {
        "x": [plan.stringency for plan in made.plans],
        "y": [plan.cases for plan in made.plans],
        "text": [str(number) for number in range(1, len(made.plans) + 1)],
        "customdata": list(links),
        "name": "Plans",
        "mode": "markers+text",
        "textposition": "top right",
        "cliponaxis": False,
        "marker": {"color": BLUE, "size": 10},
        "hovertemplate": "Plan %{text}: " + _POINT,
    }
    done = made.reference
    marks = [(f"{done.name}, predicted", done.cases, "diamond")]
    if made.observed_cases is not None:
        marks.append((f"{done.name}, observed", made.observed_cases, "diamond-open"))
    references = [
        {
            "x": [done.stringency],
            "y": [cases],
            "name": name,
            "mode": "markers",
            "marker": {"color": _INK, "size": 11, "symbol": symbol},
            "hovertemplate": f"{name}: {_POINT}",
        }
        for name, cases, symbol in marks
    ]
    layout = {
        "height": 360,
        "showlegend": True,
        "xaxis": axis("Stringency (mean of level × cost)"),
        "yaxis": axis(f"Cases in {made.days} days", rangemode="tozero"),
    }
    return {"data": [_line(made.front, "Front"), plans, *references], "layout": layout}


def course(made: Prescribed, plan: Plan, colour: str, top: float) -> Figure:
    """`top` is shared by the plans that are compared, and may cut their intervals off."""
    dates = [(made.cutoff + timedelta(ahead + 1)).isoformat() for ahead in range(made.days)]
    hover = {"mode": "lines", "hovertemplate": "%{x}: %{y:,.0f}"}
    band = {
        "x": dates + dates[::-1],
        "y": [round(value, 2) for value in plan.upper + plan.lower[::-1]],
        "name": "95% interval",
        "mode": "none",
        "fill": "toself",
        "fillcolor": f"rgba{(*bytes.fromhex(colour[1:]), 0.13)}",
        "hoverinfo": "skip",
    }
    observed = {
        "x": [day.isoformat() for day, _ in made.observed],
        "y": [round(mean, 2) for _, mean in made.observed],
        "name": "Observed",
        "line": {"color": _INK, "width": 1.2, "dash": "dot"},
    }
    predicted = {"x": dates, "y": plan.daily, "name": "Predicted", "line": {"color": colour, "width": 2.5}}
    layout = {
        "height": 270,
        "showlegend": True,
        "xaxis": {"type": "date"},
        "yaxis": axis("New cases a day", range=[0, top]),
    }
    return {"data": [band, observed | hover, predicted | hover], "layout": layout}


def combinations(made: Prescribed) -> Figure:
    knees = [one for one in made.combinations if one.knee]
    marks = {
        "x": [one.stringency for one in knees],
        "y": [one.cases_day_60 for one in knees],
        "name": "Knee points",
        "cliponaxis": False,
        "mode": "markers",
        "marker": {"color": ORANGE, "size": 9},
        "hovertemplate": _POINT,
    }
    line = _line([(one.stringency, one.cases_day_60) for one in made.combinations], "Front")
    layout = {
        "height": 340,
        "showlegend": True,
        "xaxis": axis("Stringency"),
        "yaxis": axis("New cases on day 60", rangemode="tozero"),
    }
    return {"data": [line, marks], "layout": layout}


def elbow(report: Report) -> Figure:
    counts = list(range(1, len(report.inertia) + 1))
    trace = {
        "x": counts,
        "y": report.inertia,
        "mode": "lines+markers",
        "line": {"color": GREY},
        "marker": {"color": BLUE, "size": [13 if count == report.clusters else 4 for count in counts]},
        "hovertemplate": "%{x} clusters: %{y:,.0f}<extra></extra>",
    }
    layout = {"height": 300, "xaxis": axis("Clusters"), "yaxis": axis("Inertia", rangemode="tozero")}
    return {"data": [trace], "layout": layout}


def clusters(report: Report) -> Figure:
    traces = []
    for at in range(report.clusters):
        members = [one for one in report.regions if one.cluster == at + 1]
        symbol, colour = divmod(at, len(_COLOURS))
        traces.append(
            {
                "x": [one.view[0] for one in members],
                "y": [one.view[1] for one in members],
                "text": [label(one.region) for one in members],
                "name": str(at + 1),
                "mode": "markers",
                "marker": {"color": _COLOURS[colour], "symbol": _SYMBOLS[symbol], "size": 7},
                "hovertemplate": "%{text}",
            }
        )
    layout = {"height": 300, "xaxis": axis("First component"), "yaxis": axis("Second component")}
    return {"data": traces, "layout": layout}
