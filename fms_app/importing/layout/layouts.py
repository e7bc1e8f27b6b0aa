"""The ways in which columns lay out inspections: one to a row, marks by grade, or several rounds side by side."""

import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from fms_app.errors import InputError
from fms_app.importing.sheet import Sheet
from fms_app.importing.vocabulary.dates import DateStyle, parse_date
from fms_app.importing.vocabulary.headings import column_named, precedence
from fms_app.importing.vocabulary.numbers import has_no_value
from fms_app.names import half_width, name_key

IGNORED = "ignored"
COUNT, TOTAL = "count", "total"  # of a table that only counts the assets in each grade
MARKS = frozenset("○〇◯●◎⚪⚫✓✔☑レ■◆*xXvVoO1") | {"true", "yes", "有", "あり", "該当"}
CROSSES = frozenset("×✕✖✗✘☓")
UNMARKED = frozenset({"0", "false", "no", "無", "なし", "□", "☐"}) | CROSSES
_GRADE_WORDS = re.compile(
    r"総合判定|判定区分|判定結果|点検結果|判定|健全度|点検|結果|grade|condition|rating|inspection|[_:()]", re.IGNORECASE
)
_COUNT_WORDS = re.compile(r"\([台灯基個件]数?\)|の?(?:灯具)?[台灯基個件]?数量?|ランク|\bcount\b", re.IGNORECASE)
_ROUND = re.compile(
    r"前々回|前回|今回|最新|第[0-9]+回|[0-9]+回目|[0-9①-⑳]{1,2}$|(?:fy|[hr]|平成|令和)?[0-9元]{1,4}年度?|[0-9]{4}|[hr][0-9]{1,2}|previous|latest"
)
_THIS_ROUND = ("今回", "最新", "latest")


@dataclass(frozen=True)
class Column:
    """`name` is the column that a heading was taken as, or None for an attribute of the asset.

    A row may hold several inspections: the date and grade columns of one share a `round`. A grade column may
    have its `date` in its heading, and may hold only a `mark` for the one grade that it names. `label` tells it from
    another with the same heading. It is `stated` if a profile says what it is.
    """

    place: int
    heading: str
    name: str | None
    unit: str = ""
    round: str = ""
    date: str = ""
    mark: str = ""
    constant: bool = False
    label: str = ""
    stated: bool = False


def grade_named(heading: str, is_grade: Callable[[str], bool]) -> str:
    """The grade that a heading such as 判定AA or AA(台) is for, or blank."""
    bare = _GRADE_WORDS.sub("", _COUNT_WORDS.sub("", half_width(heading))).strip()
    return bare if bare and is_grade(bare) else ""


def guess_column(column: Column, cells: list[str], is_grade: Callable[[str], bool]) -> Column:
    heading, in_round = half_width(column.heading), round_of(column.heading)
    bare = _GRADE_WORDS.sub("", heading).strip()
    if (grade := grade_named(heading, is_grade)) and only_marks(cells):
        return replace(column, name="grade", mark=grade)
    if in_round and in_round[0] == "date" and not mostly(is_grade, cells, when_empty=False):
        return replace(column, name="date", round=in_round[1])
    # The date may be all that is left, or the part in brackets, or the lower row of a header.
    day = next(filter(_is_date, (bare, *re.split(r"[ ()]", heading)[::-1])), "")
    if day and (mostly(is_grade, cells) or (day == heading and len(day) > 4 and not only_marks(cells))):
        return replace(column, name="grade", round=in_round[1] if in_round else day, date=day)
    if in_round and mostly(is_grade, cells):
        return replace(column, name="grade", round=in_round[1])
    return replace(column, name=column_named(heading))


