"""Measures, and the course of Rt that they give (after Theodosiou, 2020)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

RAMP_DAYS = 14.0
STRICT = 0.5
"""Measures are strict while together they prevent at least this share of transmission."""


@dataclass(frozen=True, slots=True)
class Measure:
    start: float
    """Day of the simulation."""
    duration: float
    """Days. A measure that is held has no end: `math.inf`."""
    reduction: float
    """The share of transmission that it prevents at full effect."""


@dataclass(frozen=True, slots=True)
class Preset:
    label: str
    transmission: float
    contacts: float
    strictness: float


PRESETS = {
    "none": Preset("no measures", 0.9, 13, 0.9),
    "light": Preset("home working, indoor masks, light advice", 0.2, 8, 0.7),
    "firm": Preset("home working, bars closed, masks, firm advice", 0.15, 5, 0.6),
    "lockdown": Preset("lockdown, masks everywhere", 0.1, 3, 0.5),
}


def reduction(transmission: float, contacts: float, strictness: float) -> float:
    """(1 - b)^(k a), an empirical formula.

    >>> round(3 * (1 - reduction(0.1, 3, 0.5)), 3)
    0.439
    """
    return float((1 - transmission) ** (contacts * strictness))


def transmission_left(measures: Sequence[Measure], days: int) -> NDArray[np.float64]:
    """Rt / R0 on days 0 to `days`.

    The measures in force multiply, and each change in their product takes effect linearly over 14 days.
    So one measure can follow another with no rebound between them.
    """
    time = np.arange(days + 1.0)
    left, level = np.ones(days + 1), 1.0
    for start, _, new in _periods(measures, days):
        left += (new - level) * np.clip((time - start) / RAMP_DAYS, 0, 1)
        level = new
    return np.clip(left, 0, 1)


def strict_days(measures: Sequence[Measure], days: int) -> float:
    return sum(end - start for start, end, left in _periods(measures, days) if 1 - left >= STRICT)


def burden(measures: Sequence[Measure], days: int) -> float:
    """Days in force, each weighted by the share of transmission prevented: 100 days at 40% are 40."""
    return sum((end - start) * (1 - left) for start, end, left in _periods(measures, days))


def _periods(measures: Sequence[Measure], days: int) -> list[tuple[float, float, float]]:
    """Each stretch with the same measures in force: its start, its end, and the transmission left."""
    edges = {min(edge, days) for one in measures for edge in (one.start, one.start + one.duration)}
    return [
        (start, end, math.prod(1 - m.reduction for m in measures if m.start <= start < m.start + m.duration))
        for start, end in pairwise(sorted(edges | {days}))
    ]
