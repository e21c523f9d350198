"""Exports, frozen sets and the Python API."""

import ast
import csv
import io
import json
import subprocess
import sys

import jsonschema
import openpyxl
import pytest

import epimine
from epimine.demo import open_demo
from epimine.export import FORMATS, Request, export, formats
from epimine.output import DIGEST_LABEL
from epimine.pooling.records import UNREVIEWED_LABEL
from epimine.review.deciding import decide
from tests import samples
from tests.evidence import AWKWARD, INCUBATION, add_papers, confirm, edit, keys
from tests.shared_data import shared


@pytest.fixture
def curated(library):
    """Seven incubation periods, one with an SD, and three fatality ratios."""
    chosen = confirm(library)
    edit(library, chosen[2], sd=2.5)
    for key, value in zip(chosen[7:], (0.02, 0.03, 0.05), strict=True):
        bounds = {"lower": value / 2, "upper": value * 2, "statistic": None}
        edit(library, key, parameter="case_fatality_ratio", value=value, population="cases", **bounds)
    return library


def text(library, kind, **options):
    return export(library, Request(format=kind, **options)).content.decode()


def rows(content):
    return list(csv.DictReader(io.StringIO(content)))


@pytest.mark.parametrize("family", ["gamma", "lognormal", "weibull"])
def test_the_scipy_snippet_runs_and_gives_the_pools(curated, family):
    names = {}
    exec(text(curated, "scipy", family=family), names)
    for parameter in (INCUBATION, "case_fatality_ratio"):
        pool = epimine.pool(curated, parameter)
        assert names[f"{pool.name}_mean"].interval(0.95) == pytest.approx(pool.ci)
        assert names[f"{pool.name}_settings"].interval(0.95) == pytest.approx(pool.prediction_interval)
    pool, delay = epimine.pool(curated, INCUBATION), names["incubation_period_patients"]
    assert (delay.mean(), delay.std()) == pytest.approx((pool.estimate, pool.patients.sd))


def test_other_snippets_take_the_rate_of_a_gamma(curated):
    rate = f"{4 / epimine.pool(curated, INCUBATION).estimate:.8g}"
    assert f"pm.Gamma.dist(alpha=4, beta={rate})" in ast.unparse(ast.parse(text(curated, "pymc")))
    assert f"gamma_rng(4, {rate});" in text(curated, "stan") and "inv_logit(" in text(curated, "stan")
    assert f"EpiNow2::Gamma(shape = 4, rate = {rate}, max = " in text(curated, "r")


def test_json_is_valid_and_traces_each_number(curated):
    found = json.loads(text(curated, "json"))
    jsonschema.validate(found, json.loads(text(curated, "schema")))
    evidence = found["pools"][0]["contributions"][0]["evidence"]
    assert (
        "4.6 days" in evidence["quote"] and evidence["paper"]["id"] == "p0" and evidence["decisions"][0]["at"]
    )


def test_epiparameter_is_valid_and_names_what_it_cannot_hold(curated, run):
    schema = json.loads(shared("data/reference/epiparameter_schema.json").read_text())
    result = run("export", "--format", "epiparameter", "--include-unreviewed", "--family", "lognormal")
    entries = json.loads(result.stdout)
    jsonschema.validate(entries, schema)
    assert [entry["epi_name"] for entry in entries] == ["incubation period", "case fatality risk"]
    assert "r0" in result.stderr and "prediction interval" in result.stderr


def test_epireview_has_its_columns_and_percentages(curated):
    header = shared("data/reference/sars_parameters.csv").read_text(encoding="utf-8-sig").splitlines()[0]
    content = text(curated, "epireview", parameter="case_fatality_ratio")
    assert content.splitlines()[0] == header and [float(r["parameter_value"]) for r in rows(content)] == [
        2,
        3,
        5,
    ]


def test_samples_follow_the_seed_and_the_distribution(curated):
    whole, one = (
        rows(text(curated, "samples", seed=3)),
        rows(text(curated, "samples", seed=3, parameter=INCUBATION)),
    )
    drawn = [float(row["incubation_period_mean"]) for row in one]
    assert drawn == [float(row["incubation_period_mean"]) for row in whole] != []
    assert whole != rows(text(curated, "samples", seed=4))
    low, high = epimine.pool(curated, INCUBATION).ci
    assert 930 < sum(low < value < high for value in drawn) < 970


@pytest.mark.parametrize("kind", [kind for kind in FORMATS if kind != "schema"])
def test_unreviewed_exports_are_labelled_and_empty_ones_say_so(library, run, tmp_path, kind):
    result = run("export", "--format", kind, "--include-unreviewed", "--output", tmp_path / "out")
    content = (tmp_path / "out").read_bytes()
    if kind == "xlsx":
        content = str(list(openpyxl.load_workbook(io.BytesIO(content))["Evidence"].values)).encode()
    assert UNREVIEWED_LABEL in result.stderr and UNREVIEWED_LABEL.encode() in content
    assert "No study could be pooled" in run("export", "--format", kind, "--parameter", "r0").stderr


