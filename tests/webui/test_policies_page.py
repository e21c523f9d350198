import io
import re

from playwright.sync_api import expect

from epimine.forecasting.policy import trained
from epimine.series import MEASURES, File, Reading, stored
from tests import policies
from tests.case_series import table

WORLD = policies.world(regions=6)
COSTS = f"CountryName,RegionName,{','.join(MEASURES)}\nLand B,{',2.5' * 12}\n"


def test_empty_states_say_what_to_do(client, library):
    assert "Policies need cases and measures" in client.get("/forecast/policies").text
    file = File("plain.csv", table(new_cases=[1, 2, 3]).encode())
    stored.add_series(library, "plain", stored.Source([file], Reading(), 1000), "tests")
    assert "none of the twelve measures" in client.get("/forecast/policies").text
    assert client.post("/api/v1/policies/train", json={"series": "plain"}).status_code == 400
    assert client.get("/api/v1/policies/predictor?series=plain").status_code == 404


def test_the_api_and_the_downloads_agree(client, library):
    client.environ_base["HTTP_X_REQUESTED_WITH"] = "test"
    text = policies.series_csv(WORLD).replace("Land A", "=<b>A").encode()
    people = File("p.csv", b"region,population\n=<b>A,50000000\nLand B,50000000\nLand C,50000000")
    stored.add_series(library, "world", stored.Source([File("w.csv", text)], Reading(), [people]), "tests")
    trained.train_and_keep(library, "world", trained.Training())
    query = {"series": "world", "region": "=<b>A", "days": 42}
    made = client.post("/api/v1/policies/prescribe", json=query | {"levels": {"C2": [0, 1]}}).json
    assert made["reference"]["name"] == "Measures unchanged" and made["observed_cases"] is None

    def get(path, **more):
        return client.get(f"/forecast/policies{path}", query_string=query | {"C2": "01"} | more)

    shown = get("").text
    assert "associations in observed data" in shown and "<b>A" not in shown
    assert "No region" in get("", region="Atlantis").text
    assert get("", cost_C1="-1").status_code == 400 and get("/plan.csv", a=99).status_code == 404
    lines = {"prescriptions": 42 * len(made["plans"]), "predictions": 42 * len(made["plans"]), "plan": 42}
    lines |= {
        "front": len(made["front"]),
        "combinations": len(made["combinations"]),
        "costs": 1,
        "regions": 3,
    }
    for kind, count in (lines | {"courses": 42 * (len(made["plans"]) + 1)}).items():
        written = get(f"/{kind}.csv").text.splitlines()
        assert len(written) == count + 1 and not any(re.search("(^|,)=", line) for line in written)
    plan = get("/plan.csv", region="Land B", a=1).data
    reply = client.post("/api/v1/policies/predict?series=world", data={"file": (io.BytesIO(plan), "p.csv")})
    assert reply.text.startswith("CountryName,RegionName,Date,PredictedDailyNewCases\r\nLand B,,2020-07-29,")


def test_from_loading_the_data_to_comparing_two_plans(page, tmp_path):
    series, people = policies.write(tmp_path, WORLD)
    (costs := tmp_path / "costs.csv").write_text(COSTS)
    page.goto("/forecast/policies")
    page.get_by_label("Series files").set_input_files(series)
    page.get_by_label("Population file").set_input_files(people)
    page.get_by_role("button", name="Add series").click()
    page.get_by_label("Cut-off").fill("2020-06-01")
    page.get_by_role("button", name="Train").click()
    page.locator("[data-brief] [name=region]").select_option("Land B", timeout=180_000)
    page.get_by_text("Take the costs from").click()
    page.get_by_label("File of costs").set_input_files(costs)
    expect(page.get_by_label("Cost of testing policy")).to_have_value("2.5")
    page.get_by_label("Levels of workplace closing").select_option(label="Always 1")
    page.get_by_role("button", name="Prescribe").click()
    expect(page.locator("#front .legendtext").first).to_have_text("Front", timeout=60_000)
    page.get_by_label("First plan").select_option(label="Plan 1")
    page.get_by_label("Second plan").select_option(label="Plan 4")
    page.get_by_role("button", name="Compare").click()
    expect(page.locator("#compare h3")).to_have_text(["Plan 1", "Plan 4"], timeout=60_000)
    expect(page.locator("#compare .main-svg .scatterlayer")).to_have_count(2, timeout=60_000)
    workplaces = page.locator("#compare tr", has_text="Workplace closing").locator("td")
    expect(workplaces).to_have_text(["1 for 90 days."] * 2)
    mild, _, strict, _ = (
        float(text.replace(",", "")) for text in page.locator("#compare strong").all_inner_texts()
    )
    assert mild > strict
    link = page.get_by_role("link", name="Open in the simulator").first.get_attribute("href")
    assert "Land B: plan 1" in page.request.get(link).text()
