"""Run a query: match, filter, rank, and fetch one page.

The indexes return ids alone. Filtering and ranking then work on arrays, so totals and the plot cover every
hit while only one page of text is read.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from epimine.errors import InputError
from epimine.library import Library
from epimine.search.choice import choose_clusters
from epimine.search.dates import within_dates
from epimine.search.language import Parsed, parse
from epimine.search.request import Query
from epimine.search.results import Hit, PaperHits, Results
from epimine.search.spelling import respell
from epimine.search.values import MOST_MEASURED, Plotting, commonest
from extractor.estimates import find_measurements
from store import index
from store.arrays import MentionArrays, mention_arrays, paper_arrays
from store.clusters import words_starting
from store.database import Connection
from store.estimates import estimates_by_id
from store.papers import papers_by_id, sentences_by_id
from store.records import StoredEstimate
from store.tables import POSITION_BITS

Ids = NDArray[np.int64]
Mask = NDArray[np.bool_]

# A query that names no parameter is taken to be about one that this share of its sentences estimate.
_TELLING_SHARE = 0.1


def search(
    library: Library, query: Query, *, per_paper: int | None = None, most_points: int | None = 500
) -> Results:
    """`limit` and `offset` count sentences; with `per_paper` they count papers, cut to that many each."""
    catalogue = library.catalogue
    if query.parameter and query.parameter not in catalogue:
        raise InputError(f"parameter: {query.parameter!r} is not one of {', '.join(catalogue)}")
    with library.database.read() as connection:
        complete = partial(words_starting, connection)
        general, detailed = (parse(text, catalogue, complete) for text in (query.general, query.detailed))
        notes = list(dict.fromkeys(general.notes + detailed.notes))
        browsing = not (query.general.strip() or query.detailed.strip()) and (query.parameter or query.origin)
        # A detailed query that cannot be read must not quietly fall back on the general one.
        if not (browsing or (detailed if query.detailed.strip() else general).expression):
            return Results(notes=notes)
        papers = library.database.cached(connection, "papers", paper_arrays)
        mentions = library.database.cached(connection, "estimates", mention_arrays)
        broad = general if general.expression else detailed
        sentences, standing = _match(connection, general, detailed, mentions, len(papers.keys))
        chosen = choose_clusters(library, connection, broad, papers.clusters[standing.anywhere])
        in_chosen = np.isin(papers.clusters, [cluster.number for cluster in chosen])

        eligible = np.ones(len(mentions.sentences), bool)
        if query.parameter:
            eligible &= mentions.parameters == query.parameter
        if query.origin:
            eligible &= mentions.origins == query.origin
        if query.parameter or query.origin:
            sentences = sentences[_among(sentences, mentions.sentences[eligible])]
        kept = np.zeros(len(papers.keys), bool)
        kept[sentences >> POSITION_BITS] = True
        if query.cluster:
            kept &= papers.clusters == query.cluster
        unfocused = kept & ~(in_chosen & standing.abstract) if broad.expression else np.zeros_like(kept)
        candidates = np.flatnonzero(kept & ~unfocused if query.focused else kept)
        passing, widened = within_dates(query, papers, candidates)
        dated = np.flatnonzero(unfocused)
        bounds = {"since": widened.since, "until": widened.until, "side": None} if widened else {}
        outside_focus = within_dates(query.model_copy(update=bounds | {"widen": False}), papers, dated)[
            0
        ].sum()
        kept[:] = False
        kept[candidates[passing]] = True
        sentences = sentences[kept[sentences >> POSITION_BITS]]

        rows = np.flatnonzero(eligible & _among(mentions.sentences, sentences))
        parameter = query.parameter or _subject(general, detailed, mentions.parameters[rows], len(sentences))
        valued = rows[mentions.parameters[rows] == parameter]
        score = standing.anywhere * 1.0 + standing.abstract + in_chosen
        titles = sentences[sentences & (1 << POSITION_BITS) - 1 == 0]
        score[titles >> POSITION_BITS] += 1
        ranking = _Ranking.of(sentences, score, mentions, valued)

        matching = int(standing.anywhere[ranking.papers].sum())
        if general.expression and matching < len(ranking.papers):
            notes.append(
                f"The general query only ranks. It matches {matching:,} of the {len(ranking.papers):,} "
                "papers found, and the values come from all. To narrow the search, use the focused mode or "
                "add its words to the detailed query."
            )

        plotting = Plotting(papers, query.split, most_points)
        if parameter:
            places = np.zeros(len(kept), np.int64)
            places[ranking.papers] = np.arange(len(ranking.papers))
            valued = valued[np.argsort(places[mentions.sentences[valued] >> POSITION_BITS], kind="stable")]
            values = plotting.estimates(catalogue[parameter], mentions, valued) if len(valued) else None
        else:
            values = plotting.measurements(
                connection, ranking.hits(0, MOST_MEASURED + 1), detailed.words or general.words
            )
        shown = ranking.page(query, per_paper)
        marked = (detailed if detailed.expression else general).phrases
        respelled = (
            respell(library, connection, query.general, general.words),
            respell(library, connection, query.detailed, detailed.words),
        )
        return Results(
            papers=len(ranking.papers),
            sentences=len(sentences),
            page=_fetch(connection, shown, sentences, marked, mentions, rows, measure=not parameter),
            clusters=chosen,
            outside_focus=int(outside_focus),
            undated=int(np.isnat(papers.first_days[candidates[~passing]]).sum()),
            widened=widened,
            synonyms=list(dict.fromkeys(general.synonyms + detailed.synonyms)),
            suggestion=None if respelled == (query.general, query.detailed) else respelled,
            values=values,
            notes=notes,
        )


def terms_in(library: Library, query: str, texts: list[str]) -> list[list[tuple[int, int]]]:
    """Where a query's words stand in each of the texts."""
    with library.database.read() as connection:
        parsed = parse(query, library.catalogue, partial(words_starting, connection))
    return index.highlights(texts, parsed.phrases)


