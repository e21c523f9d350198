import json
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from corpus.errors import InputError
from corpus.formats.pubmed import papers_from
from corpus.latex import plain_text
from corpus.paper import Paper, Rejection
from corpus.readers import read_papers
from tests.corpus.builders import metadata, parse, read_content, row, tar, zipped
from tests.corpus.exports import ABSTRACT, DOI, EXPORTS, PMID, TITLE, workbook


@pytest.mark.parametrize("name", EXPORTS)
def test_each_export_gives_the_same_paper_however_it_was_saved(tmp_path, name):
    text = EXPORTS[name]
    (paper,), rejections = read_content(tmp_path, text)
    assert (paper.title, paper.abstract, paper.authors) == (TITLE, ABSTRACT, ("A, Author",))
    assert (paper.date, paper.doi, paper.pmid, paper.retracted) == ("2020-03", DOI, PMID, True)
    assert (rejections, paper.notes) == ([], ())
    endings = [text.replace("\n", ending) for ending in ("\r\n", "\r")]
    for saved in [*endings, *map(text.encode, ("utf-8-sig", "utf-16", "cp1252")), zipped({"a": text})]:
        assert read_content(tmp_path, saved) == ([paper], [])
    assert read_content(tmp_path, text + "\ufeff" + text) == ([paper, paper], [])


def test_ris_without_its_end_lines_or_text_loses_nothing_silently(tmp_path):
    text = "TY  - JOUR\nTI  - One\nTY  - JOUR\nDO  - 10.1/x\nER  -\nTY  - JOUR\nTI  - Two"
    papers, (rejection,) = read_content(tmp_path, text)
    assert [(paper.title, "no ER" in paper.notes[0]) for paper in papers] == [("One", True), ("Two", True)]
    assert (rejection.position, "no title" in rejection.cause) == ("line 3", True)


@pytest.mark.parametrize("name", ["ris", "medline"])
@pytest.mark.parametrize("tag", ["AB – ", "AB\xa0\xa0-\xa0"])
def test_a_tag_survives_a_word_processor(tmp_path, name, tag):
    (paper,), _ = read_content(tmp_path, EXPORTS[name].replace("AB  - ", tag))
    assert paper.abstract == ABSTRACT


def test_grouped_digits_are_a_pmid_and_totals_are_no_paper(tmp_path):
    (paper,), (rejection,) = read_content(tmp_path, "Title;PMID\nT;32.000.001\nTotal;32000001\n")
    assert (paper.pmid, rejection.position) == (PMID, "line 3")


def test_another_databases_number_is_no_pmid(tmp_path):
    (paper,), _ = read_content(tmp_path, EXPORTS["ris"].replace("NLM", "Embase"))
    assert paper.pmid == ""


def test_an_update_links_only_a_preprint(tmp_path):
    text = "PMID- 1\nTI  - T\nPT  - {}\nUIN - J. 2021. PMID: 2\n"
    found = [read_content(tmp_path, text.format(kind))[0][0].related for kind in ("Preprint", "Review")]
    assert found == [("pmid:2",), ()]


def test_json_lines_carry_types_and_versions(tmp_path):
    record = {"title": "Retraction: T", "types": ["Preprint"], "related": ["https://doi.org/10.1/X", 7]}
    (paper,), _ = read_content(tmp_path, json.dumps(record))
    assert (paper.types, paper.related, paper.retracted) == (("preprint",), ("doi:10.1/x", "pmid:7"), False)


def test_a_cut_or_malformed_pubmed_reply_says_so():
    whole = EXPORTS["pubmed xml"]
    text = whole.replace("</Abstract>", "") + whole.replace("</PubmedArticleSet>", "")
    assert [type(found) for found in papers_from(text.encode(), "reply")] == [Rejection, Paper, Rejection]


@pytest.mark.parametrize(
    "title", ['"On "big, bad" data"', "{A stray}} brace}", "{A stray}}", "{An {open brace}"]
)
def test_stray_marks_in_bibtex_lose_no_field(tmp_path, title):
    (paper,), _ = read_content(tmp_path, f"@article{{,\ntitle = {title},\ndoi = {{{DOI}}}\n}}\n")
    assert paper.doi == DOI


@pytest.mark.parametrize(
    ("latex", "text"),
    [(r"10$^{5}$ in 3 $\mu$L", "10^5 in 3 μL"), (r"$\frac{1}{2}$", "(1)/(2)"), ("2~3 or ~5", "2~3 or ~5")],
)
def test_latex_never_changes_a_number(latex, text):
    assert plain_text(latex) == text


@pytest.mark.parametrize(
    "content",
    [b"No,Name,Gist\n1,T,A\n", workbook([["No", "Name", "Gist"], [1, "T", "A"]])],
    ids=["csv", "xlsx"],
)
def test_unknown_columns_are_listed_and_can_be_mapped(tmp_path, content):
    with pytest.raises(InputError, match=r"'No', 'Name', 'Gist'.*--column title="):
        read_content(tmp_path, content)
    (paper,) = read_papers([tmp_path / "papers"], columns={"title": "name", "abstract": "Gist"})
    assert (paper.title, paper.abstract) == ("T", "A")
    with pytest.raises(InputError, match="no column is named 'Gst'"):
        list(read_papers([tmp_path / "papers"], columns={"title": "name", "abstract": "Gst"}))


def test_every_sheet_is_read_and_a_row_number_is_no_id(tmp_path):
    sheets = [[["My review"], [], ["ID", "Title", "PMID"], [1, title, 7]] for title in ("One", "Two")]
    papers, rejections = read_content(tmp_path, tar({"book": workbook(*sheets)}))
    assert ([(paper.title, paper.pmid) for paper in papers], rejections) == ([("One", "7"), ("Two", "7")], [])
    assert papers[0].id != papers[1].id


SAMPLES = {name: text.encode() for name, text in EXPORTS.items()} | {
    "xlsx": workbook([["Title", "Year"], ["T", 2020]]),
    "jats": b"<article><body><p>A<sup>2</sup></p><table><tr><td>1</td></tr></table></body></article>",
    "html": b'<html><h1>T</h1><table><tr><td colspan="2">1</td></tr></table></html>',
    "cord-19": tar({"metadata.csv": metadata(row("u1", "a" * 40)), "a.json": parse("a" * 40)}, "w")[:3072],
    "zip": zipped({"a.ris": EXPORTS["ris"]}),
}
PIECES = st.binary(max_size=4) | st.sampled_from([bytes([mark]) for mark in b'{}<>"\\\n\r\0@%&$,;\t'])


@pytest.mark.parametrize("name", SAMPLES)
@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(edits=st.lists(st.tuples(st.integers(0, 999), st.integers(0, 30), PIECES), min_size=1, max_size=5))
def test_a_mutated_file_gives_only_papers_rejections_or_an_input_error(tmp_path_factory, name, edits):
    content = SAMPLES[name]
    for place, length, piece in edits:
        at = place * len(content) // 1000
        content = content[:at] + piece + content[at + length :]
    path = tmp_path_factory.getbasetemp() / "mutated"
    path.write_bytes(content)
    with suppress(InputError):
        assert {type(found) for found in read_papers([path])} <= {Paper, Rejection}
