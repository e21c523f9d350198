"""Bombs, each read by a process that cannot have more than 768 MiB."""

import gzip
import io
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.corpus.builders import read_content, tar, zipped
from tests.corpus.exports import EXPORTS

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (768 * 2**20,) * 2)
from corpus.errors import InputError
from corpus.readers import read_papers
try:
    print(*(getattr(found, "cause", "") for found in read_papers([sys.argv[1]])))
except InputError as error:
    print(error)
"""


def endless(start, unit):
    """Four gigabytes, as gzip members joined end to end."""
    return gzip.compress(start) + gzip.compress(unit * (2**20 // len(unit))) * 4096


def packed(name, method, megabytes):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        archive.writestr(name, b"TY  - JOUR" + b"\n" * megabytes * 2**20)
        if name.startswith("xl/"):
            archive.writestr("[Content_Types].xml", "")
    return data.getvalue()


BOMBS = {
    "one line": lambda: endless(b'{"title": "', b"a"),
    "blank lines": lambda: endless(b"TY  - JOUR\n", b"\n"),
    "open element": lambda: endless(b"<PubmedArticleSet><PubmedArticle>", b"<a/>"),
    "open brace": lambda: endless(b"@article{a,\ntitle={", b"word " * 20 + b"\n"),
    "elements": lambda: b"<article><body>" + b"<a/>" * 8_000_000 + b"</body></article>",
    "values": lambda: b'{"title": [' + b"{}," * 12_000_000 + b"{}]}",
    "cells": lambda: b"title,abstract\n" + b"ab," * 15_000_000,
    "spans": lambda: (
        b"<html>" + (b'<table><tr><td colspan="999" rowspan="0">a' + b"<tr>" * 300 + b"</table>") * 2000
    ),
    "strings": lambda: b'@string{a = "aaaa"}\n' + b"@string{a = a # a}\n" * 60 + b"@article{k, title = a}",
    "bzip2 in a zip": lambda: packed("a.txt", zipfile.ZIP_BZIP2, 8),
    "workbook": lambda: packed("xl/workbook.xml", zipfile.ZIP_DEFLATED, 32),
}


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce RLIMIT_AS")
@pytest.mark.parametrize("name", BOMBS)
def test_a_bomb_is_refused_by_a_limit_before_memory_runs_out(tmp_path, name):
    path = tmp_path / "bomb"
    path.write_bytes(BOMBS[name]())
    command = [sys.executable, "-c", CAPPED, path]
    done = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2], timeout=60)
    path.unlink()
    assert (done.returncode, done.stderr) == (0, "")
    assert "the limit" in done.stdout


@pytest.mark.parametrize("name", ["pubmed xml", "endnote xml"])
def test_no_entity_is_expanded_or_fetched(tmp_path, name):
    (tmp_path / "outside").write_text("expanded")
    entities = f'<!DOCTYPE x [<!ENTITY a "expanded"><!ENTITY b SYSTEM "{(tmp_path / "outside").as_uri()}">]>'
    (paper,), _ = read_content(tmp_path, entities + EXPORTS[name].replace("Zürich", "&a;&b;"))
    assert paper.title == "Delays in \ufffd\ufffd"


@pytest.mark.parametrize("pack", [tar, zipped])
def test_a_member_is_never_written_under_its_own_path(tmp_path, pack):
    papers, _ = read_content(tmp_path, pack({f"{tmp_path}/a/../escaped": EXPORTS["ris"]}))
    assert (len(papers), [path.name for path in tmp_path.iterdir()]) == (1, ["papers"])
