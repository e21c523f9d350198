"""Counts on public data, checked against the files by other means."""

import tarfile

from corpus.profiles import exclusion, load_profile
from tests.corpus.builders import read
from tests.shared_data import shared


def members(path, suffix):
    with tarfile.open(path) as archive:
        return sum(member.name.endswith(suffix) for member in archive)


def test_every_preprint_is_read_and_most_pass_the_default_profile():
    path = shared("data/papers/cord19-preprints.tar.gz")
    papers, rejections = read(path)
    assert (len({paper.id for paper in papers if paper.body}), rejections) == (members(path, ".json"), [])
    profile = load_profile("covid-19")
    stages = [found.stage for paper in papers if (found := exclusion(paper, profile))]
    assert "language" not in stages
    assert 0.15 < len(stages) / len(papers) < 0.25


def test_every_jats_article_is_read_with_rectangular_tables():
    path = shared("data/papers/jats.tar.gz")
    papers, rejections = read(path)
    assert (len(papers), rejections) == (members(path, ".xml"), [])
    tables = [table for paper in papers for table in paper.tables]
    assert len(tables) > 1000
    assert all(len({len(row) for row in table.header + table.rows}) == 1 for table in tables)
