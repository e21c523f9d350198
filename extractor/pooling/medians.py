"""A sample's mean and SD, from its median with its quartiles, its extremes or both."""

import math
from statistics import NormalDist
from typing import Literal

from extractor.pooling.families import DELAY_FAMILIES, fit_quantiles, to_scipy

Conversion = Literal["luo-wan", "log-normal", "quantiles"]
Pair = tuple[float, float]

_z = NormalDist().inv_cdf


def mean_and_sd(
    median: float,
    n: int,
    quartiles: Pair | None = None,
    extremes: Pair | None = None,
    method: Conversion = "luo-wan",
) -> Pair:
    """Needs n of at least 2. A bound of zero has no logarithm, so such a sample always takes `luo-wan`."""
    if method == "luo-wan" or min((*(quartiles or ()), *(extremes or ()))) <= 0:
        return _luo(median, n, quartiles, extremes), wan_sd(n, quartiles, extremes)
    return (_shi if method == "log-normal" else _mcgrath)(median, n, quartiles, extremes)


def _luo(median: float, n: int, quartiles: Pair | None, extremes: Pair | None) -> float:
    """Luo, Wan, Liu and Tong (2018), equations 7, 11 and 15."""
    if quartiles and extremes:
        parts = [(2.2 / (2.2 + n**0.75), extremes), (0.7 - 0.72 / n**0.55, quartiles)]
    else:
        parts = [(0.7 + 0.39 / n, quartiles)] if quartiles else []
        parts += [(4 / (4 + n**0.75), extremes)] if extremes else []
    return median + float(sum(weight * (sum(pair) / 2 - median) for weight, pair in parts))


def wan_sd(n: int, quartiles: Pair | None = None, extremes: Pair | None = None) -> float:
    """Wan, Wang, Liu and Tong (2014), equations 9 and 16; with both pairs, as by Shi et al. (2020)."""
    by_range = (extremes[1] - extremes[0]) / (2 * _z((n - 0.375) / (n + 0.25))) if extremes else 0.0
    by_iqr = (quartiles[1] - quartiles[0]) / (2 * _z((0.75 * n - 0.125) / (n + 0.25))) if quartiles else 0.0
    if not (quartiles and extremes):
        return by_range + by_iqr
    weight = 1 / (1 + 0.07 * math.pow(n, 0.6))
    return weight * by_range + (1 - weight) * by_iqr


def _shi(median: float, n: int, quartiles: Pair | None, extremes: Pair | None) -> Pair:
    """The bias-corrected estimators for log-normal data of Shi, Tong, Wang and Genton (2020)."""
    logs = [pair and (math.log(pair[0]), math.log(pair[1])) for pair in (quartiles, extremes)]
    mu, sigma = _luo(math.log(median), n, *logs), wan_sd(n, *logs)
    if quartiles and extremes:
        bias2, bias4, a, b = 1 + 0.28 / math.log(n) ** 2, 1 + 3.93 / n, 0.405, 0.315
    elif quartiles:
        bias2, bias4, a, b = 1 + 1.58 / n, 1 + 19.2 / n**1.2, 0.57, 0.75
    else:
        bias2, bias4, a, b = 1.01 + 0.25 / math.log(n) ** 2, 1 + 2.23 / math.log(n) ** 2, 0.565, 0.37
    s2, s4 = sigma**2 / bias2, sigma**4 / bias4

    def corrected(exponent: float, second: int, fourth: int) -> float:
        return math.exp(exponent) / (1 + (second * a * s2 + fourth * b * s4) / n)

    variance = corrected(2 * mu + 2 * s2, 4, 16) - corrected(2 * mu + s2, 4, 4)
    return corrected(mu + s2 / 2, 1, 1), math.sqrt(max(variance, 0))


def _mcgrath(median: float, n: int, quartiles: Pair | None, extremes: Pair | None) -> Pair:
    """Quantile estimation (McGrath et al., 2020): the moments of the family that fits the quantiles best."""
    known = [(0.5, median)]
    known += zip((0.25, 0.75), quartiles or (), strict=False)
    # In a tiny sample, 1 / n would put the extremes inside the quartiles.
    known += zip((1 / max(n, 5), 1 - 1 / max(n, 5)), extremes or (), strict=False)
    levels, values = zip(*known, strict=True)
    fitted = [fit_quantiles(family, levels, values) for family in ("normal", *DELAY_FAMILIES)]
    best = to_scipy(min(fitted, key=lambda pair: pair[1])[0])
    return float(best.mean()), float(best.std())
