"""Keep a library's clusters and topics in step with its papers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from epimine.library import Library
from epimine.paper_work import TopicTask, cluster_topics
from epimine.progress import Progress
from epimine.settings import Settings
from epimine.workers import Workers
from extractor.cluster_model import Cluster, Space
from extractor.words import WordCounts
from store import clusters as stored
from store.papers import count_papers

if TYPE_CHECKING:
    from scipy import sparse

MOST_FITTED = 4000
"""A larger library is fitted on a seeded sample of this many papers, and the rest are placed."""
GROWTH_BEFORE_REFIT = 1.25
_CHUNK = 1000


def update_clusters(library: Library, pool: Workers, progress: Progress, *, refit: bool = False) -> None:
    """Let a small addition join the clusters. Refit after a large one, or when the settings have changed."""
    settings = library.settings
    with library.database.read() as connection:
        fit = stored.load_fit(connection)
        refit = (
            refit
            or fit is None
            or fit.asked != _asked(settings)
            or count_papers(connection) > fit.papers * GROWTH_BEFORE_REFIT
        )
        waiting = stored.papers_to_place(connection, again=refit)
    if waiting and refit:
        _refit(library, waiting, settings, pool, progress)
    elif waiting:
        _join(library, waiting, progress)


def _asked(settings: Settings) -> tuple[int, ...]:
    return settings.clusters, settings.topics, settings.topic_keywords


def _refit(
    library: Library, papers: list[int], settings: Settings, pool: Workers, progress: Progress
) -> None:
    # scikit-learn takes a second to load, which a run that adds nothing need not pay.
    from extractor import clusters, vocabulary

    progress("Clustering", 0, len(papers))
    shuffled = np.random.default_rng(0).permutation(papers).tolist()
    sample = _word_counts(library, sorted(shuffled[:MOST_FITTED]))
    bags = list(sample.values())
    frequencies = vocabulary.paper_frequencies(bags)
    terms, counts = vocabulary.fit_vocabulary(bags, frequencies, settings.stop_words)
    # Threads cost more than they save on matrices this small, and would make sums depend on their number.
    with threadpool_limits(1):
        space, fit = clusters.fit_space(terms, counts, len(papers), settings.clusters or None)
    places, weights = _place(space, list(sample), counts)
    members = np.array([cluster for _, cluster, _, _ in places])
    for more, more_weights in _place_stored(library, space, sorted(shuffled[MOST_FITTED:])):
        places += more
        weights += more_weights
        progress("Clustering", len(places), len(papers))
    progress("Clustering", len(papers), len(papers))

    sizes = np.bincount([cluster - 1 for _, cluster, _, _ in places], minlength=len(weights))
    names = clusters.distinctive_terms(space, weights, sizes)
    tasks = [
        TopicTask(
            counts[members == row + 1], space.idf, space.labels, settings.topics, settings.topic_keywords
        )
        for row in range(len(sizes))
    ]
    found = []
    # For a few clusters, loading gensim in each worker takes longer than fitting them all here.
    fitted = pool.map(cluster_topics, tasks, worth=30) if len(tasks) > 12 else map(cluster_topics, tasks)
    for row, topics in enumerate(fitted):
        found.append(Cluster(row + 1, int(sizes[row]), names[row], topics, weights[row]))
        progress("Finding topics", row + 1, len(tasks))
    least = 2 if len(bags) > 200 else 1  # In a library of some size, a word used once is likely a slip.
    spellings = {word: papers_with for word, papers_with in frequencies.items() if papers_with >= least}
    with library.database.write() as connection:
        stored.replace_clusters(
            connection, space, replace(fit, asked=_asked(settings)), found, places, spellings
        )


def _join(library: Library, papers: list[int], progress: Progress) -> None:
    with library.database.read() as connection:
        space, fit = stored.load_space(connection), stored.load_fit(connection)
    assert space is not None
    done = 0
    for places, weights in _place_stored(library, space, papers):
        with library.database.write() as connection:
            if stored.load_fit(connection) != fit:
                return  # Another process has refitted, and these places mean nothing in its space.
            stored.join_clusters(connection, places, weights)
        done += len(places)
        progress("Joining clusters", done, len(papers))


def _word_counts(library: Library, papers: Sequence[int]) -> dict[int, WordCounts]:
    with library.database.read() as connection:
        return stored.word_counts(connection, papers)


def _place_stored(
    library: Library, space: Space, papers: list[int]
) -> Iterator[tuple[list[stored.Place], NDArray[np.float32]]]:
    from extractor.clusters import term_counts

    for start in range(0, len(papers), _CHUNK):
        if bags := _word_counts(library, papers[start : start + _CHUNK]):
            yield _place(space, list(bags), term_counts(space, list(bags.values())))


def _place(
    space: Space, papers: list[int], counts: "sparse.csr_matrix"
) -> tuple[list[stored.Place], NDArray[np.float32]]:
    from extractor.clusters import place

    placed = place(space, counts)
    rows = zip(papers, placed.clusters.tolist(), placed.points.tolist(), strict=True)
    return [(paper, row + 1, x, y) for paper, row, (x, y) in rows], placed.weights
