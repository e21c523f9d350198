"""A scenario as the arrays that the model takes."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from epimine.errors import InputError
from epimine.library import Library
from epimine.simulation.inputs import Array, Prior
from epimine.simulation.priors import Shelf, overridden
from epimine.simulation.scenario import Scenario
from models import seirhcd
from models.interventions import transmission_left

Values = Mapping[str, Array]
"""By input name, a value for each draw."""


@dataclass(frozen=True, slots=True)
class Ensemble:
    scenario: Scenario
    shelf: Shelf
    literature: dict[str, Prior]
    priors: dict[str, Prior]
    """Those in use. A schedule of Rt leaves out `r0`."""

    def draw(self) -> dict[str, Array]:
        """With nothing uncertain, there is one draw."""
        draws = self.scenario.draws if any(one.varies for one in self.priors.values()) else 1
        return {name: one.draw(draws, self.scenario.seed) for name, one in self.priors.items()}

    def unmitigated(self, values: Values) -> Array:
        """Rt before any measure, to be broadcast over days and draws."""
        if not (points := self.scenario.rt):
            return values["r0"][None, :]
        days = np.arange(self.scenario.days + 1.0)
        return np.asarray(np.interp(days, [p.day for p in points], [p.value for p in points]))[:, None]

    def rt(self, values: Values) -> Array:
        return (
            self.unmitigated(values)
            * transmission_left(self.scenario.measures(), self.scenario.days)[:, None]
        )

    def course(self, values: Values, rt: Array) -> Array:
        """People, by day, compartment and draw."""
        tolerance = seirhcd.FINE if len(values["m"]) == 1 else seirhcd.USUAL
        with _bounded():
            course = seirhcd.integrate(model_inputs(values), self._state(), rt, self._extensions(), tolerance)
        course *= self.scenario.people
        course[0] = np.array(self.scenario.day_zero())[:, None]
        return course

    def deaths_and_peak(
        self, values: Values, rt: Array, tolerance: float = seirhcd.USUAL
    ) -> tuple[Array, Array]:
        with _bounded():
            deaths, peak = seirhcd.deaths_and_peak(
                model_inputs(values), self._state(), rt, self._extensions(), tolerance
            )
        return deaths * self.scenario.people, peak * self.scenario.people

    def check_work(self, values: Values, runs: int) -> None:
        """Refuse at once a task of that many runs which would take minutes."""
        shortest = min(float(values[name].min()) for name in ("t_inc", "t_inf", "t_hosp", "t_crit"))
        turnover = (
            float(np.max(self.unmitigated(values).max(axis=0) / values["t_inf"] / values["t_inc"])) ** 0.5
        )
        if runs * self.scenario.days * max(1, 1 / shortest, turnover) > 3 * seirhcd.MOST_WORK:
            raise InputError(_TOO_MUCH)

    def _state(self) -> Array:
        return np.asarray(np.divide(self.scenario.day_zero(), self.scenario.people), float)

    def _extensions(self) -> seirhcd.Extensions:
        s, doses = self.scenario, self.scenario.vaccination
        return seirhcd.Extensions(
            seirhcd.vaccination_rates(s.days, **doses.model_dump()) if doses else None,
            1 / s.immunity_days if s.immunity_days else 0,
            (s.beds["C"] or 0) / s.people,
            s.overflow_fatality or 0,
        )


def prepare(scenario: Scenario, library: Library | None) -> Ensemble:
    shelf = Shelf(library, scenario.literature)
    literature = shelf.priors()
    priors = overridden(literature, scenario.parameters)
    return Ensemble(
        scenario, shelf, literature, {k: v for k, v in priors.items() if k != "r0" or not scenario.rt}
    )


def model_inputs(values: Values) -> seirhcd.Inputs:
    return seirhcd.Inputs(**{name: value for name, value in values.items() if name != "r0"})


_TOO_MUCH = (
    "draws, days: too much work for one request, since short durations and a high Rt need many steps a day. "
    "Lower draws or days, or lengthen the shortest duration."
)


@contextmanager
def _bounded() -> Iterator[None]:
    try:
        yield
    except seirhcd.TooMuchWorkError as error:
        raise InputError(_TOO_MUCH) from error
