"""A paper saved as HTML, or a file of HTML tables."""

import re
from collections.abc import Iterator

from corpus.fields import identified, make_paper, tidy
from corpus.markup import Element, tag_of, text_of
from corpus.paper import Paper, Passage
from corpus.sources import Source
from corpus.tables import parse_html, tables_in

PRIORITY = 60

_START = re.compile(
    r"\s*(?:<\?xml[^>]*>\s*)?(?:<!--(?:(?!-->).)*-->\s*)*"
    r"<(?:!doctype html|html|head|meta|title|body"
    r"|table|table-wrap|figure|div|section|article|main|p|h[1-6])[\s>]",
    re.I | re.S,
)
_HEADINGS = frozenset({"h1", "h2", "h3", "h4", "h5", "h6"})
_NOT_PROSE = frozenset({"head", "nav", "footer", "script", "style", "table", "table-wrap", "button"})
_BLOCKS = _HEADINGS | {"p", "div", "section", "article", "main", "body", "ul", "ol", "li", "figure", "header"}
_REFERENCES = re.compile(r"\W*(?:\d+\W*)?(?:references|bibliography|literature cited)\W*", re.I)
# The tags that publishers add for Google Scholar.
_META = {
    "citation_title": "title",
    "citation_doi": "doi",
    "citation_pmid": "pmid",
    "citation_journal_title": "journal",
    "citation_publication_date": "date",
    "citation_date": "date",
    "citation_abstract": "abstract",
}


def recognises(source: Source) -> bool:
    return bool(_START.match(source.opening))


def read(source: Source) -> Iterator[Paper]:
    root = parse_html(source.text())
    tags = [(meta.get("name", "").lower(), tidy(meta.get("content", ""))) for meta in root.iter("meta")]
    fields = {_META[name]: content for name, content in tags if name in _META and content}
    fields.setdefault("title", text_of(root.find(".//h1")) or text_of(root.find(".//title")))
    body, abstract = [], []
    headings: dict[str, str] = {}
    for tag, text in _blocks(root):
        if tag in _HEADINGS:
            headings = {level: heading for level, heading in headings.items() if level < tag}
            if text != fields["title"]:
                headings[tag] = text
        elif any(heading.lower().rstrip(":") == "abstract" for heading in headings.values()):
            abstract.append(text)
        elif not any(map(_REFERENCES.fullmatch, headings.values())):
            body.append(Passage(": ".join(headings.values()), text))
    if abstract:
        fields["abstract"] = "\n".join(abstract)
    authors = [content for name, content in tags if name == "citation_author" and content]
    yield identified(make_paper(fields, body=body, tables=tables_in(root), authors=authors))


def _blocks(element: Element) -> Iterator[tuple[str, str]]:
    """Each block's own text, then that of the blocks inside it."""
    tag = tag_of(element)
    if not tag or tag in _NOT_PROSE:
        return
    if tag in _BLOCKS and (text := text_of(element, _BLOCKS | _NOT_PROSE)):
        yield tag, text
    for child in element:
        yield from _blocks(child)
