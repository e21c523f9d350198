"""What a simulation asks for, and the address of the page that shows it."""

import json
import math
import re
from datetime import date
from typing import Annotated, Any, Literal, Self
from urllib.parse import quote

from pydantic import AliasChoices, Field, field_validator, model_validator

from corpus.dates import parse_date
from epimine.errors import InputError
from epimine.simulation.countries import find_country
from epimine.simulation.fields import Checked, Spread, within, within_or_spread
from epimine.validation import validate
from models.interventions import PRESETS as PRESETS
from models.interventions import Measure, reduction

MOST_DAYS = 3650
MOST_DRAWS = 10_000
MOST_DRAW_DAYS = 4_000_000
RANGES = {"none": (0.0, 100.0), "days": (0.1, 365.0), "fraction": (0.0, 1.0)}
"""What an input may be, by its unit."""

Day = Annotated[float, within(0, MOST_DAYS)]
Share = Annotated[float, within(0, 1)]
People = Annotated[float, within(0, 2e10)]
_Duration = Annotated[float | Spread | None, within_or_spread(*RANGES["days"])]
_Proportion = Annotated[float | Spread | None, within_or_spread(*RANGES["fraction"])]


class Parameters(Checked):
    """A number, or a distribution. What is left out comes from the library, or else is a labelled default."""

    r0: Annotated[float | Spread | None, within_or_spread(*RANGES["none"])] = None
    t_inc: _Duration = None
    t_inf: _Duration = None
    t_hosp: _Duration = None
    t_crit: _Duration = None
    m: _Proportion = None
    c: _Proportion = None
    f: _Proportion = None


class Literature(Checked):
    """How the inputs that a scenario leaves out are taken from the library."""

    spread: Literal["mean", "settings"] = Field(
        "mean", description="Draw from the uncertainty of the pooled mean, or the variation between settings."
    )
    estimates: Literal["confirmed_first", "confirmed", "all"] = Field(
        "confirmed_first",
        description="`confirmed_first` takes unreviewed estimates only where none is confirmed.",
    )
    frozen: str | None = Field(None, max_length=80, description="A frozen set, in place of the live pools.")
    disease: str | None = Field(None, max_length=200)
    exposed_period: Literal["incubation_period", "latent_period"] = Field(
        "incubation_period", description="What `t_inc` is taken from first."
    )

    @model_validator(mode="after")
    def _frozen_has_its_disease(self) -> Self:
        if self.frozen and self.disease:
            raise ValueError("a frozen set has its own disease, so leave disease out")
        return self


class Intervention(Checked):
    """Its strength is a `preset`, `percent` or `reduction`, or the three terms of the formula."""

    start: Day
    duration: Day | None = Field(None, description="Days. Without it, the measure never ends.")
    after: Literal["rebound", "hold"] = "rebound"
    name: str | None = Field(None, max_length=200)
    preset: str | None = None
    percent: Annotated[float, within(0, 100)] | None = Field(
        None, validation_alias=AliasChoices("percent", "percentage")
    )
    reduction: Share | None = None
    transmission: Share | None = None
    contacts: Annotated[float, within(0, 1000)] | None = None
    strictness: Annotated[float, within(0.5, 1)] | None = None

    @field_validator("preset")
    @classmethod
    def _known_preset(cls, name: str | None) -> str | None:
        for key, preset in PRESETS.items():
            if name is None or name.strip().lower() in (key, preset.label):
                return name and key
        raise ValueError(f"should be one of {', '.join(PRESETS)}, not {repr(name)[:40]}")

    @model_validator(mode="after")
    def _one_strength(self) -> Self:
        own = [one is not None for one in (self.transmission, self.contacts, self.strictness)]
        others = [one is not None for one in (self.preset, self.percent, self.reduction)]
        if sum(others) + any(own) != 1 or any(own) != all(own):
            raise ValueError(
                "give one of preset, percent, reduction, or all of transmission, contacts and strictness"
            )
        return self

    def measure(self) -> Measure:
        if self.percent is not None:
            cut = self.percent / 100
        elif self.reduction is not None:
            cut = self.reduction
        else:
            terms = PRESETS[self.preset] if self.preset else self
            cut = reduction(terms.transmission or 0, terms.contacts or 0, terms.strictness or 0)
        return Measure(
            self.start, math.inf if self.duration is None or self.after == "hold" else self.duration, cut
        )


class InitialState(Checked):
    """People in each compartment on day 0. Without `S`, it is the rest of the population."""

    S: People | None = None
    E: People = 0
    I: People = 0  # noqa: E741
    R: People = 0
    H: People = 0
    C: People = 0
    D: People = 0

    def others(self) -> list[float]:
        return [self.E, self.I, self.R, self.H, self.C, self.D]


class RtPoint(Checked):
    day: Day
    value: Annotated[float, within(*RANGES["none"])]


class Vaccination(Checked):
    start: Day
    pace: Share = Field(description="The share of the population vaccinated each day.")
    efficacy: Share
    coverage: Share = Field(1, description="The share of the population at which it stops.")


