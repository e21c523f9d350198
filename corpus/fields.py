"""From a record's named fields to a Paper: the one table of aliases, and the tidying of each field."""

import hashlib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from urllib.parse import unquote

from corpus.dates import read_date
from corpus.errors import InputError
from corpus.paper import Paper, Passage, Table

ALIASES = {
    "id": ("id",),
    "title": ("title", "article_title"),
    "abstract": ("abstract",),
    "date": ("date", "publish_time", "publication_date", "posted_date", "year", "published_year"),
    "authors": ("authors", "author"),
    "journal": ("journal", "source_title"),
    "url": ("url", "link"),
    "doi": ("doi",),
    "pmid": ("pmid", "pubmed_id"),
    "pmcid": ("pmcid",),
    "cord_uid": ("cord_uid",),
    "sha": ("sha",),
    "types": ("types",),
    "retracted": ("retracted",),
    "related": ("related",),
}
"""The names under which each field of a Paper is found, best first, as `column_name` spells them."""

_MISSING = frozenset({"na", "n/a", "#n/a", "nan", "null", "none", "[no abstract available]"})
_DOI = re.compile(r"10\.\d+(?:\.\d+)*/\S+")
_LONGEST_FIELD = 1_000_000
_YES = frozenset({"true", "yes", "y", "1", "1.0", "x", "retracted", "withdrawn"})
_NO = frozenset({"", "false", "no", "n", "0", "0.0"})
_RETRACTED_TYPES = frozenset(
    {"retracted", "retracted publication", "retracted article", "withdrawn publication"}
    | {"preprint-withdrawal", "preprint-removal"}
)
_NOTICE_TYPES = frozenset({"retraction", "retraction notice", "retraction of publication"})
# How publishers and Web of Science mark the title. A notice starts "Retraction".
_RETRACTED_TITLE = re.compile(
    r"^\W{0,2}(?:retracted|withdrawn)(?: article)? ?[:\]]|\(retracted article\b|\[retracted\]\W*$", re.I
)
_INITIALS = re.compile(r"(?:[A-Z]\.?[ -]?){1,3}|Jr\.?")


@lru_cache(maxsize=1024)
def column_name(name: str) -> str:
    """A header or key without its case, spacing and punctuation: `Publish Time` is `publish_time`."""
    return "_".join(re.findall(r"[^\W_]+", name.lower()))


def tidy(text: str) -> str:
    """Text that can be stored. A NUL becomes a space, as dropping it could join two numbers."""
    return text.replace("\0", " ").strip()


def split_list(text: str) -> list[str]:
    """The items of a list written with semicolons."""
    return [item for part in text.split(";") if (item := part.strip())]


def split_authors(text: str) -> tuple[str, ...]:
    """Names from one string. Commas part names only where they cannot be `Last, First`."""
    if text.startswith(("['", '["')) and text.endswith("]"):  # The first CORD-19 release.
        return tuple(name for _, name in re.findall(r"""(['"])(.+?)\1(?=,|\])""", text))
    if ";" in text:
        return tuple(split_list(text))
    names: list[str] = []
    for group in re.split(r",? (?:and|&) ", text):
        parts = [part.strip() for part in group.split(",") if part.strip()]
        if len(parts) == 2 and not all(" " in part for part in parts):
            parts = [", ".join(parts)]
        for part in parts:
            if names and _INITIALS.fullmatch(part):
                names[-1] += f", {part}"
            else:
                names.append(part)
    return tuple(names)


