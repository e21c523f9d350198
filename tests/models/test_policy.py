from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from threadpoolctl import threadpool_limits

from models.policy import fronts, prescribing
from models.policy.clusters import cluster, elbow, noisy
from models.policy.history import STEP_MEASURE, TOPS, History
from models.policy.outlook import FALLBACK, xprize_error
from models.policy.training import fit, train
from tests.policies import world

WORLD = world(days=180)
PAST = WORLD.until(150)
EVERY_LEVEL = [range(top + 1) for top in TOPS]
KINDS = pytest.mark.parametrize("kind", ["boosting", "lstm"])


@cache
def outlook_by(kind):
    if kind == "lstm":
        pytest.importorskip("torch")
    with threadpool_limits(1):
        return fit(PAST, kind)


def undominated(points):
    points = {(round(x, 7), round(y, 7)) for x, y in points}
    return sorted(p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points))


@KINDS
def test_a_predictor_finds_the_measures_that_work_and_beats_no_change(kind):
    outlook, actual = outlook_by(kind), WORLD.cases[:, 150:]
    assert np.bincount(STEP_MEASURE, outlook.effects[0]).argsort()[::-1][:2].tolist() == [1, 5]
    guesses = outlook.cases(WORLD.measures[:, 150:]), PAST.mean[:, -1:].repeat(30, axis=1)
    error, unchanged = (xprize_error(PAST, guess, actual).mean() for guess in guesses)
    assert error < 0.8 * unchanged


@KINDS
@settings(max_examples=40)
@given(seed=st.integers(0, 10**6), share=st.sampled_from([0.002, 0.05, 1]), boost=st.sampled_from([1, 500]))
def test_a_stricter_plan_never_has_more_cases_on_any_day(kind, seed, share, boost):
    """The boost brings the epidemic to where it would run out of people."""
    outlook, random = outlook_by(kind), np.random.default_rng(seed)
    outlook = replace(outlook, start=outlook.start * boost)
    lax = random.integers(0, random.integers(0, np.array(TOPS) + 1) + 1, (12, 20, 12)).repeat(10, axis=1)
    strict = np.minimum(lax + (random.random(lax.shape) < share), TOPS)
    more, fewer = outlook.cases(lax), outlook.cases(strict)
    assert (fewer <= more * (1 + 1e-9)).all() and (fewer >= 0).all()
    assert (more.sum(axis=1) < 1.05 * outlook.populations).all()
    assert share < 1 or boost > 1 or (fewer < more).any()


def test_the_lstms_action_branch_is_monotone_whatever_its_weights():
    torch = pytest.importorskip("torch")
    from models.policy.lstm import Network

    torch.default_generator.manual_seed(0)
    for _ in range(20):
        network = Network(3, np.ones(34))
        for weights in network.parameters():
            torch.nn.init.normal_(weights, std=2)
        response = network.response(torch.rand(30, 2), torch.linspace(0, 1, 50).expand(30, -1))
        assert (response.diff() <= 1e-6).all()


def test_the_bank_gives_regions_different_members():
    assert len(set(outlook_by("lstm").member.tolist()) - {FALLBACK}) > 1


def test_steady_growth_solves_the_published_recursion():
    outlook = outlook_by("boosting")
    outlook = replace(outlook, growth=np.full_like(outlook.growth, 0.01), weekdays=np.ones((12, 7)))
    cases, r = outlook.cases(np.zeros((12, 30, 12)))[0], outlook.long_run_r(0, np.zeros(1))[0]
    expected = (r * outlook.susceptible[0] - 1) * 7 * cases[13:20].mean() + cases[13]
    assert cases[20] == pytest.approx(expected)


def test_the_xprize_error_sums_weekly_means_per_100000():
    past = History(np.full((1, 7), 10.0), np.zeros((1, 7, 12)), np.array([200_000.0]))
    assert xprize_error(past, np.array([[17.0, 17.0]]), np.array([[10.0, 10.0]])) == pytest.approx(
        (1 + 2) / 2
    )


@pytest.mark.parametrize(
    "last_days", [[100, 5000], [100, 0, 0, 0], [0, 0, 0, 400, *[100] * 4], [0] * 6 + [700] + [0] * 5]
)
def test_a_dump_or_a_gap_at_the_cutoff_does_not_move_the_forecast(last_days):
    cases = np.array([[100.0] * 60 + last_days])
    outlook = fit(History(cases, np.zeros((*cases.shape, 12)), np.array([1e6])), "boosting")
    assert outlook.trend(0, np.zeros((1, 14))) == pytest.approx(100, rel=0.01)


@pytest.mark.parametrize("every", [7, 14])
def test_regular_batches_are_not_taken_for_dumps(every):
    cases = np.tile([0.0] * (every - 1) + [100.0 * every], 6)[None]
    assert History(cases, np.zeros((*cases.shape, 12)), np.array([1e6])).level[0, -1] == 100


