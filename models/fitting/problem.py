"""One region's fit as a surface to descend.

A point holds, on free scales: the model's parameters, the state on day 0, log Rt on that day and its change
to each later knot, and then each quantity's own terms. Those are a count's weekday pattern, and a drift:
a random walk in the logarithm of what is reported per modelled person, which takes up changes in testing
and care. Each drift ends at zero, so that the parameters describe the last day.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from models.fitting.batches import WEEK as WEEK
from models.fitting.batches import silent_days, spread
from models.fitting.beliefs import TAILS, Belief
from models.fitting.compartments import Course, Model, S, Values
from models.fitting.descent import Likelihood, Rows, misfit
from models.seirhcd import Array

HIGHEST_RT = 25.0
BACKGROUND = 0.02
"""Reports a day that no model explains. Without it, one stray case would have no likelihood at all."""
_UNSEEN = 4
"""The last days, whose infections have yet to be reported. Rt is level there: a trend would overshoot."""
_USUAL_GENERATION = 8.0
"""Days. The walk is that of log Rt at this generation time."""
_SWING = 6 * WEEK
"""The period of a typical rise and fall of the walk."""
_MOST_KNOTS = 30
_NUDGE = 1e-6


@dataclass(frozen=True)
class Outbreak:
    """What a fit is given."""

    model: Model
    population: float
    seen: Mapping[str, Array]
    """People by day, with NaN for unknown. The first quantity sets the scale of the first guess."""
    beliefs: Mapping[str, Belief]
    """For the model's parameters, and for Rt on day 0 as `r0`."""
    earlier: float = 0
    """The sum of the first quantity before day 1, which tells how many are no longer susceptible."""
    fixed: Mapping[str, float] = field(default_factory=dict)
    likelihood: Likelihood = "negative_binomial"
    floor: float = 1.0
    """The least standard deviation of the Gaussian likelihood."""
    constant: bool = False
    """Whether Rt is. Otherwise its logarithm is a line between knots, a week apart or more."""


@dataclass(frozen=True, slots=True)
class Noise:
    """How loosely the model follows the data. All starts share it, so that their scores compare."""

    dispersions: Array
    """For each quantity."""
    spreads: Array
    """Of each term's prior."""
    used: NDArray[np.bool_]
    """By quantity and day."""


def _spikes(seen: Array) -> NDArray[np.bool_]:
    """Counts far above all others within a week. A fit would bend to one on the last day, and hide it."""
    around = sliding_window_view(np.pad(seen, ((0, 0), (WEEK, WEEK))), 2 * WEEK + 1, axis=1)
    others = np.delete(around, WEEK, axis=2).max(axis=2)
    return np.asarray((seen > 5 * others + 10) & (others > 0))


