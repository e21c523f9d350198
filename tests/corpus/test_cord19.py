import json

import pytest

from corpus.paper import Passage
from tests.corpus.builders import (
    SHA_A,
    SHA_B,
    SHA_C,
    metadata,
    parse,
    pdf_path,
    read,
    read_content,
    row,
    tar,
    unpacked,
    zipped,
)

PMC = "document_parses/pmc_json/PMC1.xml.json"
PARSES = {pdf_path(SHA_A): parse(SHA_A, "Text A."), pdf_path(SHA_B): parse(SHA_B, "Text B.")}
METADATA = {"metadata.csv": metadata(row("u1", SHA_A), row("u2", SHA_B), row("u3", abstract="Only this."))}
COMPANIONS = {
    "changelog": "Changes",
    "README.md": "# Read me",
    "cord_19_embeddings.tar.gz": tar({"vectors.csv": "u1,0.1,0.2"}),
    "__MACOSX/._metadata.csv": b"\0\5",
}
NESTED = {"document_parses.tar.gz": tar(PARSES)}


def texts(papers):
    return {paper.id: " ".join(passage.text for passage in paper.body) for paper in papers}


@pytest.mark.parametrize("pack", [tar, zipped, None])
@pytest.mark.parametrize(
    "files", [METADATA | PARSES, PARSES | METADATA, NESTED | METADATA, METADATA | NESTED]
)
def test_every_packing_and_order_gives_the_same_papers(tmp_path, pack, files):
    files = {f"2020-06-01/{name}": content for name, content in (COMPANIONS | files).items()}
    papers, rejections = read_content(tmp_path, pack(files)) if pack else read(unpacked(tmp_path, files))
    assert (len(papers), rejections) == (3, [])
    assert texts(papers) == {"u1": "Text A.", "u2": "Text B.", "u3": ""}


def test_the_early_layout_is_joined_by_sha_and_pmcid(tmp_path):
    rows = [
        {"cord_uid": "u1", "sha": SHA_A, "title": "One", "has_pdf_parse": "True", "pubmed_id": "123.0"},
        {"cord_uid": "u2", "pmcid": "PMC1", "title": "Two", "has_pmc_xml_parse": "True"},
        {"sha": SHA_B, "title": "No uid", "authors": "['A, Author', 'B, Author']"},
    ]
    files = {
        "metadata.csv": metadata(*rows, extra=("has_pdf_parse", "has_pmc_xml_parse")),
        f"biorxiv_medrxiv/biorxiv_medrxiv/pdf_json/{SHA_A}.json": parse(SHA_A, "Text A."),
        "comm_use_subset/pmc_json/PMC1.xml.json": parse("PMC1", "Text P."),
    }
    papers, rejections = read(unpacked(tmp_path, files))
    assert (texts(papers), rejections) == ({"u1": "Text A.", "u2": "Text P.", SHA_B: ""}, [])
    assert (papers[0].pmid, papers[2].authors) == ("123", ("A, Author", "B, Author"))


def test_metadata_alone_gives_abstracts_and_no_complaint(tmp_path):
    unpacked(tmp_path, METADATA | PARSES)
    papers, rejections = read(tmp_path / "metadata.csv")
    assert (texts(papers), rejections) == ({"u1": "", "u2": "", "u3": ""}, [])


def test_metadata_and_parses_may_be_separate_paths(tmp_path):
    unpacked(tmp_path, METADATA | PARSES)
    papers, _ = read(tmp_path / "document_parses", tmp_path / "metadata.csv")
    assert texts(papers) == {"u1": "Text A.", "u2": "Text B.", "u3": ""}


def test_loose_parses_keep_their_own_ids(tmp_path):
    papers, _ = read(unpacked(tmp_path, {pdf_path(SHA_A): parse(SHA_A), PMC: parse("PMC1")}))
    assert [(p.id, p.sha, p.pmcid) for p in papers] == [(SHA_A, SHA_A, ""), ("PMC1", "", "PMC1")]
    assert papers[0].body == (Passage("Results", "Body text."),)


def test_two_loose_views_of_one_paper_become_one(tmp_path):
    title = "A long and distinctive title"
    files = {
        pdf_path(SHA_A): parse(SHA_A, "From PDF.", title),
        PMC: parse("PMC1", "From PMC.", title.upper()),
    }
    (paper,), _ = read(unpacked(tmp_path, files))
    assert (paper.body[0].text, paper.sha, paper.pmcid, paper.records) == ("From PMC.", SHA_A, "PMC1", 2)


