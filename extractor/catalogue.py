"""The parameters that epimine looks for: the shipped `catalogue.toml`, and a user's own."""

import math
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from importlib.resources import files
from typing import Any, Literal, cast

from corpus.errors import InputError

Unit = Literal["days", "fraction", "none"]

_UNITS = ("days", "fraction", "none")
_REQUIRED = ("names", "unit", "plausible")
_OPTIONAL = ("label", "meaning", "family", "cues", "hints")


@dataclass(frozen=True, slots=True)
class Wording:
    """A pattern for lower-case text, tried only on sentences that contain `trigger`."""

    trigger: str
    pattern: str


@dataclass(frozen=True, slots=True)
class Parameter:
    """An epidemiological quantity, and the ways in which papers name it."""

    id: str
    label: str
    meaning: str
    unit: Unit
    names: tuple[str, ...]
    """Plain phrases that are true synonyms."""
    plausible: tuple[float, float]
    cues: tuple[Wording, ...] = ()
    """Patterns that name the parameter. Without any, `names` are looked for."""
    hints: tuple[Wording, ...] = ()
    """Patterns that may describe it without naming it, as "died" does a fatality ratio."""
    family: str = ""
    """Shared by parameters that the same words can name, such as R0 and Rt; the context tells them apart."""


class Catalogue(Mapping[str, Parameter]):
    """Parameters by id, in the order in which they were declared."""

    def __init__(self, parameters: Iterable[Parameter]) -> None:
        self._parameters = {parameter.id: parameter for parameter in parameters}
        self._hash = hash(tuple(self._parameters.values()))

    def __getitem__(self, key: str) -> Parameter:
        return self._parameters[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._parameters)

    def __len__(self) -> int:
        return len(self._parameters)

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[type["Catalogue"], tuple[tuple[Parameter, ...]]]:
        # String hashes differ between processes, so a worker must compute its own.
        return Catalogue, (tuple(self.values()),)


@lru_cache(maxsize=16)
def load_catalogue(extra: str = "", source: str = "parameters.toml") -> Catalogue:
    """The shipped parameters, then those in the TOML text `extra`, which replace any with the same id."""
    shipped = files("extractor").joinpath("catalogue.toml").read_text(encoding="utf-8")
    return Catalogue([*_parse(shipped, "catalogue.toml"), *_parse(extra, source)])


def _parse(text: str, source: str) -> list[Parameter]:
    try:
        tables = tomllib.loads(text.removeprefix("\ufeff"))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{source}: not valid TOML: {error}") from error
    return [_parameter(key, table, f"{source}: {key}") for key, table in tables.items()]


def _parameter(key: str, table: Any, place: str) -> Parameter:
    if not isinstance(table, dict):
        raise InputError(f"{place}: must stand under a heading with the parameter's id: [viral_shedding]")
    if not re.fullmatch(r"[a-z][a-z0-9_]*", key):
        raise InputError(f"{place}: an id is made of lower-case letters, digits and underscores")
    for name in table:
        if name not in _REQUIRED + _OPTIONAL:
            raise InputError(f"{place}.{name}: unknown key; the keys are {', '.join(_REQUIRED + _OPTIONAL)}")
    for name in _REQUIRED:
        if name not in table:
            raise InputError(f"{place}.{name}: missing; every parameter needs {', '.join(_REQUIRED)}")
    for name in ("label", "meaning", "family"):
        if not isinstance(table.get(name, ""), str):
            raise InputError(f"{place}.{name}: must be text in quotes")
    if table["unit"] not in _UNITS:
        raise InputError(f"{place}.unit: must be one of {', '.join(_UNITS)}, not {table['unit']!r}")
    return Parameter(
        id=key,
        label=table.get("label") or key.replace("_", " ").capitalize(),
        meaning=table.get("meaning", ""),
        unit=cast(Unit, table["unit"]),
        names=_names(table["names"], f"{place}.names"),
        plausible=_plausible(table["plausible"], table["unit"], f"{place}.plausible"),
        cues=_wordings(table.get("cues", {}), f"{place}.cues"),
        hints=_wordings(table.get("hints", {}), f"{place}.hints"),
        family=table.get("family", ""),
    )


def _names(names: Any, place: str) -> tuple[str, ...]:
    if not (isinstance(names, list) and names and all(isinstance(name, str) for name in names)):
        raise InputError(f'{place}: must be a list of phrases, such as ["viral shedding"]')
    if not all(any(character.isalpha() for character in name) for name in names):
        raise InputError(f"{place}: every name needs at least one letter")
    return tuple(name.strip() for name in names)


def _plausible(bounds: Any, unit: str, place: str) -> tuple[float, float]:
    if not (
        isinstance(bounds, list)
        and len(bounds) == 2
        and all(type(bound) in (int, float) and math.isfinite(bound) for bound in bounds)
        and bounds[0] < bounds[1]
    ):
        raise InputError(f"{place}: must be two numbers, the lower first, such as [1, 60]")
    if unit == "fraction" and bounds[1] > 1:
        raise InputError(f"{place}: a fraction lies between 0 and 1; write 25% as 0.25")
    return float(bounds[0]), float(bounds[1])


def _wordings(table: Any, place: str) -> tuple[Wording, ...]:
    if not isinstance(table, dict) or not all(isinstance(pattern, str) for pattern in table.values()):
        raise InputError(f"{place}: must be a table of trigger words, each with a regular expression")
    for trigger, pattern in table.items():
        try:
            matches_nothing = re.compile(pattern).match("")
        except re.error as error:
            raise InputError(f"{place}.{trigger}: not a regular expression: {error}") from error
        if matches_nothing:
            raise InputError(f"{place}.{trigger}: the pattern also matches empty text")
    return tuple(Wording(trigger.lower(), pattern) for trigger, pattern in table.items())
