"""What the phrases on either side of a value are about: its own parameter, something else, or nothing.

In "mortality was 4% in men, 3% in women, and the attack rate was 14%", the phrases beside 3% hold only a
qualifier, so it belongs to what came before; the phrase before 14% names a measure of its own. The kinds
are few, so what is learned of them carries over to wordings that training never saw.
"""

from collections.abc import Iterator
from functools import cache

from extractor.estimates.lexicon import CLASS_OF, GLUE, MEASURES, SPANS

_BREAKS = frozenset((",", ";", "and", "while", "whereas", "but", "or", "vs", "versus", "although", "which"))
_QUALIFIES = frozenset((
    "in", "among", "amongst", "for", "during", "at", "after", "before", "on", "when", "under", "without",
    "who", "than", "compared", "within", "across", "outside", "if", "using", "based", "according", "since",
))  # fmt: skip
_MAY_QUALIFY = _QUALIFIES | {"of", "with"}
_VERBS = frozenset(("had", "have", "has", "will", "would", "showed", "remained", "reached", "accounted"))
_VERB_CLASSES = frozenset(("copula", "need", "change", "assume", "estimate", "makes up"))
_TELLING_CLASSES = {"trait": "T", "event": "T", "spread": "M", "test": "M", "tail": "M", "control": "T"}
_LONGEST = 16
_MOST_PHRASES = 8


def phrase_features(
    words: list[str], first: int, last: int, own: str, way: str, names: set[str]
) -> list[str]:
    """For the values from `first` to `last`. `own` is their cue's word, and `way` the kind of link."""
    unit = way[0]
    before = (_kind(phrase[::-1], own, unit, names, False) for phrase in _walk(words, first - 1, -1, unit))
    after = (_kind(phrase, own, unit, names, True) for phrase in _walk(words, last + 1, 1, unit))
    left, right = next(before, "-"), next(after, "-")
    rough = _rough(left), _rough(right)
    features = [
        f"phrase {way} left={left}",
        f"phrase {way} right={right}",
        f"phrase {way} {rough[0]} {rough[1]}",
        f"phrase {way[1:]} {rough[0]} {rough[1]}",
        f"phrase {way} both {left} {right}",
    ]
    if "own" not in rough:
        # The phrases on the way to the cue: any that has a subject of its own is likely to own the value.
        passed = set()
        for kind in after if way[-1] == ">" else before:
            if "O" in kind or "o" in kind:
                features.append(f"phrase {way} cue in {kind}")
                break
            passed.add(_rough(kind))
        features += [f"phrase {way} passes {kind}" for kind in sorted(passed)]
        beside = "empty" if set(rough) <= {"none", "group"} else "filled"
        features.append(f"phrase {way} {beside}, clear={passed <= {'none', 'group'}}")
    if (opening := _enclosing_bracket(words, first)) >= 0:
        label = next(_walk(words, opening - 1, -1, unit), [])
        features.append(f"phrase {way} bracket of {_kind(label[::-1], own, unit, names, False)}")
    return features


def without_qualifiers(gap: list[str], after_value: bool) -> list[str]:
    """Leave out who, where and when: "of the passengers on the ship were" keeps only "were"."""
    kept = []
    qualifies, previous = False, "#" if after_value else ""
    for word in gap:
        if qualifies or word in _MAY_QUALIFY:
            ends = word in _BREAKS or word[0] in "#()"
            qualifies = not ends and _in_qualifier(word, previous, qualifies)
        if not qualifies or word[0] == "@":
            kept.append(word)
        previous = word
    return kept


def _in_qualifier(word: str, previous: str, was: bool) -> bool:
    """A qualifier runs from its preposition to the next verb, or to an article that opens a subject."""
    if word in _QUALIFIES:
        return True
    if word in ("of", "with"):
        return was or CLASS_OF.get(previous) == "people" or (word == "of" and previous[:1] == "#")
    if word in _VERBS or CLASS_OF.get(word) in _VERB_CLASSES:
        return was and previous in ("who", "that")
    if word in ("the", "an", "a"):
        return was and (previous in _QUALIFIES or previous in ("of", "with", "board", "to", "from"))
    return was


@cache
def _rough(kind: str) -> str:
    for letter, name in (("O", "own"), ("R", "rival"), ("M", "other"), ("T", "other"), ("W", "word")):
        if letter in kind:
            return name
    return "cue as group" if "o" in kind else "group" if "q" in kind else "none"


def _walk(words: list[str], at: int, step: int, unit: str) -> Iterator[list[str]]:
    """Phrases in walking order, away from a value. Brackets are passed over, unless they hold just a cue."""
    enters, leaves = ("(", ")") if step > 0 else (")", "(")
    phrase: list[str] = []
    depth = count = 0
    while 0 <= at < len(words) and count < _MOST_PHRASES:
        word = words[at]
        at += step
        if word == enters:
            depth += 1
        elif word == leaves:
            depth = max(depth - 1, 0)
        elif depth:
            if word[0] == "@" and words[at - 2 * step] == enters:
                phrase.append(word)
        elif word in _BREAKS or (word[0] == "#" and (word != "#" or unit == "n")):
            yield phrase
            phrase, count = [], count + bool(phrase)
        elif len(phrase) < _LONGEST:
            phrase.append(word)
    yield phrase


def _kind(phrase: list[str], own: str, unit: str, names: set[str], follows: bool) -> str:
    """Letters for what the phrase holds.

    Outside qualifiers: the value's Own cue, a Rival cue, a Measure, a Trait, another Word, a verb. Inside
    them: the own cue, or anything else (q).
    """
    found = set()
    qualifies, previous = False, "#" if follows else ""
    for word in phrase:
        kind = CLASS_OF.get(word, "")
        if qualifies or word in _MAY_QUALIFY:
            qualifies = _in_qualifier(word, previous or "#", qualifies)
        if word == own:
            found.add("o" if qualifies else "O")
        elif qualifies or word in names:
            found.add("q")
        elif word in _VERBS or kind in _VERB_CLASSES:
            found.add("v")
        elif word[0] == "@":
            found.add("R")
        elif word in MEASURES or (unit != "d" and word in SPANS) or (word == "symbol" and "=" in phrase):
            found.add("M")
        elif kind in _TELLING_CLASSES:
            found.add(_TELLING_CLASSES[kind])
        elif not kind and word not in GLUE and word != "#" and not word.endswith("ly"):
            found.add("W")
        previous = word
    if not found <= {"q", "v"}:
        found.discard("q")
    return "".join(sorted(found)) or "-"


def _enclosing_bracket(words: list[str], at: int) -> int:
    depth = 0
    for index in range(at - 1, max(at - 30, -1), -1):
        depth += (words[index] == ")") - (words[index] == "(")
        if depth < 0:
            return index
    return -1
