"""What a table's titles say: the tunnel, the date, the unit of money. A printed ledger has new ones on each page."""

import re
from bisect import bisect_right
from itertools import pairwise

from fms_app.importing.sheet import Sheet
from fms_app.importing.vocabulary import words
from fms_app.importing.vocabulary.headings import column_named
from fms_app.names import name_key

_GIVEN_BY_TITLES = ("office", "route", "facility", "direction", "length_m", "date")


def titled_columns(sheet: Sheet) -> dict[str, list[str]]:
    """The columns that titles such as トンネル名：青葉 give. Each row has the value of the last title above it."""
    changes: dict[str, list[tuple[int, str]]] = {}
    if words.direction(sheet.name) in ("up", "down"):
        changes["direction"] = [(0, sheet.name)]
    for number, row in sheet.titles.items():
        for name, value in labelled(row).items():
            changes.setdefault(name, []).append((number, value))
    columns = {}
    for name, found in changes.items():
        starts, values = [number for number, _ in found], ["", *(value for _, value in found)]
        columns[name] = [values[bisect_right(starts, row)] for row in sheet.rows]
    return columns


def labelled(row: list[str]) -> dict[str, str]:
    """The label and its value may be in one cell or in two."""
    parts = [part.strip() for cell in row for part in re.split(r"[:：]|\s+(?=\S+[:：])", cell) if part.strip()]
    named = ((column_named(label) or "", value) for label, value in pairwise(parts))
    return {name: value for name, value in named if name in _GIVEN_BY_TITLES and column_named(value) is None}


def money_unit(sheet: Sheet) -> str:
    units = (re.search("単位:?([百千万億]+円)", name_key("".join(row))) for row in sheet.titles.values())
    return next((unit[1] for unit in units if unit), "")
