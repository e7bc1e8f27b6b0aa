"""Numbers as they are typed: with separators, units and full-width digits."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Literal

from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.names import half_width, name_key

DecimalMark = Literal["point", "comma"]

_NO_VALUE = frozenset(
    {"", "-", "--", "ー", "─", "/", "?", "不明", "未定", "n/a", "#n/a", "na", "nan", "nat", "null", "\\n", "unknown"}
)
_AMOUNT = re.compile(r"([¥\\$€£]|約|l=|kp)?([+-]?[0-9.,'’]*[0-9]\.?)(e[+-]?[0-9]+)?(.*)")
_WRITTEN = {
    "point": re.compile(r"[+-]?([0-9]*|[1-9][0-9]{0,2}(,[0-9]{3})+)(\.[0-9]*)?"),
    "comma": re.compile(r"[+-]?([0-9]*|[1-9][0-9]{0,2}(\.[0-9]{3})+)(,[0-9]+)?"),
}


def has_no_value(text: str) -> bool:
    return name_key(text) in _NO_VALUE and half_width(text) != "Na"  # sodium, in a column of lamp types


def decimal_mark(cells: Iterable[str], delimiter: str) -> DecimalMark | None:
    """The mark that a file's numbers show. Without proof it is the point, or None where semicolons hint otherwise."""
    shown: set[str] = set()
    for cell in cells:
        if amount := _AMOUNT.fullmatch(name_key(cell)):
            fitting = [mark for mark, form in _WRITTEN.items() if form.fullmatch(amount[2])]
            shown.update(fitting if len(fitting) == 1 else ())
    if shown == {"comma"}:
        return "comma"
    return "point" if shown or delimiter != ";" else None


def parse_number(
    text: str, mark: DecimalMark | None = "point", units: Mapping[str, float] | None = None, unit: str = ""
) -> float:
    """`units` gives the size of each unit allowed, and `unit` is the one that the heading states."""
    amount = _AMOUNT.fullmatch(name_key(text))
    sizes = {"": 1.0, **(units or {})}
    if amount and (amount[4] or unit) in sizes and (not amount[1] or amount[1] in ("約", "l=") or amount[1] in sizes):
        digits = re.sub("['’]", "", amount[2])
        readings = {
            float(_with_point(digits, each) + (amount[3] or ""))
            for each in ([mark] if mark else _WRITTEN)
            if _WRITTEN[each].fullmatch(digits)
        }
        if len(readings) > 1:
            message = tr(
                "{value!r} could have a decimal mark or a thousands separator. Say which mark is decimal "
                "(--decimal point or comma).",
                value=text,
            )
            raise InputError(message)
        if readings and math.isfinite(value := readings.pop() * sizes[amount[4] or unit]):
            return float(f"{value:.15g}")
    raise InputError(tr("{value!r} is not a number, or has an unknown unit. Write it like 1250.5.", value=text))


def number_or_text(text: str, mark: DecimalMark | None = "point") -> float | str:
    try:
        return parse_number(text, mark)
    except InputError:
        return text


def _with_point(digits: str, mark: str) -> str:
    return digits.replace(",", "") if mark == "point" else digits.replace(".", "").replace(",", ".")
