"""Dates as offices write them. A year alone is 1 July, a fiscal year 1 October, and a month the 15th."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.names import half_width

YEARS = (1600, 2200)
# The year before each era's first, and its last. Heisei runs on a little, as papers written before 2019 did.
_ERAS = {
    **dict.fromkeys(("明治", "明", "m"), (1867, 45)),
    **dict.fromkeys(("大正", "大", "t"), (1911, 15)),
    **dict.fromkeys(("昭和", "昭", "s"), (1925, 64)),
    **dict.fromkeys(("平成", "平", "h"), (1988, 40)),
    **dict.fromkeys(("令和", "令", "r"), (2018, 99)),
}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"(?:[ t]|(?<=日))(?:午[前後] ?)?\d{1,2}[:時]\d\d[\d:.分秒]* ?(?:[ap]m)? ?(?:z|utc|jst|[+-][\d:]{2,5})?$"
)
_WEEKDAY = re.compile(
    r" ?\(?[月火水木金土日]曜日?\)?$| ?\([月火水木金土日]\)|^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? "
)
_ERA = re.compile(rf"({'|'.join(_ERAS)})\.?(\d{{1,2}}|元)(?!\d)")
_FISCAL = re.compile(r"(?:fy)(\d{4})|(\d{4})年度")
_YEAR_FIRST = re.compile(r"(\d{4})(?:\.0|年|[-/.年](\d{1,2})(?:月|[-/.月](\d{1,2})[日.]?)?)?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:\.0)?")
_SERIAL = re.compile(r"([1-9]\d{4})(?:[.,]\d+)?")
_MONTH_YEAR = re.compile(r"(\d{1,2})[-/.](\d{4})")
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.])(\d{1,2})\2(\d{4})")
_NAMED = re.compile(
    r"(?:(?P<before>\d{1,2})(?:st|nd|rd|th)?[-. /]*)?(?P<month>[a-z]{3,9})[-. /]*"
    r"(?:(?P<after>\d{1,2})(?:st|nd|rd|th)?[-, /]+)?(?P<year>\d{4}|\d\d)"
)


@dataclass(frozen=True)
class DateStyle:
    """`day_first` is None until something settles 03/04/2021. `fiscal` is for a column headed 年度."""

    day_first: bool | None = None
    pattern: str | None = None
    fiscal: bool = False
    heading: str = ""  # 年月 says that 200204 is a month, and (平成) that 14 is a year
    from_1904: bool = False  # a workbook may count its serial dates from then


def day_comes_first(cells: Iterable[str]) -> bool | None:
    """What a file's dates show by a day above 12, if they agree."""
    shown = set()
    for cell in cells:
        if parts := _YEAR_LAST.fullmatch(_trimmed(cell).replace(" ", "")):
            first, second = int(parts[1]), int(parts[3])
            if min(first, second) <= 12 < max(first, second):
                shown.add(first > 12)
    return shown.pop() if len(shown) == 1 else None


def parse_date(text: str, style: DateStyle = DateStyle()) -> date:
    try:
        day = _by_pattern(text, style) or _by_form(text, style)
    except ValueError:
        raise InputError(tr("{value!r} is not a day in the calendar. Correct the date.", value=text)) from None
    if day and not YEARS[0] <= day.year <= YEARS[1]:
        raise InputError(tr("{value!r} is in the year {year}. Correct the year.", value=text, year=day.year))
    if day is None:
        message = tr(
            "{value!r} is not a date that can be read. Write it like 2021-04-01 or 令和3年4月1日, "
            "or give its form (--date-format).",
            value=text,
        )
        raise InputError(message)
    return day


def is_placeholder(text: str) -> bool:
    """What databases and spreadsheets write for no date."""
    return bool(re.fullmatch(r"0|0000.00.00|1899.12.3[01]|1900.0?1.0?[01]|9999.12.31|0{8}|9{8}", _trimmed(text)))


def check_pattern(pattern: str) -> None:
    try:
        sound = datetime.strptime(date(2021, 4, 3).strftime(pattern), pattern).year == 2021
    except (ValueError, re.error):
        sound = False
    if not sound:
        raise InputError(tr("{value!r} is not a date format with a year. Write it like %d/%m/%Y.", value=pattern))


def _trimmed(text: str) -> str:
    first = re.split("[~〜]", half_width(text).lower())[0].strip()  # of a span of days
    return _WEEKDAY.sub("", _CLOCK.sub("", first)).strip()


