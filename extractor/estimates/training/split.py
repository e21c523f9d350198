"""Which papers are held aside from reading, training and tuning."""

import hashlib
import re


def paper_key(title: str) -> int:
    """A stable number for a paper. Titles, unlike ids, are the same in every labelled set and archive."""
    letters = re.sub(r"[^a-z0-9]", "", title.lower())
    return int.from_bytes(hashlib.sha256(letters.encode()).digest()[:8])


def is_held_aside(title: str) -> bool:
    return paper_key(title) % 3 == 0


def fold(title: str, folds: int) -> int:
    """The cross-validation fold of a paper that is not held aside."""
    return paper_key(title) // 3 % folds
