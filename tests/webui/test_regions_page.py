import csv
import io
import json
import tarfile

import pytest
from playwright.sync_api import expect

from epimine import jobs
from epimine.forecasting.nipa import kept
from epimine.series import File, Reading, stored
from epimine.tasks import network
from tests.case_series import day
from tests.networks import PEOPLE, PROVINCES, long_table, rivm, squares
from tests.shared_data import SHARED

API = "/api/v1/series/towns"


def store(library, cases, people):
    source = stored.Source(
        [File("cases.csv", cases.encode())], Reading(), people and [File("p", people.encode())]
    )
    stored.add_series(library, "towns", source, "me")


@pytest.fixture
def towns(library, client):
    store(library, rivm(), PEOPLE)
    return client


def test_empty_states_say_what_to_do(library, client):
    assert "no case series yet" in client.get("/forecast/regions").text
    store(library, rivm(), None)
    assert "Add a population file" in client.get("/forecast/regions").text
    assert "Its limits" in client.get("/forecast/regions/method").text


def test_changes_need_no_refit_and_reach_the_downloads(towns, monkeypatch):
    usual = towns.post(f"{API}/regions", json={}).json["forecast"]
    monkeypatch.delattr(kept, "fit_and_test")
    changes = [{"percent": -50, "region": "zeist", "start": str(day(50))}]
    changed = towns.post(f"{API}/regions", json={"changes": changes}).json["forecast"]
    pairs = [(a, b) for a, b in zip(usual, changed, strict=True) if a["region"] == "Zeist"]
    assert len(pairs) == 70
    assert [a["date"] for a, b in pairs if b["cases"] < a["cases"]] == [str(day(n)) for n in range(50, 116)]
    download = towns.get(f"{API}/regions/forecast.json", query_string={"changes": json.dumps(changes)})
    assert download.json["forecast"] == changed


def test_a_chart_shows_all_that_was_observed_and_marks_what_was_interpolated(towns):
    for query in ("days=1&infection=-90", "days=365&cumulative=true"):
        figure = towns.get(f"/forecast/regions/state?{query}").json["charts"]["whole"]["figure"]
        traces = {trace["name"]: trace for trace in figure["data"]}
        assert figure["layout"]["yaxis"]["range"][1] > max(traces["Observed"]["y"])
        assert traces["Interpolated"]["x"] == [str(day(20)), str(day(21))]


def test_each_table_downloads_in_both_formats(towns):
    for table, count in {"cases": 5 * 44, "populations": 5, "beta": 25, "delta": 5, "forecast": 350}.items():
        rows = list(
            csv.DictReader(io.StringIO(towns.get(f"{API}/regions/{table}.csv").data.decode("utf-8-sig")))
        )
        records = towns.get(f"{API}/regions/{table}.json").json[table]
        assert len(rows) == count and rows == [{k: str(v) for k, v in one.items()} for one in records]
    cases = towns.get(f"{API}/regions/cases.json").json["cases"]
    assert {row["date"] for row in cases if row["interpolated"]} == {str(day(20)), str(day(21))}
    assert f"{cases[-1]['region']};Utrecht;{cases[-1]['cumulative']:.0f}\n" in rivm()
    assert towns.get(f"{API}/regions/gamma.csv").status_code == 404


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"percent": -101}, "percent"),
        ({"percent": 5, "region": "Oslo"}, "no region 'Oslo'"),
        ({"percent": 5, "end": "2020-03-02"}, "predicted days only"),
        ({"percent": 5, "start": "2021-01-02", "end": "2021-01-01"}, "cannot end"),
        ({"percent": 5, "probability": "curing", "source": "Goes"}, "no source"),
    ],
)
def test_a_bad_change_is_refused(towns, change, message):
    answer = towns.post(f"{API}/regions", json={"changes": [change]})
    assert answer.status_code == 400 and message in answer.json["error"]["message"]


