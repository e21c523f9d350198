"""Load a parameter's estimates with their papers' details, and keep them until the library changes."""

import re
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from epimine.library import Library
from epimine.pooling.records import Evidence, Signature
from extractor.decisions import verdict
from extractor.pooling.papers import group_versions, is_review, says_retracted
from store import decisions, merges, papers
from store.database import Connection
from store.estimates import estimates_of_parameter
from store.pooling import abstracts_of, own_diseases
from store.records import PaperInfo

T = TypeVar("T")
UNSTATED = "unstated"
_SPELLINGS = {
    **dict.fromkeys(("covid", "covid19", "sarscov2", "2019ncov", "coronavirusdisease2019"), "covid-19"),
    **dict.fromkeys(("sarscov", "sarscov1"), "sars"),
    **dict.fromkeys(("evd", "ebolavirus", "ebolavirusdisease"), "ebola"),
    "merscov": "mers",
    "monkeypox": "mpox",
}
_REVIEWS = frozenset({"review", "review-article", "systematic review", "systematic-review", "meta-analysis"})


@dataclass(frozen=True, slots=True)
class Candidate:
    evidence: Evidence
    study: int
    """Shared by the versions of a study."""
    review: bool
    retracted: bool
    in_abstract: bool


@dataclass(frozen=True, slots=True)
class _Paper:
    info: PaperInfo
    review: bool
    abstract: frozenset[int]


def disease_name(disease: str | None) -> str:
    """A spreadsheet's or a curator's other spelling must not open a pool of its own."""
    name = " ".join((disease or "").lower().split())
    return _SPELLINGS.get(re.sub(r"[\W_]", "", name), name) or UNSTATED


def _retracted(paper: PaperInfo) -> bool:
    return paper.retracted or says_retracted(paper.title)


def _known_papers(_: Connection) -> dict[int, _Paper]:
    return {}


def _known_results(_: Connection) -> dict[Hashable, Any]:
    return {}


class Reader:
    """One steady view of a library."""

    def __init__(self, library: Library, connection: Connection) -> None:
        self._connection = connection
        self._papers = library.database.cached(connection, "papers", _known_papers)
        results = library.database.cached(connection, "estimates", _known_results)
        # Results depend on the papers' details too, which can change while the estimates do not.
        known = results.get("with")
        if known is None or known[0] is not self._papers:
            known = results["with"] = self._papers, {}
        self._results: dict[Hashable, Any] = known[1]

    def remembered(self, key: Hashable, compute: Callable[[], T]) -> T:
        if key not in self._results:
            self._results[key] = compute()
        return cast(T, self._results[key])

    def diseases(self) -> list[str]:
        """Those with own estimates, the commonest first. A named disease comes before none."""

        def ranked() -> list[str]:
            counts: Counter[str] = Counter()
            for disease, count in own_diseases(self._connection):
                counts[disease_name(disease)] += count
            return sorted(counts, key=lambda name: (name == UNSTATED, -counts[name], name))

        return self.remembered("diseases", ranked)

    def candidates(self, parameter: str) -> list[Candidate]:
        return self.remembered(("candidates", parameter), lambda: self._load(parameter))

    def _load(self, parameter: str) -> list[Candidate]:
        stored = estimates_of_parameter(self._connection, parameter)
        if new := {one.paper for one in stored} - self._papers.keys():
            abstracts = abstracts_of(self._connection, new)
            for number, info in papers.papers_by_id(self._connection, new).items():
                abstract = " ".join(abstracts[number].values())
                review = not _REVIEWS.isdisjoint(info.types) or is_review(info.title, abstract)
                self._papers[number] = _Paper(info, review, frozenset(abstracts[number]))
        own = {one.paper: self._papers[one.paper].info for one in stored if one.estimate.origin == "own"}
        linked = merges.versions(self._connection, own)
        studies = group_versions({number: (info.title, info.authors) for number, info in own.items()}, linked)
        # A retraction holds for the study, and so for the preprint of a retracted article.
        others = papers.papers_by_id(self._connection, {other for _, other in linked})
        withdrawn = {studies[number] for number, other in linked if _retracted(others[other])}
        logs = decisions.on_estimates(
            self._connection, [one.key for one in stored if one.status != "unreviewed"]
        )
        found = []
        for one in stored:
            paper, positions = self._papers[one.paper], [m.sentence for m in one.estimate.mentions]
            standing = verdict(logs[one.key]).standing if one.key in logs else ()
            signatures = tuple(Signature(d.curator, d.action, d.at, d.reason) for d in standing)
            position = positions[0] if positions else None
            found.append(
                Candidate(
                    Evidence(
                        one.key,
                        paper.info,
                        position,
                        one.quote,
                        one.source,
                        one.status,
                        one.estimate,
                        signatures,
                    ),
                    studies.get(one.paper, one.paper),
                    paper.review,
                    _retracted(paper.info) or studies.get(one.paper) in withdrawn,
                    not paper.abstract.isdisjoint(positions),
                )
            )
        return found
