"""Names of places, however a publisher spells them."""

import re
import unicodedata
from functools import cache, lru_cache

from epimine.simulation.countries import countries

_STATES = """AL Alabama,AK Alaska,AS American Samoa,AZ Arizona,AR Arkansas,CA California,CO Colorado,
CT Connecticut,DE Delaware,DC District of Columbia,FL Florida,GA Georgia,GU Guam,HI Hawaii,ID Idaho,
IL Illinois,IN Indiana,IA Iowa,KS Kansas,KY Kentucky,LA Louisiana,ME Maine,MD Maryland,MA Massachusetts,
MI Michigan,MN Minnesota,MS Mississippi,MO Missouri,MT Montana,NE Nebraska,NV Nevada,NH New Hampshire,
NJ New Jersey,NM New Mexico,NY New York,NC North Carolina,ND North Dakota,MP Northern Mariana Islands,
OH Ohio,OK Oklahoma,OR Oregon,PA Pennsylvania,PR Puerto Rico,RI Rhode Island,SC South Carolina,
SD South Dakota,TN Tennessee,TX Texas,UT Utah,VT Vermont,VI Virgin Islands,VA Virginia,WA Washington,
WV West Virginia,WI Wisconsin,WY Wyoming"""
US_STATES = {state.strip()[:2]: state.strip()[3:] for state in _STATES.split(",")}

_SAME = (
    "United States|US|USA|United States of America",
    "United Kingdom|UK|United Kingdom of Great Britain and Northern Ireland",
    "South Korea|Korea, South|Republic of Korea|Korea, Republic of|Korea, Rep.",
    "North Korea|Korea, North|Dem. People's Republic of Korea",
    "Democratic Republic of Congo|Congo (Kinshasa)|Congo, Democratic Republic of the|DR Congo",
    "Congo|Congo (Brazzaville)|Republic of Congo",
    "Czech Republic|Czechia",
    "Slovakia|Slovak Republic",
    "Kyrgyzstan|Kyrgyz Republic",
    "Myanmar|Burma",
    "Cape Verde|Cabo Verde",
    "Cote d'Ivoire|Ivory Coast",
    "Eswatini|Swaziland",
    "North Macedonia|Macedonia",
    "Palestine|West Bank and Gaza|State of Palestine|Palestine, State of",
    "Timor-Leste|Timor|East Timor",
    "Turkey|Türkiye",
    "Vatican|Holy See",
    "Russia|Russian Federation",
    "Iran|Iran (Islamic Republic of)",
    "Syria|Syrian Arab Republic",
    "Laos|Lao People's Democratic Republic",
    "Bolivia|Bolivia (Plurinational State of)",
    "Venezuela|Venezuela (Bolivarian Republic of)",
    "Tanzania|United Republic of Tanzania|Tanzania, United Republic of",
    "Moldova|Republic of Moldova|Moldova, Republic of",
    "Taiwan|Taiwan, Province of China|China, Taiwan Province of China",
    "Brunei|Brunei Darussalam",
    "Faroe Islands|Faeroe Islands",
    "Macao|Macau|China, Macao SAR",
    "Hong Kong|China, Hong Kong SAR",
    "Italy|Italia",
    "Belgium|België|Belgique",
    "Netherlands|Nederland",
    "District of Columbia|Washington DC",
    "Virgin Islands|United States Virgin Islands|US Virgin Islands",
    "Friesland|Fryslân",
    "'s-Gravenhage|Den Haag|The Hague",
    "Bolzano|P.A. Bolzano",
    "Trento|P.A. Trento",
)


def tidy_name(text: str) -> str:
    """On one line, without colour codes or control characters."""
    return " ".join(re.sub(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f-\x9f]", " ", text).split())[:200]


def _letters(name: str) -> str:
    plain = unicodedata.normalize("NFKD", name.casefold().replace("&", " and "))
    return "".join(char for char in re.sub(r"\bthe\b", "", plain) if char.isalnum()) or name


_USUAL = {_letters(name): _letters(same.split("|")[0]) for same in _SAME for name in same.split("|")}


@lru_cache(maxsize=20_000)
def name_key(name: str) -> str:
    """Equal for two spellings of one place: case, accents, punctuation and well-known synonyms aside."""
    return "/".join(_USUAL.get(key := _letters(part), key) for part in name.split(" / "))


@cache
def _countries() -> dict[str, str]:
    return {name_key(name): one.name for one in countries() for name in (one.name, one.codes[0])}


def country_named(name: str) -> str:
    """The usual name of the country with that name or three-letter code, or nothing."""
    return _countries().get(name_key(name), "")
