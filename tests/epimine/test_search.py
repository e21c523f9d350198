import json
from statistics import median

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from epimine import upkeep
from epimine.adding import add
from epimine.output import results_json
from epimine.search import Query, search
from tests import samples


def papers(library, **query):
    return {group.paper.id for group in search(library, Query(limit=10_000, **query)).page}


def ids(*numbers):
    return {f"p{number}" for number in numbers}


def test_the_command_keeps_the_fixed_interface(run, library):
    found = run("query", "incubation", "incubation period days", "--json")
    assert (found["papers"], found["sentences"]) == (11, 11)
    values = [estimate["value"] for hit in found["hits"] for estimate in hit["estimates"]]
    assert median(values) == found["values"]["overall"]["median"] == 5.4
    for hit in found["hits"]:
        [estimate] = hit["estimates"]
        assert hit["sentence"][estimate["start"] : estimate["end"]].startswith(f"{estimate['value']:.1f}")
    page = run("query", "incubation", "incubation period days", "--limit", 3, "--offset", 2, "--json")
    assert page["sentences"] == 11 and page["hits"] == found["hits"][2:5]
    assert "median 5.4 days" in run("query", "incubation", "incubation period days").stdout


def test_extract_needs_no_library(run, tmp_path):
    lines = run("extract", samples.write(tmp_path / "p.jsonl", [samples.incubation(1, 5.0)])).stdout
    [estimate] = map(json.loads, lines.splitlines())
    expected = {"paper": "p1", "parameter": "incubation_period", "value": 5, "lower": 4.5, "interval": "ci"}
    assert estimate.items() >= expected.items() and not (tmp_path / "library").exists()


def test_r0_finds_its_subscripted_spelling(empty_library, tmp_path):
    paper = {"id": "a", "title": "COVID-19 in a city", "abstract": "We found that R₀ was 2.5 in the city."}
    add(empty_library, [samples.write(tmp_path / "p.jsonl", [paper])])
    assert papers(empty_library, detailed="R0") == {"a"}


def test_the_first_stage_ranks_and_only_focused_drops(library):
    query = {"general": "incubation", "detailed": "incubation period"}
    loose, focused = search(library, Query(**query)), search(library, Query(focused=True, **query))
    assert {group.paper.id for group in loose.page[:5]} == ids(*range(5))
    assert {group.paper.id for group in focused.page} == ids(*range(5))
    assert loose.outside_focus == focused.outside_focus == loose.papers - focused.papers == 6
    assert loose.clusters[0].number == loose.page[0].paper.cluster
    assert "highest summed TF-IDF" in loose.clusters[0].reasons[0]
    assert search(library, Query(general="zebra", detailed="incubation period")).papers == 11


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ({"detailed": "R0"}, ids(10, 11)),
        ({"detailed": "R 0"}, ids(10, 11)),
        ({"detailed": "R₀"}, ids(10, 11)),
        ({"general": "basic reproduction number"}, ids(10, 11)),
        ({"detailed": '"basic reproduction number"'}, ids(10)),
        ({"detailed": '"period incubation"'}, set()),
        ({"detailed": "shedding OR previous"}, ids(11, 12)),
        ({"detailed": "incubation AND period NOT (mean OR median)"}, ids(12)),
        ({"general": "incubation NOT household NOT contacts"}, ids(12)),
        ({"general": "incubation spike"}, ids(12)),
        ({"detailed": "abstract:incubation"}, ids(*range(5))),
        ({"detailed": "title:(district 7)"}, ids(7)),
        ({"detailed": "incubat*"}, ids(*range(10), 12)),
        ({"detailed": "what is the viral shedding"}, ids(11)),
        ({"detailed": "incubation", "origin": "cited"}, ids(12)),
        ({"parameter": "r0"}, ids(10, 11)),
        ({"detailed": "incubation period", "since": "2020-05", "widen": False}, ids(4, 5)),
        ({"detailed": "incubation period", "split": "2020-03-15", "side": "earlier"}, ids(0, 1, 6, 7, 12)),
    ],
)
def test_queries_and_filters(library, query, expected):
    assert papers(library, **query) == expected


