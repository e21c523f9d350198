"""A profile's ready query, in the language of each service."""

import re

from corpus.errors import InputError
from corpus.harvest.search import Source
from corpus.profiles import Profile

_PARAMETERS = (
    "incubation period",
    "latent period",
    "serial interval",
    "generation time",
    "generation interval",
    "infectious period",
    "doubling time",
    "reproduction number",
    "reproductive number",
    "case fatality",
    "infection fatality",
    "asymptomatic proportion",
    "onset to death",
    "onset to admission",
    "length of hospital stay",
    "length of ICU stay",
)


def ready_query(profile: Profile, source: Source) -> str:
    """Papers whose title or abstract names both the disease and an epidemiological parameter."""
    names = profile.search_terms or profile.keywords
    if not names:
        raise InputError(f"The profile {profile.name} has no ready query. Give a query, or another profile.")
    return " AND ".join(
        f"({' OR '.join(_in_front(term, source) for term in terms)})" for terms in (names, _PARAMETERS)
    )


def _in_front(term: str, source: Source) -> str:
    plain = re.sub(r'["\\]', " ", term)
    phrase = plain if re.fullmatch(r"\w+\*", plain) else f'"{plain}"'  # Quotes would disarm the wildcard.
    return f"{phrase}[tiab]" if source == "pubmed" else f"TITLE:{phrase} OR ABSTRACT:{phrase}"
