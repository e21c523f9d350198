"""The Simulate page. Its script asks the API for each run."""

from flask import Blueprint, render_template

blueprint = Blueprint("simulate", __name__)


@blueprint.get("/simulate")
def page() -> str:
    return render_template("simulate.html", evidence=[], given={})
