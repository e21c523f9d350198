"""Curators' decisions on an estimate, and the verdict that follows from them."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import orjson

from extractor.estimate import Estimate

Action = Literal["confirm", "reject", "edit", "add", "import", "undo"]
Status = Literal["unreviewed", "pending", "confirmed", "rejected", "conflict"]
"""`pending` has been confirmed, but by fewer curators than the library requires."""

CONTENT = (
    *("parameter", "value", "lower", "upper", "interval", "interval_level", "statistic", "sd", "spread"),
    *("sample_size", "numerator", "denominator", "population", "origin", "disease"),
    *("place", "period", "subgroup", "variant", "distribution"),
)
"""The fields that a curator vouches for. The rest are the machine's remarks."""


@dataclass(frozen=True, slots=True)
class Quote:
    """The sentence that a curator read, and where the value stood in it."""

    text: str
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class Decision:
    """An event that is never changed or deleted. It makes sense without the paper and the extractor."""

    key: str
    """Names the estimate, for as long as the library lasts."""
    action: Action
    curator: str
    at: str
    paper: str
    title: str
    quote: Quote
    estimate: Estimate
    """As the curator left it."""
    machine: Estimate | None
    """As the machine had read it. None for a value that a curator brought."""
    reason: str = ""
    settles: bool = False
    """It ends a conflict, in place of all earlier decisions."""
    undoes: int | None = None
    batch: str = ""
    """Shared by decisions that were made in one act, and are undone in one."""
    id: int = 0


@dataclass(frozen=True, slots=True)
class Verdict:
    status: Status
    standing: tuple[Decision, ...]
    """Each curator's last word, oldest first."""

    @property
    def estimate(self) -> Estimate | None:
        """In a conflict, the version that was there first."""
        accepted = (decision for decision in self.standing if decision.action != "reject")
        first = next(accepted, None) or next(iter(self.standing), None)
        return first.estimate if first else None


def version(estimate: Estimate) -> str:
    """Equal for estimates that say the same."""
    content = [getattr(estimate, name) for name in CONTENT]
    numbers_alike = [float(field) if isinstance(field, int) else field for field in content]
    text = orjson.dumps(numbers_alike, option=orjson.OPT_SORT_KEYS)
    return hashlib.sha1(text, usedforsecurity=False).hexdigest()[:12]


def in_force(decisions: Sequence[Decision]) -> list[Decision]:
    undone = {decision.undoes for decision in decisions}
    return [decision for decision in decisions if decision.action != "undo" and decision.id not in undone]


def stance(decision: Decision) -> str:
    """Two decisions agree when their stances are equal."""
    return "reject" if decision.action == "reject" else version(decision.estimate)


def verdict(decisions: Sequence[Decision], confirmations: int = 1) -> Verdict:
    """From all decisions on one estimate, oldest first. No curator overrules another but by settling."""
    last_words: dict[str, Decision] = {}
    for decision in in_force(decisions):
        if decision.settles:
            last_words.clear()
        last_words.pop(decision.curator.casefold(), None)
        last_words[decision.curator.casefold()] = decision
    standing = tuple(last_words.values())
    stances = set(map(stance, standing))
    if len(stances) != 1:
        return Verdict("conflict" if stances else "unreviewed", standing)
    if stances == {"reject"}:
        return Verdict("rejected", standing)
    enough = len(standing) >= confirmations or any(decision.settles for decision in standing)
    return Verdict("confirmed" if enough else "pending", standing)
