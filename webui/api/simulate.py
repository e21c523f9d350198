"""The simulator's endpoints."""

from pydantic import Field

from epimine.simulation import saved
from epimine.simulation.comparing import Comparison, compare
from epimine.simulation.countries import Country, countries
from epimine.simulation.fields import Checked
from epimine.simulation.plans import Goal, Search, mildest_plan
from epimine.simulation.running import Simulation, simulate
from epimine.simulation.saved import SavedScenario
from epimine.simulation.scenario import Scenario
from epimine.simulation.sensitivity import Sensitivity, rank_inputs
from webui.access import acting_name
from webui.api.endpoints import endpoint
from webui.context import current_library


class ScenarioList(Checked):
    scenarios: list[Scenario]


class PlanRequest(Goal):
    scenario: Scenario


class ScenarioName(Checked):
    name: str


class NamedScenario(ScenarioName):
    scenario: Scenario
    replace: bool = Field(False, description="Overwrite a scenario of that name.")


@endpoint("POST", "/simulate", Simulation, body=Scenario, role="reader")
def run_scenario(body: Scenario) -> Simulation:
    """Run SEIR-HCD."""
    return simulate(body, current_library())


@endpoint("POST", "/simulate/compare", Comparison, body=ScenarioList, role="reader")
def compare_scenarios(body: ScenarioList) -> Comparison:
    """Run several scenarios on the same draws."""
    return compare(body.scenarios, current_library())


@endpoint("POST", "/simulate/sensitivity", Sensitivity, body=Scenario, role="reader")
def rank_scenario_inputs(body: Scenario) -> Sensitivity:
    """Rank the inputs by their share of the variance in deaths and in the intensive-care peak."""
    return rank_inputs(body, current_library())


@endpoint("POST", "/simulate/plan", Search, body=PlanRequest, role="reader")
def find_mildest_plan(body: PlanRequest) -> Search:
    """Find the mildest measure that keeps intensive care within capacity."""
    return mildest_plan(body.scenario, body, current_library())


@endpoint("GET", "/countries", list[Country])
def list_countries() -> list[Country]:
    """List the countries, with population and beds."""
    return list(countries())


@endpoint("GET", "/scenarios", list[SavedScenario])
def list_scenarios() -> list[SavedScenario]:
    """List the saved scenarios."""
    return saved.list_scenarios(current_library())


@endpoint("POST", "/scenarios", SavedScenario, body=NamedScenario)
def save_scenario(body: NamedScenario) -> SavedScenario:
    """Save a scenario under a name."""
    return saved.save_scenario(current_library(), body.name, body.scenario, acting_name(), body.replace)


@endpoint("DELETE", "/scenarios", SavedScenario, query=ScenarioName)
def delete_scenario(query: ScenarioName) -> SavedScenario:
    """Delete a saved scenario, and return it."""
    return saved.delete_scenario(current_library(), query.name)
