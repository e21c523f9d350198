"""Pick the sentences worth a closer look, and lay each out as words, cues and quantities."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from extractor.document import Document, Sentence
from extractor.estimates.cues import Cue, CueFinder, RuleSet, distinct
from extractor.estimates.grammar import read_quantities
from extractor.estimates.lexicon import TOPICS
from extractor.estimates.numerals import lower_case, normalise
from extractor.estimates.quantity import Quantity

_REFERS_BACK = re.compile(
    r"(?:it|this|these|that|they)\b|.{0,50}?\b(?:mean|median|average|estimate[sd]?|values?|ranged?s?)\b"
)
_WORD = re.compile(r"\[\d[\d ,-]{0,30}\]|[a-z]{1,40}|[(),;:=\[\]]")
_NAME = re.compile(r"[A-Z](?<=[ (].)[a-z]{2,20}")
_PLACEHOLDERS = {"days": "#days", "%": "#%", "count": "#%", "other": "#other", "": "#"}
# Any other word of one or two letters is a symbol of some formula.
_SHORT_WORDS = (
    "( ) , ; : = a al an as at be by ci do hr if in is it ml mm n no of on or p rr sd se so to up us vs we"
)
_SHORT = {"[": "(", "]": ")"} | {word: word for word in _SHORT_WORDS.split()}
# The splitter breaks up anything longer. Pairing cues with numbers costs the square of this.
_LONGEST_SENTENCE = 4000


_OPENING = 300


@dataclass(slots=True)
class Opening:
    """Whether a paper's first sentences spell out a parameter's name. Each name is looked for once."""

    sentences: tuple[Sentence, ...] = ()
    _holds: dict[str, bool] = field(default_factory=dict)

    def spelled_out(self, cue: Cue, text: str) -> str:
        """Where the paper gives the full name that a short form such as R stands for."""
        trigger = cue.parameter.cues[0].trigger[1:] if cue.parameter.cues else ""
        if trigger in text:
            return "here"
        if trigger not in self._holds:
            self._holds[trigger] = any(trigger in sentence.text for sentence in self.sentences)
        if self._holds[trigger]:
            return "in the paper"
        return "nowhere" if len(self.sentences) > 3 else "unknown"

    def is_any_symbol(self, cue: Cue, text: str) -> bool:
        """An R in a paper that never speaks of a reproduction number."""
        return not cue.named and cue.parameter.unit == "none" and self.spelled_out(cue, text) == "nowhere"


@dataclass(slots=True)
class Reading:
    """A sentence that has a cue and a number."""

    index: int
    sentence: Sentence
    document: Document
    text: str
    """Normalised, with the sentence's own offsets."""
    cues: list[Cue]
    quantities: list[Quantity]
    inherited: Cue | None = None
    """The parameter named in the sentence before, where this one names none."""
    opening: Opening = field(default_factory=Opening)
    words: list[str] = field(default_factory=list)
    """Each quantity is one word, such as `#days`, and so is each cue: `@` and its family."""
    names: set[str] = field(default_factory=set)
    """Words written with a capital inside the sentence: mostly places and authors."""
    topics: list[str] = field(default_factory=list)
    surroundings: list[str] | None = None
    """Features of origin that all values of the sentence share; worked out when one is accepted."""
    cue_at: list[int] = field(default_factory=list)
    quantity_at: list[int] = field(default_factory=list)
    """Indexes into `words`; -1 for a number that is left out of them."""

    def list_of(self, quantity: Quantity) -> list[Quantity]:
        """The quantities that are listed with this one, itself among them."""
        return [other for other in self.quantities if other.head == quantity.head]


def read_sentences(document: Document, finder: CueFinder) -> Iterator[Reading]:
    """Readings of the prose."""
    abbreviations = RuleSet(finder.abbreviations(document.sentences).values())
    opening = Opening(document.sentences[:_OPENING])
    texts = [sentence.text for sentence in document.sentences]
    for index, rules, follows_a_name in finder.shortlist(texts, abbreviations.by_trigger):
        sentence = document.sentences[index]
        if sentence.cells:
            continue
        written = sentence.text[:_LONGEST_SENTENCE]
        text = lower_case(written)
        # A small r on its own is a growth rate or a correlation.
        cues = [cue for cue in rules.find(text) if written[cue.start : cue.end] != "r"]
        if abbreviations.by_trigger:
            cues += abbreviations.find(written)
        inherited = None
        if follows_a_name and not any(cue.named for cue in cues):
            inherited = _named_before(document, index, text, finder)
        if inherited or (cues and not all(opening.is_any_symbol(cue, text) for cue in cues)):
            text = normalise(written)
            quantities = read_quantities(text)
            if quantities:
                cues = _distinct_readings(cues)
                _take_back_units(cues, quantities)
                yield Reading(index, sentence, document, text, cues, quantities, inherited, opening)


