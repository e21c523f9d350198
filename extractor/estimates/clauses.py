"""Rough syntax from the order of words: whose subject, predicate or denominator a phrase is."""

from itertools import takewhile

from extractor.estimates.lexicon import CLASS_OF, GLUE

CLAUSE_BREAKS = frozenset((",", ";", "and", "while", "whereas", "but"))
QUALIFIERS = frozenset(("in", "for", "among", "during", "at", "after", "before", "on", "when", "under"))
_NOUNS = frozenset(("period", "time", "duration", "number", "rate", "ratio"))
_GOVERNS_GROUP = frozenset((",", "$", "out", "most", "all", "none", "majority", "cohort", "series"))


def word_at(words: list[str], at: int) -> str:
    return words[at] if 0 <= at < len(words) else "$"


def coarse(word: str) -> str:
    return word if word[0] in "@#$,;()" or word == "and" else "word"


def without_asides(words: list[str]) -> list[str]:
    """Leave out brackets that open and close between the cue and the quantity."""
    if ")" not in words:
        return words
    kept: list[str] = []
    opened: list[int] = []
    for word in words:
        if word == ")" and opened:
            del kept[opened.pop() :]
            continue
        if word == "(":
            opened.append(len(kept))
        kept.append(word)
    return kept


def role_of(words: list[str], at: int) -> str:
    """Whether a cue names the outcome ("20% were severe") or the group ("20% of severe cases had ...")."""
    before = words[max(0, at - 11) : at][::-1]
    verb = False
    for n, word in enumerate(before):
        kind = CLASS_OF.get(word)
        if word in ("of", "in", "among", "for", "than", "between", "from"):
            if CLASS_OF.get(word_at(before, n + 1)) == "share":
                return "share of"
            if word == "of" and verb and word_at(before, n + 1)[0] == "#":
                return "value of group, verb"
            if word_at(before, n + 1)[0] == "#":
                return "value of" if word in ("of", "in", "among") else "value for"
            earlier = before[n + 1 : n + 4]
            if word == "of" and not _GOVERNS_GROUP.isdisjoint(earlier[:1]):
                return "group"
            # "in 20% of severe cases" has a group; "was in critical care" and "in-hospital death" do not.
            governed = CLASS_OF.get(word_at(before, n + 1)) in ("copula", "change") or "resulted" in earlier
            if word == "in" and (
                governed or word_at(before, n - 1) == "hospital" or words[at] == "@icu_proportion"
            ):
                continue
            if word in ("in", "among", "than", "between") and not verb:
                return "group"
            if CLASS_OF.get(word_at(before, n + 2)) == "share" or "#%" in earlier:
                continue
            return "other " + word
        if kind == "copula" or word in ("had", "have", "as", "remain", "remained", "will", "would"):
            if word_at(before, n + 1) not in ("who", "that"):
                return "outcome"
        elif word in (",", "and", "(", ";") or word[0] == "#":
            return "outcome" if verb else coarse(word)[0]
        verb = verb or kind == "need"
    return "none"


def names_the_group(words: list[str], at: int) -> bool:
    """Whether the cue at `at` tells who was counted, as in "the mortality of severe cases"."""
    role = role_of(words, at)
    if role == "group" or (role.startswith("value of") and verb_follows(words, at)):
        return True
    before = list(
        takewhile(lambda word: word not in CLAUSE_BREAKS and word[0] != "#", words[max(0, at - 6) : at][::-1])
    )
    return "@fatality" in before and words[at] != "@fatality" and "or" not in before


def verb_follows(words: list[str], at: int) -> bool:
    """In "20% of ICU patients had fever", the share is of what follows."""
    for word in words[at + 1 : at + 6]:
        if word in (",", "and", "(", ";", ")") or word[0] == "#":
            return False
        if CLASS_OF.get(word) in ("copula", "need") or word in (
            "had",
            "have",
            "showed",
            "occurred",
            "remained",
            "@fatality",
        ):
            return True
    return False


def has_new_subject(gap: list[str]) -> bool:
    """Whether the last clause has a subject of its own: "..., while the dispersion was"."""
    starts = [n for n, word in enumerate(gap) if word in ("and", "while", "whereas", "but", ",", ";", "with")]
    return any(_opens_with_subject(gap[start + 1 :]) for start in starts[-3:])


def _opens_with_subject(clause: list[str]) -> bool:
    clause = list(takewhile(lambda word: word[0] not in "#,;", clause))
    subject = next((word for word in clause if word not in GLUE or word in _NOUNS), "")
    if not subject or subject in ("one", "those") or CLASS_OF.get(subject) == "change":
        return False
    if not QUALIFIERS.isdisjoint(clause[: clause.index(subject)]):
        return False
    return any(CLASS_OF.get(word) == "copula" or word == "of" for word in clause[clause.index(subject) :])


def has_own_predicate(words: list[str], at: int) -> bool:
    """Whether the share at `at` opens a clause of its own: "..., and 40% of contacts were children"."""
    if word_at(words, at - 1) not in CLAUSE_BREAKS or word_at(words, at + 1) in QUALIFIERS:
        return False
    return verb_follows(words, at) and word_at(words, at + 1) not in ("respectively", "which")
