"""Fits, measures and SEIQR's three steps."""

from collections.abc import Mapping, Sequence
from typing import Any

from epimine.forecasting.contacts.ranking import Outcome, Ranking
from epimine.forecasting.regression.associations import Associations
from epimine.forecasting.regression.rates import Relaxed, Window
from epimine.series import LABELS
from webui.figures import BLUE, GREY, ORANGE, RED, Figure, axis, label

_INK = "#404b56"


def _line(x: Sequence[Any], y: Sequence[Any], name: str, colour: str, **style: Any) -> Figure:
    return {
        "x": list(x),
        "y": list(y),
        "name": name,
        "mode": "lines",
        "line": {"color": colour, "width": 2} | style,
    }


def _dots(x: Sequence[Any], y: Sequence[Any], name: str, colour: str, **style: Any) -> Figure:
    return {
        "x": list(x),
        "y": list(y),
        "name": name,
        "mode": "markers",
        "marker": {"color": colour, "size": 4} | style,
    }


def _band(x: Sequence[Any], lower: Sequence[float], upper: Sequence[float], colour: str) -> Figure:
    shade = f"rgba({','.join(str(int(colour[at : at + 2], 16)) for at in (1, 3, 5))},0.18)"
    outline = _line([*x, *x[::-1]], [*upper, *lower[::-1]], "95% interval", colour, width=0)
    return outline | {"fill": "toself", "fillcolor": shade, "hoverinfo": "skip", "showlegend": False}


def _figure(data: list[Figure], x: Figure, y: Figure, height: int = 290) -> Figure:
    return {"data": data, "layout": {"height": height, "showlegend": True, "xaxis": x, "yaxis": y}}


def fitted(
    dates: list[str], curve: Mapping[str, Any], rows: list[dict[str, Any]], later: Mapping[str, float]
) -> Figure:
    """`later` is what was observed after the cut-off, by date."""
    ahead, value, lower, upper = ([row[key] for row in rows] for key in ("date", "value", "lower", "upper"))
    days = list(zip(dates, curve["observed"], curve["used"], strict=True))
    data = [_band(ahead, lower, upper, ORANGE)] if rows else []
    data += [
        _line(ahead, run, "Single runs", GREY, width=0.7) | {"legendgroup": "runs", "showlegend": not at}
        for at, run in enumerate(curve["runs"])
    ]
    data.append(_dots(dates, [seen if used else None for _, seen, used in days], "Observed", _INK))
    data.append(_line(dates, curve["fitted"], "Fit", BLUE, width=1.5))
    if odd := {day: seen for day, seen, used in days if seen is not None and not used}:
        data.append(_dots(list(odd), list(odd.values()), "Outlier", RED, symbol="x", size=7))
    if rows:
        data.append(_line(ahead, value, "Forecast", RED))
    if since := [day for day in ahead if day in later]:
        data.append(
            _dots(since, [later[day] for day in since], "Seen later", _INK, symbol="circle-open", size=6)
        )
    return _figure(data, {"type": "date"}, axis(LABELS[curve["quantity"]], rangemode="tozero"))


def transmission(dates: list[str], rt: Mapping[str, list[float]]) -> Figure:
    data = [
        _band(dates, rt["lower"], rt["upper"], BLUE),
        _line(dates, rt["value"], "Rt", BLUE),
        _line(dates, rt["effective"], "After immunity", ORANGE, dash="dash"),
        _line([dates[0], dates[-1]], [1, 1], "1", GREY, width=1) | {"showlegend": False},
    ]
    return _figure(data, {"type": "date"}, axis("Reproduction number", rangemode="tozero"))


