import json
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from corpus.errors import InputError
from corpus.harvest import pubmed
from corpus.harvest.clients import Clients
from corpus.harvest.identifiers import names_in_file, names_in_text
from corpus.harvest.ready import ready_query
from corpus.harvest.records import europepmc_paper, preprints
from corpus.harvest.search import Position, Search
from corpus.harvest.service import ATTEMPTS, OfflineError, ServiceError
from corpus.paper import Paper, Rejection
from corpus.profiles import load_profile, profile_names
from corpus.readers import read_papers
from tests.services import Study, closed_port, point_at, services_fixture  # noqa: F401
from tests.shared_data import paper_files

START = Position("", "2024-03-01")
SOURCES = ("europepmc", "pubmed", "medrxiv")


def pages(source, at=START, limit=10**6):
    with Clients() as clients:
        return list(clients.of(source).pages(Search(source, "q", "2020-01-01"), at, limit, lambda _: True))


def records(found):
    return [record for page in found for record in page.records]


@pytest.mark.parametrize(("source", "per_second"), [("europepmc", 500 / 60), ("pubmed", 3), ("medrxiv", 2)])
def test_every_record_comes_once_across_a_pause_within_the_rate_limit(services, source, per_second):
    services.studies = [Study(n) for n in range(450)]
    first = pages(source, limit=215)
    assert (len(records(first)), first[-1].position.finished) == (215, False)
    times = [time for time, _, _ in services.requests]
    assert min(b - a for a, b in pairwise(times)) >= 1 / per_second
    rest = pages(source, first[-1].position)
    assert sorted(paper.doi for paper in records(first + rest)) == sorted(s.doi for s in services.studies)
    assert rest[-1].position.finished


@pytest.mark.parametrize("source", SOURCES)
def test_passing_faults_are_retried(services, source):
    services.studies = [Study(1)]
    services.fail(
        (429, {"error": "API rate limit exceeded"}, {"Retry-After": 90}),
        (500, "<html>Oops</html>"),
        (200, "Error : (2002) Connection refused"),
        (200, '{"cut', {"Content-Length": 99}),
    )
    assert len(records(pages(source))) == 1
    assert services.requests[1][0] >= 90


@pytest.mark.parametrize(
    ("source", "reply", "message", "attempts"),
    [
        ("europepmc", (200, {"errCode": 404, "errMsg": "Bad query"}), "refused the request: Bad query", 1),
        ("europepmc", (200, {"version": "6.9"}), "no count of hits", 1),
        ("europepmc", (503, ""), "HTTP 503", ATTEMPTS),
        ("europepmc", (429, "", {"Retry-After": 7200}), "pause of 7,200 seconds", 1),
        ("europepmc", (302, "", {"Location": "/elsewhere"}), "HTTP 302", 1),
        ("pubmed", (200, {"esearchresult": {"ERROR": "Invalid query"}}), "Invalid query", 1),
        ("pubmed", (200, {"esearchresult": {"count": "5", "idlist": []}}), "counted 5", ATTEMPTS),
        ("pubmed", (400, {"error": "API key invalid", "api-key": "secret"}), "API key invalid$", 1),
        ("medrxiv", (200, {"messages": [{"status": "bad interval"}]}), "bad interval", 1),
        ("medrxiv", (200, {}), "no status", ATTEMPTS),
    ],
)
def test_an_error_is_never_taken_for_no_hits(services, source, reply, message, attempts):
    services.fault = lambda *_: reply
    with pytest.raises(ServiceError, match=message):
        pages(source)
    assert len(services.requests) == attempts


@pytest.mark.parametrize("source", SOURCES)
def test_offline(services, monkeypatch, source):
    point_at(monkeypatch, closed_port())
    with pytest.raises(OfflineError, match="Are you offline"):
        pages(source)


def test_loopback_goes_through_no_proxy(services, monkeypatch):
    for name in ("http_proxy", "HTTP_PROXY", "all_proxy", "ALL_PROXY"):
        monkeypatch.setenv(name, f"http://127.0.0.1:{closed_port()}")
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    assert pages("europepmc")[-1].position.finished


def test_pubmed_splits_the_days_at_the_cap_and_reports_a_day_that_is_over_it(services, monkeypatch):
    services.cap = 10
    monkeypatch.setattr(pubmed, "CAP", 10)
    services.studies = [Study(n, indexed=f"2023-{n % 12 + 1:02}-0{n % 5 + 1}") for n in range(60)]
    first = pages("pubmed", limit=23)
    services.studies += [Study(n, indexed="2020-02-02") for n in range(100, 112)]
    rest = pages("pubmed", first[-1].position)
    found = [paper.pmid for paper in records(first + rest)]
    assert sorted(found) == [study.pmid for study in services.studies[:70]]
    assert first[0].position.total == 60
    (warning,) = [warning for page in first + rest for warning in page.warnings]
    assert "12 matches for the single day 2020-02-02" in warning


