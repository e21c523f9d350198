from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.pdf_sentences import Score, compare, twins
from corpus.errors import InputError
from corpus.hyphens import Hyphens
from corpus.pdf import glyphs
from corpus.pdf.article import read_pdf
from extractor.prepare import prepare
from tests.corpus.builders import read_content
from tests.corpus.pdf_builder import BROKEN, PICTURE, column, pdf, text
from tests.shared_data import paper_files

LEFT = [
    "We followed the contacts of every case that was found",
    "in the district during the first weeks of the outbreak.",
    "The dates of exposure were known for most of them and",
    "so we could estimate the mean of the delay and the incu-",
]
RIGHT = [
    "bation period, which was 5.2 days in the whole cohort.",
    "Transmission within the households was common, and",
    "it was seen in all of the age groups that we studied there.",
    "The serial interval in these households had a range of 3–",
]
LAST = ["9 days in the pairs for which both of the dates were known.", "No other delay could be estimated."]
TITLE = text(60, 90, "Delays in a made-up outbreak of fever", size=18, font="bold")


def margins(number):
    return [text(60, 40, "Journal of Made-up Outbreaks", size=8), text(300, 760, str(number), size=8)]


def article(across=False):
    left, right = column(60, 320, LEFT), column(320, 320, RIGHT)
    first = [
        *margins(1),
        TITLE,
        text(60, 115, "Author One", ("1,2", 4), ", Author Two", ("2", 4), " and Author Three", size=11),
        text(60, 135, "Published: 3 March 2020 doi:10.1234/Made.Up.1", size=8),
        text(60, 170, "Abstract", font="bold"),
        text(
            60,
            185,
            "We estimated the delays of a fever from the contacts of the cases in one district.",
        ),
        text(60, 300, "Results", font="bold"),
        *([line for pair in zip(left, right, strict=True) for line in pair] if across else right + left),
        text(60, 400, "Figure 1. Cases by the day of onset.", size=8, font="sans"),
        text(60, 700, "The dates in this study were taken from the records of the district office.", size=7),
    ]
    second = [
        *margins(2),
        text(60, 120, "Table 1. Delays by group.", size=8, font="sans"),
        *(text(x, y, cell) for y in (135, 147) for x, cell in ((60, "Adults"), (150, "4.4"), (220, "7.7"))),
        *column(60, 200, LAST),
        text(60, 250, "References", font="bold"),
        text(60, 265, "1. Author A. The incubation period of another fever was 9.9 days. doi:10.9999/other"),
    ]
    return pdf(first, second)


def body(paper):
    return [sentence for sentence in prepare(paper).sentences if sentence.part == "body"]


@pytest.mark.parametrize("across", [False, True], ids=["right column drawn first", "drawn row by row"])
def test_two_columns_are_read_in_order_with_nothing_in_between(tmp_path, across):
    (paper,), _ = read_content(tmp_path, article(across), "no-extension")
    results = " ".join(passage.text for passage in paper.body if passage.section == "Results")
    assert results == " ".join(LEFT + RIGHT + LAST).replace("incu- ", "incu").replace("– ", "–")
    assert [passage.section for passage in paper.body[-3:]] == ["Figure 1", "Notes", "Table 1"]
    assert not any("9.9" in passage.text or "Journal" in passage.text for passage in paper.body)


def test_the_front_matter_is_found():
    paper = read_pdf(article())
    assert paper.title == "Delays in a made-up outbreak of fever"
    assert paper.authors == ("Author One", "Author Two", "Author Three")
    assert (paper.doi, paper.date) == ("10.1234/made.up.1", "2020-03-03")
    assert paper.abstract.startswith("We estimated") and paper.abstract.endswith("one district.")


def test_a_structured_abstract_keeps_its_headings_and_ends_at_the_introduction():
    page = [TITLE, text(60, 120, "Abstract", font="bold")]
    for y, heading in ((150, "Background"), (210, "Results"), (270, "Introduction")):
        page += [text(60, y, heading, font="bold"), *column(60, y + 15, LEFT[:2])]
    paper, sentence = read_pdf(pdf(page)), " ".join(LEFT[:2])
    assert paper.abstract == f"Background: {sentence}\nResults: {sentence}"
    assert [passage.section for passage in paper.body] == ["Introduction"]


def test_a_sentence_over_a_page_break_is_whole_and_has_the_page_where_it_starts():
    pages = {
        sentence.text[:14]: (sentence.page, sentence.text[-11:]) for sentence in body(read_pdf(article()))
    }
    assert pages["The serial int"] == (1, "were known.")
    assert pages["No other delay"][0] == 2


