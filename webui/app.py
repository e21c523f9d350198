"""The app factory."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

from flask import Flask, Response, jsonify, render_template, request, send_file
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from epimine.browsing import holds_digests
from epimine.errors import InputError, NotFoundError
from epimine.library import Library
from webui import api, formatting
from webui.context import current_library
from webui.pages import NAVIGATION, blueprints

# Plotly writes style attributes, and draws its PNG download through a blob.
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def create_app(library: Library) -> Flask:
    app = Flask(__name__)
    app.extensions["library"] = library
    app.config["MAX_CONTENT_LENGTH"] = 1_000_000
    app.json.sort_keys = False  # type: ignore[attr-defined]
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    formatting.register(app.jinja_env)
    app.jinja_env.globals.update(account=None, may=lambda role: True, csrf_token=lambda: "")
    for blueprint in (*blueprints(), api.blueprint()):
        app.register_blueprint(blueprint)
    app.add_url_rule("/static/plotly.min.js", "plotly", _plotly)
    app.context_processor(_page_context)
    app.after_request(_harden)
    app.register_error_handler(InputError, _error)
    app.register_error_handler(HTTPException, _error)
    return app


def _plotly() -> Response:
    """From the installed package, without the cost of importing it."""
    package = find_spec("plotly")
    assert package is not None and package.origin is not None
    return send_file(Path(package.origin).parent / "package_data" / "plotly.min.js", max_age=86_400)


def _page_context() -> dict[str, Any]:
    library = current_library()
    return {"navigation": NAVIGATION, "digests": holds_digests(library), "catalogue": library.catalogue}


def _harden(response: Response) -> Response:
    response.headers.setdefault("Content-Security-Policy", _POLICY)
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    return response


def _error(error: Exception) -> ResponseReturnValue:
    if isinstance(error, HTTPException):
        status, message = error.code or 500, error.description
    else:
        status, message = 404 if isinstance(error, NotFoundError) else 400, str(error)
    if request.path.startswith("/api/"):
        return jsonify(error={"status": status, "message": message}), status
    return render_template("error.html", status=status, message=message), status
