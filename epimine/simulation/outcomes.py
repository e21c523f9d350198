"""What a run comes to, in numbers and in plain words."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from epimine.output import quantity_text
from epimine.simulation.inputs import Array
from epimine.simulation.scenario import Scenario
from models.interventions import STRICT, burden, strict_days
from models.seirhcd import C, D, H, I, S


@dataclass(frozen=True, slots=True)
class Range:
    """The median over draws, and their central 95%."""

    median: float
    lower: float
    upper: float


@dataclass(frozen=True, slots=True)
class Peak:
    """Each draw peaks on its own day, so this is higher than the peak of the median curve."""

    people: Range
    day: Range


@dataclass(frozen=True, slots=True)
class Outcomes:
    deaths: Range
    """After day 0."""
    attack_rate: Range | None
    """The share no longer susceptible at the end. None with vaccination or waning."""
    peaks: dict[str, Peak]
    overflow: dict[str, float | None]
    """For H and C, the share of draws that ever exceed the beds."""
    strict_days: float
    burden: float


@dataclass(frozen=True, slots=True)
class Statement:
    key: str
    label: str
    value: str
    detail: str


def range_of(values: Array) -> Range:
    return Range(*np.quantile(values, [0.5, 0.025, 0.975]).tolist())


def outcomes_of(course: Array, scenario: Scenario) -> Outcomes:
    highest, peaks = {}, {}
    for name, row in (("I", I), ("H", H), ("C", C)):
        highest[name] = course[:, row].max(axis=0)
        peaks[name] = Peak(
            range_of(highest[name]), range_of((course[:, row] == highest[name]).argmax(axis=0))
        )
    plain = not (scenario.vaccination or scenario.immunity_days)
    return Outcomes(
        range_of(course[-1, D] - course[0, D]),
        range_of(1 - course[-1, S] / scenario.people) if plain else None,
        peaks,
        {k: None if beds is None else float(np.mean(highest[k] > beds)) for k, beds in scenario.beds.items()},
        strict_days(scenario.measures(), scenario.days),
        burden(scenario.measures(), scenario.days),
    )


def people_text(count: float) -> str:
    """Three figures: more would claim a precision that the model lacks."""
    rounded = float(f"{count:.3g}")
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(rounded) >= size:
            return f"{rounded / size:.3g} {word}"
    return f"{round(rounded):,}"


def range_text(found: Range, unit: str = "people") -> str:
    if unit == "people":
        return f"{people_text(found.lower)} to {people_text(found.upper)}"
    return quantity_text(found.lower, found.upper, unit)


def frequency_text(share: float, draws: int) -> str:
    """Such as "3 in 10 runs". A rare event is never rounded to none, nor a likely one to all."""
    if draws == 1:
        return "Yes" if share else "No"
    if share in (0, 1):
        return "Every run" if share else "No run"
    out_of = next(n for n in (10, 100, 1000, 10_000) if 0.95 <= share * n <= n - 0.95)
    return f"{round(share * out_of):,} in {out_of:,} runs"


def day_text(day: float, scenario: Scenario) -> str:
    if scenario.start_date is None:
        return f"day {round(day)}"
    when = scenario.start_date + timedelta(round(day))
    return f"{when.day} {when:%b %Y}"


def in_words(found: Outcomes, scenario: Scenario, draws: int) -> list[Statement]:
    def spread(of: Range, unit: str = "people") -> str:
        return f"95%: {range_text(of, unit)}" if of.lower != of.upper else ""

    def peak(key: str, label: str) -> Statement:
        one = found.peaks[key]
        when = (
            "still rising at the end"
            if one.day.median == scenario.days
            else day_text(one.day.median, scenario)
        )
        detail = "\n".join(filter(None, [spread(one.people), when[0].upper() + when[1:]]))
        return Statement(f"peak_{key}", label, people_text(one.people.median), detail)

    def overflow(key: str, label: str) -> Statement:
        share, beds = found.overflow[key], scenario.beds[key]
        if share is None or beds is None:
            return Statement(f"overflow_{key}", label, "Unknown", "Give a country or its beds")
        return Statement(f"overflow_{key}", label, frequency_text(share, draws), f"{beds:,.0f} beds")

    by = f"By {day_text(scenario.days, scenario)}"
    said = [
        Statement(
            "deaths",
            "Further deaths" if scenario.day_zero()[D] else "Deaths",
            people_text(found.deaths.median),
            f"{spread(found.deaths)}\n{by}".strip(),
        ),
        peak("C", "Peak in intensive care"),
        overflow("C", "Intensive care overflows"),
        Statement(
            "strict_days",
            "Strict measures",
            f"{found.strict_days:,.0f} days",
            f"A cut of {STRICT:.0%} or more",
        ),
        peak("H", "Peak on wards"),
        overflow("H", "Wards overflow"),
        peak("I", "Peak infectious"),
    ]
    if rate := found.attack_rate:
        said.append(
            Statement(
                "attack_rate",
                "Ever infected",
                quantity_text(rate.median, None, "fraction"),
                spread(rate, "fraction"),
            )
        )
    return said