@pytest.mark.parametrize("text", ["hospital stay", "body:(hospital stay)"])
def test_a_synonym_with_a_small_word_in_it_is_found_and_marked(library, tmp_path, text):
    records = [
        samples.paper(80, results="Length of stay varied."),
        samples.paper(81, results="Length is no reason to stay."),
    ]
    add(library, [samples.write(tmp_path / "p.jsonl", records)])
    [[hit]] = [group.hits for group in search(library, Query(detailed=text)).page]
    assert [hit.text[start:end] for start, end in hit.terms] == ["Length", "stay"]


@pytest.mark.parametrize("text", ["randomised", "randomized"])
def test_either_spelling_finds_both(library, tmp_path, text):
    records = [samples.paper(80, results="We randomised."), samples.paper(81, results="We randomized.")]
    add(library, [samples.write(tmp_path / "p.jsonl", records)])
    assert papers(library, detailed=text) == ids(80, 81)


@pytest.mark.parametrize(
    ("query", "note"),
    [
        ({"general": "household", "detailed": "incubation period"}, "matches 10 of the 11 papers"),
        ({"detailed": "incubation -mean"}, "NOT mean"),
        ({"detailed": "mean or median"}, "OR in capitals"),
    ],
)
def test_a_query_that_does_not_do_what_it_seems_to_says_so(library, query, note):
    [found] = search(library, Query(**query)).notes
    assert note in found


def test_a_retracted_paper_is_found_but_its_values_are_not_counted(library):
    upkeep.retract(library, ["p0"])
    results = search(library, Query(detailed="incubation period"))
    assert (results.papers, results.values.overall.count) == (11, 10)
    assert "retracted papers: 1" in results.values.notes[0]


def test_the_cluster_filter(library):
    [group] = search(library, Query(detailed="previous")).page
    assert papers(library, detailed="incubation", cluster=group.paper.cluster) == ids(12)


def test_few_hits_widen_the_dates_visibly(library):
    results = search(library, Query(detailed="incubation period", since="2020-06-01"))
    assert results.papers == 6 and results.widened.papers_before == 1
    assert results.widened.since == "2020-03-03" and results.widened.until is None
    assert search(library, Query(detailed="R0", since="2020")).undated == 1


def test_a_split_compares_earlier_with_later(library):
    groups = search(library, Query(detailed="incubation period", split="2020-03")).values.groups
    assert {side: summary.count for side, summary in groups.items()} == {"earlier": 5, "later": 6}


def test_a_misspelling_gets_a_suggestion(library):
    assert search(library, Query(general="Incubaton", detailed="perod days")).suggestion == (
        "incubation",
        "period days",
    )
    assert search(library, Query(detailed="incubation qqqqzzzz")).suggestion is None


def test_numbers_outside_the_catalogue_come_with_their_units(library):
    results = search(library, Query(detailed="viral shedding days"))
    assert (results.values.parameter, results.values.unit, results.values.overall.median) == (
        None,
        "days",
        17,
    )
    [hit] = results.page[0].hits
    assert [hit.text[start:end] for start, end in hit.terms] == ["Viral", "shedding", "days"]


def test_a_query_of_only_not_says_why_it_finds_nothing(library):
    results = search(library, Query(general="incubation", detailed="NOT incubation"))
    assert results.sentences == 0 and "NOT needs" in results.notes[0]


PIECES = [
    *"\"'()*:^{}-+;\\%\x00",
    " ",
    " ",
    "AND",
    "OR",
    "NOT",
    "NEAR",
    "title:",
    "R0",
    "days",
    "é",
    "\u0301",
    "_",
]
HOSTILE = st.lists(st.sampled_from(PIECES), max_size=25).map("".join) | st.text(max_size=30)


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(general=HOSTILE, detailed=HOSTILE, focused=st.booleans())
def test_no_query_text_fails(library, general, detailed, focused):
    found = results_json(search(library, Query(general=general, detailed=detailed, focused=focused)))
    assert len(found["hits"]) == min(found["sentences"], 50)


@pytest.mark.parametrize(
    "text",
    [
        "(" * 400 + "incubation" + ")" * 400,
        "incubation " * 90,
        "incubation " + "NOT (zebra OR (gnu " * 12 + "))" * 12,
        "incubation OR " * 25 + "R0 OR " * 4 + "gnu",
        "incubation'; --",
    ],
)
def test_extreme_queries_are_searched_or_explained(library, text):
    results = search(library, Query(general=text, detailed=text))
    assert results.papers >= 11 or "plain words" in results.notes[0]
