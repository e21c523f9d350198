"""Group papers: TF-IDF, then PCA on the sparse matrix, then K-Means with k at the elbow."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA
from sklearn.metrics import pairwise_distances_argmin

from extractor.cluster_model import Fit, Space
from extractor.vocabulary import Vocabulary, count_terms
from extractor.words import WordCounts

MOST_COMPONENTS = 50
MOST_CLUSTERS = 24
SEEDS = (0, 1, 2)
_PAPERS_PER_CLUSTER = 5


@dataclass(frozen=True, slots=True)
class Placement:
    """Where some papers fall, in the order in which they were given."""

    clusters: NDArray[np.int64]
    """Rows of `Space.centres`."""
    points: NDArray[np.float32]
    """The first two principal components."""
    weights: NDArray[np.float32]
    """For each cluster, the sum of these papers' TF-IDF vectors."""


def fit_space(
    vocabulary: Vocabulary, counts: sparse.csr_matrix, papers: int, clusters: int | None = None
) -> tuple[Space, Fit]:
    """Fit on the term counts of a sample drawn from `papers` papers."""
    matrix = vocabulary.weigh(counts)
    mean, components, variance_kept = _principal_components(matrix)
    points = _directions(_project(matrix, mean, components))
    distinct = len(np.unique(points.round(3), axis=0))
    if clusters is None:
        most = max(min(MOST_CLUSTERS, distinct // _PAPERS_PER_CLUSTER), 1)
        runs = {k: _k_means(points, k) for k in range(1, most + 1)}
        curve = {k: float(np.mean([run.inertia_ for run in seeded])) for k, seeded in runs.items()}
        chosen = runs[elbow(curve)]
    else:
        curve, chosen = {}, _k_means(points, min(clusters, distinct))
    best = min(chosen, key=lambda run: run.inertia_)
    by_size = np.argsort(-np.bincount(best.labels_), kind="stable")
    centres = best.cluster_centers_[by_size].astype(np.float32)
    space = Space(vocabulary.labels, vocabulary.columns, vocabulary.idf, mean, components, centres)
    return space, Fit(papers, counts.shape[0], len(components), variance_kept, curve)


def elbow(curve: dict[int, float]) -> int:
    """The k whose point lies farthest below the line that joins the curve's ends."""
    ks, inertia = np.array(list(curve)), np.array(list(curve.values()))
    if len(ks) < 3:
        return int(ks[0])
    chord = np.interp(ks, ks[[0, -1]], inertia[[0, -1]])
    return int(ks[np.argmax(chord - inertia)])


def term_counts(space: Space, papers: Sequence[WordCounts]) -> sparse.csr_matrix:
    return count_terms(papers, space.columns, len(space.labels))


def place(space: Space, counts: sparse.csr_matrix) -> Placement:
    matrix = Vocabulary(space.labels, space.columns, space.idf).weigh(counts)
    points = _project(matrix, space.mean, space.components)
    clusters = pairwise_distances_argmin(_directions(points), space.centres)
    rows = len(clusters)
    membership = sparse.csr_matrix((np.ones(rows), (clusters, np.arange(rows))), (len(space.centres), rows))
    return Placement(clusters, points[:, :2], (membership @ matrix).toarray().astype(np.float32))


def distinctive_terms(
    space: Space, weights: NDArray[np.float32], sizes: NDArray[np.int64], count: int = 10
) -> list[list[str]]:
    """For each cluster, the terms whose mean weight most exceeds the library's."""
    baseline = weights.sum(axis=0) / sizes.sum() if len(sizes) > 1 else 0
    lift = weights / np.maximum(sizes, 1)[:, None] - baseline
    return [[space.labels[c] for c in np.argsort(-row, kind="stable")[:count] if row[c] > 0] for row in lift]


def _principal_components(
    matrix: sparse.csr_matrix,
) -> tuple[NDArray[np.float32], NDArray[np.float32], float]:
    rows, width = matrix.shape
    count = min(MOST_COMPONENTS, rows - 1, width - 1)
    mean = np.asarray(matrix.mean(axis=0), np.float32).ravel()
    if count < 1 or matrix.multiply(matrix).sum() / rows - mean @ mean < 1e-5:
        # One paper, or copies of one, have no variance to explain.
        return mean, np.zeros((0, width), np.float32), 1.0
    if min(rows, width) <= 4 * MOST_COMPONENTS:
        pca = PCA(count, svd_solver="full").fit(matrix.toarray())
    else:
        pca = PCA(count, svd_solver="arpack", tol=1e-3, random_state=0).fit(matrix)
    return mean, pca.components_.astype(np.float32), min(float(pca.explained_variance_ratio_.sum()), 1.0)


def _project(
    matrix: sparse.csr_matrix, mean: NDArray[np.float32], components: NDArray[np.float32]
) -> NDArray[np.float32]:
    """Always with two or more columns, for the map."""
    points = np.zeros((matrix.shape[0], max(len(components), 2)), np.float32)
    points[:, : len(components)] = matrix @ components.T - mean @ components.T
    return points


def _directions(points: NDArray[np.float32]) -> NDArray[np.float32]:
    """Unit length, or else papers with little text gather in one cluster at the origin."""
    lengths: NDArray[np.float32] = np.linalg.norm(points, axis=1, keepdims=True)
    return (points / np.maximum(lengths, 1e-6)).astype(np.float32)


def _k_means(points: NDArray[np.float32], k: int) -> list[KMeans]:
    return [KMeans(k, n_init=1, random_state=seed).fit(points) for seed in SEEDS]
