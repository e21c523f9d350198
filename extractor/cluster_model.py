"""What clustering leaves behind. These records need only NumPy, so a search loads them quickly."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, slots=True)
class Space:
    """The fitted TF-IDF, PCA and K-Means: all that is needed to place one more paper."""

    labels: list[str]
    columns: dict[str, int]
    idf: NDArray[np.float32]
    mean: NDArray[np.float32]
    components: NDArray[np.float32]
    centres: NDArray[np.float32]


@dataclass(frozen=True, slots=True)
class Fit:
    """How a space was fitted."""

    papers: int
    """The library's size at the time."""
    sample: int
    components: int
    variance_kept: float
    elbow: dict[int, float]
    """Mean within-cluster sum of squares for each k tried. Empty when k was given."""
    asked: tuple[int, ...] = ()
    """The numbers of clusters, topics and keywords that were asked for; 0 where left to the search."""


@dataclass(frozen=True, slots=True)
class Topics:
    keywords: list[list[str]]
    """For each topic, its most relevant words."""
    likelihood: dict[int, float]
    """Held-out log-likelihood per word for each topic count tried. Empty when there was no search."""


@dataclass(frozen=True, slots=True)
class Cluster:
    number: int
    """From 1, the largest at the time of the fit first."""
    size: int
    terms: list[str]
    """The words that set it apart from the rest of the library."""
    topics: Topics
    weights: NDArray[np.float32]
    """The sum of its papers' TF-IDF vectors."""

    @property
    def name(self) -> str:
        return ", ".join(self.terms[:3]) or "no distinctive words"
