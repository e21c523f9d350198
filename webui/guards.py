"""The checks that every request passes: its host, its login, its role, and that no other site forged it."""

import hashlib
from collections.abc import Collection
from dataclasses import dataclass
from urllib.parse import quote

from flask import Flask, abort, current_app, g, redirect, request, url_for
from flask.sessions import SecureCookieSessionInterface
from flask.typing import ResponseReturnValue
from flask_login import LoginManager, UserMixin, current_user
from flask_wtf.csrf import generate_csrf, validate_csrf
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Unauthorized
from werkzeug.local import LocalProxy
from wtforms import ValidationError  # type: ignore[import-untyped]

from epimine import accounts
from epimine.accounts import Account
from epimine.backup import Follower
from epimine.hosts import host_name, is_served
from epimine.library import Library
from webui.access import SAFE_METHODS, current_account, least_role, login_required, may
from webui.context import current_library
from webui.throttle import Throttle

# What an HTML form can send to another site. For any other type, a browser first asks the server's leave.
_FORM_TYPES = ("application/x-www-form-urlencoded", "multipart/form-data", "text/plain")


@dataclass(frozen=True, eq=False)
class Visitor(UserMixin):  # type: ignore[misc]
    """Flask-Login's user. Its id is a session's secret, so ending the session voids a copied cookie."""

    id: str
    account: Account


class _Sessions(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: Flask) -> bool:
        return request.is_secure


def install(app: Flask, library: Library, require_login: bool, allowed_hosts: Collection[str]) -> None:
    key = accounts.secret_key(library)
    app.config.update(
        REQUIRE_LOGIN=require_login,
        ALLOWED_HOSTS={host_name(host) for host in allowed_hosts},
        SECRET_KEY=key,
        # Cookies ignore ports, so two libraries on one machine need two names.
        SESSION_COOKIE_NAME=f"epimine-{hashlib.sha256(key.encode()).hexdigest()[:8]}",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_REFRESH_EACH_REQUEST=False,
        PERMANENT_SESSION_LIFETIME=accounts.SESSION_LIFETIME,
        WTF_CSRF_TIME_LIMIT=None,  # A review page stays open for hours.
    )
    app.session_interface = _Sessions()
    app.extensions.update(throttle=Throttle(), follower=Follower(library))
    logins = LoginManager(app, add_context_processor=False)
    logins.session_protection = None
    logins.user_loader(load_visitor)
    # As globals, these reach imported macros too.
    app.jinja_env.globals.update(account=LocalProxy(current_account), may=may, csrf_token=generate_csrf)
    app.before_request(_guard)


def load_visitor(secret: str) -> Visitor | None:
    account = accounts.account_of_session(current_library(), secret)
    return Visitor(secret, account) if account else None


def is_api() -> bool:
    return request.path.startswith("/api/")


def bearer_token() -> str | None:
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" and login_required() else None


def _guard() -> ResponseReturnValue | None:
    _check_host()
    view = current_app.view_functions.get(request.endpoint or "")
    is_public = request.endpoint == "static" or getattr(view, "public", False)
    if is_public and request.method in SAFE_METHODS:
        return None
    current_app.extensions["follower"].catch_up()
    if not is_public:
        if login_required() and not _identify():
            return _ask_for_login()
        g.admitted = True
        if view is None:
            return None  # Flask answers 404 or 405.
        if not may(role := least_role(view, request.method)):
            abort(403, f"This needs the role {role}, and yours is {g.account.role}. An admin can change it.")
    # A browser never adds a Bearer token by itself, so a request with a valid one is not forged.
    if request.method not in SAFE_METHODS and (is_public or bearer_token() is None):
        _check_origin()
        _check_csrf_token()
    return None


def _check_host() -> None:
    host = request.headers.get("Host", "localhost")  # No browser omits it.
    if not is_served(host, current_app.config["ALLOWED_HOSTS"], any_address=login_required()):
        abort(400, "This server does not answer to that host name. See `epimine serve --allow-host`.")


def _identify() -> bool:
    if (token := bearer_token()) is not None:
        g.account = accounts.account_of_token(current_library(), token)
    elif current_user.is_authenticated:
        g.account = current_user.account
    return current_account() is not None


def _ask_for_login() -> ResponseReturnValue:
    if bearer_token() is not None:
        message = "That API token is unknown or was revoked."
    elif is_api():
        message = "Log in, or send an API token as `Authorization: Bearer TOKEN`."
    else:
        back = f"{quote(request.path)}?{request.query_string.decode(errors='replace')}".removesuffix("?")
        return redirect(url_for("account.login", next=back if request.method == "GET" else None), 303)
    raise Unauthorized(message, www_authenticate=WWWAuthenticate("bearer"))


def _check_origin() -> None:
    """Browsers set these headers, and no page can. Another port of this machine is another origin."""
    if site := request.headers.get("Sec-Fetch-Site"):
        foreign = site not in ("same-origin", "none")
    else:
        foreign = request.origin not in (None, f"http://{request.host}", f"https://{request.host}")
    if foreign:
        abort(403, "This request came from another site's page, and was refused.")


def _check_csrf_token() -> None:
    open_api = is_api() and not login_required()
    if open_api and (request.mimetype not in _FORM_TYPES or "X-Requested-With" in request.headers):
        return
    # The header comes first: reading the form would fix the size limit before an upload's view can raise it.
    token = request.headers.get("X-CSRFToken")
    if token is None and not is_api():
        token = request.form.get("csrf_token")
    try:
        validate_csrf(token)
    except ValidationError:
        advice = "Reload the page and try again."
        if open_api:
            advice += " A script sends `Content-Type: application/json`, or `X-Requested-With` with a form."
        abort(403, f"The CSRF token is missing or out of date. {advice}")
