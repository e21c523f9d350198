"""The table of contacts, and the question that a ranking answers."""

from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from epimine.simulation.fields import Checked, within
from models.contacts import SETTINGS as SETTINGS
from models.contacts import Contacts

Measure = Literal["masks", "isolation", "quarantine", "distancing", "schools", "lockdown"]
MEASURES: dict[Measure, tuple[str, float]] = {
    "masks": ("Masks", 1),
    "isolation": ("Isolation of cases", 2),
    "quarantine": ("Quarantine of their homes", 3),
    "distancing": ("Distancing", 4),
    "schools": ("School closure", 5),
    "lockdown": ("Lockdown", 16),
}
"""Each with its default burden. These are a judgement: lockdown outweighs all the others together."""

_Daily = Annotated[float, within(0, 1000)]
_Share = Annotated[float, within(0, 1)]


class Group(Checked):
    age: Annotated[float, within(0, 120)] = Field(description="Where the group begins.")
    people: Annotated[float, within(0, 2e10)] = Field(description="A number or a share.")
    home: _Daily
    school: _Daily
    work: _Daily
    community: _Daily


USUAL_CONTACTS = [
    Group(**dict(zip(Group.model_fields, row, strict=True)))
    for row in (
        (0, 6, 3.5, 2, 0, 2.5),
        (6, 14, 3.5, 7.5, 0, 4),
        (18, 8, 2.5, 2, 3.5, 5.5),
        (25, 53, 3, 0.5, 5, 4.5),
        (65, 19, 2, 0, 0.2, 3.5),
    )
]
"""Round figures of our own for a European town, not a survey's."""


class Plan(Checked):
    hospital_beds: Annotated[float, within(0, 2e10)] | None = Field(default=None, description="On wards.")
    icu_beds: Annotated[float, within(0, 2e10)] | None = None
    start: Annotated[int, within(1, 365, whole=True)] = Field(
        default=1, description="The measures' first day; 1 is the day after the cut-off."
    )
    duration: Annotated[int, within(1, 365, whole=True)] | None = Field(
        default=None, description="Days. By default the measures stay."
    )
    horizon: Annotated[int, within(7, 365, whole=True)] = Field(default=120, description="Days looked ahead.")
    confidence: _Share = Field(default=0.9, description="The share of runs that must keep within the limits.")
    compliance: _Share = 0.9
    distancing_age: Annotated[float, within(0, 120)] = Field(
        default=0, description="Distancing is from this age."
    )
    reach: _Share = Field(default=1, description="Of infectious time, by isolation and quarantine.")
    measures: list[Measure] = Field(default=list(MEASURES), description="Those that may be combined.")
    burdens: dict[Measure, Annotated[float, within(0, 1e6)]] = Field(default={})
    contacts: list[Group] = Field(default=USUAL_CONTACTS, min_length=1, max_length=121)

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if any(a.age >= b.age for a, b in pairwise(self.contacts)):
            raise ValueError("contacts: each age should be above the one before")
        if not self.table.people @ self.table.daily.sum(axis=1):
            raise ValueError("contacts: nobody in the table has any")
        if self.start > self.horizon:
            raise ValueError("start: should be within the horizon")
        return self

    @property
    def table(self) -> Contacts:
        rows = np.array([list(group.model_dump().values()) for group in self.contacts], float)
        return Contacts(rows[:, 0], rows[:, 1], rows[:, 2:])

    def burden(self, measure: Measure) -> float:
        return self.burdens.get(measure, MEASURES[measure][1])
