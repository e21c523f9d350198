"""Regions with a like course of cases per 100,000, and regions too noisy to learn from."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from models.policy.history import WEEK, Floats, History, Ints

_MOST_CLUSTERS = 20
_FEWEST_CASES = 1
_ROUGHEST = 1.0


@dataclass(frozen=True, eq=False)
class Clusters:
    labels: Ints
    inertia: Floats
    """For 1, 2, ... clusters."""
    view: Floats
    """Each region on the first two principal components."""


def elbow(inertia: Floats) -> int:
    """The number of clusters that lies farthest below the line from the first to the last."""
    return int(np.argmax(np.linspace(inertia[0], inertia[-1], len(inertia)) - inertia)) + 1


def cluster(history: History, seed: int = 0) -> Clusters:
    from sklearn.cluster import KMeans

    # Without the logarithm, each of the worst-hit small countries is a cluster of its own.
    courses = np.log1p(history.incidence[:, ::-WEEK]).round(6)
    counts = range(1, min(_MOST_CLUSTERS, len(np.unique(courses, axis=0))) + 1)
    fits = [KMeans(count, n_init=2, random_state=seed).fit(courses) for count in counts]
    inertia = np.array([fit.inertia_ for fit in fits])
    left, sizes, _ = np.linalg.svd(courses - courses.mean(axis=0), full_matrices=False)
    view = np.pad(left * sizes, ((0, 0), (0, 1)))[:, :2]
    return Clusters(fits[elbow(inertia) - 1].labels_.astype(np.int64), inertia, view)


def noisy(history: History) -> NDArray[np.bool_]:
    """Too few cases to have a growth rate, or weekly growth that swings by more than a factor of e."""
    swings = np.abs(np.diff(history.recent(*history.today), axis=1))
    return np.asarray((history.level[:, -1] < _FEWEST_CASES) | (np.median(swings, axis=1) > _ROUGHEST))
