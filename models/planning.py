"""Search the start, length and strength of one measure for the least burden that keeps within capacity."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from models.interventions import Measure


@dataclass(frozen=True, slots=True)
class Trial:
    measure: Measure
    within: float
    """The share of draws that stay within capacity."""
    deaths: float
    """The median."""

    @property
    def burden(self) -> float:
        return self.measure.duration * self.measure.reduction


Judge = Callable[[Sequence[Measure]], list[Trial]]


@dataclass(frozen=True, slots=True)
class Limits:
    earliest: int
    latest: int
    """A start after this is too late."""
    days: int
    strongest: float

    def measure(self, start: float, end: float, reduction: float) -> Measure:
        """The nearest that is allowed, in whole days and percent."""
        first = round(min(max(start, self.earliest), self.days - 1))
        cut = min(max(round(reduction, 2), 0.01), self.strongest)
        return Measure(first, round(min(max(end, first + 1), self.days)) - first, cut)


MOST_SCREENED = 6 * 5 * 7 + 3 * 27
MOST_CONFIRMED = 9
_TOWARDS_STRONGEST = ((0, 0.015, 0.03), (0.06, 0.12, 0.25), (0.5, 0.75, 1))


def mildest(screen: Judge, confirm: Judge, limits: Limits, share: float) -> tuple[Trial, list[Trial]]:
    """The mildest measure that `confirm` passes, or failing that the safest; and all that were screened.

    `screen` is cheap and takes few draws. The peak is not monotone in any of the three, because an early,
    short measure only postpones it, so a grid comes first and then closes in.
    """
    strongest = limits.measure(limits.earliest, limits.days, limits.strongest)
    starts = np.linspace(limits.earliest, max(limits.latest, limits.earliest), 6)
    grid = product(starts, (0.15, 0.3, 0.5, 0.75, 1), np.linspace(1 / 7, 1, 7) * limits.strongest)
    trials = screen(
        list(dict.fromkeys(limits.measure(s, s + x * (limits.days - s), cut) for s, x, cut in grid))
    )

    def merit(trial: Trial) -> tuple[float, float]:
        return -min(trial.within, share), trial.burden

    steps = np.array(
        [max(starts[1] - starts[0], 4), (limits.days - limits.earliest) / 5, limits.strongest / 7]
    )
    for shrink in (2, 4, 8):
        centre = _corner(min(trials, key=merit).measure)
        near = (
            limits.measure(*(centre + steps / shrink * way).tolist()) for way in product((-1, 0, 1), repeat=3)
        )
        tried = {trial.measure for trial in trials}
        trials += screen([one for one in dict.fromkeys(near) if one not in tried])

    # The best of many on few draws is flattered by chance, so it is strengthened until all draws agree.
    centre, confirmed = _corner(min(trials, key=merit).measure), []
    for shares in _TOWARDS_STRONGEST:
        path = (limits.measure(*(centre + x * (_corner(strongest) - centre)).tolist()) for x in shares)
        confirmed += confirm(list(dict.fromkeys(path)))
        if any(trial.within >= share for trial in confirmed):
            break
    return min(confirmed, key=merit), trials


def _corner(measure: Measure) -> np.ndarray[tuple[int], np.dtype[np.float64]]:
    return np.array([measure.start, measure.start + measure.duration, measure.reduction])


def front(trials: Sequence[Trial]) -> list[Trial]:
    """By rising burden, each that has at least 1% fewer deaths than the last."""
    kept: list[Trial] = []
    for trial in sorted(trials, key=lambda one: (one.burden, one.deaths)):
        if not kept or trial.deaths < 0.99 * kept[-1].deaths:
            kept.append(trial)
    return kept
