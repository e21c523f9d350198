"""The simulator's endpoint."""

from epimine.simulation.running import Simulation, simulate
from epimine.simulation.scenario import Scenario
from webui.api.endpoints import endpoint
from webui.context import current_library


@endpoint("POST", "/simulate", Simulation, body=Scenario, role="reader")
def run_scenario(body: Scenario) -> Simulation:
    """Run SEIR-HCD."""
    return simulate(body, current_library())
