import signal
import subprocess
import sys
import time

import psutil
import pytest

from epimine import browsing
from epimine.adding import add, reindex
from epimine.demo import open_demo
from epimine.errors import InputError
from epimine.library import FILE_NAME, Library
from epimine.search import Query, search
from tests import samples


def test_every_record_is_accounted_for(run, tmp_path):
    french = (
        "Nous avons étudié les cas de COVID-19 dans les hôpitaux et la durée de leur séjour en France. " * 3
    )
    file = samples.write(
        tmp_path / "papers.jsonl",
        [
            samples.paper(1),
            samples.paper(1),
            samples.paper(2, date=""),
            samples.paper(3, date="2019-05-01"),
            samples.paper(4, title="Measles in schools"),
            {"id": "fr", "title": "COVID-19 en France", "abstract": french},
        ],
    )
    file.write_text(file.read_text() + '{"id": "broken\n')
    assert run("add", file, "--json") == {"read": 7, "added": 2, "merged": 1, "filtered": 3, "rejected": 1}
    assert run("add", file, "--json") == {"read": 7, "added": 0, "merged": 3, "filtered": 3, "rejected": 1}
    with Library(tmp_path / "library") as library:
        totals = browsing.totals(library)
        assert (totals.papers, totals.undated, totals.rejected) == (2, 1, 1)
        assert totals.excluded == {"date": 1, "language": 1, "keywords": 1}
        [rejection] = browsing.list_rejections(library, 10, 0)
        assert "papers.jsonl" in rejection.file and "7" in rejection.position
    assert run("add", file, "--since", "2019", "--json")["added"] == 1
    assert run("add", file, "--profile", "none", "--json")["added"] == 2
    with Library(tmp_path / "library") as library:
        assert browsing.totals(library).excluded == {}


def test_bad_input_and_bad_usage_have_their_exit_codes(run, tmp_path):
    assert "nothing.jsonl" in run("add", tmp_path / "nothing.jsonl", code=1).stderr
    assert not (tmp_path / "library").exists()
    assert "epimine add" in run("query", "incubation", code=1).stderr
    run("add", code=2)


def test_a_foreign_file_among_good_ones_is_only_a_rejection(run, tmp_path):
    (tmp_path / "junk").write_bytes(bytes(range(9)) * 40)
    good = samples.write(tmp_path / "good.jsonl", [samples.paper(1)])
    assert "junk" in run("add", tmp_path / "junk", code=1).stderr
    report = run("add", tmp_path / "junk", good, "--json")
    assert (report["added"], report["rejected"]) == (1, 1)


def test_two_files_may_use_one_id_for_different_papers(empty_library, tmp_path):
    files = [samples.write(tmp_path / f"{n}.jsonl", [samples.paper(n, id="1")]) for n in (1, 2)]
    assert add(empty_library, files).added == 2
    assert len({paper.id for paper in browsing.list_papers(empty_library, None, 10, 0)[1]}) == 2


@pytest.mark.parametrize("full_text_first", [True, False])
def test_the_richest_text_wins_in_either_order(empty_library, tmp_path, full_text_first):
    full = samples.incubation(1, 5.0, doi="10.1000/a", date="")
    brief = {"id": "x", "doi": "10.1000/A", "title": "COVID-19 in brief", "date": "2020-02-03"}
    for record in (full, brief) if full_text_first else (brief, full):
        report = add(empty_library, [samples.write(tmp_path / "one.jsonl", [record])])
    assert (report.added, report.merged) == (0, 1)
    [group] = search(empty_library, Query(detailed="incubation")).page
    assert (group.paper.title, group.paper.date) == (full["title"], "2020-02-03")
    assert search(empty_library, Query(detailed="brief")).sentences == 0


@pytest.mark.parametrize(
    "records",
    [
        [samples.paper(1)],
        [samples.paper(n) for n in range(5)],
        [{"id": str(n), "title": "Twin"} for n in range(12)],
        [{"title": "the"}, {"title": "12"}],
        [{"title": "<p></p>"}],
    ],
    ids=["one", "five", "identical", "no words", "no text once cleaned"],
)
@pytest.mark.parametrize("settings", [{}, {"clusters": 14, "topics": 8}], ids=["searched", "classic"])
def test_tiny_libraries_work(empty_library, tmp_path, records, settings):
    report = add(empty_library, [samples.write(tmp_path / "p.jsonl", records)], "none", settings=settings)
    assert report.added == len(records)
    with_text = browsing.totals(empty_library).sentences > 0
    assert sum(c.size for c in browsing.list_clusters(empty_library)[1]) == len(records) * with_text


