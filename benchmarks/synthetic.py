"""Altered copies of real papers, for measuring scale. They are labelled synthetic and are no evidence."""

import random
from collections.abc import Sequence
from pathlib import Path

import orjson

from corpus.paper import Paper
from corpus.readers import read_papers


def real_papers(archive: Path) -> list[Paper]:
    return [paper for paper in read_papers([archive]) if isinstance(paper, Paper)]


def write_copies(papers: Sequence[Paper], path: Path, count: int, first: int = 0) -> Path:
    """Each copy has its own id, title and authors, and its paragraphs in another order."""
    with path.open("wb") as file:
        for number in range(first, first + count):
            paper, chance = papers[number % len(papers)], random.Random(number)
            mark = "".join(chance.choices("abcdefghijklmnopqrstuvwxyz", k=12))
            record = {
                "id": f"synthetic-{number}",
                "title": f"[Synthetic copy {number} {mark}] {paper.title}",
                "abstract": paper.abstract,
                "authors": [f"Synthetic{mark}"],
                "date": paper.date,
                "body": [*paper.body[:3], *chance.sample(paper.body[3:], len(paper.body[3:]))],
            }
            file.write(orjson.dumps(record) + b"\n")
    return path
