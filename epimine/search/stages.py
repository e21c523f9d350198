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
from epimine.search.values import Plotting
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
        standing = _Standing.of(connection, broad, len(papers.keys))
        chosen = choose_clusters(library, connection, broad, papers.clusters[standing.anywhere])
        in_chosen = np.isin(papers.clusters, [cluster.number for cluster in chosen])

        sentences = _sentences(connection, general, detailed, standing, mentions)
        eligible = np.ones(len(mentions.sentences), bool)
        if query.parameter:
            eligible &= mentions.parameters == query.parameter
        if query.origin:
            eligible &= mentions.origins == query.origin
        if query.parameter or query.origin:
            sentences = sentences[_among(sentences, np.sort(mentions.sentences[eligible]))]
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
        score = standing.anywhere * 1.0 + standing.abstract + standing.title + in_chosen
        ranked, starts = _rank(sentences, score, mentions, valued)

        plotting = Plotting(papers, query.split, most_points)
        if parameter:
            places = np.zeros(len(kept), np.int64)
            places[ranked[starts[:-1]] >> POSITION_BITS] = np.arange(len(starts) - 1)
            valued = valued[np.argsort(places[mentions.sentences[valued] >> POSITION_BITS], kind="stable")]
            values = plotting.estimates(catalogue[parameter], mentions, valued) if len(valued) else None
        else:
            values = plotting.measurements(connection, ranked, detailed.words or general.words)
        shown = _page(ranked, starts, query, per_paper)
        marked = (detailed if detailed.expression else general).phrases
        respelled = (
            respell(library, connection, query.general, general.words),
            respell(library, connection, query.detailed, detailed.words),
        )
        return Results(
            papers=len(starts) - 1,
            sentences=len(ranked),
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
    title: Mask

    @classmethod
    def of(cls, connection: Connection, general: Parsed, size: int) -> "_Standing":
        masks = np.zeros((3, size), bool)
        if general.expression:
            fields: tuple[index.Field | None, ...] = (None, "abstract", "title")
            for mask, field in zip(masks, fields, strict=True):
                mask[index.matching_papers(connection, general.expression, field)] = True
        return cls(*masks)


def _sentences(
    connection: Connection, general: Parsed, detailed: Parsed, standing: _Standing, mentions: MentionArrays
) -> Ids:
    if detailed.expression:
        return index.matching_sentences(connection, detailed.expression)
    if not general.expression:
        return np.unique(mentions.sentences)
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
    names, counts = np.unique(found, return_counts=True)
    for named in detailed.parameters:
        if named in names:
            return named
    if len(names) and counts.max() >= _TELLING_SHARE * sentences and not detailed.parameters:
        return str(names[counts.argmax()])
    if not detailed.expression:
        return next(iter(general.parameters), None)
    return next(iter(detailed.parameters), None)


def _rank(
    sentences: Ids, score: NDArray[np.float64], mentions: MentionArrays, valued: Ids
) -> tuple[Ids, Ids]:
    """The sentences, best paper first, and where each paper's run starts (with the end as a last entry)."""
    worth = np.zeros(len(sentences), np.int64)
    at = np.searchsorted(sentences, mentions.sentences[valued])
    np.maximum.at(worth, at, np.where(mentions.origins[valued] == "own", 2, 1))
    ids = sentences >> POSITION_BITS
    counts = np.bincount(ids, minlength=len(score))
    best = np.zeros(len(score))
    np.maximum.at(best, ids[at], worth[at])
    order = np.argsort(-(score + 1.5 * best + 0.3 * np.log1p(counts)), kind="stable")
    order = order[counts[order] > 0]
    places = np.zeros(len(score), np.int64)
    places[order] = np.arange(len(order))
    ranked = sentences[np.argsort(3 * places[ids] - worth, kind="stable")]
    return ranked, np.concatenate([[0], np.cumsum(counts[order])])


def _page(ranked: Ids, starts: Ids, query: Query, per_paper: int | None) -> list[int]:
    if per_paper is None:
        return [int(number) for number in ranked[query.offset : query.offset + query.limit]]
    bounds = starts[query.offset : query.offset + query.limit + 1]
    return [
        int(n) for row in range(len(bounds) - 1) for n in ranked[bounds[row] : bounds[row + 1]][:per_paper]
    ]


def _fetch(
    connection: Connection,
    shown: list[int],
    sentences: Ids,
    phrases: list[index.Phrase],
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
