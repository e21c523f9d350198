"""What bibliographic exports share: identifiers tucked into links and notes, and dates given in parts."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from urllib.parse import unquote

from corpus.errors import InputError
from corpus.fields import identified, make_paper
from corpus.paper import Paper, Passage

PREPRINT_SERVER = re.compile(r"(?:med|bio|chem)rxiv|arxiv|res(?:earch)? sq(?:uare)?\b|ssrn", re.I)

_IN_LINKS = {
    "doi": re.compile(
        r"(?:doi\.org/|[?&]id=doi:)(10\.\d+/[^\s&?#]+)|rxiv\.org/content/(10\.\d+/[\d.]*\d)", re.I
    ),
    "pmid": re.compile(r"(?:ncbi\.nlm\.nih\.gov/pubmed|pubmed\.ncbi\.nlm\.nih\.gov)/(\d{1,9})\b", re.I),
    "pmcid": re.compile(r"(?:nih\.gov|europepmc\.org)/(?:pmc/)?articles/(PMC\d+)", re.I),
}
# Only at the start of a line: further on, a note is citing another paper.
_IN_NOTES = {
    "doi": re.compile(r"^DOI: *(10\.\S+)", re.M),
    "pmid": re.compile(r"^PMID: *(\d+)", re.M),
    "pmcid": re.compile(r"^PMCID: *(PMC\d+)", re.M),
}
_RETRACTION_NOTE = re.compile(r"^(?:retracted publication\s*$|retraction in:)", re.I | re.M)
_PUBMED = re.compile(r"pubmed|medline|\bnlm\b", re.I)


def cited_paper(
    fields: Mapping[str, str],
    *,
    authors: Iterable[str] = (),
    links: Sequence[str] = (),
    notes: str = "",
    body: Sequence[Passage] = (),
) -> Paper:
    """The Paper for one record of an export. Raises InputError if it has no text."""
    found = {name: value for name, value in fields.items() if value.strip()}
    addresses = unquote(" ".join(links))
    for name, pattern in _IN_LINKS.items():
        if name not in found and (match := _IN_NOTES[name].search(notes) or pattern.search(addresses)):
            found[name] = match[match.lastindex or 0]
    if link := next((link for link in links if link.startswith("http")), ""):
        found.setdefault("url", link.split()[0])
    if PREPRINT_SERVER.match(found.get("journal", "")):
        found["types"] = found.get("types", "") + ";preprint"
    if _RETRACTION_NOTE.search(notes):
        found["retracted"] = "true"
    found["title"] = one_line(found.get("title", ""))
    names = [name for author in authors if (name := one_line(author).strip(",;"))]
    paper = make_paper(found, authors=names, body=body)
    if not (paper.title or paper.abstract or paper.body):
        known = paper.doi or paper.pmid or paper.pmcid
        raise InputError("no title, abstract or body text" + (f" in the record of {known}" if known else ""))
    return identified(paper)


def noted(paper: Paper, note: str) -> Paper:
    return replace(paper, notes=(*paper.notes, note))


def one_line(text: str) -> str:
    return " ".join(text.split())


def pmid_of_accession(number: str, database: str, date: str) -> str:
    """The accession number if it is a PMID. Each database has numbers of its own."""
    number = number.strip()
    if labelled := re.fullmatch(r"(?:MEDLINE|PMID): *(\d{1,9})", number, re.I):
        return labelled[1]
    if not re.fullmatch(r"[1-9][0-9]{0,7}", number):
        return ""
    if database.strip():
        return number if _PUBMED.search(database) and "embase" not in database.lower() else ""
    # Unlabelled. A short number may count records, and until 2008 Embase's numbers ran ahead of PubMed's.
    year = re.search(r"\d{4}", date)
    ahead = year and int(year[0]) < 2008 and int(number) > 20_000_000
    return number if len(number) >= 7 and not ahead else ""


def related_by_update(types: Iterable[str], citation: str, pmid: str, *, later: bool) -> str:
    """The version that PubMed's "update" link names, if the pair is a preprint and its article.

    The same link joins the editions of a living review, which are different studies.
    """
    preprint = "preprint" in map(str.lower, types) if later else PREPRINT_SERVER.match(citation)
    if not preprint:
        return ""
    doi = re.search(r"doi: *(10\.\S+)", citation)
    return ";".join(filter(None, [pmid and f"pmid:{pmid}", doi and f"doi:{doi[1]}"]))
