import csv
import io
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from epimine.errors import InputError, NotFoundError
from epimine.forecasting import Question, run_forecast
from epimine.forecasting.policy import learning, trained, xprize
from epimine.forecasting.policy.prescribing import Brief, prescribe
from epimine.forecasting.policy.simulating import scenario_of
from epimine.series import MEASURES, File, Region, files_at, stored
from epimine.simulation.running import simulate
from tests import policies
from tests.case_series import read

WORLD = policies.world(regions=6)
CUTOFF, KNOWN = "2020-06-28", 120
TRAINING = trained.Training(cutoff=CUTOFF)
POLICY = Question(model="policy")
HEADER = "CountryName,RegionName,Date," + ",".join(f"{code}_{name}" for code, (name, _) in MEASURES.items())


@pytest.fixture
def kept(library, tmp_path):
    series, people = policies.write(tmp_path, WORLD)
    source = stored.Source(files_at([str(series)]), stored.Reading(), files_at([str(people)]))
    stored.add_series(library, "world", source, "tests")
    return library


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_cases_after_the_cutoff_change_nothing_but_measures_do(run, tmp_path):
    def forecast(history, *more):
        series, people = policies.write(tmp_path, history)
        asked = "--model", "policy", "--population", people, "--cutoff", CUTOFF, "--days", 30, *more
        return run("forecast", series, *asked, "--json")

    made = forecast(WORLD)
    assert {row["region"] for row in made["forecast"]} == {policies.name(row) for row in range(6)}
    assert made["forecast"][0]["date"] == "2020-06-29" and len(made["forecast"]) == 6 * 30
    assert all(0 <= row["lower"] < row["value"] < row["upper"] for row in made["forecast"])
    cases, measures = WORLD.cases.copy(), WORLD.measures.copy()
    cases[:, KNOWN:] *= 9
    cases[:, KNOWN + 2] = -500  # A correction, which would be taken out of earlier days.
    assert forecast(replace(WORLD, cases=cases)) == made
    measures[:, KNOWN:] = 0
    lax = forecast(replace(WORLD, measures=measures), "--option", "back_tests=1")
    assert lax["forecast"][-1]["value"] > made["forecast"][-1]["value"]
    assert lax["back_test"]["cutoffs"] == ["2020-05-29"]


@pytest.mark.parametrize(
    ("last_days", "note"),
    [
        ([1, 1, 1], None),
        ([1, 1, 30], "A leap"),
        ([0, 0, 0], "a gap"),
        ([1, np.nan, np.nan], "as early as 2020-07-26"),
    ],
)
def test_a_start_other_than_the_reported_one_is_named(last_days, note):
    cases = np.full(WORLD.cases.shape, 100.0)
    cases[1, -3:] *= last_days
    series = read(policies.series_csv(replace(WORLD, cases=cases)).replace(",nan,", ",,"))
    forecast = run_forecast(series, [Region(name, population=5e7) for name in series.names], POLICY)
    named = [text for text in forecast.notes if text.endswith(": Land B.")]
    assert [note in text for text in named] == [True] * bool(note)


def test_by_default_training_stops_where_most_cases_do_and_a_region_may_have_none(library):
    cases = WORLD.cases.copy()
    cases[1:, KNOWN:] = cases[2] = np.nan
    text = policies.series_csv(replace(WORLD, cases=cases)).replace(",nan,", ",,")
    people = "region,population\n" + "".join(f"{policies.name(row)},50000000\n" for row in range(6))
    source = stored.Source([File("w.csv", text.encode())], stored.Reading(), [File("p.csv", people.encode())])
    stored.add_series(library, "world", source, "tests")
    made = trained.load_or_train(library, "world", trained.Training())
    assert made.cutoff == TRAINING.cutoff
    notes = prescribe(made, stored.load_series(library, "world").series, Brief(region="Land C")).notes
    assert "No count of cases at all, so forecast as having none: Land C." in notes


def test_one_country_is_joined_by_the_others_in_its_files():
    text = policies.series_csv(WORLD).replace("Land A,XXA", "Italy,ITA").replace("Land B,XXB", "Peru,PER")
    joined = learning.with_companions(read(text).select(["Peru"]))
    assert joined.names == ("Peru", "Italy") and joined.populations[1] > 5e7


def test_the_library_keeps_a_predictor_until_its_series_changes(kept):
    steps = []
    made = trained.train_and_keep(kept, "world", TRAINING, lambda _, done, total: steps.append(done / total))
    assert steps == sorted(steps) and steps[0] == 0 and steps[-1] == 1 and len(steps) > 2
    loaded, plans = trained.load(kept, "world", trained.Training()), WORLD.measures[:, KNOWN:]
    assert loaded.report() == made.report()
    assert (loaded.predictor.outlook.cases(plans) == made.predictor.outlook.cases(plans)).all()
    stored.set_population(kept, "world", [File("p.csv", b"region,population\nLand A,9000000")], "tests")
    with pytest.raises(NotFoundError, match="Train it again"):
        trained.load(kept, "world", TRAINING)


