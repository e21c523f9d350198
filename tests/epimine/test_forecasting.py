import sys
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec

import numpy as np
import pytest
from flask import render_template_string
from numpy.testing import assert_array_equal

from epimine.errors import InputError
from epimine.forecasting import Forecast, Question, prepare, rows_of
from epimine.forecasting.backtesting import back_test, interval_score, persistence, rolling_cutoffs
from tests.case_series import day, read, table, towns


def test_a_request_holds_later_measures_but_no_later_outcome():
    def request(later):
        series = read(table(total_cases=[0, 5, None, *later], C1=[0, 0, 1, 2, 3]))
        return prepare(series, 100, Question(model="policy", cutoff=day(3), days=3))[0]

    for one in (request([9, 12]), request([1, 9000])):
        assert_array_equal(one.series["cases"], [[0, 5, np.nan]])
        assert_array_equal(one.later_measures[0, :, 0], [2, 3, np.nan])
        assert one.dates == [day(4), day(5), day(6)]


def test_the_default_cut_off_is_the_last_day_with_cases_where_measures_run_on():
    series = read(table(total_cases=[0, 5, 9, None, None], C1=[0, 0, 1, 2, 3]))
    assert prepare(series, 100, Question(days=1))[0].dates == [day(4)]


def test_a_request_ends_on_the_cut_off_even_in_a_gap():
    series = read(f"date,icu\n{day(1)},1\n{day(2)},2\n{day(5)},9\n")
    assert_array_equal(prepare(series, 9, Question(cutoff=day(4)))[0].series["icu"], [[1, 2, np.nan, np.nan]])


@pytest.mark.parametrize(
    ("population", "asked", "cause"),
    [
        (None, {}, "No population"),
        (9, {"cutoff": day(0)}, "nothing up to"),
        (9, {"cutoff": day(90)}, "long after"),
        (9, {"regions": ["Zeits"]}, "Did you mean Zeist"),
        (9, {"level": "parents"}, "one region"),
    ],
)
def test_refusals(population, asked, cause):
    with pytest.raises(InputError, match=cause):
        prepare(read(towns()), population, Question(**asked))


def test_the_interval_score():
    assert interval_score(np.array([5, 0, 12]), np.full(3, 2), np.full(3, 10)).tolist() == [8, 88, 88]


def rising(slope):
    def predict(past):
        value = past["icu"][:, -1:] + slope * np.arange(1, 4)
        return rows_of(past, "icu", value, value - 1, value + 1)

    return predict


def test_a_back_test_beside_persistence(client):
    series = read(table(icu=range(0, 80, 2)))
    cutoffs = rolling_cutoffs(series, 3)
    assert cutoffs == [day(23), day(30), day(37)]
    good, bad = (back_test(series, rising(slope), cutoffs, 3) for slope in (2, -2))
    score = good.scores[0]
    assert (score.points, score.error, score.interval_score, score.coverage) == (9, 0, 2, 1)
    assert (score.persistence_error, score.persistence_interval_score) == (4, 8)
    assert (good.worse, bad.worse, bad.scores[0].ratio, bad.scores[0].coverage) == (False, True, 2, 0)
    template = '{% from "forecast/back_test.html" import back_test %}{{ back_test(result) }}'
    with client.application.test_request_context():
        for result in (bad, Forecast([], back_test=bad).as_json()["back_test"]):
            assert "did worse than assuming no change" in render_template_string(template, result=result)


def test_persistence_of_a_count_is_the_last_weeks_mean():
    assert persistence(read(table(new_cases=[99, *range(1, 8)])), "cases", 2)[0].tolist() == [[4, 4]]


def test_the_command_and_the_api_reach_the_models_module(run, client, tmp_path, monkeypatch):
    def forecast(request):
        asked.append(request)
        return Forecast(rows_of(request.series, "cases", *persistence(request.series, "cases", request.days)))

    asked, module = [], module_from_spec(ModuleSpec("epimine.forecasting.nipa", None))
    module.forecast = forecast
    monkeypatch.setitem(sys.modules, module.__name__, module)
    (path := tmp_path / "towns.csv").write_text(towns(9))
    (people := tmp_path / "people.csv").write_text("region,population\nFryslân,650\n", encoding="utf-8")
    words = "--model", "nipa", "--cutoff", day(4), "--days", 1, "--option", "plain=yes", "--json"
    expected = [
        {"region": "Fryslân", "date": "2020-03-05", "quantity": "cases", "value": 5, "lower": 5, "upper": 5}
    ]
    assert run("forecast", path, "--population", people, *words)["forecast"] == expected
    assert (asked[0].series.days, asked[0].options) == (4, {"plain": "yes"})
    run("series", "add", "towns", path, "--population", people)
    assert run("forecast", "towns", *words)["forecast"] == expected
    reply = client.post(
        "/api/v1/forecast", json={"series": "towns", "model": "nipa", "cutoff": "2020-03-04", "days": 1}
    )
    assert reply.json["forecast"] == expected
    assert "Left out for having no population: Utrecht." in reply.json["notes"]
