import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from corpus.errors import InputError
from tests.corpus.builders import metadata, read_content, row

ROWS = [
    row(
        "u1", abstract='In Zürich, "short": 5.2 days (4.1–7.0).\nSecond line.', authors="A, Author; B, Author"
    ),
    row("u2", abstract="4 ± 1 days", publish_time="2020-03-17"),
]
CLEAN = metadata(*ROWS)
HEADER = "cord_uid,title,abstract,publish_time\n"
SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows-1252": CLEAN.encode("cp1252"),
    "semicolons": metadata(*ROWS, delimiter=";"),
    "tabs": metadata(*ROWS, delimiter="\t"),
    "old mac": CLEAN.replace("\r\n", "\r"),
    "header case": CLEAN.replace("title", "TITLE").replace("publish_time", " Publish Time"),
    "title above": "My export\r\n\r\n" + CLEAN,
    "empty rows": CLEAN.replace("\r\nu2", "\r\n\r\n,,,\r\nu2") + "\r\n\x1a",
    "joined exports": metadata(ROWS[0]) + "\ufeff" + metadata(ROWS[1]),
    "spelled date": CLEAN.replace("2020-03-17", "17 March 2020"),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_reads_as_the_clean_one(tmp_path, form):
    papers, rejections = read_content(tmp_path, SAVED[form])
    assert (papers, rejections) == read_content(tmp_path, CLEAN)
    assert [paper.abstract for paper in papers] == [one["abstract"] for one in ROWS]


def test_a_guessed_code_page_is_noted(tmp_path):
    title = "Инкубационный период новой коронавирусной инфекции у взрослых пациентов"
    (paper,), _ = read_content(tmp_path, f"{HEADER}u1,{title},{title},2020\n".encode("cp1251"))
    assert (paper.title, "cp1251" in paper.notes[0]) == (title, True)


@pytest.mark.parametrize(
    ("title", "encoding", "rows_before"),
    [("Иванов: грипп", "cp1251", 3000), ("Müller: 5–7 days", "mac_roman", 0)],
)
def test_a_little_text_tells_the_code_page(tmp_path, title, encoding, rows_before):
    text = "title,abstract\n" + "A plain title,A plain abstract\n" * rows_before + f"{title},Text\n"
    papers, _ = read_content(tmp_path, text.encode(encoding))
    assert (papers[-1].title, encoding in papers[-1].notes[0]) == (title, True)


def test_a_code_page_that_shows_too_late_to_guess_is_noted(tmp_path):
    text = f"title,abstract\nFirst,{'word ' * 60_000}\nГрипп,Text\n"
    (first, second), _ = read_content(tmp_path, text.encode("cp1251"))
    assert not first.notes and "garbled" in second.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        'title,abstract;;\n"A,""One";" two, three""";\n',
        '"title;abstract",,\n"A;""One; two"," three""",\n',
    ],
)
def test_a_csv_that_was_split_at_the_wrong_mark_is_unwrapped(tmp_path, text):
    (paper,), rejections = read_content(tmp_path, text)
    assert (paper.title, paper.abstract, rejections) == ("A", "One; two, three", [])


@pytest.mark.parametrize(
    "later",
    ["u3,T,Plain,2020", 'u3,T,"Quoted, well",2020', 'u3,T,Ends in a quote",2020'],
)
def test_a_stray_quote_that_may_hide_a_cell_costs_one_row(tmp_path, later):
    text = f'{HEADER}u1,T,"Never, ever closed,2020\nu2,T,Fine,2020\n{later}\nu4,T,Fine,2020\n'
    papers, (rejection,) = read_content(tmp_path, text)
    assert [paper.id for paper in papers] == ["u2", "u3", "u4"]
    assert (rejection.position, "quotation mark" in rejection.cause) == ("line 2", True)


def test_a_stray_quote_with_one_reading_costs_nothing(tmp_path):
    clean = f"{HEADER}u1,T,Text,2020\nu2,T,Fine,2020\n"
    assert read_content(tmp_path, clean.replace("Text", '"Text')) == read_content(tmp_path, clean)


def test_shifted_or_textless_rows_are_rejected_by_line(tmp_path):
    text = f'{HEADER}u1,T,"Two\nlines",2020\nu2,A, comma,Text,2020\nu3,,,2020\nu4,T,The mean was 1'
    papers, rejections = read_content(tmp_path, text)
    assert [paper.id for paper in papers] == ["u1"]
    assert sorted(rejection.position for rejection in rejections) == ["line 4", "line 5", "line 6"]


def test_a_huge_cell_a_nul_and_a_bad_date_lose_nothing(tmp_path):
    (paper,), _ = read_content(tmp_path, f"{HEADER}u1,5\x002,{'x' * 500_000},soon\n")
    assert (paper.title, len(paper.abstract), paper.date) == ("5 2", 500_000, "")
    assert "soon" in paper.notes[0]


def test_two_columns_of_one_name_are_not_chosen_between(tmp_path):
    with pytest.raises(InputError, match="two columns are named 'title'"):
        read_content(tmp_path, "title,Title\nA,B\n")


@settings(derandomize=True, max_examples=80, deadline=None, database=None)
@given(st.lists(st.text('ab1 ,;"\n\té–\u2028', max_size=20), min_size=1, max_size=4), st.sampled_from(",;\t"))
def test_what_a_csv_writer_wrote_comes_back(tmp_path_factory, abstracts, delimiter):
    text = metadata(*(row(f"u{n}", abstract=one) for n, one in enumerate(abstracts)), delimiter=delimiter)
    papers, rejections = read_content(tmp_path_factory.getbasetemp(), text)
    assert ([paper.abstract for paper in papers], rejections) == ([one.strip() for one in abstracts], [])
