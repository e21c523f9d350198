import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from corpus.errors import InputError
from corpus.tables import html_tables, lift_tables


def grid(rows):
    table = html_tables(f"<table>{rows}</table>")[0]
    return [["|".join(row) for row in part] for part in (table.header, table.rows)]


@pytest.mark.parametrize("cell", ["th", "td"])
def test_spans_are_repeated_under_a_header_of_two_rows(cell):
    head = f"<tr><{cell} rowspan=2>Place<{cell} colspan=2>R0<tr><{cell}>Mean<{cell}>95% CI"
    rows = "<tr><td rowspan=2>A<td>2.5<td>2–3<tr><td>3.1<td>"
    assert grid(head + rows) == [["Place|R0|R0", "Place|Mean|95% CI"], ["A|2.5|2–3", "A|3.1|"]]


def test_a_first_row_of_values_is_not_a_header():
    assert grid("<tr><th>R0<td>2.5<tr><th>Rt<td>0.9") == [[], ["R0|2.5", "Rt|0.9"]]


def test_a_span_does_not_run_from_the_header_into_the_body():
    rows = "<thead><tr><th rowspan=3>Place<th>R0</thead><tbody><tr><td>A<td>2.5</tbody>"
    assert grid(rows) == [["Place|R0"], ["A|2.5"]]


def test_a_group_heading_belongs_to_the_body():
    assert grid("<tr><th>Place<th>R0<tr><th colspan=2>Asia<tr><td>A<td>2")[1] == ["Asia|Asia", "A|2"]


def test_a_nested_table_does_not_add_rows_to_its_parent():
    assert grid("<tr><td>A<td>1<table><tr><td>9</table>") == [[], ["A|1"]]


def test_cals_tables_are_placed_by_column_name():
    columns = "".join(f'<colspec colname="c{n}"></colspec>' for n in (1, 2, 3))
    rows = (
        '<row><entry morerows="1">A</entry><entry namest="c2" nameend="c3">1</entry></row>'
        '<row><entry colname="c3">2</entry></row>'
    )
    assert grid(f"<tgroup>{columns}{rows}</tgroup>")[1] == ["A|1|1", "A||2"]


def test_an_enormous_grid_is_refused():
    with pytest.raises(InputError, match="cells"):
        grid("<tr>" + "<td colspan=1000 rowspan=1000>x" * 3 + "<tr>" * 1000)


def test_an_unclosed_table_does_not_take_the_prose_after_it():
    text, (table,) = lift_tables("Before. <table><tr><td>1</td></tr> After.")
    assert (text, table.rows) == ("Before.\nAfter.", (("1",),))


def test_a_mere_mention_of_the_tag_stays():
    assert lift_tables("See <table 2> for R0.") == ("See <table 2> for R0.", ())


SPAN = st.sampled_from(["1", "2", "3", "0", "", "-1", "two"])


@settings(derandomize=True, max_examples=80, deadline=None, database=None)
@given(st.lists(st.lists(st.tuples(SPAN, SPAN), min_size=1, max_size=3), min_size=1, max_size=4))
def test_any_spans_give_a_rectangle_with_every_cell(rows):
    markup = "".join(
        "<tr>" + "".join(f'<td rowspan="{a}" colspan="{b}">{r}.{c}' for c, (a, b) in enumerate(cells))
        for r, cells in enumerate(rows)
    )
    (table,) = html_tables(f"<table>{markup}</table>")
    assert len({len(row) for row in table.header + table.rows}) == 1
    found = {cell for row in table.header + table.rows for cell in row} - {""}
    assert found == {f"{r}.{c}" for r, cells in enumerate(rows) for c in range(len(cells))}
