import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from models import nipa
from models.nipa.lasso import solve
from models.nipa.projection import iterate, weekday_factors
from tests.networks import epidemic


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.integers(2, 30), st.integers(1, 12), st.booleans())
def test_the_solver_agrees_with_a_general_one(seed, days, size, twins):
    rng = np.random.default_rng(seed)
    design = rng.random((days, size))
    if twins:
        design[:, -1], design[:, size // 2] = design[:, 0], 0
    weights, targets = rng.uniform(0.1, 1, (3, days)), rng.normal(0.3, 1, (3, size)) @ design.T
    penalties = rng.random((3, 1)) ** 3 * (np.arange(size) > 0)
    cold = solve(design, weights, targets, penalties)
    warm = solve(design, weights, targets, penalties, rng.normal(0.5, 1, cold.shape).clip(0, 1))
    for *found, w, y, rho in zip(cold, warm, weights, targets, penalties, strict=True):

        def cost(x, w=w, y=y, rho=rho):
            return w @ (y - design @ x) ** 2 + rho @ x, rho - 2 * (w * (y - design @ x)) @ design

        general = minimize(cost, np.zeros(size), jac=True, method="SLSQP", bounds=[(0, 1)] * size, tol=1e-13)
        for x in found:
            assert x.min() >= 0 and x.max() <= 1
            assert cost(x)[0] == pytest.approx(general.fun, rel=1e-7, abs=1e-7)
            if days > 2 * size and not twins:
                assert x == pytest.approx(general.x, abs=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_a_simulated_network_is_forecast_within_one_percent(seed):
    truth = epidemic(seed)
    assert iterate(nipa.infer(truth[:, :-5]), nipa.PLAIN, 5) == pytest.approx(truth[:, -5:], rel=0.01)


def test_the_self_term_is_not_penalised_and_the_seed_fixes_the_fit():
    noisy = np.random.default_rng(0).poisson(1e5 * epidemic(0)) / 1e5
    strict = nipa.infer(noisy, nipa.Form(least_penalty=1, curing=(0.9, 0.9)))
    assert (strict.infection.diagonal() > 0.3).all()
    assert np.count_nonzero(strict.infection) == len(noisy)
    first, again, other = (nipa.infer(noisy, nipa.BLENDED, seed).infection for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).any()


def two_regions():
    beta = np.array([[0.2, 0.1], [0, 0.3]])
    return nipa.Network(beta, np.array([0.25, 0.5]), np.zeros(2), np.array([0.01, 0.02]), np.array([0.09, 0]))


def test_a_step_follows_the_equations_with_its_changes():
    def step(*changes):
        return iterate(two_regions(), nipa.PLAIN, 1, changes)[:, 0]

    plain = [0.0075 + 0.9 * (0.002 + 0.002), 0.01 + 0.98 * 0.006]
    assert step() == pytest.approx(plain)
    assert step(nipa.Change("infection", 0, 1, 1)) == pytest.approx([0.0075, 0.01])
    assert step(nipa.Change("infection", 0.5, 1, 1, 0, 1)) == pytest.approx([0.0075 + 0.9 * 0.003, plain[1]])
    assert step(nipa.Change("curing", 3, 1, 1, 1)) == pytest.approx([plain[0], 0.98 * 0.006])


@pytest.mark.parametrize("form", [nipa.PLAIN, nipa.BLENDED])
def test_a_change_acts_between_its_days(form):
    usual, brief, lasting = (
        iterate(two_regions(), form, 8, [nipa.Change("infection", factor, 3, last)])
        for factor, last in ((1, 8), (0.5, 5), (0.5, 8))
    )
    assert (brief[:, :2] == usual[:, :2]).all() and (brief[:, 2:5] < usual[:, 2:5]).all()
    assert (brief[:, :5] == lasting[:, :5]).all() and (brief[:, 5:] > lasting[:, 5:]).all()


def test_the_weekly_rhythm_carries_on():
    week = np.array([140, 140, 140, 140, 105, 35, 0.0])
    assert weekday_factors(np.tile(week, (2, 6))[:, :-2])[0] == pytest.approx(
        np.roll(week, 2) / 100, abs=0.02
    )


def test_intervals_cover_noisy_drifting_counts():
    rng, people = np.random.default_rng(3), np.full(30, 1e6)
    level = 60 * np.exp(
        rng.normal(0, 0.015, (30, 56)).cumsum(axis=1) + rng.normal(0, 0.03, (30, 1)) * range(56)
    )
    cases = rng.poisson(level * rng.gamma(20, 1 / 20, level.shape)).astype(float)
    past, future = cases[:, :-7], cases[:, -7:]
    value = nipa.project(nipa.infer(past / 1e6, nipa.BLENDED), nipa.BLENDED, past, people, 7)
    for cumulative, seen in ((False, future), (True, future.cumsum(axis=1))):
        band = nipa.band(past, value, people, cumulative=cumulative)
        assert np.mean((band.lower <= seen) & (seen <= band.upper)) > 0.85
        assert np.median(band.upper / band.value) < 2.5
