import json
import os
import shutil

import pytest
from click.testing import CliRunner
from hypothesis import settings

from epimine.adding import add
from epimine.cli import cli
from epimine.library import Library
from tests import samples
from tests.browser import chromium, serving, watched
from tests.services import closed_port, point_at

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
os.environ.pop("EPIMINE_LIBRARY", None)


@pytest.fixture(autouse=True)
def no_real_services(monkeypatch):
    point_at(monkeypatch, closed_port())


@pytest.fixture(scope="session")
def sample_folder(tmp_path_factory):
    """A library of `samples.collection()`, built once. Tests get copies."""
    folder = tmp_path_factory.mktemp("sample")
    with Library(folder / "library", create=True) as library:
        add(library, [samples.write(folder / "papers.jsonl", samples.collection())], settings={"clusters": 3})
    return folder / "library"


@pytest.fixture
def library(sample_folder, tmp_path):
    with Library(shutil.copytree(sample_folder, tmp_path / "library")) as library:
        yield library


@pytest.fixture
def empty_library(tmp_path):
    with Library(tmp_path / "empty", create=True) as library:
        yield library


@pytest.fixture
def run(tmp_path):
    """Run a command on the folder of the `library` fixture, check its exit code, and parse any JSON."""

    def invoke(*arguments, code=0):
        command = ["--library", tmp_path / "library", *arguments]
        result = CliRunner().invoke(cli, list(map(str, command)), catch_exceptions=False)
        assert result.exit_code == code, result.output
        return json.loads(result.stdout) if "--json" in arguments and not code else result

    return invoke


@pytest.fixture
def client(library):
    from webui.app import create_app

    return create_app(library).test_client()


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser, library):
    """A browser page on a real server. A console error, or a request to anywhere else, fails the test."""
    with serving(library.folder) as root, watched(browser, root) as page:
        yield page
