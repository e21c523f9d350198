"""\"Did you mean\": respell the words that occur nowhere in the library."""

import re
from collections import defaultdict

from whoosh.support.levenshtein import damerau_levenshtein

from epimine.library import Library
from store import index
from store.clusters import load_spellings
from store.database import Connection

_MOST_RESPELLED = 4
_MOST_COMPARED = 300


def respell(library: Library, connection: Connection, text: str, words: list[str]) -> str:
    unknown = [
        word
        for word in dict.fromkeys(words)
        if 3 < len(word) < 30 and word.isalpha() and not index.occurs(connection, index.Phrase(word))
    ]
    for word in unknown[:_MOST_RESPELLED]:
        if better := _nearest(word, library.database.cached(connection, "clusters", _words_by_length)):
            text = re.sub(rf"\b{word}\b", better, text, flags=re.IGNORECASE)
    return text


def _words_by_length(connection: Connection) -> dict[int, list[tuple[str, int, int]]]:
    """Each word with its set of letters and its number of papers, the commonest first."""
    words: defaultdict[int, list[tuple[str, int, int]]] = defaultdict(list)
    for word, papers in sorted(load_spellings(connection).items(), key=lambda entry: -entry[1]):
        words[len(word)].append((word, _letters(word), papers))
    return dict(words)


def _letters(word: str) -> int:
    return sum(1 << ord(letter) % 64 for letter in set(word))


def _nearest(word: str, known: dict[int, list[tuple[str, int, int]]]) -> str | None:
    """The commonest of the words that the fewest slips lead to."""
    slips = 1 if len(word) < 6 else 2
    letters = _letters(word)
    # A slip changes at most two letters of the set, which rules out nearly every word at once.
    close = sorted(
        (differing + abs(length - len(word)), -papers, other)
        for length in range(len(word) - slips, len(word) + slips + 1)
        for other, other_letters, papers in known.get(length, ())
        if (differing := (letters ^ other_letters).bit_count()) <= 2 * slips
    )
    distances = [
        (damerau_levenshtein(word, other, slips), rarity, other)
        for _, rarity, other in close[:_MOST_COMPARED]
    ]
    distance, _, best = min(distances, default=(slips + 1, 0, ""))
    return best if distance <= slips else None
