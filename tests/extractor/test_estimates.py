import subprocess
import sys
from pathlib import Path

import pytest

from corpus.paper import Paper, Passage
from extractor.catalogue import load_catalogue
from extractor.estimate import Distribution
from extractor.estimates import extract
from extractor.prepare import prepare
from tests.extractor.estimates_of import estimates_of, only, values_of


@pytest.mark.parametrize(
    ("text", "parameter", "value"),
    [
        ("The mean incubation period was 5.3 days.", "incubation_period", 5.3),
        ("We set the latent period to 72 hours.", "latent_period", 3),
        ("The serial interval was 4·4 days.", "serial_interval", 4.4),
        ("The mean generation time was 5,1 days.", "generation_time", 5.1),
        ("We assumed an infectious period of two weeks.", "infectious_period", 14),
        ("The median time from symptom onset to hospital admission was 7 days.", "onset_to_admission", 7),
        ("The time from illness onset to death was 18.1 days.", "onset_to_death", 18.1),
        ("The median length of hospital stay was 12 days.", "hospital_stay", 12),
        ("The median length of stay in the ICU was 8 days.", "icu_stay", 8),
        ("Cases doubled every 3.3 days.", "doubling_time", 3.3),
        ("We estimated R₀ at 2.4.", "r0", 2.4),
        ("We estimated R 0 to be between 2.1 and 3.4.", "r0", (2.1, 3.4)),
        ("The effective reproduction number was 0.8.", "rt", 0.8),
        ("In all, 12 of 48 residents were asymptomatic.", "asymptomatic_proportion", 0.25),
        ("Of 80 infected sailors, 20 were asymptomatic.", "asymptomatic_proportion", 0.25),
        ("Overall, 31 (15.5%) patients developed severe disease.", "severe_proportion", 0.155),
        ("Ten (5%) patients were admitted to the ICU.", "icu_proportion", 0.05),
        ("Mortality among ICU patients was 42%.", "icu_fatality", 0.42),
        ("In total, 18/83 (21.7%) patients died.", "case_fatality_ratio", 0.217),
        ("The infection fatality ratio was 0.7%.", "infection_fatality_ratio", 0.007),
    ],
)
def test_each_parameter_is_found(text, parameter, value):
    assert values_of(text) == [(parameter, value)]


@pytest.mark.parametrize(
    "text",
    [
        "The incubation period was studied in 425 patients aged 15 to 89 years on 22 January 2020 [12, 14].",
        "The incubation period lasts up to 14 days.",
        "The 95th percentile of the incubation period was 12.5 days.",
        "The epidemic ends when R0 is below 1, and persists at R0 = 1.",
        "Steroids shortened the hospital stay by 2.5 days.",
        "The serial interval was 2 days shorter in households.",
        "Mortality was higher in men (OR 1.8, 95% CI 1.2-2.6).",
        "Overall, 60% of severe cases had fever.",
        "The infant mortality rate is 0.4%.",
        "Cells were washed with PBS after 2 hours of incubation.",
        "Age and viral load were correlated (r = 0.62).",
        "Others have estimated the serial interval 12,13 and R0 14.",
    ],
)
def test_what_is_no_estimate_is_left(text):
    assert values_of(text) == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("The latent and infectious periods were 3.1 and 6.5 days, respectively.",
         [("latent_period", 3.1), ("infectious_period", 6.5)]),
        ("Mean ICU and hospital length of stay were 9.1 and 15.8 days, respectively.",
         [("icu_stay", 9.1), ("hospital_stay", 15.8)]),
        ("The mean and standard deviation of the serial interval were 5.0 and 2.1 days.",
         [("serial_interval", 5)]),
        ("The fatality rate and the cure rate were 4% and 96%, respectively.",
         [("case_fatality_ratio", 0.04)]),
        ("The reproduction number fell from 3.1 to 0.9 after the lockdown.", [("r0", 3.1), ("rt", 0.9)]),
        ("The serial interval was 4.2 days in Tianjin and 5.1 days in Singapore.",
         [("serial_interval", 4.2), ("serial_interval", 5.1)]),
        ("Four of the five patients died (CFR 80%).", [("case_fatality_ratio", 0.8)]),
    ],
)  # fmt: skip
def test_each_value_goes_to_its_own_name(text, expected):
    assert values_of(text) == expected


