import io

from playwright.sync_api import expect

from epimine import accounts
from tests.case_series import table, towns
from webui.app import create_app


def upload(client, text, headers=None, **fields):
    data = {"files": (io.BytesIO(text.encode()), "my towns.csv"), **fields}
    return client.post("/api/v1/series", data=data, headers=headers)


def test_upload_show_download_and_remove(client):
    client.environ_base["HTTP_X_REQUESTED_WITH"] = "test"
    assert "no case series yet" in client.get("/forecast/data").text
    assert upload(client, towns().replace("Zeist", "=<b>Zeist")).json["name"] == "my towns"
    shown = client.get("/forecast/data?series=my towns&region=GM0355").text
    assert "=&lt;b&gt;Zeist" in shown and "<b>Zeist" not in shown
    assert 'aria-current="page">Forecast' in shown
    assert "'=<b>Zeist,2020-03-02,2" in client.get("/api/v1/series/my towns/data.csv").text
    assert client.post("/api/v1/series/my towns/population", data={"population": "0"}).status_code == 400
    assert client.delete("/api/v1/series/my towns").status_code == 200
    assert client.get("/forecast/data?series=my towns").status_code == 404


def test_a_curator_may_upload_but_not_save_an_address(library):
    accounts.add_account(library, "curator", "curator", "long enough")
    headers = {"Authorization": f"Bearer {accounts.create_token(library, 'curator', 'tests')[1]}"}
    client = create_app(library, require_login=True).test_client()
    assert upload(client, towns(), headers, url="http://localhost/towns.csv").status_code == 403
    assert upload(client, towns(), headers).json["by"] == "curator"


def test_mapping_columns_in_the_browser(page, tmp_path):
    (path := tmp_path / "ward.csv").write_text(table(ill=[0, 10, None, 30, 25, 40]))
    page.goto("/forecast/data")
    page.get_by_label("Series files").set_input_files(path)
    page.get_by_role("button", name="Add series").click()
    expect(page.get_by_role("alert")).to_contain_text("Its columns are date, ill")
    page.faults.clear()
    page.locator("[data-role=cases]").select_option(label="ill")
    page.get_by_label("Cases are").select_option(label="Cumulative")
    page.get_by_role("button", name="Add series").click()
    expect(page.locator(".legendtext")).to_have_text(["Observed", "Interpolated", "Downward correction"])
    expect(page.get_by_role("row", name="2020-03-05")).to_contain_text("▼ -5")
    page.get_by_label("Or one number").fill("12000")
    page.get_by_role("button", name="Set populations").click()
    expect(page.locator("#populations")).to_contain_text("12,000 in all")