def _by_pattern(text: str, style: DateStyle) -> date | None:
    if style.pattern is None:
        return None
    forms = [half_width(text), _trimmed(text)]
    if re.fullmatch("(%[dmyY])+", style.pattern):  # digits run together, and a spreadsheet drops the first zero
        width = len(date(2021, 4, 3).strftime(style.pattern))
        forms = [form.zfill(width) for form in forms if width - 1 <= len(form) <= width]
    for form in forms:
        try:
            read = datetime.strptime(form, style.pattern)
        except ValueError:
            continue
        month = read.month if re.search("%[mbBj]", style.pattern) else None
        year = _nearest_century(read.year % 100) if "%y" in style.pattern else read.year
        return _middle(year, month, read.day if re.search("%[dj]", style.pattern) else None, style.fiscal)
    return None


def _by_form(text: str, style: DateStyle) -> date | None:
    spaced = _trimmed(text)
    if (named := _NAMED.fullmatch(spaced)) and named["month"][:3] in _MONTHS:
        day = named["before"] or named["after"]
        if len(named["year"]) == 2 and not day:
            return None  # Apr-02 may be a year or a day
        year = int(named["year"]) if len(named["year"]) == 4 else _nearest_century(int(named["year"]))
        return _middle(year, _MONTHS.index(named["month"][:3]) + 1, day and int(day), False)
    plain = re.sub(r"(?<=\d) (?=\d)", "/", spaced).replace(" ", "")
    if (stated := re.search("明治|大正|昭和|平成|令和", style.heading)) and re.match(r"(\d\d?|元)(?!\d)", plain):
        plain = stated[0] + plain
    plain = re.sub(r"^([mtshr])(\d\d)(\d\d)(\d\d)$", r"\1\2.\3.\4", plain)
    if re.search("年月(?!日)", style.heading):
        plain = re.sub(r"^((?:19|20)\d\d)(\d\d)$", r"\1.\2", plain)
    if era := _ERA.match(plain):
        (before, last), count = _ERAS[era[1]], 1 if era[2] == "元" else int(era[2])
        if not 1 <= count <= last:
            raise ValueError(text)
        plain = f"{before + count}{plain[era.end() :]}"
    if fiscal := _FISCAL.fullmatch(plain):
        return _middle(int(fiscal[1] or fiscal[2]), None, None, True)
    if parts := _YEAR_FIRST.fullmatch(plain) or _COMPACT.fullmatch(plain):
        return _middle(int(parts[1]), parts[2] and int(parts[2]), parts[3] and int(parts[3]), style.fiscal)
    if serial := _SERIAL.fullmatch(plain):
        if re.fullmatch(r"[12](0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])", plain):
            return None  # before 1958 as a serial number, and likelier a yymmdd that has lost its zero
        return (date(1904, 1, 1) if style.from_1904 else date(1899, 12, 30)) + timedelta(days=int(serial[1]))
    if parts := _MONTH_YEAR.fullmatch(plain):
        return _middle(int(parts[2]), int(parts[1]), None, False)
    if parts := _YEAR_LAST.fullmatch(plain):
        return _year_last(text, int(parts[1]), int(parts[3]), int(parts[4]), _order(style, parts[2]))
    return None


def _order(style: DateStyle, separator: str) -> bool | None:
    if style.pattern and "%d" in style.pattern and "%m" in style.pattern:
        return style.pattern.index("%d") < style.pattern.index("%m")
    # Those who write 03.04.2021 put the day first.
    return True if style.day_first is None and separator == "." else style.day_first


def _year_last(text: str, first: int, second: int, year: int, day_first: bool | None) -> date:
    if day_first is None and first != second and max(first, second) <= 12:
        message = tr(
            "{value!r} could be day/month or month/day. Say which (--date-format %d/%m/%Y or %m/%d/%Y).", value=text
        )
        raise InputError(message)
    return date(year, second, first) if (first > 12 if day_first is None else day_first) else date(year, first, second)


def _middle(year: int, month: int | str | None, day: int | str | None, fiscal: bool) -> date:
    if month is None:
        return date(year, 10 if fiscal else 7, 1)
    return date(year, int(month), 15 if day is None else int(day))


def _nearest_century(year: int) -> int:
    """Records are of the past, so a two-digit year is not more than a year ahead."""
    return 2000 + year if 2000 + year <= date.today().year + 1 else 1900 + year
