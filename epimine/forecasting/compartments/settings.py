"""What a user can set about a fit."""

from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Literal

from pydantic import Field

from epimine.forecasting.dispatching import Question
from epimine.simulation.fields import Checked, within
from epimine.simulation.scenario import Literature
from epimine.validation import validate

TITLES = {"seirhcd": "SEIR-HCD", "stochastic": "Stochastic SEIHCRF", "seiqr": "SEIQR"}


class Settings(Checked):
    starts: Annotated[int, within(1, 256, whole=True)] | None = Field(
        default=None, description="By default 16, or 2 for each of more than four regions."
    )
    back_tests: Annotated[int, within(0, 24, whole=True)] | None = Field(
        default=None, description="Earlier cut-offs, a week apart. By default 4, or 1 for many regions."
    )
    window: Annotated[int, within(14, 730, whole=True)] = Field(
        default=120, description="How many days up to the cut-off are fitted."
    )
    transmission: Literal["changing", "constant"] = "changing"
    likelihood: Literal["negative_binomial", "gaussian"] = "negative_binomial"
    floor: Annotated[float, within(0.01, 1e6)] = Field(
        default=1, description="The least standard deviation of the Gaussian likelihood."
    )
    ignore: str = Field(default="", max_length=200, description="Quantities to leave out, with commas.")
    frozen: str | None = Field(default=None, max_length=80, description="A frozen set to take priors from.")
    disease: str | None = Field(default=None, max_length=200)
    estimates: Literal["confirmed_first", "confirmed", "all"] = "confirmed_first"

    @property
    def literature(self) -> Literature:
        """An outbreak is one more setting, so its prior is the variation between settings."""
        chosen = self.model_dump(include={"frozen", "disease", "estimates"})
        return validate(Literature, chosen | {"spread": "settings"})

    @property
    def ignored(self) -> set[str]:
        return set(self.ignore.replace(",", " ").split())


class FitQuestion(Settings):
    """One fit of a stored series, flat, as a page's address holds it."""

    series: str = Field(max_length=80, description="The name of a stored series.")
    model: Literal["seirhcd", "stochastic", "seiqr"] = "seirhcd"
    region: str | None = Field(default=None, max_length=200)
    population: Annotated[int, within(1, 2e10, whole=True)] | None = Field(
        default=None, description="By default, the series' own."
    )
    cutoff: date | None = Field(default=None, description="The last day that is read.")
    days: Annotated[int, within(1, 730, whole=True)] = 14
    seed: Annotated[int, within(0, 2**32 - 1, whole=True)] = 0

    @property
    def question(self) -> Question:
        options = self.model_dump(include=set(Settings.model_fields), exclude_defaults=True)
        asked = self.model_dump(include={"model", "cutoff", "days", "seed"})
        return Question(regions=[self.region] if self.region else [], options=options, **asked)

    def written(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_defaults=True)


def settings_of(options: Mapping[str, Any]) -> Settings:
    return validate(Settings, {name.replace("-", "_"): value for name, value in options.items()})
