"""Population and beds by country, each figure with its source."""

import csv
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from importlib.resources import files

_VIA = ", via neherlab's COVID-19 Scenarios"
_SOURCES = {
    "owid": "Our World in Data",
    "owid-beds": "Our World in Data, beds per thousand times population",
    "factbook": f"CIA World Factbook{_VIA}",
    "oecd-acute": f"OECD, acute-care beds{_VIA}",
    "oecd-all": f"OECD, all beds{_VIA}",
    "who": f"WHO Europe, acute-care beds{_VIA}",
    "eurostat": f"Eurostat{_VIA}",
    "asia": f"doi:10.1097/CCM.0000000000004222{_VIA}",
    "europe": f"Rhodes et al., 2012, doi:10.1007/s00134-012-2627-8{_VIA}",
    "mja": f"Medical Journal of Australia{_VIA}",
    "herald": f"New Zealand Herald{_VIA}",
    "youcontrol": f"YouControl{_VIA}",
    "neherlab": "neherlab's COVID-19 Scenarios",
    "guess": "A guess: 3% of hospital beds",
}
_OTHER_NAMES = {
    "uk": "GBR",
    "great britain": "GBR",
    "united states of america": "USA",
    "czech republic": "CZE",
    "republic of korea": "KOR",
    "russian federation": "RUS",
    "türkiye": "TUR",
    "viet nam": "VNM",
    "the netherlands": "NLD",
}


@dataclass(frozen=True, slots=True)
class Figure:
    value: int
    source: str
    year: str | None
    """None where the source states none."""
    guessed: bool

    @property
    def credit(self) -> str:
        return self.source if self.guessed else f"{self.source} ({self.year or 'year not stated'})"


@dataclass(frozen=True, slots=True)
class Country:
    name: str
    codes: tuple[str, str]
    population: Figure
    hospital_beds: Figure
    icu_beds: Figure


@cache
def countries() -> tuple[Country, ...]:
    def figure(row: dict[str, str], name: str) -> Figure:
        source = row[f"{name}_source"]
        return Figure(int(row[name]), _SOURCES[source], row[f"{name}_year"] or None, source == "guess")

    text = files("epimine.simulation").joinpath("countries.csv").read_text(encoding="utf-8")
    return tuple(
        Country(
            row["name"],
            (row["code"], row["short_code"]),
            *(figure(row, name) for name in ("population", "hospital_beds", "icu_beds")),
        )
        for row in csv.DictReader(text.splitlines())
    )


@cache
def _by_name() -> dict[str, Country]:
    known = {name.casefold(): one for one in countries() for name in (one.name, *one.codes)}
    return known | {name: known[code.casefold()] for name, code in _OTHER_NAMES.items()}


def find_country(name: str) -> Country:
    """By name or ISO code. The error is a `ValueError`, for a validator to place."""
    known, wanted = _by_name(), name.strip().casefold()
    if wanted not in known:
        near = get_close_matches(wanted[:80], known, 1, 0.75)
        advice = f"Did you mean {known[near[0]].name}?" if near else "Give population and icu_beds instead."
        raise ValueError(f"{name[:80]!r} is not in the table. {advice}")
    return known[wanted]
