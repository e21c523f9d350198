"""A paper's title, authors, DOI and date, from its first page and the file's own metadata."""

import re
from collections.abc import Sequence

from corpus.dates import read_date
from corpus.headings import ends_sentence, is_standard
from corpus.hyphens import Hyphens
from corpus.pdf.blocks import Block, Body

_DOI = re.compile(r"(?:doi\b[:\s]*|doi\.org/)(10\.\d{4,9}/\s?(?:[^\s<>\"]|(?<=[-/])\n)+)", re.I)
_DAY = r"(\d{1,2}(?:st|nd|rd|th)? [A-Z][a-z]{2,8},? \d{4}|[A-Z][a-z]{2,8}\.? \d{1,2}, \d{4}|\d{4}-\d\d-\d\d)"
_DATES = (
    re.compile(rf"(?i:published|posted|available online)(?: online| on)?:?\s*{_DAY}"),
    re.compile(rf"^(?:Date: ?)?{_DAY}(?:$| +[A-Z])", re.M),
    re.compile(r"\b(?:Vol\.|Volume).{0,30}?([A-Z][a-z]{2,8} \d{4})"),
    re.compile(r"(?:©|Copyright)\D{0,30}((?:19|20)\d\d)\b"),
    re.compile(r"10\.1101/(20\d\d)\.\d\d\.\d\d\."),
)
_HISTORY = re.compile(rf"Accepted:? {_DAY}\W+Published(?: online)?:? {_DAY}")
_BANNER = re.compile(r"(?:\w+ )?(?:article|research|review|paper|access)|.*journal of.*|.*pre-?proofs?", re.I)
_MARKS = re.compile(r"\[[^\]]*\]|\^\S*|[\d*∗†‡§¶#+\u0300-\u036f\ufffd]+(?![^\W\d])|\d+")
_NAME = re.compile(r"(?:[^\W\d_][\w.'’-]* ){1,4}[^\W\d_][\w'’-]+")
_PLACE = re.compile(r"Universit|Department|Institut|Cent(?:re|er)\b|School|Hospital|College|Laborator")


def find_title(blocks: Sequence[Block], body: Body, stated: str, hyphens: Hyphens) -> int | None:
    """The block that the file's metadata names as the title; failing that, the largest type."""
    texts = {
        index: text
        for index, block in enumerate(blocks)
        if block[0].page <= blocks[0][0].page + 1
        and 10 <= len(text := hyphens.join(line.text for line in block)) <= 350
        and " " in text
        and not block[0].tabular
        and not (is_standard(text) or _BANNER.fullmatch(text))
    }
    for index, text in texts.items():
        if len(stated) > 25 and _letters(text) == _letters(stated):
            return index

    def prominence(index: int) -> tuple[int, float, bool]:
        line = blocks[index][0]
        # A journal's name is often larger than the title, but is only a few words.
        return -line.page, line.style.size * (1 if texts[index].count(" ") > 3 else 0.6), line.style.bold

    best = max(texts, key=prominence, default=None)
    if best is None or (body.matches(blocks[best][0].style) and ends_sentence(texts[best])):
        return None
    return best


def find_authors(blocks: Sequence[Block]) -> list[str]:
    """The names in the blocks under the title, as far as they read as names."""
    names: list[str] = []
    for block in blocks[:3]:
        text = _MARKS.sub(",", " ".join(line.text for line in block))
        parts = [part for piece in re.split(r"[,;&·]|\band\b", text) if len(part := piece.strip(" .")) > 4]
        for part in parts:
            words = part.split()
            if _PLACE.search(part) or not (_NAME.fullmatch(part) and words[0][0].isupper()):
                return names
            if not words[-1][0].isupper():
                return names
            names.append(part)
        if names and not text.rstrip().endswith((",", " and")):
            break
    return names


def find_doi(text: str) -> str:
    """The first DOI that is labelled as one. That of a figure or table gives the paper's."""
    found = _DOI.search(text)
    if not found:
        return ""
    doi = re.sub(r"(?:\.[gts]\d{3})?[.,;]*$|\s", "", found[1])
    return doi.rstrip(")") if doi.count(")") > doi.count("(") else doi


def find_date(first_page: str, text: str) -> str:
    """The date of publication. Some journals give it only at the end, after the date of acceptance."""
    if history := _HISTORY.search(text):
        return read_date(history[2])[0]
    dates = (read_date(found[1])[0] for pattern in _DATES for found in pattern.finditer(first_page))
    return next(filter(None, dates), "")


def _letters(text: str) -> str:
    return re.sub(r"\W", "", text.lower())
