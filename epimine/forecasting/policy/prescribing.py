"""Plans for a region, each with its predicted course, beside what the region did."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, field_validator

from epimine.errors import InputError
from epimine.forecasting.policy.learning import CAUTION, carried_on, doubts_about
from epimine.forecasting.policy.trained import Trained, course_of
from epimine.series import MEASURES, Series
from models.policy import prescribing as search
from models.policy.fronts import knee_scores
from models.policy.history import WEEK, Floats, Ints
from models.policy.outlook import FALLBACK

MOST_COST = 1_000_000
_DAYS_BEFORE = 42


class Brief(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    region: str
    days: int = Field(default=90, ge=search.SHORTEST_BLOCK, le=365, description="From the cut-off.")
    costs: dict[str, Annotated[float, Field(ge=0, le=MOST_COST)]] = Field(
        default={}, description="Of one level for one day, by measure, such as C1. By default, 1."
    )
    levels: dict[str, list[int]] = Field(default={}, description="By measure, the only levels allowed.")
    block: int = Field(
        default=14, ge=search.SHORTEST_BLOCK, le=365, description="Least days between changes."
    )
    plans: int = Field(default=search.MOST_PLANS, ge=2, le=search.MOST_PLANS)

    @field_validator("costs", "levels")
    @classmethod
    def _measures(cls, given: dict[str, Any]) -> dict[str, Any]:
        for code in given:
            if code not in MEASURES:
                raise ValueError(f"{code[:40]!r} is not one of {', '.join(MEASURES)}")
        return given

    @field_validator("levels")
    @classmethod
    def _levels(cls, given: dict[str, list[int]]) -> dict[str, list[int]]:
        for code, levels in given.items():
            if not levels or not 0 <= min(levels) <= max(levels) <= MEASURES[code][1]:
                raise ValueError(f"{code} needs at least one level, from 0 to {MEASURES[code][1]}")
        return {code: sorted(set(levels)) for code, levels in given.items()}

    def cost_list(self) -> list[float]:
        return [self.costs.get(code, 1.0) for code in MEASURES]

    def allowed(self) -> list[list[int]]:
        return [self.levels.get(code, list(range(top + 1))) for code, (_, top) in MEASURES.items()]


@dataclass(frozen=True, slots=True)
class Block:
    start: date
    days: int
    levels: dict[str, int]


@dataclass(frozen=True, slots=True)
class Plan:
    name: str
    stringency: float
    """Σ level × cost, as the mean of the days."""
    cases: float
    changes: int
    blocks: list[Block]
    daily: list[float]
    """Cases without the weekday's swing, from the day after the cut-off."""
    lower: list[float]
    upper: list[float]


@dataclass(frozen=True, slots=True)
class Combination:
    """Levels that are kept, and where they lead."""

    levels: dict[str, int]
    stringency: float
    long_run_r: float
    cases_day_20: float
    cases_day_60: float
    knee_score: float
    knee: bool
    candidate: bool


@dataclass(frozen=True, slots=True)
class Prescribed:
    region: str
    predictor: str
    cutoff: date
    days: int
    costs: dict[str, float]
    plans: list[Plan]
    reference: Plan
    """The recorded measures, kept at their last levels where the record ends."""
    observed: list[tuple[date, float]]
    """The 7-day mean around each day, also after the cut-off. No prediction reads it."""
    observed_cases: float | None
    front: list[tuple[float, float]]
    schedules: int
    combinations: list[Combination]
    importance: dict[str, float]
    notes: list[str]


def prescribe(trained: Trained, series: Series, brief: Brief) -> Prescribed:
    row, outlook, costs = trained.row_of(brief.region), trained.predictor.outlook, np.array(brief.cost_list())
    if not outlook.effects[row].any():
        raise InputError(
            f"Up to {trained.cutoff}, no measure went with slower growth, so there is nothing to trade off. "
            "Use a later cut-off, or more regions."
        )
    found = search.prescribe(outlook, row, brief.days, costs, brief.allowed(), brief.block, brief.plans)
    region = trained.regions[row]
    course = course_of(series, region)
    first = (trained.cutoff - course.start).days + 1
    later = np.full((1, brief.days, len(MEASURES)), np.nan)
    recorded = course.measures[0, first : first + brief.days]
    later[0, : len(recorded)] = recorded
    known = int(np.isfinite(recorded).any(axis=1).sum())
    done = carried_on(later, trained.levels[row : row + 1])[0].round().astype(np.int64)
    total = course["cases"][0, first : first + brief.days]

    plans = [_plan(f"Plan {n}", trained, row, levels, costs) for n, levels in enumerate(found.plans, 1)]
    notes = [CAUTION, *doubts_about(course.through(trained.cutoff))]
    if any((outlook.ceiling(row, brief.days) <= plan.daily).any() for plan in plans):
        notes.append(
            "A curve that stops rising at a sharp corner has met the model's ceiling on daily cases."
        )
    if outlook.member[row] == FALLBACK:
        notes.append(f"{region.name} has too few or too noisy counts for a trend, so none is assumed.")
    if 0 < known < brief.days:
        notes.append(f"The record of its measures ends after {known} days. The reference then keeps them.")
    return Prescribed(
        region.name,
        trained.kind,
        trained.cutoff,
        brief.days,
        dict(zip(MEASURES, costs.tolist(), strict=True)),
        plans,
        _plan("What was done" if known else "Measures unchanged", trained, row, done, costs),
        _observed(course, first - _DAYS_BEFORE, first + brief.days),
        float(total.sum()) if np.isfinite(total).sum() == brief.days else None,
        [(stringency, cases) for stringency, cases in found.front.tolist()],
        found.schedules,
        _combinations(trained, row, found, costs),
        dict(zip(MEASURES, found.importance.tolist(), strict=True)),
        notes,
    )


def _named(levels: Ints) -> dict[str, int]:
    return dict(zip(MEASURES, levels.tolist(), strict=True))


def _plan(name: str, trained: Trained, row: int, levels: Ints, costs: Floats) -> Plan:
    outlook = trained.predictor.outlook
    trend = outlook.trend(row, outlook.restraint(row, levels)[None])[0]
    lower, upper = trained.predictor.bounds(row, trend, daily=False)
    starts = np.flatnonzero(np.diff(levels, axis=0, prepend=-1).any(axis=1)).tolist()
    blocks = [
        Block(trained.cutoff + timedelta(start + 1), end - start, _named(levels[start]))
        for start, end in zip(starts, [*starts[1:], len(levels)], strict=True)
    ]
    sums = float((levels @ costs).mean()), float(trend.sum()), int(search.changes(levels))
    return Plan(name, *sums, blocks, trend.tolist(), lower.tolist(), upper.tolist())


def _observed(course: Series, first: int, last: int) -> list[tuple[date, float]]:
    half, cases = WEEK // 2, course["cases"][0]
    days = range(max(first, half), min(last, course.days - half))
    means = ((course.dates[day], float(cases[day - half : day + half + 1].mean())) for day in days)
    return [(day, mean) for day, mean in means if np.isfinite(mean)]


def _combinations(trained: Trained, row: int, found: search.Prescription, costs: Floats) -> list[Combination]:
    held, cost = search.held(trained.predictor.outlook, row, found.combinations), found.combinations @ costs
    numbers = np.column_stack([cost, held.r, held.day_20, held.day_60, knee_scores(cost, held.day_60)])
    return [
        Combination(
            _named(levels), stringency, r, early, late, score, at in found.knees, at in found.candidates
        )
        for at, (levels, (stringency, r, early, late, score)) in enumerate(
            zip(found.combinations, numbers.tolist(), strict=True)
        )
    ]
