"""The statistics, against published results and by simulation."""

import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from extractor.estimate import Distribution, Estimate
from extractor.pooling.effects import effect_of
from extractor.pooling.families import DELAY_FAMILIES, fit_quantiles, from_interval, from_moments, to_scipy
from extractor.pooling.medians import mean_and_sd
from extractor.pooling.papers import group_versions, is_review, says_retracted
from extractor.pooling.random_effects import pool_effects, random_effects
from extractor.pooling.scales import back, back_interval
from tests.shared_data import shared


@pytest.fixture(scope="module")
def reference():
    return json.loads(shared("data/reference/meta_analysis.json").read_text())


def as_printed(found, printed):
    pairs = zip(np.atleast_1d(found).tolist(), np.atleast_1d(printed).tolist(), strict=True)
    return all(round(value, len(str(wanted).partition(".")[2])) == wanted for value, wanted in pairs)


def test_metafor_results_are_reproduced(reference):
    for case in reference["random_effects"]:
        for method, expected in case["expected"].items():
            fit = random_effects(case["yi"], case["vi"], method=method, knapp_hartung=False)
            found = {
                "mu": fit.mu,
                "se": fit.se,
                "ci": fit.ci,
                "tau2": fit.tau2,
                "tau": fit.tau2**0.5,
                "Q": fit.q,
            }
            found |= {
                "I2": 100 * fit.i2,
                "exp_prediction_interval": back_interval(fit.prediction_interval, "log"),
                "proportion": back(fit.mu, "logit"),
                "proportion_ci": back_interval(fit.ci, "logit"),
                "proportion_prediction_interval": back_interval(fit.prediction_interval, "logit"),
            }
            for name, printed in expected.items():
                if (case["name"], method, name) == ("viechtbauer2005_example1", "REML", "I2"):
                    # metafor stops within 1e-5 of the best tau², which shows in this figure's sixth digit.
                    assert found[name] == pytest.approx(printed, abs=1.5e-4)
                    continue
                assert as_printed(found[name], printed), (case["name"], method, name, found[name])


def test_medians_are_converted_as_metafor_does(reference):
    for case in reference["five_number"]["cases"]:
        method = {"me": "luo-wan", "lo": "log-normal", "qe": "quantiles"}[case["method"][:2]]
        pairs = [
            (case[low], case[high]) if low in case else None for low, high in (("q1", "q3"), ("min", "max"))
        ]
        found, printed = mean_and_sd(case["median"], case["n"], *pairs, method), (case["mean"], case["sd"])
        if method == "quantiles":  # The published figures come from a search that stops early.
            assert found == pytest.approx(printed, rel=1e-4), case
        else:
            assert as_printed(found, printed), (case, found)


def test_quantiles_are_fitted_as_epiparameter_does(reference):
    case = reference["quantile_fit"]["percentiles"]
    for name, expected in case["expected"].items():
        family = {"lnorm": "lognormal", "norm": "normal"}.get(name, name)
        fitted, _ = fit_quantiles(family, case["percentiles"], case["values"])
        assert fitted.parameters == pytest.approx(expected, rel=1e-4)
        assert to_scipy(fitted).ppf(case["percentiles"]) == pytest.approx(case["values"], abs=1e-8)


def test_a_log_normal_has_lauers_quantiles(reference):
    case = reference["lauer_lognormal"]
    delay = to_scipy(Distribution("lognormal", {name: case[name] for name in ("meanlog", "sdlog")}))
    for level, days in case["quantiles"].items():  # Its parameters are printed to three decimals only.
        assert delay.ppf(float(level) / 100) == pytest.approx(days, rel=1.5e-3)


def coverage(studies, tau, unknown=0.0, runs=1000, pool=pool_effects):
    chance, covered = np.random.default_rng(studies), 0
    for _ in range(runs):
        se = chance.uniform(0.03, 0.3, studies)
        effects = chance.normal(1.6, np.hypot(se, tau))
        low, high = pool(effects, [None if chance.random() < unknown else s**2 for s in se]).ci
        covered += low <= 1.6 <= high
    return covered / runs


@pytest.mark.parametrize("studies", [2, 5, 20])
@pytest.mark.parametrize(("tau", "unknown"), [(0, 0), (0.1, 0), (0.3, 0), (0.2, 0.5), (0.2, 1)])
def test_the_ci_covers_the_truth(studies, tau, unknown):
    assert coverage(studies, tau, unknown) >= 0.92


def test_the_ci_is_not_needlessly_wide():
    assert coverage(20, 0.3) < 0.97


@settings(max_examples=60)
@given(st.lists(st.tuples(st.floats(-9, 9), st.none() | st.floats(1e-8, 50)), min_size=1, max_size=9))
def test_a_pool_lies_among_its_studies(studies):
    effects, variances = zip(*studies, strict=True)
    fit = pool_effects(effects, variances)
    assert min(effects) - 1e-9 <= fit.mu <= max(effects) + 1e-9 and sum(fit.weights) == pytest.approx(1)
    if fit.prediction_interval:
        assert fit.prediction_interval[0] <= fit.ci[0] <= fit.mu <= fit.ci[1] <= fit.prediction_interval[1]


