import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.simulator import by_solve_ivp
from models.interventions import PRESETS, Measure, burden, reduction, strict_days, transmission_left
from models.seirhcd import (
    FINE,
    C,
    D,
    Extensions,
    Inputs,
    R,
    S,
    TooMuchWorkError,
    deaths_and_peak,
    integrate,
    seeded,
    vaccination_rates,
)

CHECK = Inputs(5.2, 2.9, 4, 14, 0.8, 0.1, 0.3)
START = seeded(100 / 60e6)
YEAR = np.full(366, 3.0)


def cut(name):
    preset = PRESETS[name]
    return reduction(preset.transmission, preset.contacts, preset.strictness)


def spread_evenly(low, high):
    return st.floats(math.log(low), math.log(high)).map(math.exp)


durations, shares = spread_evenly(0.1, 365), st.floats(0, 1)
any_inputs = st.builds(Inputs, durations, durations, durations, durations, shares, shares, shares)
any_measures = st.lists(st.builds(Measure, st.floats(0, 40), st.floats(0, 40), shares), max_size=3)


def test_the_check_scenario():
    course = integrate(CHECK, START, YEAR, tolerance=FINE)[..., 0]
    assert round(course[-1, D] * 60e6) == 364_057
    assert 1 - course[-1, S] == pytest.approx(0.9405, abs=5e-5)
    assert course[-1, D] / (1 - course[-1, S]) == pytest.approx(CHECK.fatality_ratio, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "becomes"), [("none", 3), ("lockdown", 0.439), ("light", 2.14), ("firm", 1.158)]
)
def test_presets(name, becomes):
    assert 3 * (1 - cut(name)) == pytest.approx(becomes, abs=5e-4)


def test_a_measure_ramps_in_and_out_unless_held():
    rt = 3 * transmission_left([Measure(30, 60, cut("lockdown"))], 120)
    assert rt[[30, 37, 44, 90, 97, 104]] == pytest.approx([3, 1.719, 0.439, 0.439, 1.719, 3], abs=1e-3)
    assert transmission_left([Measure(30, math.inf, 0.6)], 120)[-1] == pytest.approx(0.4)


def test_measures_multiply_and_hand_over_without_a_rebound():
    both = [Measure(0, 50, 0.4), Measure(20, 100, 0.4)]
    assert transmission_left(both, 100)[[14, 40, 70]] == pytest.approx([0.6, 0.36, 0.6])
    assert (strict_days(both, 100), burden(both, 100)) == (30, pytest.approx(70 * 0.4 + 30 * 0.64))
    assert transmission_left([Measure(0, 30, 0.8), Measure(30, 30, 0.8)], 60)[14:] == pytest.approx(0.2)


@pytest.mark.parametrize("name", ["lockdown", "firm"])
def test_a_held_measure_saves_more_from_day_30_than_from_day_50(name):
    rt = np.stack(
        [3 * transmission_left([Measure(day, math.inf, cut(name))], 365) for day in (30, 50, 365)], axis=1
    )
    early, late, never = deaths_and_peak(CHECK, START, rt)[0]
    assert early < late < never


@settings(max_examples=30)
@given(any_inputs, spread_evenly(0.1, 100), spread_evenly(5e-11, 1), any_measures)
def test_agrees_with_solve_ivp_conserves_people_and_stays_positive(inputs, r0, exposed, measures):
    rt = r0 * transmission_left(measures, 80)
    course = integrate(inputs, seeded(exposed), rt)[..., 0]
    assert np.abs(course - by_solve_ivp(inputs, seeded(exposed), rt, rtol=1e-9, atol=1e-20)).max() < 1e-4
    # Values below zero are cut off, so any that mattered would show in the sum.
    assert np.abs(course.sum(axis=1) - 1).max() < 1e-9
    assert (
        course.min() >= 0 and np.diff(course[:, D]).min() >= -1e-15 and np.diff(course[:, S]).max() <= 1e-15
    )


@pytest.mark.parametrize(("r0", "days"), [(100, 0.1), (20, 0.5), (1.3, 0.1), (18, 8), (1.5, 2)])
def test_agrees_with_solve_ivp_in_the_corners(r0, days):
    inputs, rt = (
        Inputs(days, days, days, days, 0.5, 0.5, 0.5),
        np.full(int(100 * min(days, 3)) + 10, float(r0)),
    )
    exact = by_solve_ivp(inputs, seeded(1e-10), rt, rtol=1e-9, atol=1e-20)
    assert np.abs(integrate(inputs, seeded(1e-10), rt)[..., 0] - exact).max() < 1e-4


def test_the_final_size_equation():
    r0 = np.array([1.3, 2, 3, 6, 15])
    left = integrate(CHECK, START, np.tile(r0, (800, 1)))[-1, S]
    assert left == pytest.approx(START[S] * np.exp(-r0 * (1 - left)), abs=1e-5)
    assert left.max() < 0.6


def test_vaccination_protects_doses_times_efficacy_and_waning_undoes_it():
    doses = vaccination_rates(100, start=10, pace=0.01, efficacy=0.9, coverage=0.6)
    course = integrate(CHECK, seeded(0), np.zeros(101), Extensions(doses))[..., 0]
    assert course[[10, 40, 100], R] == pytest.approx([0, 0.27, 0.54], abs=1e-6)
    later = integrate(CHECK, course[-1], np.zeros(51), Extensions(waning=1 / 50))
    assert later[-1, R, 0] == pytest.approx(0.54 / math.e)


def test_overflow_kills_only_above_capacity():
    deaths, peak = deaths_and_peak(CHECK, START, YEAR)
    assert peak == integrate(CHECK, START, YEAR)[:, C].max()
    roomy, none = (Extensions(icu_capacity=beds, overflow_fatality=1) for beds in (peak[0] * 1.1, 0))
    assert deaths_and_peak(CHECK, START, YEAR, roomy)[0] == pytest.approx(deaths)
    assert deaths_and_peak(CHECK, START, YEAR, none)[0] == pytest.approx(0.9405 * 0.2 * 0.1, rel=1e-3)


def test_hopeless_work_is_refused_at_once():
    with pytest.raises(TooMuchWorkError):
        deaths_and_peak(Inputs(np.full(10_000, 0.1), 1, 1, 1, 0, 0, 0), START, np.ones(3651))
