from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from extractor.estimates import find_measurements
from extractor.estimates.grammar import read_quantities
from extractor.estimates.numerals import normalise
from extractor.estimates.screen import Screen
from tests.extractor.estimates_of import estimates_of

quick = settings(derandomize=True, deadline=None, max_examples=200, database=None)

PIECES = [
    *"0159.,;:()[]%/-–·±=<~? ", "12", "95", "2020", "10^", "e-3", " to ", " and ", " of ", "between ",
    "from ", " days", " weeks", "95% CI ", "IQR ", "range ", "SD ", "n=", "five", "half", "a third", "İ",
    "²", "٣", "\ud800", "R0 ", "R ", "incubation period ", "mortality ", " died", " patients", "ICU ",
    " was ", "mean ", "respectively", "gamma ", "shape ", "scale ", "SARS ", "in Italy ", "in men ",
    ". The ",
]  # fmt: skip
jumble = st.lists(st.sampled_from(PIECES), max_size=40).map("".join)


def read(text):
    return read_quantities(normalise(text))


def summary(text):
    (quantity,) = read(text)
    numbers = (quantity.value, quantity.lower, quantity.upper)
    return (*(None if n is None else pytest.approx(n * quantity.scale) for n in numbers), quantity.interval)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("5·2 days", (5.2, None, None, None)),
        ("5,2 days", (5.2, None, None, None)),
        ("was 2,4", (2.4, None, None, None)),
        ("twenty-one days", (21, None, None, None)),
        ("two and a half weeks", (17.5, None, None, None)),
        ("36 hours", (1.5, None, None, None)),
        ("3.4 per cent", (0.034, None, None, None)),
        ("two thirds of them", (0.6667, None, None, None)),
        ("1.3 × 10−2", (0.013, None, None, None)),
        ("2–14 days", (None, 2, 14, "range")),
        ("between 2 and 14 days", (None, 2, 14, "range")),
        ("10 days to 6 weeks", (None, 10, 42, "range")),
        ("ranged from −5 to 24 days", (None, -5, 24, "range")),
        ("ranged from 2 to 14 days, with a median of 5 days", (5, 2, 14, "range")),
        ("5.2 days (95% confidence interval [CI], 4.1 to 7.0)", (5.2, 4.1, 7, "ci")),
        ("4.5 (95% CrI: (3.1, 6.2)) days", (4.5, 3.1, 6.2, "ci")),
        ("6.4 (5.6-7.7, 95% CI) days", (6.4, 5.6, 7.7, "ci")),
        ("4 days (IQR 2-7; range 0-24)", (4, 2, 7, "iqr")),
        ("17 days (IQR, (11) (12) (13) (14) (20)", (17, 11, 20, "iqr")),
        ("median 5 [3-8]", (5, 3, 8, "range")),
        ("5 days (range 12 hours to 2 weeks)", (5, 0.5, 14, "range")),
        ("75% (95% CI 0.54-0.88)", (0.75, 0.54, 0.88, "ci")),
        ("2.7 (range 2.2-4.4) 26 days", (2.7, 2.2, 4.4, "range")),
        ("2.5 days in Italy (95% CI 2.1-3.2)", (2.5, 2.1, 3.2, "ci")),
        ("The median (IQR) stay was 3 (1-5) days", (3, 1, 5, "iqr")),
        ("between 2 and 3 (90% CrI)", (None, 2, 3, "ci")),
        ("10% (3.8-9.1%)", (0.1, 0.038, 0.091, "range")),
        ("5.1 days [3, 12]", (5.1, None, None, None)),
        ("5.1 days (6-8)", (5.1, None, None, None)),
    ],
)
def test_a_quantity_is_read_as_written(text, expected):
    assert summary(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "5.2 ± 1.9 days",
        "5.2 days (SD 1.9)",
        "5.2 +/- 1.9 d",
        "mean (SD) 5.2 (1.9) days",
        "5.2 days with a standard deviation of 1.9",
    ],
)
def test_a_standard_deviation_is_no_interval(text):
    (quantity,) = read(text)
    assert (quantity.value, quantity.sd, quantity.lower, quantity.unit) == (5.2, 1.9, None, "days")


@pytest.mark.parametrize(
    "text",
    ["18/83 (21.7%)", "21.7% (18/83)", "18 of 83 patients (21.7%)", "18 (21.7%) of 83", "(18/83, 21.7%)"],
)
def test_counts_stay_with_their_percentage(text):
    (quantity,) = read(text)
    assert (quantity.value, quantity.numerator, quantity.denominator) == (21.7, 18, 83)


