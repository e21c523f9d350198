"""The same result in abstract, text and table is one estimate with several mentions."""

import math
from dataclasses import fields, replace
from typing import Any

from extractor.estimate import Estimate, Origin

Odds = dict[str, float]
"""The probability of each origin."""

_MUST_AGREE = ("lower", "upper", "statistic", "disease", "sd", "numerator", "denominator")
_TELL_ROUND_VALUES_APART = ("origin", "place", "subgroup", "variant")
_FILLED_IN = tuple(field.name for field in fields(Estimate) if field.default is None)
_DOUBTFUL_ORIGIN = 0.6
# Bounds the comparisons for a value that a paper repeats, with different counts, thousands of times.
_RECENT_GROUPS = 20


def merge(found: list[tuple[Estimate, Odds]]) -> list[Estimate]:
    """One estimate per result, in the order of first mention."""
    groups: list[list[tuple[Estimate, Odds]]] = []
    by_value: dict[tuple[object, ...], list[list[tuple[Estimate, Odds]]]] = {}
    for entry in found:
        estimate = entry[0]
        size = (
            (estimate.lower, estimate.upper) if estimate.value is None else (float(f"{estimate.value:.4g}"),)
        )
        alike = by_value.setdefault((estimate.parameter, *size), [])
        for group in alike[-_RECENT_GROUPS:]:
            if all(_same_result(estimate, other) for other, _ in (*group[:5], group[-1])):
                group.append(entry)
                break
        else:
            alike.append([entry])
            groups.append(alike[-1])
    return [_combine(group) for group in groups]


def _same_result(one: Estimate, other: Estimate) -> bool:
    if one.mentions[0].sentence == other.mentions[0].sentence:
        return False  # Two groups can have the same value.
    names = (
        _MUST_AGREE
        if _is_distinctive(one) and _is_distinctive(other)
        else _MUST_AGREE + _TELL_ROUND_VALUES_APART
    )
    pairs = ((getattr(one, name), getattr(other, name)) for name in names)
    return all(a is None or b is None or a == b for a, b in pairs)


def _is_distinctive(estimate: Estimate) -> bool:
    """Whether the number is too particular to turn up twice in a paper by chance."""
    if estimate.value is None:
        return False
    return estimate.lower is not None or len(f"{estimate.value:g}".replace(".", "").strip("0")) > 1


def _combine(group: list[tuple[Estimate, Odds]]) -> Estimate:
    ranked = sorted((estimate for estimate, _ in group), key=_worth_quoting, reverse=True)
    best = ranked[0]
    changes: dict[str, Any] = {}
    if len(group) > 1:
        for name in _FILLED_IN:
            changes[name] = next((v for e in ranked if (v := getattr(e, name)) is not None), None)
        changes["confidence"] = max(estimate.confidence or 0 for estimate in ranked)
        changes["mentions"] = tuple(estimate.mentions[0] for estimate in ranked)
        reasons = dict.fromkeys(reason for estimate in ranked for reason in estimate.reasons)
        changes["reasons"] = (*reasons, f"stated {len(group)} times")
    origin, chance = _origin([odds for _, odds in group])
    flags = tuple(dict.fromkeys(flag for estimate in ranked for flag in estimate.flags))
    if chance < _DOUBTFUL_ORIGIN:
        flags += ("origin is unclear",)
    changes.update(origin=origin, origin_confidence=round(chance, 3), flags=flags)
    return replace(best, **changes)


def _worth_quoting(estimate: Estimate) -> tuple[bool, bool, float]:
    return estimate.lower is not None, estimate.denominator is not None, estimate.confidence or 0


def _origin(mentions: list[Odds]) -> tuple[Origin, float]:
    """Mentions are not independent evidence, so their log-odds are summed and damped."""
    origins: tuple[Origin, ...] = ("own", "cited", "assumed")
    damping = math.sqrt(len(mentions))
    scores = {name: sum(math.log(odds[name] + 1e-9) for odds in mentions) / damping for name in origins}
    best = max(origins, key=scores.__getitem__)
    return best, 1 / sum(math.exp(value - scores[best]) for value in scores.values())
