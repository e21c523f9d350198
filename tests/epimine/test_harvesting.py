import json
from datetime import date

import pytest
from filelock import FileLock

from corpus.harvest import europepmc
from epimine import browsing, harvesting, upkeep
from epimine.library import Library
from tests.services import Study, closed_port, point_at, services_fixture  # noqa: F401

FETCHES = {
    "europepmc": ("fetch", "incubation"),
    "pubmed": ("fetch", "incubation", "--source", "pubmed"),
    "medrxiv": ("fetch", "--source", "medrxiv", "--since", "2024"),
}


def test_the_ready_query_goes_from_nothing_to_a_pool(services, run):
    services.studies = [Study(n, 4.6 + n / 5, open=n < 2) for n in range(4)]
    result = run("fetch", "--json")
    assert (result["read"], result["added"], result["query"], result["complete"]) == (4, 4, 1, True)
    assert 'TITLE:"SARS-CoV-2"' in services.asked("search")[0]["query"]
    assert run("pool", "incubation_period", "--include-unreviewed", "--json")["studies"] == 4
    assert run("pool", "serial_interval", "--include-unreviewed", "--json")["studies"] == 2


@pytest.mark.parametrize("source", FETCHES)
def test_update_reports_new_estimates_retractions_and_moved_pools(services, run, source):
    services.studies = [Study(n, 5 + n / 10) for n in range(3)]
    run(*FETCHES[source])
    quiet = run("update", "--json")
    assert (quiet["queries"][0]["read"], quiet["estimates"], quiet["pools"]) == (0, [], [])

    services.clock.day = date(2024, 4, 1)
    services.studies[0].retracted, services.studies[0].matches = True, False
    services.studies += [Study(7, 6.5, "2024-02-28"), Study(8, 6.8, "2024-03-20")]
    result = run("update", "--json")
    assert (result["queries"][0]["read"], result["errors"]) == (2, [])
    assert sorted(one["value"] for one in result["estimates"]) == [6.5, 6.8]
    assert all(str(one["value"]) in one["sentence"] for one in result["estimates"])
    assert [one["doi"] for one in result["retracted"]] == [Study(0).doi]
    (pool,) = result["pools"]
    assert (pool["parameter"], pool["before"]["studies"], pool["after"]["studies"]) == (
        "incubation_period",
        3,
        4,
    )
    assert pool["after"]["estimate"] > pool["before"]["estimate"]


def test_an_interrupted_fetch_loses_nothing(services, run, monkeypatch):
    monkeypatch.setattr(europepmc, "PAGE", 2)
    services.studies = [Study(n) for n in range(5)]
    services.fault = lambda _, asked: asked["cursorMark"] != "*" and (503, "")
    assert "finished work is kept" in run("fetch", "q", code=1).output
    assert "stopped after 2 of 5" in run("update", "--list").output
    services.fail()
    result = run("fetch", "q", "--json")
    assert (result["read"], result["added"], result["query"]) == (3, 3, 1)


def test_the_pages_of_a_harvest_are_one_addition(services, empty_library, monkeypatch):
    monkeypatch.setattr(europepmc, "PAGE", 2)
    services.studies = [Study(n) for n in range(5)]
    harvesting.fetch(empty_library, harvesting.Request(source="europepmc", query="q"))
    assert [addition.counts["added"] for addition in browsing.list_additions(empty_library)] == [5]


def test_a_page_that_was_not_saved_is_read_again(services, empty_library, monkeypatch):
    monkeypatch.setattr(europepmc, "PAGE", 2)
    services.studies = [Study(n) for n in range(4)]
    request = harvesting.Request(source="europepmc", query="q", limit=2)
    harvesting.fetch(empty_library, request)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr("epimine.adding.add_records", lambda *_, **__: 1 / 0)
        harvesting.fetch(empty_library, request)
    assert harvesting.fetch(empty_library, request).report.added == 2


