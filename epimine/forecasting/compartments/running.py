"""Fit each region, forecast it, and do the same from earlier cut-offs."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import date, timedelta
from functools import partial

import numpy as np
import orjson
from threadpoolctl import threadpool_limits

from epimine.forecasting.backtesting import rolling_cutoffs, score_forecasts
from epimine.forecasting.compartments.preparing import Prepared, TooLittleError, prepare_region
from epimine.forecasting.compartments.priors import SourcedPrior, priors_of
from epimine.forecasting.compartments.reporting import Report, report_of
from epimine.forecasting.compartments.settings import Settings, settings_of
from epimine.forecasting.records import FORECAST_QUANTITIES, Forecast, Request, Row
from epimine.series import LABELS, Series
from epimine.series.wording import some_of
from epimine.workers import Workers
from models.fitting.projection import Projection, project
from models.fitting.search import BATCH, Mapper, fit

STARTS = 16
_FEW_REGIONS = 4
_QUICK_STARTS = 2
_LONGEST_BACK_TEST = 28
_FAR_AHEAD = 28


@dataclass(frozen=True)
class _Task:
    prepared: Prepared
    cutoff: date
    days: int
    starts: int
    seed: int
    settings: Settings
    reported: bool


def forecast(request: Request) -> Forecast:
    settings, series = settings_of(request.options), request.series
    priors = priors_of(request.library, settings.literature)
    many = len(series.regions) > _FEW_REGIONS
    regions, refusals = _regions(series, request.model, settings, priors)
    if not regions:
        raise refusals[0]
    starts = settings.starts or (_QUICK_STARTS if many else STARTS)
    tasks = [_Task(one, series.end, request.days, starts, request.seed, settings, True) for one in regions]

    ahead = min(request.days, _LONGEST_BACK_TEST)
    count = (1 if many else 4) if settings.back_tests is None else settings.back_tests
    for cutoff in rolling_cutoffs(series, ahead, count):
        with suppress(TooLittleError):
            earlier = _regions(series.through(cutoff), request.model, settings, priors)[0]
            quick = min(starts, _QUICK_STARTS)
            tasks += [_Task(one, cutoff, ahead, quick, request.seed, settings, False) for one in earlier]

    rows: dict[date, list[Row]] = {}
    reports = []
    with Workers() as workers, threadpool_limits(1):
        # One region shares out its starts; several share out themselves.
        alone = len(regions) == 1 and starts > BATCH
        request.progress("Fitting", 0, len(tasks))
        first = [_run(tasks[0], partial(workers.map, worth=2))] if alone else []
        results = (one for part in (first, workers.map(_run, tasks[len(first) :], worth=8)) for one in part)
        for done, (task, (made, report)) in enumerate(zip(tasks, results, strict=True), 1):
            rows.setdefault(task.cutoff, []).extend(made)
            reports += [report] if report else []
            request.progress("Fitting", done, len(tasks))

    made = rows.pop(series.end)
    tested = score_forecasts(series, rows, ahead)
    notes = _notes(request, regions, reports) + [f"Left out. {refusal}" for refusal in refusals[:5]]
    if len(refusals) > 5:
        notes.append(f"{len(refusals) - 5} more regions were left out for having too little to fit.")
    if count and not tested:
        notes.append("The series is too short for a back-test, so this forecast is untested.")
    details = {
        "settings": settings.model_dump(),
        "fits": orjson.loads(orjson.dumps(list(map(asdict, reports)))),
    }
    return Forecast(made, notes, tested, details)


def _regions(
    series: Series, model: str, settings: Settings, priors: Mapping[str, SourcedPrior]
) -> tuple[list[Prepared], list[TooLittleError]]:
    regions, refusals = [], []
    for row in range(len(series.regions)):
        try:
            regions.append(prepare_region(series, row, model, settings, priors))
        except TooLittleError as error:
            refusals.append(error)
    return regions, refusals


def _run(task: _Task, mapper: Mapper = map) -> tuple[list[Row], Report | None]:
    prepared, report = task.prepared, None
    seen = prepared.outbreak.seen
    if not prepared.quiet:
        found = fit(prepared.outbreak, task.starts, task.seed, mapper)
        projection = project(found, task.days, seed=task.seed)
        if prepared.subsided:  # A fit to zeros cannot rule out an outbreak that is still too small to see.
            projection = Projection(0 * projection.expected, 0 * projection.reported)
        bounds = projection.bounds()
        if task.reported:
            report = report_of(prepared, found, projection, task.cutoff, task.settings.literature)
    if prepared.subsided:
        # After n days of none, by Jeffreys's prior, a day has none with probability sqrt(n / (n + 1)).
        known = np.array([(~np.isnan(one)).sum() for one in seen.values()])
        bounds = np.zeros((3, len(seen), task.days))
        bounds[2] = (np.sqrt(known / (known + 1)) < 0.975)[:, None]
    rows = [
        Row(prepared.region, task.cutoff + timedelta(ahead), quantity, *numbers)
        for quantity in FORECAST_QUANTITIES
        if quantity in seen
        for ahead, numbers in enumerate(bounds[:, list(seen).index(quantity)].T.round(3).tolist(), 1)
    ]
    return rows, report


def _notes(request: Request, regions: list[Prepared], reports: list[Report]) -> list[str]:
    notes = list(dict.fromkeys(note for one in regions for note in one.notes))
    if quiet := [one.region for one in regions if one.subsided]:
        notes.append(f"Nothing but zeros lately in {some_of(quiet)}: the forecast assumes no new outbreak.")
    parameters = [one for report in reports for one in report.parameters]
    if defaults := list(dict.fromkeys(one.name for one in parameters if one.source == "default")):
        notes.append(f"These priors are defaults, not from the library: {', '.join(defaults)}.")
    if unreviewed := list(dict.fromkeys(one.name for one in parameters if one.source == "unreviewed")):
        notes.append(f"These priors rest on unreviewed estimates: {', '.join(unreviewed)}.")
    if len(reports) == 1:
        if open_ones := [one.name for one in parameters if one.support == "undetermined"]:
            notes.append(f"The data cannot determine {', '.join(open_ones)}.")
        if apart := [one.name for one in parameters if one.conflict]:
            notes.append(
                f"The fit takes {', '.join(apart)} outside the prior's 95% interval. The setting may differ, "
                "or the model may be making up for what it lacks, such as deaths outside intensive care."
            )
        for curve in reports[0].curves:
            if odd := sum(
                seen is not None and not used for seen, used in zip(curve.observed, curve.used, strict=True)
            ):
                notes.append(f"{LABELS[curve.quantity]}: days left out as outliers: {odd}.")
            if silent := sum(curve.silent):
                notes.append(
                    f"{LABELS[curve.quantity]}: zeros taken as days without a report, whose counts come "
                    f"with the next: {silent}."
                )
    if spent := [one.region for one in reports if one.rt["effective"][-1] < one.rt["value"][-1] / 2]:
        notes.append(
            f"The fit has most people immune in {some_of(spent)}. If immunity has waned, trust only Rt after "
            "immunity, and only short forecasts."
        )
    if request.days > _FAR_AHEAD:
        notes.append(
            f"Beyond {_FAR_AHEAD} days the forecast is untested, and foresees no change of measures."
        )
    return notes