def test_the_context_of_a_day_reads_no_later_day():
    cases = WORLD.cases * np.random.default_rng(0).choice([0, 0, 1, 1, 1, 9], WORLD.cases.shape)
    whole = replace(WORLD, cases=cases)
    for days in (3, 20, 100):
        past = whole.until(days)
        assert past.context(*past.today) == pytest.approx(whole.context(*past.today))


def test_sparse_and_erratic_regions_are_noisy():
    erratic = np.tile(np.repeat([20.0, 900.0], 7), 5)
    cases = np.array([np.full(70, 100.0), np.full(70, 0.5), erratic])
    assert noisy(History(cases, np.zeros((3, 70, 12)), np.full(3, 1e6))).tolist() == [False, True, True]


def test_clusters_part_three_kinds_of_course():
    shapes = np.array([np.full(70, 5.0), np.geomspace(5, 5000, 70), np.geomspace(5000, 5, 70)]).repeat(
        5, axis=0
    )
    cases = shapes * np.random.default_rng(0).uniform(0.9, 1.1, (15, 1))
    labels = cluster(History(cases, np.zeros((15, 70, 12)), np.full(15, 1e6))).labels.reshape(3, 5)
    assert (labels == labels[:, :1]).all() and len(set(labels[:, 0])) == 3
    assert elbow(np.array([100.0, 20, 15, 12, 10])) == 2


@pytest.mark.parametrize(("days", "count"), [(1, 5.0), (10, 0.0), (70, 0.0), (70, 2e6), (130, 50.0)])
def test_any_history_gives_finite_and_ordered_numbers(days, count):
    predictor = train(
        History(np.full((1, days), count), np.zeros((1, days, 12)), np.array([1e6])), "boosting"
    )
    cases = predictor.outlook.cases(np.zeros((1, 730, 12)))[0]
    lower, upper = predictor.bounds(0, cases, daily=True)
    assert np.isfinite(upper).all() and ((lower >= 0) & (lower <= cases) & (cases <= upper)).all()


@given(arrays(float, st.tuples(st.integers(1, 30), st.just(2)), elements=st.integers(0, 8).map(float)))
def test_the_front_equals_brute_force(points):
    assert list(map(tuple, points[fronts.front(*points.T)])) == undominated(points)


@KINDS
@settings(max_examples=15)
@given(
    costs=arrays(float, 12, elements=st.sampled_from([0, 0.3, 1, 1.7]), fill=st.nothing()),
    free=st.sets(st.integers(0, 11), min_size=1, max_size=4),
    row=st.integers(0, 11),
)
def test_the_front_of_combinations_equals_brute_force(kind, costs, free, row):
    outlook = outlook_by(kind)
    allowed = [levels if at in free else [1] for at, levels in enumerate(EVERY_LEVEL)]
    found, every = (
        prescribing.best_combinations(outlook, row, costs, allowed),
        np.array(list(product(*allowed))),
    )
    ours, brute = (
        np.column_stack([x @ costs, prescribing.held(outlook, row, x).day_60]) for x in (found, every)
    )
    assert ours == pytest.approx(np.array(undominated(brute)))


def test_knees_hypervolume_and_spread_by_hand():
    cost, harm = np.array([0.0, 1, 2, 6, 10]), np.array([10.0, 6, 2, 1, 0])
    assert fronts.knees(cost, harm).tolist() == [2]
    assert fronts.knee_scores(cost, harm)[1] == pytest.approx(0.5)
    assert fronts.hypervolume(cost, harm, (10, 10)) == 4 * 1 + 8 * 4 + 9 * 4
    assert fronts.spread(cost, harm, 3).tolist() == [0, 2, 4]
    assert fronts.spread(cost, harm, 3, np.array([0, 0, 1.0, 0, 0]))[1] != 2


@pytest.mark.parametrize(("days", "shortest"), [(14, 14), (41, 14), (90, 14), (90, 40)])
def test_plans_keep_their_rules_and_none_dominates(days, shortest):
    outlook, costs = outlook_by("boosting"), np.linspace(0.5, 2, 12)
    found = prescribing.prescribe(outlook, 0, days, costs, [[0], [0, 1, 3], *EVERY_LEVEL[2:]], shortest)
    plans = found.plans
    assert 2 <= len(plans) <= 10 and plans.shape[1:] == (days, 12)
    assert not plans[..., 0].any() and not (plans[..., 1] == 2).any()
    for plan in plans:
        edges = np.flatnonzero(np.diff(plan, axis=0).any(axis=1)) + 1
        assert np.diff([0, *edges, days]).min() >= shortest
    cases = outlook.trend(0, outlook.restraint(0, plans)).sum(axis=1)
    assert len(undominated(zip((plans @ costs).mean(axis=1), cases, strict=True))) == len(plans)
    assert found.importance.argmax() == 1
