"""Carry a fit past its last day, with the uncertainty of its parameters, of the future and of reporting."""

import math
from dataclasses import dataclass

import numpy as np

from models.fitting.compartments import Course, S, Values
from models.fitting.problem import BACKGROUND, HIGHEST_RT, WEEK
from models.fitting.search import Fit
from models.seirhcd import Array

_RT_WANDER = (0.1, 0.25)
"""The least and the most that log Rt is taken to move in a week."""
_LEAST_DRIFT = 0.04
_MEMORY = 60
"""Days after which a random walk levels off, so that a long forecast stays within reason."""
_IMPLAUSIBLE = 25
"""A loss of log-likelihood over the last two weeks."""


@dataclass(frozen=True, slots=True)
class Present:
    """Draws of the last day, as columns."""

    points: Array
    values: Values
    state: Array
    rt: Array


@dataclass(frozen=True, slots=True)
class Projection:
    """People by quantity, day and draw."""

    expected: Array
    reported: Array
    """With the noise of reporting."""

    def bounds(self) -> Array:
        """The median, and the 95% interval of what will be reported, each by quantity and day."""
        value = np.median(self.expected, axis=2)
        lower, upper = np.quantile(self.reported, [0.025, 0.975], axis=2)
        return np.array([value, np.minimum(lower, value), np.maximum(upper, value)])


def draw_present(found: Fit, draws: int, rng: np.random.Generator) -> Present:
    """The last state is linearised in the terms, in place of a new run for each draw.

    The posterior is a curved ridge. A normal draw lies slightly off it, and months of exponential growth
    would make that a state far from the data.
    """
    problem, best = found.problem, found.best
    scales, axes = np.linalg.eigh(found.curvature)
    normal = rng.normal(size=(len(scales), (draws + 1) // 2))
    shifts = (axes / np.sqrt(np.maximum(scales, 1e-2))) @ np.hstack([normal, -normal])[:, :draws]

    # Where counts are near zero the approximation has a tail that the data rule out.
    means, blocks = problem.sensitivities(best)
    recent = slice(-2 * WEEK, None)
    moved = np.array([block[0, recent] @ shifts[terms] for terms, block in blocks])
    losses = found.posterior.misfits(means[:, recent] * np.exp(moved.clip(-30, 30)), recent)[0].sum(
        axis=(0, 1)
    )
    least = found.posterior.misfits(means[:, recent], recent)[0].sum()
    limit = max(least + _IMPLAUSIBLE + 3 * len(blocks), np.quantile(losses, 0.2))
    shifts = shifts[:, np.resize(np.flatnonzero(losses <= limit), draws)]

    last = problem.course(problem.nudged(best))[0].states[-1]
    logs, slopes = problem.derivatives(np.log(last + 1e-30))
    state = np.exp(np.minimum(logs + slopes[:, 0] @ shifts[: problem.dynamic], 0))
    points, passing = best + shifts.T, problem.model.passing
    susceptible = state[S].copy()
    state[passing] /= np.maximum(state[passing].sum(axis=0), 1)
    state[-1] = np.minimum(state[-1], 1 - state[passing].sum(axis=0)).clip(0)
    room = (1 - state[passing].sum(axis=0) - state[-1]).clip(0)
    state[S] = np.minimum(susceptible, room)
    state[problem.model.compartments.index("R")] = room - state[S]
    # The data determine Rt times S, so what S loses to its ceiling Rt gains.
    unbounded = np.exp(np.minimum(logs[S] + slopes[S, 0] @ shifts[: problem.dynamic], 5))
    rt = problem.rt(points)[-1] * unbounded / np.maximum(state[S], 1e-9)
    return Present(points, problem.values(points), state, np.minimum(rt, HIGHEST_RT))


def advance(found: Fit, present: Present, rt: Array, rng: np.random.Generator) -> Course:
    """With whole people, if the model has them."""
    model = found.problem.model
    if model.daily:
        return model.run_people(present.values, present.state, rt, found.problem.outbreak.population, rng)
    return model.run(present.values, present.state, rt)


def project(found: Fit, days: int, draws: int = 1000, seed: int = 0) -> Projection:
    """Rt and the drifts wander on as they have so far."""
    problem, noise, rng = found.problem, found.posterior.noise, np.random.default_rng(seed)
    present, people = draw_present(found, draws, rng), problem.outbreak.population

    def weekly(terms: slice) -> float:
        steps = present.points[:, terms]
        return math.sqrt(np.mean(steps**2) * WEEK / problem.spacing) if steps.size else 0.0

    def wander(step: float) -> Array:
        walk = np.zeros((days + 1, draws))
        # Some weeks are calm and some are not, so each draw has a pace of its own.
        moves = rng.normal(size=(days, draws)) * step / np.sqrt(WEEK * rng.gamma(4, 1 / 3, draws))
        for day in range(days):
            walk[day + 1] = walk[day] * (1 - 1 / _MEMORY) + moves[day]
        return np.exp(walk)

    rt = np.minimum(present.rt * wander(float(np.clip(weekly(problem.changes), *_RT_WANDER))), HIGHEST_RT)
    course = advance(found, present, rt, rng)
    residuals = problem.seen - problem.means(found.best)[..., 0]
    expected, reported = np.empty((2, len(problem.quantities), days, draws))
    for at, quantity in enumerate(problem.quantities):
        mean = people * problem.model.expected(quantity, present.values, course)
        mean = mean * wander(max(weekly(problem.drifts[at]), _LEAST_DRIFT))[1:]
        pattern = present.points[:, problem.weekdays[at]].T
        if len(pattern):
            mean *= np.exp(pattern - pattern.mean(axis=0))[(problem.days + np.arange(days)) % WEEK]
        if not problem.counts[at] and noise.used[at, -1]:
            mean += _lingering(residuals[at] * noise.used[at], days)[:, None]
        expected[at] = mean = mean.clip(0, people)
        size = 1 / noise.dispersions[at]
        blurred = (mean + BACKGROUND) * rng.gamma(size, 1 / size, mean.shape)
        reported[at] = np.minimum(rng.poisson(blurred), people)
    if problem.model.daily:  # The median of a few whole people would jump between 0 and 1.
        twin = problem.model.run(present.values, present.state, rt)
        for at, quantity in enumerate(problem.quantities):
            few = np.median(expected[at], axis=1) < 5
            expected[at, few] = people * problem.model.expected(quantity, present.values, twin)[few]
    return Projection(expected, reported)


def _lingering(residuals: Array, days: int) -> Array:
    """Patients whom the fit misses today are mostly still there tomorrow: a first-order autoregression."""
    recent = residuals[-4 * WEEK :]
    kept = np.clip(recent[1:] @ recent[:-1] / (recent @ recent + 1e-9), 0, 0.95)
    return np.asarray(recent[-1] * kept ** np.arange(1, days + 1))