def test_clusters_follow_the_subjects_and_the_elbow_finds_them(library):
    reindex(library, settings={"clusters": 0})
    fit, clusters = browsing.list_clusters(library)
    assert len(fit.elbow) > 3 and len(clusters) == 3
    for cluster in clusters:
        papers = browsing.list_papers(library, cluster.number, 100, 0)[1]
        assert len(papers) == 12 and len({paper.title.split()[1] for paper in papers}) == 1
        assert all(len(keywords) == 10 for keywords in cluster.topics.keywords)


def test_the_topic_count_is_the_likeliest_on_held_out_papers(empty_library, tmp_path):
    file = samples.write(tmp_path / "p.jsonl", samples.collection())
    add(empty_library, [file], settings={"clusters": 1})
    topics = browsing.list_clusters(empty_library)[1][0].topics
    assert len(topics.likelihood) > 1
    assert len(topics.keywords) == max(topics.likelihood, key=topics.likelihood.get)


def test_a_small_addition_joins_and_reindex_refits(library, tmp_path):
    fit, before = browsing.list_clusters(library)
    add(library, [samples.write(tmp_path / "new.jsonl", [samples.paper(99, "protein")])])
    same, after = browsing.list_clusters(library)
    home = browsing.read_paper(library, "p12").paper.cluster
    assert same == fit and browsing.read_paper(library, "p99").paper.cluster == home
    assert after[home - 1].weights.sum() > before[home - 1].weights.sum()
    found = search(library, Query(detailed="incubation")).sentences
    reindex(library)
    assert browsing.list_clusters(library)[0].papers == 37
    assert search(library, Query(detailed="incubation")).sentences == found


def test_a_users_parameter_applies_to_papers_that_are_already_in(run, library, tmp_path):
    file = tmp_path / "mine.toml"
    file.write_text('[viral_shedding]\nnames = ["viral shedding"]\nunit = "days"\nplausible = [1, 60]\n')
    run("reindex", "--parameters", file)
    [hit] = run("query", "--parameter", "viral_shedding", "--json")["hits"]
    assert [estimate["value"] for estimate in hit["estimates"]] == [17]


def test_a_killed_add_leaves_a_library_that_a_second_run_completes(tmp_path):
    file = samples.write(tmp_path / "many.jsonl", [samples.incubation(n, 5.0) for n in range(3000)])
    folder = tmp_path / "library"
    command = [sys.executable, "-m", "epimine", "--library", folder, "add", file, "--workers", "2"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while not (folder / FILE_NAME).exists() and process.poll() is None:
            time.sleep(0.01)
        with Library(folder) as library:
            while not browsing.count_papers(library) and process.poll() is None:
                time.sleep(0.01)
        workers = psutil.Process(process.pid).children()
        process.kill()
    assert process.returncode == -signal.SIGKILL
    _, alive = psutil.wait_procs(workers, timeout=5)
    assert workers and all(worker.status() == psutil.STATUS_ZOMBIE for worker in alive)
    with Library(folder) as library:
        assert library.database.is_sound()
        before = browsing.count_papers(library)
        report = add(library, [file], workers=1)
        assert 0 < before < 3000 and (report.added, report.merged) == (3000 - before, before)
        assert search(library, Query(detailed="incubation")).sentences == 3000
        assert sum(cluster.size for cluster in browsing.list_clusters(library)[1]) == 3000


def test_the_demo_has_a_library_of_its_own(tmp_path):
    with open_demo(tmp_path) as demo:
        total, papers = browsing.list_papers(demo, None, 1000, 0)
        assert total >= 80 and all(paper.digest and paper.link and paper.date for paper in papers)
        with pytest.raises(InputError, match="demo library"):
            add(demo, [samples.write(tmp_path / "p.jsonl", [samples.paper(1)])])
    assert not (tmp_path / FILE_NAME).exists()
