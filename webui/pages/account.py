"""Logging in and out, one's own password and API tokens, and the admin's list of users."""

import re
import secrets

from flask import Blueprint, abort, current_app, g, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_login import current_user, login_user
from itsdangerous import BadData, URLSafeSerializer
from werkzeug.exceptions import TooManyRequests
from werkzeug.wrappers import Response

from epimine import accounts
from epimine.errors import InputError
from webui.access import login_required, needs, public
from webui.context import current_library
from webui.guards import bearer_token, load_visitor
from webui.throttle import limits_for

blueprint = Blueprint("account", __name__)

# Browsers read a backslash as a slash and drop tabs and line breaks, which could make a path name a host.
_LOCAL_PATH = re.compile(r"/(?![/\\])[^\x00-\x1f\x7f]*")
_YEAR = 365 * 86_400


@blueprint.before_request
def _only_in_person() -> ResponseReturnValue | None:
    if not login_required():
        return redirect(url_for("search.page"), 303)
    if bearer_token() is not None:  # Or a leaked token could make others that outlive it.
        abort(403, "An API token cannot manage accounts. Log in with a password.")
    return None


@blueprint.route("/login", methods=["GET", "POST"])
@public
def login() -> ResponseReturnValue:
    if request.method != "POST":
        return render_template("login.html")
    name = request.form.get("name", "")[:200]
    try:
        secret = _try_password(name, request.form.get("password", ""))
    except TooManyRequests as refusal:
        page = render_template("login.html", name=name, fault=refusal.description)
        return page, 429, {"Retry-After": str(refusal.retry_after)}
    if secret is None:
        return render_template("login.html", name=name, fault="The name or the password is wrong."), 403
    wanted = request.args.get("next", "")
    return _enter(name, secret, wanted if _LOCAL_PATH.fullmatch(wanted) else url_for("search.page"))


@blueprint.post("/logout")
@needs("reader")
def logout() -> Response:
    accounts.end_session(current_library(), current_user.id)
    session.clear()
    return redirect(url_for(".login"), 303)


@blueprint.get("/account")
def page() -> str:
    return _own_page(changed="changed" in request.args)


@blueprint.post("/account/password")
@needs("reader")
def change_password() -> ResponseReturnValue:
    library, name, new = current_library(), g.account.name, request.form.get("new", "")
    if new != request.form.get("again"):
        return _own_page(password_fault="The two new passwords differ."), 400
    proof = _try_password(name, request.form.get("current", ""))
    if proof is None:
        return _own_page(password_fault="The current password is wrong."), 403
    accounts.end_session(library, proof)
    try:
        accounts.set_password(library, name, new)
    except InputError as error:
        return _own_page(password_fault=str(error)), 400
    return _enter(name, accounts.start_session(library, name, new), url_for(".page", changed=1))


@blueprint.post("/account/tokens")
@needs("reader")
def create_token() -> str:
    _, secret = accounts.create_token(current_library(), g.account.name, request.form.get("label", ""))
    return _own_page(secret=secret)


@blueprint.post("/account/tokens/<int:token>/revoke")
@needs("reader")
def revoke_token(token: int) -> Response:
    accounts.revoke_token(current_library(), g.account.name, token)
    return redirect(url_for(".page"), 303)


@blueprint.get("/users")
@needs("admin")
def users() -> str:
    library = current_library()
    rows = [(user, accounts.list_tokens(library, user.name)) for user in accounts.list_accounts(library)]
    return render_template("users.html", users=rows)


def _own_page(**shown: object) -> str:
    tokens = accounts.list_tokens(current_library(), g.account.name)
    return render_template("account.html", tokens=tokens, shortest=accounts.SHORTEST_PASSWORD, **shown)


def _try_password(name: str, password: str) -> str | None:
    throttle = current_app.extensions["throttle"]
    limits = limits_for(accounts.name_key(name), request.remote_addr or "", _known_browser(name))
    throttle.charge(limits)
    secret = accounts.start_session(current_library(), name, password)
    if secret:
        throttle.refund(limits)
    return secret


def _enter(name: str, secret: str | None, destination: str) -> Response:
    visitor = load_visitor(secret) if secret else None
    if visitor is None:  # The account was changed in the meantime.
        return redirect(url_for(".login"), 303)
    session.clear()  # Whoever knew the CSRF token from before the login must not know the next.
    session.permanent = True
    login_user(visitor)
    response = redirect(destination, 303)
    mark = _signer(name).dumps(secrets.token_hex(8))
    response.set_cookie(_cookie(), mark, _YEAR, secure=request.is_secure, httponly=True, samesite="Strict")
    return response


def _known_browser(name: str) -> str | None:
    """The mark that this browser got on logging in under that name. It counts only for throttling."""
    try:
        return str(_signer(name).loads(request.cookies.get(_cookie(), "")))
    except BadData:
        return None


def _signer(name: str) -> URLSafeSerializer:
    return URLSafeSerializer(current_app.config["SECRET_KEY"], salt=f"browser:{accounts.name_key(name)}")


def _cookie() -> str:
    return f"{current_app.config['SESSION_COOKIE_NAME']}-browser"
