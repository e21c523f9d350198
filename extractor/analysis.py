"""All that is derived from one paper on its own."""

from dataclasses import dataclass

from corpus.paper import Paper
from extractor.catalogue import Catalogue
from extractor.document import Part
from extractor.estimate import Estimate
from extractor.estimates import extract
from extractor.prepare import prepare
from extractor.words import WordCounts, count_words

SentenceRow = tuple[str, Part, str, int, int | None]
"""Text, part, section, paragraph and page. Tuples cross between processes much faster than records."""


@dataclass(frozen=True, slots=True)
class Analysis:
    title: str
    sentences: list[SentenceRow]
    words: WordCounts
    estimates: list[Estimate]


def analyse(paper: Paper, catalogue: Catalogue, disease: str | None) -> Analysis:
    """`disease` is assumed for values where the paper names none."""
    document = prepare(paper)
    return Analysis(
        document.title,
        [(s.text, s.part, s.section, s.paragraph, s.page) for s in document.sentences],
        count_words(document),
        extract(document, catalogue, disease),
    )
