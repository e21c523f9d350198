"""Checked numbers and distributions, as a scenario spells them."""

import math
from collections.abc import Callable
from typing import Any, Literal, Self

from pydantic import AliasChoices, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from extractor.estimate import Distribution
from extractor.pooling.families import from_moments


class Checked(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def _number_check(low: float, high: float, whole: bool = False) -> Callable[[Any], float]:
    def check(value: Any) -> float:
        try:
            number = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not low <= number <= high or (whole and not number.is_integer()):
            kind = "a whole number" if whole else "a number"
            raise ValueError(f"should be {kind} from {low:,.12g} to {high:,.12g}, not {repr(value)[:40]}")
        return int(number) if whole else number

    return check


def within(low: float, high: float, whole: bool = False) -> BeforeValidator:
    """Pydantic's own messages name only the bound that was broken."""
    return BeforeValidator(_number_check(low, high, whole))


def within_or_spread(low: float, high: float) -> BeforeValidator:
    number = _number_check(low, high)

    def check(value: Any) -> "float | Spread | None":
        if value is None or value == "library":
            return None
        return Spread.model_validate(value) if isinstance(value, dict | Spread) else number(value)

    return BeforeValidator(check)


_SPELLINGS = {
    "gamma": [("shape", "scale"), ("shape", "rate"), ("mean", "sd")],
    "weibull": [("shape", "scale"), ("mean", "sd")],
    "lognormal": [("meanlog", "sdlog"), ("mean", "sd")],
    "logitnormal": [("meanlogit", "sdlogit")],
    "normal": [("mean", "sd")],
    "uniform": [("low", "high")],
    "beta": [("alpha", "beta"), ("mean", "sd")],
}


def _positive(*names: str) -> Any:
    return Field(None, ge=1e-6, le=1e6, validation_alias=AliasChoices(*names) if names else None)


class Spread(Checked):
    """A distribution of an input. `mean` and `sd` are always in the input's own unit."""

    distribution: Literal["gamma", "weibull", "lognormal", "logitnormal", "normal", "uniform", "beta"] = (
        Field(validation_alias=AliasChoices("distribution", "family"))
    )
    mean: float | None = _positive()
    sd: float | None = _positive()
    shape: float | None = _positive()
    scale: float | None = _positive()
    rate: float | None = _positive()
    meanlog: float | None = Field(None, ge=-50, le=50)
    sdlog: float | None = _positive()
    meanlogit: float | None = Field(None, ge=-50, le=50)
    sdlogit: float | None = _positive()
    alpha: float | None = _positive("alpha", "a", "shape1")
    beta: float | None = _positive("beta", "b", "shape2")
    low: float | None = Field(None, ge=0, le=1e6, validation_alias=AliasChoices("low", "min", "lower"))
    high: float | None = _positive("high", "max", "upper")

    def _numbers(self) -> dict[str, float]:
        return self.model_dump(exclude={"distribution"}, exclude_none=True)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        given, spellings = self._numbers(), _SPELLINGS[self.distribution]
        if set(given) not in map(set, spellings):
            raise ValueError(f"{self.distribution} takes {', or '.join(map(' and '.join, spellings))}")
        if "low" in given and given["low"] >= given["high"]:
            raise ValueError("low should be less than high")
        if self.distribution == "beta" and self.mean and given["sd"] ** 2 >= self.mean * (1 - self.mean):
            raise ValueError("beta needs a mean below 1, and sd² below mean × (1 − mean)")
        return self

    def canonical(self) -> Distribution:
        """In the first spelling of its family."""
        p = self._numbers()
        if "rate" in p:
            p = {"shape": p["shape"], "scale": 1 / p["rate"]}
        elif "mean" in p and self.distribution == "beta":
            size = p["mean"] * (1 - p["mean"]) / p["sd"] ** 2 - 1
            p = {"alpha": p["mean"] * size, "beta": (1 - p["mean"]) * size}
        elif "mean" in p:
            return from_moments(self.distribution, p["mean"], p["sd"])
        return Distribution(self.distribution, p)
