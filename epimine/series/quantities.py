"""What a case series can hold."""

from typing import Literal

Kind = Literal["daily", "cumulative", "either", "occupancy", "level"]
"""How a file states a quantity. The shape of the numbers decides an `either`."""

COUNTS = ("cases", "deaths", "tests", "admissions", "recoveries")
"""New on each day."""

OCCUPANCY = ("hospital", "icu", "inpatients")
"""Present on each day. `hospital` is the wards alone, as the models' H is; `inpatients` adds `icu` to it."""

MEASURES = {
    "C1": ("School closing", 3),
    "C2": ("Workplace closing", 3),
    "C3": ("Cancel public events", 2),
    "C4": ("Restrictions on gatherings", 4),
    "C5": ("Close public transport", 2),
    "C6": ("Stay at home requirements", 3),
    "C7": ("Restrictions on internal movement", 2),
    "C8": ("International travel controls", 4),
    "H1": ("Public information campaigns", 2),
    "H2": ("Testing policy", 3),
    "H3": ("Contact tracing", 2),
    "H6": ("Facial Coverings", 4),
}
"""OxCGRT's measures, each with its name in their headers and its top level."""

QUANTITIES = (*COUNTS, *OCCUPANCY, *MEASURES)

LABELS = {
    "cases": "New cases",
    "deaths": "New deaths",
    "tests": "New tests",
    "admissions": "Hospital admissions",
    "recoveries": "Recoveries",
    "hospital": "On a ward",
    "icu": "In intensive care",
    "inpatients": "In hospital, with intensive care",
} | {code: f"{code} {name.capitalize()}" for code, (name, _) in MEASURES.items()}
