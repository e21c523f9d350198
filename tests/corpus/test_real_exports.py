"""Every real paper file goes in, with its records counted here by other means."""

import csv
import io
import json
import re
from collections import Counter

import pytest

from tests.corpus.builders import read
from tests.shared_data import paper_files

STARTS = {
    "ris": r"^TY  - ",
    "medline": r"^PMID- ",
    "bibtex": r"^@\w+\{",
    "endnote_xml": "<record>",
    "pubmed_xml": "<PubmedArticle>",
    "jats": r"<article[ >]",
    "grobid_tei": r"<TEI[ >]",
    "jsonl": r"^\{",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("real")
    for path, content in paper_files("formats", "abstracts"):
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(content)
    return folder


def records_in(path):
    text = path.read_bytes().decode("utf-8-sig", "replace")
    if path.suffix == ".pdf":
        return 1
    if path.parent.name == "bioc":
        if path.suffix == ".xml":
            return text.count("<document>")
        # The file of tables holds one "document" for each table of one paper.
        return 1 if "tables" in path.name else json.dumps(json.loads(text)).count('"passages":')
    if "double_quoted" in path.name:
        return text.count("2-s2.0-")
    if path.suffix == ".csv":
        return sum(map(any, csv.reader(io.StringIO(text, newline="")))) - 1
    return len(re.findall(STARTS.get(path.parent.name) or STARTS[path.suffix[1:]], text, re.M))


def test_the_records_read_are_the_records_in_each_file(folder):
    files = [*folder.glob("abstracts/*"), *folder.glob("formats/*/*")]
    counted, expected, causes = {}, {}, Counter()
    for path in (path for path in files if not path.parent.name.startswith("api_")):
        papers, rejections = read(path)
        counted[path.name] = sum(paper.records for paper in papers) + len(rejections)
        expected[path.name] = records_in(path / "metadata.csv" if path.is_dir() else path)
        causes.update((path.name, rejection.cause[:8]) for rejection in rejections)
    assert len(counted) > 60
    assert counted == expected
    with (folder / "abstracts/20200402_redcap.csv").open(
        encoding="utf-8", errors="replace", newline=""
    ) as file:
        textless = sum(not (row["title"] + row["abstract"]).strip() for row in csv.DictReader(file))
    assert causes == {("20200402_redcap.csv", "no title"): textless}


def test_one_library_as_ris_and_as_bibtex_has_the_same_papers(folder):
    ris, bibtex = (read(next(folder.rglob(f"mendeley*03-25.{end}")))[0] for end in ("ris", "bib"))
    assert [(paper.doi, paper.date) for paper in ris] == [(paper.doi, paper.date) for paper in bibtex]