def test_update_finishes_a_limited_fetch_then_catches_up_and_gets_no_text_twice(services, run):
    services.studies = [Study(n, indexed="2024-02-29", open=True) for n in range(3)]
    assert "stopped after 2 of 3" in run("fetch", "q", "--limit", 2).stderr
    services.clock.day = date(2024, 3, 9)
    result = run("update")
    assert "New papers: 1," in result.stdout and "Serial interval: mean 4.2 days" in result.stdout
    assert result.stderr == ""
    assert len(services.asked("fullText")) == 3
    assert "complete up to 2024-03-09" in run("update", "--list").output


def test_no_full_text_is_asked_for_a_paper_that_the_profile_keeps_out(services, run):
    services.studies = [Study(1, open=True)]
    assert run("fetch", "q", "--profile", "measles", "--json")["filtered"] == 1
    assert run("fetch", "q", "--no-full-text", "--no-save", "--json")["query"] is None
    assert not services.asked("fullText")


def test_a_failing_query_does_not_stop_the_others(services, run):
    run("fetch", "broken")
    run("fetch", "sound")
    services.studies = [Study(1, indexed="2024-03-01")]
    services.fault = lambda _, asked: "broken" in asked["query"] and (200, {"errMsg": "No such field"})
    result = json.loads(run("update", "--json", code=1).stdout)
    assert [(bool(one["error"]), one["added"]) for one in result["queries"]] == [(True, 0), (False, 1)]
    assert "No such field" in run("update", "--list").output
    assert [one["id"] for one in run("update", "--remove", 1, "--json")["queries"]] == [2]
    run("update")
    run("update", "--remove", 1, code=1)


@pytest.mark.parametrize("source", ["europepmc", "pubmed"])
def test_a_list_of_identifiers_is_fetched_and_then_watched(services, run, tmp_path, source):
    services.studies = [Study(n) for n in range(1, 5)]
    (tmp_path / "ids").write_text(f"{Study(1).pmid}\nhttps://doi.org/{Study(2).doi}\n10.5555/none\n")
    result = run("fetch", "--source", source, "--ids", tmp_path / "ids", "--id", Study(3).pmid)
    assert "3 added" in result.stdout and "doi:10.5555/none" in result.stderr
    with Library(tmp_path / "library") as library:
        upkeep.remove(library, [Study(3).doi])
        for study in services.studies[1:]:
            study.retracted = True
        assert [paper.doi for paper in harvesting.update(library).changes.retracted] == [Study(2).doi]
        assert browsing.totals(library).papers == 2


def test_papers_from_files_are_never_named_to_a_service(services, library):
    assert harvesting.update(library).errors == []
    assert services.requests == []


def test_runs_do_not_overlap(services, run, library):
    with FileLock(library.folder / ".harvest-lock"):
        assert "Another fetch or update" in run("update", code=1).output


def test_offline_saves_no_query(services, run, monkeypatch):
    point_at(monkeypatch, closed_port())
    assert "Cannot reach Europe PMC" in run("fetch", "q", code=1).output
    assert run("update", "--list", "--json") == {"queries": []}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["q", "--source", "medrxiv"], "has no search"),
        (["--source", "biorxiv"], "needs a first date"),
        (["--profile", "none"], "no ready query"),
        (["--since", "soon"], "since: "),
        (["--since", "2022", "--until", "2021"], "later than"),
        (["q", "--id", "30000001"], "takes no query"),
        (["--id", ""], "holds no DOI"),
    ],
)
def test_bad_requests_make_no_library_and_no_request(services, run, tmp_path, arguments, message):
    assert message in run("fetch", *arguments, code=1).output
    assert not services.requests and not (tmp_path / "library").exists()


def test_partial_dates_cover_their_whole_span(services, run):
    run("fetch", "q", "--since", "2020", "--until", "Feb 2020")
    assert "FIRST_PDATE:[2020-01-01 TO 2020-02-29]" in services.asked("search")[0]["query"]
