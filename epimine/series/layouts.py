"""What the columns mean, for each publisher and for a user's own file."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from epimine.series.quantities import COUNTS, MEASURES, Kind

OWN = "your own file"
OXCGRT, JHU, OWID, TRACKING = "OxCGRT", "JHU CSSE", "Our World in Data", "COVID Tracking Project"
UNNAMED = ("Total", "Liège")
"""Our own names for the whole of a file that names no place, so that any other name will do as well."""


@dataclass(frozen=True)
class Layout:
    publisher: str
    marks: str
    """Columns that a file must all have to be this one."""
    roles: Mapping[str, str]
    """For each role, the columns that can play it, best first. A `+` marks a running total."""
    whole: str = "Total"
    nested: bool = False
    """Whether a row without a region is its parent's own, and regions are named "Parent / Region"."""
    additive: bool = False
    """Whether rows for one region and day, such as age groups, add up."""
    omits_zeros: bool = False
    late_days: int = 0
    remark: str = ""
    kinds: Mapping[str, tuple[Kind, str]] = field(default_factory=dict)
    """For a user's counts, the kind and its reason."""


def _sciensano(marks: str, roles: dict[str, str], late_days: int = 3) -> Layout:
    roles = {"date": "date", "region": "province", "parent": "region"} | roles
    late = bool(late_days)
    return Layout("Sciensano", marks, roles, "Belgium", additive=True, omits_zeros=late, late_days=late_days)


_ITALY = {
    "date": "data",
    "region": "denominazione_regione",
    "code": "codice_regione",
    "cases": "nuovi_positivi +totale_casi",
    "deaths": "+deceduti",
    "tests": "+tamponi",
    "recoveries": "+dimessi_guariti",
    "hospital": "ricoverati_con_sintomi",
    "icu": "terapia_intensiva",
}
_OWID = {
    "date": "date",
    "region": "location country",
    "code": "iso_code code",
    "population": "population",
    "cases": "+total_cases new_cases",
    "deaths": "+total_deaths new_deaths",
    "tests": "+total_tests new_tests",
    "inpatients": "hosp_patients",
    "icu": "icu_patients",
}
_TRACKING = {
    "date": "date",
    "region": "state",
    "cases": "+positive positiveincrease",
    "deaths": "+death deathincrease",
    "tests": "+totaltestresults",
    "admissions": "+hospitalizedcumulative",
    "recoveries": "+recovered",
    "inpatients": "hospitalizedcurrently",
    "icu": "inicucurrently",
}
_RIVM = {
    "date": "date_of_report date_of_publication datum",
    "region": "municipality_name gemeentenaam",
    "code": "municipality_code gemeentecode",
    "parent": "province provincienaam",
    "cases": "+total_reported +aantal",
    "deaths": "+deceased",
    "admissions": "+hospital_admission",
}
_RIVM_DAILY = {role: names.replace("+", "") for role, names in _RIVM.items()}
_RIVM_DAILY["date"] = "date_of_publication"
_OXFORD = {
    "date": "date",
    "region": "regionname",
    "code": "regioncode",
    "parent": "countryname",
    "population": "population",
    "cases": "+confirmedcases",
    "deaths": "+confirmeddeaths",
}
_LIEGE = {
    "date": "date day",
    "cases": "num_positive",
    "tests": "num_tested",
    "deaths": "+num_fatalities",
    "admissions": "+num_cumulative_hospitalizations",
    "hospital": "num_hospitalised",
    "icu": "num_critical",
}
_FICTION = "This layout is that of a fictional epidemic, from a course at the University of Liège."

PUBLISHED = (
    Layout("Italy's Civil Protection", "data terapia_intensiva", _ITALY, "Italy"),
    Layout(OWID, "iso_code location date", _OWID, "World"),
    Layout(OWID, "country date code continent", _OWID, "World"),
    Layout(OWID, "country date total_cases_per_million", _OWID, "World"),
    Layout(TRACKING, "date positive positiveincrease", _TRACKING, "United States"),
    Layout(TRACKING, "date hospitalizedcurrently", _TRACKING, "United States"),
    Layout("RIVM", "date_of_publication total_reported", _RIVM_DAILY, "Netherlands", additive=True),
    Layout("RIVM", "date_of_report total_reported", _RIVM, "Netherlands"),
    Layout("RIVM", "datum gemeentenaam aantal", _RIVM, "Netherlands", omits_zeros=True),
    Layout(OXCGRT, "countryname date", _OXFORD, "World", nested=True),
    Layout("University of Liège", "num_positive num_hospitalised", _LIEGE, "Liège", remark=_FICTION),
    _sciensano("date province region agegroup sex cases", {"cases": "cases"}),
    _sciensano("date region agegroup sex deaths", {"deaths": "deaths"}),
    _sciensano("date region tests_all", {"tests": "tests_all"}),
    _sciensano(
        "date total_in total_in_icu",
        {"inpatients": "total_in", "icu": "total_in_icu", "admissions": "new_in"},
        0,
    ),
)

