"""A run's inputs, sources and results as rows, for downloads, the briefing and the terminal."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from epimine.output import csv_text, quantity_text
from epimine.pooling.wording import distribution_text
from epimine.simulation.countries import find_country
from epimine.simulation.inputs import INPUTS, Factor
from epimine.simulation.outcomes import day_text, range_text
from epimine.simulation.running import Simulation
from epimine.simulation.scenario import Scenario
from extractor.estimate import Distribution
from models.interventions import PRESETS

Table = tuple[list[str], list[Sequence[object]]]


def table_csv(name: str, result: Simulation, scenario: Scenario) -> str:
    """The `results` or the `inputs`, with any cautions on every row."""
    header, rows = (_results if name == "results" else _inputs)(result, scenario)
    if result.labels:
        header, rows = [*header, "label"], [[*row, "; ".join(result.labels)] for row in rows]
    return csv_text(header, rows)


def _results(result: Simulation, scenario: Scenario) -> Table:
    start = scenario.start_date
    columns: dict[str, Sequence[object]] = {"day": range(scenario.days + 1)}
    if start:
        columns["date"] = [start + timedelta(day) for day in range(scenario.days + 1)]
    for name, median in (result.median | {"rt": result.rt}).items():
        columns[name] = median
        columns |= {f"{name}_{band}": curve for band, curve in result.bands.get(name, {}).items()}
    return list(columns), list(zip(*columns.values(), strict=True))


def _inputs(result: Simulation, scenario: Scenario) -> Table:
    """A row for each factor of each input, and then the setting."""
    rows: list[Sequence[object]] = [
        (
            name, one.value.median, one.value.lower, one.value.upper, factor.source, source_text(factor),
            distribution_text(factor.value) if isinstance(factor.value, Distribution) else "",
            "; ".join(f"{c.name} [{c.paper}]" for c in factor.citations),
        )
        for name, one in result.inputs.items()
        for factor in one.factors
    ]  # fmt: skip
    rows += [(name, "", "", "", "scenario", text, "", "") for name, text in setting(scenario)]
    return ["input", "median", "lower95", "upper95", "source", "details", "distribution", "papers"], rows


def source_text(factor: Factor) -> str:
    if not factor.studies:
        return factor.basis.capitalize()
    review = f"{factor.unreviewed} unreviewed" if factor.unreviewed else "confirmed"
    studies = f"{factor.studies} {'study' if factor.studies == 1 else 'studies'}"
    return f"{factor.label}: {studies}, {review}; {factor.basis}"


def input_lines(result: Simulation) -> Iterator[tuple[str, str, str]]:
    """Each input's name, value and sources."""
    for name, one in result.inputs.items():
        unit = INPUTS[name].unit
        spread = f" ({range_text(one.value, unit)})" if one.value.lower != one.value.upper else ""
        sources = ". ".join(map(source_text, one.factors))
        yield f"{INPUTS[name].label} ({name})", quantity_text(one.value.median, None, unit) + spread, sources


def setting(scenario: Scenario) -> Iterator[tuple[str, str]]:
    """All but the eight inputs, in words."""
    country = find_country(scenario.country) if scenario.country else None
    if country:
        yield "Country", country.name
    figures = [
        ("Population", "population", scenario.people),
        ("Hospital beds", "hospital_beds", scenario.beds["H"]),
        ("Intensive-care beds", "icu_beds", scenario.beds["C"]),
    ]
    for label, key, value in figures:
        known = getattr(country, key, None)
        if value is not None:
            yield label, f"{value:,.0f}" + (f". {known.credit}" if known and known.value == value else "")
    state = ", ".join(f"{key} {n:,.0f}" for key, n in zip("SEIRHCD", scenario.day_zero(), strict=True) if n)
    yield "Horizon", f"{scenario.days:,} days from {day_text(0, scenario)}, starting with {state}"
    if scenario.rt:
        yield "Rt schedule", ", ".join(f"{p.value:.3g} on {day_text(p.day, scenario)}" for p in scenario.rt)
    for one, measure in zip(scenario.interventions, scenario.measures(), strict=True):
        name = one.name or (PRESETS[one.preset].label if one.preset else "")
        length = f"for {measure.duration:g} days" if measure.duration == one.duration else "and held"
        cut = f"{measure.reduction:.0%} less transmission from {day_text(one.start, scenario)} {length}"
        yield "Measure", f"{cut}: {name}" if name else cut
    if doses := scenario.vaccination:
        pace = f"{100 * doses.pace:g}% of people a day from {day_text(doses.start, scenario)}"
        yield "Vaccination", f"{pace}, up to {doses.coverage:.0%}, with efficacy {doses.efficacy:.0%}"
    if scenario.immunity_days:
        yield "Immunity", f"Wanes after {scenario.immunity_days:g} days on average"
    if scenario.overflow_fatality is not None:
        yield "Above capacity", f"{scenario.overflow_fatality:.0%} of critical patients die"
    frozen = scenario.literature.frozen
    yield "Evidence", f"The frozen set {frozen}" if frozen else "The library's live pools, where it has any"
    yield "Seed", str(scenario.seed)
