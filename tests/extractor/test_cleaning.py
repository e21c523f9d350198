import pytest
from hypothesis import given
from hypothesis import strategies as st

from corpus.paper import Paper, Passage
from extractor.cleaning import clean
from extractor.line_numbers import remove_line_numbers
from extractor.prepare import prepare
from extractor.sentences import split_sentences

NOTICE = (
    "All rights reserved. No reuse allowed without permission. The copyright holder for this preprint "
    "(which was not peer-reviewed) is the . https://doi.org/10.1101/2020.01.01.20000001 doi: medRxiv preprint"
)
LINES = [
    "We followed the households of confirmed patients through the winter and recorded every",
    "contact that they could recall, together with the dates on which their symptoms first",
    "appeared, so that the delay between exposure and illness might be estimated without the",
    "bias that comes from stopping too early, and we found that the typical delay was about",
    "five nights among adults while children, who were fewer and harder to question, showed",
    "longer and more variable delays than their parents, which other groups have also seen in",
    "outbreaks elsewhere, though never with enough detail to compare the two groups directly",
    "or to adjust for the season.",
]


@pytest.mark.parametrize(
    ("dirty", "expected"),
    [
        (f"The mean was {NOTICE} 5.2 days.", "The mean was 5.2 days."),
        ("<jats:p>R<sub>0</sub> was 2</jats:p><jats:p>Next</jats:p>", "R0 was 2 Next"),
        ("a load of 10<sup>5</sup> copies", "a load of 10^5 copies"),
        ("O_LIage [&ge;]60 C_LI", "age ≥60"),
        ("5Â·2 days (4â€“7)", "5·2 days (4–7)"),
        ("con\ufb01rmed\u00a0cases\x00\n here", "confirmed cases here"),
        ("5.1 {+/-} 2 days", "5.1 ± 2 days"),
        ("It was mild. : medRxiv preprint Most recovered.", "It was mild. Most recovered."),
        ("We did not https: //doi.org/10.1101 //doi.org/10. /2020 find it.", "We did not find it."),
        ("Results id='Par3'>Most recovered.", "Results Most recovered."),
    ],
)
def test_dirt_is_removed(dirty, expected):
    assert clean(dirty) == expected


@pytest.mark.parametrize(
    "text",
    [
        "p<0.05 and R>1",
        "when a<b and c>d",
        "The funder had no role in this preprint.",
        "It is made available under a permissive license.",
        "R₀ was 2·5 in São Paulo.",
        "See https://doi.org/10.1101/2020.01.01.20000001 and a medRxiv preprint on it.",
    ],
)
def test_ordinary_text_is_left_alone(text):
    assert clean(text) == text


def test_a_chain_of_line_numbers_goes_and_an_equal_value_stays():
    lines = [line.replace("five nights", "65 hours") for line in LINES]
    numbered = " ".join(f"{line} {number}" for number, line in enumerate(lines, 61))
    assert remove_line_numbers([numbered]) == [" ".join(lines)]


def test_line_numbers_read_digit_by_digit_go_too():
    numbered = " ".join(f"{line} {' '.join(str(number))}" for number, line in enumerate(LINES, 257))
    assert remove_line_numbers([numbered]) == [" ".join(LINES)]


def test_a_broken_p_value_ends_no_sentence():
    assert split_sentences("It fell (P = . 005). It rose.") == ["It fell (P = . 005).", "It rose."]


@pytest.mark.parametrize(
    "text",
    [
        " ".join(f"{line} ending here {number} ." for number, line in enumerate(LINES, 1)),
        " ".join(f"On day {number} we noted that {line}." for number, line in enumerate(LINES, 1)),
        "We used 1 or 2 or 3 or 4 or 5 or 6 or 7 swabs.",
    ],
    ids=["citation marks", "days", "a list"],
)
def test_other_counting_is_not_taken_for_line_numbers(text):
    assert remove_line_numbers([text]) == [text]


@pytest.mark.parametrize(
    "sentences",
    [
        ["It was 5.2 days.", "12 COVID-19 patients died."],
        ["See Fig. 2 and Author et al. (2020) for more.", "Is it so?", "Yes."],
        ["It was shown by Author et al.", "The rest agree."],
        ["It spread in the U.S. Army, e.g. Camp A."],
        ["It is short. 3, 4", "Others differ.[5]", "So do we.6", "The end."],
    ],
)
def test_sentence_boundaries(sentences):
    assert split_sentences(" ".join(sentences)) == sentences


@given(st.text("aB1.?[], ") | st.text())
def test_splitting_loses_nothing(text):
    paragraph = clean(text)
    assert " ".join(split_sentences(paragraph)) == paragraph


def test_a_sentence_cut_by_a_page_is_rejoined_under_its_own_heading():
    body = (
        Passage("Results", "The mean delay"),
        Passage("(which was not peer-reviewed)", f"{NOTICE} was 5.2 days. It varied."),
    )
    document = prepare(Paper("p", "Title: A study", "BackgroundIt spread.MethodsWe counted.", body))
    assert [(sentence.section, sentence.text) for sentence in document.sentences] == [
        ("Title", "A study"),
        ("Abstract", "Background: It spread."),
        ("Abstract", "Methods: We counted."),
        ("Results", "The mean delay was 5.2 days."),
        ("Results", "It varied."),
    ]
