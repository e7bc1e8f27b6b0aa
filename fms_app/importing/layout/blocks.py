"""Blocks of columns that stand side by side, each cut out as a table of its own."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise, takewhile

from fms_app.importing.layout.layouts import grade_named, mostly, only_marks, round_of
from fms_app.importing.layout.titles import GIVEN_BY_TITLES
from fms_app.importing.profile import Profile
from fms_app.importing.sheet import Sheet, column_letters
from fms_app.importing.vocabulary.headings import ATTRIBUTE_MARK, column_named
from fms_app.importing.vocabulary.numbers import has_no_value
from fms_app.importing.vocabulary.places import mentions
from fms_app.importing.vocabulary.words import as_heading
from fms_app.language import listed
from fms_app.names import half_width, name_key

_SUFFIX = re.compile(r"(?<![0-9/.-])[ ._]?\(?[1-9①-⑨]\)?$")
Side = frozenset[tuple[str, str]]
Test = Callable[[str], bool]


def split_heading(heading: str, is_grade: Test = lambda _: False) -> tuple[Side, str]:
    """上り判定 is 判定 for the up tube. A date only sets a side apart over the name of a grade, as in R5 OK."""
    if heading.startswith(ATTRIBUTE_MARK) or (column_named(heading) and not heading.endswith((")", "）", "】"))):
        return frozenset(), heading
    said, bare = mentions(heading, dates=False)
    when, undated = mentions(bare)
    if when and grade_named(undated, is_grade):
        said, bare = said | {"date": when.get("date") or when["year"]}, undated
    if not column_named(bare) and column_named(last := bare.rpartition(" ")[2]):  # the lowest of three rows
        bare = last
    return frozenset(said.items()), bare if said else heading


def blocks(sheet: Sheet, profile: Profile, is_number: Test, is_grade: Test) -> list[Sheet]:
    """One for each direction, lane or tunnel that has grades of its own, and for each column of numbers."""
    _drop_suffixes(sheet, profile, is_number)
    cut = [each for side in _by_side(sheet, profile, is_number, is_grade) for each in _by_number(side, is_number)]
    return [each for each in cut if not each.own or len(vacant(each)) < len(each.rows)] or cut[:1]


def vacant(block: Sheet) -> set[int]:
    """The indices of the rows that only the other blocks have."""
    own = [
        cells
        for heading, place, cells in zip(block.header, block.places, block.columns, strict=False)
        if place in block.own and column_named(heading) not in GIVEN_BY_TITLES
    ]
    blank = (index for index, cells in enumerate(zip(*own, strict=True)) if all(map(has_no_value, cells)))
    return {index for index in blank if block.rows[index] not in block.overlong}


def _drop_suffixes(sheet: Sheet, profile: Profile, is_number: Test) -> None:
    """灯具番号1, 判定1, 灯具番号2, 判定2 are the same headings twice, as are 灯具番号, 判定, 灯具番号.1, 判定.1."""
    bare = [_SUFFIX.sub("", half_width(heading)) for heading in sheet.header]
    times = Counter(bare)
    if not (profile.columns or profile.ignore) and any(count > 1 and is_number(each) for each, count in times.items()):
        sheet.header[:] = [
            each if times[each] > 1 else heading for each, heading in zip(bare, sheet.header, strict=True)
        ]


def _by_side(sheet: Sheet, profile: Profile, is_number: Test, is_grade: Test) -> list[Sheet]:
    stated = set(map(name_key, (*profile.columns.values(), *profile.attributes, *profile.ignore)))
    split = [(frozenset(), h) if name_key(h) in stated else split_heading(h, is_grade) for h in sheet.header]
    headings, times = [bare for _, bare in split], Counter(sheet.header)
    for place in range(1, len(split)):  # as in 上り灯具番号, 判定, 下り灯具番号, 判定
        if not split[place][0] and headings[place] and times[headings[place]] > 1:
            split[place] = split[place - 1][0], headings[place]
    unnamed = [place for place, (side, bare) in enumerate(split) if side and not bare]
    if _mark_the_side(sheet, unnamed, is_grade):
        return [_with_marked_side(sheet, {place: dict(split[place][0]) for place in unnamed})]

    def decides(place: int) -> bool:
        bare, cells = headings[place], sheet.columns[place]
        if is_number(bare) or column_named(bare) == "grade" or grade_named(bare, is_grade) or round_of(bare):
            return True
        only_dated = not bare or (bool(mentions(bare)[0]) and not mentions(bare)[1])
        return only_dated and mostly(lambda cell: is_grade(cell) or not cell.isalnum(), cells, when_empty=False)

    sides = dict.fromkeys(side for place, (side, _) in enumerate(split) if side and decides(place))
    if not sides or "grade" in profile.columns or any(name in profile.constants for s in sides for name, _ in s):
        return [sheet]
    headings = [bare or as_heading("grade") * bool(side) for side, bare in split]
    cut = []
    for side in sides:
        own = [place for place, (its, _) in enumerate(split) if its and its <= side]
        others = {place for place, (its, _) in enumerate(split) if its and any(its <= each for each in sides)}
        places = [place for place in range(len(split)) if place in own or place not in others]
        named = [headings[place] if place in own else sheet.header[place] for place in places]
        block = _cut(sheet, places, own, listed([value for _, value in sorted(side)]))
        cut.append(replace(block, header=named, given=dict(side)))
    return cut


def _mark_the_side(sheet: Sheet, places: list[int], is_grade: Test) -> bool:
    """Whether the columns 上り and 下り only have a ○ in one or the other."""
    columns = [sheet.columns[place] for place in places]
    return (
        len(columns) > 1
        and all(only_marks(cells) and not any(map(is_grade, set(cells))) for cells in columns)
        and all(sum(not has_no_value(cell) for cell in row) == 1 for row in zip(*columns, strict=True))
        and any(column_named(heading) == "grade" for heading in sheet.header)
    )


def _with_marked_side(sheet: Sheet, sides: dict[int, dict[str, str]]) -> Sheet:
    marked = [
        next(side for place, side in sides.items() if not has_no_value(sheet.columns[place][index]))
        for index in range(len(sheet.rows))
    ]
    for place, name in zip(sides, dict.fromkeys(name for side in sides.values() for name in side), strict=False):
        sheet.header[place], sheet.columns[place] = as_heading(name), [side.get(name, "") for side in marked]
        sides = {other: side for other, side in sides.items() if other != place}
    for place in sides:
        sheet.header[place], sheet.columns[place] = "", [""] * len(marked)
    return sheet


def _by_number(sheet: Sheet, is_number: Test) -> list[Sheet]:
    """Each block has its number and the headings that come with it. One that stands outside them all is shared."""
    keys, numbered = list(map(name_key, sheet.header)), defaultdict(list)
    for place, heading in enumerate(sheet.header):
        if is_number(heading):
            numbered[keys[place]].append(place)
    times = Counter(filter(None, keys))
    places = max(numbered.values(), key=len, default=[])
    if len(places) < 2 or any(right - left < 2 for left, right in pairwise(places)):
        return [sheet]
    if sum(count > 1 for count in times.values()) < 2 and "" not in keys[places[0] : places[1]]:
        return [sheet]
    steps = range(1, min(places[0] + 1, *(right - left for left, right in pairwise(places))))
    before = len(list(takewhile(lambda step: keys[places[0] - step] == keys[places[1] - step] != "", steps)))
    starts = [place - before for place in places]
    width = len("".join("x" if key else " " for key in keys[starts[-2] : starts[-1]]).rstrip())
    end = min(starts[-1] + width, len(keys))
    shared = [place for place, key in enumerate(keys) if not starts[0] <= place < end and times[key] < 2]
    cut = []
    for left, right in pairwise([*starts, len(keys)]):
        own = [place for place in range(left, right) if place not in shared]
        headed = [column_letters(sheet.places[place]) for place in own if keys[place]]
        letters = f"{headed[0]}-{headed[-1]}"
        cut.append(_cut(sheet, sorted({*shared, *own}), own, letters))
    return cut


def _cut(sheet: Sheet, places: list[int], own: list[int], name: str) -> Sheet:
    return replace(
        sheet,
        file=f"{sheet.file} [{name}]",
        header=[sheet.header[place] for place in places],
        places=[sheet.places[place] for place in places],
        rows=[*sheet.rows],
        columns=[[*sheet.columns[place]] for place in places],
        own=tuple(sheet.places[place] for place in own),
    )
