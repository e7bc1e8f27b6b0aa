"""Which heading is which column, by the known headings, a profile's answers, and what the cells hold."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cache, partial
from pathlib import PurePath

from fms_app.importing.formats.header import Lexicon
from fms_app.importing.layout import titles
from fms_app.importing.layout.blocks import split_heading
from fms_app.importing.layout.counts import as_counts
from fms_app.importing.layout.layouts import (
    COUNT,
    IGNORED,
    Column,
    grade_named,
    guess_column,
    join_date_parts,
    mostly,
    only_marks,
    round_of,
    settle_rivals,
)
from fms_app.importing.layout.row_counters import choose_number, rival_numbers
from fms_app.importing.profile import Profile
from fms_app.importing.sheet import Sheet
from fms_app.importing.vocabulary import words
from fms_app.importing.vocabulary.headings import (
    ATTRIBUTE_MARK,
    PROBLEM,
    SPELLINGS,
    column_named,
    names_an_asset,
    split_unit,
)
from fms_app.importing.vocabulary.numbers import has_no_value
from fms_app.language import listed, tr
from fms_app.names import column_name, half_width, name_key, resembling

_MOST_DIRECTIONS = 8
_LETTERED = re.compile(r" ?\[[A-Za-z]{1,2}\]$")


def lexicon(profile: Profile, tunnels: Collection[str] = ()) -> Lexicon:
    """How to know the header and titles of an inventory file."""
    stated = {name_key(_LETTERED.sub("", heading)): name for name, heading in profile.columns.items()}

    @cache
    def named(text: str) -> str | None:
        bare = split_heading(text)[1] if len(text) < 60 else text
        own = "number" if names_an_asset(bare) else None
        return stated.get(name_key(text)) or column_named(bare) or own or (round_of(bare) and "round") or None

    return Lexicon(
        lambda text: named(text) is not None,
        lambda text: named(text) == "number",
        titles.is_labelled,
        partial(titles.is_subtitle, tunnels=tunnels),
    )


def match_columns(
    sheet: Sheet, profile: Profile, is_grade: Callable[[str], bool], tunnels: Collection[str]
) -> tuple[list[Column], list[str]]:
    """The columns of an inventory file, and warnings about them. Constants are added to the sheet as columns."""
    stated: dict[str, str | None] = dict.fromkeys(map(name_key, profile.attributes))
    stated |= {name_key(heading): name for name, heading in profile.columns.items()}
    stated |= dict.fromkeys(map(name_key, (*profile.ignore, *PROBLEM.values())), IGNORED)
    fixed = {*profile.columns, *profile.constants}
    columns: list[Column] = []
    warnings = list(sheet.warnings)
    join_date_parts(sheet)
    for place, text in enumerate(sheet.header):
        heading, cells = " ".join(text.split()), sheet.columns[place]
        column = Column(place, heading, None, split_unit(heading)[1], label=sheet.label(place))
        if not heading:
            # A table's index, as pandas and R write it, is no loss.
            if any(cells) and not (place == 0 and all(map(str.isdecimal, cells))):
                message = tr("Column {place} has no heading, and was left out.", place=sheet.places[place] + 1)
                warnings.append(message)
            continue
        if key := next((key for key in map(name_key, (column.label, text)) if key in stated), None):
            own = column.label if key != name_key(text) and stated[key] is None else heading
            column = replace(column, heading=own, name=stated[key], stated=True)
        elif heading.startswith(ATTRIBUTE_MARK):
            column = replace(column, stated=True)
        elif (guess := guess_column(column, cells, is_grade)).name not in fixed:
            column = guess
        else:
            column = replace(column, heading=column.label)
        columns.append(column)
    if "number" not in fixed:
        columns = as_counts(sheet, columns, is_grade)
    columns = settle_rivals(sheet, columns, is_grade)
    if "number" not in fixed and not any(column.name == COUNT for column in columns):
        columns, notes = choose_number(sheet, columns)
        warnings += notes
    columns = [replace(c, unit=titles.money_unit(sheet)) if c.name == "cost" and not c.unit else c for c in columns]
    if {c.round for c in columns if c.name == "grade"} - {""} and not any(
        c.name in ("grade", "work") and not c.round for c in columns
    ):
        unused = [c.heading for c in columns if c.name == "date" and not c.round]
        warnings += [
            tr("Column {heading!r} was not used, since each grade column has its own date.", heading=each)
            for each in unused
        ]
    warnings += _add_constants(sheet, columns, profile, tunnels) + _lost_grades(sheet, columns, is_grade)
    warnings += _lost_directions(sheet, columns) + _resemblances(columns)
    return sorted(columns, key=lambda column: column.place), warnings


def missing_columns(sheet: Sheet, columns: list[Column], profile: Profile) -> str | None:
    """Why the file cannot be read with these columns, if it cannot."""
    headings = listed([column.heading[:40] for column in columns if not column.constant], most=12)
    present = {name_key(text) for column in columns for text in (column.heading, column.label)}
    if absent := [heading for heading in profile.columns.values() if name_key(heading) not in present]:
        return tr(
            "{file} has no heading {name!r}, which the profile names. It has: {headings}.",
            file=sheet.file,
            name=absent[0],
            headings=headings,
        )
    if len(strange := strange_marks(sheet, columns)) > 1:
        return tr(
            "{file} marks the grades {grades}, which this kind of asset does not have. "
            "Choose or define a kind that has "
            "them (--kind, or scale in a profile).",
            file=sheet.file,
            grades=listed(strange),
        )
    for name in {column.name for column in columns} - {None, IGNORED, COUNT, "grade"}:
        twins = [column for column in columns if column.name == name and not column.round]
        if len(twins) > 1:
            return tr(
                "{file} has more than one column for {name}: {headings}. Say which to take "
                '(--column "NAME=HEADING [LETTER]").',
                file=sheet.file,
                name=repr(words.as_heading(name or "")),
                headings=listed([column.label for column in twins]),
            )
    if question := rival_numbers(sheet, columns):
        return question
    names, dated = {column.name for column in columns}, {c.round for c in columns if c.name == "date" or c.date}
    missing = [name for name in ("facility", *["number"] * (COUNT not in names)) if name not in names]
    undated = [column.heading for column in columns if column.name in ("grade", COUNT) and column.round not in dated]
    if undated and any(column.date for column in columns):
        return tr(
            "{file}: no date can be read in the heading {headings}. Write its year in full, like 2018 or 平成30年度.",
            file=sheet.file,
            headings=listed(undated),
        )
    if (undated or ("work" in names and not dated)) and "work_date" not in names:
        missing.append("date")
    # Without this, a file with its grades in some other form would go in as a mere ledger.
    if not names & {"grade", COUNT, "work", "failed"} and any(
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
    header = tr(
        "Row {row} was taken as the header. If it is another, say which (--header-row ROW).", row=sheet.header_row
    )
    return "\n".join([message, header, *_resemblances(columns)])


def strange_marks(sheet: Sheet, columns: list[Column]) -> list[str]:
    """The grades of columns such as 健全度Ⅲ that hold marks, but were not found in the scale."""
    free = _unclaimed(columns)
    named = [(re.fullmatch(r"(?:健全度|判定|grade) ?(\w{1,4})", half_width(c.heading), re.IGNORECASE), c) for c in free]
    return [found[1] for found, column in named if found and only_marks(sheet.columns[column.place])]


def _add_constants(sheet: Sheet, columns: list[Column], profile: Profile, tunnels: Collection[str]) -> list[str]:
    names = {column.name for column in columns} | profile.constants.keys()
    graded = any(column.name in ("grade", "work", COUNT) and not column.round for column in columns)
    if "work_date" in names or not graded:
        names.add("date")  # a title's date is then only that of the document
    titled = titles.titled_columns(sheet, tunnels)
    for name in ("lane", "lighting"):  # a title such as 基本照明点検 only matters where it tells rows apart
        if len(set(titled.get(name, ()))) < 2 and name not in sheet.given and not (sheet.own and name == "lighting"):
            titled.pop(name, None)
    own = {column.name: sheet.columns[column.place] for column in columns if column.name and not column.round}
    titles.beside_columns(titled, own)
    titled = {name: cells for name, cells in titled.items() if name not in names and any(cells)}
    stem = PurePath(sheet.file.partition(" [")[0]).stem
    stated = {
        name: value.replace("{sheet}", sheet.name).replace("{file}", stem) for name, value in profile.constants.items()
    }
    for name, cells in (titled | {name: [value.strip()] * len(sheet.rows) for name, value in stated.items()}).items():
        columns.append(Column(len(sheet.header), name, name, constant=True, label=name, stated=name in stated))
        sheet.header.append(name)
        sheet.columns.append(cells)
    values = [
        tr("{name} ({detail})", name=column_name(name), detail=listed(list(filter(None, dict.fromkeys(cells))), 5))
        for name, cells in titled.items()
        if name not in sheet.given
    ]
    return [tr("Taken from the titles: {values}.", values=listed(values))] * bool(values)


def _lost_grades(sheet: Sheet, columns: list[Column], is_grade: Callable[[str], bool]) -> list[str]:
    """No grade is passed over in silence, whether in a column or in a row."""

    def holds_grades(column: Column) -> bool:
        cells = sheet.columns[column.place]
        marked = grade_named(column.heading, is_grade) and only_marks(cells)
        return not all(map(has_no_value, set(cells))) and bool(marked or mostly(is_grade, cells, when_empty=False))

    warnings = [
        tr(
            "Column {heading!r} seems to hold grades, but was not read as such. "
            "Say that it is the grade and which column is the date, or put a date in its heading.",
            heading=column.heading,
        )
        for column in columns
        if column.name in (None, "note") and not column.stated and holds_grades(column)
    ]
    places = [sheet.places[each.place] for each in columns if each.name == "grade" and not (each.mark or each.constant)]
    # Titles may have their grades in any column, since they may be an earlier table. A total is no score.
    rows = {
        n: row
        for n, row in sheet.titles.items()
        if n < sheet.header_row and not sheet.pages[n] and any(map(str.isdecimal, row))
    }
    rows |= {
        n: [row[at] for at in places if at < len(row)]
        for n, row in (sheet.titles | sheet.asides).items()
        if sheet.header_row < n
    }
    if lost := [
        n for n, row in rows.items() if any(cell and not cell[-1].isdecimal() and is_grade(cell) for cell in row)
    ]:
        message = tr(
            "Rows that hold a grade were passed over as titles, totals or notes: {rows}. If they are records, give "
            "them a number, or name the header row (--header-row ROW).",
            rows=tr("row {numbers}", numbers=listed(list(map(str, sorted(lost))), 5)),
        )
        warnings.append(message)
    return warnings


def _lost_directions(sheet: Sheet, columns: list[Column]) -> list[str]:
    """Without them, the two tubes of a tunnel would be taken for one."""

    def has_both(column: Column) -> bool:
        different = set(sheet.columns[column.place]) - {""}
        return len(different) <= _MOST_DIRECTIONS and {"up", "down"} <= set(map(words.direction, different))

    return [
        tr(
            "Column {heading!r} seems to hold directions, but was taken as an attribute. Say that it is the direction.",
            heading=column.heading,
        )
        for column in _unclaimed(columns)
        if not any(each.name == "direction" for each in columns) and has_both(column)
    ]


def _unclaimed(columns: list[Column]) -> list[Column]:
    """Attributes that nobody has said to be such."""
    return [column for column in columns if column.name is None and not column.stated]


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
