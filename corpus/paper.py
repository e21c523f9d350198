"""The records that every reader yields."""

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Passage:
    """One paragraph of a paper's body, under its section heading."""

    section: str
    text: str
    page: int | None = None
    """Of a PDF, from 1. A paragraph that runs over a page's end is one passage for each page."""


@dataclass(frozen=True, slots=True)
class Table:
    """A table as a grid. A cell that spans rows or columns is repeated in each place that it covers."""

    caption: str
    header: tuple[tuple[str, ...], ...]
    rows: tuple[tuple[str, ...], ...]
    footer: str = ""


@dataclass(frozen=True, slots=True)
class Paper:
    """A paper as its source gave it, before any cleaning. A missing text field is the empty string."""

    id: str
    """The record's own id or cord_uid; for a record without one, a digest of its text."""
    title: str = ""
    abstract: str = ""
    body: tuple[Passage, ...] = ()
    tables: tuple[Table, ...] = ()
    date: str = ""
    """`YYYY`, `YYYY-MM` or `YYYY-MM-DD`: as precise as the source was."""
    authors: tuple[str, ...] = ()
    journal: str = ""
    url: str = ""
    doi: str = ""
    """Lower case, without a resolver's address."""
    pmid: str = ""
    pmcid: str = ""
    cord_uid: str = ""
    sha: str = ""
    """The id of the CORD-19 PDF parse, which ties a loose parse to its row of metadata."""
    digest: bool = False
    """The text is a model-written digest of the paper, not the paper's own words."""
    retracted: bool = False
    """Its source says that it was retracted or withdrawn. A retraction notice is not itself retracted."""
    related: tuple[str, ...] = ()
    """Other versions of the same study, such as a preprint's article, as `doi:...` or `pmid:...`."""
    types: tuple[str, ...] = ()
    """Publication types in lower case, such as `preprint`, `review` or `meta-analysis`."""
    records: int = field(default=1, compare=False)
    """How many source records were merged into this paper, so that counts add up."""
    notes: tuple[str, ...] = field(default=(), compare=False)
    """What the reader left out or had to guess in a paper that it kept, such as an ambiguous date."""


@dataclass(frozen=True, slots=True)
class Rejection:
    """A record that could not be read."""

    file: str
    position: str
    cause: str
