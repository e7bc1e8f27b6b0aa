"""Which heading is which column, by the known headings, a profile's answers, and what the cells hold."""

import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import PurePath

from fms_app.errors import InputError
from fms_app.importing import words
from fms_app.importing.dates import DateStyle, parse_date
from fms_app.importing.headings import (
    ATTRIBUTE_MARK,
    HEADINGS,
    PROBLEM,
    SPELLINGS,
    column_named,
    precedence,
    split_unit,
)
from fms_app.importing.numbers import has_no_value
from fms_app.importing.profile import Profile
from fms_app.importing.sheet import Sheet
from fms_app.language import listed, tr
from fms_app.names import half_width, name_key, resembling

IGNORED = "ignored"
MARKS = frozenset("○〇◯●◎⚪⚫✓✔☑レ■◆*xXvVoO1") | {"true", "yes", "有", "あり", "該当"}
UNMARKED = frozenset({"0", "false", "no", "無", "なし", "□", "☐"})
_GRADE_WORDS = re.compile(
    r"総合判定|判定区分|判定結果|点検結果|判定|健全度|点検|結果|grade|condition|rating|inspection|[_:()]"
)
_ROUND = re.compile(
    r"前々回|前回|今回|最新|第[0-9]+回|[0-9]+回目|[0-9①-⑳]{1,2}$|(?:fy|[hr]|平成|令和)?[0-9元]{1,4}年度?|[0-9]{4}|[hr][0-9]{1,2}|previous|latest"
)
_FROM_TITLE = ("office", "route", "facility", "direction", "length_m", "date")


@dataclass(frozen=True)
class Column:
    """`name` is the column that a heading was taken as, or None for an attribute of the asset.

    A row may hold several inspections: the date and grade columns of one share a `round`. A grade column may
    have its `date` in its heading, and may hold only a `mark` for the one grade that it names.
    """

    place: int
    heading: str
    name: str | None
    unit: str = ""
    round: str = ""
    date: str = ""
    mark: str = ""
    constant: bool = False


def is_heading(profile: Profile) -> Callable[[str], bool]:
    stated = set(map(name_key, profile.columns.values()))
    return lambda text: column_named(text) is not None or name_key(text) in stated or _in_round(text) is not None


def match_columns(sheet: Sheet, profile: Profile, is_grade: Callable[[str], bool]) -> tuple[list[Column], list[str]]:
    """The columns of an inventory file, and warnings about them. Constants are added to the sheet as columns."""
    stated = {name_key(heading): name for name, heading in profile.columns.items()}
    stated |= dict.fromkeys(map(name_key, (*profile.ignore, PROBLEM)), IGNORED)
    apart = set(map(name_key, profile.attributes))
    fixed = {*profile.columns, *profile.constants}
    columns: list[Column] = []
    warnings = []
    for place, text in sorted(enumerate(sheet.header), key=lambda each: precedence(each[1])):
        heading, key, cells = " ".join(text.split()), name_key(text), sheet.columns[place]
        column = Column(place, heading, None, split_unit(heading)[1])
        if not heading:
            # A table's index, as pandas and R write it, is no loss.
            if any(cells) and not (place == 0 and all(map(str.isdecimal, cells))):
                warnings.append(tr("Column {place} has no heading, and was left out.", place=place + 1))
            continue
        if key in stated:
            column = replace(column, name=stated[key])
        elif key not in apart and not heading.startswith(ATTRIBUTE_MARK):
            guess = _guess(column, cells, is_grade)
            column = column if guess.name in fixed else guess
        columns.append(column)
    columns = _one_of_each(sheet, columns, is_grade)
    warnings += _add_constants(sheet, columns, profile)
    return sorted(columns, key=lambda column: column.place), warnings + _resemblances(columns)


