from corpus.paper import Table
from extractor.tables import table_sentences
from tests.extractor.estimates_of import estimates_of

OUTCOMES = Table(
    "Table 2. Outcomes",
    (("", "Patients", "Patients", "P value"), ("", "All (n=140)", "ICU (n=40)", "P value")),
    (
        ("Incubation period, median (IQR), d", "4 (2-7)", "5 [3-8]", "0.03"),
        ("Fever, n (%)", "126 (90.0)", "36 (90.0)", "0.9"),
        ("Outcome",) * 4,
        ("Death", "14 (10.0)", "12 (30.0)", "0.001"),
        ("", "", "", ""),
    ),
)


def found_in(*rows, header, caption="Table 1"):
    return estimates_of(tables=(Table(caption, (header,), rows),))


def test_a_row_reads_alone_with_its_headers():
    *_, last = table_sentences(OUTCOMES, 7, str.strip)
    assert last.text == (
        "Outcome › Death — Patients, All (n=140): 14 (10.0); Patients, ICU (n=40): 12 (30.0); P value: 0.001"
    )
    assert (last.part, last.section, last.paragraph) == ("table", "Table 2. Outcomes", 7)
    assert [last.text[cell.start : cell.end] for cell in last.cells[:2]] == ["Outcome › Death", "14 (10.0)"]


def test_a_first_row_of_words_is_the_header_and_ragged_rows_are_kept():
    table = Table("", (), (("Place", "R0"), ("Italy", "2.4", "x"), ("Notes",), ()))
    assert [row.text for row in table_sentences(table, 0, str.strip)] == ["Italy — R0: 2.4; x", "Notes"]


def test_headers_give_parameter_unit_interval_and_denominator():
    found = estimates_of(tables=(OUTCOMES,))
    assert [(e.parameter, e.value, e.interval, e.sample_size) for e in found] == [
        ("incubation_period", 4, "iqr", 140),
        ("incubation_period", 5, "iqr", 40),
        ("case_fatality_ratio", 0.1, None, 140),
        ("icu_fatality", 0.3, None, 40),
    ]
    assert [e.subgroup for e in found[:2]] == [None, "Patients, ICU"]


def test_bounds_may_have_a_column_of_their_own():
    found = found_in(
        ("Serial interval, weeks", "1.5", "1-2"),
        ("Age, years", "59", "15-89"),
        ("Case fatality ratio (%)", "1.4", "0.9-2.1"),
        header=("Parameter", "Estimate", "95% CI"),
    )
    assert [(e.value, e.lower, e.upper, e.interval_level) for e in found] == [
        (10.5, 7, 14, 0.95),
        (0.014, 0.009, 0.021, 0.95),
    ]


def test_a_column_may_name_the_parameter_and_a_row_the_source():
    found = found_in(
        ("Others et al. [3]", "2.2", "425"), ("This study", "3.1", "90"), header=("Study", "R0", "Cases")
    )
    assert [(e.parameter, e.value, e.origin) for e in found] == [("r0", 2.2, "cited"), ("r0", 3.1, "own")]


def test_a_caption_names_the_parameter_of_summary_columns_only():
    (found,) = found_in(
        ("Italy", "20", "6.6", "4.9"),
        header=("Country", "Pairs", "Mean (days)", "SD"),
        caption="Serial intervals",
    )
    assert (found.value, found.sd, found.statistic, found.place) == (6.6, 4.9, "mean", "Italy")


def test_the_traits_of_those_who_died_are_no_fatality_ratio():
    assert found_in(("Diabetes", "6 (30%)", "9 (9%)"), header=("", "Died (n=20)", "Survived (n=100)")) == []


def test_a_table_repeats_the_text():
    table = Table("Table 1", (("Parameter", "Estimate (95% CI)"),), (("R0", "2.46 (2.1-2.9)"),))
    (found,) = estimates_of("We estimated R0 to be 2.46.", tables=(table,))
    assert (len(found.mentions), found.lower, found.interval) == (2, 2.1, "ci")
