"""A fit's last day as a scenario for the simulator."""

import math
from datetime import date

import numpy as np

from epimine.forecasting.compartments.preparing import Prepared
from epimine.series.names import country_named
from epimine.simulation.countries import find_country
from epimine.simulation.scenario import RANGES, Literature, Scenario
from epimine.validation import validate
from models.fitting.compartments import SEIHCRF, SEIRHCD
from models.fitting.search import Fit

_DAYS = 180


def scenario_of(prepared: Prepared, found: Fit, cutoff: date, literature: Literature) -> Scenario:
    """The simulator runs SEIR-HCD, so another model's fit is turned into the one that grows as fast."""
    model, people, values = found.problem.model, prepared.outbreak.population, found.values
    course = found.problem.course(found.best)[0]
    state = dict(zip(model.compartments, (people * course.states[-1, :, 0]).tolist(), strict=True))
    dead = state.pop(model.compartments[-1])
    rt = float(found.problem.rt(found.best)[-1, 0])
    inputs = {
        name: values[name] for name in ("t_inc", "t_inf", "t_hosp", "t_crit", "m", "c", "f") if name in values
    }
    if model is SEIHCRF:  # In SEIR-HCD survivors of intensive care return to the ward, and may relapse.
        repeats = 1 + values["c"] * (1 - values["f"])
        inputs |= {"c": values["c"] / repeats, "t_hosp": values["t_hosp"] / repeats}
    elif model is not SEIRHCD:  # SEIQR's I holds cases until their outcome, long after they were infectious.
        belief = prepared.priors["t_inf"].belief
        inputs["t_inf"] = float(belief.natural(belief.centre))
        state["I"] = min(state["I"], state["E"] * inputs["t_inf"] / inputs["t_inc"])
    if model is not SEIRHCD:
        susceptible = max(state["S"] / people, 1e-9)
        growth = model.growth(values, rt * susceptible)
        rt = math.prod(max(1 + growth * inputs[stay], 0) for stay in ("t_inc", "t_inf")) / susceptible
    state["D"] = dead if np.isnan(prepared.dead) else prepared.dead
    kept = {name: math.floor(100 * state[name]) / 100 for name in "EIHCD" if name in state}
    kept["D"] = min(kept["D"], people - sum(kept.values()) + kept["D"])
    kept["R"] = max(math.floor(people - state["S"] - sum(kept.values())), 0)
    return validate(
        Scenario,
        {
            "name": f"{prepared.region[:150]}, as fitted up to {cutoff}",
            "country": _country(prepared.region, people),
            "population": people,
            "initial_state": kept,
            "start_date": cutoff,
            "days": _DAYS,
            "parameters": {name: _rounded(name, value) for name, value in inputs.items()},
            "literature": literature,
            "rt": [{"day": 0, "value": round(min(rt, RANGES["none"][1]), 4)}],
        },
    )


def _country(region: str, people: float) -> str | None:
    """For its beds. The population tells the state of Georgia from the country."""
    name = country_named(region)
    return name if name and 0.8 < people / find_country(name).population.value < 1.25 else None


def _rounded(name: str, value: float) -> float:
    """To the few digits that the page shows. Of `m`, those of the severe share matter."""
    if name == "m":
        return round(1 - float(f"{1 - value:.3g}"), 12)
    return float(f"{min(value, RANGES['days'][1]):.4g}")
