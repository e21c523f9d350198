import io
import re
import subprocess
import sys
from contextlib import contextmanager

import pytest
from flask import request
from werkzeug.exceptions import TooManyRequests

from epimine import accounts
from store.database import touch
from tests.browser import watched
from webui.access import acting_name
from webui.app import create_app
from webui.throttle import WINDOW_SECONDS, Throttle, limits_for

PASSWORD = "long enough"


def build(library, **options):
    """The app, with a view that stands for any change, and one for a large upload."""

    def change():
        return {"by": acting_name("claimed")}

    def upload():
        request.max_content_length = 10_000_000
        return {"size": len(request.files["file"].read())}

    app = create_app(library, **options)
    for path in ("/change", "/api/v1/change"):
        app.add_url_rule(path, view_func=change, methods=["POST", "DELETE"])
    app.add_url_rule("/api/v1/large", view_func=upload, methods=["POST"])
    return app


@pytest.fixture
def team(library, monkeypatch):
    monkeypatch.setattr(accounts, "_HASH_METHOD", "scrypt:128:8:1")
    for role in accounts.ROLES:
        accounts.add_account(library, role, role, PASSWORD)
    return build(library, require_login=True, allowed_hosts=["Epi.test"])


def csrf(client):
    return re.search(r'name="csrf-token" content="(.+?)"', client.get("/login", follow_redirects=True).text)[
        1
    ]


def submit(client, path, **fields):
    return client.post(path, data=fields | {"csrf_token": csrf(client)})


def logged_in(app, name):
    client = app.test_client()
    assert submit(client, "/login", name=name, password=PASSWORD).status_code == 303
    return client


def bearer(library, name):
    return {"Authorization": f"Bearer {accounts.create_token(library, name, 'script')[1]}"}


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Content-Type": "application/json"}, 200),
        ({}, 200),
        ({"Content-Type": "application/json", "Origin": "http://localhost"}, 200),
        ({"Content-Type": "multipart/form-data", "X-Requested-With": "curl"}, 200),
        ({"Content-Type": "application/json", "Origin": "http://other.test"}, 403),
        ({"Content-Type": "application/json", "Origin": "http://localhost:81"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Sec-Fetch-Site": "cross-site", "Authorization": "Bearer anything"}, 403),
        ({"Content-Type": "TEXT/plain; application/json"}, 403),
        ({"Content-Type": "application/x-www-form-urlencoded"}, 403),
        ({"Content-Type": "multipart/form-data"}, 403),
    ],
)
def test_on_loopback_scripts_may_post_and_other_sites_may_not(empty_library, headers, status):
    assert build(empty_library).test_client().post("/api/v1/change", headers=headers).status_code == status


def test_on_loopback_nobody_logs_in_but_forms_need_their_token(library, team):
    app = build(library)
    client = app.test_client()
    assert submit(client, "/change").json == {"by": "claimed"}
    assert client.post("/change").status_code == 403
    assert client.post("/change", data={"csrf_token": csrf(app.test_client())}).status_code == 403


def test_hosts(library, team):
    def served(app, hosts):
        client = app.test_client()
        return [h for h in hosts if client.get("/api/v1/health", headers={"Host": h}).status_code == 200]

    local = ["localhost:8000", "127.0.0.1", "[::1]:8000"]
    shared = ["epi.test:8000", "EPI.test.", "192.0.2.7:8000"]
    foreign = ["other.test", "localhost.other.test", "127.0.0.1.other.test", "a.epi.test", "localhost@x.test"]
    assert served(build(library), local + shared + foreign) == local
    assert served(team, local + shared + foreign) == local + shared


def test_without_a_login_only_health_and_the_login_page_answer(library, team):
    client, answered = team.test_client(), set()
    for rule in team.url_map.iter_rules():
        for method in rule.methods - {"HEAD", "OPTIONS"}:
            response = client.open(re.sub(r"<.+?>", "1", rule.rule), method=method)
            if response.status_code != 401 and not (response.location or "").startswith("/login"):
                answered.add(rule.endpoint)
    assert answered == {"api.health", "account.login", "static"}


