"""Labelled sentences, in their papers: the shared set, and the model-labelled pointers in `labels/`."""

import hashlib
import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

from corpus.paper import Paper, Passage
from extractor.document import Document
from extractor.estimates.training.sources import SOURCES, papers_of
from extractor.estimates.training.split import held_aside_papers, is_held_aside, paper_key
from extractor.prepare import prepare


@dataclass(frozen=True, slots=True)
class Label:
    parameter: str
    value: float | None
    lower: float | None
    upper: float | None
    origin: str

    def has_numbers(self, value: float | None, lower: float | None, upper: float | None) -> bool:
        """A point value must match; a range must match at both ends."""
        if not _close(value, self.value):
            return False
        return value is not None or (_close(lower, self.lower) and _close(upper, self.upper))


@dataclass(frozen=True, slots=True)
class Example:
    """Some sentences of a document, with every estimate that they state."""

    source: str
    title: str
    document: Document
    sentences: frozenset[int]
    labels: tuple[Label, ...]


def fingerprint(sentence: str) -> str:
    """Points at a sentence without quoting it. Only letters and decimals count, so cleaning can change."""
    kept = "".join(re.findall(r"[a-z]|\.\d", sentence.lower()))
    return hashlib.sha256(kept.encode()).hexdigest()[:10]


def paper_of(record: dict[str, Any]) -> Paper:
    body = tuple(Passage(passage["section"], passage["text"]) for passage in record.get("body", ()))
    return Paper(record["id"], record["title"], record["abstract"], body)


def shared_examples(data: Path) -> Iterator[Example]:
    for line in (data / "labels" / "sentences.jsonl").read_bytes().splitlines():
        record = json.loads(line)
        if is_held_aside(record["title"]):
            continue
        document = prepare(paper_of(record))
        indexes = frozenset(n for n, sentence in enumerate(document.sentences) if sentence.part != "title")
        labels = (
            Label(e["parameter"], e["value"], e["lower"], e["upper"], e["origin"])
            for e in record["estimates"]
        )
        yield Example("sentences", record["title"], document, indexes, tuple(labels))


def pointers(source: str) -> dict[str, dict[str, tuple[Label, ...]]]:
    """Labels by paper id, then by the sentence's fingerprint."""
    by_paper: dict[str, dict[str, tuple[Label, ...]]] = {}
    path = files("extractor.estimates.training").joinpath("labels", f"{source}.jsonl")
    for line in path.read_bytes().splitlines():
        paper, sentence, estimates = json.loads(line)
        by_paper.setdefault(paper, {})[sentence] = tuple(Label(*estimate) for estimate in estimates)
    return by_paper


def pointed_examples(data: Path) -> Iterator[Example]:
    held_aside = held_aside_papers(data)
    for source in SOURCES:
        by_paper = pointers(source)
        for paper in papers_of(source, data) if by_paper else ():
            # A spreadsheet's rows have no id of their own, so their titles stand in.
            wanted = by_paper.pop(paper.id, None) or by_paper.pop(fingerprint(paper.title), None)
            if not wanted or paper_key(paper.title) in held_aside:
                continue
            document = prepare(paper)
            for index, sentence in enumerate(document.sentences):
                labels = wanted.pop(fingerprint(sentence.text), None)
                if labels is not None:
                    yield Example(source, paper.title, document, frozenset((index,)), labels)


def _close(found: float | None, label: float | None) -> bool:
    """Equal but for rounding, as between 12/47 and 25.5%."""
    if found is None or label is None:
        return found is label
    return math.isclose(found, label, rel_tol=0.005, abs_tol=0.0005 if 0.01 <= abs(label) < 1 else 0)
