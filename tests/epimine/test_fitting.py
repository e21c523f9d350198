"""`epimine forecast` with the compartment models."""

import json
import tarfile
from datetime import date, timedelta

import numpy as np
import pytest

from benchmarks.fitting import ITALY
from epimine.forecasting import Question, prepare, run_forecast
from epimine.forecasting.backtesting import score_forecasts
from epimine.series import File, read_series
from epimine.simulation.priors import literature_priors
from tests.outbreaks import FIRST, QUICK, series_text, towns, wave
from tests.shared_data import shared

MODELS = ("seirhcd", "stochastic", "seiqr")
DAYS = np.arange(40)
AWKWARD = {
    "only deaths": {"new_deaths": np.random.default_rng(0).poisson(0.4, 40)},
    "short": {"new_cases": [3, 5, 4, 9, 12, 15]},
    "noisy": {"new_cases": np.random.default_rng(0).negative_binomial(0.5, 0.005, 40)},
    "no deaths": {"new_cases": 50 + DAYS, "new_deaths": 0 * DAYS},
    "explosive": {"new_cases": 3 * 1.6 ** DAYS[:20]},
}


@pytest.fixture
def forecast(run, tmp_path):
    def of(columns, *options, code=0):
        (path := tmp_path / "series.csv").write_text(series_text(**columns))
        return run("forecast", path, "--population", 1_000_000, "--json", *options, code=code)

    return of


@pytest.mark.parametrize("model", MODELS)
def test_data_after_the_cutoff_change_nothing(forecast, model):
    columns = wave(45)
    options = "--model", model, "--cutoff", FIRST + timedelta(34), "--days", 7, *QUICK[:3], "back_tests=1"
    before = forecast(columns, *options)
    assert before["back_test"]["scores"]
    assert forecast({name: np.r_[x[:35], 9 * x[:9]] for name, x in columns.items()}, *options) == before
    earlier = forecast({name: np.r_[x[:34], 2 * x[34:]] for name, x in columns.items()}, *options)
    assert earlier["forecast"] != before["forecast"]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("name", AWKWARD)
def test_an_awkward_series_has_ordered_bounds(forecast, name, model):
    rows = forecast(AWKWARD[name], "--model", model, *QUICK)["forecast"]
    assert len(rows) == 14 * len(AWKWARD[name])
    assert all(0 <= row["lower"] <= row["value"] <= row["upper"] <= 1e6 for row in rows)


@pytest.mark.parametrize("cases", [0 * DAYS, 1 * (DAYS == 3)])
def test_a_silent_series_stays_silent(forecast, cases):
    result = forecast({"new_cases": cases}, *QUICK)
    assert {(row["value"], row["upper"]) for row in result["forecast"]} == {(0, 0)}
    assert "assumes no new outbreak" in " ".join(result["notes"])


def test_a_backlog_on_the_last_day_is_named_and_not_followed(forecast):
    result = forecast({"new_cases": np.r_[np.random.default_rng(0).poisson(100, 39), 5000]}, *QUICK)
    assert [row["value"] for row in result["forecast"]] == pytest.approx([100] * 14, rel=0.2)
    assert "outliers: 1" in " ".join(result["notes"])


def test_weekends_without_reports_are_forecast(forecast):
    rows = forecast({"new_cases": 500 * (np.arange(42) % 7 < 5)}, "--days", 7, *QUICK)["forecast"]
    assert [row["value"] for row in rows] == pytest.approx([500] * 5 + [0] * 2, abs=30)


def test_days_that_wait_for_a_report_are_not_zeros(forecast):
    reported = [2, 5, 6, 10, 15, 17, 23, 26, 32, 35]
    cases = np.zeros(40)
    cases[reported] = 100 * np.diff(reported, prepend=-1)
    result = forecast({"new_cases": cases}, *QUICK)
    assert [row["value"] for row in result["forecast"]] == pytest.approx([100] * 14, rel=0.2)
    assert all(row["lower"] == 0 and 300 < row["upper"] < 3000 for row in result["forecast"])
    assert "days without a report" in " ".join(result["notes"])


def test_a_cluster_after_a_lull_does_not_infect_everyone(forecast):
    cases = np.r_[np.random.default_rng(0).poisson(1, 80), 50, 35, 25]
    assert max(row["value"] for row in forecast({"new_cases": cases}, *QUICK)["forecast"]) < 500


def test_steady_growth_goes_on(forecast):
    cases = wave(64)["new_cases"]
    rows = forecast({"new_cases": cases[:50]}, *QUICK)["forecast"]
    assert [row["value"] for row in rows] == pytest.approx(cases[50:], rel=0.15)


