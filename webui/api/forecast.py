"""The endpoint that forecasts a stored series."""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from epimine.forecasting import BackTest, Question, Row, run_forecast
from epimine.series import Region, stored
from webui.api.endpoints import endpoint
from webui.context import current_library

People = Annotated[int, Field(ge=1, le=10**11)]


class SeriesQuestion(Question):
    series: str = Field(description="The name of a stored series.")
    population: People | dict[str, People] | None = Field(
        default=None, description="One number, or one for each region. By default, the series' own."
    )


@dataclass(frozen=True)
class ForecastReply:
    forecast: list[Row]
    notes: list[str]
    back_test: BackTest | None
    details: dict[str, Any]


@endpoint("POST", "/forecast", ForecastReply, body=SeriesQuestion, role="reader")
def forecast_series(body: SeriesQuestion) -> dict[str, Any]:
    """Forecast a stored series from a cut-off, with 95% intervals."""
    library = current_library()
    found, given = stored.load_series(library, body.series), body.population
    people = [Region(name, population=n) for name, n in given.items()] if isinstance(given, dict) else given
    return run_forecast(
        found.series, people or found.populations, body, library, stored_as=body.series
    ).as_json()
