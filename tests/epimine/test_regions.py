import json
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from epimine import harvesting
from epimine.errors import InputError
from epimine.forecasting import Question, run_forecast
from epimine.forecasting.nipa import kept
from epimine.forecasting.nipa.boundaries import draw
from epimine.forecasting.nipa.geojson import read_areas
from epimine.series import File, Reading, Region, stored
from tests.case_series import day, read
from tests.networks import PEOPLE, PROVINCES, epidemic, long_table, rivm, squares


def forecast(regions, population=1e6, days=5, **options):
    people = [Region(name, population=population) for name in regions]
    question = Question(model="nipa", days=days, options={"backtests": 0} | options)
    return run_forecast(read(long_table(**regions)), people, question)


def test_the_command_spells_regions_as_the_population_file_and_reads_nothing_later(run, tmp_path):
    (tmp_path / "people.csv").write_text("region,population\nUTRECHT,150000\nFryslân,150000\n", "utf-8")
    answers = []
    for days in (40, 50):
        (tmp_path / "rivm.csv").write_text(rivm(days))
        asked = "--model", "nipa", "--population", tmp_path / "people.csv", "--cutoff", day(40), "--days", 3
        answers.append(run("forecast", tmp_path / "rivm.csv", *asked, "--json"))
    assert answers[0] == answers[1]
    assert [(row["region"], row["date"], row["quantity"]) for row in answers[0]["forecast"]] == [
        (name, str(day(n)), "cases") for name in ("Fryslân", "UTRECHT") for n in (41, 42, 43)
    ]
    assert answers[0]["details"]["form"] == "blended" and answers[0]["back_test"]["scores"]


def test_by_default_a_series_without_noise_gets_the_plain_form():
    truth = 1e7 * epidemic(2)
    made = forecast({f"R{at}": row[:-5].round() for at, row in enumerate(truth)}, 1e7)
    assert made.details["form"] == "plain"
    assert [row.value for row in made.rows] == pytest.approx(truth[:, -5:].ravel(), rel=0.01)


@settings(max_examples=25)
@given(
    st.lists(st.lists(st.sampled_from([0, 0, 1, 3, 40, 900, -5, None]), max_size=30), min_size=1, max_size=3),
    st.sampled_from(["auto", "plain"]),
    st.sampled_from([1000, 1e9]),
)
def test_any_counts_give_an_ordered_forecast(counts, form, population):
    regions = {f"R{at}": [0, 0, 0, 0, *row] for at, row in enumerate(counts)}
    try:
        rows = forecast(regions, population, 200, form=form).rows
    except InputError as error:  # Counts on every other day only are read as a longer period's.
        assert "days of cases" in str(error)
        return
    assert len(rows) == 200 * len(regions)
    assert all(0 <= row.lower <= row.value <= row.upper < np.inf for row in rows)


def test_a_region_without_cases_stays_so_and_one_that_stops_reporting_is_named():
    made = forecast({"Calm": [0] * 30, "Busy": [20, 30] * 15, "Mute": [10] * 25})
    value = {row.region: row.value for row in made.rows}
    assert value["Calm"] == 0 and value["Mute"] == pytest.approx(10, rel=0.05)
    assert any("Reports stop" in note and "Mute" in note for note in made.notes)


@pytest.mark.parametrize(
    ("counts", "options", "message"),
    [
        ([1, 2, 3], {}, "at least 4 days"),
        ([1, 2, 3, 5000], {}, "A has more cases in a day"),
        ([1, 2, 3, 4], {"form": "fancy"}, "form: should be"),
    ],
)
def test_what_cannot_be_fitted_says_why(counts, options, message):
    with pytest.raises(InputError, match=message):
        forecast({"A": counts}, 1000, **options)