def test_a_large_network_is_fitted_by_a_job(towns, library, monkeypatch):
    monkeypatch.setattr(kept, "FEW_REGIONS", 2)
    monkeypatch.setattr(jobs, "resume", lambda library: None)
    asked = {"level": "regions"}
    assert "Infer the network" in towns.get("/forecast/regions?level=regions").text
    assert towns.post(f"{API}/regions", json=asked).status_code == 409
    job, again = (towns.post(f"{API}/regions/fit", json=asked).json for _ in range(2))
    assert job["id"] == again["id"]
    network.run(library, job["arguments"], lambda *_: None)
    assert len(towns.post(f"{API}/regions", json=asked).json["forecast"]) == 350


def test_a_regions_name_stays_text(library, client):
    name = "=<img src=x>"
    store(
        library, long_table(**{name: [3, 9] * 9, "B": [5, 1] * 9}), f"region,population\n{name},900\nB,900\n"
    )
    assert "<img src=x" not in client.get("/forecast/regions").text
    assert "<img" not in client.get("/forecast/regions/state").json["table"]
    assert f"'{name}" in client.get(f"{API}/regions/beta.csv").text


@pytest.fixture
def files(tmp_path):
    """RIVM's cases, CBS's populations and the provinces' outlines, or made-up ones of the same shape."""
    made_up = {
        "COVID-19_aantallen_gemeente_cumulatief.csv": rivm(),
        "Gemeenten_kerncijfers_2019.csv": PEOPLE,
        "provincie_2020.geojson": squares(*({"statnaam": name} for name in PROVINCES)),
    }
    for name, text in made_up.items():
        (tmp_path / name).write_text(text)
    if (path := SHARED / "data" / "series.tar.gz").exists():
        with tarfile.open(path) as archive:
            for member in archive:
                if (name := member.name.rpartition("/")[2]) in made_up:
                    (tmp_path / name).write_bytes(archive.extractfile(member).read())
    return [tmp_path / name for name in made_up]


def test_both_sliders_move_the_map_and_the_chart(page, files):
    def fills():
        return page.eval_on_selector_all("#map [data-at]", "paths => paths.map(p => p.getAttribute('fill'))")

    def predicted():
        line = "document.getElementById('whole').data?.find(t => t.name === 'Predicted').y.at(-1) + 1"
        return page.wait_for_function(f"() => {line}").json_value() - 1

    page.goto("/forecast/regions")
    page.set_input_files("[name=files]", files[0])
    page.set_input_files("[name=population_files]", files[1])
    page.get_by_role("button", name="Add series").click()
    page.wait_for_selector("#heat svg")
    page.select_option("[name=level]", "parents")
    with page.expect_navigation():
        page.get_by_role("button", name="Forecast", exact=True).click()
    page.set_input_files("#boundaries [name=file]", files[2])
    page.get_by_role("button", name="Draw the map").click()
    page.wait_for_selector("#map [fill]")
    expect(page.locator(".unmatched")).to_have_count(0)
    expect(page.locator("#day-kind")).to_have_text("Observed")

    observed, usual = fills(), predicted()
    page.locator("#day").press("End")
    expect(page.locator("#day-kind")).to_have_text("Predicted")
    last = fills()
    assert last != observed

    page.locator("#infection").fill("-60")
    expect(page.locator("#whole")).to_contain_text("Without changes")
    lowered = predicted()
    assert lowered < usual / 2 and fills() != last

    page.locator("#map [data-at]", has_text="Utrecht").click()
    expect(page.locator("#selected-name")).to_have_text("Utrecht")
    page.get_by_role("button", name="Keep and add another").click()
    page.wait_for_url("**/*changes=*")
    page.reload()
    expect(page.locator("#kept")).to_contain_text("Infection -60%")
    expect(page.locator("#selected-name")).to_have_text("Utrecht")
    assert predicted() == lowered

    page.get_by_role("button", name="Reset").click()
    expect(page.locator("#whole")).not_to_contain_text("Without changes")
    assert (predicted(), fills()) == (usual, last)
