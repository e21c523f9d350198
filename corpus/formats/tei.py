"""TEI as GROBID writes it from a PDF."""

import re
from collections.abc import Iterator

from corpus.fields import identified, make_paper
from corpus.headings import Outline, is_credits
from corpus.markup import Element, text_of
from corpus.paper import Paper, Passage, Rejection, Table
from corpus.sources import Source
from corpus.tables import tables_in
from corpus.xml_records import xml_papers

PRIORITY = 38

_ROOT = re.compile(r"\s*(?:<[?!][^>]*>\s*|\]>\s*)*<(?:\w+:)?(?:TEI|teiCorpus)[\s>]")
_NOT_PROSE = frozenset({"figure", "note", "label"})
_CREDITS = frozenset({"references", "acknowledgement", "funding", "conflict", "contribution"})
_RENDITIONS = {"superscript": "sup", "subscript": "sub"}


def recognises(source: Source) -> bool:
    return bool(_ROOT.match(source.opening))


def read(source: Source) -> Iterator[Paper | Rejection]:
    return xml_papers(source.chunks(), source.name, "TEI", "teiCorpus", _paper)


def _paper(tei: Element) -> Paper:
    _as_jats(tei)
    header, work = "teiHeader/fileDesc", "teiHeader/fileDesc/sourceDesc/biblStruct"
    dates = tei.xpath(f"{header}/publicationStmt/date/@when | {work}/monogr/imprint/date/@when")
    fields = {
        "title": text_of(tei.find(f"{header}/titleStmt/title")) or text_of(tei.find(f"{work}//title")),
        "abstract": _abstract(tei.find("teiHeader/profileDesc/abstract")),
        "journal": text_of(tei.find(f"{work}/monogr/title[@level='j']")),
        "date": max(map(str, dates), key=len, default=""),
    }
    for identifier in tei.iterfind(f"{work}//idno"):
        if (kind := identifier.get("type", "").lower()) in ("doi", "pmid", "pmcid"):
            fields.setdefault(kind, text_of(identifier))
    parts = tei.findall("text/body")
    parts += [part for part in tei.iterfind("text/back/div") if part.get("type") not in _CREDITS]
    figures = tei.findall("text//figure")
    body = [passage for part in parts for passage in _passages(part)]
    body += [Passage("Figure", text_of(one.find("figDesc"))) for one in figures if one.get("type") != "table"]
    body += [Passage("Notes", text_of(note)) for note in tei.iterfind("text/body//note[@place='foot']")]
    paper = make_paper(
        fields,
        body=[passage for passage in body if passage.text],
        tables=[table for figure in figures for table in _tables(figure)],
        authors=[name for name in map(_name, tei.iterfind(f"{work}/analytic/author/persName")) if name],
    )
    return identified(paper)


def _as_jats(tei: Element) -> None:
    """Rename citations, raised text and cells, so that they read exactly as they do from JATS."""
    for element in tei.iter("ref", "hi", "cell", "s", "lb"):
        if element.tag == "cell":
            element.tag = "td"
            element.attrib.update({"colspan": element.get("cols", "1"), "rowspan": element.get("rows", "1")})
        elif element.tag == "hi":
            element.tag = _RENDITIONS.get(element.get("rend"), "hi")
        elif element.tag == "ref":
            element.tag = "xref"
            element.set("ref-type", "fn" if element.get("type") == "foot" else element.get("type", ""))
            if element.get("type") == "bibr" and re.fullmatch(r"[\d\s,–-]+[,–-]", element.text or ""):
                element.text = element.text.rstrip(",–-")  # GROBID takes the comma into the mark.
        else:
            element.tail = " " + (element.tail or "")


def _passages(part: Element) -> Iterator[Passage]:
    """GROBID's divisions are flat, so their numbers and names tell which lies under which."""
    outline, credits = Outline(), False
    for element in part.xpath(".//*[self::head or self::p][not(ancestor::figure or ancestor::note)]"):
        text = text_of(element, _NOT_PROSE)
        if element.tag == "head" and text:
            outline.enter(f"{element.get('n', '')} {text}".strip())
            credits = is_credits(text)
        elif text and not credits:
            yield Passage(outline.section, text)


def _abstract(abstract: Element) -> str:
    if abstract is None:
        return ""
    pieces = [
        text_of(element).rstrip(":") + ": " if element.tag == "head" else text_of(element) + "\n"
        for element in abstract.iter("head", "p")
    ]
    return "".join(pieces).strip() or text_of(abstract)


def _tables(figure: Element) -> Iterator[Table]:
    caption = " ".join(filter(None, (text_of(figure.find(tag)) for tag in ("head", "figDesc"))))
    notes = [text_of(note) for note in figure.iterfind("note")]
    for table in tables_in(figure):
        header, rows, footer = list(table.header), list(table.rows), list(notes)
        # A heading that wraps comes as a second row, with nothing in the stub.
        while header and len(rows) > 1 and not rows[0][0] and not any(cell[:1].isdigit() for cell in rows[0]):
            header.append(rows.pop(0))
        # GROBID often takes the note under a table for rows that span it.
        while len(rows) > 1 and len(rows[-1]) > 1 and len(set(rows[-1])) == 1:
            footer.insert(0, rows.pop()[0])
        yield Table(caption, tuple(header), tuple(rows), " ".join(footer))


def _name(person: Element) -> str:
    given = " ".join(map(text_of, person.iterfind("forename")))
    return ", ".join(filter(None, [text_of(person.find("surname")), given]))
