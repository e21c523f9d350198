"""When two records are one paper, and what that paper then says."""

import hashlib
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from rapidfuzz import fuzz
from rapidfuzz.distance import OSA

from corpus.authors import shared_authors
from corpus.paper import Paper
from extractor.cleaning import clean

_KEY_LENGTH = 32
_LEAST_LIKENESS = 93
_ARTICLES = frozenset({"a", "an", "the"})
_ENDING = re.compile(r"(?:e?s|ed|ing)$")
_UNLIKE = 60
"""Unrelated texts of one field are up to about this many per cent alike."""
_PREPRINT = re.compile(
    r"rxiv|preprint|ssrn|research ?square|^10\.1101/\d|10\.(?:21203|20944|48550|2139|64898)/", re.I
)
_NUMBERING = re.compile(r"\d+|\b(?:i{1,3}|iv|vi{0,3}|ix|[b-d])\b")
# A PDF's text is longer than its twin's for its debris, and it has lost its tables.
_WORTH_OF_PDF_TEXT = 0.6


def identifiers(paper: Paper) -> list[str]:
    """Names under which the paper may already be known, the surest first.

    A record's own id counts only together with its title or text: two files may both number from 1.
    """
    kinds = ("doi", "pmid", "pmcid", "cord_uid", "sha")
    named = [f"{kind}:{value}" for kind in kinds if (value := getattr(paper, kind))]
    words = paper.title or paper.abstract or " ".join(passage.text for passage in paper.body)
    plain = re.sub(r"\W+", "", words.lower())
    return [*named, f"id:{paper.id}:{hashlib.sha1(plain.encode(), usedforsecurity=False).hexdigest()[:16]}"]


