"""What a user may ask `fetch` for. It holds no address and no path, so it is safe to take from the web."""

from calendar import monthrange
from typing import Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from corpus.dates import date_span, parse_date
from corpus.harvest.ready import ready_query
from corpus.harvest.search import SOURCES, Search, Source
from corpus.profiles import Profile

DEFAULT_LIMIT = 1000


class Request(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", str_strip_whitespace=True)

    source: Source
    query: str = Field("", max_length=4000, description="Without it or `ids`, the profile's ready query.")
    ids: str = Field("", description="DOIs, PMIDs or PMCIDs, one on each line.")
    since: str = Field("", max_length=40, description="The first date of publication.")
    until: str = Field("", max_length=40, description="The last date of publication.")
    category: str = Field("", max_length=100, description="Of medRxiv or bioRxiv, such as epidemiology.")
    full_text: bool = Field(True, description="Get open-access full text from Europe PMC.")
    limit: int = Field(DEFAULT_LIMIT, ge=0, le=10**9, description="The most records in this run; 0 for all.")
    save: bool = Field(True, description="Keep the query for updates.")

    @field_validator("since", "until")
    @classmethod
    def _as_date(cls, text: str) -> str:
        return text and parse_date(text)

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        name = SOURCES[self.source]
        if self.by_date and (self.query or self.ids):
            raise ValueError(
                f"{name} has no search: it lists preprints by date, and the profile filters them. "
                "Europe PMC can search its preprints."
            )
        if self.by_date and not self.since:
            raise ValueError(f"since: {name} lists preprints by date, so it needs a first date")
        if self.category and not self.by_date:
            raise ValueError("category: only medRxiv and bioRxiv have categories")
        if self.ids and (self.query or self.since or self.until):
            raise ValueError("ids: a list of identifiers takes no query and no dates")
        if self.since and self.until and date_span(self.since)[0] > date_span(self.until)[1]:
            raise ValueError(f"since: {self.since} is later than until, {self.until}")
        return self

    @property
    def by_date(self) -> bool:
        return self.source in ("medrxiv", "biorxiv")

    def search(self, profile: Profile) -> Search:
        text, since, until = " ".join(self.query.split()), self.since, self.until
        if not (text or self.ids or self.by_date):
            text = ready_query(profile, self.source)
            since, until = since or profile.since or "", until or profile.until or ""
        category = "_".join(self.category.lower().split())
        full_text = self.full_text and self.source == "europepmc"
        return Search(self.source, text, since and date_span(since)[0], _last_day(until), category, full_text)

    def label(self, profile: str) -> str:
        if self.ids:
            subject = "a list of identifiers"
        elif self.by_date:
            subject = self.category or "all subjects"
        else:
            subject = " ".join(self.query.split()) or f"ready query for {profile}"
        dates = [f"{word} {day}" for word, day in (("since", self.since), ("until", self.until)) if day]
        return ", ".join([f"{SOURCES[self.source]}: {subject}", *dates])


def _last_day(date: str) -> str:
    if not date:
        return ""
    year, month, day = map(int, date_span(date)[1].split("-"))
    return f"{year:04}-{month:02}-{min(day, monthrange(year, month)[1]):02}"
