"""The calendar. Fiscal years run from April to March, and are named for their April."""

import math
from calendar import monthrange
from datetime import date, timedelta


def fiscal_year(day: date) -> int:
    """The fiscal year that a day falls in: 31 March 2026 is in 2025."""
    return day.year - (day.month < 4)


def next_fiscal_year() -> int:
    """The fiscal year after today's, which is the one that a budget is requested for."""
    return fiscal_year(date.today()) + 1


def mid_year(year: int) -> date:
    """1 October, the middle of a fiscal year."""
    return date(year, 10, 1)


def months_after(day: date, months: float) -> date:
    """The date some months later: the same day of the month, or the last day of a shorter one.

    Any part of a month is then added, at 30.4 days to the month.
    """
    whole = math.floor(months + 1e-6)
    year, month = divmod(12 * day.year + day.month - 1 + whole, 12)
    later = date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))
    return later + timedelta(days=round(30.4 * (months - whole)))


def first_day(year: int) -> date:
    """1 April, on which a fiscal year begins."""
    return date(year, 4, 1)
