"""Iterate an inferred network, with any changes to its probabilities."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from models.nipa.inference import Form, Network, trailing_mean
from models.nipa.lasso import Floats

WEEK = 7
_PATTERN_WEEKS = 4


@dataclass(frozen=True, slots=True)
class Change:
    """Multiplies a probability from day `first` to day `last`. Day 1 follows the last observation."""

    probability: Literal["infection", "curing"]
    factor: float
    first: int
    last: int
    region: int | None = None
    """The region that is infected or cured; None for all."""
    source: int | None = None
    """The region that infects; None for all."""


def iterate(network: Network, form: Form, days: int, changes: Sequence[Change] = ()) -> Floats:
    """The fractions newly reported, as regions by days.

    Persistence is itself a network: one with no links, whose self terms just replace the cured. The blend is
    taken between the two, so that a change acts on all of it.
    """
    infected, removed = network.infected, network.removed
    steady = np.minimum(network.curing / np.maximum(1 - infected - removed, 1e-9), 1)
    lag = (form.smoothing - 1) // 2  # A trailing mean describes the middle of its days.
    path, active = np.empty((len(infected), lag + days)), None
    for step in range(lag + days):
        if (now := [one for one in changes if one.first <= step + 1 - lag <= one.last]) != active:
            active, (infection, own, curing) = now, _changed(network, steady, now)
        inferred, persistent = infection @ infected, own * infected
        trust = np.where(inferred < persistent, *form.trust) * form.fading**step
        pressure = trust * inferred + (1 - trust) * persistent
        caught = np.maximum(1 - infected - removed, 0) * np.minimum(pressure, 1)
        infected, removed = (1 - curing) * infected + caught, removed + curing * infected
        path[:, step] = infected
    return path[:, lag:]


def _changed(network: Network, steady: Floats, changes: Sequence[Change]) -> tuple[Floats, Floats, Floats]:
    factors, curing = np.ones(network.infection.shape), network.curing.copy()
    for change in changes:
        region, source = (slice(None) if at is None else at for at in (change.region, change.source))
        if change.probability == "curing":
            curing[region] *= change.factor
        else:
            factors[region, source] *= change.factor
    infection, own = network.infection * factors, steady * factors.diagonal()
    return np.minimum(infection, 1), np.minimum(own, 1), np.minimum(curing, 1)


def weekday_factors(cases: Floats) -> Floats:
    """Regions by the next seven days, with a mean of 1: how much of a week's cases each day reports.

    A region's own pattern is drawn toward that of all regions, and that toward none, as far as it is noise.
    """
    weeks = min(_PATTERN_WEEKS, (cases.shape[1] - WEEK + 1) // WEEK)
    if weeks < 2:
        return np.ones((len(cases), WEEK))
    rows, half = np.vstack([cases, cases.sum(axis=0)]), WEEK // 2
    level = trailing_mean(rows, WEEK)[:, -weeks * WEEK :]
    ratios = ((rows[:, -weeks * WEEK - half : -half] + 1) / (level + 1)).reshape(len(rows), weeks, WEEK)
    means, noise = ratios.mean(axis=1), ratios.var(axis=1, ddof=1).mean(axis=1, keepdims=True) / weeks

    def drawn(own: Floats, toward: Floats, variance: Floats) -> Floats:
        spread = np.maximum(((own - toward) ** 2).mean(axis=1, keepdims=True), 1e-12)
        return np.asarray(toward + np.maximum(1 - variance / spread, 0) * (own - toward))

    factors = drawn(means[:-1], drawn(means[-1:], np.ones(1), noise[-1:]), noise[:-1])
    return np.asarray(np.roll(factors / factors.mean(axis=1, keepdims=True), -half, axis=1))


def project(
    network: Network,
    form: Form,
    cases: Floats,
    populations: Floats,
    days: int,
    changes: Sequence[Change] = (),
) -> Floats:
    """Daily cases, as regions by days. `cases` holds the observed ones."""
    daily = iterate(network, form, days, changes) * populations[:, None]
    if form.weekdays:
        daily *= weekday_factors(cases)[:, np.arange(days) % WEEK]
    if not form.capped:
        return daily
    left = (populations - cases.sum(axis=1))[:, None]
    # Where the observed cases already pass the population, it is evidently no limit.
    return np.where(left < 0, daily, np.clip(left - (daily.cumsum(axis=1) - daily), 0, daily))
