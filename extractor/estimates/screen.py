"""Tell which sentences may contain which substrings, for a whole paper at once.

Testing a hundred substrings on every sentence costs more than the rest of extraction. Here each substring
has a bit, and three table look-ups per character say where its first six characters stand. A false alarm
only costs time; there are no misses.
"""

from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from extractor.estimates.numerals import PLAIN_CHARACTERS

_ALPHABET = "abcdefghijklmnopqrstuvwxyz0 .%/()_=-}"
_CODES = 64
_PAIRS = 3
_BITS = 64


@cache
def _code_table() -> NDArray[np.uint16]:
    """By code point. Case is folded, every digit is 0, and what is not in the alphabet shares one code."""
    table = np.full(0x1D800, len(_ALPHABET), dtype=np.uint16)
    for code, character in enumerate(_ALPHABET):
        table[[ord(character), ord(character.upper())]] = code
    alike = PLAIN_CHARACTERS | dict.fromkeys("123456789", "0") | dict.fromkeys("·•∙⋅¢,", ".") | {"?": " "}
    for character, plain in alike.items():
        table[ord(character)] = table[ord(alike.get(plain, plain))]
    return table


def _encode(text: str) -> NDArray[np.uint16]:
    points = np.frombuffer(text.encode("utf-32-le", "surrogatepass"), dtype=np.uint32)
    return _code_table().take(points, mode="clip")


class Screen:
    def __init__(self, groups: Sequence[Iterable[str]]) -> None:
        tables = np.zeros((_PAIRS, _CODES, _CODES), dtype=np.uint64)
        bits: dict[tuple[int, int, str | int], int] = {}
        masks = [0] * len(groups)
        for number, group in enumerate(groups):
            for substring in group:
                # Substrings that share a bit also match in mixtures, which for short ones are common words.
                size = min(len(substring), 2 * _PAIRS)
                kin = (number, size, substring[:2] if size in (3, 4) else ord(substring[0]) % 4 * (size > 5))
                bit = 1 << bits.setdefault(kin, len(bits) % _BITS)
                masks[number] |= bit
                codes: list[int | slice] = [*_encode(substring).tolist(), *[slice(None)] * (2 * _PAIRS)]
                for pair in range(_PAIRS):
                    tables[pair, codes[2 * pair], codes[2 * pair + 1]] |= np.uint64(bit)
        self._tables = tables.reshape(_PAIRS, -1)
        self._masks = np.array(masks, dtype=np.uint64)

    def scan(self, texts: Sequence[str]) -> NDArray[np.bool_]:
        """One row per group, one column per text. Each text counts as having a space before and after it."""
        codes = _encode(" " + "  ".join(texts) + " " * (2 * _PAIRS))
        pairs = (codes[:-1] * _CODES + codes[1:]).astype(np.intp)
        length = len(pairs) - 2 * (_PAIRS - 1)
        hits = self._tables[0].take(pairs[:length], mode="clip")
        for pair in range(1, _PAIRS):
            hits &= self._tables[pair].take(pairs[2 * pair : 2 * pair + length], mode="clip")
        sizes = np.fromiter(map(len, texts), dtype=np.intp, count=len(texts)) + 2
        found: NDArray[np.bool_] = (
            np.bitwise_or.reduceat(hits, sizes.cumsum() - sizes) & self._masks[:, None]
        ) != 0
        return found
