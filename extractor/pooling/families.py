"""Two-parameter distributions, with their parameters named as R and the papers name them."""

import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from extractor.estimate import Distribution
from extractor.pooling.scales import Z95, Scale, forward

Family = Literal["gamma", "lognormal", "weibull"]
DELAY_FAMILIES: tuple[Family, ...] = ("gamma", "lognormal", "weibull")

ScipyDistribution = Any
"""A frozen `scipy.stats` distribution. SciPy has no public name for its type."""


def from_moments(family: str, mean: float, sd: float) -> Distribution:
    cv2 = (sd / mean) ** 2
    if family == "normal":
        return Distribution(family, {"mean": mean, "sd": sd})
    if family == "gamma":
        return Distribution(family, {"shape": 1 / cv2, "scale": mean * cv2})
    if family == "lognormal":
        variance = math.log1p(cv2)
        return Distribution(family, {"meanlog": math.log(mean) - variance / 2, "sdlog": math.sqrt(variance)})
    from scipy.optimize import brentq

    # Solved for 1 / shape, in which the coefficient of variation rises from zero.
    inverse = brentq(lambda x: math.lgamma(1 + 2 * x) - 2 * math.lgamma(1 + x) - math.log1p(cv2), 0, 100)
    inverse = max(inverse, 1e-9)
    return Distribution(family, {"shape": 1 / inverse, "scale": mean / math.gamma(1 + inverse)})


def from_interval(interval: tuple[float, float], scale: Scale) -> Distribution:
    """The log-normal or logit-normal whose central 95% is that interval."""
    low, high = (forward(bound, scale) for bound in interval)
    centre, spread = (low + high) / 2, max((high - low) / (2 * Z95), 1e-12)
    if scale == "log":
        return Distribution("lognormal", {"meanlog": centre, "sdlog": spread})
    return Distribution("logitnormal", {"meanlogit": centre, "sdlogit": spread})


def scipy_form(distribution: Distribution) -> tuple[str, dict[str, float]]:
    """The name in `scipy.stats`, and its arguments."""
    p = distribution.parameters
    match distribution.family:
        case "gamma":
            return "gamma", {"a": p["shape"], "scale": p["scale"]}
        case "weibull":
            return "weibull_min", {"c": p["shape"], "scale": p["scale"]}
        case "lognormal":
            return "lognorm", {"s": p["sdlog"], "scale": math.exp(p["meanlog"])}
        case "logitnormal":
            return "johnsonsb", {"a": -p["meanlogit"] / p["sdlogit"], "b": 1 / p["sdlogit"]}
        case _:
            return "norm", {"loc": p["mean"], "scale": p["sd"]}


def to_scipy(distribution: Distribution) -> ScipyDistribution:
    from scipy import stats

    name, arguments = scipy_form(distribution)
    return getattr(stats, name)(**arguments)


def fit_quantiles(
    family: str, levels: Sequence[float], values: Sequence[float]
) -> tuple[Distribution, float]:
    """The member of a family whose quantiles are nearest the values, and its sum of squared errors."""
    from scipy import optimize, stats

    def errors(log_moments: Sequence[float]) -> Any:
        name, arguments = scipy_form(from_moments(family, *map(math.exp, log_moments)))
        return getattr(stats, name).ppf(levels, **arguments) - np.asarray(values)

    start = np.log([np.mean(values), np.std(values)])
    found = optimize.least_squares(errors, start, bounds=(start - 5, start + 5), xtol=1e-12, ftol=1e-12)
    return from_moments(family, *map(math.exp, found.x)), 2 * float(found.cost)
