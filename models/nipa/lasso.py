"""Many bounded LASSO problems on one design matrix, solved together by an active-set method."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

_TOLERANCE = 1e-10
_RIDGE = 1e-12
_GATHERED = 200_000
"""Numbers in one batch of subproblems, so that it stays in the processor's cache."""


def solve(
    design: Floats, weights: Floats, targets: Floats, penalties: Floats, start: Floats | None = None
) -> Floats:
    """For each problem p, the x in [0, 1] that minimises

        Σ_t weights[p, t] (targets[p, t] - design[t] · x)² + penalties[p] · x

    Each round takes a Newton step in the variables that lie between their bounds. A step that meets a bound
    fixes that variable, and a full one frees the variable that gains most (Stark and Parker's BVLS). Unlike
    coordinate descent, this does not slow down on the nearly collinear curves of neighbouring regions.
    """
    solution = np.zeros(penalties.shape) if start is None else start.copy()
    columns = np.ascontiguousarray(design.T)
    lengths = np.linalg.norm(columns, axis=1)
    per_length = 1 / np.where(lengths > 0, lengths, 1)
    enough = _TOLERANCE * np.linalg.norm(weights * targets, axis=1)
    live, x, half = np.arange(len(solution)), solution.copy(), penalties / 2
    free = (x > 0) & (x < 1)
    settled = np.asarray(~free.any(axis=1))
    for _ in range(200 + 30 * len(columns)):
        descent = (weights * (targets - x @ columns)) @ design
        descent -= half
        gain = descent * per_length
        np.negative(gain, out=gain, where=x == 1)
        gain[free] = 0
        best = gain.argmax(axis=1)
        done = settled & (gain[np.arange(len(x)), best] <= enough)
        free[settled, best[settled]] = True
        if done.any():
            solution[live[done]] = x[done]
            if done.all():
                return solution
            live, x, free, descent, weights, targets, half, enough = (
                array[~done] for array in (live, x, free, descent, weights, targets, half, enough)
            )
        settled = _step(columns, weights, descent, x, free)
    raise ArithmeticError("The bounded LASSO did not converge.")


def _step(columns: Floats, weights: Floats, descent: Floats, x: Floats, free: Mask) -> Mask:
    """Move `x` and update `free`, in place. True for each problem whose step met no bound."""
    sizes, settled = free.sum(axis=1), np.ones(len(x), bool)
    variables, firsts = np.flatnonzero(free) % free.shape[1], sizes.cumsum() - sizes
    for size in np.unique(sizes[sizes > 0]):
        alike, diagonal = np.flatnonzero(sizes == size), np.arange(size)
        batch = max(1, _GATHERED // (size * columns.shape[1]))
        for first in range(0, len(alike), batch):
            rows = alike[first : first + batch]
            chosen = variables[firsts[rows, None] + diagonal]
            at, part = (rows[:, None], chosen), columns[chosen]
            gram = (part * weights[rows, None]) @ part.transpose(0, 2, 1)
            # Dependent columns then give a long step along their null direction, which a bound cuts short.
            squares = gram[:, diagonal, diagonal]
            gram[:, diagonal, diagonal] = np.where(squares > 0, squares * (1 + _RIDGE), 1e-100)
            move, now = np.linalg.solve(gram, descent[at][..., None])[..., 0], x[at]
            bound = (move > 0).astype(float)
            leaves = (now + move < 0) | (now + move > 1)
            room = np.divide(bound - now, move, out=np.ones(move.shape), where=leaves)
            length = room.min(axis=1, keepdims=True)
            stopped = leaves & (room <= length)
            x[at] = np.where(stopped, bound, np.clip(now + length * move, 0, 1))
            free[at], settled[rows] = ~stopped, ~leaves.any(axis=1)
    return settled