def settle_rivals(sheet: Sheet, columns: list[Column], is_grade: Callable[[str], bool]) -> list[Column]:
    """Settle rival headings. Those that lose become attributes."""
    columns = _repeated_rounds(sorted(columns, key=lambda column: column.place))

    def in_scale(column: Column) -> bool:
        return bool(column.mark or column.round) or mostly(is_grade, sheet.columns[column.place], when_empty=False)

    # One column named like a grade is more likely an attribute than a set of marks.
    lone_mark = sum(bool(column.mark) for column in columns) == 1
    columns = [replace(column, name=None, mark="") if column.mark and lone_mark else column for column in columns]
    columns = _paired_rounds(columns)
    graded = [column for column in columns if column.name == "grade"]
    kept = [column for column in graded if in_scale(column)] or graded[:1]
    rounds = {column.round for column in kept}
    settled: list[Column] = []
    for column in sorted(columns, key=lambda column: (precedence(column.heading), not column.stated)):
        twin = next(
            (
                each
                for each in settled
                if name_key(each.heading) == name_key(column.heading)
                and each.round == column.round
                and each.name != IGNORED
            ),
            None,
        )
        if twin and column.name not in ("grade", IGNORED):
            if sheet.columns[twin.place] == sheet.columns[column.place]:
                continue
            # Both are kept. If they are for one column, `missing_columns` asks which.
            is_rival = twin.name == column.name not in (None, "note")
            settled.append(
                replace(column, heading=column.label, name=column.name if is_rival or not twin.name else None)
            )
            continue
        taken = any((each.name, each.round) == (column.name, column.round) for each in settled)
        if column.name == "date" and column.round and column.round not in rounds:
            # 最新点検日 beside a plain 判定 is simply the date.
            alone = "" in rounds and sum(each.name == "date" for each in columns) == 1
            column = replace(column, name="date" if alone else None, round="")
        elif column not in kept if column.name == "grade" else taken and column.name not in (IGNORED, COUNT):
            column = replace(column, name=None)
        settled.append(column)
    return settled


def join_date_parts(sheet: Sheet) -> None:
    """Columns 点検年, 点検月 and 点検日 side by side become one."""
    keys = list(map(name_key, sheet.header))
    for place in range(len(keys) - 2):
        stem = keys[place].removesuffix("年")
        if stem != keys[place] and keys[place + 1] in ("月", f"{stem}月") and keys[place + 2] in ("日", f"{stem}日"):
            parts = zip(*sheet.columns[place : place + 3], strict=True)
            sheet.columns[place] = ["/".join(part.rstrip("年月日") for part in each if part) for each in parts]
            sheet.header[place] = f"{stem}年月日" if column_named(f"{stem}年月日") else f"{stem}日" if stem else "日付"
            for other in (place + 1, place + 2):
                sheet.header[other], sheet.columns[other] = "", [""] * len(sheet.rows)


def round_of(heading: str) -> tuple[str, str] | None:
    """前回点検日 is the date of the round 前回."""
    key = name_key(heading)
    if (marker := _ROUND.search(key)) and (name := column_named(key.replace(marker[0], "", 1).replace("()", ""))) in (
        "date",
        "grade",
    ):
        return name, marker[0]
    return None


def mostly(test: Callable[[str], bool], cells: list[str], when_empty: bool = True) -> bool:
    """By cells, so that a stray word is one bad row and does not change what its column is."""
    counts = {cell: count for cell, count in Counter(cells).items() if not has_no_value(cell)}
    return (
        2 * sum(count for cell, count in counts.items() if test(cell)) >= sum(counts.values()) if counts else when_empty
    )


def only_marks(cells: list[str]) -> bool:
    return mostly(lambda cell: mark_key(cell) in MARKS | UNMARKED or not any(map(str.isalnum, cell)), cells)


def mark_key(cell: str) -> str:
    return name_key(cell).rstrip("\ufe0e\ufe0f")


def _is_date(text: str) -> bool:
    with suppress(InputError):
        return bool(parse_date(text, DateStyle(day_first=True)))
    return False


def _paired_rounds(columns: list[Column]) -> list[Column]:
    """今回 may go unsaid on either heading of its pair. Beside dated grades, an undated 前回判定 is only a remark."""
    columns = [replace(column, round="") if column.round in _THIS_ROUND else column for column in columns]
    dated = {column.round for column in columns if column.name == "date" or column.date}
    has_plain = any(column.name == "grade" and not column.round for column in columns)
    return [
        replace(c, name=None, round="") if c.name == "grade" and c.round and c.round not in dated and has_plain else c
        for c in columns
    ]


def _repeated_rounds(columns: list[Column]) -> list[Column]:
    """The headings 点検日, 判定, 点検日, 判定 are two inspections."""
    plain = [column for column in columns if column.name in ("date", "grade") and not (column.round or column.mark)]
    counts = Counter(name_key(column.heading) for column in plain)
    dates, grades = ([column for column in plain if column.name == name] for name in ("date", "grade"))
    if len(counts) != 2 or len(dates) != len(grades) or len(dates) < 2:
        return columns
    rounds = {column.place: str(number) for same in (dates, grades) for number, column in enumerate(same, start=1)}
    return [replace(column, round=rounds.get(column.place, column.round)) for column in columns]
