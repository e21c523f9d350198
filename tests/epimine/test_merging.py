from itertools import permutations

import pytest

from corpus.paper import Paper, Passage, Table
from epimine import browsing, upkeep
from epimine.adding import Report, add, add_records, reindex
from epimine.pooling import Options, pool
from epimine.review.deciding import decide
from epimine.review.history import history
from epimine.search import Query, search
from tests import samples
from tests.shared_data import paper_files

TITLE = "Household transmission of COVID-19 among symptomatic adults in Lombardy, part I"
FIRST = {"title": TITLE, "authors": ("Alpha, Anna", "Béta, Bo"), "date": "2020-03-01"}


def taken(library, *papers):
    return add_records(library, papers, ["test"], "none", continuing=Report())


@pytest.mark.parametrize(
    ("changes", "merged"),
    [
        ({"title": f"<i>{TITLE.upper()}</i>.", "authors": ("Alpha A", "Beta B"), "date": "2020"}, True),
        ({"title": TITLE.replace("transmission", "transmision"), "date": "2021"}, True),
        ({"title": f"The {TITLE}", "authors": ("A. Alpha",), "doi": ""}, True),
        ({"authors": ()}, True),
        ({"title": TITLE.replace("Lombardy", "Liguria")}, False),
        ({"title": TITLE.replace("symptomatic", "asymptomatic")}, False),
        ({"title": f"{TITLE}I"}, False),
        ({"title": f"Reply to {TITLE}"}, False),
        ({"authors": ("Gamma, G",)}, False),
        ({"authors": ("Alpha X", "Beta Y")}, False),
        ({"authors": (), "date": ""}, False),
        ({"date": "2023"}, False),
        ({"doi": "10.1000/another"}, False),
    ],
)
def test_matching_by_title_authors_and_year(empty_library, changes, merged):
    report = taken(empty_library, Paper("a", doi="10.1000/a", **FIRST), Paper("b", **FIRST | changes))
    assert report.merged == merged


@pytest.mark.parametrize("name", ["doi", "pmid", "pmcid", "cord_uid"])
def test_any_identifier_matches(empty_library, name):
    assert (
        taken(empty_library, Paper("a", "One", **{name: "1"}), Paper("b", "Two", **{name: "1"})).merged == 1
    )
    assert [record.matched for record in upkeep.provenance(empty_library, "a").records] == ["", name]


@pytest.mark.parametrize("order", [1, -1])
def test_a_preprints_later_abstract_supersedes_a_longer_one(empty_library, order):
    first = Paper("a", TITLE, "The first, longer version.", doi="10.1101/2020.1", date="2020-03-01")
    second = Paper("a", TITLE, "The second.", doi="10.1101/2020.1", date="2020-04-01")
    taken(empty_library, *[first, second][::order])
    assert browsing.read_paper(empty_library, "a").sentences[-1].text == "The second."


def test_a_mistaken_doi_does_not_hide_a_paper(empty_library):
    one = Paper("a", TITLE, "We traced households through the winter.", doi="10.1/a", cord_uid="a")
    other = Paper("b", "Spike protein binding", "Its structure was solved.", doi="10.1/a", cord_uid="b")
    report = taken(empty_library, one, other)
    assert report.added == 2 and "DOI of paper a" in report.notes[0]


@pytest.mark.parametrize("name", ["doi", "pmcid"])
def test_abstracts_of_one_meeting_stay_apart_and_each_takes_its_own_copy(empty_library, name):
    one = Paper("a", TITLE, authors=("Alpha A",), **{name: "10.1/meeting"})
    other = Paper("b", "Spike protein binding", authors=("Gamma G",), **{name: "10.1/meeting"})
    taken(empty_library, one, other, Paper("c", "SPIKE PROTEIN BINDING.", **{name: "10.1/meeting"}))
    assert [record.id for record in upkeep.provenance(empty_library, "b").records] == ["b", "c"]


def report(key, place, cases=10, date="2020", **fields):
    title = f"Household transmission of influenza among children and adults in {place}"
    abstract = f"We followed the households of {cases} patients through the winter, and tested " * 2
    return Paper(key, title, abstract, date=date, **{"authors": ("Alpha A",)} | fields)


@pytest.mark.parametrize(
    ("one", "other", "merged"),
    [
        (report("a", "Austria"), report("b", "Australia"), False),
        (report("a", "Shanxi"), report("b", "Shaanxi", 25), False),
        (report("a", "Lombardy"), report("b", "Lombardy", 25, "2021"), False),
        (report("a", "Lombardy"), report("b", "Lombardy", date="2021"), True),
        (report("a", "Lombardy"), report("b", "Lombardi"), True),
    ],
)
def test_a_team_may_reuse_a_title_for_another_place_or_year(empty_library, one, other, merged):
    assert taken(empty_library, one, other).merged == merged


