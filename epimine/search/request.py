"""What a search asks for. The CLI, the API and the Search page all build one of these."""

from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from corpus.dates import date_span, parse_date
from extractor.estimate import Origin

LONGEST_QUERY = 1000


class Query(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    general: str = Field("", max_length=LONGEST_QUERY, description="Picks clusters and papers.")
    detailed: str = Field("", max_length=LONGEST_QUERY, description="Finds sentences.")
    focused: bool = Field(
        False, description="Keep only the chosen clusters, and papers with the general query in the abstract."
    )
    parameter: str | None = Field(None, description="Only sentences with an estimate of this parameter.")
    origin: Origin | None = Field(None, description="Only sentences with an estimate of this origin.")
    cluster: int | None = Field(None, ge=1, le=10**6, description="Only papers in this cluster.")
    since: str | None = Field(None, description="Only papers from this year, month or day on.")
    until: str | None = Field(None, description="Only papers up to this year, month or day.")
    split: str | None = Field(None, description="Compare papers before this date with those from it on.")
    side: Literal["earlier", "later"] | None = Field(None, description="Keep one side of the split.")
    widen: bool = Field(True, description="Widen the dates when they leave fewer than five papers.")
    limit: int = Field(50, ge=0, le=1_000_000, description="How many to return.")
    offset: int = Field(0, ge=0, le=10**9, description="How many to skip.")

    @field_validator("general", "detailed", mode="before")
    @classmethod
    def _printable(cls, text: object) -> object:
        """A terminal can pass bytes that are no text at all."""
        return text.encode(errors="replace").decode() if isinstance(text, str) else text

    @field_validator("since", "until", "split")
    @classmethod
    def _date(cls, text: str | None) -> str | None:
        return parse_date(text) if text else None

    @model_validator(mode="after")
    def _dates_agree(self) -> Self:
        if self.side and not self.split:
            raise ValueError("side: needs a split date")
        if self.since and self.until and date_span(self.since)[0] > date_span(self.until)[1]:
            raise ValueError(f"since: {self.since} is later than until, {self.until}")
        return self
