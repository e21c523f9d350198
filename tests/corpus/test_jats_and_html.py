import pytest

from corpus.paper import Passage, Table
from tests.corpus.builders import read_content

ARTICLE = """<?xml version="1.0"?>
<!DOCTYPE article PUBLIC "-//NLM//DTD JATS//EN" "absent.dtd" [{entities}]>
<article xmlns:mml="http://www.w3.org/1998/Math/MathML"><front>
<journal-meta><journal-title>Journal A</journal-title></journal-meta>
<article-meta><article-id pub-id-type="pmc">123</article-id>
<article-id pub-id-type="doi">10.1000/X</article-id>
<title-group><article-title>A <italic>title</italic></article-title></title-group>
<contrib-group><contrib contrib-type="author">
<name><surname>A</surname><given-names>Author</given-names></name>
</contrib><contrib contrib-type="editor"><name><surname>B</surname></name></contrib></contrib-group>
<pub-date pub-type="collection"><year>2020</year></pub-date>
<pub-date pub-type="epub"><day>7</day><month>3</month><year>2020</year></pub-date>
<abstract abstract-type="teaser"><p>Teaser.</p></abstract>
<abstract><sec><title>Findings</title><p>Some.</p></sec></abstract></article-meta></front>
<body><sec><title>Results</title><sec><title>Delays</title><p>{text}</p></sec></sec></body>
<back><ref-list><ref><p>A reference.</p></ref></ref-list></back>
<sub-article><body><p>A review.</p></body></sub-article></article>"""


def article(tmp_path, text, entities=""):
    (paper,), _ = read_content(tmp_path, ARTICLE.format(text=text, entities=entities))
    return paper


def cite(text):
    return f'<xref ref-type="bibr" rid="r">{text}</xref>'


def test_an_article_is_read_without_its_references_or_reviews(tmp_path):
    paper = article(tmp_path, "Text.")
    assert (paper.id, paper.pmcid, paper.doi, paper.date) == ("PMC123", "PMC123", "10.1000/x", "2020-03-07")
    assert (paper.title, paper.abstract, paper.journal) == ("A title", "Findings: Some.", "Journal A")
    assert (paper.authors, paper.body) == (("A, Author",), (Passage("Results: Delays", "Text."),))


@pytest.mark.parametrize(
    ("markup", "text"),
    [
        ("<italic>R</italic><sub>0</sub> was 2", "R0 was 2"),
        ("<italic>R</italic>\n  <sub>0</sub>2.5", "R0 2.5"),
        ("<mml:math><mml:msub><mml:mi>R</mml:mi><mml:mn>0</mml:mn></mml:msub></mml:math> = 2", "R0 = 2"),
        (f"was 5.2{cite(12)} days", "was 5.2 [12] days"),
        (f"was 5<sup>{cite(1)},{cite(2)}</sup>.", "was 5 [1,2]."),
        (f"was 5{cite('<sup>12</sup>')}", "was 5 [12]"),
        (f"5 days [{cite(3)}–{cite(6)}].", "5 days [3–6]."),
        (f"5 days ({cite(3)}, {cite(6)})", "5 days [3,6]"),
        (f"({cite('Author A, 2020')})", "(Author A, 2020)"),
        ("was 5.2<sup>12</sup>", "was 5.2 [12]"),
        ("5 days.<sup>3,4</sup> Next", "5 days. [3,4] Next"),
        ("14<sup>a</sup>", "14 [a]"),
        ("2 × 10<sup>5</sup> and 10<sup>−3</sup> per m<sup>2</sup>", "2 × 10^5 and 10^−3 per m^2"),
        ("the 95<sup>th</sup>", "the 95th"),
        ("6<sup>.</sup>6 days", "6·6 days"),
        ("with <sup>14</sup>C", "with ^14C"),
        ("5<break/>2", "5 2"),
        ("4&ndash;7", "4–7"),
    ],
)
def test_no_mark_changes_a_number(tmp_path, markup, text):
    assert article(tmp_path, markup).body[0].text == text


def test_entities_are_neither_expanded_nor_fetched(tmp_path):
    outside = tmp_path / "outside.txt"
    outside.write_text("OUTSIDE")
    entities = f'<!ENTITY own "EXPANDED"><!ENTITY file SYSTEM "{outside.as_uri()}">'
    assert article(tmp_path, "1&own;2&file;3", entities).body[0].text == "1\ufffd2\ufffd3"


def test_a_table_leaves_its_paragraph_and_keeps_its_caption_and_footer(tmp_path):
    paper = article(
        tmp_path,
        "Before.<table-wrap><label>Table 1</label><caption><p>Delays</p></caption><table>"
        "<thead><tr><td>Days</td></tr></thead><tbody><tr><td>5.2<sup>a</sup></td></tr></tbody></table>"
        "<table-wrap-foot><fn><label>a</label><p>Median.</p></fn></table-wrap-foot></table-wrap>After.",
    )
    assert [passage.text for passage in paper.body] == ["Before. After."]
    assert paper.tables == (Table("Table 1 Delays", (("Days",),), (("5.2 [a]",),), "a Median."),)


def test_broken_xml_is_rejected_by_line(tmp_path):
    papers, (rejection,) = read_content(tmp_path, "<article>\n<body><p>Cut</body>")
    assert (papers, rejection.position) == ([], "record 1, line 2")


def test_a_set_of_articles_gives_each(tmp_path):
    text = "<pmc-articleset><article><body><p>One.</p></body></article><article/></pmc-articleset>"
    papers, (rejection,) = read_content(tmp_path, text)
    assert (len(papers), rejection.position) == (1, "record 2, line 1")


def test_a_web_page_gives_its_prose_and_tables(tmp_path):
    (paper,), _ = read_content(
        tmp_path,
        '<!DOCTYPE html><html><head><meta name="citation_doi" content="10.1000/x">'
        "<script>x = 1</script></head>"
        "<body><nav><p>Menu</p></nav><article><h1>Title</h1><h2>Abstract</h2><p>Short.</p><h2>Results</h2>"
        '<p>R<sub>0</sub> was 2<a href="#ref3">3</a>.<table><tr><th>R0<tr><td>2.5</table>'
        "<h2>References</h2><ol><li>A reference.</ol></article>",
    )
    assert (paper.title, paper.abstract, paper.doi) == ("Title", "Short.", "10.1000/x")
    assert paper.body == (Passage("Results", "R0 was 2 [3]."),)
    assert paper.tables == (Table("", (("R0",),), (("2.5",),)),)
