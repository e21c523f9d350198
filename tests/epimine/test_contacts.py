"""Measures from contacts, and the files that contacts come in."""

import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from epimine.errors import InputError
from epimine.forecasting.contacts.importing import read_contacts
from epimine.series import File
from models.contacts import SETTINGS, Conduct, Contacts, contacts_left
from tests.outbreaks import QUICK, series_text, wave

TOWN = Contacts(np.array([0.0, 20]), np.array([1.0, 3]), np.array([[3.0, 6, 0, 1], [2, 0, 4, 4]]))
"""Forty contacts: 9 at home, 6 at school, 12 at work and 13 in the community."""
MATRIX = np.random.default_rng(0).uniform(0, 2, (16, 16)).round(3)
MATRIX[[0, 15]] = 0
BANDS = [f"{5 * at}-{5 * at + 4}" for at in range(15)] + ["75+"]


@pytest.mark.parametrize(
    ("measures", "conduct", "left"),
    [
        ({"masks"}, Conduct(), 0.82),
        ({"schools"}, Conduct(), 1 - 0.9 * 6 / 40),
        ({"lockdown", "distancing", "schools"}, Conduct(1), (9 + 25 / 4) / 40),
        ({"distancing"}, Conduct(1, distancing_age=60), 1 - 0.75 * 12 / 40),
        ({"quarantine", "lockdown", "masks"}, Conduct(1), 0.8 * (6.75 + 1.3) / 40),
        ({"isolation"}, Conduct(1, reach=0.5), 0.5 + 0.5 * (6.75 + 1.3) / 40),
    ],
)
def test_the_courses_effects(measures, conduct, left):
    assert contacts_left(TOWN, measures, conduct) == pytest.approx(left)


def test_the_mildest_measures_that_suffice_come_first(run, tmp_path):
    (path := tmp_path / "series.csv").write_text(series_text(**wave()))
    asked = "measures", path, "--population", 1_000_000, "--horizon", 60, "--json", *QUICK
    outcomes = run(*asked, "--icu-beds", 900, "--reach", 0.2)["outcomes"]
    good = [one for one in outcomes if one["suffices"]]
    assert len(outcomes) == 64
    assert outcomes[: len(good)] == good
    assert [one["burden"] for one in good] == sorted(one["burden"] for one in good)
    assert all(one["peak_icu"]["value"] < 900 for one in good)
    assert outcomes[-1]["measures"] == []
    assert outcomes[-1]["peak_icu"]["value"] > 900
    assert not any(one["suffices"] for one in run(*asked, "--icu-beds", 1, "--measure", "masks")["outcomes"])
    assert "Give a limit" in run(*asked, code=1).stderr


def matrices(text):
    return [File(f"contacts_{setting}.csv", text.encode()) for setting in SETTINGS]


@settings(max_examples=30, derandomize=True, deadline=None)
@given(
    st.sampled_from([(",", "."), (";", ","), ("\t", ","), (" ", ".")]),
    st.sampled_from([None, BANDS, [f"X{at}" for at in range(1, 17)], [str(5 * at) for at in range(16)]]),
    st.booleans(),
    st.booleans(),
)
def test_a_matrix_however_it_was_saved(marks, labels, above, beside):
    rows = [[str(x).replace(".", marks[1]) for x in row] for row in MATRIX]
    if labels and beside:
        rows = [[label, *row] for label, row in zip(labels, rows, strict=True)]
    if labels and above:
        rows.insert(0, [""] * beside + labels)
    groups = read_contacts(matrices("\ufeff" + "\r\n".join(map(marks[0].join, rows)))).contacts
    assert [one.age for one in groups] == list(range(0, 80, 5))
    assert [one.work for one in groups] == pytest.approx(MATRIX.sum(axis=1))


def test_a_workbook_with_a_sheet_for_each_setting_and_single_years_of_age():
    book, content = Workbook(), io.BytesIO()
    for at, name in enumerate(("Home", "School", "Work", "Other locations"), 1):
        sheet = book.create_sheet(name)
        for row in (["", "0-17", "18+"], ["0-17", at, 1e-138], ["18+", 0.5, at]):
            sheet.append(row)
    book.save(content)
    ages = "group_name,value\n" + "".join(f"{age},10\n" for age in range(84)) + "84+,5\n"
    groups = read_contacts([File("mine.xlsx", content.getvalue()), File("ages.csv", ages.encode())]).contacts
    assert [list(one.model_dump().values()) for one in groups] == [
        [0, 180, 1, 2, 3, 4],
        [18, 665, 1.5, 2.5, 3.5, 4.5],
    ]


def test_a_matrixs_totals_are_not_counted_twice():
    groups = read_contacts(matrices("age,0-17,18+,Total\n0-17,1,2,3\n18+,3,4,7\nTotal,4,6,10")).contacts
    assert [one.home for one in groups] == [3, 7]


def test_a_table_by_age_and_setting():
    text = (
        "Age group;Share;Home;School;Work;Other\n18+;80%;2,5;0;4;3\nunder 18;20%;3;6,25;0;2\nTotal;100%;;;;\n"
    )
    groups = read_contacts([File("mine.csv", text.encode())]).contacts
    assert [list(one.model_dump().values()) for one in groups] == [
        [0, 20, 3, 6.25, 0, 2],
        [18, 80, 2.5, 0, 4, 3],
    ]


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        (matrices("1,2\n3,4")[:3], "No matrix was given for community"),
        (matrices("1,2\n3,4"), "ages of the 2 groups are unknown"),
        (matrices("1,2,3\n4,5,6"), "must be square"),
        (matrices("1,2\n3,-4"), "line 2: '-4'"),
        ([File("all.csv", b"1,2\n3,4")], "in its name"),
        (matrices(""), "no matrix"),
    ],
)
def test_a_refusal_names_its_cause(files, cause):
    with pytest.raises(InputError, match=cause):
        read_contacts(files)