def test_a_preprint_without_authors_is_linked_to_its_revised_article(empty_library):
    preprint = report("a", "Lombardy", doi="10.1101/2020.1", authors=())
    taken(empty_library, preprint, report("b", "Lombardy", 25, doi="10.1000/b"))
    assert [other.id for other in upkeep.provenance(empty_library, "b").versions] == ["a"]


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_the_order_of_the_records_does_not_decide_a_merge(empty_library, order):
    records = [Paper("a", TITLE, doi="10.1/a"), Paper("b", **FIRST), Paper("c", doi="10.1/a", **FIRST)]
    taken(empty_library, *(records[n] for n in order))
    assert browsing.count_papers(empty_library) == 1


def test_a_record_with_both_identifiers_joins_two_papers(empty_library):
    taken(
        empty_library,
        Paper("a", "One", doi="10.1/a"),
        Paper("b", "Two", pmid="7"),
        Paper("c", "Three", doi="10.1/a", pmid="7"),
    )
    assert (
        browsing.count_papers(empty_library) == 1 and len(upkeep.provenance(empty_library, "a").records) == 3
    )
    assert search(empty_library, Query(detailed="one OR two OR three")).sentences == 1


@pytest.mark.parametrize("order", [1, -1])
def test_a_file_of_tables_joins_its_papers_text(empty_library, order):
    text = Paper("a", TITLE, body=(Passage("", "Prose."),), pmcid="PMC1")
    tables = Paper("a", tables=(Table("Delays", (("Place", "Days"),), (("Lombardy", "5"),)),), pmcid="PMC1")
    taken(empty_library, *[text, tables][::order])
    assert {s.part for s in browsing.read_paper(empty_library, "a").sentences} == {"title", "body", "table"}


def studies(library):
    return pool(library, "incubation_period", Options(include_unreviewed=True)).studies


def estimating(key, days, **fields):
    return Paper(key, body=(Passage("Results", samples.incubation(0, days)["body"][1]["text"]),), **fields)


@pytest.mark.parametrize("stated", [True, False], ids=["by the source", "by title"])
def test_a_preprint_and_its_article_are_linked_and_count_once(library, stated):
    article = FIRST | {"title": "COVID-19 at home", "authors": ()} if stated else FIRST
    related = ("doi:10.1000/article",) if stated else ()
    taken(library, estimating("pre", 5.1, doi="10.1101/2020.01.01.1", related=related, **FIRST))
    assert taken(library, estimating("art", 5.3, doi="10.1000/article", **article)).added == 1
    assert [other.id for other in upkeep.provenance(library, "art").versions] == ["pre"]
    assert studies(library) == 11
    upkeep.retract(library, ["10.1000/article"])
    assert studies(library) == 10


def test_a_source_can_retract_and_the_user_can_overrule_it(library, run):
    first = samples.collection()[0]
    taken(library, Paper("p0", first["title"], retracted=True))
    assert studies(library) == 9
    run("paper", "retract", "p0", "--undo")
    assert studies(library) == 10


def test_a_merge_and_its_undoing_keep_every_decision(library, run, tmp_path):
    keys = {p: browsing.read_paper(library, p).estimates[0].key for p in ("p0", "p7")}
    decide(library, list(keys.values()), "confirm", "A")
    run("paper", "merge", "p0", "p7")
    merged = browsing.read_paper(library, "p0").estimates
    assert {one.key for one in merged} == set(keys.values()) and {one.source for one in merged} == {
        "text",
        "gone",
    }
    assert run("paper", "merges", "--json")["total"] == 1
    run("paper", "unmerge", "p0")
    add(library, [samples.write(tmp_path / "again.jsonl", samples.collection())])
    reindex(library)
    for paper, key in keys.items():
        [stored] = browsing.read_paper(library, paper).estimates
        assert (stored.key, stored.status, stored.source) == (key, "confirmed", "text")


def test_a_removed_paper_leaves_its_decisions_for_its_return(library, run, tmp_path):
    [stored] = browsing.read_paper(library, "p0").estimates
    decide(library, [stored.key], "confirm", "A")
    run("paper", "remove", "p0")
    assert (
        search(library, Query(detailed="incubation period")).papers == 10 and history(library).entries[0].gone
    )
    assert "no paper" in run("paper", "show", "p0", code=1).stderr
    add(library, [samples.write(tmp_path / "again.jsonl", samples.collection())])
    assert browsing.read_paper(library, "p0").estimates[0].status == "confirmed"


def test_a_sentence_keeps_the_page_on_which_it_starts(empty_library):
    body = (
        Passage("Results", "First things. The delay in", 3),
        Passage("Results", "Italy was long. Last things.", 4),
    )
    taken(empty_library, Paper("a", body=body))
    assert [(s.text[:9], s.page) for s in browsing.read_paper(empty_library, "a").sentences] == [
        ("First thi", 3),
        ("The delay", 3),
        ("Last thin", 4),
    ]


def test_the_ris_and_bibtex_of_one_mendeley_library_are_one_set(empty_library, tmp_path):
    files = []
    for path, content in paper_files("abstracts", "formats"):
        if path.stem == "mendeley_document_library_2020-03-25":
            files.append(tmp_path / path.name)
            files[-1].write_bytes(content)
    first, second = (add(empty_library, [file], "none", workers=1) for file in files)
    assert first.added > 1000 and second.read == first.read and second.added == 0
