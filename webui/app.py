"""The app factory."""

from collections.abc import Collection
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from flask import Flask, Response, current_app, g, jsonify, render_template, send_file
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from epimine.browsing import holds_digests
from epimine.errors import InputError, NotFoundError, StorageError
from epimine.library import Library
from webui import api, formatting, guards
from webui.access import current_account, login_required
from webui.context import current_library
from webui.pages import NAVIGATION, blueprints

# Plotly writes style attributes, and draws its PNG download through a blob.
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def create_app(
    library: Library, *, require_login: bool = False, allowed_hosts: Collection[str] = ()
) -> Flask:
    """Without `require_login`, anyone who can connect may do anything: serve that on loopback only."""
    app = Flask(__name__)
    app.extensions["library"] = library
    app.config["MAX_CONTENT_LENGTH"] = 1_000_000
    app.json.sort_keys = False  # type: ignore[attr-defined]
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    formatting.register(app.jinja_env)
    guards.install(app, library, require_login, allowed_hosts)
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
    """A visitor whom the guards have not admitted learns nothing of the library."""
    if not g.get("admitted"):
        return {"account": None, "navigation": ()}
    library = current_library()
    return {
        "account": current_account(),
        "navigation": NAVIGATION,
        "digests": holds_digests(library),
        "catalogue": library.catalogue,
    }


def _harden(response: Response) -> Response:
    response.headers.setdefault("Content-Security-Policy", _POLICY)
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
    if login_required():  # Neither a proxy nor the Back button may show a page after its reader has left.
        response.headers.setdefault("Cache-Control", "no-store")
    return response


def _error(error: Exception) -> ResponseReturnValue:
    headers = []
    if isinstance(error, HTTPException):
        status, message = error.code or 500, error.description
        headers = [header for header in error.get_headers() if header[0] != "Content-Type"]
    elif isinstance(error, StorageError):
        current_app.logger.error("%s", error)
        status = 503
        message = (
            str(error) if g.get("admitted") else "The library is unavailable. The server's log says why."
        )
    else:
        status, message = 404 if isinstance(error, NotFoundError) else 400, str(error)
    if guards.is_api():
        return jsonify(error={"status": status, "message": message}), status, headers
    if status >= 500:
        g.admitted = False  # The page's frame reads the library, which may be what failed.
    try:
        return render_template("error.html", status=status, message=message), status, headers
    except StorageError as failure:
        return _error(failure)
