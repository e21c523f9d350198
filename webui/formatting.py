"""Template helpers. Text from papers is escaped here or by Jinja, and nowhere marked safe."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import PurePath
from urllib.parse import urlencode

from flask import request, url_for
from jinja2 import Environment
from markupsafe import Markup, escape

from epimine.browsing import StoredEstimate
from epimine.output import DIGEST_LABEL, estimate_text, number_text, quantity_text
from extractor.estimates import Measurement

Span = tuple[int, int, str]
"""Start, end and CSS class."""


def marked(text: str, spans: Iterable[Span]) -> Markup:
    """The text with <mark> around each span. Where spans overlap, the later one shows."""
    classes = [""] * len(text)
    for start, end, name in spans:
        classes[start:end] = [name] * len(text[start:end])
    cuts = [0, *(at for at in range(1, len(text)) if classes[at] != classes[at - 1]), len(text)]
    return Markup("").join(
        Markup('<mark class="{}">{}</mark>').format(classes[start], text[start:end])
        if classes[start]
        else escape(text[start:end])
        for start, end in pairwise(cuts)
        if start < end
    )


def highlighted(
    text: str,
    position: int,
    estimates: Sequence[StoredEstimate],
    terms: Sequence[tuple[int, int]] = (),
    measurements: Sequence[Measurement] = (),
) -> Markup:
    """The sentence at `position`, with query terms and values marked."""
    spans = [(start, end, "term") for start, end in terms]
    spans += [(one.start, one.end, "value plain") for one in measurements]
    spans += [
        (
            mention.start,
            mention.end,
            "value rejected" if one.status == "rejected" else f"value {one.estimate.origin}",
        )
        for one in estimates
        for mention in one.estimate.mentions
        if mention.sentence == position
    ]
    return marked(text, spans) if spans else escape(text)


def url_with(path: str | None = None, /, **changes: object) -> str:
    """This page's address with some arguments changed. Any change but the page's returns to page 1."""
    merged = {**request.args, "page": None, **changes}
    query = urlencode({name: value for name, value in merged.items() if value not in (None, "")})
    return (path or request.script_root + request.path) + (f"?{query}" if query else "")


def sentence_url(paper: str, position: int | None = None) -> str:
    anchor = None if position is None else f"s{position}"
    # A browser would fold such an id away as part of a path.
    if any(step in ("", ".", "..") for step in paper.split("/")) or not paper.isprintable():
        return url_for("papers.by_argument", id=paper, _anchor=anchor)
    return url_for("papers.paper", key=paper, _anchor=anchor)


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def source_name(source: str) -> str:
    """A file without its folders. Any other source, such as a query, stays whole."""
    return PurePath(source).name if PurePath(source).is_absolute() else source


def byline(authors: Sequence[str]) -> str:
    return "; ".join(authors[:3]) + (" et al." if len(authors) > 3 else "")


def register(environment: Environment) -> None:
    environment.globals.update(
        highlighted=highlighted,
        url_with=url_with,
        sentence_url=sentence_url,
        estimate_text=estimate_text,
        quantity_text=quantity_text,
        counted=counted,
        digest_label=DIGEST_LABEL,
    )
    environment.filters.update(
        number=number_text, commas="{:,}".format, byline=byline, zip=zip, source_name=source_name
    )