def missing_columns(sheet: Sheet, columns: list[Column], profile: Profile) -> str | None:
    """Why the file cannot be read with these columns, if it cannot."""
    headings = listed([column.heading[:40] for column in columns if not column.constant], most=12)
    present = {name_key(column.heading) for column in columns}
    if absent := [heading for heading in profile.columns.values() if name_key(heading) not in present]:
        return tr(
            "{file} has no heading {name!r}, which the profile names. It has: {headings}.",
            file=sheet.file,
            name=absent[0],
            headings=headings,
        )
    if len(strange := strange_marks(sheet, columns, profile)) > 1:
        return tr(
            "{file} marks the grades {grades}, which this kind of asset does not have. "
            "Choose or define a kind that has "
            "them (--kind, or scale in a profile).",
            file=sheet.file,
            grades=listed(strange),
        )
    names, dated = {column.name for column in columns}, {c.round for c in columns if c.name == "date" or c.date}
    missing = [name for name in ("facility", "number") if name not in names]
    undated = any(column.name == "grade" and column.round not in dated for column in columns) or (
        "work" in names and not dated
    )
    if undated and "work_date" not in names:
        missing.append("date")
    # Without this, a file with its grades in some other form would go in as a mere ledger.
    if not names & {"grade", "work"} and any(c.name in ("date", "work_date") and not c.constant for c in columns):
        missing.append("grade")
    if not missing:
        return None
    message = tr(
        "{file} has no column {wanted}. Its headings are: {headings}. "
        "Say which heading it is, or give it one value for "
        "every row (--column NAME=HEADING or --constant NAME=VALUE).",
        file=sheet.file,
        wanted=listed([f"{name} ({HEADINGS[name].split()[0]})" for name in missing]),
        headings=headings,
    )
    return "\n".join([message, *_resemblances(columns)])


def strange_marks(sheet: Sheet, columns: list[Column], profile: Profile) -> list[str]:
    """The grades of columns such as 健全度Ⅲ that hold marks, but were not found in the scale."""
    free = [
        c
        for c in columns
        if c.name is None and c.heading not in profile.attributes and not c.heading.startswith(ATTRIBUTE_MARK)
    ]
    named = [(re.fullmatch(r"(?:健全度|判定|grade) ?(\w{1,4})", half_width(c.heading), re.IGNORECASE), c) for c in free]
    return [found[1] for found, column in named if found and _only_marks(sheet.columns[column.place])]


def _only_marks(cells: list[str]) -> bool:
    return {name_key(cell).rstrip("\ufe0e\ufe0f") for cell in set(cells) if not has_no_value(cell)} <= MARKS | UNMARKED


def _guess(column: Column, cells: list[str], is_grade: Callable[[str], bool]) -> Column:
    heading, name = column.heading, column_named(column.heading)
    bare = _GRADE_WORDS.sub("", half_width(heading).lower()).strip()
    values = {name_key(cell) for cell in set(cells) if not has_no_value(cell)}
    only_marks = _only_marks(cells)
    if bare and is_grade(bare) and only_marks:
        return replace(column, name="grade", mark=bare)
    if (in_round := _in_round(heading)) and in_round[0] == "date":
        return replace(column, name="date", round=in_round[1])
    day = ""
    with suppress(InputError):
        parse_date(bare, DateStyle(day_first=True))
        day = bare
    graded = 2 * sum(map(is_grade, values)) > len(values) or not values
    if day and (graded or (bare == half_width(heading).lower() and not only_marks and len(bare) > 4)):
        return replace(column, name="grade", round=in_round[1] if in_round else day, date=day)
    if in_round and graded:
        return replace(column, name="grade", round=in_round[1])
    return replace(column, name=name)


def _in_round(heading: str) -> tuple[str, str] | None:
    """前回点検日 is the date of the round 前回."""
    key = name_key(heading)
    if (marker := _ROUND.search(key)) and (name := column_named(key.replace(marker[0], "", 1).replace("()", ""))) in (
        "date",
        "grade",
    ):
        return name, marker[0]
    return None


