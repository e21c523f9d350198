"""Infer the infection and curing probabilities of a network from its regions' daily cases."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from models.nipa.lasso import Floats, solve

FOLDS = 3
FEWEST_DAYS = FOLDS + 1
_FEWEST_SUSCEPTIBLE = 1e-3
_UNKNOWNS_AT_ONCE = 150_000


@dataclass(frozen=True, slots=True)
class Form:
    """How the algorithm is applied. The defaults are the published form."""

    smoothing: int = 1
    """Days in the trailing mean that is fitted."""
    window: int | None = None
    """How many of the last days are fitted."""
    half_life: float = np.inf
    """Days over which the weight of a day halves."""
    curing: tuple[float, float] = (0.01, 1.0)
    """The lowest and highest candidate for δ."""
    least_penalty: float = 1e-6
    """The lowest candidate for ρ, as a share of the highest."""
    trust: tuple[float, float] = (1.0, 1.0)
    """The network's share in a blend with persistence, where it predicts a fall and where a rise."""
    fading: float = 1.0
    """What that share is multiplied by each day."""
    weekdays: bool = False
    """Whether each weekday keeps its recent share of a week's cases."""
    capped: bool = False
    """Whether a region's cases stop once they add up to its population."""
    candidates: int = 20


PLAIN = Form()
BLENDED = Form(
    smoothing=7,
    window=28,
    half_life=7,
    curing=(0.05, 0.3),
    least_penalty=1e-3,
    trust=(1, 0.5),
    fading=0.95,
    weekdays=True,
    capped=True,
)


@dataclass(frozen=True, eq=False)
class Network:
    infection: Floats
    """β[i, j]: to region i from region j, per day."""
    curing: Floats
    """δ, per day."""
    penalty: Floats
    """ρ."""
    infected: Floats
    """With `removed`, each region's fractions on the last day."""
    removed: Floats


def trailing_mean(values: Floats, days: int) -> Floats:
    """Over fewer days at the start."""
    padded = np.pad(values, ((0, 0), (days - 1, 0)))
    sums = np.lib.stride_tricks.sliding_window_view(padded, days, axis=1).sum(axis=2)
    return np.asarray(sums / np.minimum(np.arange(1, values.shape[1] + 1), days))


class Regressions:
    """Every region's regression of tomorrow on today, for any δ and ρ. `fractions` is regions by days."""

    def __init__(self, fractions: Floats, form: Form) -> None:
        self.form = form
        self.infected = trailing_mean(fractions, form.smoothing)
        self.earlier = self.infected.cumsum(axis=1) - self.infected
        steps = fractions.shape[1] - 1
        first = max(0, min(form.smoothing - 1, steps - FOLDS), steps - (form.window or steps))
        self.days = np.arange(first, steps)
        self.design = np.ascontiguousarray(self.infected[:, self.days].T)
        self.recency = 0.5 ** ((steps - 1 - self.days) / form.half_life)
        self.curings = np.linspace(*form.curing, form.candidates)
        self.shares = np.geomspace(form.least_penalty, 1, form.candidates)

    def terms(self, regions: np.ndarray, curing: Floats | float) -> tuple[Floats, Floats, Floats]:
        """Weights, targets and the highest ρ. As ‖V - Fβ‖² is Σ S² (V/S - Iβ)², regions share a design."""
        infected, delta = self.infected[regions], np.reshape(curing, (-1, 1))
        today = infected[:, self.days]
        removed = delta * self.earlier[regions][:, self.days]
        susceptible = np.maximum(1 - today - removed, _FEWEST_SUSCEPTIBLE)
        weights = self.recency * susceptible**2
        targets = (infected[:, self.days + 1] - (1 - delta) * today) / susceptible
        return weights, targets, 2 * np.abs((weights * targets) @ self.design).max(axis=1)

    def penalties(self, regions: np.ndarray, rho: Floats) -> Floats:
        """The self term goes free."""
        return np.asarray(rho[:, None] * (regions[:, None] != np.arange(len(self.infected))))

    def folds(self, seed: int) -> Iterator[np.ndarray]:
        """For each fold, which days are held out."""
        fold_of = np.random.default_rng(seed).permutation(len(self.days)) % FOLDS
        return (fold_of == fold for fold in range(FOLDS))

    def held_out_errors(self, regions: np.ndarray, held: np.ndarray) -> Floats:
        """Regions by δ by ρ. Each δ starts from the solutions for the one before, which are close."""
        count, errors, beta = len(self.shares), [], None
        each = regions.repeat(count)
        for curing in self.curings:
            weights, targets, highest = (one.repeat(count, axis=0) for one in self.terms(regions, curing))
            penalties = self.penalties(each, highest * np.tile(self.shares, len(regions)))
            beta = solve(self.design[~held], weights[:, ~held], targets[:, ~held], penalties, beta)
            misses = targets[:, held] - beta @ self.design[held].T
            errors.append((weights[:, held] * misses**2).sum(axis=1).reshape(-1, count))
        return np.stack(errors, axis=1)


def infer(
    fractions: Floats, form: Form = PLAIN, seed: int = 0, report: Callable[[int, int], None] | None = None
) -> Network:
    """Choose each region's δ and ρ by shuffled cross-validation, then fit its row of β on all the days."""
    problems, size = Regressions(fractions, form), len(fractions)
    regions, errors = np.arange(size), np.zeros((size, form.candidates, form.candidates))
    for part in np.array_split(regions, min(size, 1 + size * size * form.candidates // _UNKNOWNS_AT_ONCE)):
        if report:
            report(int(part[0]), size)
        errors[part] = sum(problems.held_out_errors(part, held) for held in problems.folds(seed))
    # Among candidates that tie up to rounding, the highest ρ gives the fewest links.
    ranked = errors[:, :, ::-1].reshape(size, -1)
    best = (ranked <= ranked.min(axis=1, keepdims=True) * (1 + 1e-9)).argmax(axis=1)
    curing = problems.curings[best // form.candidates]
    weights, targets, highest = problems.terms(regions, curing)
    penalty = highest * problems.shares[::-1][best % form.candidates]
    infection = solve(problems.design, weights, targets, problems.penalties(regions, penalty))
    return Network(infection, curing, penalty, problems.infected[:, -1], curing * problems.earlier[:, -1])
