"""Run a scenario."""

from dataclasses import dataclass

import numpy as np

from epimine.library import Library
from epimine.simulation.inputs import literature
from epimine.simulation.scenario import Scenario
from models.interventions import Measure, reduction, transmission_left
from models.seirhcd import COMPARTMENTS, Inputs, integrate


@dataclass(frozen=True, slots=True)
class Simulation:
    median: dict[str, list[float]]
    """People in each compartment, from day 0."""
    rt: list[float]
    """Before any depletion of the susceptible."""
    parameters: dict[str, float]
    sources: dict[str, str]
    """For each input: `scenario`, `literature` or `default`."""


def simulate(scenario: Scenario, library: Library | None = None) -> Simulation:
    given = scenario.parameters.model_dump(exclude_none=True)
    evidence = {one.input.name: one for one in literature(library)}
    values = {name: given.get(name, one.value) for name, one in evidence.items()}
    sources = {
        n: "scenario" if n in given else "literature" if e.studies else "default" for n, e in evidence.items()
    }
    measures = [
        Measure(i.start, i.duration, reduction(i.transmission, i.contacts, i.strictness), i.after == "hold")
        for i in scenario.interventions
    ]
    exposed = scenario.initial_exposed / scenario.population
    people = integrate(Inputs(**values), exposed, scenario.days, measures) * scenario.population
    rt = values["r0"] * transmission_left(measures, np.arange(scenario.days + 1.0))
    return Simulation(dict(zip(COMPARTMENTS, people.tolist(), strict=True)), rt.tolist(), values, sources)
