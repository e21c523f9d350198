"""What a pool asks for, and what it holds.

Frozen sets store these records as JSON, so a field that is added later needs a default.
"""

from dataclasses import dataclass, field
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from extractor.decisions import Action, Status
from extractor.estimate import Distribution, Estimate
from extractor.pooling.families import Family, ScipyDistribution, to_scipy
from extractor.pooling.medians import Conversion
from extractor.pooling.scales import Scale
from store.records import PaperInfo, Source

Kind = Literal["mean", "settings", "patients"]
KINDS: dict[Kind, str] = {
    "mean": "uncertainty of the mean",
    "settings": "variation between settings",
    "patients": "variation between patients",
}
Denominator = Literal["infections", "cases", "hospital", "icu", "unstated"]
DENOMINATORS: dict[Denominator, str] = {
    "infections": "among infections",
    "cases": "among cases",
    "hospital": "among hospital patients",
    "icu": "among intensive-care patients",
    "unstated": "denominator unstated",
}
UNREVIEWED_LABEL = "Includes machine estimates that no curator has confirmed"

REASONS = {
    "rejected": "Rejected by a curator",
    "conflict": "Curators disagree",
    "gone": "Its text has left the paper",
    "retracted": "The paper is retracted or withdrawn",
    "cited": "Cited from other work",
    "assumed": "Assumed as a model's input",
    "disease": "Of another disease",
    "review": "From a review or meta-analysis",
    "denominator": "Has another denominator",
    "unconfirmed": "Not yet confirmed",
    "flagged": "Flagged by the machine",
    "unsure": "The machine is not confident",
    "range": "A range with no point value",
    "scale": "Has no place on the log or logit scale",
    "outlier": "Unreviewed, and far from the other studies",
    "subgroup": "Of a subgroup",
    "version": "Another version of the study is counted",
    "repeat": "The study is counted by another of its estimates",
}
"""Why an estimate is left out. The first that applies is given."""


class Options(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    include_unreviewed: bool = Field(
        False, description="Add confident machine estimates to the confirmed ones."
    )
    disease: str | None = Field(
        None, max_length=200, description="The disease; by default, the one with the most own estimates."
    )
    denominator: Denominator | None = Field(None, description="For a share, whom it is a share of.")
    family: Family | None = Field(
        None, description="For variation between patients; by default, the one that most studies fitted."
    )
    conversion: Conversion = Field("luo-wan", description="How a median with IQR or range becomes a mean.")


@dataclass(frozen=True, slots=True)
class Signature:
    """A curator's standing decision."""

    curator: str
    action: Action
    at: str
    reason: str


@dataclass(frozen=True, slots=True)
class Evidence:
    """An estimate, and everything needed to trace it."""

    key: str
    paper: PaperInfo
    position: int | None
    """Of its sentence in the paper. None where it has no place in the text."""
    quote: str
    source: Source
    status: Status
    estimate: Estimate
    decisions: tuple[Signature, ...]


@dataclass(frozen=True, slots=True)
class Contribution:
    """One study's part in a pool."""

    evidence: Evidence
    value: float
    """As pooled, after any conversion."""
    ci: tuple[float, float] | None
    """95%, from `se`."""
    se: float | None
    """On the pooling scale. None where the study gives no way to one."""
    sd: float | None
    """Between patients."""
    weight: float
    steps: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class LeftOut:
    evidence: Evidence
    reason: str
    explanation: str


@dataclass(frozen=True, slots=True)
class Patients:
    """How a delay varies between patients in a typical setting."""

    mean: float
    sd: float
    studies: int
    """How many gave an SD."""
    basis: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Pool:
    """One parameter of one disease, pooled. Values are in `unit`; what the studies cannot tell is None."""

    parameter: str
    label: str
    unit: str
    plausible: tuple[float, float]
    """The catalogue's bounds. With few studies the distributions can reach far beyond them."""
    disease: str
    denominator: Denominator | None
    include_unreviewed: bool
    studies: int = 0
    unreviewed: int = 0
    """How many of the studies contribute an estimate that is not confirmed."""
    waiting: int = 0
    """How many more studies a pool of the confirmed ones would have with the unreviewed."""
    estimate: float | None = None
    ci: tuple[float, float] | None = None
    """(a) Uncertainty of the mean, 95%."""
    prediction_interval: tuple[float, float] | None = None
    """(b) Variation between settings: where the true value of a new study would fall, 95%."""
    patients: Patients | None = None
    """(c) Variation between patients, for delays."""
    scale: Scale
    tau2: float | None = None
    """On the pooling scale."""
    i2: float | None = None
    """A fraction."""
    distributions: dict[Kind, Distribution] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    contributions: tuple[Contribution, ...] = ()
    left_out: tuple[LeftOut, ...] = ()

    @property
    def reviewed(self) -> bool:
        """There are studies, and curators confirmed the estimate of each."""
        return self.studies > 0 and self.unreviewed == 0

    @property
    def name(self) -> str:
        """Tells the pools of a set apart, and is a valid name in Python, R and Stan."""
        return f"{self.parameter}_{self.denominator}" if self.denominator else self.parameter

    @property
    def title(self) -> str:
        return f"{self.label}, {DENOMINATORS[self.denominator]}" if self.denominator else self.label

    def emptied(self, denominator: Denominator | None) -> "Pool":
        """The same parameter, with no evidence."""
        kept = ("parameter", "label", "unit", "plausible", "disease", "include_unreviewed", "scale")
        return Pool(**{name: getattr(self, name) for name in kept}, denominator=denominator)

    def distribution(self, kind: Kind) -> ScipyDistribution | None:
        """A frozen SciPy distribution, or None where the studies cannot give it; `notes` say why."""
        return to_scipy(self.distributions[kind]) if kind in self.distributions else None
