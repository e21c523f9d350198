"""Plans for one region that trade cases against stringency, which is Σ level × cost."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.policy.fronts import front, front_of_sums, knees, spread
from models.policy.history import STEP_LEVEL, STEP_MEASURE, TOPS, Floats, Ints
from models.policy.outlook import Outlook

SHORTEST_BLOCK = 14
MOST_PLANS = 10

_BLOCKS = 3
_CANDIDATES = 19
_SAMPLE = 1500
_CHANGE_PENALTY = 0.0001
"""A change of one measure must gain this share of the area under the front."""

Allowed = Sequence[Sequence[int]]
"""For each measure, the levels that a plan may give it."""


@dataclass(frozen=True, eq=False)
class Held:
    """What each combination leads to if it is kept."""

    r: Floats
    day_20: Floats
    day_60: Floats


@dataclass(frozen=True, eq=False)
class Prescription:
    importance: Floats
    combinations: Ints
    """The front of all allowed combinations, cheapest first."""
    knees: Ints
    candidates: Ints
    """With `knees`, rows of `combinations`."""
    schedules: int
    """How many were tried."""
    front: Floats
    """Stringency and cases of the schedules that none dominates."""
    plans: Ints
    """Plans by days by measures, mildest first."""


def held(outlook: Outlook, row: int, combinations: Ints) -> Held:
    restraint = outlook.restraint(row, combinations)
    trend = outlook.trend(row, restraint[:, None].repeat(60, axis=1))
    return Held(outlook.long_run_r(row, restraint), trend[:, 19], trend[:, 59])


def importance(outlook: Outlook, row: int, seed: int = 0) -> Floats:
    """Each measure's share of what boosted trees explain of the cases on day 60, over random levels."""
    from sklearn.ensemble import GradientBoostingRegressor

    sample = np.random.default_rng(seed).integers(0, np.array(TOPS) + 1, (_SAMPLE, len(TOPS)))
    cases = np.log(held(outlook, row, sample).day_60 + 1e-9)
    if np.ptp(cases) < 1e-9:
        return np.zeros(len(TOPS))
    trees = GradientBoostingRegressor(n_estimators=50, learning_rate=0.3, random_state=seed)
    return np.asarray(trees.fit(sample, cases).feature_importances_)


def best_combinations(outlook: Outlook, row: int, costs: Floats, allowed: Allowed) -> Ints:
    """Cases fall with restraint, and restraint adds up, so its front holds the front of cases."""
    steps = np.zeros((len(TOPS), max(TOPS) + 1))
    steps[STEP_MEASURE, STEP_LEVEL + 1] = outlook.shares(row)
    found = front_of_sums(allowed, costs, -steps.cumsum(axis=1))
    return found[front(found @ costs, held(outlook, row, found).day_60)]


def block_lengths(days: int, shortest: int) -> Ints:
    count = min(max(days // shortest, 1), _BLOCKS)
    return np.asarray((days + np.arange(count)) // count)


def changes(plans: Ints) -> Ints:
    """How often a measure changes its level within each plan."""
    return np.asarray(np.count_nonzero(np.diff(plans, axis=-2), axis=(-2, -1)))


def prescribe(
    outlook: Outlook,
    row: int,
    days: int,
    costs: Floats,
    allowed: Allowed,
    shortest: int = SHORTEST_BLOCK,
    most: int = MOST_PLANS,
) -> Prescription:
    weights = importance(outlook, row)
    combinations = best_combinations(outlook, row, costs, allowed)
    cost, cases = combinations @ costs, held(outlook, row, combinations).day_60
    bends = knees(cost, cases)
    weighted = {tuple(one) for one in best_combinations(outlook, row, costs * weights, allowed)}
    # The ends, the knees on both fronts, and then whatever covers the rest of the front best.
    preferred = [0, len(cost) - 1, *(at for at in bends if tuple(combinations[at]) in weighted)]
    preferred = [*preferred[: _CANDIDATES - MOST_PLANS], *spread(cost, cases, MOST_PLANS), *bends]
    preferred += spread(cost, cases, _CANDIDATES).tolist()
    candidates = np.sort(list(dict.fromkeys(preferred))[:_CANDIDATES])

    lengths = block_lengths(days, shortest)
    chains = candidates[np.indices((len(candidates),) * len(lengths)).reshape(len(lengths), -1).T]
    steady = np.arange(len(combinations))[:, None].repeat(len(lengths), axis=1)
    schedules = np.unique(np.vstack([steady, chains]), axis=0)
    moves = changes(combinations[schedules])
    schedules, moves = schedules[order := np.argsort(moves, kind="stable")], moves[order]
    restraint = outlook.restraint(row, combinations)[schedules].repeat(lengths, axis=1)
    stringency, total = cost[schedules] @ lengths / days, outlook.trend(row, restraint).sum(axis=1)
    best = front(stringency, total)
    offered = best[spread(stringency[best], total[best], most, _CHANGE_PENALTY * moves[best].astype(float))]
    return Prescription(
        weights,
        combinations,
        bends,
        candidates,
        len(schedules),
        np.column_stack([stringency[best], total[best]]),
        combinations[schedules[offered]].repeat(lengths, axis=1),
    )
