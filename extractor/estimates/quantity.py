"""What the grammar reads: a number with everything that is written around it."""

from dataclasses import dataclass

from extractor.estimate import Interval
from extractor.estimates.numerals import DAYS_IN


@dataclass(slots=True)
class Quantity:
    """Filled in as the grammar reads on. Numbers are as written; `scale` makes days or fractions."""

    start: int
    end: int
    value: float | None
    lower: float | None = None
    upper: float | None = None
    unit: str = ""
    """`days`, `%`, `count` (so many of so many), `other` (years, mg/L), or empty."""
    scale: float = 1.0
    unit_start: int = 0
    """Where a unit of the kind `other` begins."""
    interval: Interval | None = None
    level: float | None = None
    labelled: bool = False
    """The text names the kind of interval."""
    sd: float | None = None
    numerator: int | None = None
    denominator: int | None = None
    sample_size: int | None = None
    whole: bool = False
    """Written without decimals."""
    form: str = ""
    """`words`, `adjective` (a 14-day period), `shared` (takes its unit from a neighbour), `derived`,
    `rate` (82/100,000), `enclosing` (2.2 < R0 < 3.5) or `paired` (a mean "and" its SD)."""
    one_sided: bool = False
    head: int = -1
    """The index of the first quantity of the list that this one belongs to; its own where it stands alone."""

    @property
    def size(self) -> float:
        """One number that stands for the quantity, as written."""
        return self.value if self.value is not None else ((self.lower or 0) + (self.upper or 0)) / 2

    @property
    def is_bare_integer(self) -> bool:
        """Most often a count, a citation mark or a line number."""
        return self.whole and not self.unit and self.lower is None and self.sd is None

    def set_unit(self, written: str) -> None:
        if written[0] in "%p":
            self.unit, self.scale = "%", 0.01
        else:
            self.unit, self.scale = "days", DAYS_IN[written[0]]
