"""The calendar. Fiscal years run from April to March, and are named for their April."""

import math
from calendar import monthrange
from datetime import date, timedelta


def fiscal_year(day: date) -> int:
    return day.year - (day.month < 4)


def next_fiscal_year() -> int:
    return fiscal_year(date.today()) + 1


def mid_year(year: int) -> date:
    return date(year, 10, 1)


def months_after(day: date, months: float) -> date:
    """The same day of the month where there is one, and then any part of a month."""
    whole = math.floor(months + 1e-6)
    year, month = divmod(12 * day.year + day.month - 1 + whole, 12)
    later = date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))
    return later + timedelta(days=round(30.4 * (months - whole)))


def first_day(year: int) -> date:
    return date(year, 4, 1)
