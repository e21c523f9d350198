import re

from playwright.sync_api import expect


def test_search_then_paper_then_simulate(page):
    page.goto("/")
    page.keyboard.type("incubation")
    page.keyboard.press("Tab")
    page.keyboard.type("incubation period days")
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_have_text("11 sentences in 11 papers")
    expect(page.locator("#values .point")).to_have_count(11)

    expect(page.locator(".result .estimate").first).to_contain_text("covid-19 Review")
    value = page.locator(".result mark.value").first.inner_text()
    page.locator(".result .where").first.click()
    expect(page.locator(".sentence:target mark.value")).to_have_text(value)

    page.get_by_role("link", name="Simulate").click()
    deaths = page.locator("#deaths")
    expect(deaths).to_have_text(re.compile(r"\d"))
    before = deaths.inner_text()
    expect(page.get_by_role("link", name="10 studies")).to_be_visible()
    page.locator("#r0").press("PageDown")
    expect(deaths).not_to_have_text(before)


def test_a_dot_leads_to_its_sentence(page):
    page.goto("/?detailed=incubation+period&origin=cited")
    page.locator("#values .point").click(force=True)
    expect(page.locator(".sentence:target")).to_contain_text("Previous studies")


def test_every_page_fits_a_phone(page):
    page.set_viewport_size({"width": 400, "height": 800})
    page.goto("/")
    paths = [link.get_attribute("href") for link in page.locator("header nav a").all()]
    assert len({link.bounding_box()["y"] for link in page.locator("header nav a").all()}) == 1
    for path in [*paths, "/?detailed=incubation&since=2020-06", "/papers/p1", "/papers?cluster=1"]:
        page.goto(path, wait_until="networkidle")
        assert page.evaluate("document.documentElement.scrollWidth") <= 400, path
