"""What to ask a service for, and how far the answer has been read."""

from dataclasses import dataclass
from typing import Literal

from corpus.paper import Paper, Rejection

Source = Literal["europepmc", "pubmed", "medrxiv", "biorxiv"]
SOURCES: dict[Source, str] = {
    "europepmc": "Europe PMC",
    "pubmed": "PubMed",
    "medrxiv": "medRxiv",
    "biorxiv": "bioRxiv",
}
PAGE = 200
"""Records that are saved together, and so the most that an interrupted harvest has to read again."""


@dataclass(frozen=True, slots=True)
class Search:
    source: Source
    text: str = ""
    """In the service's own query language."""
    since: str = ""
    """The first day of publication, as `YYYY-MM-DD`."""
    until: str = ""
    category: str = ""
    """Of medRxiv or bioRxiv."""
    full_text: bool = True


@dataclass(frozen=True, slots=True)
class Position:
    """A place in one pass over the records that the service took in or changed between two days."""

    start: str
    """Empty in the first pass, which reads everything."""
    end: str
    cursor: str = ""
    """Means something only to the service's client."""
    read: int = 0
    total: int = 0
    finished: bool = False


@dataclass(frozen=True, slots=True)
class Page:
    records: list[Paper | Rejection]
    position: Position
    """Where to go on from, once these records are safe."""
    warnings: tuple[str, ...] = ()


def names_of(paper: Paper) -> list[str]:
    """The identifiers that a service can look up, such as `pmid:123`."""
    return [f"{kind}:{value}" for kind in ("pmid", "doi", "pmcid") if (value := getattr(paper, kind))]
