"""Whether two lists name the same people, however each spells them."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

_MOST_COMPARED = 20
_LONGEST_LIST = 500
_NOBODY = frozenset({"anon", "anonymous", "na"})


@dataclass(frozen=True, slots=True)
class _Name:
    words: frozenset[str]
    initials: frozenset[str]

    def agrees_with(self, other: "_Name") -> bool:
        """`Li Q`, `Q. Li` and `Li, Qun` can be one person, but `Li X` is another."""
        if not (self.words <= other.words or other.words <= self.words):
            return False
        ours, theirs = (
            a.initials | {word[0] for word in a.words - b.words} for a, b in ((self, other), (other, self))
        )
        return not (ours and theirs and ours.isdisjoint(theirs))


def shared_authors(authors: Sequence[str], others: Sequence[str]) -> float | None:
    """The share of the shorter list that is in the longer. None if either names nobody."""
    fewer, more = sorted((_names(authors), _names(others)), key=len)
    fewer = fewer[:_MOST_COMPARED]
    return sum(any(map(name.agrees_with, more)) for name in fewer) / len(fewer) if fewer else None


def _names(authors: Sequence[str]) -> list[_Name]:
    return [name for name in map(_name, authors[:_LONGEST_LIST]) if name.words - _NOBODY]


def _name(author: str) -> _Name:
    words = re.findall(r"[^\W\d_]+", re.sub("[\u0300-\u036f'’]", "", unicodedata.normalize("NFKD", author)))
    initials = {word for word in words if word.isupper() and len(word) <= 3}
    if initials.issuperset(words):  # A short name in capitals, such as "LI, QUN".
        initials = {word for word in words if len(word) == 1}
    full = frozenset(word.casefold() for word in words if word not in initials)
    return _Name(full, frozenset("".join(initials).casefold()))