class Problem:
    def __init__(self, outbreak: Outbreak) -> None:
        self.outbreak, self.model = outbreak, outbreak.model
        self.quantities = list(outbreak.seen)
        self.counts = [self.model.observed[one] in self.model.flows for one in self.quantities]
        reported, is_count = np.array(list(outbreak.seen.values()), float), np.array(self.counts)[:, None]
        self.silent = np.array([silent_days(row) for row in reported]) & is_count
        # Deaths may be too few to show by themselves that nothing was reported.
        self.silent |= self.silent[0] & (reported == 0) & is_count
        seen = np.array(list(map(spread, reported, self.silent)))
        self._first, self.seen, self.days = seen[0], np.nan_to_num(seen), seen.shape[1]
        self.unknown = np.isnan(seen)
        unneeded = {*outbreak.fixed, *(() if "tests" in outbreak.seen else ("positivity",))}
        self.names = [name for name in self.model.parameters if name not in unneeded]
        self._centres = [outbreak.beliefs[name].centre for name in self.names]
        self._spreads = [outbreak.beliefs[name].spread for name in self.names]

        # The first is log infections a day; the rest say how far each later stage is from keeping pace.
        self.opening = self._add(len(self.model.passing), 1.5)
        self._spreads[self.opening.start : self.opening.start + 2] = 5.0, 0.3
        self._centres[self.opening.start] = math.log(self._level(0) + 0.5) + 2
        self.first_rt = self._add(1, outbreak.beliefs["r0"].spread, outbreak.beliefs["r0"].centre).start
        self.spacing = max(WEEK, math.ceil(self.days / _MOST_KNOTS))
        self.rt_steps = self._ramps(0 if outbreak.constant else self.days - _UNSEEN)
        self.changes = self._add(self.rt_steps.shape[1], 0.12)
        self.dynamic = self.changes.stop

        self._weekday = np.arange(self.days) % WEEK
        self.drift_steps = self._ramps(self.days if len(self.quantities) > 1 else 0)[1:] - 1
        self.drifts, self.weekdays = [], []
        for counted in self.counts:
            self.drifts.append(self._add(self.drift_steps.shape[1], 0.05))
            self.weekdays.append(self._add(WEEK * (counted and self.days >= 2 * WEEK), 0.15))
        self.centres = np.array(self._centres)
        self.heavy = np.zeros(len(self.centres), bool)
        self.heavy[: len(self.names)] = self.heavy[self.first_rt : self.dynamic] = True
        # A holiday's rebound looks like a leap in Rt, so a leap is believed only two weeks later.
        self.heavy[self.changes][-2:] = False
        used = ~self.unknown & ~(_spikes(self.seen) & is_count)
        self.first_noise = Noise(np.where(self.counts, 0.05, 0.005), np.array(self._spreads), used)

    def _add(self, terms: int, width: float, centre: float = 0) -> slice:
        self._centres += [centre] * terms
        self._spreads += [width] * terms
        return slice(len(self._centres) - terms, len(self._centres))

    def _ramps(self, last: int) -> Array:
        """By day from day 0, and by knot up to `last`: a rise from 0 to 1 since the knot before."""
        knots, time = np.arange(last, 0, -self.spacing)[::-1], np.arange(self.days + 1.0)[:, None]
        return np.asarray(np.clip((time - knots) / np.minimum(knots, self.spacing) + 1, 0, 1))

    def _level(self, day: int) -> float:
        """The first quantity's mean over the seven known days nearest to that one."""
        known = np.flatnonzero(~np.isnan(self._first))
        return float(self._first[known[np.argsort(np.abs(known - day), kind="stable")[:WEEK]]].mean())

    def own_terms(self, quantity: int) -> slice:
        return slice(self.drifts[quantity].start, self.weekdays[quantity].stop)

    def starts(self, count: int, rng: np.random.Generator) -> Array:
        """The priors' centres, then random points from twice their spread. Rt follows the data's growth."""
        points = np.tile(self.centres, (count, 1))
        named = len(self.names)
        points[1:, :named] += rng.normal(size=(count - 1, named)) * np.minimum(
            2 * np.array(self._spreads[:named]), 1
        )
        values = self.values(points)
        per_infection = self.model.expected(self.quantities[0], values, self.model.steady(values, count))[0]
        points[:, self.opening.start] = np.log((self._level(0) + 0.2) / per_infection)
        levels = np.log([self._level(day) + 0.5 for day in range(self.days + 1)])
        ahead, behind = (np.clip(np.arange(self.days + 1) + shift, 0, self.days) for shift in (10, -4))
        growth = (levels[ahead] - levels[behind]) / (ahead - behind)
        stretch = self.stretch(points)
        log_rt = np.log(np.clip(1 + growth[:, None] * stretch * _USUAL_GENERATION, 0.3, 6))
        if self.outbreak.constant:  # Any later slowing is then put down to immunity.
            log_rt[:] = log_rt[: 3 * WEEK].mean(axis=0)
        design = np.hstack([np.ones((self.days + 1, 1)), self.rt_steps])
        points[:, self.first_rt : self.dynamic] = np.linalg.lstsq(design, log_rt, rcond=None)[0].T
        points[:, self.changes] /= stretch[:, None]
        points[1:, self.first_rt] += rng.normal(0, 0.1, count - 1)
        return points

    def values(self, points: Array) -> Values:
        beliefs = self.outbreak.beliefs
        free = {name: beliefs[name].natural(points[:, at]) for at, name in enumerate(self.names)}
        return {**self.outbreak.fixed, **free}

    def rt(self, points: Array) -> Array:
        """By day from day 0, and by point."""
        logs = points[:, self.first_rt] + self.stretch(points) * (self.rt_steps @ points[:, self.changes].T)
        return np.asarray(np.exp(np.minimum(logs, math.log(HIGHEST_RT))))

    def stretch(self, points: Array) -> Array:
        """From a change in the walk to one in log Rt, by point.

        The data show changes in growth. Were the walk's prior on log Rt itself, a fit would shorten the
        generation time merely to make those changes smaller, and so report an Rt too near 1.
        """
        return self.model.inertia(self.values(points), len(points), _SWING) / _USUAL_GENERATION

    def course(self, points: Array) -> tuple[Course, Array]:
        """With the reports it implies before drift and weekdays, by quantity, day and point."""
        model, people, values = self.model, self.outbreak.population, self.values(points)
        steady = model.steady(values, len(points))
        opening = points[:, self.opening].T.copy()
        opening[1:] += opening[0]
        state = steady.states[0].copy()
        state[model.passing] *= np.exp(np.minimum(opening, 40)) / people
        past = self.outbreak.earlier / people / model.expected(self.quantities[0], values, steady)[0]
        state[model.compartments.index("R")] = 0.9 * np.tanh(past / 0.9)
        state /= np.maximum(state.sum(axis=0) / 0.99, 1)
        state[S] = 1 - state.sum(axis=0)
        course = model.run(values, state, self.rt(points))
        return course, people * np.array([model.expected(one, values, course) for one in self.quantities])

    def weekday_factors(self, points: Array, quantity: int) -> Array:
        """By weekday and point. They average 1, so that the pattern moves reports and loses none."""
        raised = np.exp(points[:, self.weekdays[quantity]].T.clip(-30, 30))
        return raised / raised.mean(axis=0) if len(raised) else np.ones((WEEK, len(points)))

    def drift(self, points: Array, quantity: int) -> Array:
        return np.asarray(np.exp(np.minimum(self.drift_steps @ points[:, self.drifts[quantity]].T, 30)))

    def adjustments(self, points: Array) -> Array:
        """Drift times weekday pattern, by quantity, day and point."""
        return np.array(
            [
                self.drift(points, at) * self.weekday_factors(points, at)[self._weekday]
                for at in range(len(self.quantities))
            ]
        )

    def means(self, points: Array) -> Array:
        return self.course(points)[1] * self.adjustments(points) + BACKGROUND

    def nudged(self, points: Array) -> Array:
        """Each point, followed by a copy for each term that needs a run of the model to differentiate."""
        nudges = _NUDGE * np.eye(self.dynamic + 1, points.shape[1], -1)
        return np.asarray((points[:, None] + nudges).reshape(-1, points.shape[1]))

    def derivatives(self, outcome: Array) -> tuple[Array, Array]:
        """From an outcome whose last axis is `nudged` points: its value, and its slope along a new axis."""
        split = outcome.reshape(*outcome.shape[:-1], -1, self.dynamic + 1)
        return split[..., 0], (split[..., 1:] - split[..., :1]) / _NUDGE

    def sensitivities(self, points: Array) -> tuple[Array, list[tuple[Rows, Array]]]:
        """The means; and for each quantity its terms, with d log(mean) by point, day and term."""
        plain, slopes = self.derivatives(self.course(self.nudged(points))[1])
        adjustments = self.adjustments(points)
        means = plain * adjustments + BACKGROUND
        slopes *= (adjustments / means)[..., None]
        blocks = []
        for at, days in enumerate(self.weekdays):
            pattern = np.eye(WEEK)[self._weekday] - self.weekday_factors(points, at).T[:, None] / WEEK
            drift = np.broadcast_to(self.drift_steps, (len(points), *self.drift_steps.shape))
            own = np.concatenate([drift, pattern[..., : days.stop - days.start]], axis=2)
            own *= (1 - BACKGROUND / means[at]).T[..., None]
            terms = np.r_[: self.dynamic, self.own_terms(at)]
            blocks.append((terms, np.concatenate([slopes[at].swapaxes(0, 1), own], axis=2)))
        return means, blocks


