"""Which estimates most repay a curator's time."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from extractor.estimate import Estimate
from store.records import StoredEstimate

LEAST_LESSONS = 10
_OUTER_TENTH = 0.05
# Beyond this, a share says that the pool is tiny, not that the study matters.
_HEAVY = 0.15


@dataclass(frozen=True, slots=True)
class Worth:
    score: float
    reasons: list[str]


def rank_among(value: float | None, peers: Sequence[float]) -> float | None:
    """The share of the ascending `peers` that lie below the value."""
    return bisect_left(peers, value) / len(peers) if value is not None and len(peers) >= 5 else None


def worth(
    stored: StoredEstimate,
    disease: str | None,
    weight: float,
    peers: Sequence[float],
    kept: float | None,
    usually_kept: float,
) -> Worth:
    """`disease` is the one being curated, `weight` the estimate's share of a pool, and `kept` the learned
    chance that curators keep such a reading, beside `usually_kept` for any.
    """
    estimate, parts = stored.estimate, {}
    if estimate.origin == "own":
        parts["the paper's own estimate"] = 4.0
    if disease and estimate.disease == disease:
        parts[f"on {disease}"] = 3.0
    if weight:
        parts[f"{weight:.0%} of its pool's weight" if weight >= 0.01 else "in its pool"] = (
            2.5 + 3 * math.sqrt(min(weight, _HEAVY))
        )
    elif estimate.origin == "own" and (estimate.interval or estimate.sd or estimate.denominator):
        parts["has a spread or counts to pool by"] = 0.8
    rank = rank_among(estimate.value, peers)
    if estimate.flags or (rank is not None and not _OUTER_TENTH <= rank < 1 - _OUTER_TENTH):
        parts["flagged" if estimate.flags else "far from the other values"] = 0.7
    if estimate.confidence is not None and estimate.confidence < 0.9:
        parts["the machine is unsure"] = min(1.5 * (1 - estimate.confidence), 0.6)
    if stored.status == "pending":
        parts["needs one more confirmation"] = 1.5
    score, reasons = sum(parts.values()), list(parts)
    if kept is not None:
        # A likely keeper adds to a pool once confirmed; a likely mistake matters only if it is in one.
        # Measured from the usual, or else a run of confirmations would sink every pooled study.
        score += 2 * (usually_kept - kept if weight else kept - usually_kept)
        reasons.append(f"curators keep {kept:.0%} of readings like it")
    return Worth(score, reasons)


def chances_of_keeping(
    lessons: Sequence[StoredEstimate], waiting: Sequence[StoredEstimate]
) -> Mapping[str, float]:
    """Learned from decided estimates by logistic regression. Empty until there are enough of both kinds."""
    readings = [(one.machine, _kept(one.machine, one)) for one in lessons if one.machine]
    if len(readings) < LEAST_LESSONS or len({kept for _, kept in readings}) < 2 or not waiting:
        return {}
    from sklearn.feature_extraction import DictVectorizer
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline

    model = make_pipeline(DictVectorizer(), LogisticRegression(max_iter=500))
    model.fit([_traits(machine) for machine, _ in readings], [kept for _, kept in readings])
    chances = model.predict_proba([_traits(one.estimate) for one in waiting])[:, 1]
    return {one.key: chance for one, chance in zip(waiting, chances.tolist(), strict=True)}


def _kept(machine: Estimate, stored: StoredEstimate) -> bool:
    unchanged = all(
        getattr(machine, n) == getattr(stored.estimate, n) for n in ("parameter", "value", "origin")
    )
    return stored.status != "rejected" and unchanged


def _traits(e: Estimate) -> dict[str, float]:
    names = [
        e.parameter,
        f"origin {e.origin}",
        f"interval {e.interval}",
        f"statistic {e.statistic}",
        *e.reasons,
        *e.flags,
    ]
    return dict.fromkeys(names, 1.0) | {
        "confidence": e.confidence or 0,
        "bare range": e.value is None,
        "subgroup": bool(e.subgroup),
        "repeated": len(e.mentions) > 1,
    }
