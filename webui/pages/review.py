"""The Review page: one estimate at a time, a list for bulk decisions, the history, and imports."""

from dataclasses import asdict
from typing import Any
from urllib.parse import unquote

from flask import Blueprint, Response, render_template, request

from epimine.browsing import count_papers
from epimine.errors import InputError
from epimine.pooling.records import DENOMINATORS
from epimine.pooling.selection import denominator_of
from epimine.pooling.wording import distribution_text
from epimine.review import history as log
from epimine.review.fields import suggest_fields
from epimine.review.importing import import_values
from epimine.review.queue import Card, QueueQuery, diseases, review_queue
from extractor.decisions import CONTENT, version
from extractor.estimate import Distribution, Estimate
from webui.access import acting_name, needs
from webui.context import Paged, arguments, csv_download, current_library

blueprint = Blueprint("review", __name__)

_CARDS_AT_ONCE = 15
_PER_PAGE = 50
_LARGEST_SHEET = 20_000_000
_IN_ONE_LINE = (
    "parameter",
    "value",
    "lower",
    "upper",
    "interval",
    "interval_level",
    "statistic",
    "sd",
    "origin",
)


@blueprint.app_template_global()
def curator_name() -> str:
    """Without a login, the name that this browser's user chose."""
    return acting_name(unquote(request.cookies.get("curator", "")))


def _strip(card: Card) -> dict[str, Any] | None:
    """Where the card's value and its peers fall on a line, in percent. Far peers are held at its ends."""
    e, peers = card.stored.estimate, card.peers
    own = [number for number in (e.lower, e.value, e.upper) if number is not None]
    if len(peers) < 2:
        return None
    edge = len(peers) // 50
    low, high = min(peers[edge], *own), max(peers[-1 - edge], *own)

    def at(number: float | None) -> float | None:
        return (
            None if number is None else round(2 + 96 * min(max((number - low) / (high - low or 1), 0), 1), 1)
        )

    places = {name: at(getattr(e, name)) for name in ("lower", "value", "upper")}
    return places | {"low": low, "high": high, "peers": [at(number) for number in peers]}


def _other_changes(estimate: Estimate, before: Estimate) -> str:
    """What differs in the fields that an estimate's one-line form does not show."""

    def shown(value: object) -> object:
        return distribution_text(value) if isinstance(value, Distribution) else value

    return "".join(
        f"; {name.replace('_', ' ')} {'cleared' if value is None else shown(value)}"
        for name in CONTENT
        if name not in _IN_ONE_LINE and (value := getattr(estimate, name)) != getattr(before, name)
    )


def _render(template: str, **view: Any) -> str:
    def editable(card: Card) -> dict[str, Any]:
        return {name: value for name, value in asdict(card.stored.estimate).items() if name in CONTENT}

    return render_template(
        f"review/{template}.html",
        strip=_strip,
        editable=editable,
        version=version,
        other_changes=_other_changes,
        denominator_text=lambda estimate: DENOMINATORS[denominator_of(estimate)],
        **view,
    )


def _queue_page(template: str, limit: int, number: int = 1) -> str:
    library = current_library()
    query = arguments(QueueQuery, limit=limit, offset=(number - 1) * limit)
    queue = review_queue(library, query, curator_name())
    paging = {"page": number, "per_page": limit, "size": count_papers(library)}
    return _render(template, query=query, queue=queue, diseases=diseases(library), **paging)


@blueprint.get("/review")
def page() -> str:
    return _queue_page("queue", _CARDS_AT_ONCE)


@blueprint.get("/review/cards")
def cards() -> str:
    """More cards for the page's script, which names those that it has already."""
    skip = set(request.args.get("skip", "").split(","))
    query = arguments(QueueQuery, limit=_CARDS_AT_ONCE, offset=0)
    return _render("cards", queue=review_queue(current_library(), query, curator_name(), skip))


@blueprint.get("/review/suggestion")
def suggestion() -> dict[str, Any]:
    return suggest_fields(request.args.get("text", "")[:1000])


@blueprint.get("/review/list")
def listing() -> str:
    return _queue_page("list", _PER_PAGE, arguments(Paged).page)


@blueprint.get("/review/history")
def history() -> str:
    library, number = current_library(), arguments(Paged).page
    chosen = {"key": request.args.get("key"), "curator": request.args.get("curator")}
    found = log.history(library, limit=_PER_PAGE, offset=(number - 1) * _PER_PAGE, **chosen)
    return _render(
        "history", history=found, agreement=log.agreement(library), page=number, per_page=_PER_PAGE
    )


@blueprint.get("/review/history.csv")
def history_table() -> Response:
    facts = ("id", "at", "curator", "action", "reason", "settles", "undoes", "key", "paper", "title")
    fields = [name for name in CONTENT if name != "distribution"]
    rows = (
        [
            *(getattr(e.decision, n) for n in facts),
            *(getattr(e.decision.estimate, n) for n in fields),
            e.decision.quote.text,
            e.undone,
            e.gone,
        ]
        for e in log.history(current_library(), limit=10**9).entries
    )
    return csv_download("decisions.csv", [*facts, *fields, "quote", "undone", "text_gone"], rows)


@blueprint.route("/review/import", methods=["GET", "POST"])
@needs("curator")
def importing() -> tuple[str, int]:
    if request.method == "GET":
        return _render("import"), 200
    request.max_content_length = _LARGEST_SHEET
    try:
        file = request.files.get("file")
        if not (file and file.filename):
            raise InputError("Choose a file first.")
        report = import_values(
            current_library(), file.read(), file.filename, curator_name(), request.form.get("disease")
        )
    except InputError as error:
        return _render("import", error=error), 400
    return _render("import", report=report), 200