@dataclass(frozen=True)
class Posterior:
    """Minus the log posterior, up to a constant."""

    problem: Problem
    noise: Noise
    likelihood: Likelihood

    def misfits(self, means: Array, days: slice = slice(None)) -> list[Array]:
        seen, floor = self.problem.seen[:, days, None], self.problem.outbreak.floor
        parts = misfit(self.likelihood, seen, means, self.noise.dispersions[:, None, None], floor)
        return [part * self.noise.used[:, days, None] for part in parts]

    def prior(self, points: Array) -> tuple[Array, Array]:
        """The penalty of each point, and the precision that each term's prior has there."""
        squares, heavy = ((points - self.problem.centres) / self.noise.spreads) ** 2, self.problem.heavy
        penalty = np.where(heavy, (TAILS + 1) * np.log1p(squares / TAILS), squares).sum(axis=1) / 2
        return penalty, np.where(heavy, (TAILS + 1) / (TAILS + squares), 1) / self.noise.spreads**2

    def score(self, points: Array, rows: Rows) -> Array:
        return np.asarray(
            self.misfits(self.problem.means(points))[0].sum(axis=(0, 1)) + self.prior(points)[0]
        )

    def slopes(self, points: Array, rows: Rows) -> tuple[Array, Array, Array]:
        means, blocks = self.problem.sensitivities(points)
        loss, slope, weight = self.misfits(means)
        penalty, precision = self.prior(points)
        gradient = precision * (points - self.problem.centres)
        curvature = precision[:, None] * np.eye(points.shape[1])
        for at, (terms, block) in enumerate(blocks):
            block = block.clip(-1e3, 1e3)
            gradient[:, terms] += (slope[at].T[:, None] @ block)[:, 0]
            curvature[:, terms[:, None], terms] += block.swapaxes(1, 2) @ (block * weight[at].T[..., None])
        return loss.sum(axis=(0, 1)) + penalty, gradient, curvature
