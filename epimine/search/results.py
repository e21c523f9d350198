"""What a search returns."""

from dataclasses import dataclass, field

from extractor.estimates import Measurement
from store.records import PaperInfo, StoredEstimate


@dataclass(frozen=True, slots=True)
class Hit:
    """A sentence that matched."""

    position: int
    """Its place in the paper, from 0."""
    text: str
    section: str
    page: int | None
    terms: list[tuple[int, int]]
    """Where the query's words stand in the text."""
    estimates: list[StoredEstimate]
    measurements: list[Measurement]
    """Numbers with units, for a query outside the catalogue."""


@dataclass(frozen=True, slots=True)
class PaperHits:
    paper: PaperInfo
    hits: list[Hit]
    total: int
    """Matching sentences in this paper, of which `hits` may be only some."""


@dataclass(frozen=True, slots=True)
class ChosenCluster:
    number: int
    name: str
    size: int
    reasons: list[str]


@dataclass(frozen=True, slots=True)
class Point:
    """One value, and where it was read."""

    value: float | None
    lower: float | None
    upper: float | None
    origin: str | None
    paper: str
    title: str
    position: int
    side: str | None
    """`earlier`, `later` or `undated`, when the query has a split."""


@dataclass(frozen=True, slots=True)
class Summary:
    """Of point values. A bare range has none, and is plotted but not counted here."""

    count: int
    median: float
    lower_quartile: float
    upper_quartile: float
    least: float
    greatest: float


@dataclass(frozen=True, slots=True)
class Values:
    """The values in all matching sentences, not only those of this page."""

    parameter: str | None
    """None for plain numbers with a unit, which nothing has checked to be about the query."""
    label: str
    unit: str
    disease: str | None
    total: int
    points: list[Point]
    """Those of the best-ranked papers, when there are very many."""
    overall: Summary | None
    groups: dict[str, Summary]
    """By side of the split, if there is one, or else by origin."""
    notes: list[str]


@dataclass(frozen=True, slots=True)
class Widening:
    """The dates that were used in place of those asked for."""

    since: str | None
    until: str | None
    papers_before: int


@dataclass(frozen=True, slots=True)
class Results:
    papers: int = 0
    sentences: int = 0
    page: list[PaperHits] = field(default_factory=list)
    clusters: list[ChosenCluster] = field(default_factory=list)
    outside_focus: int = 0
    """Papers with hits that the focused mode leaves out, whether or not it is on."""
    undated: int = 0
    """Papers with hits that a date filter left out because they have no date."""
    widened: Widening | None = None
    synonyms: list[str] = field(default_factory=list)
    suggestion: tuple[str, str] | None = None
    """The general and the detailed query, respelled."""
    values: Values | None = None
    notes: list[str] = field(default_factory=list)
