"""JATS body sentences that the twin PDF gives whole: `python -m benchmarks.pdf_sentences FOLDER`."""

import argparse
import re
import tempfile
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from corpus.paper import Paper
from corpus.readers import read_papers
from extractor.prepare import prepare

_CITATION = re.compile(r"\[[\d\s,;–−-]+\]|\(\s*\d{1,3}(?:\s*[,–-]\s*\d{1,3})*\s*\)")
_PICTURE = re.compile(rb"<(inline|disp)-formula[^>]*>\s*<(?:inline-)?graphic.*?</\1-formula>", re.S)
_MARK = "Picturedformula"


@dataclass(frozen=True, slots=True)
class Score:
    sentences: int = 0
    missed: tuple[str, ...] = ()

    @property
    def share(self) -> float:
        return 1 - len(self.missed) / max(self.sentences, 1)

    def __add__(self, other: "Score") -> "Score":
        return Score(self.sentences + other.sentences, self.missed + other.missed)

    def __str__(self) -> str:
        return f"{self.sentences - len(self.missed)} of {self.sentences} ({self.share:.1%})"


def sentence_key(text: str) -> str:
    """Letters and digits in lower case, without citation marks."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", _CITATION.sub("", text)).lower())


def twins(folder: Path) -> Iterator[tuple[Path, Path]]:
    """Each PDF under the folder that has a JATS file of the same name."""
    for pdf in sorted(folder.rglob("*.pdf")):
        if jats := min(folder.rglob(f"{pdf.stem}.xml"), default=None):
            yield pdf, jats


def compare(pdf: Path, jats: Path) -> tuple[Score, Score]:
    """For every body sentence of the JATS, and for those in which it has no formula as a picture."""
    found = {sentence_key(sentence.text) for sentence in prepare(_paper(pdf)).sentences}
    with tempfile.TemporaryDirectory() as folder:
        marked = Path(folder, jats.name)
        marked.write_bytes(_PICTURE.sub(f" {_MARK} ".encode(), jats.read_bytes()))
        written = [text for text in _body(marked) if _MARK not in text]

    def score(wanted: list[str]) -> Score:
        return Score(len(wanted), tuple(text for text in wanted if sentence_key(text) not in found))

    return score(_body(jats)), score(written)


def _body(jats: Path) -> list[str]:
    return [sentence.text for sentence in prepare(_paper(jats)).sentences if sentence.part == "body"]


def _paper(path: Path) -> Paper:
    (paper,) = read_papers([path])
    if not isinstance(paper, Paper):
        raise SystemExit(f"{path}: {paper.cause}")
    return paper


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the unpacked formats and jats archives")
    parser.add_argument("--misses", action="store_true", help="print each sentence that was missed")
    arguments = parser.parse_args()
    totals = [Score(), Score()]
    for pdf, jats in twins(arguments.folder):
        every, written = compare(pdf, jats)
        totals = [totals[0] + every, totals[1] + written]
        print(f"{pdf.stem}: {every}; without pictured formulas {written}")
        if arguments.misses:
            print(*(f"    {text}" for text in written.missed), sep="\n")
    if not totals[0].sentences:
        raise SystemExit(f"{arguments.folder}: no PDF with a JATS twin")
    print(f"all: {totals[0]}; without pictured formulas {totals[1]}")


if __name__ == "__main__":
    main()
