"""Plain records that the store returns."""

from dataclasses import dataclass
from typing import Any, Literal
from urllib.parse import quote

from extractor.decisions import Status
from extractor.estimate import Distribution, Estimate, Mention

Source = Literal["text", "gone", "import"]
"""Whether an estimate stands in the paper's text, once did, or came from a curator's spreadsheet."""


@dataclass(frozen=True, slots=True)
class PaperInfo:
    """A paper's details, without its text."""

    id: str
    title: str
    authors: tuple[str, ...]
    date: str
    """Empty for an undated paper."""
    journal: str
    doi: str
    url: str
    digest: bool
    """Its text in the library is a model-written digest, not the paper's own."""
    cluster: int | None
    retracted: bool = False
    types: tuple[str, ...] = ()
    """Publication types that its sources gave, such as `review`."""

    @property
    def link(self) -> str:
        """The paper's address on the web, if it has one that is safe to follow."""
        if self.doi:
            return f"https://doi.org/{quote(self.doi)}"
        return self.url if self.url.startswith(("https://", "http://")) else ""

    @property
    def name(self) -> str:
        return self.title or f"Untitled paper {self.id}"


@dataclass(frozen=True, slots=True)
class StoredEstimate:
    id: int
    """Of its row, which changes with every decision."""
    key: str
    """Its lasting name."""
    paper: int
    status: Status
    source: Source
    quote: str
    """The sentence of its first mention; without one, the text that the curator read or gave."""
    estimate: Estimate
    """With any edits. It has mentions only where the source is `text`."""
    machine: Estimate | None
    """As the machine reads it now, if it does."""


def estimate_from(record: dict[str, Any]) -> Estimate:
    nested: dict[str, Any] = {
        "reasons": tuple(record["reasons"]),
        "flags": tuple(record["flags"]),
        "mentions": tuple(Mention(**mention) for mention in record["mentions"]),
        "distribution": record["distribution"] and Distribution(**record["distribution"]),
    }
    return Estimate(**record | nested)


@dataclass(frozen=True, slots=True)
class Excluded:
    """A paper that a profile kept out."""

    id: str
    title: str
    date: str
    profile: str
    stage: str
    reason: str


@dataclass(frozen=True, slots=True)
class Addition:
    """One run of `add`."""

    started: str
    sources: list[str]
    profile: str
    counts: dict[str, int] | None
    """None while it runs, or if it was interrupted."""


@dataclass(frozen=True, slots=True)
class Totals:
    papers: int
    undated: int
    merged: int
    """Records that were further copies of a paper."""
    excluded: dict[str, int]
    rejected: int
    sentences: int
    clusters: int
    with_estimates: int
    estimates: dict[str, dict[str, int]]
    """By parameter, then by origin."""