def make_paper(
    record: Mapping[str, str],
    *,
    body: Sequence[Passage] = (),
    tables: Sequence[Table] = (),
    authors: Sequence[str] = (),
) -> Paper:
    """A Paper from fields keyed by `column_name`. Pass it to `identified` once its text is complete."""
    found = {field: _first(record, names) for field, names in ALIASES.items()}
    for field, value in found.items():
        if len(value) > _LONGEST_FIELD and field not in ("title", "abstract"):
            raise InputError(f"{field!r} is longer than the limit of {_LONGEST_FIELD:,} characters")
    date, note = read_date(found["date"])
    doi = _doi(found["doi"])
    number = unicodedata.normalize("NFKC", found["pmid"])
    if re.fullmatch(r"\d{1,2}([., '])\d{3}\1\d{3}", number):  # A spreadsheet has grouped the digits.
        number = re.sub(r"\D", "", number)
    pmid = re.fullmatch(r"(?:pmid:?\s*)?(\d+)(?:[.,]0+)?", number, re.I)
    pmcid = re.fullmatch(r"(?:pmc)?(\d+)(?:\.\d+)?", found["pmcid"], re.I)
    notes = [note] if note else []
    for field, match in (("doi", doi), ("pmid", pmid), ("pmcid", pmcid)):
        if found[field] and not match:
            notes.append(f"{found[field]!r} was left out: it is not a {field.upper()}")
    if found["retracted"].lower() not in _YES | _NO:
        notes.append(f"{found['retracted']!r} was left out: 'retracted' must be yes or no")
    types = tuple(dict.fromkeys(split_list(found["types"].lower())))
    related = {version: _version(version) for version in split_list(found["related"])}
    notes += [f"{text!r} was left out: it is not a DOI or a PMID" for text in related if not related[text]]
    return Paper(
        id=found["id"] or found["cord_uid"],
        title=found["title"],
        abstract=found["abstract"],
        body=tuple(body),
        tables=tuple(tables),
        date=date,
        authors=tuple(authors) or split_authors(found["authors"]),
        journal=found["journal"],
        url=re.split(r";\s+|;(?=http)", found["url"])[0],
        doi=doi,
        pmid=pmid[1] if pmid else "",
        pmcid=f"PMC{pmcid[1]}" if pmcid else "",
        cord_uid=found["cord_uid"],
        sha=found["sha"].partition(";")[0].strip(),
        retracted=found["retracted"].lower() in _YES or _shows_retraction(found["title"], types),
        related=tuple(dict.fromkeys(filter(None, related.values()))),
        types=types,
        notes=tuple(notes),
    )


def _doi(text: str) -> str:
    found = _DOI.search(unquote(text[:2000]) if "%2f" in text.lower() else text[:2000])
    return found[0].lower().rstrip(".,;") if found else ""


def _version(text: str) -> str:
    if pmid := re.fullmatch(r"(?:pmid:?\s*)?(\d+)", text, re.I):
        return f"pmid:{pmid[1]}"
    return f"doi:{doi}" if (doi := _doi(text)) else ""


def _shows_retraction(title: str, types: Sequence[str]) -> bool:
    if not _RETRACTED_TYPES.isdisjoint(types):
        return True
    return _NOTICE_TYPES.isdisjoint(types) and bool(_RETRACTED_TITLE.search(title[:2000]))


def identified(paper: Paper) -> Paper:
    """The paper with an id, which is a digest of its text if it had none. Raises InputError without text."""
    if not (paper.title or paper.abstract or paper.body or paper.tables):
        raise InputError("no title, abstract or body text")
    if paper.id:
        return paper
    parts = [paper.title, paper.abstract, *(passage.text for passage in paper.body)]
    parts += [cell for table in paper.tables for row in table.header + table.rows for cell in row]
    if not any(parts[1:]):  # Many different papers are titled "Reply" or "Editorial".
        parts += [paper.doi, paper.pmid, paper.date]
    text = unicodedata.normalize("NFC", "\n".join(" ".join(part.split()) for part in parts))
    return replace(paper, id=hashlib.sha256(text.encode()).hexdigest()[:16])


def _first(record: Mapping[str, str], names: Sequence[str]) -> str:
    for name in names:
        value = tidy(record.get(name, ""))
        if value and (len(value) > 30 or value.lower() not in _MISSING):
            return value
    return ""
