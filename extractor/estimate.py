"""The record of one extracted value."""

from dataclasses import dataclass
from typing import Literal

Origin = Literal["own", "cited", "assumed"]
Interval = Literal["ci", "iqr", "range"]
Statistic = Literal["mean", "median"]
Spread = Literal["uncertainty", "variation"]
Population = Literal["infections", "cases", "hospital", "icu"]


@dataclass(frozen=True, slots=True)
class Mention:
    """A place where an estimate is stated: `document.sentences[sentence].text[start:end]`."""

    sentence: int
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class Distribution:
    """A fitted distribution as the paper states it, such as gamma with `shape` and `scale`."""

    family: str
    parameters: dict[str, float]


@dataclass(frozen=True, slots=True)
class Estimate:
    """A number, or a range, that a text states as the value of a parameter. Unknown fields are None."""

    parameter: str
    value: float | None
    """Days for durations and fractions for shares. None where the text gives only a range."""
    lower: float | None = None
    upper: float | None = None
    interval: Interval | None = None
    statistic: Statistic | None = None
    origin: Origin = "own"
    disease: str | None = None
    sd: float | None = None
    interval_level: float | None = None
    """0.95 for a 95% interval."""
    spread: Spread | None = None
    """Whether the bounds or SD describe uncertainty of the estimate, or variation between patients."""
    sample_size: int | None = None
    numerator: int | None = None
    denominator: int | None = None
    population: Population | None = None
    """Who is in the denominator of a share."""
    place: str | None = None
    period: str | None = None
    subgroup: str | None = None
    variant: str | None = None
    distribution: Distribution | None = None
    confidence: float | None = None
    """The chance that parameter and value are right."""
    origin_confidence: float | None = None
    """The chance that the origin is right."""
    reasons: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()
    """Why a curator should look twice, such as a value outside its own interval."""
    mentions: tuple[Mention, ...] = ()
    """The first is the one to quote."""