def _one_of_each(sheet: Sheet, columns: list[Column], is_grade: Callable[[str], bool]) -> list[Column]:
    """Settle rival headings. Those that lose become attributes."""
    columns = _repeated_rounds(sorted(columns, key=lambda column: column.place))

    def in_scale(column: Column) -> bool:
        cells = {cell for cell in set(sheet.columns[column.place]) if not has_no_value(cell)}
        return bool(column.mark or column.round) or 2 * sum(map(is_grade, cells)) > len(cells)

    # One column named like a grade is more likely an attribute than a set of marks.
    lone_mark = sum(bool(column.mark) for column in columns) == 1
    columns = [replace(column, name=None, mark="") if column.mark and lone_mark else column for column in columns]
    graded = [column for column in columns if column.name == "grade"]
    kept = [column for column in graded if in_scale(column)] or graded[:1]
    rounds = {column.round for column in kept}
    settled: list[Column] = []
    for column in sorted(columns, key=lambda column: precedence(column.heading)):
        twin = next(
            (
                each
                for each in settled
                if name_key(each.heading) == name_key(column.heading) and each.round == column.round
            ),
            None,
        )
        if twin and column.name not in ("grade", IGNORED):
            if sheet.columns[twin.place] != sheet.columns[column.place]:
                raise InputError(
                    tr("{file} has two columns headed {name!r}. Rename one.", file=sheet.file, name=column.heading)
                )
            continue
        taken = any((each.name, each.round) == (column.name, column.round) for each in settled)
        if column.name == "date" and column.round and column.round not in rounds:
            # 最新点検日 beside a plain 判定 is simply the date.
            alone = "" in rounds and sum(each.name == "date" for each in columns) == 1
            column = replace(column, name="date" if alone else None, round="")
        elif column not in kept if column.name == "grade" else taken and column.name != IGNORED:
            column = replace(column, name=None)
        settled.append(column)
    return settled


def _repeated_rounds(columns: list[Column]) -> list[Column]:
    """The headings 点検日, 判定, 点検日, 判定 are two inspections."""
    plain = [column for column in columns if column.name in ("date", "grade") and not (column.round or column.mark)]
    counts = Counter(name_key(column.heading) for column in plain)
    dates, grades = ([column for column in plain if column.name == name] for name in ("date", "grade"))
    if len(counts) != 2 or len(dates) != len(grades) or len(dates) < 2:
        return columns
    rounds = {column.place: str(number) for same in (dates, grades) for number, column in enumerate(same, start=1)}
    return [replace(column, round=rounds.get(column.place, column.round)) for column in columns]


def _add_constants(sheet: Sheet, columns: list[Column], profile: Profile) -> list[str]:
    names = {column.name for column in columns}
    needs_date = (
        any(column.name in ("grade", "work") and not column.round for column in columns) and "work_date" not in names
    )
    titled = {
        name: value
        for name, value in _labelled(sheet.titles).items()
        if name not in names and (name != "date" or needs_date)
    }
    stem = PurePath(sheet.file.partition(" [")[0]).stem
    for name, value in (titled | profile.constants).items():
        columns.append(Column(len(sheet.header), name, name, constant=True))
        sheet.header.append(name)
        sheet.columns.append([value.replace("{sheet}", sheet.name).replace("{file}", stem).strip()] * len(sheet.rows))
    return [
        tr("{name} was taken from the title: {value}.", name=words.as_heading(name), value=value)
        for name, value in titled.items()
        if name not in profile.constants
    ]


def _labelled(titles: list[list[str]]) -> dict[str, str]:
    """What titles say in the form トンネル名：青葉, in one cell or in two."""
    found = {}
    for row in titles:
        parts = [
            part.strip()
            for cell in row
            for part in re.split(r"[:：]|\u3000{1,}(?=\S+[:：])| +(?=\S+[:：])", cell)
            if part.strip()
        ]
        for label, value in pairwise(parts):
            if (name := column_named(label)) in _FROM_TITLE and column_named(value) is None:
                found[name] = value
    return found


def _resemblances(columns: list[Column]) -> list[str]:
    taken = {column.name for column in columns}
    free = [word for word, name in SPELLINGS.items() if name not in taken]
    return [
        tr(
            "Heading {heading!r} was taken as an attribute. If it means {known!r}, rename it.",
            heading=column.heading,
            known=known,
        )
        for column in columns
        if column.name is None
        and not column.heading.startswith(ATTRIBUTE_MARK)
        and (known := resembling(column.heading, free, cutoff=0.72))
    ]
