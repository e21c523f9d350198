"""Which papers are no primary studies, and which are versions of one study."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
from rapidfuzz import fuzz, process

_RETRACTED = re.compile(
    r"\W*(?:(?:RETRACTED|WITHDRAWN)\b|(?i:retracted|withdrawn)(?i: article)?\s*[:\]\-–—])"
)
_KINDS = r"(?:systematic|scoping|rapid|narrative|literature|umbrella|living|integrative)"
_SYNTHESIS = rf"(?:{_KINDS} (?:[a-z]+ )?reviews?|meta[\s\-‐–]?analys[ie]s)"
_REVIEW_TITLE = re.compile(
    rf"{_SYNTHESIS}|(?:^|[:\-–—] ?)(?:an? )?(?:brief |critical |comprehensive |mini[ -]?)?review\b"
    r"(?! of (?:\d|(?:the )?(?:medical|clinical|hospital|patient) (?:records|charts)))"
    r"|review of (?:the )?(?:literature|evidence)|pooled analysis of (?:published|\w+ studies)"
)
# "We searched PubMed" is no sign: primary studies say so too, in their panel on earlier evidence.
_REVIEW_ABSTRACT = re.compile(
    rf"\b(?:this|our|the present|we (?:[a-z]+ )?(?:conduct|perform|undert|carr|did|present)[a-z]*(?: out)?)"
    rf"(?: [a-z\-]+){{0,2}}? {_SYNTHESIS}"
    rf"|{_SYNTHESIS} (?:[a-z]+ ){{0,4}}(?:was|were) (?:conducted|performed|undertaken|carried)"
    r"|\bthis review\b|we systematically reviewed|\bprisma\b|\bprospero\b"
)
_DISEASE_NAMES = re.compile(
    r"covid\W?(?:20)?19|sars\W?cov\W?2|2019\W?ncov|(?:2019 )?(?:novel )?coronavirus(?: disease)?(?: 2019)?"
)
_FILLER = frozenset(
    "a an and among analysis at based by characteristics during estimate estimates estimating estimation "
    "features "
    "for from in its of on preliminary preprint study the to update updated using version with".split()
)


def says_retracted(title: str) -> bool:
    return bool(_RETRACTED.match(title))


def is_review(title: str, abstract: str) -> bool:
    return bool(_REVIEW_TITLE.search(title.lower()) or _REVIEW_ABSTRACT.search(abstract.lower()))


def group_versions(papers: Mapping[int, tuple[str, Sequence[str]]]) -> dict[int, int]:
    """From each paper's title and authors, the lowest-numbered paper of its study."""
    numbers = sorted(papers)
    titles = [_title_words(papers[number][0]) for number in numbers]
    texts = [" ".join(sorted(words)) for words in titles]
    study = {number: number for number in numbers}
    alike = process.cdist(texts, texts, scorer=fuzz.ratio, score_cutoff=75, dtype=np.uint8)
    for first, second in zip(*np.nonzero(np.triu(alike, 1)), strict=True):
        one, other = numbers[first], numbers[second]
        if _same_study(titles[first], titles[second], papers[one][1], papers[other][1]):
            kept, merged = sorted((study[one], study[other]))
            study = {number: kept if found == merged else found for number, found in study.items()}
    return study


def _title_words(title: str) -> set[str]:
    plain = _DISEASE_NAMES.sub(" covid ", re.sub(r"\bv(?:ersion )?\d\b", "", title.lower()))
    return set(re.findall(r"\w+", plain)) - _FILLER


def _same_study(one: set[str], other: set[str], authors: Sequence[str], others: Sequence[str]) -> bool:
    if not (authors and others):
        return one == other and len(one) >= 6
    # A version may add words. Replacing one, as "Italy" by "Spain", makes another study by the same team.
    if min(len(one), len(other)) < 2 or (_unmatched(one, other) and _unmatched(other, one)):
        return False
    fewer, more = sorted(([_name(a) for a in authors], [_name(a) for a in others]), key=len)
    shared = sum(any(name and b and (name <= b or b <= name) for b in more) for name in fewer)
    return 2 * shared >= len(fewer)


def _unmatched(words: set[str], others: set[str]) -> bool:
    return any(
        not (word.isalpha() and process.extractOne(word, others, scorer=fuzz.ratio, score_cutoff=88))
        for word in words - others
    )


def _name(author: str) -> set[str]:
    """Without initials, so that "Li Q", "Q. Li" and "Li, Qun" can be one person."""
    words = re.findall(r"\w+", author)
    full = [word for word in words if not (word.isupper() and len(word) <= 3)]
    return {word.casefold() for word in full or words}
