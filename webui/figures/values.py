"""The values that a search found."""

from epimine.output import quantity_text
from epimine.search.results import Point, Values
from webui.figures import BLUE, GREEN, GREY, ORANGE, PINK, Figure, axis, label
from webui.formatting import sentence_url

_COLOURS = {"own": BLUE, "cited": ORANGE, "assumed": GREY, "earlier": GREEN, "later": PINK, "undated": GREY}
_GOLDEN = 0.618034


def values_figure(values: Values) -> Figure:
    """A strip of dots for each group over a box of its quartiles. A bare range is a line."""
    rows: dict[str, list[Point]] = {name: [] for name in (*_COLOURS, "all")}
    for point in values.points:
        rows[point.side or point.origin or "all"].append(point)
    rows = {name: points for name, points in rows.items() if points}
    data, shapes = [], []
    for row, (name, points) in enumerate(rows.items()):
        colour = _COLOURS.get(name, BLUE)
        # Steps of the golden ratio spread the dots evenly, and the same way on every load.
        heights = [round(row + 0.6 * ((0.5 + n * _GOLDEN) % 1 - 0.5), 3) for n in range(len(points))]
        placed = list(zip(points, heights, strict=True))
        dots = [(p, y, p.value) for p, y in placed if p.value is not None]
        ranges = [(p, y, x) for p, y in placed if p.value is None for x in (p.lower, p.upper, None)]
        for marks, mode, size, opacity in ((ranges, "lines+markers", 4, 0.25), (dots, "markers", 7, 0.65)):
            data.append(
                {
                    "mode": mode,
                    "x": [x for _, _, x in marks],
                    "y": [y for _, y, _ in marks],
                    "text": [_hover(point, values.unit) for point, _, _ in marks],
                    "customdata": [sentence_url(point.paper, point.position) for point, _, _ in marks],
                    "hoverinfo": "text",
                    "marker": {"color": colour, "size": size, "opacity": opacity},
                    "line": {"color": f"{colour}40", "width": 1},
                }
            )
        if summary := values.groups.get(name) or (values.overall if name == "all" else None):
            band = {"y0": row - 0.38, "y1": row + 0.38}
            box = {"x0": summary.lower_quartile, "x1": summary.upper_quartile, "fillcolor": colour}
            shapes.append(
                {"type": "rect", "opacity": 0.14, "line": {"width": 0}, "layer": "below"} | band | box
            )
            middle = {"x0": summary.median, "x1": summary.median, "line": {"color": "#1c2833", "width": 2}}
            shapes.append({"type": "line"} | band | middle)
    spread = values.overall
    wide = spread and spread.least > 0 and spread.greatest > 30 * spread.median
    return {
        "data": data,
        "layout": {
            "height": 70 + 58 * len(rows),
            "showlegend": False,
            "shapes": shapes,
            "xaxis": axis(
                values.label, values.unit if values.parameter else "none", type="log" if wide else "linear"
            ),
            "yaxis": {
                "tickvals": list(range(len(rows))),
                "ticktext": [f"{name} " for name in rows],
                "range": [len(rows) - 0.5, -0.5],
                "showgrid": False,
                "fixedrange": True,
            },
        },
    }


def _hover(point: Point, unit: str) -> str:
    numbers = (point.lower, point.upper) if point.value is None else (point.value, None)
    return f"<b>{label(quantity_text(*numbers, unit))}</b><br>{label(point.title or point.paper)}"
