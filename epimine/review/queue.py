"""The queue of estimates to review, each with all that a curator needs to judge it."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cache, partial
from statistics import fmean
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from epimine.errors import InputError
from epimine.library import Library
from epimine.pooling import pool_weights
from epimine.review.worth import Worth, chances_of_keeping, rank_among, worth
from extractor.decisions import Decision, verdict, version
from extractor.estimate import Mention, Origin
from store import decisions, papers, review
from store.database import Connection
from store.estimates import estimates_by_key
from store.records import PaperInfo, StoredEstimate

MOST_RANKED = 5000
MOST_POOLED = 30_000
"""With more estimates than this, pooling them all after each decision would hold the queue up."""
_SENTENCES_AROUND = 4


class QueueQuery(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    parameter: str | None = Field(None, description="Only this parameter.")
    disease: str | None = Field(None, description="Only this disease.")
    origin: Origin | None = Field(None, description="Only this origin.")
    paper: str | None = Field(None, description="Only this paper.")
    status: Literal["open", "unreviewed", "pending", "confirmed", "rejected", "conflict", "gone", "any"] = (
        Field("open", description="`open` is what still waits for this curator.")
    )
    order: Literal["worth", "confidence", "value", "paper"] = "worth"
    priority: str = Field("", description="Parameters to take first, in order, separated by commas.")
    key: str | None = Field(None, description="Only this estimate, whatever the other filters say.")
    limit: int = Field(20, ge=0, le=200)
    offset: int = Field(0, ge=0, le=10**9)


@dataclass(frozen=True, slots=True)
class Excerpt:
    """A mention in its paragraph. The five pieces of text follow one another."""

    section: str
    page: int | None
    position: int
    earlier: str
    before: str
    value: str
    after: str
    later: str


@dataclass(frozen=True, slots=True)
class Card:
    stored: StoredEstimate
    version: str
    paper: PaperInfo
    excerpts: list[Excerpt]
    peers: list[float]
    """Papers' own values of this parameter and disease, ascending; evenly thinned to at most 200."""
    rank: float | None
    """The share of those that are lower."""
    why: list[str]
    standing: tuple[Decision, ...]


@dataclass(frozen=True, slots=True)
class Queue:
    total: int
    counts: dict[str, int]
    """By status, for the filters other than status."""
    cards: list[Card]


def review_queue(library: Library, query: QueueQuery, curator: str, skip: Collection[str] = ()) -> Queue:
    """`skip` holds the keys, or their first eight characters, of estimates that the curator has at hand."""
    first = [name for name in query.priority.split(",") if name]
    catalogue = library.catalogue
    for name in filter(None, (query.parameter, *first)):
        if name not in catalogue:
            raise InputError(f"parameter: {name!r} is not one of {', '.join(catalogue)}")
    with library.database.read() as connection:
        size = sum(review.count_by_status(connection, review.Selection()).values())
    weights = pool_weights(library) if query.limit and size <= MOST_POOLED else {}
    selection = review.Selection(query.parameter, query.disease, query.origin, query.paper)
    with library.database.read() as connection:
        if query.key:
            waiting = estimates_by_key(connection, [query.key])
            total = len(waiting)
        else:
            most = max(MOST_RANKED, query.offset + query.limit) if query.limit else 0
            total, waiting = review.candidates(connection, selection, query.status, curator, first, most)
        waiting = [one for one in waiting if one.key[:8] not in skip and one.key not in skip]
        peers = cache(partial(review.peer_values, connection))
        kept = chances_of_keeping(review.judged(connection, 2000), waiting) if waiting else {}
        usually_kept = fmean(kept.values()) if kept else 0.5
        disease = query.disease or next(iter(review.diseases(connection)), None)
        worths = {
            one.key: worth(
                one,
                disease,
                weights.get(one.key, 0),
                peers(one.estimate.parameter, one.estimate.disease),
                kept.get(one.key),
                usually_kept,
            )
            for one in waiting
        }
        waiting.sort(key=partial(_place, query.order, first, worths))
        shown = waiting[query.offset : query.offset + query.limit]
        details = papers.papers_by_id(connection, {one.paper for one in shown})
        logs = decisions.on_estimates(connection, [one.key for one in shown])
        cards = []
        for one in shown:
            others = peers(one.estimate.parameter, one.estimate.disease)
            excerpts = [_excerpt(connection, one.paper, mention) for mention in one.estimate.mentions[:5]]
            among = (others[:: len(others) // 200 + 1], rank_among(one.estimate.value, others))
            standing = verdict(logs.get(one.key, [])).standing
            cards.append(
                Card(
                    one,
                    version(one.estimate),
                    details[one.paper],
                    excerpts,
                    *among,
                    worths[one.key].reasons,
                    standing,
                )
            )
        return Queue(total, review.count_by_status(connection, selection), cards)


def _place(
    order: str, first: list[str], worths: dict[str, Worth], one: StoredEstimate
) -> tuple[int, float, str]:
    estimate = one.estimate
    # Only a paper's own estimates can move a pool, so the priority is for those.
    urgent = estimate.origin == "own" and estimate.parameter in first
    measure = {
        "worth": -worths[one.key].score,
        "confidence": 1 if estimate.confidence is None else estimate.confidence,
        "value": (estimate.lower or 0) if estimate.value is None else estimate.value,
        "paper": one.paper + (estimate.mentions[0].sentence / 1e7 if estimate.mentions else 0),
    }[order]
    return first.index(estimate.parameter) if urgent else len(first), measure, one.key


def _excerpt(connection: Connection, paper: int, mention: Mention) -> Excerpt:
    near = papers.sentences_near(connection, paper, mention.sentence, _SENTENCES_AROUND)
    text, _, section, paragraph, page = near[mention.sentence]
    same = {position: row[0] for position, row in near.items() if row[3] == paragraph}
    return Excerpt(
        section,
        page,
        mention.sentence,
        " ".join(other for position, other in same.items() if position < mention.sentence),
        text[: mention.start],
        text[mention.start : mention.end],
        text[mention.end :],
        " ".join(other for position, other in same.items() if position > mention.sentence),
    )


def diseases(library: Library) -> list[str]:
    with library.database.read() as connection:
        return review.diseases(connection)
