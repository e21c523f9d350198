"""The simulator's eight inputs, and the distribution that each is drawn from."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from extractor.estimate import Distribution
from extractor.pooling.families import scipy_form

Array = NDArray[np.float64]
Source = Literal["scenario", "confirmed", "unreviewed", "default"]


@dataclass(frozen=True, slots=True)
class Input:
    name: str
    label: str
    unit: str
    parameter: str
    """The parameter in the catalogue that informs it."""
    default: float
    """Of that parameter, so for `m` the share that is severe."""
    slider: tuple[float, float]
    plot: Literal["violin", "bars", "people"]


INPUTS = {
    one.name: one
    for one in (
        Input("r0", "Basic reproduction number", "none", "r0", 3, (0, 8), "violin"),
        Input("t_inc", "Time exposed", "days", "incubation_period", 5.2, (0.5, 15), "violin"),
        Input("t_inf", "Time infectious", "days", "infectious_period", 2.9, (0.5, 15), "violin"),
        Input("t_hosp", "Stay on a ward", "days", "hospital_stay", 4, (0.5, 40), "bars"),
        Input("t_crit", "Stay in intensive care", "days", "icu_stay", 14, (0.5, 40), "bars"),
        Input("m", "Infections that stay mild", "fraction", "severe_proportion", 0.2, (0, 1), "people"),
        Input("c", "Patients who turn critical", "fraction", "icu_proportion", 0.1, (0, 1), "people"),
        Input("f", "Critical patients who die", "fraction", "icu_fatality", 0.3, (0, 1), "people"),
    )
}


@dataclass(frozen=True, slots=True)
class Citation:
    """A study in a pool, and the way to its sentence."""

    paper: str
    position: int | None
    name: str
    value: float


@dataclass(frozen=True, slots=True)
class Factor:
    """One independent uncertainty. An input has one, except that `m` may have two."""

    parameter: str
    label: str
    source: Source
    value: float | Distribution
    bounds: tuple[float, float]
    """The distribution is truncated to these."""
    basis: str
    """Where its spread comes from, in words."""
    studies: int = 0
    unreviewed: int = 0
    denominator: str | None = None
    citations: tuple[Citation, ...] = ()

    @property
    def varies(self) -> bool:
        return isinstance(self.value, Distribution)

    @np.errstate(over="ignore")  # A far tail may overflow on its way to a probability of 1.
    def mass_within_bounds(self) -> float:
        family, arguments = self._scipy()
        return float(np.diff(family.cdf(self.bounds, **arguments))[0])

    @np.errstate(over="ignore")
    def quantiles(self, levels: Array) -> Array:
        if not isinstance(self.value, Distribution):
            return np.full(len(levels), float(self.value))
        family, arguments = self._scipy()
        low, high = family.cdf(self.bounds, **arguments)
        return np.asarray(np.clip(family.ppf(low + (high - low) * levels, **arguments), *self.bounds), float)

    def _scipy(self) -> tuple[Any, dict[str, float]]:
        from scipy import stats

        assert isinstance(self.value, Distribution)
        p = self.value.parameters
        if self.value.family == "uniform":
            return stats.uniform, {"loc": p["low"], "scale": p["high"] - p["low"]}
        if self.value.family == "beta":
            return stats.beta, {"a": p["alpha"], "b": p["beta"]}
        name, arguments = scipy_form(self.value)
        return getattr(stats, name), arguments


@dataclass(frozen=True, slots=True)
class Prior:
    """What is known of an input before any run."""

    name: str
    factors: tuple[Factor, ...]
    notes: tuple[str, ...] = ()

    @property
    def source(self) -> Source:
        """The least trusted of its factors'."""
        order = ("default", "unreviewed", "confirmed", "scenario")
        return min((one.source for one in self.factors), key=order.index)

    @property
    def varies(self) -> bool:
        return any(one.varies for one in self.factors)

    @property
    def median(self) -> float:
        """The input with each factor at its median."""
        return float(self.at({one.parameter: np.array([0.5]) for one in self.factors})[0])

    def at(self, levels: Mapping[str, Array]) -> Array:
        """The input where each factor, by its parameter, is at those quantile levels."""
        values = [one.quantiles(levels[one.parameter]) for one in self.factors]
        if self.name != "m" or self.source == "scenario":
            return values[0]
        severe, *asymptomatic = values
        return 1 - severe * math.prod(1 - share for share in asymptomatic)

    def draw(self, draws: int, seed: int = 0) -> Array:
        """Each factor has its own column of levels, so no other input or number of draws changes a draw."""
        if not self.varies:
            return np.full(draws, self.median)
        columns = _levels(seed, math.ceil(math.log2(draws)))[:draws].T
        levels = [columns[list(INPUTS).index(self.name)], columns[-1]]
        if self.name == "m" and self.source != "scenario":
            levels[0] = 1 - levels[0]  # A high level is then a high m, as with a scenario's own distribution.
        return self.at({one.parameter: level for one, level in zip(self.factors, levels, strict=False)})


@lru_cache(maxsize=8)
def _levels(seed: int, power: int) -> Array:
    """A scrambled Sobol sequence. Its points lie more evenly than random ones, and so do its first few."""
    from scipy.stats import qmc

    return np.asarray(qmc.Sobol(len(INPUTS) + 1, seed=seed).random_base2(power), float)
