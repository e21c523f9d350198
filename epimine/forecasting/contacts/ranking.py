"""Every combination of measures on the same draws of a fit, the mildest that suffices first."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import combinations

import numpy as np
from threadpoolctl import threadpool_limits

from epimine.errors import InputError
from epimine.forecasting.compartments.preparing import prepare_region
from epimine.forecasting.compartments.priors import priors_of
from epimine.forecasting.compartments.running import STARTS
from epimine.forecasting.compartments.settings import settings_of
from epimine.forecasting.contacts.table import MEASURES, Measure, Plan
from epimine.forecasting.records import FORECAST_QUANTITIES, Request
from epimine.series import LABELS
from epimine.series.deriving import Floats
from models.contacts import Conduct, contacts_left
from models.fitting.projection import advance, draw_present
from models.fitting.search import fit

_DRAWS = 300


@dataclass(frozen=True, slots=True)
class Span:
    value: float
    lower: float
    upper: float


@dataclass(frozen=True, slots=True)
class Outcome:
    measures: list[Measure]
    label: str
    burden: float
    transmission: float
    """The share that is left."""
    within: float
    """The share of runs that keep within both limits."""
    suffices: bool
    redundant: bool
    """Whether one of its measures adds nothing to the others."""
    peak_hospital: Span
    peak_icu: Span
    deaths: Span
    """After the cut-off."""
    course: int
    """Its place in the ranking's `courses`."""


@dataclass(frozen=True, slots=True)
class Ranking:
    region: str
    cutoff: date
    dates: list[date]
    outcomes: list[Outcome]
    """Those that suffice, mildest first; then the others, nearest to sufficing first."""
    courses: list[dict[str, list[list[float]]]]
    """By quantity: the median, lower and upper by day, without the noise of reporting."""
    notes: list[str]


def rank_measures(request: Request, plan: Plan) -> Ranking:
    if request.model not in ("seirhcd", "stochastic"):
        raise InputError("model: should be seirhcd or stochastic, which have wards and intensive care.")
    if len(request.series.regions) > 1:
        raise InputError("Measures are ranked for one region. Name one.")
    if plan.hospital_beds is None and plan.icu_beds is None:
        raise InputError("Give a limit: the beds on wards, in intensive care, or both.")
    settings = settings_of(request.options)
    priors = priors_of(request.library, settings.literature)
    prepared = prepare_region(request.series, 0, request.model, settings, priors)
    if prepared.subsided:
        raise InputError(f"{prepared.region} has nothing but zeros lately, so no outbreak to contain.")
    model, people = prepared.outbreak.model, prepared.outbreak.population
    with threadpool_limits(1):
        found = fit(prepared.outbreak, min(settings.starts or STARTS, STARTS), request.seed)
        present = draw_present(found, _DRAWS, np.random.default_rng(request.seed))

    conduct, table = Conduct(plan.compliance, plan.distancing_age, plan.reach), plan.table
    allowed = [one for one in MEASURES if one in plan.measures]
    left = {
        chosen: round(contacts_left(table, chosen, conduct), 9)
        for size in range(len(allowed) + 1)
        for chosen in combinations(allowed, size)
    }
    days = np.arange(plan.horizon + 1)
    in_force = (days >= plan.start) & (days < plan.start + (plan.duration or plan.horizon))
    limits = {"hospital": plan.hospital_beds, "icu": plan.icu_beds}
    outcomes, courses = [], []
    for place, share in enumerate(sorted(set(left.values()))):
        rt = present.rt * np.where(in_force, share, 1)[:, None]
        course = advance(found, present, rt, np.random.default_rng(request.seed))
        runs = {one: people * model.expected(one, present.values, course) for one in FORECAST_QUANTITIES}
        courses.append({one: _quantiles(runs[one]).round(1).tolist() for one in runs})
        peaks = {one: runs[one].max(axis=0) for one in limits}
        kept = [peaks[one] <= limit for one, limit in limits.items() if limit is not None]
        within = float(np.all(kept, axis=0).mean())
        spans = [Span(*_quantiles(one).tolist()) for one in (*peaks.values(), runs["deaths"].sum(axis=0))]
        for chosen in (chosen for chosen in left if left[chosen] == share):
            label = " + ".join(MEASURES[one][0] for one in chosen) or "No measures"
            redundant = bool(chosen) and any(
                left[part] == share for part in combinations(chosen, len(chosen) - 1)
            )
            verdict = share, within, within >= plan.confidence, redundant
            burden = sum(map(plan.burden, chosen))
            outcomes.append(
                Outcome(list(chosen), label, burden, *verdict, spans[0], spans[1], spans[2], place)
            )
    outcomes.sort(
        key=lambda o: (
            (0, 0, 0, o.burden, o.transmission) if o.suffices else (1, -o.within, o.transmission, o.burden, 0)
        )
    )

    rt, generation = _quantiles(present.rt), found.values["t_inc"] + found.values["t_inf"]
    notes = [
        f"But for the measures, Rt is taken to stay as on the last fitted day: {rt[0]:.2f} ({rt[1]:.2f} to "
        f"{rt[2]:.2f}). That rests on a generation time of {generation:.1f} days, which leans on the priors. "
        "With a longer one, the same growth takes stronger measures."
    ]
    if plan.reach == 1 and {"isolation", "quarantine"} & set(allowed):
        notes.append(
            "Isolation and quarantine are taken to find everyone infectious at once; if not, lower the reach."
        )
    notes += [
        f"The series lacks “{LABELS[one].lower()}”, so those figures rest on the priors."
        for one in (*limits, "deaths")
        if one not in prepared.outbreak.seen
    ]
    dates = [request.cutoff + timedelta(int(day)) for day in days[1:]]
    return Ranking(prepared.region, request.cutoff, dates, outcomes, courses, notes)


def _quantiles(draws: Floats) -> Floats:
    return np.asarray(np.quantile(draws, [0.5, 0.025, 0.975], axis=-1))


def ranking_table(ranking: Ranking) -> tuple[list[str], list[list[object]]]:
    spans = ("peak_hospital", "peak_icu", "deaths")
    header = ["measures", "burden", "transmission_left", "share_of_runs_within", "suffices", "redundant"]
    header += [name + part for name in spans for part in ("", "_lower", "_upper")]
    return header, [
        [one.label, one.burden, round(one.transmission, 3), round(one.within, 3), one.suffices, one.redundant]
        + [round(getattr(getattr(one, name), part)) for name in spans for part in ("value", "lower", "upper")]
        for one in ranking.outcomes
    ]
