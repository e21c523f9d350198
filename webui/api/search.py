"""The search endpoint."""

from dataclasses import dataclass
from typing import Any

from pydantic import Field

from epimine.output import results_json
from epimine.search import Query, search
from epimine.search.results import ChosenCluster, Values, Widening
from extractor.decisions import Status
from extractor.estimate import Estimate
from extractor.estimates import Measurement
from webui.api.endpoints import endpoint
from webui.context import current_library
from webui.formatting import url_with


class SearchQuery(Query):
    limit: int = Field(50, ge=0, le=1000, description="Sentences to return.")


@dataclass(frozen=True, kw_only=True)
class HitEstimate(Estimate):
    start: int
    end: int
    key: str
    status: Status


@dataclass(frozen=True)
class SearchHit:
    paper: str
    title: str
    date: str | None
    doi: str | None
    cluster: int | None
    retracted: bool
    digest: bool
    sentence: str
    position: int
    section: str
    page: int | None
    terms: list[tuple[int, int]]
    estimates: list[HitEstimate]
    measurements: list[Measurement]


@dataclass(frozen=True)
class SearchResults:
    papers: int
    sentences: int
    hits: list[SearchHit]
    clusters: list[ChosenCluster]
    outside_focus: int
    undated: int
    widened: Widening | None
    synonyms: list[str]
    suggestion: dict[str, str] | None
    values: Values | None
    notes: list[str]
    next: str | None


@endpoint("GET", "/search", SearchResults, query=SearchQuery)
def two_stage_search(query: SearchQuery) -> dict[str, Any]:
    """Find sentences, and the values in them."""
    results = search(current_library(), query)
    end = query.offset + query.limit
    return results_json(results) | {
        "next": url_with(offset=end) if query.limit and end < results.sentences else None
    }
