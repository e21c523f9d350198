"""EndNote XML, which Mendeley and Zotero write too."""

import re
from collections.abc import Iterator

from corpus.formats.ris import paper_of
from corpus.markup import Element, text_of
from corpus.paper import Paper, Rejection
from corpus.sources import Source
from corpus.xml_records import xml_papers

PRIORITY = 35

_START = re.compile(r"<records>\s*<record[\s>]")
_AS_RIS = {
    "TI": "titles/title",
    "TT": "titles/translated-title",
    "T2": "titles/secondary-title",
    "JO": "periodical/full-title",
    "AU": "contributors/authors/author",
    "AB": "abstract",
    "PY": "dates/year",
    "DA": "dates/pub-dates/date",
    "DO": "electronic-resource-num",
    "AN": "accession-num",
    "C2": "custom2",
    "UR": "urls//url",
    "DB": "remote-database-name",
    "DP": "remote-database-provider",
    "M3": "work-type",
}
_SHIFTED = {"superscript": "sup", "subscript": "sub"}


def recognises(source: Source) -> bool:
    opening = source.opening
    return opening.lstrip().startswith("<") and bool(_START.search(opening)) and "<titles" in opening


def read(source: Source) -> Iterator[Paper | Rejection]:
    return xml_papers(source.chunks(), source.name, "record", "records", _paper)


def _paper(record: Element) -> Paper:
    # Left as a style, the 5 of 10^5 would join its 10.
    for style in list(record.iter("style")):
        faces = style.get("face", "").split()
        style.tag = next((tag for face, tag in _SHIFTED.items() if face in faces), "span")
    tags = {tag: [text_of(element) for element in record.iterfind(path)] for tag, path in _AS_RIS.items()}
    tags["TY"] = [kind.get("name", "") for kind in record.iterfind("ref-type")]
    tags["N1"] = ["".join(notes.itertext()).replace("\r", "\n") for notes in record.iterfind("notes")]
    return paper_of(tags)
