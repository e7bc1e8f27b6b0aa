"""Telling the assets' own numbers from a column that only counts the rows."""

import re
from dataclasses import replace
from itertools import pairwise

from fms_app.importing.layout.layouts import IGNORED, Column, mostly
from fms_app.importing.sheet import Sheet
from fms_app.importing.vocabulary.headings import could_count_rows, names_an_asset
from fms_app.language import listed, tr
from fms_app.names import name_key

_SOME_NUMBER = re.compile(r".*(?:番号?|記号|コード|位置|(?<![a-z])(?:no|id|nr|num|number|code|tag)|#)\.?")
_TALLIES = ("台数", "件数", "数量", "個数", "count")
_OF_SOMETHING_ELSE = re.compile(
    "写真|図|回路|路線|トンネル|施設|電話|工事|契約|型|品番|製造|盤|スパン|区間|設置位置|損傷|変状|通し?番|連番|整理|項番|行"
    "|photo|drawing|circuit|route|tunnel|serial|model|span|row"
)


def choose_number(sheet: Sheet, columns: list[Column]) -> tuple[list[Column], list[str]]:
    """The columns with the assets' own numbers as `number`, and what to tell the user. See also `rival_numbers`."""
    taken = next((each for each in columns if each.name == "number"), None)
    own = [each for each in _free(sheet, columns) if names_an_asset(each.heading)]
    if not own or (taken and not could_count_rows(taken.heading) and name_key(taken.heading) != "number"):
        return columns, []
    if taken and not (could_count_rows(taken.heading) and _counts_rows(sheet, taken)):
        message = tr(
            "Column {taken!r} was taken as the number. If that is {other!r}, say so (--column number=HEADING).",
            taken=taken.heading,
            other=own[0].heading,
        )
        return columns, [message]
    if len(own) > 1:
        return columns, []
    names = {own[0]: "number"} | ({taken: IGNORED} if taken else {})
    notes = [
        tr(
            "Column {counter!r} only counts the rows, so {own!r} is the number.",
            counter=each.heading,
            own=own[0].heading,
        )
        for each in filter(None, [taken])
    ]
    return [replace(each, name=names.get(each, each.name)) for each in columns], notes


def rival_numbers(sheet: Sheet, columns: list[Column]) -> str | None:
    """The question to ask if 1, 2, 3 stands under a vague heading, and another column could be the real numbers."""
    taken = next((each for each in columns if each.name == "number" and not each.constant), None)
    if not (taken and could_count_rows(taken.heading) and not taken.stated):
        return None
    tally = [each for each in columns if each.name is None and not each.stated and name_key(each.heading) in _TALLIES]
    if (
        tally
        and any(each.name == "grade" for each in columns)
        and len(set(sheet.columns[tally[0].place]) - {"1", ""}) > 1
    ):
        return tr(
            "{file}: each row seems to stand for as many assets as column {heading!r} says. Give a column of counts "
            "for each grade, or if each row is one asset, say which column is the number (--column number=HEADING).",
            file=sheet.file,
            heading=tally[0].heading,
        )
    rivals = [
        each.heading
        for each in _free(sheet, columns)
        if (names_an_asset(each.heading) or _SOME_NUMBER.fullmatch(each.heading.casefold()))
        and not _OF_SOMETHING_ELSE.search(name_key(each.heading))
        and not (_counts_rows(sheet, each) and sheet.columns[each.place][0] in ("1", sheet.columns[taken.place][0]))
    ]
    if not (rivals and _counts_rows(sheet, taken)):
        return None
    return tr(
        "{file}: column {counter!r} may only count the rows, and the assets' numbers may be in {rivals}. "
        "Say which column is the number (--column number=HEADING).",
        file=sheet.file,
        counter=taken.heading,
        rivals=listed(list(map(repr, rivals))),
    )


def _free(sheet: Sheet, columns: list[Column]) -> list[Column]:
    """The attributes whose cells could be numbers of assets."""
    return [
        each
        for each in columns
        if each.name is None
        and not each.stated
        and (names_an_asset(each.heading) or _SOME_NUMBER.fullmatch(each.heading.casefold()))
        and mostly(lambda cell: any(map(str.isdigit, cell)), cells := sheet.columns[each.place], when_empty=False)
        and len(set(cells)) >= min(len(cells), 2)
    ]


def _counts_rows(sheet: Sheet, column: Column) -> bool:
    """Whether it goes up by one from row to row, though it may begin again at 1."""
    keys = [name_key(cell) for cell in sheet.columns[column.place] if cell]
    if not all(key.isdecimal() and len(key) < 10 for key in keys):
        return False
    slips = sum(int(this) not in (int(last) + 1, 1) for last, this in pairwise(keys))
    return slips <= len(keys) // 10