def test_a_folder_can_hold_the_series_and_its_populations(run, tmp_path):
    (folder := tmp_path / "town").mkdir()
    (folder / "cases.csv").write_text(series_text(new_cases=50 + DAYS))
    (folder / "people.csv").write_text("region,population\nTown,90000\n")
    assert (
        run("forecast", folder, "--population", folder, "--json", *QUICK)["forecast"][0]["region"] == "Town"
    )


@pytest.mark.parametrize(("people", "country"), [(4e6, "Georgia"), (10e6, None)])
def test_a_countrys_fit_takes_its_beds_to_the_simulator(people, country):
    series = read_series([File("a.csv", series_text(**wave(15)).encode())])
    question = Question(regions=["Georgia"], options={"starts": 1, "back_tests": 0})
    assert run_forecast(series, people, question).details["fits"][0]["scenario"].get("country") == country


@pytest.mark.parametrize(
    ("columns", "options", "cause"),
    [
        ({"new_cases": [1, 2, 3]}, (), "at least 5 days"),
        ({"icu": 5 + DAYS}, ("--model", "seiqr"), "needs cases or deaths"),
        ({"new_cases": 2e6 + DAYS}, (), "exceed the population"),
        ({"new_cases": DAYS}, ("--option", "starts=0"), "starts: should be"),
        ({"new_cases": DAYS}, ("--option", "ignore=beds"), "'beds' is not one of"),
        ({"new_cases": DAYS}, ("--option", "frozen=x"), "no library"),
    ],
)
def test_a_refusal_names_its_cause(forecast, columns, options, cause):
    assert cause in forecast(columns, *options, code=1).stderr


def test_each_region_gets_its_own_forecast():
    series = read_series([File("towns.csv", towns(3)[0].encode())])
    rows = run_forecast(series, None, Question(days=1, options={"starts": 1, "back_tests": 0})).rows
    assert [row.region for row in rows] == list(series.names)
    assert [row.value for row in rows] == pytest.approx(series["cases"][:, -3:].mean(axis=1), rel=0.2)


def test_the_number_of_cores_changes_nothing(forecast, monkeypatch):
    options = "--option", "starts=9", "--option", "back_tests=0"
    monkeypatch.setattr("loky.cpu_count", lambda: 2)
    shared_out = forecast(wave(15), *options)
    monkeypatch.setattr("loky.cpu_count", lambda: 1)
    assert forecast(wave(15), *options) == shared_out


def test_the_gaussian_option_fits_a_series_with_zeros(forecast):
    columns = wave(30)
    assert 0 in columns["new_deaths"]
    rows = forecast(columns, "--option", "likelihood=gaussian", "--days", 1, *QUICK)["forecast"]
    assert rows[0]["value"] == pytest.approx(columns["new_cases"][-1], rel=0.3)


def test_priors_are_labelled_defaults_without_a_library(forecast):
    result = forecast(wave(20), *QUICK)
    assert {one["source"] for one in result["details"]["fits"][0]["parameters"]} == {"default"}


def test_priors_come_from_the_library_with_their_studies(library, forecast):
    parameters = {one["name"]: one for one in forecast(wave(20), *QUICK)["details"]["fits"][0]["parameters"]}
    pooled = literature_priors(library)["t_inc"]
    assert parameters["t_inc"]["source"] == pooled.source != "default"
    assert parameters["t_inc"]["prior"] == pytest.approx(pooled.median, rel=0.02)
    assert parameters["t_inc"]["citations"]


@pytest.mark.parametrize("model", ["seirhcd", "stochastic"])
def test_the_simulator_goes_on_where_the_fit_ends(forecast, run, tmp_path, model):
    result = forecast(wave(), "--model", model, *QUICK)
    (path := tmp_path / "scenario.json").write_text(json.dumps(result["details"]["fits"][0]["scenario"]))
    median = run("simulate", path, "--json")["median"]
    assert median["D"][0] == wave()["new_deaths"].sum()
    for quantity, compartment in (("hospital", "H"), ("icu", "C")):
        values = [row["value"] for row in result["forecast"] if row["quantity"] == quantity]
        assert median[compartment][1:15] == pytest.approx(values, rel=0.12)


def test_italys_intensive_care_beats_persistence():
    with tarfile.open(shared("data/series.tar.gz")) as archive:
        series = read_series([File("italy.csv", archive.extractfile(f"series/{ITALY}").read())])
    series, options = series.through(date(2021, 3, 15)), {"starts": 1, "back_tests": 0}
    forecasts = {
        cutoff: list(run_forecast(series, 60e6, Question(cutoff=cutoff, options=options)).rows)
        for cutoff in (date(2020, 4, 10) + timedelta(40 * step) for step in range(9))
    }
    scores = score_forecasts(prepare(series, 60e6, Question())[0].series, forecasts, 14).scores
    icu = next(score for score in scores if score.quantity == "icu")
    assert icu.ratio <= 0.6
    assert icu.coverage >= 0.85