def test_update_refits_when_the_series_has_new_days(empty_library, monkeypatch):
    def store(days):
        source = stored.Source(
            [File("rivm.csv", rivm(days).encode())], Reading(), [File("p", PEOPLE.encode())]
        )
        stored.add_series(empty_library, "towns", source, "me", overwrite=True)
        return kept.subject_of(stored.load_series(empty_library, "towns"), kept.Choice())

    before = kept.find_fit(empty_library, store(40))
    assert harvesting.update(empty_library).networks == []
    subject = store(45)
    assert "networks refitted: 1" in harvesting.update(empty_library).summary
    monkeypatch.delattr(kept, "fit_and_test")
    after = kept.find_fit(empty_library, subject)
    assert (before.back_test.cutoffs[-1], after.back_test.cutoffs[-1]) == (date(2020, 4, 2), date(2020, 4, 7))
    assert harvesting.update(empty_library).networks == []


def mapped(text, level="parents", encoding="utf-8"):
    return draw(read_areas(text.encode(encoding)), read(rivm(3)).at_level(level))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_areas_match_by_any_spelling_and_the_rest_are_listed(encoding):
    found = mapped(
        squares(*({"naam": n} for n in ("Fryslân", "Texel", " utrecht"))), encoding=encoding
    ).matching
    assert (found.matched, found.regions_without_area, found.areas_without_region) == (
        2,
        ["Zeeland"],
        ["Texel"],
    )


def test_codes_fill_in_for_names_but_a_parents_name_does_not():
    text = squares(
        {"name": "Zeist", "code": "GM0001", "province": "Utrecht"},
        {"name": "Ljouwert", "code": "GM0002", "province": "Friesland"},
        {"name": "Goes", "code": "", "province": "Zeeland"},
        {"name": "Baarn", "code": "GM0308", "province": "Utrecht"},
    )
    assert sorted(mapped(text, "regions").matching.regions_without_area) == ["Sluis", "Utrecht"]
    assert mapped(text).matching.by == ["province"]


def test_degrees_are_projected_and_metres_are_not():
    names = [{"name": name} for name in PROVINCES]
    metres, degrees, date_line = (
        mapped(text)
        for text in (
            squares(*names, corner=(150_000, 450_000), side=1000),
            squares(*names, corner=(5, 59.5)),
            squares(*names[:2], corner=(177, -1), side=2).replace("[181,", "[-179,"),
        )
    )
    assert metres.width / metres.height == pytest.approx(3, abs=0.01)
    assert degrees.width / degrees.height == pytest.approx(1.5, abs=0.01)
    assert date_line.width / date_line.height == pytest.approx(2, abs=0.01)
    assert metres.paths[1] == "M0 500l500 0 0 -500 -500 0 0 500z"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"type": "Topology"}', "TopoJSON"),
        ("region,population", "line 1, column 1"),
        ("[" * 10**5, "nested too deeply"),
        (squares(), "no feature with a Polygon"),
        (squares({}).replace("52", '"north"'), "feature 1"),
        (squares({"name": "Oslo"}), "such as Friesland. The first has name: Oslo"),
        (squares({"name": "Utrecht"}, side=0), "no extent"),
    ],
    ids=lambda value: value[:20],
)
def test_a_file_that_is_no_map_says_why(text, message):
    with pytest.raises(InputError, match=message):
        mapped(text)


_JSON = st.recursive(
    st.none() | st.floats() | st.integers() | st.sampled_from(["Polygon", "MultiPolygon"]),
    lambda inner: (
        st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from(["type", "coordinates"]), inner)
    ),
    max_leaves=12,
)


@settings(max_examples=50)
@given(_JSON, st.sampled_from(["geometry", "properties"]))
def test_a_damaged_feature_is_passed_over_or_refused(junk, part):
    collection = json.loads(squares({"name": "Utrecht"}, {"name": "Zeeland"}))
    collection["features"][1][part] = junk
    try:
        assert 1 in mapped(json.dumps(collection)).paths
    except InputError as error:
        assert "feature 2" in str(error)
