"""SEIQR's three steps, and the files that factors come in."""

from datetime import date

import numpy as np
import pytest

from epimine.errors import InputError
from epimine.forecasting.regression.factors import read_factors
from epimine.series import File, Region
from models.regression import Choices, regress
from tests.outbreaks import towns

STATES = [Region("Ohio", "OH"), Region("Utah", "UT"), Region("Iowa", "IA")]


@pytest.fixture
def files(tmp_path):
    for name, text in zip(("towns.csv", "factors.csv"), towns(), strict=True):
        (tmp_path / name).write_text(text)
    return tmp_path / "towns.csv", tmp_path / "factors.csv"


def test_the_factor_behind_growth_is_found_and_its_twin_named(run, files):
    found = run("seiqr", "regress", files[0], "--factors", files[1], "--json")
    model = found["model"]
    assert model["effects"][0]["term"] == "density"
    assert model["effects"][0]["lower"] > 0
    assert model["collinear"] == [{"factor": "crowding", "others": ["density"]}]
    assert model["test_error"] < 0.4 * model["baseline_error"]
    assert "days since curfew" in found["factors"]
    tested, trained = ({p["region"] for p in found["points"] if p["tested"] == one} for one in (True, False))
    assert tested == set(found["test_regions"]) - trained
    assert len(tested) == 6


def test_windows_end_on_the_cutoff_and_a_looser_limit_allows_more(run, files):
    asked = files[0], "--region", "Town A", "--cutoff", "2021-04-09", "--json"
    windows = run("seiqr", "windows", *asked)["windows"]
    assert [(one["first"], one["last"]) for one in windows] == [
        ("2021-03-11", "2021-03-25"),
        ("2021-03-26", "2021-04-09"),
    ]
    tight, loose = (
        run("seiqr", "relax", *asked, "--of", "cases", "--percent", x)["regions"][0] for x in (0.5, 20)
    )
    assert tight["largest_lambda"] < tight["fitted_lambda"] < loose["largest_lambda"]


def test_stepwise_finds_a_square_and_an_interaction_without_seeing_the_test_regions():
    rng, regions = np.random.default_rng(0), np.arange(400) // 10
    factors = {name: rng.normal(size=400) for name in "abcd"} | {"same": np.ones(400)}
    a, b, tested = factors["a"], factors["b"], regions >= 30
    response = a + b + 0.5 * a * b + 0.4 * b**2 + rng.normal(0, 0.1, 400)
    found = regress(factors, response, regions, tested, Choices())
    assert {one.term for one in found.effects} == {"a", "b", "a × b", "b²"}
    assert found.test_error == pytest.approx(0.1, rel=0.25)
    assert [one.factor for one in found.collinear] == ["same"]
    changed = regress(factors, response + 5 * tested, regions, tested, Choices())
    assert changed.effects == found.effects
    assert changed.test_error > 4


def test_counties_are_weighted_to_their_states():
    text = (
        "Factors, by county\ncounty;state;population;age;coast;closed\n"
        "A;OH;1.000;30,5;no;15.03.2020\nB;OH;3.000;40,5;yes;19.03.2020\nC;Utah;500;31,125;no;\nD;UT;500;;no;\n"
    )
    found = read_factors(File("f.csv", text.encode("utf-16")), STATES)
    assert list(found.found) == [True, True, False]
    expected = {"population": [4000, 1000], "age": [38, 31.125], "coast is yes": [0.75, 0]}
    assert {name: values[:2].tolist() for name, values in found.numbers.items()} == expected
    assert found.policies["closed"][:2] == pytest.approx([date(2020, 3, 18).toordinal(), np.nan], nan_ok=True)


@pytest.mark.parametrize("day", ["43913", "737507", "23 March 2020"])
def test_a_policys_date_in_any_spelling(day):
    found = read_factors(File("f.csv", f"state,closed\nOH,{day}\n".encode()), STATES)
    assert found.policies["closed"][0] == date(2020, 3, 23).toordinal()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("place,beds\nParis,3\n", "no column names the series' regions"),
        ("state,beds\nOH,3\nUT,many\nIA,4\n", "line 3, beds"),
        ("state;beds\nOH;3,125\nUT;2,500\n", "could be"),
        ("", "no header"),
    ],
)
def test_a_refusal_names_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_factors(File("f.csv", text.encode()), STATES)
