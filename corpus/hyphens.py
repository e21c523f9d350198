"""Join wrapped lines, telling a word that was broken from one that has a hyphen."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

_WORD = re.compile(r"[^\W\d_]+(?:-[^\W\d_]+)*")
_BROKEN = re.compile(r"([^\W\d_]+)-$")
_LETTERS = re.compile(r"[^\W\d_]+")
_OPEN_END = re.compile(r"\S[-–—/]$")
_SUSPENDED = re.compile(r"(?:and|or|to)\s")
_PREFIXES = frozenset({"self", "well", "non", "cross", "half"})


class Hyphens:
    """The paper's own spelling elsewhere is the dictionary."""

    def __init__(self, lines: Sequence[str]) -> None:
        self._words: set[str] = set()
        breaks = []
        for above, line in pairwise(["", *lines]):
            words = _WORD.findall(line.lower())
            if (head := _BROKEN.search(above[-60:])) and (tail := _LETTERS.match(line)):
                breaks.append((head[1] + tail[0]).lower())
            for word in words[above.endswith("-") : len(words) - line.endswith("-")]:
                parts = word.split("-")
                self._words.update(parts, map("-".join, pairwise(parts)))
        # A word processor breaks lines only at real hyphens.
        self._breaks_words = sum(word in self._words for word in breaks) > 0.15 * len(breaks)

    def join(self, lines: Iterable[str]) -> str:
        parts: list[str] = []
        for line in lines:
            if parts:
                parts[-1] = self.ending(parts[-1], line)
            parts.append(line)
        return "".join(parts)

    def ending(self, line: str, following: str) -> str:
        """The line as it reads before the next: with a space, with its hyphen, or without it."""
        if not _OPEN_END.search(line[-2:]):
            return line + " "
        head, tail = _BROKEN.search(line[-60:]), _LETTERS.match(following)
        if head and tail and (head[1] + tail[0]).lower() in self._words:
            return line if f"{head[1]}-{tail[0]}".lower() in self._words else line[:-1]
        if line[-1] == "-" and _SUSPENDED.match(following):
            return line + " "
        return line[:-1] if head and tail and self._is_one_word(head[1], tail[0]) else line

    def _is_one_word(self, head: str, tail: str) -> bool:
        if not tail.islower() or not head[1:].islower() or f"{head.lower()}-{tail}" in self._words:
            return False
        head = head.lower()
        if head in _PREFIXES:
            return False
        known = [part in self._words and len(part) > 2 for part in (head, tail)]
        return not all(known) if self._breaks_words else not any(known) and len(tail) < 6
