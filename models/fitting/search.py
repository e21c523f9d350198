"""Find the best fit from many starts, learn the noise from the data, and say what the data determine."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from models.fitting.descent import descend, misfit
from models.fitting.problem import Noise, Outbreak, Posterior, Problem
from models.seirhcd import Array

Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]
Support = Literal["determined", "informed", "undetermined"]

BATCH = 8
"""Starts that descend together. It is fixed, so that the number of cores cannot change a result."""
_ONLY = np.zeros(1, np.intp)
_ROUNDS = 6
_DISPERSIONS = np.geomspace(1e-5, 5, 80)
_OUTLIER = 5.0
"""Standard deviations. A count so far off is a backlog or a holiday, and says nothing of transmission."""
_CALMEST_RT = 0.05
_DETERMINED = 0.1
"""The largest relative standard error, with the priors made ten times as wide."""
_NARROWED = 0.7
_MOVED = 1.5
"""With `_NARROWED`, in spreads of the prior."""


@dataclass(frozen=True)
class Fit:
    posterior: Posterior
    starts: Array
    ends: Array
    scores: Array
    """Minus the log posterior of each end, up to a constant."""
    curvature: Array
    """At the best end."""

    @property
    def problem(self) -> Problem:
        return self.posterior.problem

    @property
    def best(self) -> Array:
        """As one row."""
        return self.ends[[self.scores.argmin()]]

    @property
    def values(self) -> dict[str, float]:
        return {name: float(np.squeeze(value)) for name, value in self.problem.values(self.best).items()}

    @property
    def covariance(self) -> Array:
        """Laplace's approximation."""
        return np.asarray(np.linalg.inv(self.curvature), float)


@dataclass(frozen=True, slots=True)
class Finding:
    value: float
    lower: float
    upper: float
    support: Support
    """`informed` needs the other parameters' priors; `undetermined` is little more than its own."""


def fit(outbreak: Outbreak, starts: int = 16, seed: int = 0, mapper: Mapper = map) -> Fit:
    problem = Problem(outbreak)
    first = problem.starts(starts, np.random.default_rng(seed))
    rough, scores = _descend_all(Posterior(problem, problem.first_noise, "logarithms"), first, 10, mapper)

    posterior = Posterior(problem, problem.first_noise, outbreak.likelihood)
    leader = rough[[scores.argmin()]]
    for done in range(_ROUNDS):
        posterior = replace(posterior, noise=_learned(posterior, leader, screen=done == 1))
        leader = descend(posterior, leader, 2)[0]
    rough[scores.argmin()] = leader[0]

    ends, scores = _descend_all(posterior, rough, 20, mapper)
    return Fit(posterior, first, ends, scores, posterior.slopes(ends[[scores.argmin()]], _ONLY)[2][0])


def _descend_all(posterior: Posterior, points: Array, steps: int, mapper: Mapper) -> tuple[Array, Array]:
    batches = [(posterior, points[at : at + BATCH], steps) for at in range(0, len(points), BATCH)]
    ends, scores = zip(*mapper(_descend_batch, batches), strict=True)
    return np.concatenate(ends), np.concatenate(scores)


def _descend_batch(batch: tuple[Posterior, Array, int]) -> tuple[Array, Array]:
    return descend(*batch)


def _learned(posterior: Posterior, point: Array, screen: bool) -> Noise:
    """MacKay's evidence update for the random walks, and Pearson's statistic for the dispersions."""
    problem, noise = posterior.problem, posterior.noise
    precision = posterior.prior(point)[1][0]
    informed = (1 - np.diag(np.linalg.inv(posterior.slopes(point, _ONLY)[2][0])) * precision).clip(0, 1)
    squares = point[0] ** 2 * precision * noise.spreads**2
    spreads, usual = noise.spreads.copy(), problem.first_noise.spreads
    for terms in (problem.changes, *problem.drifts, *problem.weekdays):
        # A short series says little, so the first guess counts as a small part of one term.
        variance = (squares[terms].sum() + 0.05 * usual[terms] ** 2) / (informed[terms].sum() + 0.05)
        spreads[terms] = np.sqrt(variance).clip(_CALMEST_RT if terms is problem.changes else 0.002, 1)

    means, used = problem.means(point)[..., 0], noise.used.copy()
    dispersions, shared = noise.dispersions.copy(), informed[: problem.dynamic].sum() / len(means)
    for at, (seen, mean) in enumerate(zip(problem.seen, means, strict=True)):
        freedom = max(used[at].sum() - informed[problem.own_terms(at)].sum() - shared, 1)
        pearson = (seen - mean) ** 2 / (mean + _DISPERSIONS[:, None] * mean**2)
        excess = np.minimum(pearson, 16)[:, used[at]].sum(axis=1) > freedom
        found = _DISPERSIONS[min(excess.sum(), len(_DISPERSIONS) - 1)]
        dispersions[at] = found + problem.first_noise.dispersions[at] / freedom**2
        if screen and problem.counts[at]:
            used[at] &= misfit("negative_binomial", seen, mean, dispersions[at])[0] < _OUTLIER**2 / 2
    return Noise(dispersions, spreads, used)


def findings(found: Fit) -> dict[str, Finding]:
    """Each parameter, and Rt on day 0 as `r0`, with its 95% interval."""
    problem, best = found.problem, found.best[0]
    terms = {"r0": problem.first_rt} | {name: at for at, name in enumerate(problem.names)}
    precision, loosened = found.posterior.prior(found.best)[1][0], found.curvature.copy()
    named = list(terms.values())
    loosened[named, named] -= 0.99 * precision[named]
    errors, alone = (np.sqrt(np.abs(np.diag(np.linalg.inv(one)))) for one in (found.curvature, loosened))
    results = {}
    for name, at in terms.items():
        belief = problem.outbreak.beliefs[name]
        value, lower, upper = map(float, belief.natural(best[at] + errors[at] * np.array([0, -1.96, 1.96])))
        moved = abs(best[at] - belief.centre) > _MOVED * belief.spread
        tighter = errors[at] ** 2 * precision[at] < _NARROWED**2
        support: Support = "informed" if moved or tighter else "undetermined"
        # A share is judged by its odds, or one near 100% would always seem determined.
        if tighter and alone[at] < _DETERMINED:
            support = "determined"
        results[name] = Finding(value, lower, upper, support)
    return results
