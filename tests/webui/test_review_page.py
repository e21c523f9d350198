import subprocess
import sys

import pytest
from playwright.sync_api import expect

from benchmarks.decisions import make_decisions
from epimine import browsing
from epimine.adding import add
from epimine.review.deciding import decide
from epimine.review.history import history
from tests import samples
from tests.browser import serving


def saved(page):
    expect(page.locator("#actions")).to_have_attribute("data-unsaved", "0")


def pool(page):
    return page.request.get("/api/v1/pools/incubation_period").json()


def test_twenty_estimates_by_keyboard_survive_a_reindex(page, library, run, tmp_path):
    add(
        library,
        [samples.write(tmp_path / "more.jsonl", [samples.incubation(n, n / 10) for n in range(51, 66)])],
    )
    assert pool(page)["studies"] == 0
    page.goto("/review?parameter=incubation_period&origin=own")
    loads, expected = [], {}
    page.on("load", loads.append)
    card = page.locator("#current .review-card")
    for number in range(20):
        key = card.get_attribute("data-key")
        if number == 3:
            page.keyboard.press("e")
            page.get_by_label("Place").fill("Hubei")
            page.keyboard.press("Enter")
        else:
            page.keyboard.type("r2" if number % 5 == 4 else "c")
        expected[key] = "rejected" if number % 5 == 4 else "confirmed"
        expect(card).not_to_have_attribute("data-key", key)
    page.keyboard.press("u")
    expect(card).to_have_attribute("data-key", key)
    del expected[key]
    saved(page)
    expect(page.locator("#decided")).to_have_text("19")
    assert not loads
    before = pool(page)

    run("reindex")
    cards = page.request.get("/api/v1/review?status=any&limit=200").json()["cards"]
    stored = [card["stored"] for card in cards if card["stored"]["status"] != "unreviewed"]
    assert {one["key"]: one["status"] for one in stored} == expected
    assert [one["estimate"]["place"] for one in stored].count("Hubei") == 1
    assert (pool(page)["studies"], pool(page)["estimate"]) == (16, pytest.approx(before["estimate"]))
    page.goto("/review/history")
    expect(page.locator("#history > li")).to_have_count(21)


def test_a_conflict_is_shown_and_settled(page, library):
    [stored] = browsing.read_paper(library, "p0").estimates
    page.goto(f"/review?key={stored.key}")
    decide(library, [stored.key], "reject", "B", reason="not their own")
    page.keyboard.press("c")
    page.get_by_role("link", name="Settle it").click()
    page.locator(".notice p", has_text="not their own").get_by_role("button", name="Keep this").click()
    saved(page)
    assert browsing.read_paper(library, "p0").estimates[0].status == "rejected"


def test_a_refused_edit_stays_open_with_its_cause(page):
    page.goto("/review?paper=p0")
    page.keyboard.type("e46\n")
    expect(page.locator("#editor").get_by_role("alert")).to_contain_text("outside its bounds")
    page.faults.clear()  # The browser logs the 400.


def test_selected_text_becomes_a_value(page, library, tmp_path):
    record = samples.paper(
        70, results="In 𝛽 ward the share in question came to 12.5% (95% CI 9-16%) overall."
    )
    add(library, [samples.write(tmp_path / "one.jsonl", [record])])
    page.goto("/papers/p70")
    page.evaluate("window.find('12.5% (95% CI 9-16%)')")
    page.keyboard.press("a")
    page.locator("#editor").get_by_label("Parameter").select_option("icu_fatality")
    page.get_by_role("button", name="Save and confirm").click()
    expect(page.locator(".sentence:target mark.value")).to_have_text("12.5% (95% CI 9-16%)")
    [e] = [one.estimate for one in browsing.read_paper(library, "p70").estimates]
    assert (e.value, e.lower, e.upper, e.interval, e.disease) == (0.125, 0.09, 0.16, "ci", "covid-19")


def test_bulk_decisions_and_an_import_under_a_chosen_name(page, library):
    page.goto("/review/list?parameter=r0")
    with page.expect_navigation():
        page.get_by_label("Deciding as").fill("Curator Ω")
        page.keyboard.press("Enter")
    page.get_by_label("All on this page").check()
    page.get_by_role("button", name="Confirm selected").click()
    expect(page.locator("#decided")).to_have_text("2")
    page.get_by_role("link", name="Import").click()
    sheet = {"name": "v.csv", "mimeType": "text/csv", "buffer": b"parameter,value,title\nr0,2.2,A study\n"}
    page.get_by_label("File").set_input_files(sheet)
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_role("heading", name="1 value imported")).to_be_visible()
    assert [entry.decision.curator for entry in history(library).entries] == ["Curator Ω"] * 3


def test_eight_clients_lose_no_decision_during_an_add(library, tmp_path):
    file = samples.write(tmp_path / "many.jsonl", [samples.incubation(n, 5.0) for n in range(100, 4100)])
    command = [sys.executable, "-m", "epimine", "--library", library.folder, "add", file]
    with (
        serving(library.folder) as root,
        subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as adding,
    ):
        while browsing.count_papers(library) == 36 and adding.poll() is None:
            pass
        papers_before = browsing.count_papers(library)
        replies = make_decisions(root, clients=8, decisions=1000)
        assert papers_before < browsing.count_papers(library)
    assert adding.returncode == 0 and {reply.status for reply in replies} == {200}
    assert history(library).total == 1000 and browsing.count_papers(library) == 4036
