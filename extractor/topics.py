"""LDA topics within one cluster, with their number chosen by held-out likelihood."""

import logging

import numpy as np
from gensim.models.ldamodel import LdaModel
from numpy.typing import NDArray
from scipy import sparse

from extractor.cluster_model import Topics

GRID = (2, 4, 6, 8)
MOST_PAPERS = 100
"""Per cluster. gensim's cost is per paper, and ten keywords settle long before all are read."""
_TERMS_PER_PAPER = 60
_PAPERS_PER_TOPIC = 4
_RELEVANCE = 0.5

Bag = list[tuple[int, float]]


def fit_topics(
    counts: sparse.csr_matrix, idf: NDArray[np.float32], labels: list[str], topics: int | None, keywords: int
) -> Topics:
    """Topics of the papers whose term counts are given. `topics` fixes their number."""
    # gensim warns that short runs may not converge. The held-out likelihood is the check on that.
    logging.getLogger("gensim").setLevel(logging.ERROR)
    order = np.random.default_rng(0).permutation(counts.shape[0])[:MOST_PAPERS]
    bags, words = _bags(counts[order], idf, labels)
    if not bags:
        return Topics([], {})
    held_out, training = bags[: len(bags) // 5], bags[len(bags) // 5 :]
    grid = [count for count in GRID if count * _PAPERS_PER_TOPIC <= len(training)]
    likelihood = {}
    if topics is None and len(grid) > 1:
        models = {count: _lda(training, words, count) for count in grid}
        likelihood = {count: _completion(model, held_out) for count, model in models.items()}
        model = models[max(likelihood, key=likelihood.__getitem__)]
    else:
        model = _lda(bags, words, topics or max(grid, default=1))
    return Topics([[words[term] for term in topic[:keywords]] for topic in _relevant(model)], likelihood)


def _relevant(model: LdaModel) -> list[list[int]]:
    """Each topic's terms by relevance (Sievert and Shirley, 2014), the largest topic first.

    By likelihood alone, every topic would lead with the words that the whole cluster shares.
    """
    counts = model.state.sstats + 0.01
    within, overall = counts / counts.sum(axis=1, keepdims=True), counts.sum(axis=0) / counts.sum()
    relevance = np.log(within) - (1 - _RELEVANCE) * np.log(overall)
    return [np.argsort(-relevance[t], kind="stable").tolist() for t in np.argsort(-counts.sum(axis=1))]


def _bags(
    counts: sparse.csr_matrix, idf: NDArray[np.float32], labels: list[str]
) -> tuple[list[Bag], dict[int, str]]:
    """Each paper's most telling terms, numbered afresh for this cluster."""
    numbers: dict[int, int] = {}
    bags = []
    for start, end in zip(counts.indptr[:-1], counts.indptr[1:], strict=True):
        columns, damped = counts.indices[start:end], 1 + np.log(counts.data[start:end])
        kept = np.argsort(-counts.data[start:end] * idf[columns], kind="stable")[:_TERMS_PER_PAPER]
        pairs = zip(columns[kept].tolist(), damped[kept].tolist(), strict=True)
        if bag := [(numbers.setdefault(column, len(numbers)), count) for column, count in pairs]:
            bags.append(bag)
    return bags, {number: labels[column] for column, number in numbers.items()}


def _lda(bags: list[Bag], words: dict[int, str], count: int) -> LdaModel:
    # update_every=0 is batch learning, which needs fewer passes than online learning on so few papers.
    return LdaModel(
        bags, count, words, passes=5, iterations=15, update_every=0, eval_every=None, random_state=0
    )


def _completion(model: LdaModel, bags: list[Bag]) -> float:
    """Log-likelihood per word of half of each paper's terms, given the topics read from the other half.

    gensim's own bound includes the prior on the topics, so on a few papers it always favours the fewest.
    """
    mixtures, _ = model.inference([bag[::2] for bag in bags])
    chances = (mixtures / mixtures.sum(axis=1, keepdims=True)) @ model.get_topics()
    scored = [(row[term], count) for row, bag in zip(chances, bags, strict=True) for term, count in bag[1::2]]
    if not scored:
        return 0.0
    chance, count = np.array(scored).T
    return float(np.log(chance) @ count / count.sum())
