"""Carry a fit past its last day, with the uncertainty of its parameters, of the future and of reporting."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from models.fitting.batches import Mask, gathered, silences_ahead
from models.fitting.compartments import Course, E, I, S, Values
from models.fitting.problem import BACKGROUND, HIGHEST_RT, WEEK
from models.fitting.search import Fit
from models.seirhcd import Array

_RT_WANDER = (0.1, 0.25)
"""The least and the most that log Rt is taken to move in a week."""
_RT_SPREAD = 0.25
"""How far log Rt, after immunity, strays from 0 in the long run."""
_LEAST_DRIFT = 0.04
_MEMORY = 60
"""Days after which a random walk levels off, so that a long forecast stays within reason."""
_IMPLAUSIBLE = 25.0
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
    """Logarithms of the last state and of the parameters are linearised, in place of a run for each draw.

    The posterior is a curved ridge. A normal draw lies slightly off it, and months of exponential growth
    would make that a state far from the data. In logarithms, each flow stays what the data say it is.
    """
    problem, best = found.problem, found.best
    scales, axes = np.linalg.eigh(found.curvature)
    normal = rng.normal(size=(len(scales), draws))
    shifts = (axes / np.sqrt(np.maximum(scales, 1e-2))) @ np.hstack([normal, -normal])
    values, possible = _linear_values(found, shifts)
    faults = _recent_losses(found, shifts) + _IMPLAUSIBLE * ~possible
    kept = rng.choice(np.flatnonzero(faults < max(_IMPLAUSIBLE, np.quantile(faults, 0.05) + 1e-9)), draws)
    shifts, values = shifts[:, kept], {name: value[kept] for name, value in values.items()}

    last = problem.course(problem.nudged(best))[0].states[-1]
    logs, slopes = problem.derivatives(np.log(last + 1e-30))
    unbounded = np.exp(np.minimum(logs + slopes[:, 0] @ shifts[: problem.dynamic], 5))
    state, points, passing = np.minimum(unbounded, 1), best + shifts.T, problem.model.passing
    state[passing] /= np.maximum(state[passing].sum(axis=0), 1)
    # A fraction of one infected person is a chance of one, and otherwise the end of the outbreak.
    infected = state[[E, I]].sum(axis=0) * problem.outbreak.population
    state[[E, I]] *= (rng.random(draws) < infected) / infected.clip(1e-12, 1)
    state[-1] = np.minimum(state[-1], 1 - state[passing].sum(axis=0)).clip(0)
    room = (1 - state[passing].sum(axis=0) - state[-1]).clip(0)
    state[S] = np.minimum(state[S], room)
    state[problem.model.compartments.index("R")] = room - state[S]
    # The data determine Rt times S, so what S loses to its ceiling Rt gains.
    rt = problem.rt(points)[-1] * unbounded[S] / np.maximum(state[S], 1e-9)
    return Present(points, {**problem.outbreak.fixed, **values}, state, np.minimum(rt, HIGHEST_RT))


def _linear_values(found: Fit, shifts: Array) -> tuple[dict[str, Array], NDArray[np.bool_]]:
    """With whether each draw has all its shares below 1 and its stays above a day."""
    problem, values, possible = found.problem, {}, np.ones(shifts.shape[1], bool)
    nudged = problem.values(problem.nudged(found.best))
    for at, name in enumerate(problem.names):
        # It is the severe share, 1 - m, that multiplies a flow.
        log, slopes = problem.derivatives(np.log(1 - nudged[name] if name == "m" else nudged[name]))
        drawn = np.exp(np.minimum(log + slopes[0, at] * shifts[at], 6))
        bounded = (
            np.maximum(drawn, 1) if problem.outbreak.beliefs[name].scale == "stay" else np.minimum(drawn, 1)
        )
        possible &= bounded == drawn
        values[name] = 1 - bounded if name == "m" else bounded
    return values, possible


def _recent_losses(found: Fit, shifts: Array) -> Array:
    """Where counts are near zero, the normal approximation has a tail that the data rule out."""
    means, blocks = found.problem.sensitivities(found.best)
    recent = slice(-2 * WEEK, None)
    explained = np.maximum(means[:, recent] - BACKGROUND, 1e-12)
    moved = (
        np.array([block[0, recent] @ shifts[terms] for terms, block in blocks]) * means[:, recent] / explained
    )
    drawn = explained * np.exp(moved.clip(-50, 50)) + BACKGROUND
    losses = [found.posterior.misfits(one, recent)[0].sum(axis=(0, 1)) for one in (drawn, means[:, recent])]
    return np.asarray(losses[0] - losses[1])


def advance(found: Fit, present: Present, rt: Array, rng: np.random.Generator) -> Course:
    """With whole people, if the model has them."""
    model = found.problem.model
    if model.daily:
        return model.run_people(present.values, present.state, rt, found.problem.outbreak.population, rng)
    return model.run(present.values, present.state, rt)


def project(found: Fit, days: int, draws: int = 1000, seed: int = 0) -> Projection:
    """Rt and the drifts wander on as they have so far."""
    problem, noise, rng = found.problem, found.posterior.noise, np.random.default_rng(seed)
    model, people, present = problem.model, problem.outbreak.population, draw_present(found, draws, rng)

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

    pace = weekly(problem.changes)
    wandered = wander(float(np.clip(pace, *_RT_WANDER))) ** problem.stretch(found.best)
    rt = np.minimum(_eased(present, pace, days) * wandered, HIGHEST_RT)
    course = advance(found, present, rt, rng)
    # The median of a few whole people would jump about, so the expected values are the twin's.
    twin = model.run(present.values, present.state, rt) if model.daily else course
    fitted = problem.means(found.best)[..., 0]
    expected, reported = np.empty((2, len(problem.quantities), days, draws))
    for at, quantity in enumerate(problem.quantities):
        means = people * np.array([model.expected(quantity, present.values, one) for one in (twin, course)])
        means *= wander(max(weekly(problem.drifts[at]), _LEAST_DRIFT))[1:]
        means *= problem.weekday_factors(present.points, at)[(problem.days + np.arange(days)) % WEEK]
        if not problem.counts[at] and noise.used[at, -1]:
            means += _lingering((problem.seen[at] - fitted[at]) * noise.used[at], days)[:, None]
        if problem.silent[at].any():
            means = _in_batches(means, problem.silent[at], fitted[at], problem.unknown[at], rng)
        expected[at], mean = means.clip(0, people)
        size = 1 / noise.dispersions[at]
        blurred = (mean + BACKGROUND) * rng.gamma(size, 1 / size, mean.shape)
        reported[at] = np.minimum(rng.poisson(blurred), people)
    return Projection(expected, reported)


def _eased(present: Present, pace: float, days: int) -> Array:
    """Rt by day and draw. Growth fades as fast as Rt has been changing, so a steady epidemic goes on.

    A walk with weekly steps of `pace` keeps a spread s only if it is pulled back at pace² / 2s² a week.
    Without that pull, one cluster after a lull would infect a whole country in two weeks.
    """
    faded = -np.expm1(-((pace / _RT_SPREAD) ** 2) / 2 * np.arange(days + 1) / WEEK)
    return np.asarray(present.rt / np.maximum(present.rt * present.state[S], 1) ** faded[:, None])


def _in_batches(means: Array, silent: Mask, fitted: Array, unknown: Mask, rng: np.random.Generator) -> Array:
    """The expected values follow habits only, so they stay a day's count where reports come at random."""
    expected, drawn = means
    habits, chances = silences_ahead(silent, len(drawn))
    waiting = float(fitted[silent & np.logical_and.accumulate(unknown[::-1])[::-1]].sum())
    return np.array(
        [
            gathered(expected, habits, waiting * habits.any()),
            gathered(drawn, rng.random(drawn.shape) < chances[:, None], waiting),
        ]
    )


def _lingering(residuals: Array, days: int) -> Array:
    """Patients whom the fit misses today are mostly still there tomorrow: a first-order autoregression."""
    recent = residuals[-4 * WEEK :]
    kept = np.clip(recent[1:] @ recent[:-1] / (recent @ recent + 1e-9), 0, 0.95)
    return np.asarray(recent[-1] * kept ** np.arange(1, days + 1))
