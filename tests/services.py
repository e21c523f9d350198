"""A loopback stand-in for Europe PMC, PubMed and medRxiv: made-up papers in the recorded shape."""

import json
import re
import socket
import threading
from dataclasses import dataclass, field
from datetime import date
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest

from corpus.harvest import clients

VARIABLES = ("EPIMINE_EUROPEPMC_URL", "EPIMINE_PUBMED_URL", "EPIMINE_BIORXIV_URL")


@dataclass
class Clock:
    now: float = 0
    day: date = date(2024, 3, 1)

    def seconds(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds

    def today(self):
        return self.day


@dataclass
class Study:
    number: int
    days: float = 5.0
    indexed: str = "2024-01-10"
    open: bool = False
    retracted: bool = False
    matches: bool = True
    extra: dict = field(default_factory=dict)

    @property
    def pmid(self):
        return str(30_000_000 + self.number)

    @property
    def doi(self):
        return f"10.5555/made-up.{self.number}"

    @property
    def title(self):
        return f"COVID-19 among the households of district {self.number}"

    @property
    def abstract(self):
        interval = f"{self.days - 0.5:.1f}-{self.days + 0.6:.1f}"
        return f"We estimated the mean incubation period to be {self.days:.1f} days (95% CI {interval})."

    def core(self):
        return {
            "id": self.pmid,
            "source": "MED",
            "pmid": self.pmid,
            "pmcid": f"PMC{self.number}",
            "doi": self.doi.upper(),
            "title": self.title,
            "abstractText": f"<h4>Results</h4>{self.abstract}",
            "authorList": {"author": [{"fullName": f"Author {self.number}"}]},
            "pubTypeList": {"pubType": ["Retracted Publication" if self.retracted else "Journal Article"]},
            "isOpenAccess": "Y" if self.open else "N",
            "pubYear": "2023",
            "firstPublicationDate": "2023-05-04",
            "firstIndexDate": self.indexed,
        } | self.extra

    def pubmed(self):
        kind = '<PublicationType UI="D016441">Retracted Publication</PublicationType>' * self.retracted
        return (
            f"<PubmedArticle><MedlineCitation><PMID>{self.pmid}</PMID><Article>"
            f"<ArticleTitle>{self.title}</ArticleTitle><ELocationID EIdType='doi'>{self.doi}</ELocationID>"
            f"<Abstract><AbstractText>{self.abstract}</AbstractText></Abstract>"
            f"<PublicationTypeList>{kind}</PublicationTypeList></Article></MedlineCitation></PubmedArticle>"
        )

    def preprint(self):
        fields = {"doi": self.doi, "title": self.title, "abstract": self.abstract, "date": self.indexed}
        return fields | {"version": "1", "published": "NA", "server": "medRxiv"} | self.extra


class Services:
    def __init__(self):
        self.studies, self.requests, self.clock, self.cap = [], [], Clock(), 9999
        self.fault = lambda path, asked: None
        """May return a status, a body and headers, to send in place of the answer."""

    def fail(self, *replies, on=""):
        waiting = list(replies)
        self.fault = lambda path, asked: waiting.pop(0) if waiting and on in path else None

    def asked(self, part):
        return [asked for _, path, asked in self.requests if part in path]

    def answer(self, path, asked):
        self.requests.append((self.clock.now, path, asked))
        if fault := self.fault(path, asked):
            return fault
        if path.endswith("fullTextXML"):
            return 200, (
                "<article><front><article-meta><title-group><article-title>Made up</article-title>"
                "</title-group></article-meta></front><body><sec><title>Results</title><p>We estimated the "
                "mean serial interval to be 4.2 days (95% CI 3.5-4.9).</p></sec></body></article>"
            )
        if path.endswith("efetch.fcgi"):
            found = "".join(s.pubmed() for s in self.studies if s.pmid in asked["id"].split(","))
            return 200, f"<?xml version='1.0'?>\n<PubmedArticleSet>{found}</PubmedArticleSet>\n"
        if path.endswith("esearch.fcgi"):
            days = (asked.get(end, "").replace("/", "-") for end in ("mindate", "maxdate"))
            ids = [study.pmid for study in self._matching(asked["term"], *days)]
            return 200, {"esearchresult": {"count": str(len(ids)), "idlist": ids[: self.cap]}}
        if "/details/" in path:
            first, last, offset = path.split("/")[-4:-1]
            found = self._matching("", first, last)
            page = [study.preprint() for study in found[int(offset) :][:30]]
            status = {"status": "ok", "total": str(len(found) + 2)} if page else {"status": "no posts found"}
            return 200, {"messages": [status], "collection": page}
        window = re.search(r"FIRST_IDATE:\[(\S+) TO (\S+?)\]", asked["query"])
        found = self._matching(asked["query"], *(window.groups() if window else ()))
        start = int(asked["cursorMark"].removeprefix("A+/").rstrip("=").replace("*", "0"))
        end = start + int(asked["pageSize"])
        reply = {"hitCount": len(found), "resultList": {"result": [s.core() for s in found[start:end]]}}
        return 200, reply | ({"nextCursorMark": f"A+/{end}=="} if end < len(found) else {})

    def _matching(self, query, first="", last=""):
        found = [s for s in self.studies if first <= s.indexed <= (last or "9")]
        if "retracted publication" in query.lower():
            found = [s for s in found if s.retracted]
        if re.search(r"EXT_ID|DOI:|PMCID:|\[pmid]|\[doi]", query):
            words = set(re.split(r'[\s():"\[]+', query))
            return [s for s in found if words & {s.core()["id"], s.doi, f"PMC{s.number}"}]
        return [s for s in found if s.matches]


def point_at(monkeypatch, port):
    for variable in VARIABLES:
        monkeypatch.setenv(variable, f"http://127.0.0.1:{port}/base")


def closed_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


@pytest.fixture(name="services")
def services_fixture(monkeypatch):
    services = Services()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            url = urlsplit(self.path)
            form = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
            status, body, *headers = services.answer(url.path, dict(parse_qsl(url.query or form)))
            content = (json.dumps(body) if isinstance(body, dict) else body).encode()
            self.send_response(status)
            for name, value in ({"Content-Length": len(content)} | dict(*headers)).items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(content)

        do_POST = do_GET

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        point_at(monkeypatch, server.server_port)
        monkeypatch.delenv("EPIMINE_NCBI_API_KEY", raising=False)
        monkeypatch.setattr(clients, "Clock", lambda: services.clock)
        yield services
        server.shutdown()
