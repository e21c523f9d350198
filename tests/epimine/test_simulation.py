import csv
import io
import json
import re
from itertools import product

import numpy as np
import pytest

from epimine.adding import add
from epimine.errors import InputError
from epimine.export import Sampling
from epimine.export.frozen import freeze
from epimine.pooling import Options, pool
from epimine.review.deciding import decide
from epimine.review.fields import Changes
from epimine.review.queue import QueueQuery, review_queue
from epimine.simulation import saved
from epimine.simulation.comparing import compare
from epimine.simulation.countries import countries, find_country
from epimine.simulation.ensemble import prepare
from epimine.simulation.outcomes import frequency_text
from epimine.simulation.plans import Goal, mildest_plan
from epimine.simulation.priors import literature_priors
from epimine.simulation.running import simulate
from epimine.simulation.scenario import Literature, Scenario, parse_scenario
from epimine.simulation.sensitivity import rank_inputs
from epimine.validation import validate
from models.interventions import Measure, transmission_left
from tests import samples

PINNED = {"r0": 3, "t_inc": 5.2, "t_inf": 2.9, "t_hosp": 4, "t_crit": 14, "m": 0.8, "c": 0.1, "f": 0.3}
LOCKDOWN = {"start": 30, "duration": 60, "transmission": 0.1, "contacts": 3, "strictness": 0.5}
MINIMAL = {"population": 60_000_000, "initial_exposed": 100, "days": 365, "parameters": PINNED}


def scenario(parameters=(), **fields):
    return validate(Scenario, {"parameters": PINNED | dict(parameters), **fields})


def uniform(low, high):
    return {"distribution": "uniform", "low": low, "high": high}


def test_the_minimal_scenario_needs_no_library(run, tmp_path):
    path = tmp_path / "scenario.json"
    path.write_text(json.dumps(MINIMAL))
    result = run("simulate", path, "--json")
    assert {key: len(curve) for key, curve in result["median"].items()} == dict.fromkeys("SEIRHCD", 366)
    assert (round(result["median"]["D"][-1]), result["median"]["E"][0], result["draws"]) == (364_057, 100, 1)
    assert not (tmp_path / "library").exists()

    path.write_text(json.dumps(MINIMAL | {"interventions": [LOCKDOWN]}, indent=1), encoding="utf-16")
    rows = list(csv.DictReader(io.StringIO(run("simulate", path, "--csv", "results").stdout)))
    assert [float(rows[day]["rt"]) for day in (30, 44, 90, 104)] == pytest.approx(
        [3, 0.439, 0.439, 3], abs=1e-3
    )


