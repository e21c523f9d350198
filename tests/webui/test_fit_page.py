"""The Fit tab and its endpoints."""

import io
import json
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from epimine.forecasting.compartments import kept
from epimine.forecasting.compartments.settings import FitQuestion
from epimine.progress import quiet
from epimine.series import File, Reading, stored
from tests.outbreaks import series_text, towns, wave


def store(library, text, population=None):
    source = stored.Source([File("a.csv", text.encode())], Reading(), population)
    stored.add_series(library, "mine", source, "test", overwrite=True)


def test_upload_fit_and_continue_in_the_simulator(page):
    columns = wave(36)
    page.goto("/forecast/fit")
    upload = {"name": "town.csv", "mimeType": "text/csv", "buffer": series_text(**columns).encode()}
    page.get_by_label("Series files").set_input_files(upload)
    page.get_by_label("Or one population").fill("1000000")
    page.get_by_role("button", name="Add series").click()
    page.get_by_text("Priors and method").click()
    page.get_by_label("Starts").fill("2")
    page.get_by_role("button", name="Fit", exact=True).click()
    onward = page.get_by_role("link", name="Continue in the simulator")
    expect(onward).to_be_visible(timeout=120_000)
    expect(page.get_by_role("region", name="Back-test scores").first).to_contain_text("In intensive care")
    with page.expect_response("**/api/v1/simulate") as reply:
        onward.click()
    assert reply.value.json()["median"]["H"][0] == pytest.approx(columns["hospital"][-1], rel=0.15)
    assert json.loads(parse_qs(urlsplit(page.url).query)["scenario"][0])["start_date"] == "2021-04-05"


def test_a_kept_fit_is_shown_downloaded_and_marked_when_stale(library, client):
    store(library, series_text(**wave(20)), 1_000_000)
    query = "?series=mine&model=stochastic&starts=2"
    assert "No fit with these settings" in client.get(f"/forecast/fit{query}").text
    assert client.get(f"/api/v1/fits{query}").status_code == 404
    kept.fit_and_keep(library, FitQuestion(series="mine", model="stochastic", starts=2), quiet)
    assert "There is no back-test" in client.get(f"/forecast/fit{query}").text
    for table, rows in (("forecast", 56), ("fitted", 20), ("parameters", 9), ("starts", 2)):
        assert len(client.get(f"/forecast/fit/{table}.csv{query}").text.splitlines()) == 1 + rows
    store(library, series_text(**wave(21)), 1_000_000)
    assert client.get(f"/api/v1/fits{query}").json["stale"]
    assert "has changed since this fit" in client.get(f"/forecast/fit{query}").text


def test_a_fit_without_a_population_is_refused_before_any_job(library, client):
    store(library, series_text(**wave(20)))
    assert "No population" in client.post("/api/v1/fits", json={"series": "mine"}).json["error"]["message"]


def test_the_edited_table_decides_what_a_measure_does(library, client):
    store(library, series_text(**wave(20)), 1_000_000)
    address = "/forecast/fit/measures?series=mine&starts=1&icu_beds=500&horizon=20"
    table = "&age=0~&people=1~&home=1~&school=9~&work=0~&community=0~"
    assert "The mildest that keeps" in client.get(address + table).text
    assert "\nSchool closure,5,0.19," in client.get(f"{address}{table}&download=1").text
    refused = client.get(address + table.replace("school=9", "school=-9"))
    assert (refused.status_code, "contacts.0.school" in refused.text) == (400, True)


def test_the_three_steps_with_uploaded_factors(library, client):
    series, factors = towns(10)
    store(library, series)
    assert "add a table with a column of regions" in client.get("/forecast/fit/seiqr?series=mine").text
    upload = io.BytesIO(factors.replace("density", "<b>density").encode()), "factors.csv"
    sent = client.post(
        "/api/v1/series/mine/factors", data={"files": upload}, headers={"X-Requested-With": "test"}
    )
    assert "altitude" in sent.json["factors"]
    text = client.get("/forecast/fit/seiqr?series=mine&region=Town+C").text
    assert "crowding (with &lt;b&gt;density)" in text
    assert "The windows of Town C" in text
    reply = client.post("/api/v1/fits/seiqr", json={"series": "mine", "design": {"criterion": "aic"}}).json
    assert len(reply["relaxed"]) == 10
    assert reply["associations"]["model"]["effects"]
