"""The Topics page."""

from dataclasses import astuple

from flask import Blueprint, Response, render_template

from epimine import browsing
from webui.context import csv_download, current_library
from webui.figures.topics import cluster_colour, elbow_figure, map_figure

blueprint = Blueprint("topics", __name__)

_MOST_POINTS = 3000


@blueprint.get("/topics")
def page() -> str:
    fit, clusters = browsing.list_clusters(current_library())
    points = browsing.map_points(current_library(), _MOST_POINTS)
    return render_template(
        "topics.html",
        fit=fit,
        clusters=clusters,
        colour=cluster_colour,
        shown=len(points),
        map=map_figure(points, clusters),
        elbow=elbow_figure(fit, len(clusters)) if fit and len(fit.elbow) > 2 else None,
    )


@blueprint.get("/topics/map.csv")
def map_table() -> Response:
    rows = map(astuple, browsing.map_points(current_library()))
    return csv_download("map.csv", ("paper", "title", "cluster", "x", "y"), rows)