class Scenario(Checked):
    name: str | None = Field(None, max_length=200)
    country: str | None = Field(None, description="A name or ISO code. Gives the population and the beds.")
    population: Annotated[float, within(1, 2e10)] | None = None
    hospital_beds: People | None = None
    icu_beds: People | None = None
    initial_exposed: People | None = Field(None, description="100 by default.")
    initial_state: InitialState | None = None
    start_date: date | None = Field(None, ge=date(1800, 1, 1), le=date(2200, 1, 1))
    days: Annotated[int, within(1, MOST_DAYS, whole=True)] = 365
    draws: Annotated[int, within(1, MOST_DRAWS, whole=True)] = 1000
    seed: Annotated[int, within(0, 2**32 - 1, whole=True)] = 0
    parameters: Parameters = Parameters()
    literature: Literature = Literature()
    interventions: list[Intervention] = Field([], max_length=200)
    rt: list[RtPoint] = Field(
        [],
        max_length=MOST_DAYS + 1,
        description="Takes the place of `r0`: linear between points, level beyond.",
    )
    vaccination: Vaccination | None = None
    immunity_days: Annotated[float, within(1, 36_500)] | None = Field(
        None, description="The mean time until immunity wanes."
    )
    overflow_fatality: Share | None = Field(
        None, description="`f` for patients above intensive-care capacity."
    )

    @field_validator("country")
    @classmethod
    def _known_country(cls, name: str | None) -> str | None:
        return find_country(name).name if name else None

    @field_validator("start_date", mode="before")
    @classmethod
    def _unambiguous_date(cls, value: object) -> object:
        if value is None or isinstance(value, date):
            return value
        try:
            return date.fromisoformat(parse_date(str(value)[:80]))
        except (InputError, ValueError) as error:
            raise ValueError(f"should be a date as YYYY-MM-DD, not {repr(value)[:40]}") from error

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        people, state = self.people, self.initial_state
        if people < 1:
            raise ValueError("initial_state: should hold at least one person")
        if state and self.initial_exposed is not None:
            raise ValueError("initial_exposed: leave it out, as initial_state gives E")
        if (self.initial_exposed or 0) > people:
            raise ValueError(f"initial_exposed: should be from 0 to the population, {people:,.0f}")
        if state:
            total = sum(state.others()) + (state.S or 0)
            if sum(state.others()) > people or (state.S is not None and abs(total - people) > 1e-3 * people):
                raise ValueError(
                    f"initial_state: holds {total:,.0f} people, but the population is {people:,.0f}"
                )
        if any(a.day >= b.day for a, b in zip(self.rt, self.rt[1:], strict=False)):
            raise ValueError("rt: each day should be later than the one before")
        if self.draws * self.days > MOST_DRAW_DAYS:
            raise ValueError(
                f"draws: should be from 1 to {MOST_DRAW_DAYS // self.days:,} for {self.days:,} days"
            )
        if self.overflow_fatality is not None and self.beds["C"] is None:
            raise ValueError("overflow_fatality: needs icu_beds or a country")
        return self

    @property
    def people(self) -> float:
        if self.population is not None:
            return self.population
        if self.initial_state and self.initial_state.S is not None:
            return self.initial_state.S + sum(self.initial_state.others())
        return find_country(self.country).population.value if self.country else 60_000_000

    @property
    def beds(self) -> dict[str, float | None]:
        """The capacity of H and of C, where known."""
        country = find_country(self.country) if self.country else None
        known = (country.hospital_beds.value, country.icu_beds.value) if country else (None, None)
        given = (self.hospital_beds, self.icu_beds)
        return {key: k if g is None else g for key, g, k in zip("HC", given, known, strict=True)}

    def day_zero(self) -> list[float]:
        """People in each compartment."""
        exposed = min(100, self.people) if self.initial_exposed is None else self.initial_exposed
        others = (self.initial_state or InitialState(E=exposed)).others()
        return [self.people - sum(others), *others]

    def measures(self) -> list[Measure]:
        return [one.measure() for one in self.interventions]

    def changed(self, **changes: object) -> "Scenario":
        """A checked copy."""
        return validate(Scenario, self.written() | changes)

    def written(self) -> dict[str, Any]:
        """As a scenario file holds it."""
        return self.model_dump(mode="json", exclude_defaults=True)


def page_url(scenario: Scenario, root: str = "") -> str:
    """Where the Simulate page shows it. In a request, `root` is `request.script_root`."""
    return (
        f"{root}/simulate?scenario={quote(json.dumps(scenario.written(), separators=(',', ':')), safe=':,')}"
    )


def _without(pattern: str, text: str) -> str:
    """Blanked outside strings, so that an error still names the right line and column."""
    either = re.compile(rf'("(?:[^"\\\n]|\\.)*+"?)|{pattern}', re.MULTILINE)
    return either.sub(lambda found: found[1] or " " * len(found[0]), text)


def parse_scenario(text: str) -> Scenario:
    """JSON as people type or paste it: comments, trailing commas and a Markdown fence are passed over."""
    text = _without(r",(?=\s*[}\]])", _without(r"(?://|#|^```).*", text))
    if not text.strip():
        raise InputError('is empty; a scenario is a JSON object, such as {"days": 365}')

    def no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if found.setdefault(key, value) is not value and found[key] != value:
                raise InputError(f"{key[:40]}: is given twice, with different values")
        return found

    try:
        data = json.loads(text, object_pairs_hook=no_repeats)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON: {error}") from error
    if not isinstance(data, dict):
        raise InputError('should be a JSON object, such as {"days": 365}')
    # A JSON download holds its scenario beside the results.
    return validate(Scenario, data["scenario"] if {"scenario", "median"} <= data.keys() else data)
