"""Web of Science's "plain text file"."""

import re
from collections.abc import Iterator

from corpus.citations import cited_paper, one_line, pmid_of_accession
from corpus.dates import join_date
from corpus.paper import Paper, Rejection
from corpus.sources import Source
from corpus.tagged import Layout, Tags, every, first, opens_with, tagged_papers

PRIORITY = 32

_FIRST = re.compile(r"FN (?:Clarivate|Thomson Reuters|ISI Export)|PT [JBSPC]\s*$")
_LAYOUT = Layout(
    # A file that is joined to another may lack the line break after its last tag.
    re.compile(r"([A-Z][A-Z0-9])(?=\s|$|(?<=EF)\ufeff?FN )"),
    lambda tag, tags, _: tag == "PT" and tag in tags,
    end="ER",
    outside=frozenset({"FN", "VR", "EF"}),
)


def recognises(source: Source) -> bool:
    return opens_with(source, _FIRST)


def read(source: Source) -> Iterator[Paper | Rejection]:
    return tagged_papers(source, _LAYOUT, _paper)


def _paper(tags: Tags) -> Paper:
    fields = {
        "title": first(tags, "TI"),
        "abstract": one_line(first(tags, "AB")),
        "date": join_date(first(tags, "PY"), first(tags, "PD")) or first(tags, "EA"),
        "journal": one_line(first(tags, "SO")),
        "doi": first(tags, "DI"),
        "pmid": first(tags, "PM") or pmid_of_accession(first(tags, "UT"), "Web of Science", ""),
        "types": one_line(first(tags, "DT")),
    }
    authors = "\n".join([first(tags, "AF", "AU"), *every(tags, "CA")])
    return cited_paper(fields, authors=authors.split("\n"))
