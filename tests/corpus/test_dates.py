import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from corpus.dates import parse_date, read_date
from corpus.errors import InputError

SPELLINGS = {
    "2020": ["2020", "2020.0", "2020 Spring", "2020 Mar-Apr"],
    "2020-03": ["2020-3", "03/2020", "March 2020", "2020 Mar 17-19"],
    "2020-03-17": ["2020-03-17T23:00:00Z", "20200317", "17-3-2020", "3/17/2020", "Tue, 17th of March 2020"],
    "2020-03-03": ["03.03.2020"],
}


@pytest.mark.parametrize(("text", "date"), [(text, date) for date in SPELLINGS for text in SPELLINGS[date]])
def test_spellings(text, date):
    assert parse_date(text) == date


@pytest.mark.parametrize("text", ["", "soon", "2020-02-30", "2020-13", "20", "1/2/20", "before 2020"])
def test_what_is_no_date_is_refused(text):
    with pytest.raises(InputError, match="is not a date"):
        parse_date(text)


def test_day_and_month_are_not_guessed():
    with pytest.raises(InputError, match="could be 2020-02-04 or 2020-04-02"):
        parse_date("02/04/2020")
    date, note = read_date("02/04/2020")
    assert (date, "only the year" in note) == ("2020", True)


@pytest.mark.parametrize("text", ["1970-01-01", "1970-01-01 00:00:00", "NA", ""])
def test_unknown_dates(text):
    assert read_date(text) == ("", "")


def test_a_spreadsheet_day_number():
    assert read_date("43907")[0] == "2020-03-17"


@settings(derandomize=True, deadline=None, database=None)
@given(
    st.dates(datetime.date(1971, 1, 1), datetime.date(2099, 1, 1)),
    st.sampled_from(["%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y", "%B %d, %Y"]),
)
def test_a_date_is_read_right_or_kept_as_its_year(day, spelling):
    date, note = read_date(day.strftime(spelling))
    assert date == (str(day.year) if note else day.isoformat())
