"""The simulator's inputs, and what the literature says of each."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from statistics import median

from epimine.library import Library
from store.database import Connection
from store.estimates import estimates_of_parameter


@dataclass(frozen=True, slots=True)
class Input:
    name: str
    label: str
    unit: str
    parameter: str
    """The parameter in the catalogue that informs it."""
    default: float
    slider: tuple[float, float]


INPUTS = (
    Input("r0", "Basic reproduction number", "none", "r0", 3, (0.5, 8)),
    Input("t_inc", "Incubation period", "days", "incubation_period", 5.2, (1, 21)),
    Input("t_inf", "Infectious period", "days", "infectious_period", 2.9, (1, 21)),
    Input("t_hosp", "Stay on a ward", "days", "hospital_stay", 4, (1, 40)),
    Input("t_crit", "Stay in intensive care", "days", "icu_stay", 14, (1, 40)),
    Input("m", "Mild or no symptoms", "fraction", "severe_proportion", 0.8, (0, 1)),
    Input("c", "Hospital patients who turn critical", "fraction", "icu_proportion", 0.1, (0, 1)),
    Input("f", "Critical patients who die", "fraction", "icu_fatality", 0.3, (0, 1)),
)


@dataclass(frozen=True, slots=True)
class Evidence:
    """Unreviewed own estimates, one value for each study. With no studies, `value` is the default."""

    input: Input
    value: float
    studies: int = 0
    least: float | None = None
    greatest: float | None = None


def literature(library: Library | None) -> list[Evidence]:
    if library is None:
        return [Evidence(one, one.default) for one in INPUTS]
    with library.database.read() as connection:
        return library.database.cached(connection, "estimates", _literature)


def _literature(connection: Connection) -> list[Evidence]:
    diseases = Counter(
        stored.estimate.disease
        for one in INPUTS
        for stored in estimates_of_parameter(connection, one.parameter)
    )
    disease = max(diseases, key=lambda name: diseases[name], default=None)

    def studies(parameter: str, population: str | None = None) -> list[float]:
        values: defaultdict[int, list[float]] = defaultdict(list)
        for stored in estimates_of_parameter(connection, parameter):
            e = stored.estimate
            usable = (
                stored.status != "rejected" and e.origin == "own" and not e.flags and e.disease == disease
            )
            if usable and e.value is not None and population in (None, e.population):
                values[stored.paper].append(e.value)
        return [median(found) for found in values.values()]

    evidence = []
    for one in INPUTS:
        if one.name == "m":
            symptomatic = 1 - median(studies("asymptomatic_proportion") or [0])
            severe = [share * symptomatic for share in studies(one.parameter, "cases")]
            values = [1 - share for share in severe + studies(one.parameter, "infections")]
        else:
            values = studies(one.parameter, "hospital" if one.name == "c" else None)
        found = (median(values), len(values), min(values), max(values)) if values else None
        evidence.append(Evidence(one, *found) if found else Evidence(one, one.default))
    return evidence
