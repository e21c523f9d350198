"""The main path on real papers."""

import json
import subprocess
import sys
from pathlib import Path
from statistics import median

import pytest

from epimine.adding import add
from epimine.library import Library
from epimine.search import Query, search
from tests.shared_data import shared

ARCHIVE = "data/papers/cord19-preprints.tar.gz"


@pytest.fixture(scope="module")
def preprints(tmp_path_factory):
    with Library(tmp_path_factory.mktemp("preprints"), create=True) as library:
        report = add(library, [shared(ARCHIVE)])
        assert (report.read, report.rejected) == (2129, 0) and report.added > 1600
        yield library


def test_the_incubation_period_is_about_five_days(preprints):
    results = search(preprints, Query(general="incubation", detailed="incubation period days"))
    shown = [
        v for group in results.page for hit in group.hits for e in hit.estimates if (v := e.estimate.value)
    ]
    assert 4.5 <= median(shown) <= 7 and 4.5 <= results.values.overall.median <= 7


def test_adding_them_again_adds_nothing(preprints):
    assert add(preprints, [shared(ARCHIVE)]).added == 0


def test_extraction_scores_through_the_command():
    program = Path(sys.executable).with_name("epimine")
    command = [
        sys.executable,
        shared("tools/score.py"),
        shared("data/labels/sentences.jsonl"),
        "--program",
        program,
    ]
    assert json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["f1"] >= 0.70