def test_pages_tell_strangers_nothing(library, team):
    with library.database.write() as connection:
        connection.exec_driver_sql("UPDATE papers SET digest = 1")
        touch(connection, "papers")
    assert "Starter studies" in logged_in(team, "reader").get("/nowhere").text
    stranger = team.test_client()
    for response in (stranger.get("/login"), stranger.get("/static/x"), stranger.post("/login")):
        assert "Starter studies" not in response.text and "<nav" not in response.text


def test_a_broken_library_gives_503_and_its_path_only_to_those_let_in(library, team):
    local, member = build(library).test_client(), logged_in(team, "reader")
    library.close()
    library.database.path.write_bytes(b"ruined " * 1000)
    for client, told in ((local, True), (member, False)):
        for path in ("/library", "/nowhere", "/api/v1/search?detailed=days"):
            response = client.get(path)
            assert (response.status_code, str(library.folder) in response.text) == (503, told)
        assert client.get("/api/v1/health").status_code == 200


@pytest.mark.parametrize(
    ("role", "change", "users"), [("reader", 403, 403), ("curator", 200, 403), ("admin", 200, 200)]
)
def test_roles(library, team, role, change, users):
    client = logged_in(team, role)
    assert client.get("/library").status_code == 200
    assert submit(client, "/change").status_code == change
    assert client.get("/users").status_code == users
    script, headers = team.test_client(), bearer(library, role)
    assert script.delete("/api/v1/change", headers=headers).status_code == change
    assert script.post("/api/v1/simulate", json={"days": "x"}, headers=headers).status_code == 400
    assert script.post("/account/tokens", data={"label": "more"}, headers=headers).status_code == 403


def test_a_cookie_needs_the_csrf_token_and_fixes_the_name(team):
    client = logged_in(team, "CURATOR")
    token = {"X-CSRFToken": csrf(client)}
    assert client.post("/api/v1/change", json={}, headers=token).json == {"by": "curator"}
    for headers, status in [
        ({"X-Requested-With": "curl"}, 403),
        ({"Authorization": "Bearer wrong"}, 401),
        ({"Authorization": "Bearer"}, 401),
        (token | {"Origin": "http://other.test"}, 403),
    ]:
        assert client.post("/api/v1/change", json={}, headers=headers).status_code == status


def test_the_guards_leave_an_upload_unread(team):
    team.config["MAX_CONTENT_LENGTH"] = 1000
    client = logged_in(team, "curator")
    body = b'--b\r\nContent-Disposition: form-data; name="file"; filename="f"\r\n\r\n%s\r\n--b--\r\n'
    response = client.post(
        "/api/v1/large",
        input_stream=io.BytesIO(body % (b"x" * 400_000)),
        content_type="multipart/form-data; boundary=b",
        headers={"X-CSRFToken": csrf(client)},
    )
    assert response.json == {"size": 400_000}


@pytest.mark.parametrize("ending", ["logout", "password", "removal"])
def test_a_copied_cookie_dies_with_its_session(library, team, ending):
    client, copy, name = logged_in(team, "reader"), team.test_client(), team.config["SESSION_COOKIE_NAME"]
    copy.set_cookie(name, client.get_cookie(name).value)
    assert copy.get("/account").status_code == 200
    if ending == "logout":
        submit(client, "/logout")
    elif ending == "password":
        new = {"new": "new password", "again": "new password"}
        assert submit(client, "/account/password", current="wrong", **new).status_code == 403
        submit(client, "/account/password", current=PASSWORD, **new)
        assert client.get("/account").status_code == 200
    else:
        accounts.remove_account(library, "reader")
        accounts.add_account(library, "reader", "reader", PASSWORD)
    assert copy.get("/account").status_code == 303


def test_nobody_revokes_anothers_token(library, team):
    token, secret = accounts.create_token(library, "admin", "script")
    assert submit(logged_in(team, "curator"), f"/account/tokens/{token.id}/revoke").status_code == 404
    assert accounts.account_of_token(library, secret)


