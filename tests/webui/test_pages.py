import csv
import io
import re

import pytest
from jsonschema import Draft202012Validator

from epimine.adding import add
from epimine.demo import open_demo
from tests import samples
from webui.app import create_app
from webui.pages import NAVIGATION

ATTACK = "<img src=x onerror=alert(1)>"


def main_pages(library):
    app = create_app(library)
    addresses = app.url_map.bind("localhost")
    return [
        app.test_client().get(addresses.build(endpoint), follow_redirects=True) for _, endpoint in NAVIGATION
    ]


def test_every_page_has_an_empty_state(empty_library):
    pages = main_pages(empty_library)
    assert {page.status_code for page in pages} == {200}
    assert "epimine add" in pages[0].text


def test_the_demo_is_labelled_on_every_page_and_download(tmp_path):
    with open_demo(tmp_path) as demo:
        assert all("model-written digests" in page.text for page in main_pages(demo))
        client = create_app(demo).test_client()
        rows = client.get("/search/values.csv?parameter=r0").text.splitlines()[1:]
        assert rows and all("Model-written digest" in row for row in rows)
        assert all(hit["digest"] for hit in client.get("/api/v1/search?detailed=R0").json["hits"])


@pytest.mark.parametrize("key", ["10.1000/a?b#c", "..", "/a//b", "a\nb"])
def test_a_papers_text_and_id_stay_text(client, library, tmp_path, key):
    record = samples.incubation(77, 9.0, id=key, title=f"=cmd() COVID-19 {ATTACK}", url="javascript:alert(1)")
    add(library, [samples.write(tmp_path / "p.jsonl", [record])])
    results = client.get("/", query_string={"general": "cmd", "detailed": f"incubation OR {ATTACK}"}).text
    link = results.split('<h3><a href="')[1].split('"')[0].replace("&amp;", "&")
    for text in (results, client.get(link).text, client.get("/topics").text, client.get("/papers").text):
        assert "cmd()" in text and "<img src=x" not in text and "javascript:" not in text
    table = csv.DictReader(io.StringIO(client.get("/search/values.csv?general=cmd&detailed=incubation").text))
    assert next(table)["title"].startswith("'=cmd()")


@pytest.mark.parametrize(
    ("path", "status", "says"),
    [
        ("/?detailed=days&since=soon", 400, "since"),
        ("/?detailed=days&page=0", 400, "page"),
        ("/?parameter=height", 400, "incubation_period"),
        ("/?detailed=days&page=9999", 200, "Previous"),
        ("/papers/nobody", 404, "nobody"),
        ("/papers?cluster=99", 404, "no cluster 99"),
        ("/library/excluded?stage=whim", 400, "stage"),
        ("/api/v1/search?detailed=x&limit=99999999999999999999", 400, "limit"),
        ("/api/v1/search?detaild=x", 400, "detaild"),
        ("/api/v1/nothing", 404, "not found"),
    ],
)
def test_bad_requests_say_what_is_wrong(client, path, status, says):
    response = client.get(path)
    assert response.status_code == status
    assert says in (response.json["error"]["message"] if path.startswith("/api") else response.text)


def test_following_next_gives_every_hit_once(client):
    address, seen = "/api/v1/search?detailed=incubation&limit=4", []
    while address:
        page = client.get(address).json
        seen += [(hit["paper"], hit["position"]) for hit in page["hits"]]
        address = page["next"]
    assert len(seen) == len(set(seen)) == page["sentences"] == 16


@pytest.mark.parametrize(
    ("path", "address"),
    [
        ("/search", "/search?general=incubation&detailed=incubation+period&since=2020-06"),
        ("/search", "/search?detailed=viral+shedding"),
        ("/papers/{key}", "/papers/p1"),
        *((path, path) for path in ("/health", "/library", "/papers", "/clusters", "/parameters")),
        *((path, path) for path in ("/library/exclusions", "/library/rejections")),
    ],
)
def test_answers_follow_the_openapi_document(client, path, address):
    document = client.get("/api/v1/openapi.json").json
    schema = document["paths"][f"/api/v1{path}"]["get"]["responses"]["200"]["content"]["application/json"][
        "schema"
    ]
    response = client.get(f"/api/v1{address}")
    assert response.status_code == 200
    Draft202012Validator(schema | {"components": document["components"]}).validate(response.json)


def test_a_body_without_a_heading_does_not_read_as_the_abstract(library, client, tmp_path):
    add(library, [samples.write(tmp_path / "p.jsonl", [samples.paper(80, body="Untitled prose.")])])
    assert re.findall("<h2>(Abstract|Text)</h2>", client.get("/papers/p80").text) == ["Abstract", "Text"]
