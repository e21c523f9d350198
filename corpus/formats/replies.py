"""Saved replies of Europe PMC (JSON or XML), medRxiv and bioRxiv. Those of PubMed are PubMed XML."""

import json
import re
from collections.abc import Iterator
from typing import Any

from corpus.errors import InputError
from corpus.harvest.records import europepmc_paper, listed, preprints
from corpus.markup import Element, tag_of
from corpus.paper import Paper, Rejection
from corpus.sources import Source

PRIORITY = 30

_XML = re.compile(r"\s*(?:<\?xml[^>]*>\s*)?(?:<!--.*?-->\s*)?<responseWrapper[\s>]", re.S)
_JSON = re.compile(r'\s*(?:\[\s*)?\{\s*"')
_ENVELOPE = re.compile(
    r'"resultList"\s*:\s*\{\s*"result"|"messages"\s*:\s*\[\s*\{[^{}]*"status"'
    r'|"collection"\s*:\s*\[\s*\{[^{}]*"(?:author_corresponding|preprint_doi)"|"api_url"\s*:\s*"[^"]*rxiv'
)
_IDS_ONLY = re.compile(r'"esearchresult"\s*:|<eSearchResult>|<eSummaryResult>')
_BETWEEN = re.compile(r"[\s\x1a]*")


def recognises(source: Source) -> bool:
    opening = source.opening
    return bool(
        _XML.match(opening)
        or (_JSON.match(opening) and _ENVELOPE.search(opening))
        or _IDS_ONLY.search(opening, 0, 400)
    )


def read(source: Source) -> Iterator[Paper | Rejection]:
    if _IDS_ONLY.search(source.opening, 0, 400):
        raise InputError(
            "a PubMed search reply or summary, which has no abstracts. "
            "Save the reply of efetch instead, or use `epimine fetch --source pubmed`"
        )
    text = source.text()
    replies = [_from_xml(text)] if _XML.match(source.opening) else list(_from_json(text))
    versions: list[Any] = []
    number = 0
    for reply in replies:
        if not isinstance(reply, dict):
            versions.append(reply)
        elif "resultList" in reply:
            for record in listed(reply, "resultList", "result"):
                number += 1
                yield europepmc_paper(record, source.name, f"record {number}")
        else:
            inner = reply.get("raw_response") or reply  # Some clients keep the reply beside their request.
            found = inner.get("collection") if isinstance(inner, dict) else None
            versions += found if isinstance(found, list) else [reply.get("metadata", reply)]
    yield from preprints(versions, source.name)


def _from_json(text: str) -> Iterator[Any]:
    """One reply, a list of them, or several pages that were appended to one file."""
    decoder, rest = json.JSONDecoder(strict=False), 0
    while (gap := _BETWEEN.match(text, rest)) and gap.end() < len(text):
        try:
            value, rest = decoder.raw_decode(text, gap.end())
        except json.JSONDecodeError as error:
            raise InputError(f"line {error.lineno}: not valid JSON ({error.msg})") from error
        # Half of a surrogate pair is valid JSON, but cannot be stored.
        value = json.loads(json.dumps(value, ensure_ascii=False).encode(errors="replace"))
        yield from value if isinstance(value, list) else [value]


def _from_xml(text: str) -> Any:
    from lxml import etree

    parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, load_dtd=False, no_network=True)
    try:
        reply = _as_json(etree.fromstring(text.strip().rstrip("\x1a").encode(), parser))
    except etree.XMLSyntaxError as error:
        raise InputError(f"not well-formed XML: {error.msg}") from error
    if not isinstance(reply, dict) or "resultList" not in reply:
        raise InputError("a reply of Europe PMC that has no results, most likely an error")
    return reply


def _as_json(element: Element) -> Any:
    """The XML has the same names as the JSON, with a repeated element for a list."""
    children: dict[str, list[Any]] = {}
    for child in filter(tag_of, element):
        children.setdefault(tag_of(child), []).append(_as_json(child))
    if not children:
        return "".join(element.itertext()).strip()
    return {name: values if len(values) > 1 else values[0] for name, values in children.items()}
