"""Measures, and the course of Rt that they give (after Theodosiou, 2020)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

RAMP_DAYS = 14.0


@dataclass(frozen=True, slots=True)
class Measure:
    start: float
    """Day of the simulation."""
    duration: float
    """Days."""
    reduction: float
    """The share of transmission that it prevents at full effect."""
    hold: bool = False
    """Its effect stays after it ends."""


def reduction(transmission: float, contacts: float, strictness: float) -> float:
    """(1 - b)^(k a), an empirical formula.

    >>> round(3 * (1 - reduction(0.1, 3, 0.5)), 3)
    0.439
    """
    return float((1 - transmission) ** (contacts * strictness))


def transmission_left(measures: Sequence[Measure], days: NDArray[np.float64]) -> NDArray[np.float64]:
    """Rt / R0 at each time. Each measure ramps in and out over 14 days, and overlapping ones multiply."""
    left = np.ones_like(days)
    for measure in measures:
        effect = np.clip((days - measure.start) / RAMP_DAYS, 0, min(measure.duration / RAMP_DAYS, 1))
        if not measure.hold:
            effect = effect * np.clip(1 - (days - measure.start - measure.duration) / RAMP_DAYS, 0, 1)
        left = left * (1 - measure.reduction * effect)
    return left
