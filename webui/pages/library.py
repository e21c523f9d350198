"""The Library page: what came in, and what was kept out."""

from flask import Blueprint, render_template

from corpus.profiles import Stage, profile_names
from epimine import browsing, jobs, upkeep
from webui.api.upkeep import LARGEST_UPLOAD
from webui.context import Paged, arguments, current_library

blueprint = Blueprint("library", __name__)

_PER_PAGE = 50


class _Stage(Paged):
    stage: Stage | None = None


@blueprint.get("/library")
def page() -> str:
    library, number = current_library(), arguments(Paged).page
    totals = browsing.totals(library)
    additions = browsing.list_additions(library)
    return render_template(
        "library.html",
        demo=library.settings.demo,
        jobs=jobs.latest(library, ("add", "fetch", "update"), 5),
        profiles=profile_names(),
        profile=next((one.profile for one in additions if one.profile in profile_names()), "covid-19"),
        largest=LARGEST_UPLOAD,
        totals=totals,
        funnel=browsing.funnel(totals.papers, totals.merged, totals.excluded, totals.rejected),
        additions=additions,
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


@blueprint.get("/library/merges")
def merged() -> str:
    number = arguments(Paged).page
    total, merges = upkeep.list_merges(current_library(), _PER_PAGE, (number - 1) * _PER_PAGE)
    return render_template("merges.html", total=total, merges=merges, page=number, per_page=_PER_PAGE)