def against_priors(parameters: Sequence[Mapping[str, Any]]) -> Figure:
    """As multiples of the prior's centre, so that days and shares can share an axis."""
    data = []
    for name, keys, colour, shift in (
        ("Prior", ("prior", "prior_lower", "prior_upper"), GREY, -0.15),
        ("Fitted", ("value", "lower", "upper"), BLUE, 0.15),
    ):
        centre, lower, upper = ([one[key] / one["prior"] for one in parameters] for key in keys)
        bars = {
            "array": [high - mid for high, mid in zip(upper, centre, strict=True)],
            "arrayminus": [mid - low for low, mid in zip(lower, centre, strict=True)],
            "color": colour,
            "width": 0,
        }
        places = [at + shift for at in range(len(parameters))]
        data.append(
            _dots(centre, places, name, colour, size=7) | {"error_x": bars, "hovertemplate": "× %{x:.2f}"}
        )
    names = {"tickvals": list(range(len(parameters))), "ticktext": [one["name"] for one in parameters]}
    ticks = [0.001, 0.01, 0.1, 0.3, 1, 3, 10, 100]
    x = axis("Multiple of the prior's centre", type="log", tickvals=ticks)
    return _figure(data, x, names | {"autorange": "reversed"}, 90 + 32 * len(parameters))


def under_measures(
    ranking: Ranking, outcome: Outcome, quantity: str, limit: float | None, later: Mapping[str, float]
) -> Figure:
    dates = [day.isoformat() for day in ranking.dates]
    value, lower, upper = ranking.courses[outcome.course][quantity]
    data = [_band(dates, lower, upper, BLUE), _line(dates, value, "Chosen", BLUE)]
    if outcome.measures:
        data.append(_line(dates, ranking.courses[-1][quantity][0], "No measures", GREY, dash="dot"))
    if limit is not None:
        data.append(_line([dates[0], dates[-1]], [limit, limit], "Limit", RED, dash="dash", width=1.5))
    since = {day: later[day] for day in dates if day in later}
    if since:
        data.append(_dots(list(since), list(since.values()), "Seen later", _INK))
    top = 1.15 * max(*upper, limit or 0, *since.values(), 1)
    return _figure(data, {"type": "date"}, axis(LABELS[quantity], range=[0, top]))


def window_rates(windows: Sequence[Window], region: str) -> Figure:
    others = [one for one in windows if one.region != region]
    own = [one for one in windows if one.region == region]
    cloud = _dots(
        [one.last for one in others],
        [one.rates["lambda"] for one in others],
        "Other regions",
        GREY,
        opacity=0.4,
    )
    cloud["x"] = [day.isoformat() for day in cloud["x"]]
    line = _line(
        [one.last.isoformat() for one in own], [one.rates["lambda"] for one in own], label(region), BLUE
    )
    data = [cloud | {"text": [label(one.region) for one in others]}, line | {"mode": "lines+markers"}]
    return _figure(data, axis("The window's last day", type="date"), axis("λ, per day", rangemode="tozero"))


def frontier(relaxed: Relaxed) -> Figure:
    edge = _line(
        [c for c, _ in relaxed.frontier], [lam for _, lam in relaxed.frontier], "Within the limit", BLUE
    )
    here = _dots([relaxed.fitted_c], [relaxed.fitted_lambda], "Fitted", RED, size=10)
    x = axis("c, the transmission left at home", range=[0, 1])
    return _figure([edge | {"fill": "tozeroy"}, here], x, axis("λ, per day", rangemode="tozero"))


def residuals(found: Associations) -> Figure:
    data = []
    for name, tested, colour in (("Training regions", False, BLUE), ("Test regions", True, ORANGE)):
        points = [one for one in found.points if one.tested == tested]
        dots = _dots([p.predicted for p in points], [p.observed - p.predicted for p in points], name, colour)
        data.append(dots | {"text": [label(f"{p.region}, {p.first}") for p in points]})
    return _figure(data, axis(f"Predicted {found.response}"), axis("Residual"))


def normal_plot(found: Associations) -> Figure:
    from statistics import NormalDist

    misses = sorted(one.observed - one.predicted for one in found.points if not one.tested)
    normal = NormalDist(0, max(found.model.train_error, 1e-12))
    expected = [normal.inv_cdf((at + 0.5) / len(misses)) for at in range(len(misses))]
    ends = [expected[0], expected[-1]]
    data = [_line(ends, ends, "Normal", GREY, width=1), _dots(expected, misses, "Training residuals", BLUE)]
    return _figure(data, axis("Normal quantile"), axis("Residual"))
