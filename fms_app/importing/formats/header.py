"""Finding the header among titles, and joining one that takes several rows."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import zip_longest

from fms_app.names import name_key

_UNIT = re.compile(r"[(\[【].*[)\]】]|k?m|%|円|千円|万円|台/日|年月日|年|-|yyyy.*|[$€£¥]|yen|ft|台")
MOST_HEADER_ROWS = 3
IsKnown = Callable[[str], bool]


@dataclass(frozen=True)
class Lexicon:
    """What tells a table's header and titles from its records.

    `is_number` is for the heading of the column that names each record. `is_labelled` is for a row of labels and their
    values, and `is_subtitle` for a row that heads the records below it, given the table's headings.
    """

    is_heading: IsKnown
    is_number: IsKnown = lambda _: False
    is_labelled: Callable[[list[str]], bool] = lambda _: False
    is_subtitle: Callable[[list[str], list[str]], bool] = lambda _row, _headings: False


@dataclass(frozen=True)
class Header:
    """`row` counts from 1. `known` is how many different headings were recognised."""

    row: int
    height: int
    headings: list[str]
    known: int


def find_header(top: list[list[str]], lexicon: Lexicon, stated_row: int | None = None) -> Header:
    """The rows with the most known headings; failing that, the first of the fullest rows.

    Those that head a column of numbers come before any others, and of several such tables the first is taken.
    """
    rows = range(len(top)) if stated_row is None else range(stated_row - 1, min(stated_row, len(top)))
    found = [
        header
        for row in rows
        if stated_row or not lexicon.is_labelled(top[row])
        for header in _starting_at(top, row, lexicon, bool(stated_row))
    ]
    if not found:
        return Header(stated_row or 1, 1, [], 0)

    def numbers(header: Header) -> set[str]:
        return {name_key(each) for each in header.headings if lexicon.is_number(each)}

    if max(each.known for each in found) < 2:
        return max(
            found,
            key=lambda each: (
                bool(numbers(each)) and sum(map(bool, each.headings)) > 1,
                len(set(each.headings) - {""}) + each.known,
            ),
        )
    # Beside one other known heading, a number may be a page's.
    best = max(found, key=lambda each: (each.known > 1 and bool(numbers(each)), each.known))
    first = next(each for each in found if each is best or (each.known > 1 and numbers(each) & numbers(best)))
    return best if best.row < first.row + MOST_HEADER_ROWS - 1 else find_header(top[: best.row - 1], lexicon)


def _starting_at(top: list[list[str]], row: int, lexicon: Lexicon, stated: bool) -> list[Header]:
    """The headers that could begin in this row, the tallest first."""

    def known(headings: list[str]) -> int:
        return len({name_key(each) for each in headings if each and lexicon.is_heading(each)})

    found, headings = [Header(row + 1, 1, top[row], known(top[row]))], top[row]
    if sum(map(bool, headings)) < 2:
        return found
    for height, whole in enumerate(top[row + 1 : row + MOST_HEADER_ROWS], start=2):
        # A cell that is merged downwards is repeated, and says nothing more.
        over = list(zip_longest(whole, top[row + height - 2], fillvalue=""))[: len(whole)]
        below = ["" if cell == above else cell for cell, above in over]
        merged = sum(cell == above and lexicon.is_heading(cell) for cell, above in over)
        heads_records = sum(map(bool, whole)) == 1 or any(
            a and lexicon.is_number(b) for a, b in zip(below, headings, strict=False)
        )
        if heads_records and lexicon.is_subtitle(whole, headings):
            break
        if not (merged > (known(below) > 1) or _continues(headings, below, lexicon.is_heading)):
            break
        headings = _joined(headings, below, lexicon.is_heading)
        taller = Header(row + 1, height, headings, known(headings))
        if stated or merged or _adds_to(taller, below, known(below), top[row], lexicon):
            # A title such as 判定 is known, though the headings that it joins into may not be.
            found.insert(0, replace(taller, known=max(taller.known, found[0].known, known(below))))
    return found


def _adds_to(joined: Header, below: list[str], known_below: int, upper: list[str], lexicon: Lexicon) -> bool:
    """Under a mere title, the lower row is the header by itself. So it is under the titles of whole blocks."""
    if sum(map(lexicon.is_number, below)) > 1:
        return any(lexicon.is_heading(above) and not cell for above, cell in zip(upper, below, strict=False))
    return joined.known > known_below or len(set(joined.headings) - {""}) > len(set(below) - {""}) < sum(
        map(bool, below)
    )


def _continues(upper: list[str], lower: list[str], is_known: IsKnown) -> bool:
    """Whether `lower` is more header: only blanks, units, headings and the parts of a spanning title."""
    pairs = list(zip_longest([*upper, "x"] if len(lower) <= len(upper) else upper, lower, fillvalue=""))
    plain, telling = 0, 0
    for place, (above, below) in enumerate(pairs):
        spanning = not above or (place + 1 < len(pairs) and pairs[place + 1][0] in ("", above) and pairs[place + 1][1])
        if not below:
            plain += bool(above) and place < len(upper)
        elif _UNIT.fullmatch(name_key(below)) or is_known(below) or is_known(above + below):
            telling += 1
        elif spanning or (place and pairs[place - 1][0] == above):
            telling += place + 1 < len(pairs) and bool(above)
        else:
            return False
    # A record that merely lacks some values has neither of these.
    return telling > 0 and (
        plain > 0 or all(is_known(b) or is_known(a + b) or _UNIT.fullmatch(name_key(b)) for a, b in pairs if b)
    )


def _joined(upper: list[str], lower: list[str], is_known: IsKnown) -> list[str]:
    headings, title, times = [], "", Counter(lower)
    for above, below in zip_longest(upper, lower, fillvalue=""):
        title = above or title
        if not below or below in (above, "-"):
            headings.append(above)
            title = "" if above else title
        elif is_known(title + below) and not _is_unit(below):
            headings.append(f"{title} {below}".strip())
        elif _is_unit(below):
            headings.append(f"{title}({name_key(below).strip('()[]【】')})")
        elif is_known(below) and times[below] == 1 and not re.search("[0-9]|[前今]回", name_key(title)):
            headings.append(below)
        else:
            headings.append(f"{title} {below}".strip())
    return headings


def _is_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(name_key(text))) and text not in ("年月日", "年")