def test_pubmed_sends_the_key_retries_a_cut_reply_and_accounts_for_a_missing_record(services, monkeypatch):
    monkeypatch.setenv("EPIMINE_NCBI_API_KEY", "made-up")
    services.studies = [Study(1), Study(2)]
    opening = f"<PubmedArticleSet>{Study(1).pubmed()}"
    busy = "<eFetchResult><ERROR>Backend failed</ERROR></eFetchResult>"
    services.fail((200, opening), (200, busy), (200, f"{opening}</PubmedArticleSet>"), on="efetch")
    paper, rejection = records(pages("pubmed"))
    assert (paper.pmid, rejection.position) == (Study(1).pmid, f"PMID {Study(2).pmid}")
    assert {(asked["api_key"], asked["tool"]) for asked in services.asked("")} == {("made-up", "epimine")}


def test_an_expired_cursor_starts_the_pass_again(services):
    services.studies = [Study(n) for n in range(5)]
    at = pages("europepmc", limit=2)[-1].position
    services.fail((200, {"errCode": 400, "errMsg": "Invalid cursor"}))
    assert len(records(pages("europepmc", at))) == 5


def test_one_missing_full_text_keeps_its_abstract_but_an_outage_stops_the_page(services):
    services.studies = [Study(n, open=n < 4) for n in range(1, 5)]
    faults = {"PMC1": (404, ""), "PMC2": (500, "")}
    services.fault = lambda path, _: faults.get(path.split("/")[2])
    found = records(pages("europepmc"))
    assert [(len(p.body), len(p.notes)) for p in found] == [(0, 1), (0, 1), (1, 0), (0, 0)]
    assert not services.asked("PMC4")
    services.fault = lambda path, _: (503, "") if "fullText" in path else None
    with pytest.raises(ServiceError, match="503"):
        pages("europepmc")


def link(kind, source, number):
    return {"commentCorrectionList": {"commentCorrection": [{"type": kind, "source": source, "id": number}]}}


def test_preprints_and_articles_name_each_other(services):
    preprint = {"id": "PPR7", "source": "PPR", "pmid": None} | link("Preprint of", "MED", Study(1).pmid)
    services.studies = [Study(1, extra=link("Preprint in", "PPR", "PPR7")), Study(2, extra=preprint)]
    article, early = records(pages("europepmc"))
    assert (article.related, early.related) == ((f"doi:{early.doi}",), (f"pmid:{article.pmid}",))
    assert "preprint" in early.types and not early.pmid


def typed(*names):
    return {"pubTypeList": {"pubType": list(names)}}


@pytest.mark.parametrize(
    ("extra", "retracted"),
    [
        (typed("RETRACTED PUBLICATION"), True),
        (link("Retraction in", "MED", "1"), True),
        ({"versionList": {"version": [{"versionNumber": 2} | typed("preprint-withdrawal"), {}]}}, True),
        (typed("Retraction of Publication", "retraction notice") | link("Retraction of", "MED", "1"), False),
        (link("Expression of concern in", "MED", "1"), False),
    ],
)
def test_a_notice_is_not_itself_retracted(extra, retracted):
    assert europepmc_paper(Study(1, extra=extra).core(), "", "").retracted is retracted


def test_markup_changes_no_number_and_an_invented_date_is_cut_to_its_year():
    text = "<h4>Aim</h4>R<sub>0</sub> was <2 (p<a, 10<sup>5</sup> runs) if b>1.<h4>End</h4>A &amp; B"
    extra = {"abstractText": text, "firstPublicationDate": "2024-12-01", "pubYear": "2024"}
    paper = europepmc_paper(Study(1, extra=extra).core(), "", "")
    assert (paper.abstract, paper.date) == ("Aim: R0 was <2 (p<a, 10^5 runs) if b>1.\nEnd: A & B", "2024")


def test_the_highest_version_stands_for_a_preprint():
    versions = [{"version": "10", "abstract": "Latest.", "published": "10.5555/ABC"}, {"version": "9"}]
    (paper,) = preprints([Study(1, extra=extra).preprint() for extra in versions], "")
    assert (paper.abstract, paper.records, paper.related) == ("Latest.", 2, ("doi:10.5555/abc",))


