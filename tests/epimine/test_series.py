import io
import tarfile
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from openpyxl import Workbook

from epimine.errors import InputError
from epimine.series import File, Reading, listing, populate, read_populations, read_series
from tests.case_series import day, people, read, table, towns
from tests.shared_data import shared

NAN = np.nan


def test_a_gap_in_a_total_is_spread_and_flagged():
    series = read(table(cumulative_cases=[4, 6, None, None, 15, None]))
    assert_array_equal(series["cases"], [[NAN, 2, 3, 3, 3, NAN]])
    assert_array_equal(series.tracks["cases"].interpolated, [[0, 0, 1, 1, 1, 0]])
    assert_array_equal(series.cumulative("cases"), [[4, 6, 9, 12, 15, NAN]])
    assert_array_equal(series.up_to(day(4))["cases"], [[NAN, 2, NAN, NAN]])


def test_a_correction_is_taken_out_of_earlier_days_but_not_across_a_cut():
    series = read(table(total_cases=[0, 80, 90, 100, 50, 60]))
    assert_array_equal(series["cases"], [[0, 40, 5, 5, 0, 10]])
    assert list(listing.rows(series))[4][2:] == [-50, "", "cases", ""]
    assert_array_equal(series.up_to(day(4))["cases"], [[0, 80, 10, 10]])


def test_a_mistyped_total_costs_only_its_own_day():
    assert_array_equal(read(table(total_cases=[0, 10, 200, 30, 40]))["cases"], [[0, 10, 20, 0, 10]])


def test_a_total_that_drops_to_zero_is_no_longer_counted():
    assert_array_equal(read(table(total_recovered=[0, 50, 90, 0, 0]))["recoveries"], [[0, 50, 40, NAN, NAN]])


def test_weekly_counts_keep_their_sum():
    series = read(f"date,new_cases\n{day(1)},7\n{day(8)},70\n{day(15)},140\n")
    assert_array_equal(series["cases"][0, 1:], [10] * 7 + [20] * 7)


cell = st.one_of(st.just(""), st.integers(0, 60).map(str))
entries = st.dictionaries(
    st.tuples(st.integers(1, 12), st.sampled_from("ABC")), st.tuples(cell, cell, cell), min_size=1
)


@settings(max_examples=60)
@given(entries, st.integers(1, 12))
def test_a_cut_series_equals_a_cut_file(entries, cutoff):
    def until(last):
        rows = [f"{day(n)},{r},P,{','.join(cells)}" for (n, r), cells in entries.items() if n <= last]
        return read(
            "\n".join(["date,region,parent,total_cases,new_deaths,icu", f"{day(0)},A,P,1,1,1", *rows])
        )

    cut, short = until(12).up_to(day(cutoff)), until(cutoff)
    for one, other in ((cut, short), (cut.total(), short.total()), (cut.to_parents(), short.to_parents())):
        assert (one.regions, one.dates, one.notes) == (other.regions, other.dates, other.notes)
        assert list(listing.rows(one)) == list(listing.rows(other))
        for quantity in other.quantities:
            assert_array_equal(one[quantity], other[quantity])
            assert not (one[quantity] < 0).any()


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        ([1, 3, 3, 8, 12, 20, 31, 45, 60], "cumulative"),
        ([*range(10, 200, 10), 188, *range(200, 300, 10)], "cumulative"),
        ([1, 3, 2, 8, 5, 20, 31, 25, 60], "daily"),
        ([3, 1, 4, 2, *(round(5 * 1.2**n) for n in range(30))], "daily"),
    ],
)
def test_the_shape_tells_cumulative_from_daily_and_says_so(values, kind):
    assert f"'cases' was read as {kind}, because it" in read(table(cases=values)).notes[0]


@pytest.mark.parametrize("values", [[1, 2, 4], [*range(100, 140), 138, 137, 136]])
def test_an_unclear_shape_is_refused_until_the_user_says(values):
    with pytest.raises(InputError, match="could be daily or cumulative"):
        read(table(cases=values))["cases"]
    assert_array_equal(read(table(cases=values), counts={"cases": "daily"})["cases"], [values])


@pytest.mark.parametrize(
    "dates",
    [
        ("11/03/2020", "12/03/2020", "13/03/2020"),
        ("3/11/20", "3/12/20", "3/13/20"),
        ("11-Mar-20", "12Mar2020", "March 13, 2020"),
        ("43901", "43902", "43903"),
        ("20200311", "20200312", "20200313"),
        ("71", "72", "73"),
    ],
)
def test_dates_as_people_write_them(dates):
    assert read("Date;ICU\n" + "".join(f"{d};1\n" for d in dates)).dates == (day(11), day(12), day(13))


