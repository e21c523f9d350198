"""What a user tries first. None of these sentences is in the training data."""

import json
from importlib.resources import files

import pytest

from extractor.catalogue import load_catalogue
from extractor.estimates import extract
from extractor.estimates.training.examples import paper_of
from extractor.estimates.training.written import written_examples
from extractor.prepare import prepare
from tests.extractor.estimates_of import estimates_of, only, values_of

ONE_VALUE = [
    ("incubation_period", 5.1, "The median incubation period was 5.1 days."),
    ("incubation_period", (2, 14), "Symptoms may appear 2-14 days after exposure."),
    ("incubation_period", (2, 14), "The incubation period lies between 2 and 14 days."),
    ("incubation_period", 5.2, "The mean incubation period was 5,2 days."),
    ("incubation_period", 2, "The incubation period is about 48 hours."),
    ("latent_period", 3.3, "The mean latent period was 3·3 days."),
    ("latent_period", 3, "We assumed a latency period of three days."),
    ("serial_interval", 4.6, "The serial interval averaged 4.6 days."),
    ("generation_time", 5, "We estimated a mean generation time of 5.0 days."),
    ("infectious_period", 14, "The infectious period lasts two weeks."),
    ("infectious_period", 7, "Patients remain infectious for about 7 days."),
    ("onset_to_admission", 7, "The median time from symptom onset to hospital admission was 7 days."),
    ("onset_to_admission", 5, "Cases were hospitalized a median of 5 days after symptom onset."),
    ("onset_to_death", 17.8, "The mean time from onset to death was 17.8 days."),
    ("onset_to_death", 19, "They died a median of 19 days after illness onset."),
    ("hospital_stay", 12, "The median length of hospital stay was 12 days."),
    ("hospital_stay", 9, "Children spent a mean of 9 days in hospital."),
    ("icu_stay", 8, "The median ICU length of stay was 8 days."),
    ("icu_stay", 11, "They spent a median of 11 days in the ICU."),
    ("doubling_time", 6.4, "The epidemic doubling time was 6.4 days."),
    ("doubling_time", 3, "Cases doubled every 3 days."),
    ("r0", 2.2, "We estimated R₀ at 2.2."),
    ("r0", 2.6, "R 0 was 2.6 (95% CI 2.1-3.0) [12]."),
    ("r0", 1.8, "The effect was largest when R0 = 1.8 and 40% of contacts were traced."),
    ("rt", 0.8, "The effective reproduction number was 0.8."),
    ("rt", 0.7, "After the lockdown, Rt fell to 0.7."),
    ("asymptomatic_proportion", 0.181,
     "The proportion of infections that were asymptomatic was 18.1% (23 of 127)."),
    ("asymptomatic_proportion", 0.25, "Of the infected crew, 12 of 48 were asymptomatic."),
    ("asymptomatic_proportion", 0.217, "In all, 18/83 (21.7%) were asymptomatic."),
    ("severe_proportion", 0.14, "Fourteen percent of cases were severe."),
    ("severe_proportion", 0.19, "Overall, 19% of patients required hospitalization."),
    ("severe_proportion", 0.123, "The hospitalization rate was 12.3%."),
    ("icu_proportion", 0.26, "In total, 26% of patients were admitted to the ICU."),
    ("icu_proportion", 0.05, "About 5% of cases became critically ill."),
    ("icu_fatality", 0.167, "Mortality among ICU patients was 16.7%."),
    ("icu_fatality", 0.26, "ICU mortality was 26%."),
    ("icu_fatality", 0.615, "Of 52 critically ill patients, 32 (61.5%) died."),
    ("case_fatality_ratio", 0.023, "The case fatality rate was 2.3%."),
    ("case_fatality_ratio", 0.283, "Of 191 patients, 54 (28.3%) died in hospital."),
    ("infection_fatality_ratio", 0.0066, "The infection fatality ratio was 0.66%."),
    ("infection_fatality_ratio", 0.007, "Mortality among all infected individuals was 0.7%."),
]  # fmt: skip


