import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from epimine.errors import InputError, NotFoundError
from epimine.series import File, Reading, stored
from epimine.series.refreshing import download, refresh_series
from tests.case_series import day, table, towns
from tests.services import Clock


def source(text):
    return stored.Source([File("series.csv", text.encode())], Reading(), None)


def test_attachments_go_stale_with_the_series_and_leave_with_it(empty_library):
    library = empty_library
    stored.add_series(library, "towns", source(towns()), "me")
    stored.attach(library, "towns", "fit", b"\0result")
    with pytest.raises(InputError, match="already a series"):
        stored.add_series(library, "towns", source(towns(4)), "me")
    stored.add_series(library, "towns", source(towns()), "you", overwrite=True)
    assert not stored.attachment(library, "towns", "fit").stale
    stored.set_population(library, "towns", 500, "me")
    kept = stored.attachment(library, "towns", "fit")
    assert (kept.content, kept.stale) == (b"\0result", True)
    assert stored.source_of(library, "towns")[1].files[0].content == towns().encode()
    stored.remove_series(library, "towns")
    with pytest.raises(NotFoundError):
        stored.load_series(library, "towns")
    stored.add_series(library, "towns", source(towns()), "me")
    assert stored.attachment_keys(library, "towns") == []


def test_a_stored_series_keeps_the_meaning_that_its_whole_shape_showed(empty_library):
    stored.add_series(empty_library, "wave", source(table(cases=[*range(10), *range(10, 0, -1)])), "me")
    assert stored.load_series(empty_library, "wave").series.up_to(day(9))["cases"][0, -1] == 8


def test_the_commands(run, tmp_path):
    (folder := tmp_path / "files").mkdir()
    (folder / "a.csv").write_text(table(new_cases=[1, 2]))
    (folder / "b.csv").write_text(table(icu=[5, 6]))
    (folder / "people.csv").write_text("region,population\nTown,900\n")
    assert "Left out, as no case series: people.csv" in run("series", "show", folder).stderr
    assert not (tmp_path / "library").exists()
    run("series", "add", "town", folder, "--population", "1,000")
    assert run("series", "list", "--json")["series"][0]["population"] == 1000
    assert "Total,2020-03-02,2,6" in run("series", "show", "town").stdout
    run("series", "remove", "town")
    assert "neither a file" in run("series", "show", "town", code=1).stderr


@pytest.fixture
def publisher():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(server.status if self.path == "/towns.csv?v=2" else 404)
            self.send_header("Content-Length", str(len(server.text) + server.withheld))
            self.end_headers()
            self.wfile.write(server.text.encode())

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.text, server.status, server.withheld = towns(), 200, 0
        server.url = f"http://127.0.0.1:{server.server_port}/towns.csv?v=2"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_update_refreshes_a_saved_address(run, publisher):
    run("series", "add", "towns", publisher.url)
    assert "Series towns: unchanged" in run("update").stdout
    publisher.text = towns(5)
    assert run("update", "--json")["series"][0]["new_days"] == 2
    publisher.status = 404
    assert "kept as it was to 2020-03-05" in run("update", code=1).stdout


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"text": "<html><body>Back soon</body></html>"}, "web page"),
        ({"text": towns(2)}, "shorter"),
        ({"text": towns(5)[:-2]}, "middle of a line"),
        ({"text": "".join(towns(5).splitlines(True)[:-1])}, "cut short"),
        ({"text": towns(5).replace("Zeist", "Soest")}, "lacks Zeist"),
        ({"text": towns(5), "withheld": 50}, "no usable answer"),
        ({"status": 503}, "HTTP 503"),
    ],
)
def test_a_failed_refresh_keeps_the_old_data(empty_library, publisher, change, cause):
    before = stored.add_series(
        empty_library, "towns", stored.Source([download(publisher.url)], Reading(), 9), "me"
    )
    vars(publisher).update(change)
    assert cause in refresh_series(empty_library, clock=Clock())[0].error
    after = stored.load_series(empty_library, "towns")
    assert (after.entry.version, after.series.end) == (before.version, day(3))
    assert cause in after.entry.error


def test_only_web_addresses_are_saved(run, tmp_path):
    (path := tmp_path / "towns.csv").write_text(towns())
    assert "http://" in run("series", "add", "towns", path, "--url", path.as_uri(), code=1).stderr
