"""The Review page."""

from flask import Blueprint

blueprint = Blueprint("review", __name__)


@blueprint.get("/review")
def page() -> str:
    return ""