@settings(max_examples=25)
@given(st.sampled_from(DELAY_FAMILIES), st.floats(0.5, 40), st.floats(0.05, 3))
def test_a_delay_keeps_its_moments(family, mean, cv):
    delay = to_scipy(from_moments(family, mean, mean * cv))
    assert (delay.mean(), delay.std()) == pytest.approx((mean, mean * cv), rel=1e-6)


@pytest.mark.parametrize(("interval", "scale"), [((4.0, 7.5), "log"), ((0.02, 0.6), "logit")])
def test_a_distribution_holds_its_interval(interval, scale):
    assert to_scipy(from_interval(interval, scale)).interval(0.95) == pytest.approx(interval)


RANGE = {"value": 9, "statistic": "mean", "interval": "range", "spread": "variation", "sample_size": 400}


@pytest.mark.parametrize(
    ("unit", "fields", "value", "se", "sd"),
    [
        ("days", {"value": 6, "lower": 4, "upper": 9, "interval": "ci"}, 6, math.log(1.5) / 1.95996, None),
        (
            "none",
            {"value": 2, "lower": 1, "upper": 4, "interval": "ci", "interval_level": 0.9},
            2,
            0.42140,
            None,
        ),
        ("none", {"value": 2, "lower": 0, "upper": 4, "interval": "ci"}, 2, math.log(2) / 1.95996, None),
        ("none", {"value": None, "lower": 1, "upper": 4, "interval": "ci"}, 2, math.log(2) / 1.95996, None),
        ("none", {"value": 2, "lower": 1, "upper": 9, "interval": "range", "sample_size": 30}, 2, None, None),
        ("none", {"value": 9, "lower": 1, "upper": 4, "interval": "ci"}, 9, None, None),
        ("days", {"value": 5, "sd": 3, "sample_size": 36}, 5, 0.1, 3),
        ("days", {"value": 5, "sd": 0.5, "spread": "uncertainty", "sample_size": 36}, 5, 0.1, None),
        (
            "days",
            {"value": 6, "lower": 4, "upper": 10, "interval": "iqr", "sample_size": 20},
            6.7195,
            0.1593,
            4.7871,
        ),
        (
            "days",
            {"value": 6, "lower": 2, "upper": 14, "interval": "range", "statistic": "median"},
            6,
            None,
            None,
        ),
        ("fraction", {"value": 0.25, "numerator": 12, "denominator": 48}, 0.25, 1 / 3, None),
        ("days", {"value": 6, "distribution": Distribution("gamma", {"shape": 4, "scale": 1.5})}, 6, None, 3),
        ("fraction", {"value": 0.25, "sample_size": 48}, 0.25, 1 / 3, None),
        ("fraction", {"value": 0.25, "numerator": 12}, 0.25, 1 / 3, None),
        ("days", RANGE | {"lower": 1, "upper": 21}, 9, 0.018798, 3.3837),
        ("days", RANGE | {"lower": 1, "upper": 21, "spread": None}, 9, None, None),
        ("days", RANGE | {"lower": 7, "upper": 12}, 9, None, None),
        ("fraction", {"value": 0, "numerator": 0, "denominator": 9}, 0.05, math.sqrt(2 + 1 / 9.5), None),
    ],
)
def test_standard_errors_are_derived(unit, fields, value, se, sd):
    effect = effect_of(Estimate("any", **fields), unit)
    found = back(effect.y, "logit" if unit == "fraction" else "log"), effect.se, effect.sd
    assert found == tuple(wanted and pytest.approx(wanted, rel=1e-4) for wanted in (value, se, sd))


@pytest.mark.parametrize(
    "fields", [{"value": None, "lower": 0.1, "upper": 0.4, "interval": "range"}, {"value": 0}]
)
def test_some_estimates_have_no_effect(fields):
    assert effect_of(Estimate("any", **fields), "fraction") is None


def test_reviews_and_retractions_are_recognised():
    assert is_review("Incubation of COVID-19: a rapid review", "") and is_review(
        "A Meta-Analysis of stays", ""
    )
    assert is_review("Stays in hospital", "We performed a systematic review of early reports.")
    assert not is_review(
        "Stays: a retrospective chart review", "We searched PubMed. A recent meta-analysis differs."
    )
    assert is_review("Stays of 50,000 patients", "PubMed, Embase and other databases were searched.")
    assert not is_review("Pneumonia: a review of 80 patients", "")
    assert says_retracted("RETRACTED ARTICLE: Stays") and says_retracted("Withdrawn: Stays")
    assert not says_retracted("Withdrawn children during lockdown")


def test_versions_are_one_study_and_a_teams_other_work_is_not():
    team = ["Alpha, Ann", "Beta, Bo"]
    papers = {
        1: ("Estimating the serial interval of 2019-nCoV in Italy", team),
        2: ("The serial intervals of COVID-19 in Italy", ["Alpha A", "B. Beta", "Gamma C"]),
        3: ("Estimating the serial interval of 2019-nCoV in Spain", team),
        4: ("Estimating the serial interval of 2019-nCoV in Italy", ["Delta, Di"]),
        5: ("", team),
        6: ("", team),
    }
    assert group_versions(papers) == {1: 1, 2: 1, 3: 3, 4: 4, 5: 5, 6: 6}
