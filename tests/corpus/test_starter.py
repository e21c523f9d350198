"""The starter studies invent nothing: digests agree with their values, and values with the public tables."""

import csv
import json
import re
from functools import cache

import pytest

from corpus.profiles import exclusion, load_profile
from corpus.starter import starter_path
from tests.corpus.builders import read
from tests.shared_data import shared

STUDIES = [json.loads(line) for line in starter_path().read_text("utf-8").splitlines()]
VALUES = [value for study in STUDIES for value in study["values"]]
# For each table, its columns of title, link and date.
CITATION = {
    "midas_estimates.csv": ("title_publication", "publication_URL", "date_publication"),
    "length_of_stay.csv": ("Title", "DOI", "date_published"),
    "asymptomatic.csv": ("title", "doi", "year"),
    "epiparameter_entries.json": ("title", "doi", "year"),
}
NAMES = {
    "r0": "basic reproduction number",
    "rt": "effective reproduction number",
    "incubation_period": "incubation period",
    "latent_period": "latent period",
    "serial_interval": "serial interval",
    "generation_time": "generation interval",
    "doubling_time": "doubling time",
    "onset_to_admission": "onset to hospitali[sz]ation",
    "onset_to_death": "onset to death",
    "hospital_stay": "duration of hospitalization",
    "icu_proportion": "admitted to icu",
    "icu_fatality": "that die",
    "case_fatality_ratio": "case fatality|(hospitalized cases|symptomatics) that die",
    "infection_fatality_ratio": "infection fatality",
}


@cache
def table(name):
    path = shared(f"data/reference/{name}")
    if name.endswith(".json"):
        return [entry | entry["citation"] for entry in json.loads(path.read_text("utf-8"))]
    encoding = "latin-1" if name == "asymptomatic.csv" else "utf-8-sig"
    with path.open(encoding=encoding, errors="replace", newline="") as file:
        return list(csv.DictReader(file))


def row_of(place):
    return table(place["table"])[place["row"] - 1]


def title_of(place):
    """A study's later rows in the table of stays leave the title blank."""
    rows = reversed(table(place["table"])[: place["row"]])
    return " ".join(next(filter(None, (row[CITATION[place["table"]][0]] for row in rows))).split())


def is_share(value):
    return bool(re.search("proportion|fatality", value["parameter"]))


def from_midas(value, row):
    assert re.search(NAMES[value["parameter"]], row["name"].lower())
    assert value["parameter"] != "icu_fatality" or "ICU" in row["name"] + row["population"]
    assert value["statistic"] == (row["value_type"] if row["value_type"] in ("mean", "median") else None)
    assert str(value.get("level", "")) in row["uncertainty_type"]
    assert str(value.get("sample_size", "")) in row["population"]
    kinds = {
        "ci": "CI|(?i:confidence|credible|density)",
        "iqr": "IQR|interquartile",
        "range": "Unspec|scenario",
    }
    assert re.search(kinds.get(value["interval"], ""), row["uncertainty_type"])
    cells = [row["value"], row["lower_bound"], row["upper_bound"]]
    return [
        float(cell.rstrip("%")) / (100 if "%" in cell or "percent" in row["units"] else 1)
        if cell[:1].isdigit()
        else None
        for cell in cells
    ]


def from_stays(value, row):
    prefix = {"hospital_stay": "LOS_", "icu_stay": "LOS_ICU_"}[value["parameter"]]
    assert value["interval"] in (None, "iqr")
    assert value.get("sample_size") in (None, int(row["N"]))
    columns = [{"mean": "mean", "median": "med"}[value["statistic"]], "q25", "q75"]
    return [float(row[prefix + column] or "nan") for column in columns]


def from_asymptomatic(value, row):
    counts = int(row["number_asymp_cluster1"]), int(row["number_total_cluster1"])
    assert (value["parameter"], row["number_clusters"]) == ("asymptomatic_proportion", "1")
    assert (value["events"], value["sample_size"]) == counts
    return [counts[0] / counts[1], None, None]


def from_epiparameter(value, row):
    assert (row["disease"], bool(re.search(NAMES[value["parameter"]], row["epi_name"]))) == ("COVID-19", True)
    summary, statistic = row["summary_statistics"], value["statistic"]
    assert value.get("sample_size") in (None, row["metadata"]["sample_size"])
    assert value.get("level") == summary.get(f"{statistic}_ci")
    return [summary[statistic], *summary.get(f"{statistic}_ci_limits", [None, None])]


READERS = dict(zip(CITATION, [from_midas, from_stays, from_asymptomatic, from_epiparameter], strict=True))


def test_they_are_distinct_digests_that_pass_the_default_profile():
    papers, rejections = read(starter_path())
    assert (len(papers), rejections) == (len(STUDIES), [])
    assert len({p.id for p in papers}) == len({p.url for p in papers}) == len(papers) >= 80
    profile = load_profile("covid-19")
    assert all(p.digest and p.title and p.date and p.authors and not p.notes for p in papers)
    assert [p.id for p in papers if exclusion(p, profile)] == []


def test_the_numbers_in_a_digest_are_exactly_its_values():
    for study in STUDIES:
        text = " ".join([study["abstract"], *(passage["text"] for passage in study["body"])])
        written = [float(number) for number in re.findall(r"\d+(?:\.\d+)?", re.sub("COVID-19|R0", "", text))]
        held = []
        for value in study["values"]:
            scale = 100 if is_share(value) else 1
            held += [round(value[key] * scale, 6) for key in ("value", "lower", "upper") if value[key]]
            held += [value[key] for key in ("level", "sample_size", "events") if key in value]
        assert sorted(written) == sorted(held), study["id"]


def test_every_value_is_the_tables():
    for value in VALUES:
        numbers = READERS[value["table"]](value, row_of(value))
        for key, number in zip(("value", "lower", "upper"), numbers, strict=True):
            if value[key] is not None:
                # Shares that the tables give as long fractions are rounded to a tenth of a percent.
                assert value[key] in (pytest.approx(number), round(number, 3)), value


def test_every_citation_is_the_tables_and_owns_its_values():
    for study in STUDIES:
        source = study["source"]
        _, link, date = (str(row_of(source)[column]) for column in CITATION[source["table"]])
        assert {title_of(place) for place in [source, *study["values"]]} == {study["title"]}
        assert study["date"] == "-".join(reversed(date.split("/")))
        if "doi" in study:
            assert (study["doi"] in link.lower(), study["url"]) == (True, f"https://doi.org/{study['doi']}")
        elif pmid := re.fullmatch(r"https://pubmed\.ncbi\.nlm\.nih\.gov/(\d+)/", study["url"]):
            assert pmid[1] in link
        else:  # Some links in the table go through a university library's proxy.
            assert re.sub(r"-com\.[a-z.]+oclc\.org", ".com", link).startswith(study["url"])
