"""Fits on simulated and real series: `python -m benchmarks.fitting [PART]...`, with the parts in `main`."""

import sys
import tarfile
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from benchmarks.measure import SHARED, run_module
from epimine.forecasting import Question, prepare, run_forecast
from epimine.forecasting.backtesting import score_forecasts
from epimine.forecasting.compartments.priors import priors_of
from epimine.forecasting.contacts.ranking import rank_measures
from epimine.forecasting.contacts.table import Plan
from epimine.series import files_at, read_populations, read_series
from epimine.simulation.scenario import Literature
from models.fitting.compartments import MODELS
from models.fitting.problem import Outbreak
from models.fitting.search import findings, fit

ITALY = "italy/dpc-covid19-ita-andamento-nazionale.csv"
TRUTH = {
    "r0": 2.4, "t_inc": 4.5, "t_inf": 3.5, "t_hosp": 7, "t_crit": 10, "m": 0.9, "c": 0.25, "f": 0.45,
    "reporting": 0.6, "positivity": 0.8,
    "t_case": 10, "fatality": 0.03, "c_home": 0.15, "k": 0.9, "waning": 0,
}  # fmt: skip


def simulated(name: str, seed: int, days: int = 120, people: float = 1e7) -> Outbreak:
    """A whole wave, with Poisson counts. Only the stochastic model's own steps are random too."""
    model, rng = MODELS[name], np.random.default_rng(seed)
    state = np.zeros((len(model.compartments), 1))
    state[:3, 0] = np.array([people - 3000, 2000, 1000]) / people
    rt = np.full((days + 1, 1), TRUTH["r0"])
    course = model.run_people(TRUTH, state, rt, people, rng) if model.daily else model.run(TRUTH, state, rt)
    truth = {name: value for name, value in TRUTH.items() if name in model.parameters}
    seen = {
        one: 1.0 * rng.poisson(people * model.expected(one, truth, course)[:, 0]) for one in model.observed
    }
    beliefs = {name: prior.belief for name, prior in priors_of(None, Literature()).items()}
    return Outbreak(model, people, seen, beliefs, fixed={"k": TRUTH["k"], "waning": 0})


def recovery(_: Path) -> None:
    for name in MODELS:
        worst: dict[str, list[float]] = {}
        for seed in range(3):
            for parameter, found in findings(fit(simulated(name, seed), 8, seed)).items():
                if found.support == "determined":
                    worst.setdefault(parameter, []).append(abs(found.value / TRUTH[parameter] - 1))
        print(
            name,
            *(f"{key} {max(misses):.1%} ({len(misses)} of 3)" for key, misses in worst.items()),
            sep="; ",
        )


