"""The Parameters page and its API."""

import html
import json
import re

import pytest

from epimine.review.importing import import_values
from tests import samples
from tests.evidence import AWKWARD, INCUBATION, add_papers, confirm, edit, keys

VIEWS = ("forest", "distributions", "funnel", "time", "influence", "place", "period", "variant")
ONE = f"/parameters/{INCUBATION}"


def figure(response):
    assert response.status_code == 200
    found = re.search(r"data-figure='(.*?)'", response.text)
    return found and json.loads(html.unescape(found[1]))


def test_the_page_shows_unreviewed_pools_until_there_is_a_decision(library, client):
    before = client.get("/parameters").text
    assert "has no decisions yet" in before and "Basic reproduction number</a></th>" in before
    assert "Nothing to pool yet" in client.get("/parameters?include_unreviewed=false").text
    confirm(library, 3)
    after = client.get(ONE).text
    assert "no curator has confirmed" not in after and "3 studies, confirmed" in after
    assert "Previous studies reported" in client.get(f"{ONE}?left_out=cited").text


@pytest.mark.parametrize("view", [view for view in VIEWS if view != "distributions"])
def test_every_study_links_to_its_sentence(client, view):
    links = [
        link
        for trace in figure(client.get(f"{ONE}?view={view}"))["data"]
        for link in trace.get("customdata", ())
    ]
    assert len(set(links)) == 10 and all(re.search(r"/p\d#s\d+$", link) for link in links)


def test_every_view_copes_with_one_bare_study_or_none(library, client):
    edit(library, keys(library, "r0")[0], lower=None, upper=None, interval=None)
    drawn = [view for view in VIEWS if figure(client.get(f"/parameters/r0?view={view}"))]
    assert drawn == ["forest", "place", "period", "variant"]
    assert "No paper states" in client.get("/parameters/icu_fatality").text
    assert [client.get(path).status_code for path in ("/parameters/nothing", f"{ONE}?view=pie")] == [404, 400]


def test_an_imported_value_is_pooled_and_links_to_its_paper(library, client):
    sheet = b"parameter,value,lower,upper,interval,title\nserial_interval,5.4,4.8,6.1,95% CI,An example\n"
    import_values(library, sheet, "values.csv", "curator 1")
    response = client.get("/parameters/serial_interval")
    [link] = [link for trace in figure(response)["data"] for link in trace.get("customdata", ())]
    assert ">imported<" in response.text and "#" not in link and "An example" in client.get(link).text


def test_the_api_pools_exports_and_freezes(library, client):
    confirm(library, 4)
    pool = client.get(f"/api/v1/pools/{INCUBATION}").json
    assert pool["studies"] == 4 and client.get("/api/v1/pools").json["pools"][0]["ci"] == pool["ci"]
    assert len(client.get(f"/api/v1/pools/{INCUBATION}/diagnostics").json["leave_one_out"]) == 4
    assert client.post("/api/v1/frozen", json={"name": "first"}).json["studies"] == {INCUBATION: 4}
    confirm(library)
    assert client.get(f"/api/v1/pools/{INCUBATION}?frozen=first").json == pool
    assert client.get("/api/v1/frozen/first/changes").json[0]["now"]["studies"] == 10
    assert [one["name"] for one in client.get("/api/v1/frozen").json] == ["first"]
    file = client.get("/api/v1/export?format=ris&frozen=first")
    assert file.text.count("TY  - ") == 4 and "first-parameters.ris" in file.headers["Content-Disposition"]
    assert "Added: mean 6.4 days" in client.get("/parameters?frozen=first").text
    assert client.get("/api/v1/export?format=pdf").status_code == 400


def test_a_modeler_follows_a_mark_freezes_and_downloads(library, page):
    add_papers(library, samples.incubation(40, 4.0, title=AWKWARD, authors=["<a href='/'>A</a>"]))
    page.goto(ONE)
    mark = page.locator(".plot .scatterlayer .point").first
    mark.wait_for()
    assert (
        "<a href='/'>A</a> 2020" in page.locator(".plot").text_content()
        and not page.locator(".plot a").count()
    )
    mark.scroll_into_view_if_needed()
    mark.hover(force=True)
    page.locator(".hovertext").wait_for()
    mark.click(force=True)
    page.wait_for_url(re.compile(r"/p40#s\d+"))
    page.goto("/parameters")
    page.get_by_label("Name").fill("first")
    page.get_by_role("button", name="Freeze these pools").click()
    page.get_by_text("Frozen as first").wait_for()
    page.get_by_label("Format").select_option("scipy")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    assert "frozen as first" in download.value.path().read_text()
