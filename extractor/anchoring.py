"""Find a decided value again after its paper's text, or the extractor, has changed."""

import re
from collections.abc import Sequence

from rapidfuzz import fuzz, process

from extractor.decisions import Quote
from extractor.estimate import Estimate, Mention

_LEAST_LIKENESS = 88
_SHORTEST_PIECE = 40


def locate(quote: Quote, sentences: Sequence[str]) -> list[Mention]:
    """Where the quoted value stands now: in the same sentence, or in one nearly like it.

    The value must be there as it was written. A sentence with another number in its place has gone.
    """
    same = [Mention(at, quote.start, quote.end) for at, text in enumerate(sentences) if text == quote.text]
    if same:
        return same
    characters = quote.text[quote.start : quote.end].replace(" ", "")
    written = re.compile(rf"(?<![\d.·]){' ?'.join(map(_any_form, characters))}(?![.·]?\d)")
    holding = {at: text for at, text in enumerate(sentences) if written.search(text)}
    best = process.extractOne(quote.text, holding, scorer=_likeness, score_cutoff=_LEAST_LIKENESS)
    if best is None:
        return []
    before = quote.text[: quote.start][-30:]
    found = max(written.finditer(best[0]), key=lambda at: fuzz.ratio(before, best[0][: at.start()][-30:]))
    return [Mention(best[2], *found.span())]


def _any_form(character: str) -> str:
    """Typesetters change dashes and decimal points."""
    return "[-–—−]" if character in "-–—−" else "[.·]" if character in ".·" else re.escape(character)


def _likeness(one: str, other: str, **_: object) -> float:
    """A sentence may have been split or joined, so a long enough part counts as the whole."""
    scorer = fuzz.partial_ratio if min(len(one), len(other)) >= _SHORTEST_PIECE else fuzz.ratio
    return scorer(one, other)


def same_reading(one: Estimate, other: Estimate) -> bool:
    bounds_agree = one.value is not None or (one.lower, one.upper) == (other.lower, other.upper)
    return (one.parameter, one.value) == (other.parameter, other.value) and bounds_agree


def stated_at(estimate: Estimate, places: Sequence[Mention]) -> bool:
    return any(
        mention.sentence == place.sentence and mention.start < place.end and place.start < mention.end
        for mention in estimate.mentions
        for place in places
    )
