import shutil
import sqlite3
import threading
from contextlib import closing
from pathlib import Path

import pytest

from epimine import accounts
from epimine.adding import add
from epimine.backup import back_up, restore
from epimine.browsing import count_papers
from epimine.library import FILE_NAME, Library
from epimine.review.deciding import decide
from migrations.upgrade import known_versions, migrate
from store import snapshots
from store.estimates import estimates_of_parameter
from tests import samples


def confirm(library, curator):
    with library.database.read() as connection:
        key = estimates_of_parameter(connection, "incubation_period")[0].key
    decide(library, [key], "confirm", curator)


def curators(path):
    with closing(sqlite3.connect(path)) as connection:
        return [name for (name,) in connection.execute("SELECT curator FROM decisions ORDER BY id")]


@pytest.fixture
def saved(library, tmp_path):
    confirm(library, "before")
    return Path(back_up(library, tmp_path / "saved.sqlite").file)


def test_a_backup_is_one_private_file_and_overwrites_nothing_unasked(library, run, tmp_path):
    (folder := tmp_path / "backups").mkdir()
    confirm(library, "first")
    made = run("backup", folder, "--json")
    file = Path(made["file"])
    assert (made["papers"], curators(file)) == (count_papers(library), ["first"])
    assert list(folder.iterdir()) == [file] and file.stat().st_mode & 0o077 == 0
    confirm(library, "second")
    assert "--force" in run("backup", file, code=1).output
    assert curators(file) == ["first"]
    assert run("backup", file, "--force", "--json")["decisions"] == 2
    assert "own file" in run("backup", library.database.path, "--force", code=1).output
    assert "No such file" in run("backup", tmp_path / "absent" / "b", code=1).output


def test_a_running_server_sees_a_restore_and_the_safety_copy_undoes_it(library, client, saved, run, tmp_path):
    def found():
        return client.get("/api/v1/search?detailed=incubation").json

    before = found()
    add(library, [samples.write(tmp_path / "more.jsonl", [samples.incubation(77, 9.0)])])
    confirm(library, "after")
    after = found()
    assert after["papers"] == before["papers"] + 1
    done = run("restore", saved, "--json")
    assert found()["hits"] == before["hits"] and curators(library.database.path) == ["before"]
    run("restore", done["safety_copy"])
    assert found()["hits"] == after["hits"] and curators(library.database.path) == ["before", "after"]


def test_no_decision_made_during_a_restore_is_lost(library, saved):
    made, stop = [], threading.Event()

    def curate():
        while not stop.wait(0.002):
            confirm(library, name := f"curator {len(made)}")
            made.append(name)

    thread = threading.Thread(target=curate)
    thread.start()
    try:
        copies = [restore(library.folder, saved).safety_copy for _ in range(3)]
    finally:
        stop.set()
        thread.join()
    kept = {name for path in (*copies, library.database.path) for name in curators(path)}
    assert made and kept == {"before", *made}


def test_nobody_can_write_during_the_safety_copy_and_its_failure_changes_nothing(library, saved):
    confirm(library, "after")

    def fail():
        with (
            closing(sqlite3.connect(library.database.path, timeout=0)) as rival,
            pytest.raises(sqlite3.OperationalError, match="locked"),
        ):
            rival.execute("BEGIN IMMEDIATE")
        raise OSError("full")

    with pytest.raises(OSError, match="full"):
        snapshots.overwrite(saved, library.database.path, fail)
    assert curators(library.database.path) == ["before", "after"]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: b"",
        lambda data: b"title,abstract\n" * 100,
        lambda data: data[: len(data) // 2],
        lambda data: data[:20_000] + b"\xff" * 40_000 + data[60_000:],
    ],
)
def test_a_bad_file_changes_nothing(library, saved, run, spoil):
    saved.write_bytes(spoil(saved.read_bytes()))
    assert "saved.sqlite: this is damaged" in run("restore", saved, code=1).output
    assert curators(library.database.path) == ["before"]


def test_an_older_format_is_upgraded_and_a_newer_refused(library, saved, run, tmp_path):
    migrate(old := tmp_path / "old.sqlite", "0001")
    untouched = old.read_bytes()
    run("restore", old)
    assert (library.database.format_version(), count_papers(library)) == (known_versions()[-1], 0)
    assert old.read_bytes() == untouched
    with closing(sqlite3.connect(saved)) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = '9999'")
    assert "newer epimine" in run("restore", saved, code=1).output


@pytest.mark.parametrize("start", [0, 200, 20_000])
def test_a_damaged_library_is_replaced_and_kept(library, saved, start):
    library.close()
    data = bytearray(library.database.path.read_bytes())
    data[start : start + 40_000] = b"\xff" * 40_000
    library.database.path.write_bytes(data)
    done = restore(library.folder, saved)
    assert done.was_damaged and Path(done.safety_copy).read_bytes() == data
    assert snapshots.intact_version(library.database.path) and curators(library.database.path) == ["before"]


def test_a_server_whose_library_was_deleted_recovers(library, client, saved):
    assert client.get("/library").status_code == 200
    shutil.rmtree(library.folder)
    assert client.get("/library").status_code == 503
    assert restore(library.folder, saved).safety_copy is None
    assert client.get("/library").status_code == 200
    confirm(library, "after")
    assert curators(library.folder / FILE_NAME) == ["before", "after"]


def test_a_restore_revives_no_account_unless_the_library_is_new(library, tmp_path):
    for name in ("stays", "leaves"):
        accounts.add_account(library, name, "curator", "long enough")
    session = accounts.start_session(library, "stays", "long enough")
    token, secret = accounts.create_token(library, "stays", "script")
    back_up(library, saved := tmp_path / "saved.sqlite")
    accounts.remove_account(library, "leaves")
    accounts.revoke_token(library, "stays", token.id)
    assert restore(library.folder, saved).kept_accounts
    assert [account.name for account in accounts.list_accounts(library)] == ["stays"]
    assert accounts.account_of_session(library, session) and not accounts.account_of_token(library, secret)
    restore(tmp_path / "new", saved)
    with Library(tmp_path / "new") as new:
        assert len(accounts.list_accounts(new)) == 2 and not accounts.account_of_session(new, session)
