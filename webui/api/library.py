"""Endpoints that read the library."""

from dataclasses import dataclass

from pydantic import Field

from corpus.paper import Rejection
from corpus.profiles import Stage
from epimine import browsing
from extractor.cluster_model import Fit, Topics
from webui.api.endpoints import Page, endpoint
from webui.context import current_library


class PaperQuery(Page):
    cluster: int | None = Field(None, ge=1, le=10**6, description="Only papers in this cluster.")


class ExclusionQuery(Page):
    stage: Stage | None = Field(None, description="Only papers kept out at this stage.")


@dataclass(frozen=True)
class PaperList:
    total: int
    papers: list[browsing.PaperInfo]


@dataclass(frozen=True)
class RejectionList:
    total: int
    rejections: list[Rejection]


@dataclass(frozen=True)
class ExclusionList:
    total: int
    exclusions: list[browsing.Excluded]


@dataclass(frozen=True)
class ClusterSummary:
    number: int
    size: int
    terms: list[str]
    topics: Topics


@dataclass(frozen=True)
class ClusterList:
    fit: Fit | None
    clusters: list[ClusterSummary]


@dataclass(frozen=True)
class CatalogueEntry:
    id: str
    label: str
    meaning: str
    unit: str
    names: tuple[str, ...]
    plausible: tuple[float, float]


@endpoint("GET", "/library", browsing.Totals)
def totals() -> browsing.Totals:
    """Count the library's papers, sentences and estimates, and what was kept out."""
    return browsing.totals(current_library())


@endpoint("GET", "/library/rejections", RejectionList, query=Page)
def rejections(query: Page) -> RejectionList:
    """List the records that could not be read."""
    return RejectionList(
        totals().rejected, browsing.list_rejections(current_library(), query.limit, query.offset)
    )


@endpoint("GET", "/library/exclusions", ExclusionList, query=ExclusionQuery)
def exclusions(query: ExclusionQuery) -> ExclusionList:
    """List the papers that a profile kept out, each with its reason."""
    total = sum(count for stage, count in totals().excluded.items() if query.stage in (None, stage))
    return ExclusionList(
        total, browsing.list_exclusions(current_library(), query.stage, query.limit, query.offset)
    )


@endpoint("GET", "/papers", PaperList, query=PaperQuery)
def papers(query: PaperQuery) -> PaperList:
    """List papers, newest first."""
    return PaperList(*browsing.list_papers(current_library(), query.cluster, query.limit, query.offset))


@endpoint("GET", "/papers/<path:key>", browsing.PaperText)
def paper(key: str) -> browsing.PaperText:
    """Get a paper with its sentences and estimates."""
    return browsing.read_paper(current_library(), key)


@endpoint("GET", "/clusters", ClusterList)
def clusters() -> ClusterList:
    """List the clusters and their topics."""
    fit, found = browsing.list_clusters(current_library())
    return ClusterList(fit, [ClusterSummary(c.number, c.size, c.terms, c.topics) for c in found])


@endpoint("GET", "/parameters", list[CatalogueEntry])
def parameters() -> list[CatalogueEntry]:
    """List the parameters that the library looks for."""
    catalogue = current_library().catalogue.values()
    return [CatalogueEntry(p.id, p.label, p.meaning, p.unit, p.names, p.plausible) for p in catalogue]
