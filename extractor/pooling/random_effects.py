"""The random-effects model: y_i ~ Normal(mu, v_i + tau²)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from extractor.pooling.scales import Z95

Array = NDArray[np.float64]


@dataclass(frozen=True, slots=True)
class Fit:
    """All on the scale of the effects. What the studies cannot tell is None."""

    mu: float
    weights: tuple[float, ...]
    """Each study's share. They sum to 1."""
    se: float | None = None
    ci: tuple[float, float] | None = None
    prediction_interval: tuple[float, float] | None = None
    tau2: float | None = None
    i2: float | None = None
    """A fraction."""
    q: float | None = None


def random_effects(
    effects: Sequence[float],
    variances: Sequence[float],
    *,
    method: Literal["REML", "DL"] = "REML",
    knapp_hartung: bool = True,
) -> Fit:
    """Pool effects that have positive variances, with 95% intervals.

    Knapp and Hartung's intervals take t with k - 1 degrees of freedom, and a standard error that here is
    never below the plain one (Röver, Knapp and Friede, 2015). Without them, they are metafor's defaults.
    """
    y, v = np.asarray(effects, float), np.asarray(variances, float)
    k = len(y)
    if k == 1:
        return _with_intervals(float(y[0]), np.ones(1), math.sqrt(v[0]), None, Z95)
    w = 1 / v
    q = float(w @ (y - w @ y / w.sum()) ** 2)
    information = float(w @ (w.sum() - w) / w.sum())
    tau2 = _reml(y, v) if method == "REML" else max(0.0, (q - k + 1) / information)
    w = 1 / (v + tau2)
    mu = float(w @ y / w.sum())
    inflation = max(1.0, float(w @ (y - mu) ** 2) / (k - 1)) if knapp_hartung else 1.0
    se, i2 = math.sqrt(inflation / w.sum()), tau2 / (tau2 + (k - 1) / information)
    return _with_intervals(mu, w, se, tau2, _quantile(k) if knapp_hartung else Z95, i2, q)


def pool_effects(effects: Sequence[float], variances: Sequence[float | None]) -> Fit:
    """As `random_effects`, where some or all variances may be unknown."""
    filled = fill_variances(variances)
    if filled is not None:
        return random_effects(effects, filled)
    y, k = np.asarray(effects, float), len(effects)
    spread = float(y.var(ddof=1)) if k > 1 else 0.0
    if spread < 1e-20:
        return Fit(float(y[0]), (1 / k,) * k)
    # This is Student's interval. Sampling error cannot be told from tau², so there is no I².
    return _with_intervals(float(y.mean()), np.ones(k), math.sqrt(spread / k), spread, _quantile(k))


def fill_variances(variances: Sequence[float | None]) -> list[float] | None:
    """A study that states no precision is taken to be as imprecise as the upper quartile of the others."""
    known = [variance for variance in variances if variance is not None]
    if not known:
        return None
    cautious = float(np.quantile(known, 0.75))
    return [cautious if variance is None else variance for variance in variances]


def _quantile(studies: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(studies - 1, 0.975))


def _with_intervals(
    mu: float,
    weights: Array,
    se: float,
    tau2: float | None,
    quantile: float,
    i2: float | None = None,
    q: float | None = None,
) -> Fit:
    def around(sd: float) -> tuple[float, float]:
        return mu - quantile * sd, mu + quantile * sd

    prediction = around(math.sqrt(tau2 + se**2)) if tau2 is not None and len(weights) > 2 else None
    return Fit(mu, tuple((weights / weights.sum()).tolist()), se, around(se), prediction, tau2, i2, q)


def _reml(y: Array, v: Array) -> float:
    """The restricted likelihood can have two peaks, so a grid over tau finds the higher, then closes in."""
    low, high = 0.0, float(np.ptp(y))
    for _ in range(6):
        tau = np.linspace(low, high, 41)
        w = 1 / (v + tau[:, None] ** 2)
        total = w.sum(axis=1)
        residuals = y - (w @ y / total)[:, None]
        best = int(np.argmax(np.log(w).sum(axis=1) - np.log(total) - (w * residuals**2).sum(axis=1)))
        low, high = tau[max(best - 1, 0)], tau[min(best + 1, 40)]
    return float(tau[best] ** 2) if tau[best] > 1e-6 else 0.0
