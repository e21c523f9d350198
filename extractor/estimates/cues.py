"""Find the words that name a parameter, or hint at one."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, product

import numpy as np

from extractor.catalogue import Catalogue, Parameter, Wording
from extractor.document import Sentence
from extractor.estimates.numerals import lower_case
from extractor.estimates.screen import Screen

_SPACE_OUTSIDE_CLASS = re.compile(r"\\.|\[(?:\\.|[^\]])*\]| ")
_GAP = r"(?:[ -]{1,2}(?:\d{2,4} )?)"
_DEFINITION = re.compile(r"\( ?([A-Za-z]?[A-Z][A-Za-z]{0,4}) ?[),;]")
# Durations, percentages, counts, digits and decimals. To the screen, every digit is 0.
_NUMBER_MARKS = (
    ("day", "week", "hour", "shape", "0 d ", "0 d,", "0 d)", ") d ", "0d ", "0d,", "0 h ", "0 h)"),
    ("%", "percent", "per cent", "third", "half"),
    ("0/0", "0 of ", "0 out ", "0 patients", "0 cases", "0 were", "0 died", "0 requ", "one in"),
    ("0",),
    ("0.0",),
)
_SPAN_WORDS = r"(?:duration|period|time|length|rate|ratio|proportion)"


@dataclass(slots=True)
class Cue:
    start: int
    end: int
    parameter: Parameter
    named: bool
    """False for a hint."""

    @property
    def family(self) -> str:
        return self.parameter.family or self.parameter.id


@dataclass(frozen=True, slots=True)
class Rule:
    trigger: str
    pattern: re.Pattern[str]
    parameter: Parameter
    named: bool


class RuleSet:
    """Rules grouped by trigger, so that most sentences cost a few substring tests."""

    def __init__(self, rules: Iterable[Rule]) -> None:
        self.by_trigger: dict[str, list[Rule]] = {}
        for rule in rules:
            self.by_trigger.setdefault(rule.trigger, []).append(rule)

    def find(self, text: str) -> list[Cue]:
        """Every match in lower-case text; they may overlap."""
        padded = f" {text} "  # so that a trigger can ask for the start or end of a word
        present = [trigger for trigger in self.by_trigger if trigger in padded]
        if not present:
            return []
        triggered = {
            (id(rule.pattern), rule.parameter.id): rule  # One pattern can have several triggers.
            for trigger in present
            for rule in self.by_trigger[trigger]
        }
        return [
            Cue(match.start(), match.end(), rule.parameter, rule.named)
            for rule in triggered.values()
            for match in rule.pattern.finditer(text)
            if match[0]
        ]


class CueFinder:
    """A catalogue's patterns, compiled."""

    def __init__(self, catalogue: Catalogue) -> None:
        rules = [rule for parameter in catalogue.values() for rule in _rules(parameter)]
        self.everything = RuleSet(rules)
        self.names = RuleSet(rule for rule in rules if rule.named)
        self._name_triggers = re.compile("|".join(map(re.escape, self.names.by_trigger)))
        self._kinds = [
            [rule for rule in rules if (rule.parameter.unit, rule.named) == kind]
            for kind in product(("days", "fraction", "none"), (True, False))
        ]
        self._screen = Screen([*_NUMBER_MARKS, *([rule.trigger for rule in kind] for kind in self._kinds)])
        self._sets: dict[int, RuleSet] = {}
        self._caption: tuple[str, list[Cue]] = ("", [])

    def shortlist(
        self, texts: Sequence[str], abbreviations: Iterable[str]
    ) -> list[tuple[int, RuleSet, bool]]:
        """For each text worth reading: its index, the rules to try, and whether it may follow a name.

        A hint needs a number with its unit; a name makes do with any decimal.
        """
        if not texts:
            return []
        found = self._screen.scan(texts)
        durations, percent, counts, digits, decimals = found[: len(_NUMBER_MARKS)]
        triggered = found[len(_NUMBER_MARKS) :]
        shares, any_unit = percent | counts, durations | percent | decimals
        usable = triggered & [durations | decimals, durations, shares | decimals, shares, digits, digits]
        abbreviated = np.zeros(len(texts), dtype=np.bool_)
        for short in abbreviations:
            abbreviated |= [short in text for text in texts]
        follows_a_name = any_unit & np.append(False, triggered[::2, :-1].any(axis=0))
        kinds = np.packbits(usable, axis=0, bitorder="little")[0]
        wanted = np.flatnonzero((kinds > 0) | follows_a_name | (abbreviated & (digits | any_unit)))
        rules = map(self._rules_of, kinds[wanted].tolist())
        return list(zip(wanted.tolist(), rules, follows_a_name[wanted].tolist(), strict=True))

    def _rules_of(self, kinds: int) -> RuleSet:
        if kinds not in self._sets:
            chosen = (rules for bit, rules in enumerate(self._kinds) if kinds >> bit & 1)
            self._sets[kinds] = RuleSet(chain.from_iterable(chosen))
        return self._sets[kinds]

    def in_caption(self, caption: str) -> list[Cue]:
        """The parameter that a table is about, if its caption names just one."""
        if self._caption[0] != caption:  # Every row of a table asks in turn.
            cues = distinct(self.names.find(caption))
            self._caption = (caption, cues[:1] if len({cue.family for cue in cues}) == 1 else [])
        return self._caption[1]

    def abbreviations(self, sentences: Sequence[Sentence]) -> dict[str, Rule]:
        """Short forms that the paper defines, as in "serial interval (SI)". They match with their case."""
        rules: dict[str, Rule] = {}
        text = "\n".join([sentence.text for sentence in sentences])
        first_use = {match[1].removesuffix("s"): match for match in [*_DEFINITION.finditer(text)][::-1]}
        for short, match in first_use.items():
            before = text[max(0, match.start() - 50) : match.start()].rpartition("\n")[2]
            before = lower_case(before).rstrip()
            if len(short) < 2 or not self._name_triggers.search(f" {before} "):
                continue
            cue = next((c for c in distinct(self.names.find(before)) if c.end == len(before)), None)
            if cue and before.endswith("population ", 0, cue.start):
                continue  # deaths per head
            if cue and _abbreviates(short.lower(), before[max(0, cue.start - 15) :]):
                rules[short] = Rule(short, re.compile(rf"\b{short}s?\b"), cue.parameter, named=True)
        return rules


