"""Run a scenario."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from epimine.browsing import holds_digests
from epimine.library import Library
from epimine.output import DIGEST_LABEL, quantity_text
from epimine.pooling.records import UNREVIEWED_LABEL
from epimine.pooling.wording import studies_text
from epimine.simulation.ensemble import Ensemble, Values, model_inputs, prepare
from epimine.simulation.inputs import INPUTS, Array, Factor, Source
from epimine.simulation.outcomes import (
    Outcomes,
    Range,
    Statement,
    in_words,
    outcomes_of,
    range_of,
    range_text,
)
from epimine.simulation.scenario import Scenario
from models.seirhcd import COMPARTMENTS, D

BANDS = {"lower95": 0.025, "lower50": 0.25, "upper50": 0.75, "upper95": 0.975}


@dataclass(frozen=True, slots=True)
class InputUsed:
    source: Source
    value: Range
    factors: tuple[Factor, ...]
    percentiles: list[float]
    """0.5, 1 and so on to 99.5. For a pinned input they are the literature's."""
    literature: tuple[Factor, ...]
    """What the library offers, where the scenario gives its own."""


@dataclass(frozen=True, slots=True)
class Check:
    """What the inputs imply, beside what the literature reports directly."""

    label: str
    implied: Range
    reported: Range | None
    """The pooled estimate, and its prediction interval or else its CI."""
    agrees: bool | None
    text: str


@dataclass(frozen=True, slots=True)
class Simulation:
    median: dict[str, list[float]]
    """People in each compartment, from day 0."""
    rt: list[float]
    """The median, before any depletion of the susceptible."""
    bands: dict[str, dict[str, list[float]]]
    """By compartment or `rt`, and by the names in `BANDS`. Empty for a single run."""
    draws: int
    population: float
    beds: dict[str, float | None]
    outcomes: Outcomes
    words: list[Statement]
    parameters: dict[str, float]
    """The median of each input's draws."""
    sources: dict[str, Source]
    inputs: dict[str, InputUsed]
    checks: list[Check]
    warnings: list[str]
    labels: list[str]
    """Cautions that belong wherever the numbers go."""
    scenario: dict[str, Any]


def simulate(scenario: Scenario, library: Library | None = None) -> Simulation:
    return run(prepare(scenario, library), library)[0]


def run(ensemble: Ensemble, library: Library | None) -> tuple[Simulation, Array]:
    """The results, and each draw's deaths."""
    scenario, values = ensemble.scenario, ensemble.draw()
    rt = ensemble.rt(values)
    course = ensemble.course(values, rt)
    draws, outcomes, deaths = course.shape[2], outcomes_of(course, scenario), course[-1, D] - course[0, D]
    levels = [0.5, *BANDS.values()]
    people = _quantiles(course, levels)
    curves = {name: people[:, :, row] for row, name in enumerate(COMPARTMENTS)} | {
        "rt": _quantiles(rt, levels)
    }
    inputs = {name: _used(ensemble, name, drawn) for name, drawn in values.items()}
    checks = _checks(ensemble, values)
    sources = {name: one.source for name, one in inputs.items()}
    cautions = {
        UNREVIEWED_LABEL: "unreviewed" in sources.values(),
        DIGEST_LABEL: library and holds_digests(library),
    }
    result = Simulation(
        median={name: curves[name][0].tolist() for name in COMPARTMENTS},
        rt=curves["rt"][0].tolist(),
        bands={
            name: dict(zip(BANDS, c[1:].tolist(), strict=True)) for name, c in curves.items() if draws > 1
        },
        draws=draws,
        population=scenario.people,
        beds=scenario.beds,
        outcomes=outcomes,
        words=in_words(outcomes, scenario, draws),
        parameters={name: one.value.median for name, one in inputs.items()},
        sources=sources,
        inputs=inputs,
        checks=checks,
        warnings=_warnings(ensemble, checks),
        labels=[label for label, applies in cautions.items() if applies],
        scenario=scenario.written(),
    )
    return result, deaths


def _warnings(ensemble: Ensemble, checks: Sequence[Check]) -> list[str]:
    found = [one.text for one in checks if one.agrees is False]
    found += [note for prior in ensemble.priors.values() for note in prior.notes]
    if guessed := [
        INPUTS[name].label.lower() for name, one in ensemble.priors.items() if one.source == "default"
    ]:
        found.append(
            f"Defaults with a guessed spread stand in where no study is usable: {', '.join(guessed)}."
        )
    return found


def _quantiles(draws: Array, levels: Sequence[float]) -> Array:
    """Over the last axis, which is sorted in place: that is several times quicker than `np.quantile`."""
    draws.sort(axis=-1)
    places = np.array(levels) * (draws.shape[-1] - 1)
    below, above = draws[..., np.floor(places).astype(int)], draws[..., np.ceil(places).astype(int)]
    return np.moveaxis(np.asarray(below + (above - below) * (places % 1), float), -1, 0)


def _used(ensemble: Ensemble, name: str, drawn: Array) -> InputUsed:
    prior, literature = ensemble.priors[name], ensemble.literature[name]
    shown, levels = prior if prior.varies else literature, np.arange(1, 200) / 200
    if not prior.varies and literature.source == "default":
        percentiles = np.empty(0)  # A guess beside a pinned value would tell nothing.
    elif len(shown.factors) == 1:
        percentiles = np.sort(shown.at({shown.factors[0].parameter: levels}))
    else:
        percentiles = np.quantile(shown.draw(4000), levels)
    return InputUsed(
        prior.source,
        range_of(drawn),
        prior.factors,
        percentiles.tolist(),
        () if prior is literature else literature.factors,
    )


def _checks(ensemble: Ensemble, values: Values) -> list[Check]:
    """They disagree where the median that the inputs imply lies outside what the literature expects."""
    implied = [
        ("fatality ratio", "fraction", model_inputs(values).fatality_ratio, ["infection_fatality_ratio"]),
        (
            "generation time",
            "days",
            values["t_inc"] + values["t_inf"],
            ["serial_interval", "generation_time"],
        ),
    ]
    checks = []
    for label, unit, drawn, parameters in implied:
        found = range_of(drawn)
        text = f"The inputs imply a {label} of {quantity_text(found.median, None, unit)}"
        pool = ensemble.shelf.best(parameters)
        if pool is None or pool.estimate is None:
            checks.append(
                Check(label, found, None, None, f"{text}. No study is at hand to check it against.")
            )
            continue
        interval = pool.prediction_interval or pool.ci
        reported = Range(pool.estimate, *(interval or (pool.estimate / 1.5, pool.estimate * 1.5)))
        agrees = reported.lower <= found.median <= reported.upper
        basis = f"{range_text(reported, unit)}; {studies_text(pool)}" if interval else studies_text(pool)
        text += f"{';' if agrees else ', but'} the literature's {pool.label.lower()} is "
        text += f"{quantity_text(pool.estimate, None, unit)} ({basis})."
        checks.append(Check(label, found, reported, agrees, text))
    return checks
