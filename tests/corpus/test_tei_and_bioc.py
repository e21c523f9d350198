import json
from contextlib import suppress
from html import escape

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from corpus.errors import InputError
from corpus.json_records import objects_with
from corpus.paper import Passage, Table
from tests.corpus.builders import read_content

TEI = """<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader><fileDesc>
<titleStmt><title>Delays of a fever</title></titleStmt>
<sourceDesc><biblStruct><analytic>
<author><persName><forename>A</forename><surname>Author</surname></persName>
</author></analytic><monogr><imprint><date when="2020-03-01"/></imprint></monogr>
<idno type="DOI">10.1234/ABC</idno></biblStruct></sourceDesc></fileDesc>
<profileDesc><abstract><div><head>Aim</head><p>To time it.</p></div></abstract></profileDesc></teiHeader>
<text><body><div><head n="2">Methods</head></div><div><head n="2.1">Data</head>
<p><s>R<hi rend="subscript">0</hi> was 2.5<ref type="bibr">12</ref>.</s><s>It took 3–5 days.</s></p></div>
<figure type="table"><head>Table 1</head><figDesc>Delays</figDesc><table>
<row><cell>Group</cell><cell>Mean</cell></row><row><cell/><cell>(days)</cell></row>
<row><cell>All</cell><cell>5.2</cell></row><row><cell cols="2">From onset.</cell></row></table>
</figure></body>
<back><div type="references"><listBibl><biblStruct><idno type="DOI">10.9/x</idno></biblStruct></listBibl>
</div></back></text></TEI>"""
GRID = "<table><thead><tr><th>Group</th><th>Mean</th></tr></thead><tr><td>All</td><td>5.2</td></tr></table>"
TABLE = Table("Delays", (("Group", "Mean"),), (("All", "5.2"),), "In days.")
PARTS = [
    (
        {"type": "front", "article-id_pmc": "77", "year": "2020", "name_0": "surname:Author;given-names:A"},
        "Fever",
    ),
    ({"type": "abstract"}, "It took 3–5 days."),
    ({"type": "title_1", "section_type": "METHODS"}, "Methods"),
    ({"type": "title_2", "section_type": "METHODS"}, "Data"),
    ({"type": "paragraph", "section_type": "METHODS"}, "We traced {all} contacts."),
    ({"type": "table_caption", "id": "T1"}, "Delays"),
    ({"type": "table", "id": "T1", "xml": GRID}, "Group Mean All 5.2"),
    ({"type": "table_footnote", "id": "T1"}, "In days."),
    ({"type": "ref", "section_type": "REF"}, "Another paper"),
]


def document(parts=PARTS):
    return {"id": "77", "passages": [{"infons": infons, "offset": 0, "text": text} for infons, text in parts]}


def bioc_xml():
    passages = "".join(
        "<passage>"
        + "".join(f'<infon key="{key}">{escape(value)}</infon>' for key, value in infons.items())
        + f"<text>{text}</text></passage>"
        for infons, text in PARTS
    )
    return f'<!DOCTYPE collection SYSTEM "BioC.dtd"><collection><document>{passages}</document></collection>'


BIOC_JSON = json.dumps({"source": "PMC", "documents": [document()]}, ensure_ascii=False)
ENCODINGS = pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])


@ENCODINGS
def test_tei(tmp_path, encoding):
    (paper,), _ = read_content(tmp_path, TEI.encode(encoding))
    assert (paper.title, paper.abstract) == ("Delays of a fever", "Aim: To time it.")
    assert (paper.doi, paper.date, paper.authors) == ("10.1234/abc", "2020-03-01", ("Author, A",))
    assert paper.body == (Passage("2 Methods: 2.1 Data", "R0 was 2.5 [12]. It took 3–5 days."),)
    header = (("Group", "Mean"), ("", "(days)"))
    assert paper.tables == (Table("Table 1 Delays", header, (("All", "5.2"),), "From onset."),)


@ENCODINGS
@pytest.mark.parametrize("content", [bioc_xml(), BIOC_JSON], ids=["xml", "json"])
def test_bioc(tmp_path, content, encoding):
    (paper,), _ = read_content(tmp_path, content.encode(encoding))
    assert (paper.title, paper.abstract, paper.authors) == ("Fever", "It took 3–5 days.", ("Author, A",))
    assert (paper.pmcid, paper.pmid, paper.date) == ("PMC77", "", "2020")
    assert paper.body == (Passage("Methods: Data", "We traced {all} contacts."),)
    assert paper.tables == (TABLE,)


def test_a_bioc_table_is_read_from_tabs_and_never_guessed_from_spaces(tmp_path):
    tabbed = ({"type": "table", "id": "T1"}, "Group\tMean\t \tAll\t5.2\t \t")
    flat = ({"type": "table", "id": "T2"}, "Group Mean All 5.2")
    (paper,), _ = read_content(tmp_path, json.dumps(document([*PARTS[:6], tabbed, PARTS[7], flat])))
    assert paper.tables == (TABLE,)
    assert "does not mark their cells" in paper.notes[0]


def test_the_tables_of_auto_corpus_make_one_paper(tmp_path):
    grid = {
        "infons": {},
        "column_headings": [{"cell_text": "Group"}, {"cell_text": "Cases"}],
        "data_section": [{"data_rows": [[{"cell_text": "All<sup>a</sup>"}, {"cell_text": 52.0}]]}],
    }
    table = {"inputfile": "pages/PMC77.html", "passages": [grid]}
    (paper,), _ = read_content(tmp_path, json.dumps({"documents": [table, table]}))
    assert paper.pmcid == "PMC77"
    assert [one.rows[0][1] for one in paper.tables] == ["52", "52"]


def test_a_bad_bioc_document_or_a_cut_file_loses_only_itself(tmp_path):
    content = json.dumps([document(), {"passages": [1]}, document(), document()])[:-40]
    papers, rejections = read_content(tmp_path, content)
    assert len(papers) == 2
    assert rejections[0].position == "document 2"
    assert "cut short" in rejections[1].cause


def test_an_entity_in_tei_is_not_expanded(tmp_path):
    content = TEI.replace("<TEI ", '<!DOCTYPE TEI [<!ENTITY e "expanded">]><TEI ').replace("a fever", "&e;")
    (paper,), _ = read_content(tmp_path, content)
    assert "expanded" not in paper.title


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.lists(st.text('{}"\\: passages', max_size=12), max_size=3), st.integers(1, 20))
def test_json_records_do_not_depend_on_where_chunks_end(texts, size):
    records = [{"id": text, "passages": [{"text": text}]} for text in texts]
    whole = json.dumps({"infons": {}, "documents": records}, separators=(" , ", " : "))
    chunks = [whole[at : at + size] for at in range(0, len(whole), size)]
    assert [json.loads(text) for text in objects_with("passages", chunks)] == records


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.sampled_from([TEI, bioc_xml(), BIOC_JSON]), st.integers(0, 1200), st.integers(0, 60))
def test_a_damaged_file_gives_papers_or_causes(tmp_path_factory, content, start, length):
    with suppress(InputError):
        papers, rejections = read_content(
            tmp_path_factory.getbasetemp(), content[:start] + content[start + length :]
        )
        assert papers or rejections
