"""Profiles: which papers belong in a library, by date, language and keywords."""

import re
import tomllib
from dataclasses import dataclass, fields
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal

from corpus.dates import date_span, parse_date
from corpus.decoding import decode
from corpus.errors import InputError
from corpus.language import foreign_language, language_codes
from corpus.paper import Paper

Stage = Literal["date", "language", "keywords"]
STAGES: tuple[Stage, ...] = ("date", "language", "keywords")

_SHIPPED = Path(__file__).parent / "data" / "profiles"
_OPENING = 3000
_GAP = r"[\s\-‐-―−\u00ad\u200b_/]{0,3}"
# Chinese and Japanese put no space between words, so only an alphabetic neighbour continues one.
# â and ã are left out because a mis-decoded hyphen starts with one.
_LETTER = "a-zàáä-öø-žα-ωа-я"


@dataclass(frozen=True, slots=True)
class Profile:
    """A filter. An empty field lets every paper through; dates are inclusive and may be partial."""

    name: str
    disease: str | None = None
    since: str | None = None
    until: str | None = None
    languages: tuple[str, ...] = ()
    keywords: tuple[str, ...] = ()
    stop_words: tuple[str, ...] = ()
    """Words too common in this field to tell its topics apart."""
    search_terms: tuple[str, ...] = ()
    """Names of the disease for the ready query of `fetch`. Without them, the keywords serve."""

    def __post_init__(self) -> None:
        for key, value in self._normalised().items():
            object.__setattr__(self, key, value)
        if self.since and self.until and date_span(self.since)[0] > date_span(self.until)[1]:
            raise InputError(f"since: {self.since} is later than until, {self.until}")
        for code in self.languages:
            if code not in language_codes():
                raise InputError(f"languages: {code!r} is not one of {', '.join(sorted(language_codes()))}")
        for keyword in self.keywords:
            if not re.search(r"[^\W_]", keyword):
                raise InputError(f"keywords: {keyword!r} has no letter or digit")

    def _normalised(self) -> dict[str, Any]:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError("name: must be text")
        if not isinstance(self.disease, str | None):
            raise InputError('disease: must be text, such as "ebola"')
        return {
            "disease": (self.disease or "").strip().lower() or None,
            "since": _date("since", self.since),
            "until": _date("until", self.until),
            "languages": tuple(code.lower() for code in _words("languages", self.languages)),
            "keywords": _words("keywords", self.keywords),
            "stop_words": tuple(word.lower() for word in _words("stop_words", self.stop_words)),
            "search_terms": tuple(filter(None, _words("search_terms", self.search_terms))),
        }


@dataclass(frozen=True, slots=True)
class Exclusion:
    """Why a paper was left out: the first stage that it failed."""

    stage: Stage
    reason: str


def profile_names() -> tuple[str, ...]:
    """The names of the shipped profiles."""
    return tuple(sorted(file.stem for file in _SHIPPED.glob("*.toml")))


def load_profile(name_or_path: str) -> Profile:
    """A shipped profile by name, or a user's TOML file."""
    shipped = name_or_path.lower() in profile_names()
    path = _SHIPPED / f"{name_or_path.lower()}.toml" if shipped else Path(name_or_path)
    try:
        text = decode(path.read_bytes())
    except OSError as error:
        raise InputError(
            f"{name_or_path}: not a shipped profile ({', '.join(profile_names())}), "
            f"and not a file that can be read ({error.strerror})"
        ) from error
    try:
        return Profile(**_settings(text, path.stem))
    except InputError as error:
        raise InputError(f"{name_or_path}: {error}") from error


def exclusion(paper: Paper, profile: Profile) -> Exclusion | None:
    """Why the profile leaves this paper out, or None if it stays."""
    if paper.date:
        first, last = date_span(paper.date)
        if profile.since and last < date_span(profile.since)[0]:
            return Exclusion("date", f"dated {paper.date}, before {profile.since}")
        if profile.until and first > date_span(profile.until)[1]:
            return Exclusion("date", f"dated {paper.date}, after {profile.until}")
    if profile.languages and (language := _language(paper, profile.languages)):
        return Exclusion("language", f"written in {language}, not {' or '.join(profile.languages)}")
    if profile.keywords:
        complete = bool(paper.title and paper.abstract) or not paper.body
        text = "\n\n\n\n".join([paper.title, paper.abstract, "" if complete else _opening(paper)])
        if not _keyword_pattern(profile.keywords).search(text.lower()):
            places = "title or abstract" if complete else "title, abstract or opening of the body"
            return Exclusion("keywords", f"no keyword of {profile.name} in the {places}")
    return None


def _settings(text: str, default_name: str) -> dict[str, Any]:
    try:
        table = tomllib.loads(re.sub(r"\r\n?", "\n", text).rstrip("\x1a"))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"not valid TOML: {error}") from error
    if not table:
        raise InputError("the profile is empty; to filter nothing, use the profile none")
    known = [field.name for field in fields(Profile)]
    settings = {}
    for key, value in table.items():
        name = re.sub(r"[\s-]", "_", key.lower())
        if name not in known:
            raise InputError(f"{key}: unknown key; the keys are {', '.join(known)}")
        if name in settings:
            raise InputError(f"{key}: given twice")
        settings[name] = value
    return {"name": default_name, **settings}


def _date(key: str, value: object) -> str | None:
    try:
        return None if value in (None, "") else parse_date(str(value))
    except InputError as error:
        raise InputError(f"{key}: {error}") from error


def _words(key: str, value: object) -> tuple[str, ...]:
    if not isinstance(value, list | tuple) or not all(isinstance(word, str) for word in value):
        raise InputError(f'{key}: must be a list of text, such as ["one", "two"]')
    return tuple(word.strip() for word in value)


def _language(paper: Paper, wanted: tuple[str, ...]) -> str | None:
    """A paper stays if its abstract or its body is in a wanted language: either can hold estimates."""
    language = None
    if paper.abstract or not paper.body:
        language = foreign_language(paper.abstract if len(paper.abstract) > 200 else _front(paper), wanted)
        if language is None and (len(paper.abstract) > 200 or not paper.body):
            return None
    return foreign_language(_opening(paper), wanted) if paper.body else language


def _front(paper: Paper) -> str:
    return f"{paper.title} {paper.abstract}"


def _opening(paper: Paper) -> str:
    text = ""
    for passage in paper.body:
        text += f"{passage.text}\n"
        if len(text) >= _OPENING:
            break
    return text[:_OPENING]


@lru_cache(maxsize=16)
def _keyword_pattern(keywords: tuple[str, ...]) -> re.Pattern[str]:
    """Whole words in lower case, with any hyphen, space or nothing between their letters and digits."""
    patterns = []
    for keyword in keywords:
        parts = re.findall(r"\d+|[^\W\d_]+", keyword.lower())
        start = r"\d" if parts[0].isdigit() else f"[{_LETTER}]"
        end = r"(?!\d)" if parts[-1].isdigit() else f"s?(?![{_LETTER}])"
        # The first character comes before the look-behind, so that the search can skip ahead to it.
        rest = _GAP.join([parts[0][1:], *parts[1:]])
        patterns.append(f"{parts[0][0]}(?<!{start}.){rest}{'' if keyword.endswith('*') else end}")
    return re.compile("|".join(patterns))
