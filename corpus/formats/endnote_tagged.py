"""EndNote's tagged text (.enw), also known as Refer."""

import re
from collections.abc import Iterator

from corpus.formats.ris import paper_of
from corpus.paper import Paper, Rejection
from corpus.sources import Source
from corpus.tagged import Layout, Tags, opens_with, tagged_papers

PRIORITY = 33

_FIRST = re.compile(r"%[0T] +\S")
_AS_RIS = {
    "0": "TY",
    "T": "TI",
    "A": "AU",
    "X": "AB",
    "J": "JF",
    "B": "T2",
    "D": "PY",
    "8": "DA",
    "R": "DO",
    "M": "AN",
    "2": "C2",
    "U": "UR",
    "~": "DB",
    "W": "DP",
    "9": "M3",
    "Z": "N1",
}


def _starts(tag: str, tags: Tags, blank: bool) -> bool:
    # Refer has no type, and parts its records by a blank line alone.
    return tag == "0" or (blank and "0" not in tags and "T" in tags)


_LAYOUT = Layout(re.compile(r"%(\S)(?=\s|$)"), _starts)


def recognises(source: Source) -> bool:
    return opens_with(source, _FIRST)


def read(source: Source) -> Iterator[Paper | Rejection]:
    return tagged_papers(source, _LAYOUT, _paper)


def _paper(tags: Tags) -> Paper:
    return paper_of({_AS_RIS[tag]: values for tag, values in tags.items() if tag in _AS_RIS})
