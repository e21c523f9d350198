import pytest
from playwright.sync_api import expect

from tests.services import Study, services_fixture  # noqa: F401

pytestmark = pytest.mark.usefixtures("services")


@pytest.mark.parametrize(
    "extra",
    [{"address": "/elsewhere"}, {"profile": "own.toml"}, {"source": "other"}, {"ids": "not an id"}],
)
def test_a_bad_request_starts_no_job(client, extra):
    response = client.post("/api/v1/fetch", json={"source": "pubmed"} | extra)
    assert response.status_code == 400 and next(iter(extra)) in response.json["error"]["message"]
    assert client.get("/api/v1/jobs").json == []


def test_fetch_update_and_remove_on_the_library_page(services, page):
    services.studies = [Study(101)]
    page.goto("/library")
    form = page.locator("#fetch")
    form.get_by_label("From").select_option("medrxiv")
    form.get_by_role("button", name="Fetch").click()
    expect(form.get_by_role("alert")).to_contain_text("needs a first date")
    page.faults.clear()

    form.get_by_label("From").select_option("europepmc")
    form.locator("[name=query]").fill("<b>incubation</b>")
    form.get_by_role("button", name="Fetch").click()
    expect(page.locator("#jobs")).to_contain_text("1 added", timeout=90_000)
    expect(page.locator("#queries")).to_contain_text("<b>incubation</b>")

    services.studies[0].retracted = True
    page.get_by_role("button", name="Update now").click()
    expect(page.locator("#jobs")).to_contain_text("retractions: 1", timeout=90_000)
    page.locator("#queries").get_by_role("button", name="Remove").click()
    expect(page.locator("#queries")).to_contain_text("None yet")
