"""The policy predictors' XPRIZE error, and the prescriptor against simple rivals.

python -m benchmarks.policy [predict|prescribe] [--predictor lstm] [--cutoff DATE]... [--on development|check]
"""

import argparse
import tarfile
import time
from datetime import date

import numpy as np

from benchmarks.measure import SHARED
from epimine.forecasting import Question, run_forecast
from epimine.forecasting.policy import trained, xprize
from epimine.forecasting.policy.learning import PREDICTORS, available, history_of
from epimine.forecasting.policy.prescribing import Brief, prescribe
from epimine.series import File, Region, Series, populate, read_populations, read_series
from models.policy.fronts import hypervolume
from models.policy.history import PER, TOPS, trailing_mean
from models.policy.outlook import xprize_error

CUTOFFS = [date(2020, 8, 1), date(2020, 10, 1), date(2020, 12, 21), date(2021, 1, 20)]
OTHER_CUTOFFS = {
    "development": "2020-05-01 2020-05-20 2020-06-10 2020-07-01 2020-09-01 2020-11-01 2020-11-11 2020-11-21 "
    "2021-02-19 2021-03-15 2021-04-10 2021-05-05 2021-06-01 2021-07-01 2021-08-01 2021-09-01",
    "check": "2020-04-20 2020-05-10 2020-06-01 2020-06-20 2021-03-03 2021-03-28 2021-04-22 "
    "2021-05-18 2021-07-15 2021-08-17 2021-10-01 2021-11-01 2022-02-15 2022-04-15",
}
"""For choosing settings. None of their 30 days overlaps those of CUTOFFS, on which the target is scored."""
AHEAD, PERIOD, COUNTRIES = 30, 90, 20


def load() -> tuple[Series, tuple[Region, ...], dict[str, File]]:
    with tarfile.open(SHARED / "data" / "series.tar.gz") as archive:
        files = {
            one.name.partition("series/")[2]: File(
                one.name.rpartition("/")[2], archive.extractfile(one).read()
            )
            for one in archive
            if one.name.endswith(".csv") and ("/oxcgrt/" in one.name or "/xprize/" in one.name)
        }
    series = read_series([file for path, file in files.items() if path.startswith("oxcgrt")])
    return series, read_populations([files["xprize/Additional_Context_Data_Global.csv"]]), files


def score(series: Series, people: tuple[Region, ...], kind: str, cutoffs: list[date]) -> None:
    """Through `run_forecast`, as the command line goes."""
    whole, results = populate(series, people).series, []
    for cutoff in cutoffs:
        question = Question(model="policy", cutoff=cutoff, days=AHEAD, options={"predictor": kind})
        wall, cpu = time.perf_counter(), time.process_time()
        rows = run_forecast(series, people, question).rows
        took = f"{time.process_time() - cpu:.1f} CPU s, {time.perf_counter() - wall:.1f} s"
        chosen = whole.select(dict.fromkeys(row.region for row in rows))
        past = history_of(chosen.through(cutoff))
        actual = history_of(chosen).cases[:, past.days : past.days + AHEAD]
        value, lower, upper = np.array([(r.value, r.lower, r.upper) for r in rows]).T.reshape(3, -1, AHEAD)
        unchanged = past.mean[:, -1:].repeat(AHEAD, axis=1)
        error, daily = (xprize_error(past, guess, actual).mean() for guess in (value, unchanged))
        seen = trailing_mean(np.hstack([past.cases, actual]), 7)[:, past.days :]
        flat = (np.abs(seen - unchanged).sum(axis=1) * PER / past.populations).mean()
        results.append((error, daily, flat))
        print(
            f"{kind} {cutoff}: {len(value)} countries, error {error:.1f}, no change {daily:.1f}, "
            f"ratio {error / daily:.3f}, covers {((lower <= actual) & (actual <= upper)).mean():.1%}, {took}"
        )
    error, daily, flat = np.array(results).T
    print(f"{kind}: mean ratio {(error / daily).mean():.3f}, ratio of means {error.sum() / daily.sum():.3f}")
    print(f"{kind}: mean ratio to a 7-day mean that is itself held flat {(error / flat).mean():.3f}")


def cheapest_first(costs: np.ndarray) -> np.ndarray:
    """No measure, then one more at its top each time: 13 plans, where ours may be only 10."""
    return (np.argsort(np.argsort(costs, kind="stable")) < np.arange(len(TOPS) + 1)[:, None]) * TOPS


def compare(series: Series, people: tuple[Region, ...], files: dict[str, File], kind: str) -> None:
    model = trained.train(series, people, trained.Training(cutoff=CUTOFFS[2], predictor=kind))
    outlook, random, times = model.predictor.outlook, np.random.default_rng(0), []
    for name in ("fixed_equal_costs", "uniform_random_costs"):
        listed = xprize.read_costs(files[f"xprize/{name}.csv"])
        costs_of = {trained.row_named(model.regions, place): costs for place, costs in listed.items()}
        areas = []
        for row in [row for row in np.argsort(-outlook.start).tolist() if row in costs_of][:COUNTRIES]:
            brief = Brief(region=model.regions[row].name, days=PERIOD, costs=costs_of[row])
            wall, cpu = time.perf_counter(), time.process_time()
            plans = prescribe(model, series, brief).plans
            times.append((time.process_time() - cpu, time.perf_counter() - wall))
            costs = np.array(brief.cost_list())
            drawn = random.integers(0, np.array(TOPS) + 1, (10, 3, len(TOPS))).repeat(PERIOD // 3, axis=1)
            fronts = [np.array([(plan.stringency, plan.cases) for plan in plans]).T]
            for rival in (drawn, cheapest_first(costs)[:, None].repeat(PERIOD, axis=1)):
                cases = outlook.trend(row, outlook.restraint(row, rival)).sum(axis=1)
                fronts.append(np.array([(rival @ costs).mean(axis=1), cases]))
            worst = float(costs @ TOPS), float(fronts[2][1, 0])
            areas.append([hypervolume(*one, worst) / np.prod(worst) for one in fronts])
        ours, *rivals = np.array(areas).T
        print(f"{kind}, {name}: mean hypervolume {ours.mean():.3f}")
        for label, rival in zip(("random", "cheapest first"), rivals, strict=True):
            print(f"  {label}: {rival.mean():.3f}; ours is larger in {(ours > rival).sum()} of {len(ours)}")
    print("slowest prescription: {:.2f} CPU s, {:.2f} s".format(*np.max(times, axis=0)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["predict", "prescribe"])
    parser.add_argument("--predictor", choices=list(PREDICTORS))
    parser.add_argument("--cutoff", type=date.fromisoformat, action="append")
    parser.add_argument("--on", choices=list(OTHER_CUTOFFS))
    asked = parser.parse_args()
    usual = list(map(date.fromisoformat, OTHER_CUTOFFS[asked.on].split())) if asked.on else CUTOFFS
    series, people, files = load()
    for kind in [asked.predictor] if asked.predictor else filter(available, PREDICTORS):
        if asked.part != "prescribe":
            score(series, people, kind, asked.cutoff or usual)
        if asked.part != "predict":
            compare(series, people, files, kind)


if __name__ == "__main__":
    main()
