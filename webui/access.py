"""Who may call a view, and in whose name they act."""

from collections.abc import Callable
from typing import Any, Literal, TypeVar

from epimine.review.deciding import local_name

Role = Literal["reader", "curator", "admin"]
View = TypeVar("View", bound=Callable[..., Any])


def needs(role: Role) -> Callable[[View], View]:
    """Declare the least role that may call a view."""

    def mark(view: View) -> View:
        view.role = role  # type: ignore[attr-defined]
        return view

    return mark


def acting_name(claimed: str | None = None) -> str:
    """The name to record for this request's changes."""
    return (claimed or "").strip() or local_name()
