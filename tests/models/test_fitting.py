"""The models' equations, and fits to data whose parameters are known."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import solve_ivp

from benchmarks.fitting import TRUTH, simulated
from models import seirhcd
from models.fitting.batches import gathered, silent_days, spread
from models.fitting.beliefs import Belief
from models.fitting.compartments import MODELS, SEIHCRF, SEIQR, SEIRHCD, seiqr_rates
from models.fitting.descent import misfit
from models.fitting.problem import Posterior, Problem
from models.fitting.projection import project
from models.fitting.search import findings, fit
from models.fitting.windows import WANING, Windows, most_relaxed, share_at_home, toll

CLINICAL = {name: TRUTH[name] for name in ("t_inc", "t_inf", "t_hosp", "t_crit", "m", "c", "f")}


def seeded(model, columns=1):
    state = np.zeros((len(model.compartments), columns))
    state[:3] = [[0.997], [0.002], [0.001]]
    return state


def test_seirhcd_is_the_simulators():
    rt = np.interp(np.arange(101), [0, 30, 44], [3, 3, 0.8])
    expected = seirhcd.integrate(seirhcd.Inputs(**CLINICAL), seeded(SEIRHCD), rt, tolerance=seirhcd.FINE)
    assert SEIRHCD.run(CLINICAL, seeded(SEIRHCD), rt[:, None]).states == pytest.approx(expected, abs=2e-4)


def test_seiqr_follows_its_equations():
    values, lam = TRUTH | {"waning": 0.01}, 0.3
    sigma, mu, omega, alpha = seiqr_rates(values).values()

    def change(_, state):
        s, e, i, r, _ = state
        new = lam * s * (e + values["c_home"] * values["k"] * i)
        return [alpha * r - new, new - sigma * e, sigma * e - (mu + omega) * i, mu * i - alpha * r, omega * i]

    rt = np.full((91, 1), lam * (1 / sigma + values["c_home"] * values["k"] / (mu + omega)))
    expected = solve_ivp(change, (0, 90), seeded(SEIQR)[:, 0], rtol=1e-9, atol=1e-12).y[:, -1]
    assert SEIQR.run(values, seeded(SEIQR), rt).states[-1, :, 0] == pytest.approx(expected, rel=1e-3)


def test_whole_people_are_kept_and_average_to_the_twin():
    rt, people = np.full((41, 300), 2.0), 200_000
    runs = SEIHCRF.run_people(CLINICAL, seeded(SEIHCRF, 300), rt, people, np.random.default_rng(0))
    counts = runs.states * people
    assert counts == pytest.approx(counts.round())
    assert counts.min() >= 0
    assert counts.sum(axis=1) == pytest.approx(people)
    assert counts[-1, -1].std() > 1
    twin = SEIHCRF.run(CLINICAL, seeded(SEIHCRF), rt[:, :1])
    assert runs.states[-1].mean(axis=1) == pytest.approx(twin.states[-1, :, 0], rel=0.03)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.integers(0, 10**5), st.floats(0.1, 1e5), st.floats(1e-3, 3))
def test_the_misfit_is_the_negative_binomials(seen, mean, dispersion):
    def log_mass(centre):
        return stats.nbinom.logpmf(seen, 1 / dispersion, 1 / (1 + dispersion * centre))

    loss = misfit("negative_binomial", np.array(float(seen)), np.array(mean), dispersion)[0]
    assert loss == pytest.approx(log_mass(seen) - log_mass(mean), rel=1e-6, abs=1e-6)


def test_the_gaussian_sd_is_the_observation_with_a_floor():
    loss = misfit("gaussian", np.array([0.0, 10]), np.array([4.0, 15]), 0, floor=2)[0]
    assert loss == pytest.approx([2, 0.125])


@pytest.mark.parametrize("likelihood", ["negative_binomial", "gaussian", "logarithms"])
def test_the_gradient_is_the_scores(likelihood):
    problem, rng = Problem(simulated("seirhcd", 0, days=30)), np.random.default_rng(0)
    posterior, only = Posterior(problem, problem.first_noise, likelihood), np.zeros(1, int)
    point = problem.starts(1, rng) + rng.normal(0, 0.1, len(problem.centres))
    nudges = 1e-5 * np.eye(point.size)
    expected = (posterior.score(point + nudges, only) - posterior.score(point - nudges, only)) / 2e-5
    assert posterior.slopes(point, only)[1][0] == pytest.approx(expected, rel=1e-3, abs=0.02)


@pytest.mark.parametrize("name", MODELS)
def test_identifiable_parameters_come_back_within_a_tenth(name):
    found = findings(fit(simulated(name, 5), starts=3))
    determined = {key: one.value for key, one in found.items() if one.support == "determined"}
    assert determined.keys() >= (
        {"t_case", "fatality"} if name == "seiqr" else {"t_hosp", "t_crit", "m", "c", "f"}
    )
    assert determined == pytest.approx({key: TRUTH[key] for key in determined}, rel=0.1)


def test_a_constant_r0_comes_back():
    found = findings(fit(replace(simulated("seirhcd", 5), constant=True), starts=2))
    assert {key: one.value for key, one in found.items()} == pytest.approx(
        {k: TRUTH[k] for k in found}, rel=0.1
    )


def test_cases_alone_say_nothing_of_intensive_care():
    outbreak = simulated("seirhcd", 0, days=40)
    found = findings(fit(replace(outbreak, seen={"cases": outbreak.seen["cases"]}), starts=1))
    assert {found[name].support for name in ("t_hosp", "t_crit", "c", "f")} == {"undetermined"}
    assert found["t_crit"].value == pytest.approx(14, rel=0.02)


def test_a_fall_in_transmission_is_followed_into_the_forecast():
    rt = np.interp(np.arange(85), [0, 28, 35], [1.8, 1.8, 0.7])[:, None]
    course = SEIRHCD.run(CLINICAL, seeded(SEIRHCD) * [[1], [0.1], [0.1], [1], [1], [1], [1]], rt)
    true = {one: 1e7 * SEIRHCD.expected(one, CLINICAL, course)[:, 0] for one in ("cases", "icu")}
    seen = {one: 1.0 * np.random.default_rng(0).poisson(true[one][:70]) for one in true}
    found = fit(replace(simulated("seirhcd", 0, days=7), seen=seen), starts=2)
    assert found.problem.rt(found.best)[-1, 0] == pytest.approx(0.7, abs=0.1)
    value, lower, upper = project(found, 14).bounds()
    later = np.array([one[70:] for one in true.values()])
    assert value == pytest.approx(later, rel=0.1)
    assert ((lower < later) & (later < upper)).all()


def test_changing_transmission_does_not_shorten_the_generation_time():
    values = CLINICAL | {"t_inc": 5.2, "t_inf": 2.9}
    rt = np.exp(0.45 * np.sin(np.arange(121) / 11))[:, None]
    course = SEIRHCD.run(values, seeded(SEIRHCD) * [[1], [0.1], [0.1], [1], [1], [1], [1]], rt)
    seen = {"cases": 1.0 * np.random.default_rng(0).poisson(4e6 * course.flows[:, 1, 0])}
    found = fit(replace(simulated("seirhcd", 0, days=7), seen=seen), starts=1)
    assert found.values["t_inc"] + found.values["t_inf"] == pytest.approx(8.1, rel=0.1)
    assert found.problem.rt(found.best).max() == pytest.approx(rt.max(), rel=0.07)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([0, 0, 0, 1, 40, 900, np.nan]), min_size=1, max_size=40))
def test_spread_counts_gather_into_the_same_reports(values):
    counts = np.array(values, float)
    silent = silent_days(counts)
    even = spread(counts, silent)
    known = ~np.isnan(even)
    assert not counts[silent].any()
    assert known.any() or np.isnan(counts).all()
    assert gathered(even[known], silent[known]) == pytest.approx(counts[known])


def test_chance_zeros_are_no_silence():
    assert not any(
        silent_days(np.random.default_rng(0).poisson(mean, 120) * 1.0).any() for mean in (0.2, 1, 3)
    )


def test_starts_are_seeded_and_each_is_kept():
    outbreak = simulated("stochastic", 0, days=20)
    first, again, other = (fit(outbreak, 9, seed) for seed in (1, 1, 2))
    assert len(np.unique(first.starts[:, 0])) == len(first.ends) == len(first.scores) == 9
    assert (first.ends == again.ends).all()
    assert (first.starts[1:] != other.starts[1:]).any()


def test_k_is_one_less_the_mean_share_admitted():
    admissions = np.array([[10, 30, np.nan, 4], [np.nan] * 4])
    assert share_at_home(admissions, np.array([[100.0, 100, 100, 0]] * 2)) == pytest.approx([0.8, 0.9])


def test_windows_give_back_each_ones_rates():
    values, rt = TRUTH | {"waning": WANING}, np.array([0.7, 1.2, 2.5])
    course = SEIQR.run(values, seeded(SEIQR, 3), np.tile(rt, (16, 1)))
    seen = 1e7 * np.array([SEIQR.expected(one, {}, course) for one in ("cases", "deaths", "recoveries")])
    beliefs = {
        "t_case": Belief.around("stay", 14, 0.5),
        "fatality": Belief.around("logit", 0.01, 1),
        "c_home": Belief.around("logit", TRUTH["c_home"], 0.5),
    }
    each = np.ones(3)
    rates = Windows(seen, 1e7 * each, 0.9 * each, 1e4 * each, 0 * each, TRUTH["t_inc"], beliefs).fit().rates
    assert rates["lambda"] == pytest.approx(rt * SEIQR.infectivity(values)[0], rel=0.1)
    assert rates["omega"] == pytest.approx(seiqr_rates(values)["omega"], rel=0.1)


def test_the_most_relaxed_rate_just_meets_the_limit():
    rates, state, c = seiqr_rates(TRUTH) | {"k": 0.9}, seeded(SEIQR)[:, 0], np.array([0, 0.5, 1])
    largest = most_relaxed(rates, state, c, 0.05, 60, "cases")
    assert toll(rates, state, largest, c, 60, "cases") == pytest.approx(0.05, rel=1e-4)
    assert (np.diff(largest) < 0).all()
    assert np.isnan(most_relaxed(rates, state, c, 1e-6, 60, "deaths")).all()