def test_a_login_leads_only_to_this_server(team):
    def landing(wanted):
        return submit(team.test_client(), f"/login?next={wanted}", name="reader", password=PASSWORD).location

    assert landing("/library?page=2") == "/library?page=2"
    odd = "/papers/a%3Fb%23c?q=1%262"
    login = team.test_client().get(odd).location
    assert submit(team.test_client(), login, name="reader", password=PASSWORD).location == odd
    foreign = ["//other.test", "/%5Cother.test", "/%09/other.test", "https://other.test", "javascript:1"]
    assert {landing(wanted) for wanted in foreign} == {landing("")}


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_cookie_flags(team, scheme):
    client = team.test_client()
    fields = {"name": "reader", "password": PASSWORD, "csrf_token": csrf(client)}
    cookies = client.post(f"{scheme}://localhost/login", data=fields).headers.getlist("Set-Cookie")
    flags = [("HttpOnly" in cookie, "SameSite" in cookie, "Secure" in cookie) for cookie in cookies]
    assert flags == [(True, True, scheme == "https")] * 2


def test_guessing_is_throttled_alike_for_any_name_and_spares_the_users_own_browser(team):
    own, stranger = logged_in(team, "admin"), team.test_client()
    submit(own, "/logout")
    for name in ("admin", "nobody"):
        statuses = [submit(stranger, "/login", name=name, password="guess").status_code for _ in range(6)]
        assert statuses == [403] * 5 + [429]
    refusal = submit(stranger, "/login", name="Admin", password=PASSWORD)
    assert refusal.status_code == 429 and 0 < int(refusal.headers["Retry-After"]) <= WINDOW_SECONDS
    assert submit(own, "/login", name="admin", password=PASSWORD).status_code == 303


@pytest.mark.parametrize(("name", "address", "allowed"), [("a", "b", 5), ("a{}", "b", 20), ("a", "b{}", 50)])
def test_each_limit_holds_and_lapses(name, address, allowed):
    now = 0
    throttle = Throttle(lambda: now)
    attempts = [limits_for(name.format(n), address.format(n), None) for n in range(allowed + 1)]
    for limits in attempts[:-1]:
        throttle.charge(limits)
    now = WINDOW_SECONDS - 1
    with pytest.raises(TooManyRequests):
        throttle.charge(attempts[-1])
    now = WINDOW_SECONDS
    throttle.charge(attempts[-1])


@contextmanager
def behind_proxy(folder):
    options = "serve --port 0 --require-login --trust-proxy 127.0.0.1".split()
    command = [sys.executable, "-m", "epimine", "--library", str(folder), *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://[\d.:]+", server.stdout.readline())[0]
        finally:
            server.terminate()


def test_a_visit_in_a_browser(browser, library):
    accounts.add_account(library, "curator", "curator", PASSWORD)
    with behind_proxy(library.folder) as root, watched(browser, root) as page:
        page.goto("/library?page=1")
        page.get_by_label("Name").fill("curator")
        page.get_by_label("Password").fill(PASSWORD)
        page.keyboard.press("Enter")
        page.wait_for_url(f"{root}/library?page=1")
        simulate = "import('/static/js/api.js').then(api => api.call('POST', '/simulate', {days: 9}))"
        assert len(page.evaluate(simulate)["rt"]) == 10

        page.get_by_role("link", name="curator", exact=True).click()
        page.get_by_label("Label").fill("<b>nightly</b>")
        page.keyboard.press("Enter")
        secret = page.locator(".secret").inner_text()
        assert accounts.account_of_token(library, secret).name == "curator"
        page.goto("/account")
        assert secret not in page.content()
        with page.expect_navigation():
            page.get_by_role("button", name="Revoke <b>nightly</b>").click()
        assert not accounts.account_of_token(library, secret)

        page.get_by_role("button", name="Log out").click()
        page.wait_for_url(f"{root}/login")
        assert page.request.get("/api/v1/openapi.json").status == 401
        page.context.clear_cookies()
        assert (
            "Secure"
            in page.request.get("/login", headers={"X-Forwarded-Proto": "https"}).headers["set-cookie"]
        )
