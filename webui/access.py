"""Who may call a view, and in whose name they act. `webui.guards` enforces it."""

from collections.abc import Callable
from typing import Any, TypeVar

from flask import current_app, g

from epimine.accounts import ROLES, Account, Role
from epimine.review.deciding import local_name

__all__ = ["Role", "acting_name", "current_account", "least_role", "login_required", "may", "needs", "public"]

View = TypeVar("View", bound=Callable[..., Any])

SAFE_METHODS = ("GET", "HEAD", "OPTIONS")


def needs(role: Role) -> Callable[[View], View]:
    """Declare the least role that may call a view."""

    def mark(view: View) -> View:
        view.role = role  # type: ignore[attr-defined]
        return view

    return mark


def public(view: View) -> View:
    """Open a view to visitors who have not logged in. It must show nothing of the library."""
    view.public = True  # type: ignore[attr-defined]
    return view


def least_role(view: object, method: str) -> Role:
    default: Role = "reader" if method in SAFE_METHODS else "curator"
    return getattr(view, "role", default)


def login_required() -> bool:
    return bool(current_app.config["REQUIRE_LOGIN"])


def current_account() -> Account | None:
    account: Account | None = g.get("account")
    return account


def may(role: Role) -> bool:
    """Whether the visitor has that role or a higher one. Where nobody logs in, they may do anything."""
    if not login_required():
        return True
    account = current_account()
    return account is not None and ROLES.index(account.role) >= ROLES.index(role)


def acting_name(claimed: str | None = None) -> str:
    """The name to record for this request's changes. With a login it is the account's."""
    if account := current_account():
        return account.name
    return (claimed or "").strip() or local_name()