def test_mean_and_median_are_two_estimates():
    found = estimates_of("The mean and median of the incubation period were 5.6 and 5.0 days, respectively.")
    assert [(e.statistic, e.value) for e in found] == [("mean", 5.6), ("median", 5)]


def test_an_abbreviation_counts_only_where_the_paper_defines_it():
    use = Passage("Results", "Contacts were traced. The SI was 4.6 days.")
    assert values_of("", body=(use,)) == []
    assert values_of("", body=(Passage("Methods", "We studied the serial interval (SI)."), use)) == [
        ("serial_interval", 4.6)
    ]


def test_the_parameter_may_be_named_in_the_sentence_before():
    found = only("We next estimated the incubation period. Its mean was 3.4 days (95% CrI 2.9-3.9).")
    assert (found.parameter, found.value) == ("incubation_period", 3.4)
    assert "the parameter is named in the sentence before" in found.reasons


def test_a_mention_covers_the_value_with_its_bounds():
    document = prepare(
        Paper("x", "A study", "In Çorum the mean incubation period was 5·2 days (95% CI 4·1–7·0).")
    )
    ((mention,),) = (estimate.mentions for estimate in extract(document, load_catalogue()))
    assert (
        document.sentences[mention.sentence].text[mention.start : mention.end] == "5·2 days (95% CI 4·1–7·0)"
    )


@pytest.mark.parametrize(
    ("text", "section", "origin", "reason"),
    [
        (
            "We estimated a mean incubation period of 5.7 days (95% CI 4.9-6.6).",
            "Results",
            "own",
            "in Results",
        ),
        ("The incubation period is about 5 days [3].", "Introduction", "cited", "followed by a citation"),
        (
            "Others et al. reported a serial interval of 7.1 days.",
            "Discussion",
            "cited",
            "attributed to other work",
        ),
        ("We assumed an incubation period of 5 days [3].", "Methods", "assumed", "worded as an assumption"),
    ],
)
def test_origin_comes_with_its_reason(text, section, origin, reason):
    found = only(text, section=section)
    assert found.origin == origin
    assert reason in found.reasons


def test_each_value_has_its_own_disease():
    text = "The case fatality ratio was 2.1% here, compared with 9.5% for SARS and 34% for MERS."
    assert [e.disease for e in estimates_of(text, title="COVID-19 in a town")] == ["covid-19", "sars", "mers"]


def test_the_profiles_disease_stands_in_only_where_the_paper_names_none():
    text = "The incubation period was 9.1 days."
    assert only(text).disease is None
    assert only(text, disease="mpox").disease == "mpox"
    assert only(text, disease="mpox", title="Ebola in a town").disease == "ebola"


@pytest.mark.parametrize(
    ("bounds", "spread", "level"),
    [("(90% CI 4.1-7.0)", "uncertainty", 0.9), ("(IQR 3-8)", "variation", None),
     ("(SD 2.5)", "variation", None), ("(4.1-6.3)", None, None), ("", None, None)],
)  # fmt: skip
def test_spread_tells_uncertainty_from_variation(bounds, spread, level):
    found = only(f"The incubation period was 5.2 days {bounds}.")
    assert (found.spread, found.interval_level) == (spread, level)


def test_a_share_carries_who_where_and_when():
    found = only(
        "Among 200 hospitalized patients with Omicron in Lombardy between March 1 and April 5, 2022, "
        "50 (25%) required intensive care."
    )
    assert (found.numerator, found.denominator, found.sample_size, found.population) == (
        50,
        200,
        200,
        "hospital",
    )
    assert (found.place, found.period, found.variant) == (
        "Lombardy",
        "between March 1 and April 5, 2022",
        "Omicron",
    )