_NAMES = {
    "date": "date report_date date_reported reporting_date date_of_report daterep datum data fecha day days "
    "time timestamp week_ending",
    "region": "region region_name regionname municipality county district city location area area_name "
    "areaname place province province_state state entity name",
    "code": "code region_code iso_code area_code areacode fips",
    "parent": "parent country country_name countryname country_region",
    "population": "population pop inhabitants",
    "hospital": "hospital hospitalised hospitalized in_hospital ward wards hospital_occupancy "
    "hospital_patients currently_hospitalised currently_hospitalized",
    "icu": "icu in_icu intensive_care critical icu_occupancy icu_patients",
    "inpatients": "inpatients hosp_patients hospital_including_icu",
}
_NOUNS = {
    "cases": "cases case confirmed confirmed_cases reported_cases positive_cases positive positives "
    "infections incidence",
    "deaths": "deaths death dead deceased fatalities confirmed_deaths",
    "tests": "tests tested",
    "admissions": "admissions hospital_admissions admitted hospitalisations hospitalizations",
    "recoveries": "recoveries recovered",
}
_DAILY = re.compile(r"^(?:daily_?|new_?)+|_(?:daily|new|per_day)$")
_CUMULATIVE = re.compile(r"^(?:cumulative_?|cumul_|cum_?|total_?)+|_(?:cumulative|cum|total|to_date)$")
_STRATA = frozenset({"age", "age_group", "agegroup", "age_band", "sex", "gender"})


def measure_in(name: str) -> str | None:
    """The measure in a header or file name such as `c1_school_closing` or `c1m_school_closing`."""
    found = re.search(r"(?:^|_)([ch]\d)(?:m|ev)?(?:_(?!flag|notes|combined)|$)", name)
    return found[1].upper() if found and found[1].upper() in MEASURES else None


def layout_of(columns: Sequence[str]) -> Layout:
    """A publisher's if its marks and one of its quantities are there; otherwise by the natural names."""
    measures = {code: column for column in reversed(columns) if (code := measure_in(column))}
    for layout in PUBLISHED:
        if set(layout.marks.split()) <= set(columns):
            roles = {**layout.roles, **(measures if layout.publisher == OXCGRT else {})}
            if layout.publisher != OXCGRT or measures or "confirmedcases" in columns:
                return replace(layout, roles=roles)
    roles, kinds = _NAMES | measures, {}
    for quantity in COUNTS:
        named = [column for column in columns if _noun(column) in _NOUNS[quantity].split()]
        # A name that says what it holds goes first, and a daily count has a value on the first day too.
        named.sort(key=lambda column: ("daily", "cumulative", "either").index(kind_by_name(column)))
        if named:
            roles[quantity], kinds[quantity] = named[0], (kind_by_name(named[0]), "its name says so")
    if not set(roles["region"].split()) & set(columns):
        roles["region"], roles["parent"] = roles["parent"], ""
    else:
        region = next(name for name in roles["region"].split() if name in columns)
        wider = [name for name in ("province", "state") if name != region]
        roles["parent"] = " ".join(["parent", *wider * (region != "region"), roles["parent"]])
    return Layout(OWN, "", roles, additive=bool(_STRATA & set(columns)), kinds=kinds)


def _noun(column: str) -> str:
    plain = re.sub(r"^(?:number_of|num|no_of|n)_|_(?:count|n)$", "", column)
    return _CUMULATIVE.sub("", _DAILY.sub("", plain))


def kind_by_name(column: str) -> Kind:
    words = set(column.split("_"))
    if words & {"cumulative", "cum"}:
        return "cumulative"
    if _DAILY.search(column) or words & {"new", "daily", "incidence"}:
        return "daily"
    return "cumulative" if _CUMULATIVE.search(column) else "either"