def test_a_change_is_two_values():
    assert [quantity.value for quantity in read("rose from 2.1 to 3.5")] == [2.1, 3.5]


@pytest.mark.parametrize(
    "text",
    [
        "as shown [12, 14]", "as shown (3-5)", "on 22 January", "on 17/1/2020", "COVID-19 and 2019-nCoV",
        "R 0 and R(0)", "Table 2 and Fig. 3", "p = 0.03", "(OR 1.4)", "doi 10.1101/2020.03.05.20031088",
        "the 95th percentile",
    ],
)  # fmt: skip
def test_marks_dates_and_labels_are_not_quantities(text):
    assert read(text) == []


@quick
@given(
    tenths=st.lists(st.integers(1, 990), min_size=3, max_size=3, unique=True).map(sorted),
    point=st.sampled_from(".·,"),
    unit=st.sampled_from([(" days", 1), (" weeks", 7), (" hours", 1 / 24), ("%", 0.01)]),
    label=st.sampled_from(
        [("95% CI", "ci", 0.95), ("90% CrI", "ci", 0.9), ("99% credible interval [CrI]", "ci", 0.99),
         ("IQR", "iqr", None), ("interquartile range", "iqr", None), ("range", "range", None)]
    ),
    link=st.sampled_from([" ", ": ", ", ", " = "]),
    dash=st.sampled_from(["-", "–", " − ", " to "]),
    brackets=st.sampled_from(["()", "[]"]),
)  # fmt: skip
def test_a_generated_quantity_reads_back(tenths, point, unit, label, link, dash, brackets):
    lower, value, upper = (f"{n // 10}{point}{n % 10}" for n in tenths)
    written = f"{value}{unit[0]} {brackets[0]}{label[0]}{link}{lower}{dash}{upper}{brackets[1]}"
    text = f"It was {written} overall."
    (quantity,) = read(text)
    assert [quantity.lower, quantity.value, quantity.upper] == pytest.approx([n / 10 for n in tenths])
    assert (quantity.scale, quantity.interval, quantity.level) == (unit[1], *label[1:])
    assert text[quantity.start : quantity.end] == written


@quick
@given(st.one_of(st.text(), jumble))
def test_any_text_gives_ordered_spans_inside_it(text):
    assert len(normalise(text)) == len(text)
    quantities = read(text)
    assert all(0 <= quantity.start < quantity.end <= len(text) for quantity in quantities)
    assert all(before.end <= after.start for before, after in pairwise(quantities))
    assert all(found.unit and found.end <= len(text) for found in find_measurements(text))


@quick
@given(jumble)
def test_any_text_gives_estimates_with_a_number_and_a_confidence(text):
    for estimate in estimates_of(text):
        assert estimate.value is not None or estimate.lower < estimate.upper
        assert 0 <= estimate.confidence <= 1


@pytest.mark.parametrize("piece", ["7", "(", "[1,", "(1", "1.", "1-", "95% CI ", " "])
def test_hostile_text_holds_no_measurement(piece):
    assert not [found for found in find_measurements(piece * (100_000 // len(piece))) if found.unit != "%"]


@quick
@given(
    st.lists(jumble, min_size=1, max_size=4), st.sampled_from(["r0", "%", " days", "mortality", "icu", "0.0"])
)
def test_the_screen_never_misses_a_substring(texts, substring):
    (hits,) = Screen([[substring]]).scan(texts)
    assert all(hit for hit, text in zip(hits, texts, strict=True) if substring in text.lower())


def test_the_screen_tells_texts_and_groups_apart():
    hits = Screen([["incubat"], [" r ", "%"]]).scan(["The Incubation", "R is 2", "", "for five"])
    assert hits.tolist() == [[True, False, False, False], [False, True, False, False]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Shedding lasted 2 and 3 weeks [4].", [(14, "days", "2"), (21, "days", "3 weeks")]),
        ("It peaked at 7.1 × 10^8 copies/mL on day 4.", [(7.1e8, "copies/mL", "7.1 × 10^8 copies/mL")]),
        ("Fever of 38.5 °C affected 40% of 20 adults.", [(38.5, "°C", "38.5 °C"), (40, "%", "40%")]),
        ("CRP was 12 and 30 mg/L.", [(12, "mg/L", "12"), (30, "mg/L", "30 mg/L")]),
        ("Infants aged 3 weeks and adults of 45 years came on 3 March 2020.", []),
    ],
)
def test_measurements_are_numbers_with_units(text, expected):
    assert [(m.value, m.unit, text[m.start : m.end]) for m in find_measurements(text)] == expected
