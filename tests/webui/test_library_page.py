import io
import json
import time

import pytest
from playwright.sync_api import expect

from epimine import browsing, jobs
from epimine.jobs.runner import run_jobs
from tests import samples
from tests.browser import serving

DROP = """(files) => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
    const drop = new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true});
    document.querySelector(".drop").dispatchEvent(drop);
}"""


@pytest.fixture
def queued_only(monkeypatch):
    """Jobs stay in the queue, for the test to run."""
    monkeypatch.setattr(jobs, "resume", lambda library: None)


def upload(client, name, content, **form):
    data = {"files": (io.BytesIO(content.encode()), name), **form}
    reply = client.post("/api/v1/uploads", data=data, headers={"X-Requested-With": "test"})
    reply.request.input_stream.close()  # The test client spools a large body to a file.
    return reply


def test_dropped_files_are_added_merged_and_unmerged(page, library):
    again = samples.collection()[0] | {"id": "again", "body": []}
    lines = "\n".join([json.dumps(samples.paper(90)), json.dumps(again), "{broken"])
    page.goto("/library")
    page.evaluate(DROP, [["mine.jsonl", lines]])
    expect(page.locator("#jobs")).to_contain_text(
        "3 read, 1 added, 1 merged, 0 filtered, 1 rejected", timeout=60_000
    )
    expect(page.locator("#rejected td").first).to_have_text("mine.jsonl")
    page.goto("/library/merges")
    page.get_by_role("button", name="Undo this merge").click()
    expect(page.locator("main")).to_contain_text("0 papers came from")
    page.goto("/papers/again")
    page.get_by_text("1 source record").click()
    page.get_by_role("button", name="Mark as retracted").click()
    expect(page.locator(".details .tag")).to_have_text("Retracted")
    assert browsing.count_papers(library) == 38


@pytest.mark.usefixtures("queued_only")
def test_a_job_survives_the_death_of_its_server(client, library):
    lines = "\n".join(json.dumps(samples.paper(n)) for n in range(100, 1700))
    number = upload(client, "many.jsonl", lines).json["id"]

    def wait_until(condition):
        while not condition() and jobs.find(library, number).state in ("queued", "running"):
            time.sleep(0.01)

    with serving(library.folder):
        wait_until(lambda: browsing.count_papers(library) > 36)
    assert jobs.find(library, number).state == "running"
    with serving(library.folder):
        wait_until(lambda: False)
    job = jobs.find(library, number)
    assert (job.state, job.attempts, browsing.count_papers(library)) == ("done", 2, 1636)


@pytest.mark.usefixtures("queued_only")
def test_uploads_stay_in_their_folder_and_failures_are_named(client, library):
    sheet = upload(
        client,
        "../../escape.csv",
        "Name,Text\nCOVID-19 at sea,A study\n",
        columns="title=Name; abstract=Text",
    )
    junk = upload(client, "junk.bin", "\x00\x01\x02" * 99)
    cancelled = upload(client, "late.jsonl", json.dumps(samples.paper(91)))
    assert len(list((library.folder / "uploads").glob("*/escape.csv"))) == 1
    client.post(f"/api/v1/jobs/{cancelled.json['id']}/cancel", json={})
    run_jobs(library)
    ended = [client.get(f"/api/v1/jobs/{reply.json['id']}").json for reply in (sheet, junk, cancelled)]
    assert [job["state"] for job in ended] == ["done", "failed", "cancelled"]
    assert "junk.bin" in ended[1]["error"] and str(library.folder) not in ended[1]["error"]
    assert browsing.count_papers(library) == 37 and not list((library.folder / "uploads").iterdir())
    assert upload(client, "a.jsonl", "{}", profile="../mine.toml").status_code == 400