@dataclass(frozen=True, slots=True)
class _Standing:
    """Where each paper matches the general query, by paper id."""

    anywhere: Mask
    abstract: Mask


def _match(
    connection: Connection, general: Parsed, detailed: Parsed, mentions: MentionArrays, size: int
) -> tuple[Ids, _Standing]:
    """The matching sentences, ascending. Without a general query, the detailed one gives the standing."""
    standing = _Standing(*np.zeros((2, size), bool))
    if broad := general.expression or detailed.expression:
        standing.abstract[index.matching_papers(connection, broad, "abstract")] = True
    if general.expression:
        standing.anywhere[index.matching_papers(connection, general.expression)] = True
    sentences = _sentences(connection, general, detailed, standing, mentions)
    if not general.expression:
        standing.anywhere[sentences >> POSITION_BITS] = True
    return sentences, standing


def _sentences(
    connection: Connection, general: Parsed, detailed: Parsed, standing: _Standing, mentions: MentionArrays
) -> Ids:
    if detailed.expression:
        return index.matching_sentences(connection, detailed.expression)
    if not general.expression:
        return mentions.sentences[np.diff(mentions.sentences, prepend=-1) > 0]
    # The general query may match a paper though no one sentence holds all its words.
    found = index.matching_sentences(connection, general.expression)
    found = found.compress(standing.anywhere[found >> POSITION_BITS])
    lacking = standing.anywhere.copy()
    lacking[found >> POSITION_BITS] = False
    if not lacking.any():
        return found
    partly = index.matching_sentences(connection, index.AnyOf(tuple(general.phrases)))
    partly = partly[lacking[partly >> POSITION_BITS]]
    firsts = np.unique(partly >> POSITION_BITS, return_index=True)[1]
    return np.sort(np.concatenate([found, partly[firsts]]))


def _among(ids: Ids, ascending: Ids) -> Mask:
    if not len(ascending):
        return np.zeros(len(ids), bool)
    found: Mask = ascending[np.minimum(np.searchsorted(ascending, ids), len(ascending) - 1)] == ids
    return found


