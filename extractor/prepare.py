"""Turn a paper into a document: cleaned, its broken paragraphs rejoined, and split into sentences."""

import re
from bisect import bisect
from itertools import accumulate

from corpus.paper import Paper
from extractor.cleaning import clean
from extractor.document import Document, Sentence
from extractor.line_numbers import remove_line_numbers
from extractor.sentences import split_sentences
from extractor.tables import table_sentences

_HEADINGS = (
    "Background|Introduction|Objectives?|Aims?|Purpose|Methods?|Design|Results?|Findings|Discussion|"
    "Interpretation|Conclusions?|Funding"
)
_GLUED_HEADING = re.compile(
    rf"(?:^|(?<=[.)] )|(?<=\.))((?:{_HEADINGS}|{_HEADINGS.upper()}):?)(?=[A-Z][a-z ])"
)
_GLUED_SENTENCE = re.compile(rf"\.(?=(?:{_HEADINGS}|{_HEADINGS.upper()})\b)")
_TITLE_LABEL = re.compile(r"^(?:Full )?Title ?: ?", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]{2}")

_Piece = tuple[str, int | None]
"""Text and page."""


def prepare(paper: Paper) -> Document:
    """A pure function of one paper, so it can run in any worker."""
    title = _TITLE_LABEL.sub("", clean(paper.title))
    abstract, *texts = remove_line_numbers([clean(paper.abstract), *(clean(p.text) for p in paper.body)])
    abstract = _GLUED_SENTENCE.sub(". ", _GLUED_HEADING.sub(lambda at: at[1].rstrip(":") + ": ", abstract))

    sentences = [Sentence(title, "title", "Title", 0)] if title else []
    sentences += [Sentence(text, "abstract", "Abstract", 1) for text in split_sentences(abstract)]
    number = 1
    for section, pieces in _rejoin(_sections(paper), texts, [passage.page for passage in paper.body]):
        number += 1
        ends, start = list(accumulate(len(text) + 1 for text, _ in pieces)), 0
        for text in split_sentences(" ".join([text for text, _ in pieces])):
            sentences.append(Sentence(text, "body", section, number, (), pieces[bisect(ends, start)][1]))
            start += len(text) + 1
    for table in paper.tables:
        number += 1
        sentences += table_sentences(table, number, clean)
    return Document(title, abstract, tuple(sentences))


def _sections(paper: Paper) -> list[str]:
    """Each passage's heading. A licence notice or a line number taken for a heading continues the last."""
    headings, current, last = [], "", None
    for passage in paper.body:
        if passage.section != last:
            last = passage.section
            heading = clean(last)
            if _WORD.search(heading) or not last:
                current = heading
        headings.append(current)
    return headings


def _rejoin(sections: list[str], texts: list[str], pages: list[int | None]) -> list[tuple[str, list[_Piece]]]:
    """Join a paragraph that a page or line break cut in mid-sentence to its continuation."""
    paragraphs: list[tuple[str, list[_Piece]]] = []
    for section, text, page in zip(sections, texts, pages, strict=True):
        if not text:
            continue
        if paragraphs and paragraphs[-1][0] == section:
            last, last_page = paragraphs[-1][1][-1]
            if last[-1] not in ".!?:" and (text[0].islower() or page != last_page):
                paragraphs[-1][1].append((text, page))
                continue
        paragraphs.append((section, [(text, page)]))
    return paragraphs
