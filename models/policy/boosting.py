"""The default predictor: an effect for each step of each measure, and monotonic gradient boosting."""

import numpy as np

from models.policy.history import STEP_LEVEL, WEEKS, Examples, Floats, History
from models.policy.outlook import GRID, Outlook, outlook_of, shifts_of

_ALIKE = 0.1
"""How far the steps' effects are drawn toward their mean, as measures that come together are hard to part."""
_BEARING = np.array([3, 2, 1.2, 0.7, 0.4, 0.3])
"""How much each week ahead counts. A miss in an early week's growth stays in all that follow."""


def step_effects(examples: Examples) -> Floats:
    """Non-negative least squares of later growth on the change in each step, given the context."""
    from scipy.optimize import nnls

    steps = len(STEP_LEVEL)
    at, week = np.nonzero(examples.weights)
    weights = examples.weights[at, week]
    change = examples.after[at, week] - examples.before.mean(axis=1)[at]
    if not len(at) or np.abs(change).max() < 1e-6:
        return np.zeros(steps)
    both = np.column_stack([change, examples.growth[at, week]])
    context = np.column_stack([examples.context[at], np.ones(len(at))])
    for one in range(WEEKS):
        x, w, y = context[week == one], weights[week == one, None], both[week == one]
        both[week == one] -= x @ np.linalg.solve((x * w).T @ x + np.eye(x.shape[1]), (x * w).T @ y)
    moments = (both * weights[:, None]).T @ both / weights.sum()
    root = np.linalg.cholesky(moments[:-1, :-1] + _ALIKE * (np.eye(steps) - 1 / steps) + 1e-4 * np.eye(steps))
    return np.asarray(nnls(root.T, np.linalg.solve(root, -moments[:-1, -1]))[0])


def boosted(history: History, examples: Examples, effects: Floats, seed: int) -> Outlook:
    from sklearn.ensemble import HistGradientBoostingRegressor

    at, week = np.nonzero(examples.weights)
    shift = (examples.after @ effects)[at, week] - (examples.before.mean(axis=1) @ effects)[at]
    # Squared error, because scikit-learn's absolute error refits the leaves and loses the constraint.
    trees = HistGradientBoostingRegressor(
        max_iter=80,
        learning_rate=0.075,
        max_leaf_nodes=12,
        min_samples_leaf=150,
        max_bins=32,
        max_features=0.5,
        early_stopping=False,
        monotonic_cst=[0] * examples.context.shape[1] + [0, -1],
        random_state=seed,
    )
    # The trees learn what the linear effects leave, so a plan unlike any observed still has an effect.
    trees.fit(
        np.column_stack([examples.context[at], week, shift]),
        examples.growth[at, week] + shift,
        sample_weight=examples.weights[at, week] * _BEARING[week],
    )
    context = history.context(*history.today)
    shifts = np.pad(shifts_of(history, effects), ((0, 0), (0, 1)))  # The last is no change.
    row, week, point = np.indices((len(context), WEEKS, len(GRID) + 1)).reshape(3, -1)
    growth = trees.predict(np.column_stack([context[row], week, shifts[row, point]])) - shifts[row, point]
    growth = growth.reshape(len(context), WEEKS, -1)
    held = (growth[..., -1] + 2 * _forest(examples, effects, context, seed)) / 3
    return outlook_of(history, effects, held, growth[..., :-1] - growth[..., -1:])


def _forest(examples: Examples, effects: Floats, context: Floats, seed: int) -> Floats:
    """A second opinion on growth if the measures stay: what followed the origins that share a leaf."""
    from sklearn.ensemble import ExtraTreesRegressor

    known = examples.weights > 0
    held = known * (examples.growth + (examples.after - examples.before.mean(axis=1)[:, None]) @ effects)
    forest = ExtraTreesRegressor(60, min_samples_leaf=7, max_features=0.6, random_state=seed)
    forest.fit(
        examples.context, held[:, :3].cumsum(axis=1) * [1.5, 0.8, 0.5], sample_weight=examples.weights[:, 0]
    )
    # The forest's own means would count the weeks that the latest origins have not had yet.
    means = []
    for then, now in zip(forest.apply(examples.context).T, forest.apply(context).T, strict=True):
        sums = np.zeros((then.max() + 1, 2, WEEKS))
        np.add.at(sums, then, np.stack([examples.weights * held, examples.weights], axis=1))
        means.append(sums[now, 0] / np.maximum(sums[now, 1], 1e-300))
    return np.asarray(np.mean(means, axis=0))
