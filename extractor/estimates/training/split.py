"""Which papers are held aside from reading, training and tuning."""

import hashlib
import json
import re
from pathlib import Path

LABELLED_SETS = ("sentences", "r0_abstracts", "other_pathogens")


def paper_key(title: str) -> int:
    """A stable number for a paper. Titles, unlike ids, are the same in every labelled set and archive."""
    letters = re.sub(r"[^a-z0-9]", "", title.lower())
    return int.from_bytes(hashlib.sha256(letters.encode()).digest()[:8])


def is_held_aside(title: str) -> bool:
    """Whether a record of a labelled set is in its held-aside third."""
    return paper_key(title) % 3 == 0


def held_aside_papers(data: Path) -> set[int]:
    """The keys of the papers that have a record in any of those thirds."""
    files = (data / "labels" / f"{name}.jsonl" for name in LABELLED_SETS)
    titles = (json.loads(line)["title"] for file in files for line in file.read_bytes().splitlines())
    return {paper_key(title) for title in titles if is_held_aside(title)}


def fold(title: str, folds: int) -> int:
    """The cross-validation fold of a paper that is not held aside."""
    return paper_key(title) // 3 % folds
