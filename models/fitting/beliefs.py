"""A prior, on the scale where its parameter is free to take any value."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from models.seirhcd import Array

Scale = Literal["log", "stay", "logit"]
"""A stay is 1 + exp(z) days, so that a daily step never takes more from a compartment than it holds."""

TAILS = 4.0
"""Degrees of freedom of a Student's t prior: data that contradict it can overrule it."""
_NARROWEST = 0.1


@dataclass(frozen=True, slots=True)
class Belief:
    scale: Scale
    centre: float
    spread: float

    @classmethod
    def around(cls, scale: Scale, value: float, spread: float) -> "Belief":
        return cls(scale, float(freed(scale, value)), spread)

    @classmethod
    def from_draws(cls, scale: Scale, draws: Array) -> "Belief":
        """Never a point: another setting's pooled mean is not this outbreak's value."""
        low, centre, high = np.quantile(freed(scale, draws), [0.1587, 0.5, 0.8413])
        return cls(scale, float(centre), max(float(high - low) / 2, _NARROWEST))

    def natural(self, free: ArrayLike) -> Array:
        raised = np.exp(np.clip(free, -14, 14 if self.scale == "logit" else 6))
        if self.scale == "logit":
            return np.asarray(raised / (1 + raised))
        return np.asarray(raised + (self.scale == "stay"))


def freed(scale: Scale, value: ArrayLike) -> Array:
    given = np.asarray(value, float)
    if scale == "logit":
        share = np.clip(given, 1e-5, 1 - 1e-5)
        return np.asarray(np.log(share / (1 - share)))
    return np.asarray(np.log(np.maximum(given - (scale == "stay"), 0.05)))
