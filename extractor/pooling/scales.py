"""The scales on which values are pooled: log for positive quantities, logit for shares."""

import math
from statistics import NormalDist
from typing import Literal

Scale = Literal["log", "logit"]

Z95 = NormalDist().inv_cdf(0.975)
# Further out, a share would round to exactly 1 and could not be taken back to the logit scale.
_FURTHEST = 36.0


def scale_of(unit: str) -> Scale:
    return "logit" if unit == "fraction" else "log"


def fits(value: float, scale: Scale) -> bool:
    return 0 < value < (1 if scale == "logit" else math.inf)


def forward(value: float, scale: Scale) -> float:
    return math.log(value / (1 - value) if scale == "logit" else value)


def back(value: float, scale: Scale) -> float:
    odds = math.exp(max(-_FURTHEST, min(value, _FURTHEST)))
    return odds / (1 + odds) if scale == "logit" else odds


def back_interval(interval: tuple[float, float] | None, scale: Scale) -> tuple[float, float] | None:
    return None if interval is None else (back(interval[0], scale), back(interval[1], scale))
