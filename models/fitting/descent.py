"""Levenberg-Marquardt descent of many starts at once, and the likelihoods that it descends."""

from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from models.seirhcd import Array

Likelihood = Literal["negative_binomial", "gaussian", "logarithms"]
"""Squared errors of logarithms are nearly quadratic, so they lead a far start to the others' valley."""

Rows = NDArray[np.intp]
_DAMPINGS = np.array([0.05, 1, 20])
_SETTLED = 0.02
_LONGEST_STEP = 2.0


class Surface(Protocol):
    """`points` are starts by parameters; `rows` says which start each is."""

    def score(self, points: Array, rows: Rows) -> Array: ...

    def slopes(self, points: Array, rows: Rows) -> tuple[Array, Array, Array]:
        """The score, its gradient and its Gauss-Newton curvature."""


def descend(surface: Surface, starts: Array, steps: int, damping: float = 1.0) -> tuple[Array, Array]:
    """Each start's end and score. A step tries three dampings, and takes the best if it is a gain."""
    points, rows = starts.copy(), np.arange(len(starts))
    scores, dampings = np.full(len(starts), np.inf), np.full(len(starts), damping)
    for _ in range(steps):
        here, gradient, curvature = surface.slopes(points[rows], rows)
        tried = dampings[rows, None] * _DAMPINGS
        damped = curvature[:, None] + tried[..., None, None] * np.eye(points.shape[1])
        moves = np.linalg.solve(damped, -gradient[:, None, :, None])[..., 0]
        moves /= np.maximum(np.abs(moves).max(axis=2, keepdims=True) / _LONGEST_STEP, 1)
        trials = points[rows, None] + moves
        found = surface.score(trials.reshape(-1, points.shape[1]), rows.repeat(len(_DAMPINGS)))
        found = np.nan_to_num(found, nan=np.inf).reshape(tried.shape)
        best = np.arange(len(rows)), found.argmin(axis=1)
        gain = here - found[best]
        better = gain > 0
        points[rows[better]] = trials[best][better]
        scores[rows] = np.minimum(here, found[best])
        dampings[rows] = np.where(better, np.maximum(tried[best], 1e-2), tried[:, -1] * 100)
        rows = rows[np.where(better, gain > _SETTLED, dampings[rows] < 1e7)]
        if not len(rows):
            break
    return points, scores


def misfit(
    likelihood: Likelihood, seen: Array, mean: Array, dispersion: Array | float, floor: float = 1.0
) -> tuple[Array, Array, Array]:
    """For each observation: minus its log-likelihood above the least possible, with the slope and the
    expected curvature of that in log(mean). The negative binomial's variance is mean + dispersion mean².
    """
    if likelihood == "gaussian":
        scaled = mean / np.maximum(seen, floor)
        error = scaled - seen / np.maximum(seen, floor)
        return error**2 / 2, error * scaled, scaled**2
    if likelihood == "logarithms":
        weight, error = 1 / (1 / (seen + 0.5) + dispersion), np.log((mean + 0.5) / (seen + 0.5))
        soft, pull = np.sqrt(1 + weight * error**2 / 4), mean / (mean + 0.5)
        return 4 * (soft - 1), weight * error * pull / soft, weight * pull**2 / soft
    size, spread = 1 / dispersion, 1 + dispersion * mean
    loss = seen * np.log(np.maximum(seen, 1e-300) / mean) - (seen + size) * np.log1p(
        (seen - mean) / (mean + size)
    )
    return loss, (mean - seen) / spread, (mean + seen) / 2 / spread