def test_the_order_of_day_and_month_comes_from_the_whole_column():
    assert read("date,icu\n01/03/2020,1\n02/03/2020,1\n03/03/2020,1").end == day(3)
    text = "date,icu\n01/03/2020,1\n05/04/2020,1"
    with pytest.raises(InputError, match=r"line 2.*could be 2020-03-01 or 2020-01-03"):
        read(text)
    assert read(text, date_order="mdy").end == date(2020, 5, 4)


@pytest.mark.parametrize(
    ("cells", "values"),
    [(("987", "1.234"), [987, 1234]), (("1,234", "2,345"), [1234, 2345]), (("0,5", "1,234"), [0.5, 1.234])],
)
def test_a_mark_is_for_thousands_unless_another_cell_says_otherwise(cells, values):
    assert_array_equal(read(f"date;icu\n{day(1)};{cells[0]}\n{day(2)};{cells[1]}")["icu"], [values])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table(icu=[1, "many"]), "line 3, icu: 'many' is not a number"),
        (table(icu=["1.234", "2.345"]), "could be 1234 or a decimal"),
        (table(icu=[1, -2]), "line 3, icu: -2"),
        (table(C1=[1, 7]), "level from 0 to 3"),
        (table(icu=[1]) + f"{day(1)},2\n", "lines 2 and 3 give different values"),
        ("when,ill\n2020-03-01,4", "Its columns are when, ill"),
        ("<!DOCTYPE html><html></html>", "web page"),
        ("", "no header"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_workbook_with_a_title_and_mapped_columns():
    book, saved = Workbook(), io.BytesIO()
    for row in (["Our ward"], ["Tag", "Fälle"], [day(1), 4], [day(2), 9]):
        book.active.append(row)
    book.save(saved)
    files = [File("ward.xlsx", saved.getvalue())]
    reading = {"columns": {"date": "Tag", "cases": "Fälle"}, "counts": {"cases": "cumulative"}}
    assert_array_equal(read_series(files, Reading(**reading))["cases"], [[NAN, 5]])
    with pytest.raises(InputError, match="no column 'Tote'"):
        read_series(files, Reading(columns=reading["columns"] | {"deaths": "Tote"}))


def test_the_compact_owid_file_leaves_continents_out_of_sums_and_intensive_care_out_of_wards():
    rows = [
        f"{c},{day(1)},{n},{n},2,{code},{part},50"
        for c, n, code, part in [
            ("Italy", 10, "ITA", "Europe"),
            ("Spain", 20, "ESP", "Europe"),
            ("Europe", 30, "OWID_EUR", ""),
        ]
    ]
    total = read(
        "\n".join(["country,date,new_cases,hosp_patients,icu_patients,code,continent,population", *rows])
    ).total()
    assert (total["cases"][0, 0], total["hospital"][0, 0], total.populations[0]) == (30, 26, 100)


def test_an_oxcgrt_country_already_includes_its_regions():
    series = read(
        "CountryName,RegionName,Date,C1M_School closing,C1M_Flag,ConfirmedCases\n"
        "United States,,20200301,2,1,0\nUnited States,,20200302,,,9\n"
        "United States,Georgia,20200301,1,0,0\nUnited States,Georgia,20200302,3,0,4\n"
    )
    assert series.names == ("United States", "United States / Georgia")
    assert_array_equal(series["C1"], [[2, 2], [1, 3]])
    assert_array_equal(series.total()["cases"], [[0, 9]])
    found = populate(series, people("region,population\nUSA,300\nGeorgia,4\nUSA-Georgia,10"))
    assert [(r.name, r.population) for r in found.series.regions] == [("USA", 300), ("USA-Georgia", 10)]


def test_rows_without_a_town_count_toward_their_province():
    series = read(towns())
    assert series.names == ("Leeuwarden", "Utrecht", "Zeist")
    assert_array_equal(series.to_parents()["cases"], [[NAN, 5, 5], [NAN, 13, 13]])
    assert [series.places([name])["cases"][0, 1] for name in ("utrecht", "GM0344", "Netherlands")] == [
        13,
        10,
        18,
    ]


@pytest.mark.parametrize(
    ("rows", "places", "expected", "unmatched"),
    [
        ("Fryslân,650\nUTRECHT,1300", [], {"Fryslân": 650, "UTRECHT": 1300}, ()),
        ("Utrecht,350\nZeist,60", [], {"Utrecht": 350, "Zeist": 60}, ("Leeuwarden",)),
        ("Utrecht,350\nZeist,60", ["Utrecht"], {"Utrecht": 410}, ()),
        ("GM0355,60", [], {"GM0355": 60}, ("Leeuwarden", "Utrecht")),
        ("The Netherlands,17000", [], {"The Netherlands": 17000}, ()),
    ],
)
def test_the_population_file_chooses_level_and_spelling(rows, places, expected, unmatched):
    found = populate(read(towns()), people(f"region,population\n{rows}"), places)
    assert {r.name: r.population for r in found.series.regions} == expected
    assert found.unmatched == unmatched


def test_a_row_of_totals_is_not_counted_twice():
    text = "Province/State,Country/Region,3/12/20,3/13/20\n,Chad,0,2\n,Peru,0,3\nTotal,,0,5\n"
    assert_array_equal(read(text).total()["cases"], [[0, 5]])


def test_jhus_lookup_table():
    lookup = people(
        "UID,iso3,Admin2,Province_State,Country_Region,Combined_Key,Population\n"
        '1,CAN,,,Canada,Canada,38\n2,CAN,,Ontario,Canada,"Ontario, Canada",14\n'
    )
    series = read(
        "Province/State,Country/Region,Lat,Long,3/12/20,3/13/20\nOntario,Canada,0,0,1,2\nYukon,Canada,0,0,1,4\n"
    )
    assert populate(series, lookup).series.populations.tolist() == [38]
    assert populate(series, lookup, ["Ontario"]).series.populations.tolist() == [14]


@pytest.fixture(scope="module")
def real():
    with tarfile.open(shared("data/series.tar.gz")) as archive:
        files = {one.name: archive.extractfile(one).read() for one in archive if one.isfile()}
    return lambda part: [
        File(name.rpartition("/")[2], data) for name, data in sorted(files.items()) if part in name
    ]


@pytest.mark.parametrize(
    ("part", "region", "when", "expected"),
    [
        (
            "andamento-nazionale",
            "Italy",
            "2020-02-25",
            {"cases": 93, "deaths": 3, "hospital": 114, "icu": 35},
        ),
        ("ita-regioni", "Veneto", "2021-06-30", {"cases": 52, "hospital": 45, "icu": 7}),
        ("COVID19BE", "Belgium", "2020-10-27", {"cases": 22086, "deaths": 130, "admissions": 690}),
        ("COVID19BE_HOSP", "Antwerpen", "2020-03-15", {"hospital": 41, "icu": 9}),
        ("all-states", "NY", "2020-03-21", {"cases": 3254}),
        ("owid", "AFG", "2020-03-11", {"cases": 1}),
        ("confirmed_global", "Albania", "2020-03-10", {"cases": 8}),
        (
            "Cov_invaders",
            "Liège",
            "2020-03-11",
            {"cases": 2035, "deaths": 2, "hospital": 774, "admissions": 115},
        ),
        ("future_ip", "Mexico", "2021-01-31", {"C1": 3, "C8": 1, "H6": 4}),
        ("c1_school", "Aruba", "2020-01-01", {"C1": 0}),
    ],
)
def test_publishers_files(real, part, region, when, expected):
    series = read_series(real(part)).places([region]).up_to(date.fromisoformat(when))
    assert {quantity: series[quantity][0, -1] for quantity in expected} == expected


def test_dutch_provinces_from_the_real_files(real):
    found = populate(
        read_series(real("gemeente_cumul")), read_populations(real("kerncijfers")), level="parents"
    )
    assert (len(found.series.regions), found.series.populations.sum()) == (12, 17_282_163)
    assert_allclose(found.series.cumulative("cases")[:, -1].sum(), 62_495)
    assert np.isnan(found.series["cases"][:, 0]).all()


def test_a_province_is_not_taken_for_a_country(real):
    belgium = populate(read_series(real("COVID19BE_HOSP")), read_populations(real("populationData")))
    assert belgium.series.names == ("Belgium",)
    states = populate(read_series(real("all-states")), read_populations(real("Additional_Context")))
    assert states.series.names == ("United States",)
    italy = populate(read_series(real("andamento-nazionale")), read_populations(real("istat")))
    assert italy.series.populations.tolist() == [59_210_972]


def test_counties_without_their_states_name_count_by_its_code():
    found = people(
        "countyFIPS,CountyName,StateName,State,PopulationEstimate2018\n"
        "1,North,AK,,700\n2,East,VA,Virginia,7000\n3,West,VA,,1500\n"
    )
    assert {one.name: one.population for one in found} == {"Alaska": 700, "Virginia": 8500}


def test_the_fictional_city_takes_any_name():
    series = read("Day,num_positive,num_hospitalised\n1,0,1\n2,5,1\n")
    assert populate(series, people("region,population\nCity,1000\n")).series.names == ("City",)
