"""Which papers are no primary studies, and which are versions of one study."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from rapidfuzz import fuzz, process

from corpus.authors import shared_authors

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
    r"|\b(?:embase|cochrane)\b[^.]{0,120} were (?:[a-z]+ )?searched"
)
_OF_OTHER_STUDIES = re.compile(
    rf"\b(?:in|by|from|using) (?:an?|our|this) {_SYNTHESIS}|\bacross (?:these|the|all) (?:\w+ )?studies"
    r"|\b(?:mean|average|median) of (?:the )?published\b"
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


def sums_up_studies(words_before_value: str) -> bool:
    """A primary study may pool the literature in passing, to set a model's input."""
    return bool(_OF_OTHER_STUDIES.search(words_before_value.lower()))


def group_versions(
    papers: Mapping[int, tuple[str, Sequence[str]]], linked: Iterable[tuple[int, int]] = ()
) -> dict[int, int]:
    """From each paper's title and authors, and the linked pairs, the lowest paper of its study."""
    titles = {number: _title_words(title) for number, (title, _) in papers.items()}
    texts = {number: " ".join(sorted(words)) for number, words in titles.items()}
    using = defaultdict(list)
    for number, words in titles.items():
        for word in words:
            using[word].append(number)
    earlier: dict[int, int] = {}

    def study(number: int) -> int:
        while number in earlier:
            number = earlier[number]
        return number

    def join(one: int, other: int) -> None:
        first, second = sorted((study(one), study(other)))
        if first != second:
            earlier[second] = first

    for pair in linked:
        join(*pair)
    for one, words in titles.items():
        # A version keeps all the shorter title's words, so those with its rarest two are enough to compare.
        rarest = sorted(words, key=lambda word: (len(using[word]), word))[:2]
        for other in {other for word in rarest for other in using[word]}:
            if (
                study(one) != study(other)
                and fuzz.ratio(texts[one], texts[other]) >= 75
                and _same_study(words, titles[other], papers[one][1], papers[other][1])
            ):
                join(one, other)
    return {number: study(number) for number in papers}


def _title_words(title: str) -> set[str]:
    plain = _DISEASE_NAMES.sub(" covid ", re.sub(r"\bv(?:ersion )?\d\b", "", title.lower()))
    return set(re.findall(r"\w+", plain)) - _FILLER


def _same_study(one: set[str], other: set[str], authors: Sequence[str], others: Sequence[str]) -> bool:
    if not (authors and others):
        return one == other and len(one) >= 6
    # A version may add words. Replacing one, as "Italy" by "Spain", makes another study by the same team.
    if min(len(one), len(other)) < 2 or (_unmatched(one, other) and _unmatched(other, one)):
        return False
    return (shared_authors(authors, others) or 0) >= 0.5


def _unmatched(words: set[str], others: set[str]) -> bool:
    return any(
        not (word.isalpha() and process.extractOne(word, others, scorer=fuzz.ratio, score_cutoff=88))
        for word in words - others
    )
