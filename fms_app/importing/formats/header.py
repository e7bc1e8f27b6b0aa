"""Finding the header among titles, and joining one that takes two rows."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import zip_longest

from fms_app.names import name_key

_UNIT = re.compile(r"[(\[【].*[)\]】]|k?m|%|円|千円|万円|台/日|年月日|年|-|yyyy.*|[$€£¥]|yen|ft|台")
IsKnown = Callable[[str], bool]


@dataclass(frozen=True)
class Header:
    """`row` counts from 1. `known` is how many different headings were recognised."""

    row: int
    height: int
    headings: list[str]
    known: int


def find_header(top: list[list[str]], is_known: IsKnown, stated_row: int | None = None) -> Header:
    """The row, or pair of rows, with the most known headings; failing that, the first of the fullest rows."""

    def scored(row: int, height: int, headings: list[str]) -> Header:
        return Header(row + 1, height, headings, len({name_key(each) for each in headings if each and is_known(each)}))

    found = []
    for row in range(len(top)) if stated_row is None else range(stated_row - 1, min(stated_row, len(top))):
        single = scored(row, 1, top[row])
        below = top[row + 1] if row + 1 < len(top) else []
        if sum(map(bool, top[row])) > 1 and _continues(top[row], below, is_known):
            pair = scored(row, 2, _joined(top[row], below, is_known))
            # Under a mere title, the lower row is the header by itself.
            if stated_row or pair.known > scored(row + 1, 1, below).known:
                # A title such as 判定 is known, though the headings that it joins into may not be.
                found.append(replace(pair, known=max(pair.known, single.known)))
        found.append(single)
    if not found:
        return Header(stated_row or 1, 1, [], 0)
    most = max(each.known for each in found)
    return max(
        found, key=lambda each: each.known if most > 1 else len(set(filter(None, top[each.row - 1]))) + each.known
    )


def _continues(upper: list[str], lower: list[str], is_known: IsKnown) -> bool:
    """Whether `lower` is more header: only blanks, repeats, units, headings and the parts of a spanning title."""
    pairs = list(zip_longest([*upper, "x"] if len(lower) <= len(upper) else upper, lower, fillvalue=""))
    plain, telling = 0, 0
    for place, (above, below) in enumerate(pairs):
        spanning = not above or (place + 1 < len(pairs) and pairs[place + 1][0] in ("", above) and pairs[place + 1][1])
        if not below or below == above:
            plain += bool(above) and place < len(upper)
        elif _UNIT.fullmatch(name_key(below)) or is_known(below) or is_known(above + below):
            telling += 1
        elif spanning:
            telling += place + 1 < len(pairs) and bool(above)
        else:
            return False
    # A record that merely lacks some values has neither of these.
    return telling > 0 and (
        plain > 0 or all(is_known(b) or is_known(a + b) or _UNIT.fullmatch(name_key(b)) for a, b in pairs if b)
    )


def _joined(upper: list[str], lower: list[str], is_known: IsKnown) -> list[str]:
    headings, title = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        title = above or title
        if not below or below in (above, "-"):
            headings.append(above)
            title = ""
        elif is_known(title + below) and not _is_unit(below):
            headings.append(f"{title} {below}".strip())
        elif _is_unit(below):
            headings.append(f"{title}({name_key(below).strip('()[]【】')})")
        elif is_known(below) and not re.search("[0-9]|[前今]回", name_key(title)):
            headings.append(below)
        else:
            headings.append(f"{title} {below}".strip())
    return headings


def _is_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(name_key(text))) and text not in ("年月日", "年")
