"""The map of papers and the elbow curve."""

from collections.abc import Sequence
from statistics import median

from epimine.browsing import MapPoint
from extractor.cluster_model import Cluster, Fit
from webui.figures import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY, Figure, axis, label
from webui.formatting import sentence_url

_PALETTE = (BLUE, ORANGE, GREEN, PINK, RED, SKY, GREY, "#6a3d9a", "#8c6d31", "#1b4f4a", "#a6a000", "#b2182b")


def cluster_colour(number: int) -> str:
    return _PALETTE[(number - 1) % len(_PALETTE)]


def map_figure(points: Sequence[MapPoint], clusters: Sequence[Cluster]) -> Figure:
    data, annotations = [], []
    for cluster in clusters:
        members = [point for point in points if point.cluster == cluster.number]
        if not members:
            continue
        xs, ys = [round(p.x, 4) for p in members], [round(p.y, 4) for p in members]
        colour = cluster_colour(cluster.number)
        data.append(
            {
                "mode": "markers",
                "x": xs,
                "y": ys,
                "text": [f"{label(p.title or p.paper)}<br><i>Cluster {cluster.number}</i>" for p in members],
                "customdata": [sentence_url(p.paper) for p in members],
                "hoverinfo": "text",
                "marker": {"color": colour, "size": 6 if len(points) > 300 else 9, "opacity": 0.6},
            }
        )
        place = {"x": median(xs), "y": median(ys), "text": f"<b>{cluster.number}</b>", "showarrow": False}
        annotations.append(place | {"bgcolor": "#ffffffe0", "bordercolor": colour, "borderpad": 2})
    layout = {
        "height": 440,
        "showlegend": False,
        "annotations": annotations,
        "xaxis": axis("First principal component", showticklabels=False),
        "yaxis": axis("Second principal component", showticklabels=False),
    }
    return {"data": data, "layout": layout}


def elbow_figure(fit: Fit, chosen: int) -> Figure:
    curve = {
        "x": list(fit.elbow),
        "y": list(fit.elbow.values()),
        "mode": "lines+markers",
        "line": {"color": BLUE},
    }
    mark = {
        "x": [chosen],
        "y": [fit.elbow[chosen]],
        "mode": "markers+text",
        "marker": {"color": RED, "size": 12},
    }
    hover = {"hovertemplate": "k = %{x}: %{y:,.1f}<extra></extra>"}
    return {
        "data": [curve | hover, mark | hover | {"text": [f"k = {chosen}"], "textposition": "top right"}],
        "layout": {
            "height": 300,
            "showlegend": False,
            "xaxis": axis("Number of clusters"),
            "yaxis": axis("Sum of squares within clusters"),
        },
    }
