"""The Library page: what came in, and what was kept out."""

from flask import Blueprint, render_template

from corpus.profiles import Stage
from epimine import browsing
from webui.context import Paged, arguments, current_library

blueprint = Blueprint("library", __name__)

_PER_PAGE = 50


class _Stage(Paged):
    stage: Stage | None = None


@blueprint.get("/library")
def page() -> str:
    library, number = current_library(), arguments(Paged).page
    totals = browsing.totals(library)
    return render_template(
        "library.html",
        totals=totals,
        funnel=browsing.funnel(totals.papers, totals.merged, totals.excluded, totals.rejected),
        additions=browsing.list_additions(library),
        rejections=browsing.list_rejections(library, _PER_PAGE, (number - 1) * _PER_PAGE),
        page=number,
        per_page=_PER_PAGE,
    )


@blueprint.get("/library/excluded")
def excluded() -> str:
    library, asked = current_library(), arguments(_Stage)
    counts = browsing.totals(library).excluded
    return render_template(
        "excluded.html",
        stage=asked.stage,
        counts=counts,
        total=counts.get(asked.stage, 0) if asked.stage else sum(counts.values()),
        papers=browsing.list_exclusions(library, asked.stage, _PER_PAGE, (asked.page - 1) * _PER_PAGE),
        page=asked.page,
        per_page=_PER_PAGE,
    )
