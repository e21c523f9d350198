"""The Search page."""

from typing import Any

from flask import Blueprint, Response, render_template, request

from epimine import browsing
from epimine.errors import InputError
from epimine.search import Query, search
from webui.context import Paged, arguments, csv_download, current_library
from webui.figures.values import values_figure

blueprint = Blueprint("search", __name__)

_PAPERS_PER_PAGE = 15
_SENTENCES_PER_PAPER = 3


@blueprint.get("/")
@blueprint.get("/search")
def page() -> tuple[str, int]:
    library = current_library()
    view: dict[str, Any] = {
        "size": browsing.count_papers(library),
        "clusters": browsing.list_clusters(library)[1],
    }
    if any(request.args.get(name, "").strip() for name in ("general", "detailed", "parameter", "origin")):
        try:
            number = arguments(Paged).page
            query = arguments(Query, limit=_PAPERS_PER_PAGE, offset=(number - 1) * _PAPERS_PER_PAGE)
            results = search(library, query, per_paper=_SENTENCES_PER_PAPER)
        except InputError as error:  # The form stays on the page, so that it can be put right.
            return render_template("search.html", error=error, **view), 400
        view |= {"query": query, "results": results, "page": number, "per_page": _PAPERS_PER_PAGE}
        if results.values and results.values.points:
            view["figure"] = values_figure(results.values)
    return render_template("search.html", **view), 200


@blueprint.get("/search/values.csv")
def values() -> Response:
    found = search(current_library(), arguments(Query, limit=0), most_points=None).values
    header = ("parameter", "unit", "value", "lower", "upper", "origin", "side", "paper", "title", "sentence")
    rows = []
    if found:
        quotes = browsing.quotes(current_library(), [(point.paper, point.position) for point in found.points])
        rows = [
            (
                found.parameter,
                found.unit,
                p.value,
                p.lower,
                p.upper,
                p.origin,
                p.side,
                p.paper,
                p.title,
                quote,
            )
            for p, quote in zip(found.points, quotes, strict=True)
        ]
    return csv_download("values.csv", header, rows)