def _subject(general: Parsed, detailed: Parsed, found: NDArray[np.str_], sentences: int) -> str | None:
    """The parameter whose values to plot, given those that the matching sentences estimate."""
    for named in detailed.parameters:
        if named in found:
            return named
    name, count = commonest(found)
    if name and count >= _TELLING_SHARE * sentences and not detailed.parameters:
        return name
    if not detailed.expression:
        return next(iter(general.parameters), None)
    return next(iter(detailed.parameters), None)


@dataclass(frozen=True, slots=True)
class _Ranking:
    sentences: Ids
    """Ascending."""
    worth: Ids
    """Of each sentence: 2 with the paper's own estimate, 1 with another."""
    papers: Ids
    """Those with hits, the best first."""
    starts: Ids
    """How many hits come before each of those papers, and at the end the total."""

    @classmethod
    def of(
        cls, sentences: Ids, score: NDArray[np.float64], mentions: MentionArrays, valued: Ids
    ) -> "_Ranking":
        worth, best = np.zeros(len(sentences), np.int64), np.zeros(len(score), np.int64)
        stating, points = mentions.sentences[valued], np.where(mentions.origins[valued] == "own", 2, 1)
        np.maximum.at(worth, np.searchsorted(sentences, stating), points)
        np.maximum.at(best, stating >> POSITION_BITS, points)
        counts = np.bincount(sentences >> POSITION_BITS, minlength=len(score))
        papers = np.flatnonzero(counts)
        merit = score[papers] + 1.5 * best[papers] + 0.3 * np.log1p(counts[papers])
        papers = papers[np.argsort(-merit, kind="stable")]
        return cls(sentences, worth, papers, np.concatenate([[0], np.cumsum(counts[papers])]))

    def hits_of(self, paper: int) -> list[int]:
        start, end = np.searchsorted(self.sentences, [paper << POSITION_BITS, paper + 1 << POSITION_BITS])
        return [int(n) for n in self.sentences[start:end][np.argsort(-self.worth[start:end], kind="stable")]]

    def hits(self, offset: int, limit: int) -> list[int]:
        first = int(np.searchsorted(self.starts, offset, "right")) - 1
        last = int(np.searchsorted(self.starts, offset + limit))
        found = [number for paper in self.papers[first:last].tolist() for number in self.hits_of(paper)]
        return found[offset - self.starts[first] :][:limit]

    def page(self, query: Query, per_paper: int | None) -> list[int]:
        if per_paper is None:
            return self.hits(query.offset, query.limit)
        papers = self.papers[query.offset : query.offset + query.limit].tolist()
        return [number for paper in papers for number in self.hits_of(paper)[:per_paper]]


def _fetch(
    connection: Connection,
    shown: list[int],
    sentences: Ids,
    phrases: list[index.Phrase | index.Near],
    mentions: MentionArrays,
    rows: Ids,
    *,
    measure: bool,
) -> list[PaperHits]:
    texts = sentences_by_id(connection, shown)
    rows = rows[np.isin(mentions.sentences[rows], shown)]
    stored = {e.id: e for e in estimates_by_id(connection, set(mentions.estimates[rows].tolist()))}
    estimates: defaultdict[int, list[StoredEstimate]] = defaultdict(list)
    for sentence, estimate in sorted(zip(mentions.sentences[rows], mentions.estimates[rows], strict=True)):
        estimates[sentence].append(stored[estimate])
    hits: defaultdict[int, list[Hit]] = defaultdict(list)
    for number, terms in zip(shown, index.highlights([texts[n][0] for n in shown], phrases), strict=True):
        paper, position = divmod(number, 1 << POSITION_BITS)
        text, _, section, _, page = texts[number]
        numbers = find_measurements(text) if measure else []
        hits[paper].append(Hit(position, text, section, page, terms, estimates[number], numbers))
    details = papers_by_id(connection, hits)
    spans = np.searchsorted(
        sentences, np.array([[p, p + 1] for p in hits], np.int64).reshape(-1, 2) << POSITION_BITS
    )
    return [
        PaperHits(details[p], hits[p], int(end - start)) for p, (start, end) in zip(hits, spans, strict=True)
    ]
