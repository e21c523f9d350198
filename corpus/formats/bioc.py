"""BioC in XML and JSON, as PubMed Central, PubTator, LitCovid and Auto-CORPus write it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from html import escape
from itertools import groupby
from typing import Any

import orjson

from corpus.errors import InputError
from corpus.fields import identified, make_paper, tidy
from corpus.headings import Outline
from corpus.json_records import objects_with
from corpus.limits import check_parts
from corpus.markup import Element
from corpus.paper import Paper, Passage, Rejection, Table
from corpus.sources import DAMAGE, Source, damaged
from corpus.tables import html_tables
from corpus.xml_records import xml_papers

PRIORITY = 39

_XML = re.compile(r"\s*(?:<[?!][^>]*>\s*|\]>\s*)*<collection[\s>]")
_LEFT_OUT = frozenset({"REF", "ACK_FUND", "COMP_INT", "AUTH_CONT", "ABBR", "REVIEW_INFO", "KEYWORD"})
_LEFT_OUT_NAMES = re.compile(r"references|acknowledge|keywords|conflict of|funding|author contrib")
_SECTIONS = {"INTRO": "Introduction", "METHODS": "Methods", "RESULTS": "Results", "DISCUSS": "Discussion"}
_MONTHS = "Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec"
_KEPT_TAGS = re.compile(r"&lt;(/?su[bp])&gt;")


@dataclass(frozen=True, slots=True)
class _Part:
    """A BioC passage."""

    infons: Mapping[str, str]
    text: str

    @property
    def kind(self) -> str:
        if self.infons.get("iao_name_1") == "document title":
            return "front"
        return self.infons.get("type", "").lower()


def recognises(source: Source) -> bool:
    opening = source.opening
    if _XML.match(opening):
        return "<document" in opening or "<source" in opening
    keys = (r'"passages"\s*:\s*\[', r'"(?:infons|offset)"\s*:')
    return opening.lstrip().startswith(("{", "[")) and all(re.search(key, opening) for key in keys)


def read(source: Source) -> Iterator[Paper | Rejection]:
    if _XML.match(source.opening):
        yield from xml_papers(source.chunks(), source.name, "document", "collection", _from_xml)
        return
    # Auto-CORPus writes each table of a paper as a document of its own.
    for _, group in groupby(_json_records(source), key=_table_owner):
        first, *others = group
        if isinstance(first, Paper):
            tables = [
                table for paper in (first, *others) if isinstance(paper, Paper) for table in paper.tables
            ]
            first = identified(replace(first, tables=tuple(tables)))
        yield first


def _table_owner(record: Paper | Rejection) -> object:
    only_tables = isinstance(record, Paper) and not (record.title or record.abstract or record.body)
    return record.pmcid if isinstance(record, Paper) and only_tables and record.pmcid else object()


def _from_xml(document: Element) -> Paper:
    def infons(element: Element) -> dict[str, str]:
        return {infon.get("key", ""): (infon.text or "").strip() for infon in element.iterfind("infon")}

    parts = [
        _Part(infons(part), " ".join(part.xpath("text/text()") or part.xpath("sentence/text/text()")))
        for part in document.iterfind("passage")
    ]
    return _paper(infons(document) | {"id": document.findtext("id", "").strip()}, parts)


def _json_records(source: Source) -> Iterator[Paper | Rejection]:
    number = 0
    # A fault is yielded, not raised, so that the record which `read` holds back is not lost with it.
    try:
        for number, text in enumerate(objects_with("passages", source.chunks()), 1):
            yield _json_record(text, source.name, f"document {number}")
    except InputError as error:
        yield Rejection(source.name, f"after document {number}" if number else "whole file", str(error))
    except DAMAGE as error:
        yield damaged(source.name, error, f"after document {number}")


def _json_record(text: str, name: str, position: str) -> Paper | Rejection:
    try:
        check_parts(text, ",[{")
        return _from_json(orjson.loads(text))
    except orjson.JSONDecodeError as error:
        return Rejection(name, position, f"not valid JSON: {error.msg}")
    except InputError as error:
        return Rejection(name, position, str(error))


def _from_json(document: dict[str, Any]) -> Paper:
    passages = _objects(document["passages"])
    parts = []
    for passage in passages:
        sentences = " ".join(_scalar(one.get("text")) for one in _objects(passage.get("sentences")))
        parts.append(_Part(_scalars(passage.get("infons")), _scalar(passage.get("text")) or sentences))
    fields = _scalars(document.get("infons")) | _scalars(document)
    if grid := next((passage for passage in passages if "data_section" in passage), None):
        pmcid = re.search(r"PMC\d+", fields.get("inputfile", ""))
        paper = make_paper({"pmcid": pmcid[0] if pmcid else ""}, tables=_cell_tables(grid, parts))
        identified(paper)  # Refuses an empty table. The id waits for the paper's other tables.
        return paper
    return _paper(fields, parts)


def _objects(value: object) -> list[dict[str, Any]]:
    if not isinstance(value, list | None) or not all(isinstance(item, dict) for item in value or ()):
        raise InputError("passages, sentences and cells must be lists of objects")
    return value or []


def _scalar(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return tidy(str(value)) if isinstance(value, str | int | float) else ""


def _scalars(value: object) -> dict[str, str]:
    items = value.items() if isinstance(value, dict) else ()
    return {key: text for key, item in items if (text := _scalar(item))}


def _paper(document: Mapping[str, str], parts: Sequence[_Part]) -> Paper:
    titled = bool(parts) and parts[0].kind in ("front", "title")
    infons = {**document, **(parts[0].infons if titled else {})}
    rest = parts[titled:]
    # PubTator's journal is a whole citation: "Name; 2020 Mar 17. doi:10.1000/x".
    journal, _, citation = infons.get("journal", "").partition(";")
    day = re.match(rf"\s*(\d{{4}}(?: (?:{_MONTHS})(?: \d\d?\b)?)?)", citation)
    doi = re.search(r"doi: ?(10\.\S+)", citation)
    own = document.get("id", "")
    pmcid = infons.get("article-id_pmc") or infons.get("pmcid") or (own if own.startswith("PMC") else "")
    # A bare number is a PMID in PubTator's abstracts, but in other corpora just a serial number.
    from_pubmed = own.isdecimal() and "journal" in infons and own != pmcid.removeprefix("PMC")
    fields = {
        "title": " ".join(parts[0].text.split()) if titled else "",
        "abstract": _abstract([part for part in rest if _in_abstract(part)]),
        "journal": journal,
        "date": day[1] if day else infons.get("year", ""),
        "doi": infons.get("article-id_doi") or infons.get("doi") or (doi[1] if doi else ""),
        "pmid": infons.get("article-id_pmid") or infons.get("pmid") or (own if from_pubmed else ""),
        "pmcid": pmcid,
    }
    tables, notes = _tables([part for part in rest if part.kind.startswith("table")])
    paper = make_paper(fields, body=list(_passages(rest)), tables=tables, authors=_authors(infons))
    return identified(replace(paper, id=paper.pmcid or paper.pmid, notes=(*paper.notes, *notes)))


def _authors(infons: Mapping[str, str]) -> list[str]:
    names: list[str] = []
    while name := infons.get(f"name_{len(names)}"):
        names.append(", ".join(re.findall(r"(?:surname|given-names):([^;]+)", name)) or name)
    return names or [name.strip() for name in infons.get("authors", "").split(",") if name.strip()]


def _in_abstract(part: _Part) -> bool:
    return "abstract" in part.kind or "abstract" in part.infons.get("iao_name_1", "")


def _abstract(parts: Sequence[_Part]) -> str:
    return "".join(
        part.text.rstrip(": ") + ": " if "title" in part.kind else " ".join(part.text.split()) + "\n"
        for part in parts
    ).strip()


def _passages(parts: Sequence[_Part]) -> Iterator[Passage]:
    outline, last_type = Outline(), ""
    captions = []
    for part in parts:
        kind, text = part.kind, " ".join(part.text.split())
        section_type = part.infons.get("section_type", "")
        if not text or _in_abstract(part) or kind in ("ref", "front") or kind.startswith("table"):
            continue
        if section_type in _LEFT_OUT or _LEFT_OUT_NAMES.match(part.infons.get("iao_name_1", "")):
            continue
        if kind.startswith("fig"):
            captions.append(Passage("Figure", text))
            continue
        level = re.fullmatch(r"title(?:_(\d))?", kind)
        if section_type != last_type and not level:
            outline = Outline()
        last_type = section_type
        if level:
            outline.enter(text, int(level[1] or 1))
        else:
            titles = [title for key, title in sorted(part.infons.items()) if key.startswith("section_title_")]
            yield Passage(": ".join(titles) or outline.section or _SECTIONS.get(section_type, ""), text)
    yield from captions


def _tables(parts: Sequence[_Part]) -> tuple[list[Table], list[str]]:
    by_table: dict[str, list[_Part]] = {}
    for part in parts:
        by_table.setdefault(part.infons.get("id", ""), []).append(part)
    tables: list[Table] = []
    flattened = 0
    for own in by_table.values():
        caption = " ".join(part.text for part in own if "caption" in part.kind)
        footer = " ".join(part.text for part in own if "foot" in part.kind)
        for part in (part for part in own if part.kind == "table" and (part.text or "xml" in part.infons)):
            found = html_tables(re.sub(r"<\?xml[^>]*>", "", part.infons.get("xml", "")) or _tabbed(part.text))
            tables += [replace(table, caption=caption or table.caption, footer=footer) for table in found]
            flattened += not found
    return tables, [f"tables left out, as the file does not mark their cells: {flattened}"] * bool(flattened)


def _tabbed(text: str) -> str:
    """PubMed Central puts a tab after each cell, and a cell of one space after each row."""
    rows = re.split(r"\t \t|\n", text.rstrip()) if "\t" in text else []
    return "<table>" + "".join(_row(row.split("\t"), "td") for row in rows) + "</table>"


def _cell_tables(grid: Mapping[str, Any], parts: Sequence[_Part]) -> list[Table]:
    def cells(row: object) -> list[str]:
        return [_scalar(cell.get("cell_text")) for cell in _objects(row)]

    def labelled(*names: str) -> str:
        return " ".join(part.text for part in parts if part.infons.get("section_title_1") in names)

    header = cells(grid.get("column_headings"))
    rows = []
    for section in _objects(grid["data_section"]):
        data = section.get("data_rows")
        rows.append([_scalar(section.get("table_section_title_1"))] * len(header))
        rows += map(cells, data if isinstance(data, list) else ())
    markup = f"<table><thead>{_row(header, 'th')}</thead>{''.join(_row(row, 'td') for row in rows)}</table>"
    caption, footer = labelled("table_title", "table_caption"), labelled("table_footer")
    return [replace(table, caption=caption, footer=footer) for table in html_tables(markup)]


def _row(cells: Sequence[str], tag: str) -> str:
    return "<tr>" + _KEPT_TAGS.sub(r"<\1>", "".join(f"<{tag}>{escape(c)}</{tag}>" for c in cells)) + "</tr>"
