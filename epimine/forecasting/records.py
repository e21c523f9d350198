"""What every forecasting model is asked, and what it answers."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date, timedelta
from typing import Any

from epimine.library import Library
from epimine.progress import Progress, quiet
from epimine.series import Series
from epimine.series.deriving import Floats

FORECAST_QUANTITIES = ("cases", "deaths", "hospital", "icu")


@dataclass(frozen=True)
class Request:
    model: str
    series: Series
    """Cut at the cut-off and ending on it. Each region has its population, and is spelled for the output."""
    days: int
    seed: int = 0
    options: Mapping[str, Any] = field(default_factory=dict)
    """The model's own, unchecked. From the command line they are text."""
    library: Library | None = None
    progress: Progress = quiet
    later_measures: Floats | None = None
    """For the policy model: regions by `days` by measures, as recorded after the cut-off; NaN if unknown."""
    stored_as: str | None = None
    """The name of the series in the library, if it came from there."""

    @property
    def cutoff(self) -> date:
        return self.series.end

    @property
    def populations(self) -> Floats:
        return self.series.populations

    @property
    def dates(self) -> list[date]:
        """The days to forecast."""
        return [self.cutoff + timedelta(ahead) for ahead in range(1, self.days + 1)]


@dataclass(frozen=True, slots=True)
class Row:
    region: str
    date: date
    quantity: str
    value: float
    lower: float
    upper: float
    """With `lower`, the 95% interval."""


def rows_of(series: Series, quantity: str, value: Floats, lower: Floats, upper: Floats) -> list[Row]:
    """From arrays of regions by the days that follow the series."""
    return [
        Row(name, series.end + timedelta(ahead), quantity, *map(float, numbers))
        for name, *arrays in zip(series.names, value, lower, upper, strict=True)
        for ahead, numbers in enumerate(zip(*arrays, strict=True), 1)
    ]


@dataclass(frozen=True, slots=True)
class Score:
    """Means over the days that were forecast and then observed. Lower errors and scores are better."""

    quantity: str
    cutoff: date | None
    """None for all cut-offs together."""
    points: int
    error: float
    """Mean absolute error."""
    interval_score: float
    coverage: float
    persistence_error: float
    persistence_interval_score: float
    persistence_coverage: float

    @property
    def ratio(self) -> float | None:
        return self.error / self.persistence_error if self.persistence_error else None


@dataclass(frozen=True, slots=True)
class BackTest:
    days: int
    cutoffs: Sequence[date]
    scores: Sequence[Score]
    """One for each quantity."""
    by_cutoff: Sequence[Score]
    verdict: str
    worse: bool
    """Whether persistence has the smaller error for some quantity."""


@dataclass(frozen=True, slots=True)
class Forecast:
    rows: Sequence[Row]
    notes: Sequence[str] = ()
    back_test: BackTest | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    """Whatever else the model reports, as JSON values."""

    def as_json(self) -> dict[str, Any]:
        def plain(items: list[tuple[str, Any]]) -> dict[str, Any]:
            return {name: value.isoformat() if isinstance(value, date) else value for name, value in items}

        tested = None
        if self.back_test:
            cutoffs = [day.isoformat() for day in self.back_test.cutoffs]
            tested = asdict(self.back_test, dict_factory=plain) | {"cutoffs": cutoffs}
        return {
            "forecast": [asdict(row, dict_factory=plain) for row in self.rows],
            "notes": list(self.notes),
            "back_test": tested,
            "details": dict(self.details),
        }
