"""Papers from the records of Europe PMC, medRxiv and bioRxiv, whether just fetched or saved in a file."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from corpus.dates import read_date
from corpus.errors import InputError
from corpus.fields import identified, make_paper, split_list
from corpus.markup import text_of
from corpus.paper import Paper, Rejection
from corpus.tables import parse_html

Record = dict[str, Any]

RETRACTED_TYPES = ("retracted publication", "preprint-withdrawal", "preprint-removal")
_HEADING = re.compile(r"<h\d>([^<]*)</h\d>")
# Abstracts mix HTML with bare signs, as in "p<a". Only what is surely a tag may be read as one.
_BARE_SIGN = re.compile(
    r"<(?!/?(?:[abipu]|em|strong|su[bp]|br|span|div|h\d|[ou]l|li|italic|bold|sc|title|sec|(?:mml|jats):\w+)"
    r"""(?:\s+[\w:-]+=(?:"[^"]*"|'[^']*'))*\s*/?>)"""
)
_WITHDRAWN = re.compile(r"\s*(?:withdrawn|retracted)\s*:", re.I)


def listed(record: Record, outer: str, inner: str) -> list[Any]:
    """Europe PMC wraps each list in an object, and leaves out the empty ones."""
    wrapper = record.get(outer)
    items = wrapper.get(inner, []) if isinstance(wrapper, dict) else []
    return items if isinstance(items, list) else [items]


def links(record: Record, kind: str, source: str | None = None) -> list[str]:
    """The ids of the records that this one points to in that way."""
    return [
        str(link.get("id", ""))
        for link in listed(record, "commentCorrectionList", "commentCorrection")
        if link.get("type", "").lower() == kind and source in (None, link.get("source"))
    ]


def europepmc_paper(record: Any, file: str, position: str) -> Paper | Rejection:
    """From a `core` or a `lite` record."""
    return _checked(_europepmc, record, file, position)


def preprints(records: Iterable[Any], file: str, first: int = 1) -> Iterator[Paper | Rejection]:
    """There is a record for each version of a preprint. The highest version stands for them all."""
    versions: dict[str, list[tuple[int, Paper]]] = {}
    for number, record in enumerate(records, first):
        paper = _checked(_preprint, record, file, f"record {number}")
        if isinstance(paper, Rejection):
            yield paper
        else:
            version = str(record.get("version", ""))
            versions.setdefault(paper.id, []).append((int(version) if version.isdecimal() else 0, paper))
    for found in versions.values():
        yield replace(max(found, key=lambda pair: pair[0])[1], records=len(found))


def _checked(convert: Callable[[Record], Paper], record: Any, file: str, position: str) -> Paper | Rejection:
    try:
        return identified(convert(record))
    except InputError as error:
        return Rejection(file, position, str(error))
    except (AttributeError, TypeError):
        return Rejection(file, position, "the record is not in the shape that the service documents")


def _europepmc(record: Record) -> Paper:
    source, number = _text(record, "source"), _text(record, "id")
    published, indexed = _text(record, "firstPublicationDate"), _text(record, "firstIndexDate")
    # A partial date is filled in by rule, which shows when it falls after the day of indexing.
    invented = bool(indexed) and read_date(published)[0] > read_date(indexed)[0]
    date = _text(record, "pubYear") if invented or not published else published
    journal = ((record.get("journalInfo") or {}).get("journal") or {}).get("title")
    publisher = (record.get("bookOrReportDetails") or {}).get("publisher")
    fields = {name: _text(record, name) for name in ("doi", "pmid", "pmcid")} | {
        "id": number,
        "title": _plain(_text(record, "title")),
        "abstract": _abstract(_text(record, "abstractText")),
        "date": date or published,
        "journal": journal or _text(record, "journalTitle") or publisher or "",
        "url": f"https://europepmc.org/article/{source}/{number}" if source and number else "",
    }
    if source == "MED":
        fields["pmid"] = fields["pmid"] or number
    people = listed(record, "authorList", "author")
    authors = [one.get("fullName") or one.get("collectiveName") or "" for one in people]
    authors = authors or _text(record, "authorString").rstrip(".").split(", ")
    types = _types(record) + (["preprint"] if source == "PPR" else [])
    latest: Record = max(listed(record, "versionList", "version"), key=_version_number, default={})
    return replace(
        make_paper(fields, authors=[name.strip() for name in authors if name.strip()]),
        types=tuple(dict.fromkeys(types)),
        retracted=bool({*types, *_types(latest)} & {*RETRACTED_TYPES} or links(record, "retraction in")),
        related=tuple(
            f"pmid:{pmid}" for kind in ("preprint of", "preprint in") for pmid in links(record, kind, "MED")
        ),
    )


def _version_number(version: Record) -> int:
    number = _text(version, "versionNumber")
    return int(number) if number.isdecimal() else 0


def _types(record: Record) -> list[str]:
    names = listed(record, "pubTypeList", "pubType") or split_list(_text(record, "pubType"))
    return [name.lower() for name in names]


def _preprint(record: Record) -> Paper:
    """From `/details`, or from `/pubs`, which has other names for the same fields."""
    fields = {
        name: _text(record, name) or _text(record, f"preprint_{name}")
        for name in ("doi", "title", "abstract", "authors", "date")
    }
    fields["doi"] = fields["doi"] or _text(record, "biorxiv_doi")
    fields["journal"] = _text(record, "server") or _text(record, "preprint_platform")
    paper = make_paper(fields, authors=split_list(fields["authors"]))
    article = make_paper({"doi": _text(record, "published") or _text(record, "published_doi")}).doi
    return replace(
        paper,
        id=paper.doi,
        types=("preprint",),
        related=(f"doi:{article}",) if article else (),
        retracted=_text(record, "type").lower() == "withdrawn" or bool(_WITHDRAWN.match(paper.title)),
    )


def _text(record: Record, name: str) -> str:
    value = record.get(name)
    if isinstance(value, dict | list):
        raise InputError(f"{name}: must be text")
    return "" if value is None else str(value)


def _abstract(html: str) -> str:
    """A paragraph for each heading."""
    opening, *parts = _HEADING.split(html)
    sections = zip(parts[::2], parts[1::2], strict=True)
    paragraphs = [opening, *(f"{heading.strip(' :')}: {text}" for heading, text in sections)]
    return "\n".join(filter(None, map(_plain, paragraphs)))


def _plain(html: str) -> str:
    if not re.search("[<&]", html):
        return html.strip()
    return text_of(parse_html(f"<div>{_BARE_SIGN.sub('&lt;', html)}</div>"))