@pytest.mark.parametrize(("pmc", "chosen"), [("PMC " * 80, "PMC"), ("PMC stub.", "PDF"), ("", "PDF")])
def test_pmc_is_preferred_unless_much_poorer(tmp_path, pmc, chosen):
    files = {
        "metadata.csv": metadata(row("u1", SHA_A, pmcid="PMC1", pmc_json_files=PMC)),
        pdf_path(SHA_A): parse(SHA_A, "PDF " * 100, abstract=[{"text": "From the parse."}]),
        PMC: parse("PMC1", pmc),
    }
    (paper,), _ = read(unpacked(tmp_path, files))
    assert (paper.body[0].text[:3], paper.abstract) == (chosen, "From the parse.")


@pytest.mark.parametrize("label", ["Supplementary Information for Title u1", ""])
def test_a_longer_supplement_does_not_replace_the_main_text(tmp_path, label):
    files = {
        "metadata.csv": metadata(row("u1", f"{SHA_B}; {SHA_A}")),
        pdf_path(SHA_A): parse(SHA_A, "Main.", "Title u1"),
        pdf_path(SHA_B): parse(SHA_B, "Extra. " * 100, label),
    }
    (paper,), _ = read(unpacked(tmp_path, files))
    assert (paper.body[0].text, paper.sha) == ("Main.", SHA_A)


def test_rows_with_one_uid_merge_with_the_best_of_each_field(tmp_path):
    rows = [
        row("u1", abstract="Short.", publish_time="2020-12-31", doi="https://doi.org/10.1000/ABC"),
        row("u2"),
        row("u1", SHA_A, abstract="The longer abstract.", publish_time="2020-03-17", pubmed_id="7"),
    ]
    papers, _ = read(unpacked(tmp_path, {"metadata.csv": metadata(*rows), pdf_path(SHA_A): parse(SHA_A)}))
    merged = papers[0]
    assert [(paper.id, paper.records) for paper in papers] == [("u1", 2), ("u2", 1)]
    assert (merged.abstract, merged.date, merged.doi) == ("The longer abstract.", "2020-03-17", "10.1000/abc")
    assert (merged.pmid, len(merged.body)) == ("7", 1)


def test_one_parse_may_serve_two_uids(tmp_path):
    files = {
        "metadata.csv": metadata(row("u1", SHA_A), row("u2", SHA_A)),
        pdf_path(SHA_A): parse(SHA_A, "X."),
    }
    assert texts(read(unpacked(tmp_path, files))[0]) == {"u1": "X.", "u2": "X."}


@pytest.mark.parametrize("corrupt", [parse(SHA_B)[:60], "", parse(SHA_B, body_text=[3]), b"\xff\x00junk"])
def test_a_corrupt_or_absent_parse_is_reported_once_and_its_row_is_kept(tmp_path, corrupt):
    files = {
        "metadata.csv": metadata(row("u1", SHA_A), row("u2", SHA_B), row("u3", SHA_C)),
        pdf_path(SHA_A): parse(SHA_A, "Text A."),
        pdf_path(SHA_B): corrupt,
    }
    papers, (broken, absent) = read_content(tmp_path, tar(files), "release.tar.gz")
    assert texts(papers) == {"u1": "Text A.", "u2": "", "u3": ""}
    assert broken.file.endswith(f"release.tar.gz!{pdf_path(SHA_B)}")
    assert (absent.position, SHA_C in absent.cause) == ("line 4", True)


@pytest.mark.parametrize(
    ("text", "start", "expected"),
    [("R0 was 5.212 here.", 10, "R0 was 5.2 [12] here."), ("Seen [3, 12] here.", 9, "Seen [3, 12] here.")],
)
def test_a_flattened_citation_is_parted_from_its_number(tmp_path, text, start, expected):
    body = [{"text": text, "cite_spans": [{"start": start, "end": start + 2, "mention": "12"}]}]
    (paper,), _ = read_content(tmp_path, parse("PMC1", body_text=body))
    assert paper.body[0].text == expected


def test_tables_come_from_the_html_of_ref_entries(tmp_path):
    html = "<html><body><table><tr><td>Place</td><td>R0</td></tr><tr><td>A</td><td>2.5</td></tr></table>"
    entries = {"TABREF0": {"text": "Estimates", "html": html}, "FIGREF0": {"text": "A figure"}}
    (paper,), _ = read_content(tmp_path, json.dumps(json.loads(parse(SHA_A, ref_entries=entries))))
    (table,) = paper.tables
    assert (table.caption, table.header, table.rows) == ("Estimates", (("Place", "R0"),), (("A", "2.5"),))
