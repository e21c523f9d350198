"""A fit as plain records, for JSON and for the page."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np

from epimine.forecasting.compartments.continuing import scenario_of
from epimine.forecasting.compartments.preparing import Prepared
from epimine.forecasting.compartments.priors import SourcedPrior
from epimine.forecasting.records import FORECAST_QUANTITIES
from epimine.series.deriving import Floats
from epimine.simulation.inputs import Citation
from epimine.simulation.scenario import Literature
from models.fitting.batches import gathered
from models.fitting.compartments import SEIHCRF, SEIQR, seihcrf_rates, seiqr_rates
from models.fitting.projection import Projection
from models.fitting.search import Finding, Fit, findings

_SINGLE_RUNS = 5
_PRIOR_95 = 2.776
"""Of Student's t with the priors' four degrees of freedom."""


@dataclass(frozen=True, slots=True)
class Parameter:
    name: str
    label: str
    unit: str
    value: float
    lower: float
    upper: float
    support: str
    prior: float
    prior_lower: float
    prior_upper: float
    conflict: bool
    """Whether the fitted value lies outside the prior's 95% interval."""
    source: str
    basis: str
    parameter: str | None
    citations: list[Citation]


@dataclass(frozen=True, slots=True)
class Curve:
    """One quantity on the fitted days, and single runs on the days after."""

    quantity: str
    observed: list[float | None]
    used: list[bool]
    silent: list[bool]
    """Whether a zero was taken as no report, its count coming with the next."""
    fitted: list[float]
    drift: list[float]
    """The factor on the model's own number that `fitted` includes."""
    dispersion: float
    runs: list[list[float]]


@dataclass(frozen=True, slots=True)
class Start:
    score: float
    """Minus the log posterior at its end, up to a constant. The lowest is the fit."""
    start: dict[str, float]
    end: dict[str, float]


@dataclass(frozen=True, slots=True)
class Report:
    region: str
    population: float
    dates: list[str]
    parameters: list[Parameter]
    rates: dict[str, float]
    """On the last day, under the names that the model's authors use."""
    curves: list[Curve]
    rt: dict[str, list[float]]
    """Value, lower and upper, before any depletion of S; and `effective`, after it."""
    starts: list[Start]
    scenario: dict[str, Any]
    """For `epimine simulate`."""


def report_of(
    prepared: Prepared, found: Fit, projection: Projection, cutoff: date, literature: Literature
) -> Report:
    problem, best, noise = found.problem, found.best, found.posterior.noise
    means, curves = problem.means(best)[..., 0], []
    for at, quantity in enumerate(problem.quantities):
        drift = problem.drift(best, at)[:, 0]
        runs = projection.reported[at, :, : _SINGLE_RUNS * (quantity in FORECAST_QUANTITIES)].T
        observed = [None if np.isnan(one) else one for one in _listed(prepared.outbreak.seen[quantity])]
        silent = problem.silent[at]
        # A first report that covers unknown days is no outlier.
        covered = problem.unknown[at] & ~np.isnan(prepared.outbreak.seen[quantity])
        used = (noise.used[at] | silent | covered).tolist()
        fitted = _listed(gathered(means[at], silent)), _listed(drift), float(noise.dispersions[at])
        curves.append(Curve(quantity, observed, used, silent.tolist(), *fitted, runs.tolist()))

    def named(point: Floats) -> dict[str, float]:
        values = problem.values(point[None])
        first = {"r0": float(problem.rt(point[None])[0, 0])}
        return first | {name: float(np.squeeze(values[name])) for name in problem.names}

    return Report(
        prepared.region,
        prepared.outbreak.population,
        [(prepared.first + timedelta(day)).isoformat() for day in range(problem.days)],
        [_parameter(name, one, prepared.priors[name]) for name, one in findings(found).items()],
        _rates(found),
        curves,
        _rt(found),
        [
            Start(float(score), named(start), named(end))
            for score, start, end in zip(found.scores, found.starts, found.ends, strict=True)
        ],
        scenario_of(prepared, found, cutoff, literature).written(),
    )


def _listed(values: Floats) -> list[float]:
    return [round(value, 3) for value in values.tolist()]


def _parameter(name: str, found: Finding, prior: SourcedPrior) -> Parameter:
    belief = prior.belief
    centre, low, high = belief.natural(
        belief.centre + belief.spread * _PRIOR_95 * np.array([0, -1, 1])
    ).tolist()
    fitted = found.value, found.lower, found.upper, found.support
    origin = prior.source, prior.basis, prior.parameter, list(prior.citations)
    conflict = not low <= found.value <= high
    return Parameter(name, prior.label, prior.unit, *fitted, centre, low, high, conflict, *origin)


def _rt(found: Fit) -> dict[str, list[float]]:
    problem = found.problem
    slopes = problem.derivatives(np.log(problem.rt(problem.nudged(found.best))[1:]))[1][:, 0]
    covariance = found.covariance[: problem.dynamic, : problem.dynamic]
    error = np.sqrt(np.abs((slopes @ covariance * slopes).sum(axis=1)))
    rt, margin = problem.rt(found.best)[1:, 0], np.exp(np.minimum(1.96 * error, 5))
    effective = rt * problem.course(found.best)[0].states[1:, 0, 0]
    curves = {"value": rt, "lower": rt / margin, "upper": rt * margin, "effective": effective}
    return {name: _listed(curve) for name, curve in curves.items()}


def _rates(found: Fit) -> dict[str, float]:
    values, model, rt = found.values, found.problem.model, found.problem.rt(found.best)[-1, 0]
    rates = {}
    if model is SEIQR:
        rates = {"lambda": rt * model.infectivity(values)[0], "k": values["k"], **seiqr_rates(values)}
    elif model is SEIHCRF:
        rates = {"beta": rt / values["t_inf"], **seihcrf_rates(values)}
        if "positivity" in values:
            rates |= {
                "testing_rate": values["reporting"] / values["positivity"],
                "sensitivity": values["positivity"],
            }
    return {name: float(rate) for name, rate in rates.items()}
