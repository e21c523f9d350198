"""The Simulate page. Its script asks the API for each run."""

from flask import Blueprint, render_template

from epimine.simulation.inputs import literature
from epimine.simulation.scenario import Parameters
from webui.context import arguments, current_library

blueprint = Blueprint("simulate", __name__)


@blueprint.get("/simulate")
def page() -> str:
    given = arguments(Parameters).model_dump(exclude_none=True)
    return render_template("simulate.html", evidence=literature(current_library()), given=given)
