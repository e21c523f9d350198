"""95% intervals for a forecast of counts, from how noisy and how changeable each series has lately been."""

from dataclasses import dataclass

import numpy as np

from models.nipa.inference import trailing_mean
from models.nipa.lasso import Floats
from models.nipa.projection import WEEK

_Z = 1.96
_RECENT_DAYS = 28
_USUAL_DRIFT = 0.25
_WIDEST = 1.5


@dataclass(frozen=True, eq=False)
class Band:
    value: Floats
    lower: Floats
    upper: Floats


def band(cases: Floats, forecast: Floats, populations: Floats, *, cumulative: bool = False) -> Band:
    """Around each day of `forecast`, or around its running sum. Arrays are regions by days.

    Two errors add up on a log scale. Reporting noise is that of an overdispersed count, and independent
    between days. The level drifts as much as it has from week to week, and that error lasts.
    """
    level, half = trailing_mean(cases, WEEK), WEEK // 2
    centred = level[:, half:][:, -_RECENT_DAYS:]
    squares = ((cases[:, :-half][:, -_RECENT_DAYS:] - centred) ** 2).sum(axis=1, keepdims=True)
    dispersion = np.maximum(squares * WEEK / (WEEK - 1) / (centred.sum(axis=1, keepdims=True) + 1), 1)
    logs = np.log(level + dispersion / 2)
    changes = (logs[:, WEEK:] - logs[:, :-WEEK])[:, -_RECENT_DAYS:]
    weekly = np.sqrt(
        ((changes**2).sum(axis=1, keepdims=True) + _RECENT_DAYS * _USUAL_DRIFT**2)
        / (changes.shape[1] + _RECENT_DAYS)
    )
    drift = np.minimum(weekly * (np.arange(1, forecast.shape[1] + 1) + half) / WEEK, _WIDEST)
    value = forecast
    if cumulative:
        value, mass = forecast.cumsum(axis=1), forecast + 1e-9
        drift = (drift * mass).cumsum(axis=1) / mass.cumsum(axis=1)
    shifted = value + dispersion
    spread = _Z * np.sqrt(np.log1p(dispersion * (value + dispersion / 2) / shifted**2) + drift**2)
    lower, upper = shifted * np.exp(-spread) - dispersion, shifted * np.exp(spread) - dispersion
    return Band(value, np.clip(lower, 0, value), np.maximum(np.minimum(upper, populations[:, None]), value))
