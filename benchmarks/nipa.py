"""NIPA's back-tests and speed on the shared series: `python -m benchmarks.nipa [accuracy] [speed]`."""

import sys
import tarfile
import time
from collections.abc import Callable
from datetime import date, timedelta

import numpy as np
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits

from benchmarks.measure import SHARED
from epimine.forecasting.backtesting import persistence
from epimine.forecasting.nipa.fitting import cases_of, fit_cases
from epimine.series import File, Level, Series, populate, read_populations, read_series
from models import nipa
from models.nipa.inference import Regressions
from models.nipa.lasso import solve

DAYS = 7
CUTOFFS = [date(2020, 4, 1) + timedelta(7 * week) for week in range(18)]
DUTCH = "COVID-19_aantallen_gemeente_cumulatief.csv", "Gemeenten_kerncijfers_2019.csv"
ITALIAN = "dpc-covid19-ita-regioni.csv", "popolazione-istat-regione-range.csv"


def load(names: tuple[str, str], level: Level) -> Series:
    with tarfile.open(SHARED / "data" / "series.tar.gz") as archive:
        files = {
            n: File(n, archive.extractfile(m).read()) for m in archive for n in names if m.name.endswith(n)
        }
    series = read_series([files[names[0]]]).only(["cases"])
    return populate(series, read_populations([files[names[1]]]), level=level).series


def scores(series: Series, method: str, cutoff: date) -> list[float]:
    """MAPE of cumulative cases over all days and on the last, daily error, and coverage of both kinds."""
    past, track = series.through(cutoff), series.tracks["cases"]
    # Totals as they were published on each day, untouched by later corrections.
    openings = np.array(
        [series.observations.tracks["cases"].opening[list(rows)].sum(0) for rows in series.members]
    )
    totals = np.nancumsum(track.reported, axis=1) + openings.cumsum(axis=1)
    now, truth = totals[:, past.days - 1 : past.days], totals[:, past.days : past.days + DAYS]
    daily, cases = track.reported[:, past.days : past.days + DAYS], cases_of(past)
    if method == "last week's mean":
        value = persistence(past, "cases", DAYS)[0]
    elif method == "unpenalised":
        value = nipa.project(
            unpenalised(cases.daily / cases.populations[:, None]),
            nipa.PLAIN,
            cases.daily,
            cases.populations,
            DAYS,
        )
    else:
        value = fit_cases(cases, method).project(cases, DAYS)
    errors = 100 * np.abs(now + value.cumsum(axis=1) - truth) / truth
    covered = [
        100 * np.mean((band.lower <= seen) & (seen <= band.upper))
        for band, seen in (
            (nipa.band(cases.daily, value, cases.populations), daily),
            (nipa.band(cases.daily, value, cases.populations, cumulative=True), truth - now),
        )
    ]
    return [errors.mean(), errors[:, -1].mean(), np.abs(value - daily).mean(), *covered]


def unpenalised(fractions: np.ndarray) -> nipa.Network:
    """The plain form with ρ = 0, and δ still by cross-validation."""
    problems, regions = Regressions(fractions, nipa.PLAIN), np.arange(len(fractions))
    problems.shares = np.zeros(1)
    errors = sum(problems.held_out_errors(regions, held) for held in problems.folds(0))
    curing = problems.curings[errors[:, :, 0].argmin(axis=1)]
    beta = solve(problems.design, *problems.terms(regions, curing)[:2], np.zeros((len(regions),) * 2))
    return nipa.Network(beta, curing, 0 * curing, fractions[:, -1], curing * problems.earlier[:, -1])


def accuracy() -> None:
    for title, series in (("Dutch provinces", load(DUTCH, "parents")), ("Italy", load(ITALIAN, "regions"))):
        print(f"{title}: MAPE % over days 1-7, on day 7; daily error; coverage % daily, cumulative")
        for method in ("auto", "plain", "unpenalised", "last week's mean"):
            means = np.mean([scores(series, method, cutoff) for cutoff in CUTOFFS], axis=0)
            print(f"  {method:18}", *(f"{x:7.2f}" for x in means[: 3 if method.startswith("last") else 5]))


def one_by_one(fractions: np.ndarray) -> np.ndarray:
    """The same held-out errors, with one call of SciPy's SLSQP for each problem, scaled to suit it."""
    problems, size = Regressions(fractions, nipa.PLAIN), len(fractions)
    errors = np.zeros((size, len(problems.curings), len(problems.shares)))
    for held in problems.folds(0):
        for region, d in np.ndindex(errors.shape[:2]):
            (weights,), (targets,), (highest,) = problems.terms(np.array([region]), problems.curings[d])
            f, v = np.sqrt(weights)[:, None] * problems.design, np.sqrt(weights) * targets
            gram, scale = f[~held].T @ f[~held], v[~held] @ v[~held]
            for r, share in enumerate(problems.shares):
                linear = share * highest * (np.arange(size) != region) - 2 * f[~held].T @ v[~held]
                beta = minimize(
                    lambda x, a, b: (x @ a @ x + b @ x, 2 * a @ x + b),
                    np.zeros(size),
                    (gram / scale, linear / scale),
                    "SLSQP",
                    jac=True,
                    bounds=[(0, 1)] * size,
                    tol=1e-9,
                ).x
                errors[region, d, r] += ((v[held] - f[held] @ beta) ** 2).sum()
    return errors


def timed(title: str, work: Callable[..., object], *arguments: object) -> tuple[float, object]:
    wall, cpu = time.perf_counter(), time.process_time()
    result = work(*arguments)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(f"{title:48} {cpu:7.2f} CPU s {wall:7.2f} s wall", flush=True)
    return cpu, result


def speed() -> None:
    provinces, towns = (
        cases.daily / cases.populations[:, None]
        for cases in (cases_of(load(DUTCH, "parents")), cases_of(load(DUTCH, "regions")))
    )
    ours, _ = timed("12 provinces, plain, 20 x 20 candidates, 3 folds", nipa.infer, provinces)
    theirs, errors = timed("The same, one SLSQP call for each problem", one_by_one, provinces)
    problems = Regressions(provinces, nipa.PLAIN)
    own = sum(problems.held_out_errors(np.arange(len(provinces)), held) for held in problems.folds(0))
    print(
        f"{theirs / ours:.0f} times faster; held-out errors agree within {np.abs(errors / own - 1).max():.1e}"
    )
    for name, form in (("blended", nipa.BLENDED), ("plain", nipa.PLAIN)):
        timed(f"{len(towns)} municipalities, {name}", nipa.infer, towns, form)


if __name__ == "__main__":
    with threadpool_limits(1):
        for part in (accuracy, speed):
            if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
                part()
