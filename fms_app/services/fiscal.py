"""Fiscal years, which run from April to March and are named for their April."""

from datetime import date


def fiscal_year(day: date) -> int:
    return day.year - (day.month < 4)


def next_fiscal_year() -> int:
    return fiscal_year(date.today()) + 1


def mid_year(year: int) -> date:
    return date(year, 10, 1)
