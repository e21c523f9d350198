"""What a user can say about a file that the file does not say itself."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from epimine.errors import InputError
from epimine.series.quantities import COUNTS, QUANTITIES

DAY_ONE = date(2020, 1, 1)
ROLES = ("date", "region", "code", "parent", "population", *QUANTITIES)


@dataclass(frozen=True, slots=True)
class File:
    name: str
    content: bytes
    url: str = ""
    """Where `epimine update` gets it again."""
    optional: bool = False
    """Found in a folder, so it may be something else."""


class Reading(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    columns: dict[str, str] = Field(default={}, description="The file's header for each role.")
    counts: dict[str, Literal["daily", "cumulative"]] = Field(default={}, description="By quantity.")
    date_order: Literal["dmy", "mdy"] | None = None
    start: date = Field(
        default=DAY_ONE, ge=date(1600, 1, 1), le=date(2200, 1, 1), description="The date of day number 1."
    )
    quantity: str | None = Field(default=None, description="What a file with a column for each day holds.")

    @field_validator("columns")
    @classmethod
    def _roles(cls, columns: dict[str, str]) -> dict[str, str]:
        _check(columns, ROLES)
        return columns

    @field_validator("counts")
    @classmethod
    def _counts(cls, counts: dict[str, str]) -> dict[str, str]:
        _check(counts, COUNTS)
        return counts

    @field_validator("quantity")
    @classmethod
    def _quantity(cls, quantity: str | None) -> str | None:
        _check([quantity] if quantity else [], QUANTITIES)
        return quantity


def _check(names: Iterable[str], known: tuple[str, ...]) -> None:
    for name in names:
        if name not in known:
            raise ValueError(f"{name[:40]!r} is not one of {', '.join(known)}")


def pairs(texts: Iterable[str], what: str) -> dict[str, str]:
    found = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            raise InputError(f"{what}: write {text[:60]!r} as NAME=VALUE")
        found[name.strip()] = value.strip()
    return found
