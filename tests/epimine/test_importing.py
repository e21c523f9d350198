import io

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from corpus.sheets import parse_number
from epimine import browsing, export_as, pool
from epimine.adding import add, reindex
from epimine.errors import InputError
from epimine.review.deciding import undo
from epimine.review.importing import import_values
from epimine.review.queue import QueueQuery, review_queue
from tests import samples
from tests.evidence import add_papers, confirm

ROWS = [
    ["Parameter", "Value", "Unit", "Lower", "Upper", "Interval", "N", "DOI", "Title", "Country"],
    [
        "Serial interval",
        "4.5",
        "days",
        "3.9",
        "5.2",
        "95% CrI",
        "1200",
        "10.1000/a",
        "Pairs",
        "Côte d'Ivoire",
    ],
    ["case_fatality_ratio", "0.7", "%", "", "", "", "", "10.1000/b", "Deaths", ""],
    ["icu_stay", "2", "weeks", "", "", "", "", "", "Beds", ""],
]
CSV = "\n".join(",".join(row) for row in ROWS)


def workbook():
    book, content = Workbook(), io.BytesIO()
    book.active.append(["Our extraction"])
    for row in ROWS:
        book.active.append([float(cell) if cell.replace(".", "").isdigit() else cell or None for cell in row])
    book.save(content)
    return content.getvalue()


def confirmed(library):
    return [
        card.stored
        for card in review_queue(library, QueueQuery(status="confirmed", order="value"), "A").cards
    ]


@pytest.mark.parametrize(
    "content",
    [
        CSV.encode(),
        CSV.encode("utf-16"),
        (
            "Our extraction\r\n\r\n" + CSV.replace(",", ";").replace("4.5", "4,5").replace("1200", "1.200")
        ).encode("cp1252"),
        workbook(),
    ],
    ids=["plain", "utf-16", "continental", "xlsx"],
)
def test_a_sheet_reads_the_same_however_it_was_saved(empty_library, content):
    report = import_values(empty_library, content, "values", "A", "COVID-19")
    assert (report.imported, report.papers, report.rejections) == (3, 3, [])
    fatality, serial, stay = (one.estimate for one in confirmed(empty_library))
    assert (fatality.value, stay.value, serial.value, serial.disease) == (0.007, 14, 4.5, "covid-19")
    assert (serial.interval, serial.interval_level, serial.sample_size) == ("ci", 0.95, 1200)
    assert serial.place == "Côte d'Ivoire"


def test_imports_are_not_doubled_survive_reindexing_and_undo_as_one(library):
    import_values(library, CSV.encode(), "values", "A")
    reindex(library)
    again = import_values(library, CSV.encode(), "values", "A")
    assert (again.imported, again.known, again.papers) == (0, 3, 0)
    assert [one.source for one in confirmed(library)] == ["import"] * 3
    assert len(undo(library, "A")) == 3 and not confirmed(library)


def test_a_value_that_the_machine_read_is_confirmed_not_repeated(library):
    content = b"parameter,value,title\nincubation period,4.6,covid-19 transmission in district 0\n"
    assert import_values(library, content, "values", "A").papers == 0
    [stored] = browsing.read_paper(library, "p0").estimates
    assert (stored.status, stored.source, stored.estimate.lower) == ("confirmed", "text", 4.1)


def test_an_imported_value_finds_its_sentence_when_the_text_arrives(library, tmp_path):
    import_values(library, b"parameter,value,doi\nincubation_period,7.5,10.1000/late\n", "values", "A")
    add(library, [samples.write(tmp_path / "late.jsonl", [samples.incubation(50, 7.5, doi="10.1000/late")])])
    [stored] = confirmed(library)
    assert stored.source == "text" and "7.5 days" in stored.quote


def test_bad_rows_are_named_and_the_rest_go_in(run, library, tmp_path):
    file = tmp_path / "values.csv"
    rows = ["r0,2.5,A,", "icu_fatality,40,B,", "height,2,C,", "r0,two,D,", "r0,2,,", 'r0,"1,234",E,']
    file.write_text("\n".join(["parameter,value,title,comment", *rows]))
    report = run("import", file, "--json")
    assert (report["imported"], report["ignored_columns"]) == (1, ["comment"])
    causes = ["write 40% as 0.4", "'height'", "not a number", "no source", "could be 1.234 or 1234"]
    for line, (rejection, cause) in enumerate(zip(report["rejections"], causes, strict=True), 3):
        assert rejection["position"] == f"line {line}" and cause in rejection["cause"]
    file.write_text("a,b\n1,2\n")
    assert "no header" in run("import", file, code=1).stderr


def test_a_small_share_among_percentages_is_not_taken_for_a_fraction(library):
    rows = [
        "parameter,value,title",
        "icu_fatality,40,A",
        "case_fatality_ratio,0.9,B",
        "icu_proportion,0.9%,C",
    ]
    report = import_values(library, "\n".join(rows).encode(), "values", "A")
    assert [one.estimate.value for one in confirmed(library)] == [0.009]
    assert "like the share in line 2" in report.rejections[1].cause


def test_a_percent_sign_in_the_header_is_the_unit(library):
    import_values(library, b"parameter,Value (%),title\ncase_fatality_ratio,0.9,A\n", "values", "A")
    assert [one.estimate.value for one in confirmed(library)] == [0.009]


def test_a_cell_formatted_as_a_percentage_is_not_scaled_twice(library):
    book, content = Workbook(), io.BytesIO()
    book.active.append(["parameter", "value", "unit", "title"])
    for title, value, style in (("A", 0.034, "0.0%"), ("B", 3.4, "General"), ("C", 3.4, '0.0"%"')):
        book.active.append(["case_fatality_ratio", value, "%", title])
        book.active.cell(book.active.max_row, 2).number_format = style
    book.save(content)
    import_values(library, content.getvalue(), "values", "A")
    assert [one.estimate.value for one in confirmed(library)] == [0.034] * 3


def test_an_exported_table_comes_back_without_a_conflict(library):
    add_papers(
        library, samples.paper(40, results="We estimated the mean incubation period at 5.1 (4.3-6.2) days.")
    )
    confirm(library)
    report = import_values(library, export_as(library, "csv"), "values", "B")
    assert (report.imported, report.conflicts, report.papers) == (11, 0, 0)


def test_other_spellings_of_a_disease_join_its_pool(library):
    import_values(
        library, b"parameter,value,disease,title\nr0,2,SARS-CoV-2,A\nr0,3,COVID 19,B\n", "values", "A"
    )
    assert pool(library, "r0").studies == pool(library, "r0", disease="covid").studies == 2


def test_bounds_of_no_stated_kind_are_not_made_a_range_of_patients(library):
    rows = [
        "parameter,value,lower,upper,statistic,n,title",
        "incubation period,4.6,4.1,5.2,mean,,covid-19 transmission in district 0",
        "incubation period,5.2,2.1,9.0,mean,20,Another",
    ]
    import_values(library, "\n".join(rows).encode(), "values", "A")
    read, brought = pool(library, "incubation_period").contributions
    assert read.steps == ("SE from its CI",) and (brought.se, brought.sd) == (None, None)


@given(st.integers(0, 10**12), st.sampled_from([",", ".", " ", "'"]))
def test_grouped_counts_read_back(count, mark):
    assert parse_number(f"{count:,}".replace(",", mark), whole=True) == count


@given(st.text("0123456789.,-e %x", max_size=12))
def test_a_cell_is_a_finite_number_or_is_refused(text):
    try:
        number = parse_number(text)
    except InputError as error:
        assert repr(text) in str(error)
    else:
        assert number is None or abs(number) < float("inf")
