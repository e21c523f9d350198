"""A plan as a scenario for the simulator."""

import math

import numpy as np

from epimine.forecasting.policy.prescribing import Plan
from epimine.forecasting.policy.trained import Trained
from epimine.series.names import country_named
from epimine.simulation.inputs import INPUTS
from epimine.simulation.scenario import RANGES, Scenario
from epimine.validation import validate

_MOST_POINTS = 45


def scenario_of(trained: Trained, name: str, plan: Plan) -> Scenario:
    """Reported cases stand for infections.

    The two times that turn growth into Rt are fixed, so that every draw follows the plan's curve. What
    decides the hospital load is left to the literature.
    """
    row = trained.row_of(name)
    region, outlook = trained.regions[row], trained.predictor.outlook
    usual = {key: one.default for key, one in INPUTS.items()}
    t_inc, t_inf, people = usual["t_inc"], usual["t_inf"], float(outlook.populations[row])
    cases = np.array(plan.daily)
    growth = np.maximum(np.gradient(np.log(cases + 1e-9)), -0.9 / max(t_inc, t_inf))
    today = cases[0] * math.exp(-growth[0])
    # Wards and intensive care start where today's cases would keep them, at the simulator's defaults.
    admitted = today * usual["m"] / (1 - usual["c"] * (1 - usual["f"]))
    state = {
        "E": today * t_inc,
        "I": today * t_inf / (1 + growth[0] * t_inf),
        "H": admitted * usual["t_hosp"],
        "C": admitted * usual["c"] * usual["t_crit"],
    }
    state = {key: round(min(float(count), people / 5), 2) for key, count in state.items()}
    state["R"] = max(math.floor(people * (1 - outlook.susceptible[row]) - sum(state.values())), 0)
    left = np.maximum(1 - (sum(state.values()) + cases.cumsum()) / people, 0.01)
    rt = np.minimum((1 + growth * t_inc) * (1 + growth * t_inf) / left, RANGES["none"][1])
    days = np.unique(np.linspace(0, len(cases) - 1, _MOST_POINTS).round().astype(int)).tolist()
    return validate(
        Scenario,
        {
            "name": f"{region.name[:150]}: {plan.name.lower()}",
            "country": None if region.parent else country_named(region.name) or None,
            "population": people,
            "initial_state": state,
            "start_date": trained.cutoff,
            "days": len(cases),
            "parameters": {"t_inc": t_inc, "t_inf": t_inf},
            "rt": [{"day": day + 1, "value": round(float(rt[day]), 3)} for day in days],
        },
    )