@pytest.mark.parametrize("x", [25, 44, 560], ids=["left", "close", "right"])
def test_line_numbers_of_a_double_spaced_manuscript_are_removed(x):
    lines = [
        *LEFT[:2],
        "The longest delay that we saw among all of them was",
        "14 days in one of the adults.",
    ]
    numbers = column(x, 200, map(str, range(8, 12)), leading=24)
    drawn = [line for pair in zip(numbers, column(60, 200, lines, leading=24), strict=True) for line in pair]
    assert " ".join(passage.text for passage in read_pdf(pdf([TITLE, *drawn])).body) == " ".join(lines)


@pytest.mark.parametrize(
    ("pieces", "expected"),
    [
        (("R", ("0", -2), " was 2.5", ("12", 4), "."), "R0 was 2.5 [12]."),
        (("it began in 2019", ("3,4", 4), "."), "it began in 2019 [3,4]."),
        (("the count was 14", ("2", 4), "."), "the count was 14 [2]."),
        (("there were 10", ("5", 4), " copies."), "there were 10^5 copies."),
    ],
)
def test_raised_and_lowered_marks_never_change_a_number(pieces, expected):
    page = [TITLE, *column(60, 200, LEFT[:2]), text(60, 224, "In the whole of the district ", *pieces)]
    assert read_pdf(pdf(page)).body[-1].text.endswith(expected)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["the trans-", "mission and transmission"], "the transmission and transmission"),
        (["a case-", "control or case-control"], "a case-control or case-control"),
        (["in 2-", "14 days"], "in 2-14 days"),
        (["of SARS-", "CoV-2"], "of SARS-CoV-2"),
        (["short-", "and long-term"], "short- and long-term"),
        (["was self-", "limiting"], "was self-limiting"),
    ],
)
def test_only_the_hyphen_of_a_broken_word_is_dropped(lines, expected):
    assert Hyphens(lines).join(lines) == expected


def test_prose_that_is_left_out_as_a_table_is_noted():
    rows = [
        text(x, y, cell) for y in range(300, 360, 12) for x, cell in ((60, "Site"), (120, " ".join(LEFT[:2])))
    ]
    paper = read_pdf(pdf([TITLE, *column(60, 200, LEFT[:2]), *rows]))
    assert paper.notes == ("page 1: text set like a table was left out",)


def test_bad_pages_are_noted_and_the_rest_is_kept():
    paper = read_pdf(pdf([TITLE, *column(60, 200, LEFT[:2])], BROKEN, [PICTURE], column(60, 200, RIGHT[1:3])))
    assert [passage.page for passage in paper.body] == [1, 4]
    assert paper.notes == (
        "page 2 could not be read: damaged",
        "page 3 could not be read: a scan or picture with no text",
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (pdf([PICTURE], [PICTURE]), "is a scan"),
        (pdf([PICTURE, *margins(1)], [PICTURE, *margins(2)]), "if it is a scan"),
        (pdf(column(60, 200, LEFT), locked=True), "locked with a password"),
        (article()[:300], "damaged or cut short"),
    ],
    ids=["scan", "stamped scan", "locked", "cut"],
)
def test_a_pdf_with_no_text_says_why(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read_content(tmp_path, content)


@pytest.mark.parametrize("limit", ["MOST_PAGES", "MOST_CHARACTERS", "MOST_PAGE_CHARACTERS"])
def test_limits_are_named(monkeypatch, limit):
    monkeypatch.setattr(glyphs, limit, 1)
    with pytest.raises(InputError, match="more than 1 "):
        read_pdf(article())


WORDS = st.sampled_from(
    [*LEFT, "Abstract", "References", "Methods", "Table 1.", "Figure 2", "7", "A", "x-", "."]
)
PLACED = st.builds(
    text,
    st.sampled_from([30, 60, 75, 320]),
    st.integers(3, 25).map(lambda row: row * 12),
    WORDS,
    st.tuples(WORDS, st.sampled_from([0, 4, -2])) | st.just(""),
    size=st.sampled_from([0, 7, 10, 10, 30]),
    font=st.sampled_from(["roman", "bold"]),
)


@settings(max_examples=120, derandomize=True, deadline=None)
@given(st.lists(st.lists(PLACED, max_size=14), min_size=1, max_size=3))
def test_any_layout_gives_a_paper_or_a_cause(pages):
    with suppress(InputError):
        paper = read_pdf(pdf(*pages))
        assert all(passage.text and 1 <= passage.page <= len(pages) for passage in paper.body)


def test_nine_in_ten_jats_sentences_come_out_of_the_twin_pdfs_whole(tmp_path):
    for path, content in paper_files("formats", "jats"):
        if path.suffix == ".pdf" or (path.suffix == ".xml" and path.name.startswith("PMC")):
            (tmp_path / path.name).write_bytes(content)
    scores = [compare(*pair) for pair in twins(tmp_path)]
    assert len(scores) == 6
    assert sum((every for every, _ in scores), Score()).share >= 0.9
    assert min(written.share for _, written in scores) >= 0.9
