"""Which heading is which column, by the known headings, a profile's answers, and what the cells hold."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePath

from fms_app.importing.layout.layouts import (
    IGNORED,
    Column,
    guess_column,
    join_date_parts,
    mostly,
    only_marks,
    round_of,
    settle_rivals,
)
from fms_app.importing.layout.titles import money_unit, titled_columns
from fms_app.importing.profile import Profile
from fms_app.importing.sheet import Sheet
from fms_app.importing.vocabulary import words
from fms_app.importing.vocabulary.headings import (
    ATTRIBUTE_MARK,
    PROBLEM,
    SPELLINGS,
    column_named,
    precedence,
    split_unit,
)
from fms_app.language import listed, tr
from fms_app.names import column_name, half_width, name_key, resembling

_MOST_DIRECTIONS = 8


def is_heading(profile: Profile) -> Callable[[str], bool]:
    stated = set(map(name_key, profile.columns.values()))
    return lambda text: column_named(text) is not None or name_key(text) in stated or round_of(text) is not None


def match_columns(sheet: Sheet, profile: Profile, is_grade: Callable[[str], bool]) -> tuple[list[Column], list[str]]:
    """The columns of an inventory file, and warnings about them. Constants are added to the sheet as columns."""
    stated = {name_key(heading): name for name, heading in profile.columns.items()}
    stated |= dict.fromkeys(map(name_key, (*profile.ignore, *PROBLEM.values())), IGNORED)
    apart = set(map(name_key, profile.attributes))
    fixed = {*profile.columns, *profile.constants}
    columns: list[Column] = []
    warnings = list(sheet.warnings)
    join_date_parts(sheet)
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
            guess = guess_column(column, cells, is_grade)
            column = column if guess.name in fixed else guess
        columns.append(column)
    columns = settle_rivals(sheet, columns, is_grade)
    columns = [replace(c, unit=money_unit(sheet)) if c.name == "cost" and not c.unit else c for c in columns]
    if {c.round for c in columns if c.name == "grade"} - {""} and not any(
        c.name in ("grade", "work") and not c.round for c in columns
    ):
        unused = [c.heading for c in columns if c.name == "date" and not c.round]
        warnings += [
            tr("Column {heading!r} was not used, since each grade column has its own date.", heading=each)
            for each in unused
        ]
    warnings += _add_constants(sheet, columns, profile) + _lost_grades(sheet, columns, profile, is_grade)
    return sorted(columns, key=lambda column: column.place), warnings + _lost_directions(
        sheet, columns, profile
    ) + _resemblances(columns)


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
    if sided := [
        c.heading for c in columns if c.name in ("grade", "date") and words.direction(c.unit) in ("up", "down")
    ]:
        return tr(
            "{file} has a column for each direction ({headings}). Give each tube its own rows.",
            file=sheet.file,
            headings=listed(sided),
        )
    names, dated = {column.name for column in columns}, {c.round for c in columns if c.name == "date" or c.date}
    missing = [name for name in ("facility", "number") if name not in names]
    undated = [column.heading for column in columns if column.name == "grade" and column.round not in dated]
    if undated and any(column.date for column in columns):
        return tr(
            "{file}: no date can be read in the heading {headings}. Write its year in full, like 2018 or 平成30年度.",
            file=sheet.file,
            headings=listed(undated),
        )
    if (undated or ("work" in names and not dated)) and "work_date" not in names:
        missing.append("date")
    # Without this, a file with its grades in some other form would go in as a mere ledger.
    if not names & {"grade", "work", "failed"} and any(
        c.name in ("date", "work_date") and not c.constant for c in columns
    ):
        missing.append("grade")
    if not missing:
        return None
    message = tr(
        "{file} has no column for {wanted}. Its headings are: {headings}. Say which heading it is; "
        "or, if it is the same in every row, give its value (--column NAME=HEADING or --constant NAME=VALUE).",
        file=sheet.file,
        wanted=listed([repr(words.as_heading(name)) for name in missing]),
        headings=headings,
    )
    return "\n".join([message, *_resemblances(columns)])


def strange_marks(sheet: Sheet, columns: list[Column], profile: Profile) -> list[str]:
    """The grades of columns such as 健全度Ⅲ that hold marks, but were not found in the scale."""
    free = _unclaimed(columns, profile)
    named = [(re.fullmatch(r"(?:健全度|判定|grade) ?(\w{1,4})", half_width(c.heading), re.IGNORECASE), c) for c in free]
    return [found[1] for found, column in named if found and only_marks(sheet.columns[column.place])]


def _add_constants(sheet: Sheet, columns: list[Column], profile: Profile) -> list[str]:
    names = {column.name for column in columns} | profile.constants.keys()
    if "work_date" in names or not any(column.name in ("grade", "work") and not column.round for column in columns):
        names.add("date")  # a title's date is then only that of the document
    titled = {name: cells for name, cells in titled_columns(sheet).items() if name not in names}
    stem = PurePath(sheet.file.partition(" [")[0]).stem
    stated = {
        name: value.replace("{sheet}", sheet.name).replace("{file}", stem) for name, value in profile.constants.items()
    }
    for name, cells in (titled | {name: [value.strip()] * len(sheet.rows) for name, value in stated.items()}).items():
        columns.append(Column(len(sheet.header), name, name, constant=True))
        sheet.header.append(name)
        sheet.columns.append(cells)
    return [
        tr(
            "{name} was taken from the title: {value}.",
            name=column_name(name),
            value=listed(list(dict.fromkeys(cells)), 5),
        )
        for name, cells in titled.items()
    ]


def _lost_grades(sheet: Sheet, columns: list[Column], profile: Profile, is_grade: Callable[[str], bool]) -> list[str]:
    return [
        tr(
            "Column {heading!r} seems to hold grades, but was taken as an attribute. "
            "Say that it is the grade and which column is the date, or put a date in its heading.",
            heading=column.heading,
        )
        for column in _unclaimed(columns, profile)
        if any(sheet.columns[column.place]) and mostly(is_grade, sheet.columns[column.place], when_empty=False)
    ]


def _lost_directions(sheet: Sheet, columns: list[Column], profile: Profile) -> list[str]:
    """Without them, the two tubes of a tunnel would be taken for one."""

    def has_both(column: Column) -> bool:
        different = set(sheet.columns[column.place]) - {""}
        return len(different) <= _MOST_DIRECTIONS and {"up", "down"} <= set(map(words.direction, different))

    return [
        tr(
            "Column {heading!r} seems to hold directions, but was taken as an attribute. Say that it is the direction.",
            heading=column.heading,
        )
        for column in _unclaimed(columns, profile)
        if not any(each.name == "direction" for each in columns) and has_both(column)
    ]


def _unclaimed(columns: list[Column], profile: Profile) -> list[Column]:
    """Attributes that nobody has said to be such."""
    return [
        c
        for c in columns
        if c.name is None and c.heading not in profile.attributes and not c.heading.startswith(ATTRIBUTE_MARK)
    ]


def _resemblances(columns: list[Column]) -> list[str]:
    taken = {column.name for column in columns}
    free = [word for word, name in SPELLINGS.items() if name not in taken]
    return [
        tr(
            "Heading {heading!r} was taken as an attribute. If it means {known!r}, say so or rename it.",
            heading=column.heading,
            known=known,
        )
        for column in columns
        if column.name is None
        and not column.heading.startswith(ATTRIBUTE_MARK)
        and (known := resembling(column.heading, free, cutoff=0.72))
    ]
