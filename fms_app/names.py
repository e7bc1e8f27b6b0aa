"""What the stored names are called in the user's language, and how names are compared and ordered: regardless of
case, width and spacing.
"""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

from fms_app.language import in_context, later, tr

COLUMN_NAMES = {
    "office": later("Office"),
    "route": later("Route"),
    "facility": later("Facility"),
    "facility_type": later("Facility type"),
    "direction": later("Direction"),
    "branch": later("Branch"),
    "length_m": later("Length"),
    "daily_traffic": later("Daily traffic"),
    "heavy_share": later("Heavy-vehicle share"),
    "detour_extra_km": later("Extra length of the detour"),
    "detour_km": later("Detour length"),
    "section_km": later("Section length"),
    "kind": later("Kind"),
    "number": later("Number"),
    "lane": later("Lane"),
    "kp": later("Kilometre post"),
    "installed": later("Installed"),
    "lighting": later("Lighting"),
    "material": later("Material"),
    "lamp_type": later("Lamp type"),
    "circuit": later("Circuit"),
    "date": later("Date"),
    "work_date": later("Date of work"),
    "failed": later("Date of failure"),
    "replaced": later("Date of replacement"),
    "grade": later("Grade"),
    "note": later("Note"),
    "retired": later("Retired on"),
    "watts": later("Wattage"),
    "remark": later("Remark"),
    "work": later("Work"),
    "cost": later("Cost"),
    "restores": later("Restores grade"),
    "scale": later("Grade scale"),
}
RETIRED_ON = "retired"  # the attribute that holds the day
_GRADES = {"lit": later("lit"), "dark": later("dark"), "working": later("working"), "failed": later("failed")}
_VALUES = {
    "basic": later("basic"),
    "entrance": later("entrance"),
    "steel": later("steel"),
    "stainless": later("stainless"),
    "low-pressure": later("low-pressure sodium"),
    "high-pressure": later("high-pressure sodium"),
    "fluorescent": later("fluorescent"),
    "day": in_context("lighting circuit", "day"),
    "night": in_context("lighting circuit", "night"),
    "late-night": later("late night"),
    "emergency": later("emergency"),
    "sunny-1": later("sunny 1"),
    "sunny-2": later("sunny 2"),
    "cloudy-1": later("cloudy 1"),
    "cloudy-2": later("cloudy 2"),
    "up": in_context("direction of a tube", "up"),
    "down": in_context("direction of a tube", "down"),
    "two-way": later("two-way"),
}
# NFKC would make 第1① the same as 第11, so enclosed numbers keep their form.
_NOT_ENCLOSED = re.compile("[^\u2460-\u24ff\u3251-\u325f\u32b1-\u32bf]+")
_INVISIBLE = re.compile("[\u200b-\u200f\u2060\ufeff\u00ad]")
_DASHES = re.compile("[\u2010-\u2015\u2212]")


def retired_kind(kind: str) -> str:
    """The kind that a tube's assets are kept under once it has been converted to LED."""
    return f"retired {kind}"


def column_name(name: str) -> str:
    """The heading of one of the product's own columns, translated. A user's column keeps its name."""
    return tr(COLUMN_NAMES[name]) if name in COLUMN_NAMES else name


def grade_name(grade: str) -> str:
    """One of the product's own grades, such as dark, translated. Those of a user's scale keep their names."""
    return tr(_GRADES[grade]) if grade in _GRADES else grade


def value_name(value: str) -> str:
    """One of the product's own values of an attribute or a direction, translated."""
    return tr(_VALUES[value]) if value in _VALUES else value


def attribute_name(name: str, value: str | None = None) -> str:
    """Such as "Lighting = basic"."""
    return column_name(name) if value is None else f"{column_name(name)} = {value_name(value)}"


def term_name(term: str) -> str:
    """A term of a regression, written name or name=level, in words."""
    name, equals, level = term.partition("=")
    return attribute_name(name, level if equals else None)


def half_width(text: str) -> str:
    """`text` with ordinary widths and dashes, and single spaces."""
    if not text.isascii():
        text = _NOT_ENCLOSED.sub(lambda run: unicodedata.normalize("NFKC", run[0]), text)
        text = _DASHES.sub("-", _INVISIBLE.sub("", text))
    return " ".join(text.split())


@lru_cache(maxsize=1 << 16)
def name_key(text: str) -> str:
    """Two names are the same if their keys are."""
    return half_width(text).replace(" ", "").casefold()


@lru_cache(maxsize=1 << 16)
def natural_order(text: str) -> tuple[str | int, ...]:
    """A sort key that puts 2 before 10."""
    parts = re.split("([0-9]{1,18})", name_key(text))
    return tuple(int(part) if place % 2 else part for place, part in enumerate(parts))


def resembling(text: str, names: Iterable[str], cutoff: float = 0.75) -> str | None:
    """The name that `text` is probably a slip for."""
    by_key = {name_key(name): name for name in names}
    close = get_close_matches(name_key(text), by_key, n=1, cutoff=cutoff)
    return by_key[close[0]] if close else None