def test_digests_are_labelled(tmp_path):
    with open_demo(tmp_path) as demo:
        assert DIGEST_LABEL in rows(text(demo, "csv", include_unreviewed=True))[0]["label"]


def test_a_papers_text_stays_text(library):
    authors = ["Alpha and Beta} Group", "@Gamma\nER  - \nTY  - BOOK"]
    add_papers(library, samples.incubation(40, 9.0, title=AWKWARD, authors=authors, doi="10.1000/a{b}"))
    disease = 'x"""\rraise SystemExit */ \u2028y'
    key = keys(library)[-1]
    edit(library, key, place="=HYPERLINK(1)")
    assert rows(text(library, "csv"))[0]["title"].startswith("'=1+1")
    book = openpyxl.load_workbook(io.BytesIO(export(library, Request(format="xlsx")).content))
    cells = [cell for row in book["Evidence"] for cell in row]
    assert "=HYPERLINK(1)" in [cell.value for cell in cells] and all(cell.data_type != "f" for cell in cells)
    entry = text(library, "bibtex")
    assert entry.count("{") == entry.count("}") and entry.count("@") == 1 and "\\input" not in entry
    assert [line[:2] for line in text(library, "ris").splitlines() if line[:2] in ("TY", "ER")] == [
        "TY",
        "ER",
    ]
    assert not any(tag in text(library, "html") for tag in ("<img", "<script", "<link"))
    for kind, mark in (("scipy", "#"), ("pymc", "#"), ("r", "#"), ("stan", "//")):
        lines = text(library, kind, disease=disease, parameter=INCUBATION).splitlines()
        assert [line.strip().startswith(mark) for line in lines if "systemexit" in line] == [True]


def test_a_frozen_set_gives_the_same_bytes_and_tells_what_changed(curated, run, monkeypatch):
    assert run("freeze", "brief 1", "--seed", "7", "--json")["studies"][INCUBATION] == 7
    asked = [
        Request(format=kind, frozen="brief 1", parameter=one)
        for kind in FORMATS
        for one in (None, INCUBATION)
    ]
    before, pool = [export(curated, request).content for request in asked], epimine.pool(curated, INCUBATION)
    assert text(curated, "samples", frozen="brief 1") == text(curated, "samples", seed=7)
    assert text(curated, "samples", frozen="brief 1", seed=8) == text(curated, "samples", seed=8)
    assert run("freeze", "brief 1", "--changes", "--json") == []

    first, second, *_ = keys(curated)
    decide(curated, [first], "reject", "curator 1", reason="misread")
    edit(curated, second, value=4.9)
    confirm(curated, 1, "r0")
    monkeypatch.setattr(formats, "FORMATS", {})  # As in a release that writes otherwise.
    assert [export(curated, request).content for request in asked] == before
    assert epimine.pool(curated, INCUBATION, frozen="brief 1") == pool
    assert epimine.pool(curated, "r0", frozen="brief 1").studies == 0
    assert epimine.pool(curated, "case_fatality_ratio", denominator="icu", frozen="brief 1").studies == 0
    changes = {change.parameter: change for change in epimine.changes_since(curated, "brief 1")}
    assert {name: [d.what.split(":")[0] for d in c.differences] for name, c in changes.items()} == {
        INCUBATION: ["Dropped", "Edited"],
        "r0": ["Added"],
    }
    assert (
        "misread" in run("freeze", "brief 1", "--changes").stdout
        and "brief 1" in run("freeze", "--list").stdout
    )
    assert "is taken" in run("freeze", "Brief 1", code=1).stderr
    assert (
        "cannot change"
        in run("export", "--format", "csv", "--frozen", "brief 1", "--include-unreviewed", code=1).stderr
    )


def test_bad_requests_are_explained(library, run, tmp_path):
    assert "no study to freeze" in run("freeze", "first", code=1).stderr
    assert "name:" in run("freeze", "../up", code=1).stderr
    assert "draws:" in run("export", "--format", "samples", "--draws", "0", code=1).stderr
    assert "cannot be written" in run("export", "--format", "csv", "-o", tmp_path / "no" / "x", code=1).stderr
    assert "overwrite" in run("export", "--format", "csv", "-o", library.database.path, code=1).stderr


def test_the_python_api(curated):
    delay = epimine.distribution(curated.folder, INCUBATION, "patients")
    assert delay.mean() == pytest.approx(epimine.pool(curated, INCUBATION).estimate)
    assert epimine.query(curated, "incubation").papers >= 10 and isinstance(curated, epimine.Library)
    with pytest.raises(epimine.InputError, match="await review"):
        epimine.distribution(curated, "r0", "mean")
    with pytest.warns(UserWarning, match="no curator"):
        assert b"TY  - JOUR" in epimine.export_as(curated, "ris", include_unreviewed=True)
    assert all(getattr(epimine, name).__doc__ for name in epimine.__all__)


def test_importing_the_package_loads_nothing_else():
    code = "import sys, epimine; print([m for m in sys.modules if m.startswith(('numpy', 'epimine.'))])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"