def test_subgroups_follow_their_list():
    found = estimates_of("The incubation period was 5.1 and 6.3 days in men and women, respectively.")
    assert [(e.value, e.subgroup) for e in found] == [(5.1, "men"), (6.3, "women")]


def test_the_studys_setting_passes_to_its_own_values_only():
    own, cited = estimates_of(
        title="Clinical features of patients in Shenzhen",
        abstract="We included 120 patients.",
        body=(
            Passage("Introduction", "The incubation period was reported to be 4 days (IQR 2-7) [1]."),
            Passage("Results", "The median incubation period was 6 days (IQR 3-9)."),
        ),
    )[::-1]
    assert (own.origin, own.place, own.sample_size) == ("own", "Shenzhen", 120)
    assert (cited.origin, cited.place, cited.sample_size) == ("cited", None, None)


def test_unknown_stays_unknown():
    found = only("The mortality rate was 3.1%.")
    assert {found.place, found.period, found.subgroup, found.variant, found.population, found.statistic} == {
        None
    }
    assert {found.sample_size, found.sd, found.interval} == {None}


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        ("The incubation period was 5.1 days (95% CI 5.5-6.8).", "outside its own interval"),
        ("The mean incubation period was 51 days.", "outside the plausible range"),
        ("The mortality rate was 12% (30/100).", "the percentage does not match its counts"),
    ],
)
def test_a_doubtful_value_is_flagged_not_dropped(text, flag):
    assert flag in only(text).flags


@pytest.mark.parametrize(
    ("text", "distribution", "mean", "sd"),
    [
        ("gamma with shape 4 and scale 1.5", Distribution("gamma", {"shape": 4, "scale": 1.5}), 6, 3),
        ("gamma with shape 4 and rate 0.5", Distribution("gamma", {"shape": 4, "rate": 0.5}), 8, 4),
        ("Weibull (shape = 2, scale = 6)", Distribution("weibull", {"shape": 2, "scale": 6}), 5.32, 2.78),
        ("log-normal with meanlog 1.5 and sdlog 0.5",
         Distribution("lognormal", {"meanlog": 1.5, "sdlog": 0.5}), 5.08, 2.71),
    ],
)  # fmt: skip
def test_a_distribution_alone_gives_a_flagged_mean(text, distribution, mean, sd):
    found = only(f"The incubation period was {text}.")
    assert (found.distribution, found.value, found.sd, found.statistic) == (distribution, mean, sd, "mean")
    assert "mean and SD computed from the distribution's parameters" in found.flags


def test_a_stated_mean_is_preferred_to_a_computed_one():
    found = only("The incubation period was gamma distributed (shape 4, scale 1.5) with a mean of 6.1 days.")
    assert (found.value, found.distribution.parameters) == (6.1, {"shape": 4, "scale": 1.5})


def test_one_result_stated_twice_is_one_estimate_with_the_fuller_mention_first():
    found = only(
        "The mean serial interval was 4.6 days (95% CI 3.5-5.9).",
        abstract="The serial interval was 4.6 days.",
    )
    assert (found.lower, found.statistic, [mention.sentence for mention in found.mentions]) == (
        3.5,
        "mean",
        [2, 1],
    )


@pytest.mark.parametrize(
    "text",
    [
        "The serial interval was 4.6 days (IQR 3-6). The serial interval was 4.6 days (IQR 2-7).",
        "The hospital stay was 9 days in men. The hospital stay was 9 days in women.",
        "The hospital stay was 9 days and 9 days in the two groups.",
    ],
)
def test_equal_values_of_different_results_stay_apart(text):
    assert len(estimates_of(text)) == 2


def test_an_empty_paper_has_no_estimates():
    assert estimates_of(title="") == []


def test_extraction_loads_no_heavy_library():
    program = "import sys, extractor.estimates; print(*{'sklearn', 'scipy', 'nltk'} & set(sys.modules))"
    root = Path(__file__).parents[2]
    run = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True, cwd=root
    )
    assert run.stdout.strip() == ""
