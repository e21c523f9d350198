import sqlite3
from contextlib import closing
from importlib import import_module
from pkgutil import iter_modules

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

import store
from epimine.errors import InputError
from epimine.library import FILE_NAME, Library
from migrations.upgrade import known_versions
from store.tables import metadata


def test_the_revisions_build_the_declared_tables(empty_library):
    for found in iter_modules(store.__path__):
        import_module(f"store.{found.name}")

    def declared(name, kind, parents):
        return kind != "table" or not name.startswith(("sentence_index", "paper_index"))

    with empty_library.database.read() as connection:
        context = MigrationContext.configure(connection, opts={"include_name": declared})
        assert compare_metadata(context, metadata) == []
    assert empty_library.database.format_version() == known_versions()[-1]


def test_a_library_from_a_newer_release_is_refused_untouched(empty_library):
    with empty_library.database.write() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(InputError, match="newer epimine"):
        Library(empty_library.folder)
    assert empty_library.database.format_version() == "9999"


def test_other_files_are_not_taken_for_libraries(tmp_path):
    (tmp_path / FILE_NAME).write_text("not a database, and long enough to have a header " * 10)
    with pytest.raises(InputError, match="not an epimine library"):
        Library(tmp_path)
    (tmp_path / FILE_NAME).unlink()
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as other:
        other.execute("CREATE TABLE recipes(name)")
    with pytest.raises(InputError, match="not an epimine library"):
        Library(tmp_path)