@pytest.mark.parametrize(("parameter", "value", "text"), ONE_VALUE)
def test_a_plain_sentence_gives_its_value_and_nothing_else(parameter, value, text):
    assert values_of(text) == [(parameter, value)]


def test_every_parameter_is_tried_on_sentences_that_training_never_saw():
    assert {parameter for parameter, _, _ in ONE_VALUE} == set(load_catalogue())
    assert {example.title for example in written_examples()}.isdisjoint(text for _, _, text in ONE_VALUE)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("The latent and infectious periods were 3 and 6 days, respectively.", [3, 6]),
        ("Given the latent period, R0 was 3.1 and 2.4 in the two cities, respectively.", [3.1, 2.4]),
        ("The case fatality rate was 4%, whereas the secondary attack rate was 19%.", [0.04]),
        ("We estimated the serial interval (SI) from pairs. The mean SI was 4.4 days.", [4.4]),
        ("We estimated the incubation period. Its median was 5.5 days.", [5.5]),
        ("Mortality was 21% and 35% higher in the two older groups.", []),
        ("The male ratio of severe cases was 60.0%.", []),
        ("Six patients had long incubation periods (15, 16, 18, 19, 21 and 24 days).", []),
        ("Fever was present in 88% of severe cases.", []),
    ],
)
def test_values_go_to_their_own_names(text, values):
    assert [value for _, value in values_of(text)] == values


@pytest.mark.parametrize(
    ("text", "interval"),
    [
        ("The median and interquartile range of the incubation period were 4 (3-7) days.", "iqr"),
        ("The incubation period was 4 days (range 3-7).", "range"),
        ("The incubation period was 4 days (95% CrI: (3, 7)).", "ci"),
    ],
)
def test_bounds_keep_their_kind(text, interval):
    estimate = only(text)
    assert (estimate.value, estimate.lower, estimate.upper, estimate.interval) == (4, 3, 7, interval)


@pytest.mark.parametrize(
    ("text", "subgroups"),
    [
        ("The incubation period that best fits the curve of dead individuals is 4.2 days.", [None]),
        ("The median time from onset to death in deceased patients was 16 days.", [None]),
        ("The case fatality rate in patients with MERS was 35%.", [None]),
        ("Patients 60 years or older had a mortality of 9%.", ["patients 60 years or older"]),
        (
            "Mortality was higher with cholestasis (14% vs 6%).",
            ["first of two compared groups", "second of two compared groups"],
        ),
    ],
)
def test_a_subgroup_is_a_part_of_the_sample(text, subgroups):
    assert [estimate.subgroup for estimate in estimates_of(text)] == subgroups


@pytest.mark.parametrize(
    ("text", "population"),
    [
        ("Of 900 cases, 30% were hospitalised and 2% died.", "cases"),
        ("Of 900 cases, 30% were hospitalised, of whom 8% died.", "hospital"),
    ],
)
def test_deaths_are_among_inpatients_only_where_the_text_says_so(text, population):
    assert estimates_of(text)[-1].population == population


def test_every_starter_study_reads_back():
    fields = ("parameter", "value", "lower", "upper", "interval", "statistic")
    for line in files("corpus").joinpath("data", "starter.jsonl").read_bytes().splitlines():
        record = json.loads(line)
        found = extract(prepare(paper_of(record)), load_catalogue())
        assert [[getattr(estimate, name) for name in fields] for estimate in found] == [
            pytest.approx([stated.get(name) for name in fields], abs=1e-5) for stated in record["values"]
        ], record["id"]


@pytest.mark.parametrize("virus", ["2019-nCoV", "2019 novel coronavirus"])
def test_the_year_in_a_virus_name_is_no_denominator(virus):
    assert estimates_of(f"We give the case fatality ratio for three groups of {virus} infections.") == []
