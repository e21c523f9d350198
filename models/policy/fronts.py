"""Pareto fronts of two things to keep low: cost and harm."""

from collections.abc import Sequence

import numpy as np

from models.policy.history import Floats, Ints

_DIGITS = 9
"""Sums that differ only by rounding count as equal."""


def front(cost: Floats, harm: Floats) -> Ints:
    """The rows that none dominates, cheapest first. Of equal rows, the first is kept."""
    cost, harm = cost.round(_DIGITS), harm.round(_DIGITS)
    order = np.lexsort((harm, cost))
    lowest = np.minimum.accumulate(harm[order])
    return np.asarray(order[np.diff(lowest, prepend=np.inf) < 0])


def front_of_sums(allowed: Sequence[Sequence[int]], costs: Floats, harms: Floats) -> Ints:
    """The front of all combinations, where `harms[measure, level]` add up and so do level × cost.

    A part of a combination on the front is on the front of its own measures, so one measure is added at a
    time and the rest dropped. That is exact, and never holds the millions of combinations.
    """
    chosen = np.zeros((1, 0), dtype=np.int64)
    for measure, levels in enumerate(allowed):
        chosen = np.column_stack([chosen.repeat(len(levels), axis=0), np.tile(levels, len(chosen))])
        harm = harms[np.arange(measure + 1), chosen].sum(axis=1)
        chosen = chosen[front(chosen @ costs[: measure + 1], harm)]
    return chosen


def _unit(values: Floats) -> Floats:
    return np.asarray((values - values.min()) / (np.ptp(values) or 1))


def knee_scores(cost: Floats, harm: Floats) -> Floats:
    """Along a front, 1 - (angle to the neighbours - π/2) / π: 1 for a right angle, 0.5 for none, ends 0."""
    x, y = _unit(cost), _unit(harm)
    scores = np.zeros(len(x))
    angle = np.pi - np.diff(np.arctan2(np.diff(y), np.diff(x)))
    scores[1:-1] = 1 - (angle - np.pi / 2) / np.pi
    return scores


def knees(cost: Floats, harm: Floats) -> Ints:
    """The local maxima of the score, where the front bends toward the ideal."""
    scores = knee_scores(cost, harm)
    inner = scores[1:-1]
    return np.flatnonzero((inner > scores[:-2]) & (inner >= scores[2:]) & (inner > 0.5 + 1e-9)) + 1


def hypervolume(cost: Floats, harm: Floats, reference: tuple[float, float]) -> float:
    """The area that the points dominate, up to the reference point."""
    best = front(cost, harm)
    x, y = np.minimum(cost[best], reference[0]), np.minimum(harm[best], reference[1])
    return float(np.diff(x, append=reference[0]) @ (reference[1] - y))


def spread(cost: Floats, harm: Floats, count: int, penalty: Floats | None = None) -> Ints:
    """Of a front, its two ends and the points between that dominate the most area, less their penalties.

    Both axes run from 0 to 1. Area rewards points that lie apart.
    """
    size = len(cost)
    if size <= count:
        return np.arange(size)
    x, y = _unit(cost), _unit(harm)
    gain = (x[None, :] - x[:, None]) * (1 - y[:, None]) - (0 if penalty is None else penalty)
    gain[np.tril_indices(size)] = -np.inf
    best, trail = np.where(np.arange(size) == 0, 0.0, -np.inf), []
    for _ in range(count - 1):
        totals = best[:, None] + gain
        trail.append(totals.argmax(axis=0))
        best = totals.max(axis=0)
    path = [size - 1]
    for before in reversed(trail):
        path.append(int(before[path[-1]]))
    return np.array(path[::-1])
