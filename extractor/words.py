"""A paper's bag of words, counted once and kept, so that clustering never reads the text again."""

from array import array
from collections import Counter
from dataclasses import dataclass

from extractor.document import Document

# Bytes above 127 belong to accented and Greek letters, and stay inside their words.
_SEPARATORS = bytes(byte if byte > 127 or chr(byte).isalnum() else 32 for byte in range(256))


@dataclass(frozen=True, slots=True)
class WordCounts:
    """Packed, because a list of strings for each paper would take ten times the memory."""

    words: str
    """Distinct lower-case words, separated by spaces."""
    counts: bytes
    """One native 32-bit count for each word."""


def split_words(text: str) -> list[str]:
    return text.lower().encode(errors="ignore").translate(_SEPARATORS).decode().split()


def count_words(document: Document) -> WordCounts:
    counts = Counter(split_words(" ".join([sentence.text for sentence in document.sentences])))
    return WordCounts(" ".join(counts), array("I", counts.values()).tobytes())
