"""How a pool depends on single studies, on time, and on place, period and variant."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from epimine.pooling.records import Contribution, Evidence, Pool
from extractor.pooling.random_effects import fill_variances, pool_effects
from extractor.pooling.scales import Scale, back, back_interval, forward

Grouping = Literal["place", "period", "variant"]
GROUPINGS: tuple[Grouping, ...] = ("place", "period", "variant")
_NOT_STATED = "Not stated"
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()
# Each refit reads every study, so a pool of thousands is refitted only where it can matter.
_MOST_REFITS = 300


@dataclass(frozen=True, slots=True)
class Part:
    """A pool of some of the studies."""

    label: str
    studies: int
    estimate: float
    ci: tuple[float, float] | None
    keys: tuple[str, ...]
    """Of the estimates that set it apart: the one left out, those of a date, or the group's."""


def leave_one_out(pool: Pool) -> list[Part]:
    studies = _filled(pool)
    if len(studies) < 3 or pool.estimate is None:
        return []
    centre = forward(pool.estimate, pool.scale)
    pull = [one.weight * abs(forward(one.value, pool.scale) - centre) for one in pool.contributions]
    strongest = sorted(sorted(range(len(studies)), key=lambda at: -pull[at])[:_MOST_REFITS])
    return [
        _part(studies[at][0].evidence.paper.name, studies[:at] + studies[at + 1 :], pool.scale, [studies[at]])
        for at in strongest
    ]


def over_time(pool: Pool) -> list[Part]:
    """The pool as it stood on each date of publication. Undated papers have no place in it."""
    dated = [
        (date, (one, one.se and one.se**2)) for one in pool.contributions if (date := one.evidence.paper.date)
    ]
    dates = sorted({date for date, _ in dated})
    return [
        _part(
            until,
            [s for date, s in dated if date <= until],
            pool.scale,
            [s for date, s in dated if date == until],
        )
        for until in dates[:: -(len(dates) // _MOST_REFITS + 1)][::-1]
    ]


def subgroups(pool: Pool, by: Grouping) -> list[Part]:
    """Each study is in one group, with the estimate that it gives the whole pool."""
    groups = defaultdict(list)
    for one in pool.contributions:
        name = _period(one.evidence) if by == "period" else getattr(one.evidence.estimate, by)
        groups[name or _NOT_STATED].append((one, one.se and one.se**2))
    parts = [_part(name, members, pool.scale, members) for name, members in groups.items()]
    return sorted(parts, key=lambda p: (p.label == _NOT_STATED, 0 if by == "period" else -p.studies, p.label))


_Study = tuple[Contribution, float | None]


def _filled(pool: Pool) -> list[_Study]:
    """With the variances that the whole pool used, so that only the choice of studies differs."""
    stated = [one.se and one.se**2 for one in pool.contributions]
    variances: Sequence[float | None] = fill_variances(stated) or stated
    return list(zip(pool.contributions, variances, strict=True))


def _part(label: str, studies: Sequence[_Study], scale: Scale, marked: Sequence[_Study]) -> Part:
    fit = pool_effects(
        [forward(one.value, scale) for one, _ in studies], [variance for _, variance in studies]
    )
    keys = tuple(one.evidence.key for one, _ in marked)
    return Part(label, len(studies), back(fit.mu, scale), back_interval(fit.ci, scale), keys)


def _period(evidence: Evidence) -> str | None:
    """The quarter in which the data end, or failing that the quarter of publication."""
    text, date = (evidence.estimate.period or "").lower(), evidence.paper.date
    if years := re.findall(r"\b((?:19|20)\d\d)(?:-(0[1-9]|1[0-2])\b)?", text):
        named = re.findall(rf"\b({'|'.join(_MONTHS)})", text)
        month = _MONTHS.index(named[-1]) + 1 if named else int(years[-1][1] or 0)
        return f"Data to {_quarter(years[-1][0], month)}"
    return f"Published {_quarter(date[:4], int(date[5:7] or 0))}" if date else None


def _quarter(year: str, month: int) -> str:
    return f"{year} Q{(month + 2) // 3}" if month else year
