"""What a curator may say of an estimate, and the checks on it."""

from dataclasses import replace
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from epimine.errors import InputError
from extractor.catalogue import Catalogue
from extractor.decisions import CONTENT
from extractor.estimate import Distribution, Estimate, Interval, Origin, Population, Spread, Statistic
from extractor.estimates.grammar import read_quantities
from extractor.estimates.numerals import normalise, tidy

_NUMBERS = ("value", "lower", "upper", "sd")
_SPREAD_OF: dict[Interval | None, Spread] = {"ci": "uncertainty", "iqr": "variation", "range": "variation"}


class Changes(BaseModel):
    """Only the fields that are given change, and null clears one. Durations are days, shares fractions."""

    model_config = ConfigDict(
        extra="forbid", allow_inf_nan=False, str_strip_whitespace=True, str_max_length=200
    )

    parameter: str | None = None
    value: float | None = Field(None, ge=-1e9, le=1e15)
    lower: float | None = Field(None, ge=-1e9, le=1e15)
    upper: float | None = Field(None, ge=-1e9, le=1e15)
    interval: Interval | None = None
    interval_level: float | None = Field(None, gt=0, lt=1)
    statistic: Statistic | None = None
    sd: float | None = Field(None, ge=0, le=1e15)
    spread: Spread | None = None
    sample_size: int | None = Field(None, ge=1, le=10**10)
    numerator: int | None = Field(None, ge=0, le=10**10)
    denominator: int | None = Field(None, ge=1, le=10**10)
    population: Population | None = None
    origin: Origin | None = None
    disease: str | None = None
    place: str | None = None
    period: str | None = None
    subgroup: str | None = None
    variant: str | None = None
    distribution: Distribution | None = None


def changed(estimate: Estimate, changes: Changes, catalogue: Catalogue) -> Estimate:
    """The estimate with the changes, if it then makes sense. The machine's flags no longer apply."""
    given: dict[str, Any] = {
        name: getattr(changes, name) for name in CONTENT if name in changes.model_fields_set
    }
    given = {name: None if value == "" else value for name, value in given.items()}
    if given.get("disease"):
        given["disease"] = given["disease"].lower()
    e = replace(estimate, flags=(), **given)
    if e.parameter not in catalogue:
        raise InputError(f"parameter: {e.parameter!r} is not one of {', '.join(catalogue)}")
    if not e.origin:
        raise InputError("origin: should be own, cited or assumed")
    e = _counted(e, catalogue[e.parameter].unit == "fraction")
    if (e.lower is None) != (e.upper is None):
        raise InputError("lower and upper: give both or neither")
    if e.value is None and e.lower is None:
        raise InputError("value: give a value, or both ends of a range")
    if e.lower is not None and e.upper is not None:
        if e.lower > e.upper:
            raise InputError(f"lower: {e.lower:g} is above upper, {e.upper:g}")
        if e.value is not None and not e.lower <= e.value <= e.upper:
            raise InputError(f"value: {e.value:g} is outside its bounds, {e.lower:g} to {e.upper:g}")
    if e.value is not None and e.value < 0:
        raise InputError(f"value: {e.value:g} is negative")
    if catalogue[e.parameter].unit == "fraction":
        for name in _NUMBERS:
            if (number := getattr(e, name)) is not None and number > 1:
                raise InputError(
                    f"{name}: a share lies between 0 and 1; write {number:g}% as {number / 100:g}"
                )
    return _with_kind_of_bounds(e, estimate, given)


def _with_kind_of_bounds(e: Estimate, before: Estimate, given: dict[str, Any]) -> Estimate:
    """A level and a spread describe the old bounds. If kept, they would have an IQR pooled as a CI."""
    kind = None if e.lower is None else e.interval
    if kind != before.interval:
        spread = given.get("spread", _SPREAD_OF.get(kind))
        e = replace(e, interval_level=given.get("interval_level"), spread=spread)
    if e.lower is None:
        return replace(e, interval=None, interval_level=None)
    return replace(e, interval=kind or "range")


def suggest_fields(text: str) -> dict[str, Any]:
    """What the grammar reads in a stretch that a curator selected, to start the form with."""
    quantities = read_quantities(normalise(text))
    if not quantities:
        return {}
    q = next((one for one in quantities if not one.is_bare_integer), quantities[0])
    fields: dict[str, Any] = {
        name: tidy(n * q.scale) for name in _NUMBERS if (n := getattr(q, name)) is not None
    }
    fields |= {name: getattr(q, name) for name in ("interval", "numerator", "denominator", "sample_size")}
    statistic = next((name for name in ("median", "mean") if name in text.lower()), None)
    unit = {"days": "days", "%": "fraction", "count": "fraction"}.get(q.unit)
    spread = _SPREAD_OF.get(q.interval) if q.labelled else None
    return fields | {"interval_level": q.level, "spread": spread, "statistic": statistic, "unit": unit}


def _counted(e: Estimate, is_share: bool) -> Estimate:
    """Pooling trusts counts over the value, so the two may not disagree."""
    if e.numerator is None or e.denominator is None:
        return e
    if e.numerator > e.denominator:
        raise InputError(f"numerator: {e.numerator} is above the denominator, {e.denominator}")
    share = e.numerator / e.denominator
    if is_share and e.value is None:
        return replace(e, value=share)
    if (
        is_share
        and e.value is not None
        and e.value <= 1
        and abs(e.value - share) > min(0.006, 0.1 * share + 5e-4)
    ):
        raise InputError(
            f"value: {e.value:g} is not {e.numerator} of {e.denominator} ({share:.3g}); "
            "correct or clear the counts"
        )
    return e
