"""JATS, the XML in which PubMed Central, Europe PMC and the preprint servers give full texts."""

import re
from collections.abc import Iterable, Iterator

from corpus.dates import first_published
from corpus.decoding import decode
from corpus.fields import identified, make_paper
from corpus.markup import Element, tag_of, text_of
from corpus.paper import Paper, Passage, Rejection
from corpus.sources import Source
from corpus.tables import tables_in
from corpus.xml_records import xml_papers

PRIORITY = 40

_ARTICLE = re.compile(r"<(?:\w+:)?article[\s>]")
_PART = re.compile(r"<(?:\w+:)?(?:front|body)[\s>]")
_FLOATS = frozenset({"table-wrap", "table-wrap-group", "table", "fig", "fig-group", "supplementary-material"})
_NOT_PROSE = (_FLOATS - {"fig", "fig-group"}) | {"ref-list", "title", "label", "fn-group", "ack"}
_WITH_TABLES = frozenset({"body", "floats-group", "floats-wrap", "back"})
_TYPES = {"research-article": "journal article", "review-article": "review", "meta-analysis": "meta-analysis"}
_VERSIONS = frozenset({"preprint", "published-article", "published-version", "final-edited-article"})
_ID_FIELDS = {"doi": "doi", "pmid": "pmid", "pmc": "pmcid", "pmcid": "pmcid"}


def recognises(source: Source) -> bool:
    opening = source.opening
    if not opening.lstrip().startswith("<") or re.search(r"<html[\s>]|<!doctype html", opening[:2000], re.I):
        return False
    article = _ARTICLE.search(opening)
    return bool(article and _PART.search(opening, article.start()))


def read(source: Source) -> Iterator[Paper | Rejection]:
    return _papers(source.chunks(), source.name)


def papers_from(content: bytes, name: str) -> Iterator[Paper | Rejection]:
    """The papers in a reply that is already in memory."""
    text = decode(content)
    if _ARTICLE.search(text) or "<pmc-articleset" in text:
        yield from _papers([text], name)
    else:
        yield Rejection(name, "whole file", "not JATS XML")


def _papers(chunks: Iterable[str], name: str) -> Iterator[Paper | Rejection]:
    return xml_papers(chunks, name, "article", "pmc-articleset|articles", read_article)


def read_article(article: Element) -> Paper:
    """The paper in an `<article>`, without its references or any reviews printed with it."""
    fields = {
        "title": text_of(article.find("front//title-group/article-title"), frozenset({"xref", "fn"})),
        "journal": text_of(article.find("front//journal-title")),
        "abstract": _abstract(article),
        "date": _date(article),
    } | _standing(article)
    for identifier in article.iterfind("front/article-meta/article-id"):
        if field := _ID_FIELDS.get(identifier.get("pub-id-type")):
            fields.setdefault(field, text_of(identifier))
    parts = [part for part in article if tag_of(part) in ("body", "floats-group", "floats-wrap")]
    parts += article.findall("back/app-group") + article.findall("back/sec")
    if pmcid := fields.get("pmcid"):
        fields["id"] = "PMC" + pmcid.removeprefix("PMC")
    paper = make_paper(
        fields,
        body=[passage for part in parts for passage in _passages(part, ())],
        tables=[table for part in article if tag_of(part) in _WITH_TABLES for table in tables_in(part)],
        authors=[name for name in map(_author, article.iterfind("front/article-meta//contrib")) if name],
    )
    return identified(paper)


def _standing(article: Element) -> dict[str, str]:
    """Its type, whether it was retracted, and its other versions."""
    kind = article.get("article-type", "")
    types = [_TYPES.get(kind, kind.replace("-", " "))]
    if any(text_of(version).lower() == "preprint" for version in article.iterfind("front//article-version")):
        types.append("preprint")
    retracted, related = "", []
    for link in article.iterfind("front/article-meta/related-article"):
        relation = link.get("related-article-type")
        # The notice points back with "retracted-article".
        if relation == "retraction-forward":
            retracted = "true"
        elif relation in _VERSIONS:
            if link.get("ext-link-type") in ("doi", "pubmed", "pmid"):
                related += [value for name, value in link.items() if name.endswith("href")]
            ids = link.iterfind(".//pub-id")
            related += [text_of(found) for found in ids if found.get("pub-id-type") in ("doi", "pmid")]
    return {"types": ";".join(types), "retracted": retracted, "related": ";".join(related)}


def _passages(parent: Element, headings: tuple[str, ...]) -> Iterator[Passage]:
    """Paragraphs under their whole path of headings, since a subheading alone hides "Methods"."""
    for child in parent:
        tag = tag_of(child)
        if tag == "p":
            if text := text_of(child, _FLOATS):
                yield Passage(": ".join(headings), text)
            for figure in child.iter("fig"):
                yield from _passages(figure, (*headings, text_of(figure.find("label")) or "Figure"))
        elif tag and tag not in _NOT_PROSE:
            heading = text_of(child.find("label" if tag == "fig" else "title"))
            yield from _passages(child, (*headings, heading) if heading else headings)


def _abstract(article: Element) -> str:
    # A typed abstract is a teaser or a summary for lay readers.
    abstracts = article.findall("front/article-meta/abstract")
    if not abstracts:
        return ""
    main = min(abstracts, key=lambda abstract: abstract.get("abstract-type") not in (None, "structured"))
    lines, section = [], ""
    for passage in _passages(main, ()):
        heading = f"{passage.section.rstrip(':.')}: " if passage.section not in ("", section) else ""
        lines.append(heading + passage.text)
        section = passage.section
    return "\n".join(lines) or text_of(main, frozenset({"title"}))


def _date(article: Element) -> str:
    """The first full date of publication; failing that, the most precise."""
    dates = []
    for element in article.iterfind("front/article-meta/pub-date"):
        if element.get("pub-type") not in ("pmc-release", "nihms-submitted"):
            parts = [text_of(element.find(name)) for name in ("year", "month", "day")]
            dates.append(" ".join(parts if parts[1] else parts[:1]))
    return first_published(dates)


def _author(contributor: Element) -> str:
    if contributor.get("contrib-type", "author") != "author":
        return ""
    if (group := contributor.find("collab")) is not None:
        return text_of(group, frozenset({"contrib-group", "xref"}))
    parts = [text_of(contributor.find(f".//{name}")) for name in ("surname", "given-names")]
    return ", ".join(filter(None, parts)) or text_of(contributor.find("string-name"))
