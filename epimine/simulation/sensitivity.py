"""Which input's uncertainty matters most: Sobol indices, by SALib."""

from dataclasses import dataclass

import numpy as np

from epimine.library import Library
from epimine.review.queue import QueueQuery, review_queue
from epimine.simulation.ensemble import prepare
from epimine.simulation.inputs import Array, Source
from epimine.simulation.scenario import Scenario

BASE_SAMPLES = 2048
_BATCH = 2048
_TOLERANCE = 1e-3


@dataclass(frozen=True, slots=True)
class Index:
    """Shares of the variance."""

    first_order: float
    """By this input alone."""
    total: float
    """With its interactions, so the totals may add up to more than 1."""
    margin: float
    """Half the 95% bootstrap interval of `total`."""


@dataclass(frozen=True, slots=True)
class Ranked:
    input: str
    parameter: str
    label: str
    source: Source
    deaths: Index
    icu_peak: Index
    to_review: int
    """How many of papers' own estimates of the parameter wait in the Review queue."""


@dataclass(frozen=True, slots=True)
class Sensitivity:
    ranking: list[Ranked]
    """By the sum of the two total indices. Empty where nothing is uncertain."""
    runs: int
    priority: str
    """For the Review queue."""


def rank_inputs(scenario: Scenario, library: Library | None = None) -> Sensitivity:
    ensemble = prepare(scenario, library)
    varying = [(name, f) for name, prior in ensemble.priors.items() for f in prior.factors if f.varies]
    if not varying:
        return Sensitivity([], 0, "")
    from SALib.analyze.sobol import analyze
    from SALib.sample.sobol import sample

    problem = {
        "num_vars": len(varying),
        "names": [f.parameter for _, f in varying],
        "bounds": [[0, 1]] * len(varying),
    }
    design = sample(problem, BASE_SAMPLES, calc_second_order=False, seed=scenario.seed + 1)
    levels = {f.parameter: design[:, 0] for prior in ensemble.priors.values() for f in prior.factors}
    levels |= {f.parameter: column for (_, f), column in zip(varying, design.T, strict=True)}
    values = {name: prior.at(levels) for name, prior in ensemble.priors.items()}
    ensemble.check_work(values, len(design))
    batches = ({k: v[at : at + _BATCH] for k, v in values.items()} for at in range(0, len(design), _BATCH))
    deaths, peaks = np.hstack(
        [ensemble.deaths_and_peak(one, ensemble.rt(one), _TOLERANCE) for one in batches]
    )

    def indices(outcome: Array) -> list[Index]:
        if np.ptp(outcome) < 1e-6:
            return [Index(0, 0, 0)] * len(varying)
        # SALib takes a seed of 0 for none.
        found = analyze(problem, outcome, calc_second_order=False, seed=scenario.seed + 1)
        return [Index(*row) for row in np.clip([found[k] for k in ("S1", "ST", "ST_conf")], 0, 1).T.tolist()]

    ranking = [
        Ranked(
            name, factor.parameter, factor.label, factor.source, *pair, _waiting(library, factor.parameter)
        )
        for (name, factor), pair in zip(
            varying, zip(indices(deaths), indices(peaks), strict=True), strict=True
        )
    ]
    ranking.sort(key=lambda one: -one.deaths.total - one.icu_peak.total)
    return Sensitivity(ranking, len(design), ",".join(one.parameter for one in ranking))


def _waiting(library: Library | None, parameter: str) -> int:
    query = QueueQuery(parameter=parameter, origin="own", status="unreviewed", order="paper", limit=0)
    return review_queue(library, query, "").total if library else 0
