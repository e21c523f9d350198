"""What a simulation asks for."""

from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator


class _Checked(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Parameters(_Checked):
    """An input that is left out comes from the library, or else is a labelled default."""

    r0: float | None = Field(None, ge=0, le=20)
    t_inc: float | None = Field(None, ge=0.5, le=60)
    t_inf: float | None = Field(None, ge=0.5, le=60)
    t_hosp: float | None = Field(None, ge=0.5, le=90)
    t_crit: float | None = Field(None, ge=0.5, le=90)
    m: float | None = Field(None, ge=0, le=1)
    c: float | None = Field(None, ge=0, le=1)
    f: float | None = Field(None, ge=0, le=1)


class Intervention(_Checked):
    start: float = Field(ge=0, le=3650)
    duration: float = Field(gt=0, le=3650)
    transmission: float = Field(ge=0, le=1)
    contacts: float = Field(ge=0, le=100)
    strictness: float = Field(ge=0.5, le=1)
    after: Literal["rebound", "hold"] = "rebound"


class Scenario(_Checked):
    population: float = Field(60_000_000, ge=1, le=2e10)
    initial_exposed: float = Field(100, ge=0)
    days: int = Field(365, ge=1, le=1825)
    parameters: Parameters = Parameters()
    interventions: list[Intervention] = Field([], max_length=100)

    @model_validator(mode="after")
    def _fewer_exposed_than_people(self) -> Self:
        if self.initial_exposed > self.population:
            raise ValueError("initial_exposed: should be at most the population")
        return self
