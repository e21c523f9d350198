"""MEDLINE text, which PubMed saves as "PubMed format" and as .nbib."""

import re
from collections.abc import Iterator

from corpus.citations import cited_paper, one_line, related_by_update
from corpus.dates import first_published
from corpus.paper import Paper, Rejection
from corpus.sources import Source
from corpus.tagged import Layout, Tags, every, first, opens_with, tagged_papers

PRIORITY = 31

_FIRST = re.compile(r"PMID[-–—]\s*\d+\s*$|PMC - PMC\d+\s*$")


def _starts(tag: str, tags: Tags, blank: bool) -> bool:
    # PubMed's records start with PMID, PubMed Central's with PMC, and both end with SO.
    return (tag in ("PMID", "PMC") and tag in tags) or (blank and "SO" in tags)


_LAYOUT = Layout(re.compile(r"(?=[A-Z\s]{4}-|[A-Z\s]{3,4}[–—])([A-Z]{2,4})\s*[-–—](?=\s|$)"), _starts)


def recognises(source: Source) -> bool:
    return opens_with(source, _FIRST)


def read(source: Source) -> Iterator[Paper | Rejection]:
    return tagged_papers(source, _LAYOUT, _paper)


def _paper(wrapped: Tags) -> Paper:
    tags = {tag: [one_line(value) for value in values] for tag, values in wrapped.items()}
    types = every(tags, "PT")
    dois = [value.removesuffix("[doi]") for value in every(tags, "AID", "LID") if value.endswith("[doi]")]
    related = [
        related_by_update(types, value, "".join(re.findall(r"PMID: (\d+)", value)[:1]), later=tag == "UIN")
        for tag in ("UIN", "UOF")
        for value in every(tags, tag)
    ]
    other = first(tags, "OAB")
    fields = {
        "title": first(tags, "TI", "BTI", "TT"),
        "abstract": "\n".join(every(tags, "AB"))
        or ("" if "available from the publisher" in other else other),
        "date": first_published(every(tags, "DP", "DEP")),
        "journal": first(tags, "JT", "TA"),
        "doi": dois[0] if dois else "",
        "pmid": first(tags, "PMID"),
        "pmcid": first(tags, "PMC"),
        "types": ";".join(types),
        "retracted": "true" if every(tags, "RIN", "RRI") else "",
        "related": ";".join(related),
    }
    return cited_paper(fields, authors=(every(tags, "FAU") or every(tags, "AU")) + every(tags, "CN"))