def plain_words(text: str) -> str:
    """In lower case, without markup, accents or punctuation."""
    bare = unicodedata.normalize("NFKD", clean(text).casefold())
    return " ".join(re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f'’]", "", bare)))


def title_keys(title: str) -> list[str]:
    """The two ends of a title. Near-equal titles share at least one, so only those need comparing."""
    letters = title.replace(" ", "")
    return [f"^{letters[:_KEY_LENGTH]}", f"{letters[-_KEY_LENGTH:]}$"] if letters else []


def near_equal(one: str, other: str) -> bool:
    """Of plain titles. They may differ by a slip or a spelling, but not by a number or a whole word."""
    if one.replace(" ", "") == other.replace(" ", ""):
        return True
    if fuzz.ratio(one, other) < _LEAST_LIKENESS or _NUMBERING.findall(one) != _NUMBERING.findall(other):
        return False
    ours, theirs = _own_words(one, other), _own_words(other, one)
    return len(ours) == len(theirs) and all(any(_one_word(w, v) for v in theirs) for w in ours)


def _one_word(one: str, other: str) -> bool:
    """One slip, or another ending. The start carries the sense: "symptomatic" is not "asymptomatic"."""
    alike = OSA.distance(one, other) == 1 or _ENDING.sub("", one) == _ENDING.sub("", other)
    return alike and one[:2] == other[:2] and len(one) > 4


def _own_words(title: str, other: str) -> set[str]:
    return set(title.split()) - set(other.split()) - _ARTICLES


def is_preprint(paper: Paper) -> bool:
    return "preprint" in paper.types or bool(_PREPRINT.search(paper.doi) or _PREPRINT.search(paper.journal))


@dataclass(frozen=True, slots=True)
class Kinship:
    same_paper: bool
    same_study: bool
    """A preprint and its article."""


def kinship(one: Paper, other: Paper) -> Kinship:
    """Of two papers with near-equal titles and no identifier in common."""
    years = [int(paper.date[:4]) for paper in (one, other) if paper.date]
    apart = abs(years[0] - years[1]) if len(years) == 2 else None
    titles = [plain_words(paper.title) for paper in (one, other)]
    words, exact = len(titles[0].split()), titles[0].replace(" ", "") == titles[1].replace(" ", "")
    abstracts = [plain_words(paper.abstract[:1500]) for paper in (one, other)]
    likeness = fuzz.token_set_ratio(*abstracts) if all(abstracts) else None
    team = shared_authors(one.authors, other.authors)
    if team is not None:
        # A team may write many a "Reply" or "Editorial" in a year.
        agree = akin = team >= 0.5 and (words >= 4 or (likeness or 0) >= 95 or _same_place(one, other))
        # It may also reuse a title for the next year's report, or for Shaanxi after Shanxi.
        if agree and min(map(len, abstracts)) >= 100:
            renamed = not exact and bool(_own_words(*titles))
            doubtful = renamed or (apart and is_preprint(one) == is_preprint(other))
            agree = (likeness or 0) >= _UNLIKE and (not doubtful or _same_numbers(*abstracts))
    elif likeness is not None:
        agree = (
            exact
            and min(map(len, abstracts)) >= 100
            and fuzz.ratio(*abstracts) >= 97
            and _same_numbers(*abstracts)
        )
        akin = agree or (exact and words >= 6 and likeness >= _UNLIKE)
    else:
        agree = akin = exact and apart == 0 and (words >= 6 or _same_place(one, other))
    distinct = any(
        a and b and a != b
        for a, b in ((one.doi, other.doi), (one.pmid, other.pmid), (one.pmcid, other.pmcid))
    )
    versions = is_preprint(one) != is_preprint(other) or (is_preprint(one) and distinct)
    return Kinship(agree and not distinct and (apart or 0) <= 1, akin and versions and (apart or 0) <= 3)


def share_a_name_by_mistake(one: Paper, other: Paper) -> bool:
    """One identifier agrees, but title and abstract differ, and so does another identifier or every author.

    A meeting's abstracts share one DOI, and reference managers slip. Merging would hide a paper.
    """
    if not (one.title and other.title):
        return False
    texts = [(one.title, other.title), (one.abstract[:1500], other.abstract[:1500])]
    likeness = [fuzz.ratio(plain_words(a), plain_words(b)) for a, b in texts if a and b]
    if max(likeness) >= _UNLIKE:
        return False
    pairs = ((getattr(one, name), getattr(other, name)) for name in ("doi", "pmid", "pmcid", "cord_uid"))
    if any(a and b and a != b for a, b in pairs):
        return True
    # A PDF whose title was misread has its authors misread too.
    guessed = len(likeness) == 1 and (_is_pdf(one) or _is_pdf(other))
    return not guessed and shared_authors(one.authors, other.authors) == 0


def _is_pdf(paper: Paper) -> bool:
    return bool(paper.body and paper.body[0].page)


def _same_place(one: Paper, other: Paper) -> bool:
    return bool(one.url) and one.url == other.url


def _same_numbers(one: str, other: str) -> bool:
    """One abstract may be cut short, or end in a copyright line."""
    numbers = (re.findall(r"\d+", text)[:20] for text in (one, other))
    return all(ours == theirs for ours, theirs in zip(*numbers, strict=False))


def richest(records: Sequence[Paper]) -> Paper:
    """The record whose text a paper shows. Among equals, the newest."""

    def wealth(record: Paper) -> tuple[bool, bool, float, int]:
        size = sum(len(p.text) * (_WORTH_OF_PDF_TEXT if p.page else 1) for p in record.body)
        size += sum(len(cell) for table in record.tables for row in table.rows for cell in row)
        return not record.digest, bool(record.body), size, len(record.abstract)

    return max(reversed(records), key=wealth)


def combine(records: Sequence[Paper]) -> Paper:
    """One paper from its records, oldest first: the richest text, and each detail from the best that has it.

    The body comes whole from one record, because two views of a text would count each value twice.
    Only its tables may come in a file of their own.
    """
    text = richest(records)
    # What a PDF's layout suggests for title, authors and abstract yields to any catalogue's word.
    ranked = sorted((text, *reversed(records)), key=lambda r: (r.digest, _is_pdf(r)))
    details: dict[str, Any] = {
        name: next((value for record in ranked if (value := getattr(record, name))), getattr(text, name))
        for name in ("title", "authors", "journal", "url", "doi", "pmid", "pmcid")
    }
    catalogued = [r for r in ranked if r.abstract and r.digest == text.digest and not _is_pdf(r)]
    # A preprint's versions share a DOI, and a later one supersedes the numbers of an earlier one.
    revised = max((r.date for r in catalogued if is_preprint(r) and len(r.date) == 10), default="")
    current = [r for r in catalogued if not (is_preprint(r) and len(r.date) == 10 and r.date < revised)]
    return replace(
        text,
        id=records[0].id,
        tables=text.tables or next((r.tables for r in ranked if r.tables and not r.body), ()),
        abstract=max((record.abstract for record in current), key=len, default=text.abstract),
        date=max((record.date for record in ranked), key=len),
        retracted=any(record.retracted for record in records),
        related=tuple(dict.fromkeys(name for record in records for name in record.related)),
        types=tuple(dict.fromkeys(kind for record in records for kind in record.types)),
        **details,
    )


def same_text(one: Paper, other: Paper) -> bool:
    return all(getattr(one, name) == getattr(other, name) for name in ("title", "abstract", "body", "tables"))