def test_the_command_compares_ranks_plans_and_saves(library, run, tmp_path):
    paths = tmp_path / "open.json", tmp_path / "held.json"
    base = scenario({"f": uniform(0.2, 0.4)}, days=120, draws=20, icu_beds=5000).written()
    for path, measures in zip(paths, ([], [LOCKDOWN]), strict=True):
        path.write_text(json.dumps(base | {"interventions": measures}))
    options = "--compare", paths[1], "--sensitivity", "--mildest-plan", 0.9, "--save", "Open"
    text = run("simulate", paths[0], *options).stdout
    assert "Fewer in every run" in text and "Cut transmission by" in text
    assert re.search(r"Critical patients who die +100%", text)
    assert saved.load_scenario(library, "Open").icu_beds == 5000
    assert "is taken" in run("simulate", paths[0], "--save", "Open", code=1).output


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"days": -1}', "days: should be a whole number from 1 to 3,650"),
        ('{"days": 1e99}', "days: should be a whole number from 1 to 3,650"),
        ('{"days": true}', "days: should be a whole number"),
        ('{"draws": 1000000}', "draws: should be a whole number from 1 to 10,000"),
        ('{"draws": 10000, "days": 1000}', "draws: should be from 1 to 4,000"),
        ('{"parameters": {"m": 1.2}}', "parameters.m: should be a number from 0 to 1,"),
        ('{"parameters": {"r0": NaN}}', "parameters.r0: should be a number from 0 to 100"),
        ('{"parameters": {"tinc": 5}}', "parameters.tinc: unknown key"),
        ('{"parameters": {"r0": {"distribution": "gamma", "shape": 2}}}', "parameters.r0: gamma takes shape"),
        ('{"parameters": {"f": {"distribution": "normal", "mean": 30, "sd": 5}}}', "parameters.f: most of"),
        ('{"interventions": [{"start": 1, "preset": "curfew"}]}', "interventions.0.preset: should be one of"),
        ('{"interventions": [{"start": 1, "percent": 5, "contacts": 3}]}', "interventions.0: give one of"),
        (
            '{"interventions": [{"start": -1, "percent": 5}]}',
            "interventions.0.start: should be a number from 0",
        ),
        ('{"country": "Itly"}', "Did you mean Italy?"),
        ('{"population": 10, "initial_exposed": 11}', "initial_exposed: should be from 0 to the population"),
        ('{"population": 100, "initial_state": {"S": 5, "I": 5}}', "initial_state: holds 10 people"),
        ('{"rt": [{"day": 5, "value": 1}, {"day": 5, "value": 2}]}', "rt: each day should be later"),
        ('{"overflow_fatality": 0.9}', "overflow_fatality: needs icu_beds"),
        ('{"literature": {"frozen": "v1"}}', "literature.frozen: there is no library"),
        ('{"days": 3650, "parameters": {"t_inf": 0.1}, "draws": 1000}', "too much work"),
        ('{"days": 5, "days": 6}', "days: is given twice"),
        ('{"start_date": "01/03/2020"}', "start_date: should be a date as YYYY-MM-DD"),
        ("[]", "should be a JSON object"),
        ("{", "not valid JSON"),
    ],
)
def test_bad_input_names_its_field(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        simulate(parse_scenario(text))


@pytest.mark.parametrize(
    ("spelling", "mean", "sd"),
    [
        ({"distribution": "gamma", "shape": 4, "scale": 0.5}, 2, 1),
        ({"distribution": "gamma", "shape": 4, "rate": 2}, 2, 1),
        ({"distribution": "lognormal", "meanlog": 1, "sdlog": 0.2}, 2.773, 0.560),
        ({"distribution": "lognormal", "mean": 3, "sd": 0.5}, 3, 0.5),
        ({"distribution": "weibull", "shape": 2, "scale": 3}, 2.659, 1.390),
        ({"distribution": "normal", "mean": 3, "sd": 0.2}, 3, 0.2),
        ({"family": "uniform", "min": 1, "max": 4}, 2.5, 0.866),
        ({"distribution": "beta", "alpha": 2, "beta": 6}, 0.25, 0.1443),
        ({"distribution": "beta", "mean": 0.3, "sd": 0.1}, 0.3, 0.1),
    ],
)
def test_distributions(spelling, mean, sd):
    drawn = prepare(scenario({"r0": spelling}).changed(), None).draw()["r0"]
    assert (drawn.mean(), drawn.std()) == pytest.approx((mean, sd), rel=0.02)


def test_a_scenario_as_people_type_it():
    typed = '```json\n// Spring\n{"name": "a // b, }", "start_date": "1 Mar 2020", # first case\n}\n```'
    assert parse_scenario(typed).written() == {"name": "a // b, }", "start_date": "2020-03-01"}


def test_a_draw_depends_only_on_its_seed_and_input():
    def drawn(**fields):
        return prepare(validate(Scenario, fields), None).draw()

    first = drawn()
    assert np.array_equal(first["f"][:50], drawn(draws=50, parameters={"r0": 2, "c": uniform(0, 1)})["f"])
    assert not np.array_equal(first["f"], drawn(seed=1)["f"])
    assert np.abs(np.corrcoef(list(first.values())) - np.eye(8)).max() < 0.1


def test_bands_and_overflow_are_those_of_the_draws():
    beds = simulate(scenario({"c": 0.17})).outcomes.peaks["C"].people.median
    result = simulate(scenario({"c": uniform(0.1, 0.2)}, icu_beds=beds))
    assert (result.words[2].label, result.words[2].value) == ("Intensive care overflows", "3 in 10 runs")
    for band, c in (("lower95", 0.1025), ("upper50", 0.175)):
        assert result.bands["D"][band][-1] == pytest.approx(
            simulate(scenario({"c": c})).median["D"][-1], rel=0.01
        )
    assert [frequency_text(x, 1000) for x in (0, 0.002, 0.97)] == [
        "No run",
        "2 in 1,000 runs",
        "97 in 100 runs",
    ]


def test_a_run_resumes_from_a_state_and_a_schedule():
    whole = simulate(
        scenario(days=150, interventions=[{"start": 70, "preset": "Lockdown, masks everywhere"}])
    )
    schedule = [{"day": 10, "value": 3}, {"day": 24, "value": whole.rt[-1]}]
    state = {key: curve[60] for key, curve in whole.median.items()}
    rest = simulate(scenario({"r0": None}, days=90, initial_state=state, rt=schedule))
    assert rest.draws == 1 and rest.median["D"] == pytest.approx(whole.median["D"][60:], rel=1e-5)
    assert rest.outcomes.deaths.median == pytest.approx(whole.median["D"][-1] - state["D"], rel=1e-5)


def test_each_option_moves_deaths_its_own_way():
    def deaths(**fields):
        return simulate(scenario(country="de", days=250, **fields)).outcomes.deaths.median

    vaccinated = deaths(vaccination={"start": 0, "pace": 0.01, "efficacy": 0.9})
    assert 2 * vaccinated < deaths() < min(deaths(immunity_days=60), deaths(overflow_fatality=0.9)) / 1.2


def test_priors_take_confirmed_then_unreviewed_then_a_default(library):
    machine = pool(library, "incubation_period", Options(include_unreviewed=True))
    priors = literature_priors(library)
    assert (priors["t_inc"].source, priors["f"].source) == ("unreviewed", "default")
    for spread, interval in (("mean", machine.ci), ("settings", machine.prediction_interval)):
        drawn = literature_priors(library, Literature(spread=spread))["t_inc"].draw(1000)
        assert np.quantile(drawn, [0.025, 0.975]) == pytest.approx(interval, rel=0.01)
    assert "time infectious" in simulate(Scenario(days=1), library).warnings[-1]
    assert literature_priors(library, Literature(estimates="confirmed"))["t_inc"].source == "default"

    freeze(library, "before", Sampling(include_unreviewed=True), "curator")
    decide(library, [machine.contributions[0].evidence.key], "confirm", "curator")
    now = literature_priors(library, Literature(spread="settings"))["t_inc"]
    assert (now.source, now.median) == ("confirmed", pytest.approx(4.6, abs=0.1))
    assert "too few studies" in now.factors[0].basis
    assert literature_priors(library, Literature(estimates="all"))["t_inc"].factors[0].unreviewed == 9
    assert literature_priors(library, Literature(frozen="before"))["t_inc"] == priors["t_inc"]


def test_shares_keep_their_denominators_and_disagreement_is_told(empty_library, tmp_path):
    def learn(number, parameter, sentence, population):
        add(empty_library, [samples.write(tmp_path / "one.jsonl", [samples.paper(number, results=sentence)])])
        (card,) = review_queue(empty_library, QueueQuery(parameter=parameter), "curator").cards
        changes = Changes(population=population, origin="own", disease="covid-19", place="Hubei")
        decide(empty_library, [card.stored.key], "edit", "curator", changes=changes)
        return literature_priors(empty_library)

    priors = learn(1, "severe_proportion", "We found that 20% of the cases were severe.", "cases")
    assert priors["m"].median == pytest.approx(0.8, abs=0.005) and priors["m"].notes
    priors = learn(
        2, "asymptomatic_proportion", "We found that 40% of infections were asymptomatic.", "infections"
    )
    assert priors["m"].median == pytest.approx(1 - 0.2 * 0.6, abs=0.005)
    sentence = "In our study, {}% of patients were admitted to the intensive care unit."
    assert learn(3, "icu_proportion", sentence.format(5), "cases")["c"].source == "default"
    assert learn(4, "icu_proportion", sentence.format(25), "hospital")["c"].median == pytest.approx(
        0.25, abs=0.005
    )

    learn(5, "infection_fatality_ratio", "We estimated an infection fatality ratio of 0.6%.", "infections")
    assert simulate(scenario(days=1), empty_library).checks[0].agrees
    (warning,) = simulate(scenario({"m": 0.2}, days=1), empty_library).warnings
    assert "fatality ratio of 2.58%, but" in warning


def test_scenarios_are_compared_draw_by_draw():
    base = scenario({"f": uniform(0.1, 0.9)}, draws=50, days=200)
    _, same, milder = compare(
        [base, base.changed(seed=9, draws=7), scenario({"f": uniform(0.1, 0.9), "m": 0.81}, days=200)]
    ).scenarios
    assert same.difference.value == "The same"
    assert milder.extra_deaths.upper < 0 and "Fewer in every run" in milder.difference.detail


def test_sobol_indices_match_those_of_a_product():
    # With f = 1, deaths go as (1 - m) c, whose squared coefficients of variation are 1/3 and 1/12.
    uncertain = {"m": uniform(0, 1), "c": uniform(0.1, 0.3), "t_crit": uniform(2, 4), "f": 1}
    found = rank_inputs(scenario(uncertain, days=150, population=10_000))
    variance = (1 + 1 / 3) * (1 + 1 / 12) - 1
    assert [one.deaths.first_order for one in found.ranking] == pytest.approx(
        [1 / 3 / variance, 1 / 12 / variance, 0], abs=0.02
    )
    assert found.priority == "severe_proportion,icu_proportion,icu_stay"
    assert found.ranking[2].icu_peak.total > 0.03
    assert rank_inputs(scenario()).ranking == []


def test_the_mildest_plan_keeps_its_promise():
    asked = scenario({"r0": uniform(2.5, 3.2)}, icu_beds=5000, days=200, draws=300)
    found = mildest_plan(asked, Goal(share=0.8, earliest=10))
    assert found.plan.start >= 10 and "only postpones" in found.warnings[0]
    assert 1 - simulate(validate(Scenario, found.scenario)).outcomes.overflow["C"] == pytest.approx(
        found.plan.within
    )
    assert 0.8 <= found.plan.within < 0.95
    assert found.front[0].burden == 0 and np.all(np.diff([one.deaths for one in found.front]) < 0)


@pytest.mark.parametrize("beds", [5000, 200_000])
def test_no_plan_on_a_fine_grid_is_much_milder(beds):
    asked = scenario(icu_beds=beds, days=240)
    grid = [Measure(*one) for one in product(range(0, 90, 4), range(8, 240, 8), np.linspace(0.1, 0.85, 16))]
    rt = 3 * np.stack([transmission_left([one], 240) for one in grid], axis=1)
    ensemble = prepare(asked, None)
    peaks = ensemble.deaths_and_peak(ensemble.draw(), rt, 1e-3)[1]
    least = min(one.duration * one.reduction for one, peak in zip(grid, peaks, strict=True) if peak <= beds)
    assert mildest_plan(asked, Goal()).plan.burden < 1.03 * least


def test_a_plan_may_be_impossible_or_needless():
    late = mildest_plan(scenario(icu_beds=5000, days=150), Goal(earliest=80))
    assert late.plan is None and late.text.startswith("No plan")
    assert mildest_plan(scenario({"r0": 0.9}, icu_beds=5000, days=50), Goal()).text.startswith("No measure")


def test_the_country_table():
    table = countries()
    assert len({one.name for one in table}) == len(table) >= 150
    assert all(0 < c.icu_beds.value < c.hospital_beds.value < c.population.value / 50 for c in table)
    assert find_country("UK") is find_country("gbr") is find_country("United Kingdom")
    assert find_country("Kenya").icu_beds.guessed and not find_country("Italy").icu_beds.guessed
    assert scenario(country="Italy", icu_beds=0).beds == {"H": 159_000, "C": 0}
