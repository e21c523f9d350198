"""The log of decisions, and how well curators agree."""

from dataclasses import dataclass

from epimine.library import Library
from extractor.decisions import Decision, in_force, stance
from store import decisions
from store.estimates import estimates_by_key


@dataclass(frozen=True, slots=True)
class Entry:
    decision: Decision
    undone: bool
    gone: bool
    """Its sentence, or its whole paper, is no longer in the library."""


@dataclass(frozen=True, slots=True)
class History:
    total: int
    entries: list[Entry]


@dataclass(frozen=True, slots=True)
class Agreement:
    """Between the first two curators of each estimate that had two, before any settling."""

    estimates: int
    share: float | None
    """Both rejected it, or both confirmed the same fields."""
    kappa: float | None
    """Cohen's, on keep against reject. None where all decisions went one way."""


def history(
    library: Library, *, key: str | None = None, curator: str | None = None, limit: int = 50, offset: int = 0
) -> History:
    """Newest first."""
    with library.database.read() as connection:
        total, page, undone = decisions.history(connection, key, curator, limit, offset)
        sources = {one.key: one.source for one in estimates_by_key(connection, {d.key for d in page})}

    def gone(decision: Decision) -> bool:
        void = decision.action == "undo" or decision.id in undone
        return sources.get(decision.key, "text" if void else "gone") == "gone"

    return History(total, [Entry(decision, decision.id in undone, gone(decision)) for decision in page])


def agreement(library: Library) -> Agreement:
    with library.database.read() as connection:
        logs = decisions.on_estimates(connection, decisions.decided_keys(connection, least_curators=2))
    pairs = []
    for log in logs.values():
        firsts: dict[str, str] = {}
        for decision in in_force(log):
            if decision.settles:
                break
            firsts.setdefault(decision.curator.casefold(), stance(decision))
        if len(firsts) > 1:
            pairs.append(list(firsts.values())[:2])
    if not pairs:
        return Agreement(0, None, None)
    rejects = [[one == "reject" for one in pair] for pair in pairs]
    observed = sum(a == b for a, b in rejects) / len(pairs)
    first, second = (sum(column) / len(pairs) for column in zip(*rejects, strict=True))
    chance = first * second + (1 - first) * (1 - second)
    kappa = (observed - chance) / (1 - chance) if chance < 1 else None
    return Agreement(len(pairs), sum(a == b for a, b in pairs) / len(pairs), kappa)
