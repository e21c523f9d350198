"""CORD-19's full-text parses, and the choice of one for a paper that has several."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from corpus.errors import InputError
from corpus.fields import tidy
from corpus.paper import Paper, Passage, Table
from corpus.tables import html_tables

_FILE_NAME = re.compile(r"(?:^|[/\\!])([0-9a-f]{40}|PMC\d+)(?:\.xml)?\.json(?:\.gz)?$", re.I)
_SUPPLEMENT = re.compile(
    r"\W*(?:(?:online|electronic|web)\W+)?"
    r"(?:supplement(?:a\w+|\W*$| to| for)|supporting information|appendix|additional file|reporting summary"
    r"|(?:table|figure|fig\.?) S\d|S\d+ (?:table|fig|text|appendix))",
    re.I,
)
_NUMBERS = re.compile(r"\d{1,3}(?:\s*[,–-]\s*\d{1,3})*")
_MUCH_POORER = 0.4


@dataclass(frozen=True, slots=True)
class Parse:
    """One parse file. `paper.id` is the key by which a row of metadata names it."""

    paper: Paper
    file: str
    position: str


def is_parse(record: Mapping[str, Any]) -> bool:
    return "body_text" in record and ("paper_id" in record or "metadata" in record)


def parse_key(name: str) -> str:
    """The key in the name of a parse file, or nothing for another name."""
    found = _FILE_NAME.search(name)
    return normal_key(found[1]) if found else ""


def normal_key(key: str) -> str:
    return key.upper() if key[:3].upper() == "PMC" else key


def read_parse(record: Mapping[str, Any], file: str, position: str) -> Parse:
    """Raises InputError where the record does not have the shape of a parse."""
    try:
        metadata = record.get("metadata") or {}
        key = normal_key(tidy(str(record.get("paper_id") or ""))) or parse_key(file)
        from_pmc = key.startswith("PMC")
        paper = Paper(
            id=key,
            title=tidy(metadata.get("title") or ""),
            abstract="\n".join(passage.text for passage in _passages(record.get("abstract"))),
            body=_passages(record["body_text"]),
            tables=_tables(record.get("ref_entries") or {}),
            authors=tuple(filter(None, map(_author, metadata.get("authors") or ()))),
            pmcid=key if from_pmc else "",
            sha="" if from_pmc else key,
        )
    except (AttributeError, KeyError, TypeError) as error:
        raise InputError(f"not in the shape of a CORD-19 parse ({error})") from error
    return Parse(paper, file, position)


def best_parse(parses: Sequence[Paper], title: str) -> Paper:
    """The main text among views of one paper: PMC's is cleanest, unless it holds much less."""
    written = [parse for parse in parses if parse.body] or parses
    mains = [parse for parse in written if not _is_supplement(parse)] or written
    pmc = max((parse for parse in mains if parse.pmcid), key=_length, default=None)
    # A long unlabelled supplement must not beat the text that carries the paper's title or an abstract.
    pdf = max(
        (parse for parse in mains if not parse.pmcid),
        key=lambda parse: (_same_title(parse.title, title), bool(parse.abstract)),
        default=None,
    )
    if pmc and (pdf is None or _length(pmc) >= _MUCH_POORER * _length(pdf)):
        return pmc
    return pdf or mains[0]


def title_words(title: str) -> list[str]:
    return re.findall(r"\w+", title.lower())


def _same_title(one: str, other: str) -> bool:
    ones, others = set(title_words(one)), set(title_words(other))
    return len(ones & others) > 0.6 * len(ones | others)


def _is_supplement(parse: Paper) -> bool:
    openings = [
        parse.title,
        *(text for passage in parse.body[:1] for text in (passage.section, passage.text)),
    ]
    return any(_SUPPLEMENT.match(opening) for opening in openings)


def _length(parse: Paper) -> int:
    return sum(len(passage.text) for passage in parse.body)


def _passages(paragraphs: Any) -> tuple[Passage, ...]:
    if isinstance(paragraphs, str):
        paragraphs = [{"text": paragraphs}]
    return tuple(
        Passage(tidy(paragraph.get("section") or ""), text)
        for paragraph in paragraphs or ()
        if (text := tidy(_with_citation_marks(paragraph)))
    )


def _with_citation_marks(paragraph: Mapping[str, Any]) -> str:
    """PMC parses flatten superscript citations, so that 5.2 with reference 12 reads 5.212.

    Spans in PDF parses are a guess, and often lie on real numbers, so those are left as they are.
    """
    text: str = paragraph["text"] or ""
    spans = [span for span in paragraph.get("cite_spans") or () if "mention" in span]
    pieces, done = [], 0
    for span in spans:
        start, end, mention = span.get("start"), span.get("end"), span["mention"]
        if not (isinstance(start, int) and start >= done and mention and text[start:end] == mention):
            continue
        before = text[max(0, start - 60) : start].rstrip("0123456789,;–- ")
        if _NUMBERS.fullmatch(mention) and not (before.endswith(("[", "(")) and _closes(text, end)):
            pieces += [text[done:start], " [" if text[start - 1 : start].isalnum() else "[", mention, "]"]
            done = end
    return "".join(pieces) + text[done:] if pieces else text


def _closes(text: str, end: int) -> bool:
    return text[end : end + 60].lstrip("0123456789,;–- ").startswith(("]", ")"))


def _tables(entries: Mapping[str, Any]) -> tuple[Table, ...]:
    return tuple(
        table
        for entry in entries.values()
        if entry.get("html")
        for table in html_tables(entry["html"], caption=tidy(entry.get("text") or ""))
    )


def _author(author: Any) -> str:
    if isinstance(author, str):
        return tidy(author)
    given = " ".join(filter(None, [author.get("first"), *(author.get("middle") or ())]))
    return tidy(", ".join(filter(None, [author.get("last"), given])))
