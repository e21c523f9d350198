"""Scenarios side by side, on the same draws."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epimine.errors import InputError
from epimine.library import Library
from epimine.simulation.ensemble import prepare
from epimine.simulation.outcomes import Range, Statement, frequency_text, people_text, range_of
from epimine.simulation.running import Simulation, run
from epimine.simulation.scenario import Scenario

MOST_COMPARED = 5


@dataclass(frozen=True, slots=True)
class Compared:
    name: str
    simulation: Simulation
    extra_deaths: Range
    """Over the first scenario's, draw by draw."""
    difference: Statement


@dataclass(frozen=True, slots=True)
class Comparison:
    scenarios: list[Compared]
    warnings: list[str]


def compare(scenarios: Sequence[Scenario], library: Library | None = None) -> Comparison:
    """All take the first one's seed and number of draws, so a difference is never that of chance."""
    if not 2 <= len(scenarios) <= MOST_COMPARED:
        raise InputError(f"scenarios: should be from 2 to {MOST_COMPARED}, not {len(scenarios)}")
    common = [one.changed(seed=scenarios[0].seed, draws=scenarios[0].draws) for one in scenarios]
    runs = [run(prepare(one, library), library) for one in common]
    rows = []
    for number, (one, (simulation, deaths)) in enumerate(zip(common, runs, strict=True)):
        extra = deaths - runs[0][1]
        found = range_of(extra)
        value, detail = "The same", ""
        if np.abs(extra).max() >= 0.5:
            value = _signed(found.median)
            if len(extra) > 1:
                fewer = frequency_text(float(np.mean(extra < 0)), len(extra)).lower()
                detail = f"95%: {_signed(found.lower)} to {_signed(found.upper)}\nFewer in {fewer}"
        said = Statement("difference", "Deaths against the first", value if number else "", detail)
        rows.append(Compared(one.name or f"Scenario {number + 1}", simulation, found, said))
    unlike = [
        f"These scenarios differ in {what}, so their deaths are not like for like."
        for what, values in (
            ("population", [s.people for s in common]),
            ("horizon", [s.days for s in common]),
        )
        if len(set(values)) > 1
    ]
    return Comparison(rows, unlike)


def _signed(deaths: float) -> str:
    return f"{people_text(abs(deaths))} {'fewer' if deaths < 0 else 'more'}"
