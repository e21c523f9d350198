"""Find the mildest plan that keeps intensive care within capacity."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from epimine.errors import InputError
from epimine.library import Library
from epimine.simulation.ensemble import Ensemble, Values, prepare
from epimine.simulation.fields import Checked, within
from epimine.simulation.outcomes import day_text, frequency_text
from epimine.simulation.scenario import MOST_DAYS, Day, Scenario
from models import planning, seirhcd
from models.interventions import Measure, transmission_left
from models.planning import Trial

SCREENING_DRAWS = 100
_BATCH = 2500
_SCREENING_TOLERANCE = 1e-2


class Goal(Checked):
    share: Annotated[float, within(0.01, 1)] = Field(
        0.9, description="Of draws that must stay within capacity."
    )
    earliest: Day = Field(0, description="The first day on which a measure can start.")
    strongest: Annotated[float, within(1, 100)] = Field(85, description="The largest cut, in percent.")


@dataclass(frozen=True, slots=True)
class Plan:
    start: float
    duration: float
    percent: float
    burden: float
    within: float
    """The share of draws that stay within capacity."""
    deaths: float
    """The median."""


@dataclass(frozen=True, slots=True)
class Search:
    plan: Plan | None
    """None where no plan meets the goal. Judged on all draws."""
    safest: Plan | None
    """Where none does, the one that came nearest."""
    scenario: dict[str, Any] | None
    """With the plan in place of its measures."""
    text: str
    warnings: list[str]
    front: list[Plan]
    """The fewest deaths found for each burden, judged on `screening_draws`."""
    screening_draws: int
    tried: int


def mildest_plan(scenario: Scenario, goal: Goal, library: Library | None = None) -> Search:
    """The plan is one measure, which takes the place of the scenario's own."""
    beds = scenario.beds["C"]
    if beds is None:
        raise InputError("icu_beds: a plan needs a capacity to keep within. Give icu_beds or a country.")
    if goal.earliest > scenario.days - 1:
        raise InputError(f"earliest: should be from 0 to {scenario.days - 1}, the day before the last")
    ensemble = prepare(scenario.changed(interventions=[]), library)
    values = ensemble.draw()
    draws, few = len(values["m"]), {name: drawn[:SCREENING_DRAWS] for name, drawn in values.items()}
    ensemble.check_work(values, planning.MOST_SCREENED * len(few["m"]) + planning.MOST_CONFIRMED * draws)
    screen = partial(_judge, ensemble, few, beds, _SCREENING_TOLERANCE)
    confirm = partial(_judge, ensemble, values, beds, seirhcd.USUAL)

    over = ensemble.course(few, ensemble.rt(few))[:, seirhcd.C] > beds
    first_over = np.where(over.any(axis=0), over.argmax(axis=0), scenario.days)
    latest = min(int(np.quantile(first_over, 1 - goal.share)), scenario.days - 1)
    limits = planning.Limits(int(np.ceil(goal.earliest)), latest, scenario.days, goal.strongest / 100)
    nothing = Measure(0, 0, 0)
    best, trials = planning.mildest(screen, confirm, limits, goal.share)
    if (idle := confirm([nothing])[0]).within >= goal.share:
        best = idle
    trials += screen([nothing])

    plan, met = _plan(best), best.within >= goal.share
    measures = (
        [{"start": plan.start, "duration": plan.duration, "percent": plan.percent}] if plan.burden else []
    )
    planned = scenario.changed(interventions=measures)
    return Search(
        plan if met else None,
        None if met else plan,
        planned.written() if met else None,
        _verdict(plan, met, scenario, draws),
        _after_the_horizon(planned, library, goal.share) if met else [],
        [_plan(trial) for trial in planning.front(trials)],
        len(few["m"]),
        len(trials),
    )


def _judge(
    ensemble: Ensemble, values: Values, beds: float, tolerance: float, measures: Sequence[Measure]
) -> list[Trial]:
    draws, days = len(values["m"]), ensemble.scenario.days
    trials: list[Trial] = []
    size = max(1, _BATCH // draws)
    unmitigated = np.broadcast_to(ensemble.unmitigated(values), (days + 1, draws))
    for batch in (measures[at : at + size] for at in range(0, len(measures), size)):
        rt = np.hstack([unmitigated * transmission_left([one], days)[:, None] for one in batch])
        tiled = {name: np.tile(drawn, len(batch)) for name, drawn in values.items()}
        deaths, peaks = (x.reshape(-1, draws) for x in ensemble.deaths_and_peak(tiled, rt, tolerance))
        trials += map(
            Trial, batch, np.mean(peaks <= beds, axis=1).tolist(), np.median(deaths, axis=1).tolist()
        )
    return trials


def _plan(trial: Trial) -> Plan:
    one = trial.measure
    return Plan(
        one.start, one.duration, round(100 * one.reduction, 6), trial.burden, trial.within, trial.deaths
    )


def _verdict(plan: Plan, met: bool, scenario: Scenario, draws: int) -> str:
    runs = f" in {plan.within * draws:,.0f} of {draws:,} runs" if draws > 1 else ""
    what = f"{plan.percent:g}% from {day_text(plan.start, scenario)} for {plan.duration:,.0f} days"
    if not met:
        nearest = f" The nearest, a cut of {what}, does so{runs}." if plan.within else ""
        enough = " often enough" if nearest else ""
        return f"No plan within these limits keeps intensive care within capacity{enough}.{nearest}"
    action = f"Cut transmission by {what}." if plan.burden else "No measure is needed."
    return f"{action} Intensive care stays within capacity{runs}."


def _after_the_horizon(planned: Scenario, library: Library | None, share: float) -> list[str]:
    """The cheapest way to stay within capacity is often to push the wave just past the last day."""
    draws, days = min(planned.draws, 2 * SCREENING_DRAWS), min(planned.days + 365, MOST_DAYS)
    ensemble = prepare(planned.changed(days=days, draws=draws), library)
    values = ensemble.draw()
    over = ensemble.deaths_and_peak(values, ensemble.rt(values))[1] > (planned.beds["C"] or 0)
    if days == planned.days or 1 - over.mean() >= share - 0.05:
        return []
    runs = f" in {frequency_text(float(over.mean()), len(over)).lower()}" if len(over) > 1 else ""
    return [
        f"This only postpones the wave: within {days - planned.days} days of the horizon, "
        f"intensive care overflows{runs}. Lengthen the horizon, or add vaccination."
    ]
