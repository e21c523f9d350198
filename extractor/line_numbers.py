"""Remove the margin line numbers that PDF parsers mix into a manuscript's text.

A number is removed only as a link in a chain: numbers that count upward about one line of text apart.
A lone number is never touched, because it may be the value that a reader came for.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

_NUMBER = re.compile(r"[ \n-]([1-9]\d{0,3})(?=[ \n])")
_SPACED = re.compile(r"\d(?: \d){1,2}(?=[ \n])")
_LONGEST_LINE = 135
_USUAL_LINE = 90
_UNIT = re.compile(r" (?:%|°|(?:days?|d|weeks?|months?|years?|hours?|h|min|minutes|[mµμun]?[lLgM]|to)\b)")
_LEAST_PROOF = 5


class _Link(NamedTuple):
    score: float
    start: int
    end: int
    previous: "_Link | None"


def remove_line_numbers(paragraphs: list[str]) -> list[str]:
    """The paragraphs of one paper, none of which holds a line break, without their line numbers."""
    text = "\n" + "\n".join(paragraphs) + "\n"
    numbers = [(int(found[1]), *found.span(1)) for found in _NUMBER.finditer(text)]
    fifths = [number for number in numbers if number[0] % 5 == 0]
    for candidates, step in ((numbers, 1), (fifths, 5), (_spaced(text, numbers), 1)):
        chains = [(chain, _proof(text, chain)) for chain in _chains(candidates, step)]
        if any(proof >= _LEAST_PROOF and 2 * proof >= len(chain) for chain, proof in chains):
            spans = sorted(span for chain, proof in chains for span in _sure(text, chain, proof, step))
            return [paragraph.strip() for paragraph in _cut(text, spans).split("\n")[1:-1]]
    return paragraphs


def _spaced(text: str, numbers: list[tuple[int, int, int]]) -> list[tuple[int, int, int]]:
    """Line numbers that the parser read digit by digit: "2 6 0"."""
    found = (_SPACED.match(text, start) for value, start, _ in numbers if value < 10)
    return [(int(match[0].replace(" ", "")), *match.span()) for match in found if match]


def _chains(numbers: list[tuple[int, int, int]], step: int) -> Iterator[list[tuple[int, int]]]:
    """Runs that count upward by `step`, the best first. A run may miss one number."""
    latest: dict[int, list[_Link]] = {}
    linked = []
    reach = _LONGEST_LINE * step
    for value, start, end in numbers:
        score, previous = 0.0, None
        for lines in (1, 2):
            for link in latest.get(value - lines * step, ()):
                gap = start - link.end
                if gap <= reach * lines:
                    # Of two equal numbers on a line, the one at the line's end is the line number.
                    fit = link.score + 1 / lines - abs(gap - _USUAL_LINE * step * lines) / (8 * reach)
                    if fit > score:
                        score, previous = fit, link
        link = _Link(score, start, end, previous)
        latest[value] = [*latest[value][-1:], link] if value in latest else [link]
        if previous is not None:
            linked.append(link)
    taken = set()
    for last in sorted(linked, key=lambda link: -link.score):
        chain = []
        at: _Link | None = last
        while at is not None and at.start not in taken:
            taken.add(at.start)
            chain.append((at.start, at.end))
            at = at.previous
        if len(chain) > 1 and chain[0][0] - chain[-1][0] > 40 * step * (len(chain) - 1):
            yield chain


def _proof(text: str, chain: list[tuple[int, int]]) -> int:
    """How many links interrupt running text. Citation marks count upward too, but stand by punctuation.

    "Day 1 was…, day 2 was…" counts upward in running text, so the words before the links must differ.
    """
    return len(
        {
            text[max(start - 4, 0) : start]
            for start, end in chain
            if text[start - 2].isalpha() and text[end + 1 : end + 2].islower()
        }
    )


def _sure(text: str, chain: list[tuple[int, int]], proof: int, step: int) -> list[tuple[int, int]]:
    """The links that are safe to remove, in a paper that is known to be numbered."""
    lowest = int(text[slice(*chain[-1])].replace(" ", ""))
    # Small numbers fall into short chains by chance; large ones do not.
    needed = 1 if step == 1 and lowest >= 50 else 3
    if proof < needed or 4 * proof < len(chain):
        return []
    return [
        (start, end)
        for place, (start, end) in enumerate(chain)
        if (step == 1 and 0 < place < len(chain) - 1)
        or text[start - 2].isdigit()
        or not _UNIT.match(text, end)
    ]


def _cut(text: str, spans: list[tuple[int, int]]) -> str:
    pieces, at = [], 0
    for start, end in spans:
        pieces.append(text[at:start])
        at = end + (text[end] == " ")
    return "".join(pieces) + text[at:]
