"""A paper after cleaning and splitting: what the index and the extractor work on."""

from dataclasses import dataclass
from typing import Literal

Part = Literal["title", "abstract", "body", "table"]


@dataclass(frozen=True, slots=True)
class Cell:
    """Where one cell stands in the text of a table row, and the column header above it."""

    start: int
    end: int
    column: str


@dataclass(slots=True)
class Sentence:
    """A sentence, or a table row written out as one.

    Not frozen, because a frozen dataclass takes three times as long to build and there are millions.
    """

    text: str
    part: Part
    section: str
    """The heading above it; for a table row, the table's caption."""
    paragraph: int
    cells: tuple[Cell, ...] = ()
    page: int | None = None
    """Where it starts, in a paper that came as a PDF."""


@dataclass(frozen=True, slots=True)
class Document:
    """A paper's sentences in reading order: title, abstract, body, tables."""

    title: str
    abstract: str
    sentences: tuple[Sentence, ...]