def _distinct_readings(cues: list[Cue]) -> list[Cue]:
    """Hints of different units may overlap: "died" can tell of a fatality ratio and of a time to death."""
    kept = distinct(cues)
    if len(kept) == len(cues):
        return kept
    for cue in cues:
        overlapped = [other for other in kept if other.start < cue.end and cue.start < other.end]
        if not cue.named and all(not o.named and o.parameter.unit != cue.parameter.unit for o in overlapped):
            kept = [*kept, cue]
    return sorted(kept, key=lambda cue: cue.start)


def _named_before(document: Document, index: int, text: str, finder: CueFinder) -> Cue | None:
    if index == 0 or not _REFERS_BACK.match(text):
        return None
    before = document.sentences[index - 1]
    if before.paragraph != document.sentences[index].paragraph:
        return None
    cues = distinct(finder.names.find(lower_case(before.text[:_LONGEST_SENTENCE])))
    return cues[-1] if len({cue.family for cue in cues}) == 1 else None


def lay_out(reading: Reading) -> None:
    """Fill in `words`, `cue_at` and `quantity_at`."""
    text, words = reading.text, reading.words
    reading.cue_at = [-1] * len(reading.cues)
    reading.quantity_at = [-1] * len(reading.quantities)
    spans = [(cue.start, 0, n, cue.end) for n, cue in enumerate(reading.cues)]
    spans += [
        (quantity.start, 1, n, quantity.end)
        for n, quantity in enumerate(reading.quantities)
        if not (quantity.is_bare_integer and quantity.size > 30)
    ]
    enclosed = {
        next((cue.start for cue in reading.cues if q.start < cue.start < q.end), -1)
        for q in reading.quantities
        if q.form == "enclosing"
    }
    at = 0
    for start, is_quantity, n, end in sorted(spans):
        if start < at and not is_quantity and words[-1][0] == "@":
            reading.cue_at[n] = len(words) - 1  # One word that hints at a share and at a duration.
            if reading.cues[n].parameter.unit == "fraction" and "%" in text:
                words[-1] = "@" + reading.cues[n].family
            continue
        if start < at and not is_quantity and start in enclosed:
            # The cue inside "2.2 < R0 < 3.5" reads like "R0 = 2.2 to 3.5".
            words[-1:] = "@" + reading.cues[n].family, "=", "#"
            reading.cue_at[n] = len(words) - 3
            reading.quantity_at[reading.quantity_at.index(len(words) - 3)] += 2
            continue
        if start < at and (is_quantity or end <= at):
            continue  # A cue may begin in a quantity's unit, as in "8 days in the ICU".
        words += split_words(text, at, start)
        if is_quantity:
            reading.quantity_at[n] = len(words)
            words.append(_PLACEHOLDERS[reading.quantities[n].unit])
        else:
            reading.cue_at[n] = len(words)
            words.append("@" + reading.cues[n].family)
        at = end
    words += split_words(text, at, len(text))
    reading.names = {name.lower() for name in _NAME.findall(reading.sentence.text, 1, len(text))}
    reading.topics = [topic for topic, telling in TOPICS.items() if not telling.isdisjoint(words)]


def _take_back_units(cues: list[Cue], quantities: list[Quantity]) -> None:
    """In "R is 3.9 and 10% are asymptomatic", 3.9 only looks like the start of a list of percentages."""
    ends = [cue.end for cue in cues if cue.parameter.unit == "none"]
    for number, quantity in enumerate(quantities if ends else ()):
        if quantity.form == "shared" and any(0 <= quantity.start - end <= 16 for end in ends):
            quantity.unit, quantity.scale, quantity.form, quantity.head = "", 1.0, "", -1 - number


def split_words(text: str, start: int, end: int) -> list[str]:
    return [
        word
        if len(word) > 2 and word[0] != "["
        else _SHORT.get(word) or ("[ref]" if word[0] == "[" else "symbol")
        for word in _WORD.findall(text, start, end)
    ]
