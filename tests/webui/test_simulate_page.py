import csv
import io
import json
import re
from urllib.parse import urlsplit

from playwright.sync_api import expect

from epimine.simulation.scenario import Scenario, page_url, parse_scenario
from tests.epimine.test_simulation import PINNED

_BAND = """() => {
  const { y } = document.getElementById("course").data[0];
  return y[45] - y.at(-46);
}"""
# The two come in separate replies, in either order.
_DEATHS_ARE_COMPARED = """() => document.querySelector("#comparison tbody tr").innerText
  .includes(document.getElementById("deaths").innerText)"""


def opened(page, url):
    page.goto(url)
    page.wait_for_selector("#course .js-line")


def test_a_confirmation_moves_the_band_and_scenarios_compare_and_reopen(page):
    only_incubation = Scenario(country="Italy", draws=200, parameters=PINNED | {"t_inc": None})
    opened(page, page_url(only_incubation))
    about, width = page.locator("#about-t_inc"), page.evaluate(_BAND)
    expect(about).to_contain_text("10 studies unreviewed")

    page.get_by_label("What to review").check()
    expect(page.locator("#ranking tbody tr")).to_contain_text(["Incubation period"])
    page.get_by_role("link", name="Review these next").click()
    expect(page.locator("#current .review-card")).to_contain_text("incubation period")
    with page.expect_response("**/decisions"):
        page.keyboard.press("c")

    opened(page, page_url(only_incubation))
    expect(about).to_contain_text("1 study confirmed")
    expect(page.locator("main")).to_contain_text("rests on the 1 confirmed of 10 studies")
    assert abs(page.evaluate(_BAND) / width - 1) > 0.1

    page.get_by_label("Compare", exact=True).check()
    page.get_by_label("Name this scenario").fill("<i>Open</i>")
    page.get_by_role("button", name="Save").click()
    deaths = page.locator("#deaths")
    unmitigated = deaths.inner_text()
    page.get_by_role("button", name="Add a measure").click()
    page.get_by_label("Hold its effect").check()
    page.get_by_role("checkbox", name="<i>Open</i>").check()
    row = page.locator("#comparison tbody tr")
    expect(row.nth(1)).to_contain_text("Fewer in no run")
    expect(page.locator("#comparison thead")).to_contain_text("<i>Open</i>")
    expect(page).to_have_url(re.compile("hold.*compare="))
    expect(deaths).not_to_have_text(unmitigated)
    page.wait_for_function(_DEATHS_ARE_COMPARED)
    expect(row.first).to_contain_text([unmitigated])
    compared = row.first.inner_text()

    page.goto(page.url)
    expect(row.first).to_have_text(compared, use_inner_text=True)
    page.get_by_role("link", name="Open <i>Open</i>").click()
    expect(deaths).to_have_text(unmitigated)


def test_a_late_reply_bad_input_and_a_plan(page):
    opened(page, page_url(Scenario(icu_beds=5000, days=200, parameters=PINNED)))
    held = []
    page.route("**/api/v1/simulate", lambda route: held.append(route), times=1)
    with page.expect_request("**/api/v1/simulate"):
        page.locator("#r0").fill("8")
    page.locator("#r0").fill("0")
    with page.expect_request_finished(lambda request: '"r0":8' in (request.post_data or "")):
        held[0].continue_()
    page.evaluate("new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)))")
    expect(page.locator("#deaths")).to_have_text("1")

    page.get_by_label("Horizon").fill("-4")
    expect(page.get_by_role("alert")).to_contain_text("days: should be a whole number from 1 to 3,650")
    page.faults.clear()
    page.get_by_label("Horizon").fill("200")
    page.locator("#r0").fill("3")
    expect(page.locator("#overflow_C")).to_have_text("Yes")
    expect(page.locator("#problem")).to_be_hidden()

    page.get_by_label("Mildest plan").check()
    page.get_by_role("button", name="Find the mildest plan").click()
    page.get_by_role("button", name="Use this plan").click()
    expect(page.locator("#overflow_C")).to_have_text("No")


def test_downloads_hold_the_same_run(client):
    scenario = Scenario(name="<b>x</b>", country="Kenya", days=30, draws=20, start_date="2020-03-01")
    query = urlsplit(page_url(scenario)).query
    everything = client.get(f"/simulate/simulation.json?{query}").text
    assert parse_scenario(everything) == scenario

    def rows(table):
        return list(csv.DictReader(io.StringIO(client.get(f"/simulate/{table}.csv?{query}").text[1:])))

    last = rows("results")[-1]
    assert (last["date"], float(last["D_upper95"])) == (
        "2020-03-31",
        json.loads(everything)["bands"]["D"]["upper95"][-1],
    )
    inputs = {row["input"]: row for row in rows("inputs")}
    assert (inputs["t_inc"]["source"], inputs["f"]["source"]) == ("unreviewed", "default")
    assert "[p3]" in inputs["t_inc"]["papers"] and "A guess" in inputs["Intensive-care beds"]["details"]
    briefing = client.get(f"/simulate/briefing?{query}").text
    assert "<b>x" not in briefing and "/papers/p3#s" in briefing and "no curator has confirmed" in briefing
    assert client.get("/simulate?scenario={").status_code == 400


def test_a_saved_scenario_is_replaced_only_on_request(client):
    body = {"name": "a/b", "scenario": {"days": 20}}
    codes = [
        client.post("/api/v1/scenarios", json=body | more).status_code for more in ({}, {}, {"replace": True})
    ]
    assert codes == [200, 400, 200]
    assert '"days": 20' in client.get("/simulate?saved=a/b").text
    assert [client.delete("/api/v1/scenarios?name=a/b").status_code for _ in range(2)] == [200, 404]
    assert client.get("/api/v1/scenarios").json == []
