"""Training sentences of our own, for plain wordings that the labelled papers happen to have few of."""

import re
from collections.abc import Iterator
from importlib.resources import files

from extractor.document import Document, Sentence
from extractor.estimates.grammar import read_quantities
from extractor.estimates.numerals import normalise
from extractor.estimates.training.examples import Example, Label

WRITTEN = "written"
_CHOICE = re.compile(r"\{([^}]+)\}")
_ESTIMATE = re.compile(r"<(\w+) ([^>]+)>")


def written_examples() -> Iterator[Example]:
    """They say nothing of origin, and no figure of accuracy counts them."""
    text = files("extractor.estimates.training").joinpath("written.txt").read_text(encoding="utf-8")
    for line in text.splitlines():
        for marked in _variants(line) if line and not line.startswith("#") else ():
            sentence = _ESTIMATE.sub(r"\2", marked)
            document = Document("", "", (Sentence(sentence, "body", "", 0),))
            labels = tuple(_label(*estimate) for estimate in _ESTIMATE.findall(marked))
            yield Example(WRITTEN, sentence, document, frozenset((0,)), labels)


def _variants(line: str) -> Iterator[str]:
    """Enough sentences to use every choice once."""
    parts = [part.split("|") for part in _CHOICE.split(line)]
    for turn in range(max(map(len, parts))):
        yield "".join(choices[turn % len(choices)] for choices in parts)


def _label(parameter: str, written: str) -> Label:
    (quantity,) = read_quantities(normalise(written))
    value, lower, upper = (
        None if number is None else number * quantity.scale
        for number in (quantity.value, quantity.lower, quantity.upper)
    )
    return Label(parameter, value, lower, upper, origin="")
