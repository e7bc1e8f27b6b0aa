from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fms_app.errors import InputError
from fms_app.importing.vocabulary.dates import DateStyle, day_comes_first, parse_date


@pytest.mark.parametrize(
    "text",
    [
        *("2002-04-01", "2002/4/1", "2002.4.1", "２００２年４月１日", "20020401", "37347", "37347.5", "2002 04 01"),
        *("平成14年4月1日", "H14.4.1", "h14/04/01", "Ｈ．１４．４．１", "平14.4.1", "㍻14年4月1日", "2002年4月1日(月)"),
        *("2002-04-01 00:00:00", "2002-04-01T09:30:00+09:00", "2002/4/1 9:30 PM", "2002年4月1日 9時30分"),
        *("1-Apr-02", "1 April 2002", "April 1, 2002", "Mon, 1 Apr 2002", "01.04.2002"),
    ],
)
def test_one_day_in_many_forms(text):
    assert parse_date(text) == date(2002, 4, 1)


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("2003", "2003-07-01"),
        ("2003.0", "2003-07-01"),
        ("令和元年", "2019-07-01"),
        ("H14", "2002-07-01"),
        ("平成14年度", "2002-10-01"),
        ("FY2019", "2019-10-01"),
        ("2003-05", "2003-05-15"),
        ("令和3年3月", "2021-03-15"),
        ("Oct 2015", "2015-10-15"),
        ("S63.10.12", "1988-10-12"),
    ],
)
def test_a_period_is_its_middle(text, day):
    assert parse_date(text).isoformat() == day


def test_a_year_in_a_fiscal_column_is_october():
    assert parse_date("2019", DateStyle(fiscal=True)) == date(2019, 10, 1)


@pytest.mark.parametrize(
    "text", ["2018-02-30", "S70.1.1", "R0.1.1", "18/11/05", "201105", "14", "soon", "2018-13", "Apr-02"]
)
def test_what_is_no_date_is_refused_with_its_value(text):
    with pytest.raises(InputError, match=text):
        parse_date(text)


def test_day_and_month_are_settled_by_the_column_or_asked_about():
    assert day_comes_first(["03/04/2021", "25/04/2021"]) is True
    assert day_comes_first(["03/04/2021", "04/25/2021"]) is False
    assert day_comes_first(["25/04/2021", "04/25/2021"]) is None
    with pytest.raises(InputError, match="day/month or month/day"):
        parse_date("03/04/2021")
    assert parse_date("03/04/2021", DateStyle(pattern="%d/%m/%Y")) == date(2021, 4, 3)
    assert parse_date("03/04/2021", DateStyle(day_first=False)) == date(2021, 3, 4)


def test_a_format_of_bare_digits_restores_the_lost_zero():
    assert [parse_date(text, DateStyle(pattern="%m%y")) for text in ("615", "115", "1099")] == [
        date(2015, 6, 15),
        date(2015, 1, 15),
        date(1999, 10, 15),
    ]


@given(st.dates(date(1989, 1, 8), date(2019, 4, 30)))
def test_any_day_is_read_back(day):
    serial = (day - date(1899, 12, 30)).days
    forms = (day.isoformat(), f"{day:%Y%m%d}", f"H{day.year - 1988}.{day.month}.{day.day}", str(serial))
    assert set(map(parse_date, forms)) == {day}


@settings(max_examples=400)
@given(st.text("0123456789/-. :年月日度元HRSTApr٣²", max_size=14))
def test_any_text_gives_a_sensible_date_or_our_own_error(text):
    with suppress(InputError):
        assert 1600 <= parse_date(text).year <= 2200
