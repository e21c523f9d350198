from datetime import timedelta

import pytest
from click.testing import CliRunner

from epimine import accounts
from epimine.cli import cli
from epimine.errors import InputError

PASSWORD = "crème brûlée 7"


def typed(library, text, *arguments):
    return CliRunner().invoke(cli, ["--library", str(library.folder), "user", *arguments], input=text)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (f"{PASSWORD}\n{PASSWORD}\n", []),
        (PASSWORD, ["--password-stdin"]),
        (f"{PASSWORD} \r\n".encode("utf-16"), ["--password-stdin"]),
    ],
)
def test_a_password_is_asked_for_or_piped(library, text, options):
    result = typed(library, text, "add", "Curator", *options)
    assert result.exit_code == 0 and PASSWORD not in result.output
    assert accounts.start_session(library, " curator ", PASSWORD.replace("è", "e\u0300"))
    assert not accounts.start_session(library, "curator", PASSWORD + "!")


def test_an_accounts_life_on_the_command_line(library, run):
    accounts.add_account(library, "one", "reader", PASSWORD)
    token = run("user", "token", "one", "--label", "nightly").stdout.strip()
    session = accounts.start_session(library, "one", PASSWORD)
    stored = b"".join(path.read_bytes() for path in library.folder.iterdir())
    assert b"nightly" in stored
    assert not any(secret.encode() in stored for secret in (PASSWORD, token, session))
    run("user", "role", "one", "admin")
    assert accounts.account_of_token(library, token).role == "admin"
    assert typed(library, "another password", "password", "one", "--password-stdin").exit_code == 0
    assert not accounts.account_of_session(library, session)
    (listed,) = run("user", "list", "--json")["users"]
    run("user", "revoke", "one", listed["tokens"][0]["id"])
    assert not accounts.account_of_token(library, token)
    run("user", "remove", "one")
    assert "no account named 'one'" in run("user", "remove", "one", code=1).output


@pytest.mark.parametrize(
    ("name", "password", "says"),
    [
        ("ONE", PASSWORD, "already"),
        ("=cmd()", PASSWORD, "cannot be a name"),
        ("", PASSWORD, "cannot be a name"),
        ("two", "short", "8 to"),
        ("two", "two lines\nof text", "one line"),
    ],
)
def test_bad_accounts_are_refused(library, name, password, says):
    accounts.add_account(library, "one", "reader", PASSWORD)
    with pytest.raises(InputError, match=says):
        accounts.add_account(library, name, "reader", password)


def test_sessions_expire(library, monkeypatch):
    accounts.add_account(library, "one", "reader", PASSWORD)
    session = accounts.start_session(library, "one", PASSWORD)
    assert accounts.account_of_session(library, session)
    monkeypatch.setattr(accounts, "SESSION_LIFETIME", timedelta(seconds=-5))
    assert not accounts.account_of_session(library, session)


def test_the_secret_key_is_private_and_stays(library, empty_library):
    assert accounts.secret_key(library) == accounts.secret_key(library) != accounts.secret_key(empty_library)
    assert (library.folder / accounts.KEY_FILE).stat().st_mode & 0o077 == 0


def test_serving_to_others_needs_an_account(library, run, monkeypatch):
    started = []
    monkeypatch.setattr("epimine.cli.serve.run_server", lambda *_, **options: started.append(options))
    for options in (["--host", "0.0.0.0"], ["--host", "::"], ["--host", ""], ["--require-login"]):
        assert "epimine user add" in run("serve", *options, code=1).output
    run("serve", "--allow-host", "epi.test", code=2)
    run("serve", "--require-login", "--allow-host", "https://epi.test/", code=2)
    accounts.add_account(library, "one", "admin", PASSWORD)
    run("serve")
    run("serve", "--host", "0.0.0.0", "--allow-host", "epi.test")
    assert [options["require_login"] for options in started] == [False, True]
    assert "epi.test" in started[1]["allowed_hosts"]