def test_without_torch_the_lstm_says_what_to_install(kept, run, monkeypatch):
    monkeypatch.setattr(learning, "find_spec", lambda name: None)
    assert "epimine[lstm]" in run("policy", "train", "world", "--predictor", "lstm", code=1).output


def test_prescriptions_go_out_and_come_back_as_xprize_files(kept, run, tmp_path):
    (costs := tmp_path / "costs.csv").write_text(HEADER.replace("Date,", "") + "\nLand B," + ",2" * 12)
    asked = ["world", "--region", "land b", "--cutoff", CUTOFF, "--days", 28, "--costs", costs]
    asked += ["--cost", "h6=0.5", "--fix", "C1=1", "--forbid", "C2=2,3"]
    [made] = run("prescribe", *asked, "--json")["prescriptions"]
    assert made["costs"] == dict.fromkeys(MEASURES, 2) | {"H6": 0.5}
    assert made["observed_cases"] == WORLD.cases[1, KNOWN : KNOWN + 28].sum()
    assert list(made["reference"]["blocks"][0]["levels"].values()) == WORLD.measures[1, KNOWN].tolist()
    (plans := tmp_path / "plans.csv").write_text(run("prescribe", *asked).stdout)
    rows = rows_of(plans.read_text())
    assert ",".join(rows[0]) == f"PrescriptionIndex,{HEADER}" and len(rows) == 28 * len(made["plans"])
    assert {(row["C1_School closing"], row["C2_Workplace closing"]) for row in rows} == {
        ("1", "0"),
        ("1", "1"),
    }
    predicted = rows_of(run("policy", "predict", "world", "--plans", plans).stdout)
    mildest = [float(row["PredictedDailyNewCases"]) for row in predicted if row["PrescriptionIndex"] == "0"]
    assert sum(mildest) == pytest.approx(made["plans"][0]["cases"], rel=0.03)
    assert "levels 0 to 3" in run("prescribe", "world", "--fix", "C1=4", code=1).output
    assert (
        "at least one level" in run("prescribe", "world", "--fix", "C1=1", "--forbid", "C1=1", code=1).output
    )
    assert "no costs for Land A" in run("prescribe", *asked, "--region", "Land A", code=1).output


def test_scoring_predictions(kept, run, tmp_path):
    (path := tmp_path / "said.csv").write_text(
        "CountryName,RegionName,Date,PredictedDailyNewCases\n"
        f"Land A,,2020-06-29,{WORLD.cases[0, KNOWN] + 7000}\nAtlantis,,2020-06-29,1\n"
    )
    scored = run("policy", "score", "world", "--predictions", path, "--json")
    assert scored["error"] == pytest.approx(1000 / 500) and len(scored["regions"]) == 1


def test_the_simulator_follows_a_plans_curve(kept):
    model = trained.train_and_keep(kept, "world", TRAINING)
    made = prescribe(model, stored.load_series(kept, "world").series, Brief(region="Land A", days=60))
    for plan in (made.plans[0], made.plans[-1]):
        scenario = scenario_of(model, "Land A", plan).changed(draws=2)
        onsets = np.array(simulate(scenario, None).median["E"][1:]) / scenario.parameters.t_inc
        assert onsets == pytest.approx(plan.daily, rel=0.25)
        assert not {"m", "c", "f", "t_hosp", "t_crit"} & set(scenario.written()["parameters"])


def test_plans_are_read_as_a_spreadsheet_saves_them():
    text = f"{HEADER},C1_Flag\nCôte d'Ivoire,Lagunes,20200801,3.0,{',0' * 10},1\n"
    text += f"COTE D'IVOIRE,Lagunes,44045{',1' * 13}\n"
    found = xprize.read_plans(File("p.csv", text.replace(",", ";").encode("utf-16")))
    days = {date(2020, 8, 1): [3, None, *[0] * 10], date(2020, 8, 2): [1] * 12}
    assert found == {("Côte d'Ivoire / Lagunes", None): days}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{HEADER}\nPeru,,2020-08-01,4{',0' * 11}", "line 2: C1 should be a whole number from 0 to 3"),
        (f"{HEADER}\nPeru,,2020-08{',0' * 12}", "line 2: '2020-08' names no day"),
        (
            f"{HEADER}\nPeru,,2020-08-01{',0' * 12}\nPeru,,2020-08-01{',1' * 12}",
            "line 3: Peru is given twice",
        ),
        ("CountryName,Date\nPeru,2020-08-01", "lacks the columns C1, C2"),
        (HEADER, "no rows"),
    ],
)
def test_a_bad_plan_names_its_place_and_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        xprize.read_plans(File("p.csv", text.encode()))
