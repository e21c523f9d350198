"""RIS, which nearly every database and reference manager exports."""

import re
from collections.abc import Iterator

from corpus.citations import cited_paper, one_line, pmid_of_accession
from corpus.dates import join_date
from corpus.paper import Paper, Rejection
from corpus.sources import Source
from corpus.tagged import Layout, Tags, every, first, opens_with, tagged_papers

PRIORITY = 30

_FIRST = re.compile(r"\s*TY\s{1,2}[-–—]\s*[A-Za-z]")
# Two spaces tell a tag from a wrapped line such as "CI - 2.1", but some programs write only one.
# A word processor turns the hyphen into a dash.
_STRICT = re.compile(r"[ \t]*([A-Z][A-Z0-9])(?:\s\s-|\s{1,2}[–—](?=\s|$)|(?<=ER)\s*-?\s*$|(?<=TY)\s-)")
_LOOSE = re.compile(r"[ \t]*([A-Z][A-Z0-9])(?:\s{1,2}[-–—]|(?<=ER)\s*$)")
_KINDS = {
    "JOUR": "journal article",
    "EJOUR": "journal article",
    "BOOK": "book",
    "CHAP": "book section",
    "CONF": "conference paper",
    "CPAPER": "conference paper",
    "RPRT": "report",
    "THES": "thesis",
}


def recognises(source: Source) -> bool:
    return opens_with(source, _FIRST)


def read(source: Source) -> Iterator[Paper | Rejection]:
    line = _STRICT if re.search(r"TY\s\s-", source.opening) else _LOOSE
    layout = Layout(line, lambda tag, tags, _: tag == "TY" and tag in tags, end="ER")
    return tagged_papers(source, layout, paper_of)


def paper_of(tags: Tags) -> Paper:
    """The paper in a record with the tags of RIS."""
    date = join_date(first(tags, "PY", "Y1"), first(tags, "DA", "Y1"))
    database = " ".join(every(tags, "DB", "DP"))
    # The custom fields mean what each database likes.
    pmid = first(tags, "PM")
    if "scopus" in database.lower():
        pmid = pmid or first(tags, "C2")
    elif "embase" in database.lower():
        pmid = pmid or first(tags, "C5")
    pmcid = re.match(r"PMC\d+", first(tags, "C2"), re.I)
    kind = first(tags, "TY")
    fields = {
        "title": first(tags, "TI", "T1", "CT", "TT", "BT", "ST"),
        "abstract": "\n".join(map(_unwrapped, dict.fromkeys(every(tags, "AB") or every(tags, "N2")))),
        "date": date,
        "journal": one_line(first(tags, "JF", "T2", "JO", "JA", "J2", "J1")),
        "doi": first(tags, "DO", "DI") or next((v for v in every(tags, "M3") if v.startswith("10.")), ""),
        "pmid": pmid or pmid_of_accession(first(tags, "AN"), database, date),
        "pmcid": pmcid[0] if pmcid else "",
        "types": ";".join(
            [_KINDS.get(kind.upper(), "" if kind.isupper() else kind)]
            + [value for value in every(tags, "M3", "PT") if not re.search(r"\d", value)]
        ),
    }
    return cited_paper(
        fields,
        authors=[name for names in every(tags, "AU") or every(tags, "A1") for name in names.split("\n")],
        links=every(tags, "UR", "L2", "L3", "LK"),
        notes="\n".join(every(tags, "N1")),
    )


def _unwrapped(text: str) -> str:
    """A line break is a paragraph's end only after a full stop and before a capital."""
    return re.sub(r"(?<![.?!])\n|\n(?![A-Z])", " ", text)