_KEYS = [*Study(1).core(), *Study(1).preprint(), "author", "pubType", "versionList", "journalInfo"]
_VALUES = st.recursive(
    st.none() | st.integers() | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(_KEYS), inner, max_size=2),
    max_leaves=4,
)


@given(st.sampled_from(_KEYS), _VALUES)
def test_an_odd_record_is_read_or_rejected(key, value):
    study = Study(1, extra={key: value})
    found = [europepmc_paper(study.core(), "", ""), *preprints([study.preprint()], "")]
    assert [isinstance(one, Paper | Rejection) for one in found] == [True, True]


def test_saved_pages_appended_to_one_file(tmp_path):
    replies = [{"hitCount": 3, "resultList": {"result": [Study(n).core(), {"id": "9"}]}} for n in (1, 2)]
    (tmp_path / "saved").write_text("\n".join(map(json.dumps, replies)), encoding="utf-16")
    found = list(read_papers([tmp_path / "saved"]))
    assert [one.doi for one in found[::2]] == [Study(1).doi, Study(2).doi]
    assert [one.position for one in found[1::2]] == ["record 2", "record 4"]


@pytest.mark.parametrize(
    "content",
    [
        b"10.5555/A(1);2-X\r\n\r\n30000001\r\nPMC7\r\n30000001\r\n",
        "https://doi.org/10.5555/a%281%29;2-x, PMID: 30000001; pmc7".encode("utf-16"),
        b"My list\nYear,DOI,PubMed ID,PMCID\n"
        b'2020,"10.5555/a(1);2-x",,\n2021,,30000001.0,\n2022,NA,,7\nTotal,,30000009,\n',
    ],
)
def test_lists_of_identifiers(content):
    assert names_in_file(content, "list") == ["doi:10.5555/a(1);2-x", "pmid:30000001", "pmcid:PMC7"]


@pytest.mark.parametrize("line", ["1. 10.5555/a", "10.5555/a 2020", "30,000,001", "3.0E+07", "Li 2020"])
def test_a_stray_number_is_not_taken_for_a_pmid(line):
    with pytest.raises(InputError, match="list, line 2"):
        names_in_text(f"30000001\n{line}", "list")


@pytest.mark.parametrize("name", sorted({*profile_names()} - {"none"}))
def test_each_profile_has_a_ready_query(name):
    profile = load_profile(name)
    assert f'"{profile.disease}"[tiab]' in ready_query(profile, "pubmed").lower()
    assert 'ABSTRACT:"serial interval"' in ready_query(profile, "europepmc")


@pytest.fixture(scope="module")
def recorded():
    return {path.name: content for path, content in paper_files("formats") if "api_" in path.parent.name}


def test_recorded_replies_as_files(recorded, tmp_path):
    def read(name):
        (tmp_path / "reply").write_bytes(recorded[name])
        found = list(read_papers([tmp_path / "reply"]))
        assert all(isinstance(paper, Paper) and paper.title and paper.date for paper in found)
        return found

    for name in ("search_cancer.json", "search_cancer.xml", "search_cancer_core.json"):
        assert len(read(name)) == 25
    assert sum(not paper.abstract for paper in read("search_cancer_core.json")) == 4
    for server in ("medrxiv", "biorxiv"):
        name = f"{server}_sample_response.json"
        assert sum(paper.records for paper in read(name)) == len(json.loads(recorded[name])["collection"])
        name = f"{server}_api_responses.json"
        assert {paper.doi for paper in read(name)} == {one["doi"] for one in json.loads(recorded[name])}
    with pytest.raises(InputError, match="efetch"):
        read("esearch_response.json")


def test_recorded_replies_through_the_clients(recorded, services):
    services.fail(
        *[(200, recorded[name].decode()) for name in ("search_cancer.json", "search_no_results.json")],
        on="search",
    )
    assert len(records(pages("europepmc"))) == 25
    assert (
        services.asked("search")[1]["cursorMark"]
        == json.loads(recorded["search_cancer.json"])["nextCursorMark"]
    )
    services.fail((200, recorded["medrxiv_sample_response.json"].decode()))
    assert sum(paper.records for paper in records(pages("medrxiv"))) == 50
    search = json.loads(recorded["esearch_response.json"])
    search["esearchresult"]["count"] = "50"  # It was recorded with a smaller retmax than ours.
    services.fail((200, search), (200, recorded["efetch_response.xml"].decode()))
    assert {paper.pmid for paper in records(pages("pubmed"))} == {*search["esearchresult"]["idlist"]}