@lru_cache(maxsize=8)
def cue_finder(catalogue: Catalogue) -> CueFinder:
    return CueFinder(catalogue)


def distinct(cues: list[Cue]) -> list[Cue]:
    """In reading order. Of cues that overlap, a name beats a hint, then the longer wins."""
    if len(cues) < 2:
        return cues
    kept: list[Cue] = []
    for cue in sorted(cues, key=lambda cue: (cue.start, -cue.end)):
        if not kept or cue.start >= kept[-1].end:
            kept.append(cue)
        elif (cue.named, cue.end - cue.start) > (kept[-1].named, kept[-1].end - kept[-1].start):
            kept[-1] = cue
    return kept


def _abbreviates(short: str, phrase: str) -> bool:
    """Tells "incubation period (IP)" from "incubation period (IQR)"."""
    initials = {word[0] for word in re.findall(r"[a-z]+", phrase)}
    return (
        short not in ("sd", "ci", "iqr") and sum(letter in initials for letter in short) * 3 >= len(short) * 2
    )


def _rules(parameter: Parameter) -> Iterable[Rule]:
    cues = parameter.cues or tuple(map(_wording_of, parameter.names))
    for wordings, named in ((cues, True), (parameter.hints, False)):
        for wording in wordings:
            pattern = _SPACE_OUTSIDE_CLASS.sub(lambda m: _GAP if m[0] == " " else m[0], wording.pattern)
            yield Rule(wording.trigger, re.compile(pattern), parameter, named)


def _wording_of(name: str) -> Wording:
    """A plain name, also in the plural and within "duration of ..." or "... period"."""
    words = [word for word in re.split(r"[\s-]+", lower_case(name)) if word]
    phrase = " ".join(map(re.escape, words))
    pattern = rf"(?<!\w)(?:{_SPAN_WORDS}s? of (?:the )?)?{phrase}s?(?: {_SPAN_WORDS}s?)?(?!\w)"
    return Wording(max(words, key=len), pattern)
