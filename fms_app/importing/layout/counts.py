"""Tables that only count each tube's assets in each grade. They stand for that many unnamed assets."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from fms_app.errors import InputError
from fms_app.importing.layout.cells import CellReader
from fms_app.importing.layout.layouts import COUNT, IGNORED, TOTAL, Column, grade_named, mostly
from fms_app.importing.sheet import Sheet
from fms_app.importing.vocabulary.headings import could_count_rows
from fms_app.language import tr
from fms_app.names import name_key

MOST_IN_A_TUBE = 20_000
_WHOLE = re.compile(r"([0-9]{1,3}(?:,[0-9]{3})+|[0-9]{1,9})(?:\.0+)?[台灯基個件]?")
_TOTAL = re.compile(
    r"(?:(?:灯具|照明|器具|設備|設置|点検)*[総合全]?[台灯基個]?数量?|(?:灯具)?[合総]?計|total|(?:total|no\.?of|numberof)?"
    r"(?:luminaires|assets|lights|fixtures))(?:\(.+\))?"
)


def as_counts(sheet: Sheet, columns: list[Column], is_grade: Callable[[str], bool]) -> list[Column]:
    """The same columns, or if those named for grades hold counts, with those taken as such and with no number."""
    free = [each for each in columns if each.mark or each.name is None or (each.name == "grade" and each.unit)]
    counted = {
        each: grade
        for each in free
        if (grade := grade_named(each.heading, is_grade)) and mostly(_is_whole, sheet.columns[each.place])
    }
    numbers = [each for each in columns if each.name == "number"]
    if len(counted) < 2 or not all(could_count_rows(each.heading) or each.heading == "number" for each in numbers):
        return columns
    sums = [
        sum(_whole(cell) for cell in row if _is_whole(cell))
        for row in zip(*(sheet.columns[each.place] for each in counted), strict=True)
    ]
    if not any(sums) or (numbers and 2 * sum(each > 1 for each in sums) < len(sums)):
        return columns
    if all(len(each.heading) == 1 for each in counted) and not any(each.name == "date" for each in columns):
        return columns  # a ledger's dimensions
    total = next((each for each in free if _TOTAL.fullmatch(name_key(each.heading))), None)
    return [
        replace(each, name=COUNT, mark=counted[each])
        if each in counted
        else replace(each, name=TOTAL)
        if each == total
        else replace(each, name=IGNORED)
        if each in numbers or each.name in (None, "kp")
        else each
        for each in columns
    ]


def counted_grades(
    reader: CellReader, columns: list[Column], rank: Callable[[Column, int], int]
) -> Iterator[list[int | None]]:
    """For each row, the grade of each of its assets, worst first. Those in its total and in no grade come last."""
    counts = {each: reader.read(each.place, _count) for each in columns if each.name == COUNT}
    total = next((each for each in columns if each.name == TOTAL), None)
    totals = reader.read(total.place, _count) if total else [None] * len(reader.sheet.rows)
    for index, stated in enumerate(totals):
        grades = [rank(each, index) for each, values in counts.items() for _ in range(values[index] or 0)]
        if total and stated is not None and len(grades) > stated:
            message = tr("The grades add up to {sum:,}, which is more than this total. Correct them.", sum=len(grades))
            reader.reject(index, total.place, message)
        yield [*sorted(grades, reverse=True), *[None] * ((stated or 0) - len(grades))]


def _is_whole(cell: str) -> bool:
    return bool(_WHOLE.fullmatch(name_key(cell)))


def _whole(cell: str) -> int:
    return int(re.sub("[^0-9]", "", name_key(cell).partition(".")[0]))


def _count(cell: str) -> int:
    if not _is_whole(cell) or _whole(cell) > MOST_IN_A_TUBE:
        raise InputError(
            tr("{value!r} is not a count from 0 to {most:,}. Correct it.", value=cell, most=MOST_IN_A_TUBE)
        )
    return _whole(cell)
