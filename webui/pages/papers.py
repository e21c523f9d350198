"""One paper with its estimates in place, and lists of papers."""

from collections import defaultdict
from itertools import groupby

from flask import Blueprint, render_template, request
from pydantic import Field

from epimine import browsing, upkeep
from epimine.errors import NotFoundError
from epimine.search.request import Query
from epimine.search.stages import terms_in
from webui.context import Paged, arguments, current_library

blueprint = Blueprint("papers", __name__)

_PER_PAGE = 50


class _Listing(Paged):
    cluster: int | None = Field(None, ge=1, le=10**6)


@blueprint.get("/papers")
def listing() -> str:
    asked, library = arguments(_Listing), current_library()
    cluster = next((c for c in browsing.list_clusters(library)[1] if c.number == asked.cluster), None)
    if asked.cluster and cluster is None:
        raise NotFoundError(f"The library has no cluster {asked.cluster}. Topics lists those that it has.")
    total, papers = browsing.list_papers(library, asked.cluster, _PER_PAGE, (asked.page - 1) * _PER_PAGE)
    return render_template(
        "papers.html", cluster=cluster, total=total, papers=papers, page=asked.page, per_page=_PER_PAGE
    )


@blueprint.get("/paper")
def by_argument() -> str:
    return paper(request.args.get("id", ""))


@blueprint.get("/papers/<path:key>")
def paper(key: str) -> str:
    text = browsing.read_paper(current_library(), key)
    stated: defaultdict[int, list[browsing.StoredEstimate]] = defaultdict(list)
    for stored in text.estimates:
        for position in {mention.sentence for mention in stored.estimate.mentions}:
            stated[position].append(stored)
    numbered = [(position, s) for position, s in enumerate(text.sentences) if s.part != "title"]
    sections = [
        (heading, part, [list(run) for _, run in groupby(members, lambda entry: entry[1].paragraph)])
        for (heading, part), members in groupby(numbered, lambda entry: (entry[1].section, entry[1].part))
    ]
    terms = terms_in(current_library(), arguments(Query).detailed, [s.text for s in text.sentences])
    return render_template(
        "paper.html",
        text=text,
        paper=text.paper,
        sections=sections,
        stated=stated,
        terms=terms,
        provenance=upkeep.provenance(current_library(), key),
    )
