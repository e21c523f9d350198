"""Wordings in which a number beside a parameter's name is easily given the wrong meaning."""

import pytest

from tests.extractor.estimates_of import estimates_of, only, values_of

CFR, IFR = "case_fatality_ratio", "infection_fatality_ratio"
SEVERE, CRITICAL = "severe_proportion", "icu_proportion"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("We used a generation time of 6.1 days and k=0.44.", [("generation_time", 6.1)]),
        ("The runs have R0 = 2.8, umax = 0.6 and w = 0.7.", [("r0", 2.8)]),
        ("The runs have R0 = 2.8 and u max = 0.6.", [("r0", 2.8)]),
        ("The values of R0 and k were 1.45 and 0.31, respectively.", [("r0", 1.45)]),
        ("The five-year survival rate after R0 resection was 12.5.", []),
        ("For Peru we obtain 1.9 < R0 < 2.7.", [("r0", (1.9, 2.7))]),
        ("The equilibrium is stable if 0 < R0 < 1.", []),
        ("We sampled R0 ∈ [2, 5].", [("r0", (2, 5))]),
        ("R0 is thought to lie between 2 and 3. 14,15", [("r0", (2, 3))]),
        ("Mortality was high (33, 55%).", [(CFR, 0.55)]),
        ("Mortality rose in both regions (+41%).", []),
        ("The mortality rate was 64/100,000.", []),
        ("The IFR and CFR were 0.6% and 1.9%, respectively.", [(IFR, 0.006), (CFR, 0.019)]),
        (
            "The shares of mild, moderate, severe and critical cases were 9%, 70%, 15% and 6%, respectively.",
            [(SEVERE, 0.15), (CRITICAL, 0.06)],
        ),
        ("Non-severe and severe cases numbered 160 (80%) and 40 (20%), respectively.", [(SEVERE, 0.2)]),
        (
            "In all, 90 (30%) and 18 (6%) experienced hospitalization and death, respectively.",
            [(SEVERE, 0.3), (CFR, 0.06)],
        ),
        ("Our fatality rate (0.9%) is lower than 5.5% reported from Milan.", [(CFR, 0.009), (CFR, 0.055)]),
        ("The fatality rate is lower than 5.5% in most places.", []),
        ("The delay from onset to admission changed over time (Fig. 2D).", []),
        ("The area under the curve for 30-day mortality was 0.81.", []),
    ],
)
def test_values(text, expected):
    assert values_of(text) == expected


def test_a_rate_per_round_number_has_no_sample():
    estimate = only("The IFR among blood donors was 71/100,000 (CI: 52-140).")
    assert (estimate.value, estimate.lower, estimate.upper) == (0.00071, 0.00052, 0.0014)
    assert (estimate.sample_size, estimate.numerator, estimate.denominator) == (None, None, None)


@pytest.mark.parametrize(
    "text",
    [
        "The mean and standard deviation of the serial interval were 4.7 and 2.9 days.",
        "The mean serial interval was 4.7 (2.9) days.",
    ],
)
def test_a_second_number_is_the_sd(text):
    estimate = only(text)
    assert (estimate.value, estimate.sd, estimate.spread) == (4.7, 2.9, "variation")


def test_a_tiny_plus_or_minus_is_not_called_variation():
    assert only("The serial interval was 5.12 ± 0.03 days.").spread is None


def test_bounds_called_uncertainty_belong_to_their_value():
    estimate = only("We found R0 = 2.1 (uncertainty: 1.5-2.6).")
    assert (estimate.value, estimate.lower, estimate.upper, estimate.interval) == (2.1, 1.5, 2.6, "ci")


def test_deaths_in_a_study_of_intensive_care_patients_are_not_a_case_fatality_ratio():
    text = "By day 28, 46 (38%) patients had died."
    assert values_of(text, title="Outcomes of critically ill adults") == [("icu_fatality", 0.38)]
    assert values_of(text, title="Predictors of ICU admission in adults") == [(CFR, 0.38)]


@pytest.mark.parametrize(
    ("text", "subgroups"),
    [
        (
            "Mortality was 2%, 8% and 31% for stages A, B and C, respectively.",
            [f"{rank} of three compared groups" for rank in ("first", "second", "third")],
        ),
        (
            "Mortality was 41% in AKI patients and 7% in non-AKI patients.",
            ["aki patients", "non-aki patients"],
        ),
        ("In all, 0/16 severe patients died.", ["severe patients"]),
        ("Among 40 COVID-19 patients with cancer, 25% died.", ["patients with cancer"]),
        (
            "For the 20-59 years age group, the median incubation period was 6 days.",
            ["20-59 years age group"],
        ),
        ("The mean and median incubation periods were 6.1 and 5.4 days, respectively.", [None, None]),
        ("Mortality was 3% and 9% in Norway and Spain, respectively.", [None, None]),
    ],
)
def test_a_groups_value_does_not_pass_for_the_whole_sample(text, subgroups):
    assert [estimate.subgroup for estimate in estimates_of(text)] == subgroups


def test_other_counts_are_not_the_sample():
    compared = only("The median incubation period was 7.1 days, longer than in a report of 310 patients.")
    assert compared.sample_size is None
    assert only("The median incubation period was 6 days; 8 patients had a fever.").sample_size is None
    assert only("With 23 cases (11%) imported, the mean incubation period was 6 days.").sample_size is None
    first, _ = estimates_of("The CFR differed between the two groups of countries (4.4% versus 0.8%).")
    assert first.numerator is None


def test_a_place_that_patients_visited_is_not_the_studys():
    assert only("Most had been to Wuhan, and their median incubation period was 5.5 days.").place is None


def test_decimal_commas_beside_a_decimal_point():
    first, _ = estimates_of("R0 was equal to 3,1 (95% CI 2,42-3,85) after an R0 of 1.15 in the first week.")
    assert (first.value, first.lower, first.upper) == (3.1, 2.42, 3.85)


def test_bounds_are_of_unknown_kind_until_they_are_named():
    assert only("The median hospital stay was 9 (7-12) days.").spread is None
    named = only("We estimate R0 at 2.9 [2.7, 3.1] (95% confidence interval).")
    assert (named.interval, named.interval_level, named.spread) == ("ci", 0.95, "uncertainty")


def test_a_seasonal_coronavirus_is_another_disease():
    estimate = only("The basic reproduction number for HCoV-OC43 was 1.6.", title="SARS-CoV-2 in winter")
    assert estimate.disease == "seasonal coronavirus"


def test_the_asymptomatic_in_a_hospital_series_are_not_a_share_of_all_infections():
    text = "In our study, 6 (5%) patients were asymptomatic."
    assert only(text, title="Adults hospitalised with COVID-19").population == "hospital"
    assert only(text, title="Screening of a village for COVID-19").population == "infections"
