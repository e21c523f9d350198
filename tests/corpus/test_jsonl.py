import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from corpus.fields import split_authors
from corpus.paper import Paper, Passage
from tests.corpus.builders import read_content

RECORD = {
    "id": "p1",
    "title": "Zürich",
    "abstract": "It was 4–7 days.",
    "body": [{"section": "Results", "text": "R0 was 2."}],
    "doi": "doi:10.1000/ABC",
    "date": "2020-03",
    "authors": ["Author A"],
    "url": "https://example.org/p1",
    "journal": "Journal A",
    "digest": True,
    "unknown": {"key": 1},
}
PAPER = Paper(
    id="p1",
    title="Zürich",
    abstract="It was 4–7 days.",
    body=(Passage("Results", "R0 was 2."),),
    doi="10.1000/abc",
    date="2020-03",
    authors=("Author A",),
    url="https://example.org/p1",
    journal="Journal A",
    digest=True,
)
LINE = json.dumps(RECORD, ensure_ascii=False)
SAVED = {
    "plain": f"{LINE}\n{LINE}",
    "windows": f"\ufeff{LINE}\r\n\r\n{LINE}\r\n",
    "utf-16": f"{LINE}\n{LINE}".encode("utf-16"),
    "code page": f"{LINE}\n{LINE}".encode("cp1252"),
    "array": json.dumps([RECORD, RECORD], indent=2),
    "pretty-printed": 2 * (json.dumps(RECORD, indent=2) + "\n"),
    "key case": 2 * (json.dumps({key.title(): value for key, value in RECORD.items()}) + "\n"),
}


def one(tmp_path, **record):
    (paper,), rejections = read_content(tmp_path, json.dumps(record))
    assert not rejections
    return paper


@pytest.mark.parametrize("form", SAVED)
def test_every_field_is_read(tmp_path, form):
    assert read_content(tmp_path, SAVED[form]) == ([PAPER, PAPER], [])


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ('{"id": "cut', "not valid JSON"),
        ("not JSON", "not valid JSON"),
        ("[1, 2]", "must be an object"),
        ('{"id": "x", "title": " "}', "no title"),
        ('{"title": "T", "body": 5}', "'body' must hold text"),
        ('{"title": "T", "body": [{"content": "Lost"}]}', "no 'text' key"),
        ("[" * 5000, "nested"),
    ],
    ids=range(7),
)
@pytest.mark.parametrize("place", [0, 1])
def test_a_bad_line_is_rejected_and_the_rest_goes_on(tmp_path, bad, cause, place):
    lines = [LINE, LINE]
    lines.insert(place, bad)
    papers, (rejection,) = read_content(tmp_path, "\n".join(lines))
    assert (papers, rejection.position) == ([PAPER, PAPER], f"line {place + 1}")
    assert cause in rejection.cause


def test_plain_meanings_are_accepted(tmp_path):
    paper = one(
        tmp_path, id=0, abstract=float("nan"), body="Text.", date=2020, authors="A, Author; B, Author"
    )
    assert paper == Paper("0", body=(Passage("", "Text."),), date="2020", authors=("A, Author", "B, Author"))


def test_a_missing_id_depends_only_on_the_text(tmp_path):
    ids = [one(tmp_path, abstract=text).id for text in ("Zürich  text", "Zu\u0308rich text", "Other")]
    assert ids[0] == ids[1] != ids[2]


def test_lone_surrogates_and_nuls_are_made_storable(tmp_path):
    assert one(tmp_path, title="a\ud800b\x00c \U0001f600").title == "a\ufffdb c \U0001f600"


def test_a_table_in_the_text_moves_to_tables(tmp_path):
    table = "<table><caption>Delays</caption><tr><th>Delay</th></tr><tr><td>5.2</td></tr></table>"
    paper = one(
        tmp_path, body=[{"section": "Results", "text": f"R0 < 2 here. {table} After."}, {"text": table}]
    )
    assert paper.body == (Passage("Results", "R0 < 2 here.\nAfter."),)
    assert [(table.caption, table.rows) for table in paper.tables] == [("Delays", (("5.2",),))] * 2


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Author A, Author B and Author C", ("Author A", "Author B", "Author C")),
        ("Author, A., Writer, B.", ("Author, A.", "Writer, B.")),
        ("Author, First Middle", ("Author, First Middle",)),
        ("", ()),
    ],
)
def test_authors_in_one_string(text, names):
    assert split_authors(text) == names


VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["text", "name", ""]), inner),
    max_leaves=4,
)
KEYS = st.sampled_from([*RECORD, "paper_id", "body_text", "metadata", "ref_entries"])


@settings(derandomize=True, max_examples=120, deadline=None, database=None)
@given(st.lists(st.dictionaries(KEYS, VALUES, max_size=6), max_size=4))
def test_every_line_is_counted_whatever_it_holds(tmp_path_factory, records):
    text = "\n".join([LINE, *map(json.dumps, records)])
    papers, rejections = read_content(tmp_path_factory.getbasetemp(), text)
    assert sum(paper.records for paper in papers) + len(rejections) == len(records) + 1
