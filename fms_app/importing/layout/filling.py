"""Cells that stand for the one above: ditto marks, and the blanks that merged cells leave."""

from bisect import bisect_left
from itertools import pairwise

from fms_app.importing.layout.layouts import Column
from fms_app.importing.sheet import Sheet
from fms_app.importing.vocabulary.words import lighting_of
from fms_app.language import trn
from fms_app.names import name_key

_DITTO = frozenset({"〃", "同上", "同", "々", "仝", '"', "”", "″", "''", "↑", "ditto", "Ditto"})
_LEVELS = ("office", "route", "facility", "direction", "branch")


def fill_down(sheet: Sheet, columns: list[Column]) -> list[str]:
    """Fill the sheet in place, and say where blanks were filled.

    A blank continues the cell above only while every wider place stays the same: a new tunnel does not
    inherit the last one's direction.
    """
    for cells in sheet.columns:
        if not _DITTO.isdisjoint(cells):
            for index, cell in enumerate(cells):
                if cell in _DITTO:
                    cells[index] = cells[index - 1] if index else ""
    named = {column.name: column for column in columns if not column.round}
    if lighting := [each for each in columns if each.name is None and _holds_lighting(sheet.columns[each.place])]:
        named.setdefault("lighting", lighting[0])
    merged = [not cell for cell in sheet.columns[named["facility"].place]]
    wider: list[list[str]] = []
    warnings = []
    for name in (*_LEVELS, "lane", "lighting", "date"):
        if (column := named.get(name)) is None:
            continue
        cells, filled = sheet.columns[column.place], []
        always = name in _LEVELS or (name == "lighting" and _heads_groups(cells))
        for index in range(1, len(cells)) if "" in cells and not column.constant else ():
            # A lane or date is often simply not given, so it is only continued in a file of merged cells.
            continued = not cells[index] and cells[index - 1] and (always or (merged[index] and name != "lighting"))
            if continued and all(name_key(above[index]) == name_key(above[index - 1]) for above in wider):
                cells[index] = cells[index - 1]
                filled.append(sheet.rows[index])
        if filled:
            message = trn(
                "Blank cells of column {column} were taken to repeat the cell above, in {n:,} row from row {row}.",
                "Blank cells of column {column} were taken to repeat the cell above, in {n:,} rows from row {row}.",
                len(filled),
                column=column.heading,
                row=filled[0],
            )
            warnings.append(message)
        wider += [cells] if name in _LEVELS else []
    for place, rows in sheet.merged if "cost" in named else ():
        if [place] == sheet.places[
            (at := named["cost"].place) : at + 1
        ]:  # one sum for several rows must not be counted in each
            for index in range(bisect_left(sheet.rows, rows.start), bisect_left(sheet.rows, rows.stop)):
                sheet.columns[at][index] = ""
    return warnings


def _holds_lighting(cells: list[str]) -> bool:
    return bool(cells and lighting_of({"": cells[0]}))


def _heads_groups(cells: list[str]) -> bool:
    """Whether a column only has a value where it changes."""
    return len(set(cells) - {""}) > 1 and not any(one and one == other for one, other in pairwise(cells))