def back_tests(folder: Path) -> None:
    """The 1st and 15th of each month from April 2020 to February 2021, as far as a series goes."""
    cutoffs = [date(2020 + month // 12, month % 12 + 1, day) for month in range(3, 14) for day in (1, 15)]
    for country, path, people in (("Italy", ITALY, 60_244_639), ("Belgium", "belgium", 11_492_641)):
        series = read_series(files_at([folder / path]))
        whole = prepare(series, people, Question())[0].series
        for model in MODELS:
            forecasts = {}
            for cutoff in (one for one in cutoffs if one + timedelta(14) <= series.end):
                options = {"back_tests": 0} if model == "seirhcd" else {"back_tests": 0, "starts": 2}
                question = Question.model_validate({"model": model, "cutoff": cutoff, "options": options})
                forecasts[cutoff] = list(run_forecast(series, people, question).rows)
            last = {
                day: [row for row in rows if (row.date - day).days == 14] for day, rows in forecasts.items()
            }
            tested, far = score_forecasts(whole, forecasts, 14), score_forecasts(whole, last, 14)
            assert tested is not None
            assert far is not None
            for score, end in zip(tested.scores, far.scores, strict=True):
                print(
                    f"{country}, {len(forecasts)} cut-offs, {model}, {score.quantity}: "
                    f"error {score.ratio:.2f} of persistence's, "
                    f"interval score {score.interval_score / score.persistence_interval_score:.2f}, "
                    f"coverage {score.coverage:.0%}; on day 14, {end.ratio:.2f} and {end.coverage:.0%}"
                )


def countries(folder: Path) -> None:
    """Random countries and cut-offs, with all their raggedness. Errors are of very different sizes."""
    names = (f"global/time_series_covid19_{one}_global.csv" for one in ("confirmed", "deaths"))
    people = read_populations(files_at([folder / "countries/popage_total2020.csv"]))
    series, rng = read_series(files_at(folder / name for name in names)), np.random.default_rng(0)
    whole, scores = prepare(series, people, Question())[0].series, []
    for name in rng.choice(whole.names, 150).tolist():
        cutoff = whole.dates[rng.integers(60, whole.days - 14)]
        question = Question(cutoff=cutoff, regions=[name], options={"back_tests": 0, "starts": 2})
        rows = list(run_forecast(whole, None, question).rows)
        tested = score_forecasts(whole.select([name]), {cutoff: rows}, 14)
        scores += tested.scores if tested else []
    for quantity in ("cases", "deaths"):
        own = [one for one in scores if one.quantity == quantity]
        ratios = np.quantile([one.ratio for one in own if one.ratio is not None], [0.5, 0.9, 1]).round(2)
        coverage = np.mean([one.coverage for one in own])
        print(f"{quantity}: median, 90th percentile and worst ratio {ratios}, coverage {coverage:.0%}")


def liege(folder: Path) -> None:
    series = read_series(files_at([folder / "liege_simulated/Cov_invaders.csv"]))
    request = prepare(series, 1_000_000, Question(model="stochastic", cutoff=series.dates[70]))[0]
    ranking = rank_measures(request, Plan(hospital_beds=1500, icu_beds=300, start=2, duration=56, horizon=57))
    for one in (one for one in ranking.outcomes if not one.redundant):
        print(f"{one.label}: {one.transmission:.0%} left, within the limits in {one.within:.0%}")
    chosen = next(one for one in ranking.outcomes if one.measures == ["masks", "distancing"])
    print(chosen)
    for quantity, curves in ranking.courses[chosen.course].items():
        (value, lower, upper), seen = np.array(curves), series[quantity][0, 71:128]
        print(
            f"{quantity}: peak {value.max():.0f} on day {72 + value.argmax()}, seen {seen.max():.0f} on day "
            f"{72 + seen.argmax()}; day 128 {value[-1]:.0f} ({lower[-1]:.0f} to {upper[-1]:.0f}), seen "
            f"{seen[-1]:.0f}; sum seen {seen.sum():.0f}"
        )
    longer = rank_measures(request, Plan(hospital_beds=1500, icu_beds=300, start=2, duration=56))
    print("Lifted on day 128:", next(one for one in longer.outcomes if one.measures == chosen.measures))


def speed(folder: Path) -> None:
    series = read_series(files_at([folder / ITALY]))
    priors_of(None, Literature())  # Loads SciPy, which is no part of a fit's time.
    for starts in (1, 8):
        began = time.process_time()
        options = {"starts": starts, "back_tests": 0}
        run_forecast(series, 60_244_639, Question(cutoff=date(2020, 11, 1), options=options))
        print(f"{starts} starts in this process: {time.process_time() - began:.2f} CPU s")
    arguments = folder / ITALY, "--population", 60_244_639, "--cutoff", "2020-11-01", "--json"
    cost = run_module("epimine", "--library", folder / "none", "forecast", *arguments)
    print(f"The command, with 16 starts and 4 back-tests: {cost.seconds:.1f} s, {cost.megabytes:.0f} MB")


def main() -> None:
    parts = {
        "recovery": recovery,
        "back-tests": back_tests,
        "countries": countries,
        "liege": liege,
        "speed": speed,
    }
    with tempfile.TemporaryDirectory() as folder, tarfile.open(SHARED / "data" / "series.tar.gz") as archive:
        archive.extractall(folder, filter="data")
        for name in sys.argv[1:] or parts:
            parts[name](Path(folder) / "series")


if __name__ == "__main__":
    main()
