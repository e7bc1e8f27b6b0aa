"""The ways in which offices write the numbers of assets: one, several, or none."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.names import half_width

UNNAMED = "?"  # begins the number of an asset that is only known from a count
MOST_IN_A_RANGE = 20_000
_SIDE = re.compile(
    r"^\(?(上り線?|下り線?|上|下|up|down)\)?[-_ .ー]*(?=[0-9①-⑳]|no)|(?<=[0-9])[-_ ]*\(?(上り?|下り?)\)?$",
    re.IGNORECASE,
)
_PARTS = re.compile(r" ?(?:[,、・･;/&+と]|及び|and) ?|(?<=[0-9]) (?=[0-9])")
_SPAN = re.compile(
    r"(.*?)([0-9]{1,9})番? ?(?:[~〜]|から|to|\.\.) ?(?:[上下]り?-?)?(?:\1)?([0-9]{1,9})番?(?:まで)?", re.IGNORECASE
)
_DASHED = re.compile(r"([^0-9]*)([0-9]{1,9}) ?[-ー─] ?(?:\1)?([0-9]{1,9})")


class Span(NamedTuple):
    """The numbers from one to another, or one by itself. If it is `dashed`, as 1-4 is, it may also be a mere name."""

    numbers: tuple[str, ...]
    dashed: bool = False


def is_unnamed(number: str) -> bool:
    return number.startswith(UNNAMED) and number[1:].isdecimal()


def _plain(number: str) -> str:
    """⑥ is 6. Circled numbers in a row are a list."""
    spaced = re.sub(r"(?<=[0-9①-⑳㉑-㉟㊱-㊿])(?=[①-⑳㉑-㉟㊱-㊿])", ",", half_width(number))
    return unicodedata.normalize("NFKC", spaced)


def side_of(number: str) -> str:
    """上 for 上-1, and blank for a number that names no direction."""
    found = _SIDE.search(half_width(number))
    return found[1] or found[2] if found else ""


def without_side(number: str) -> str:
    return _SIDE.sub("", half_width(number)) if side_of(number) else number


@lru_cache(maxsize=1 << 16)
def loose_key(number: str) -> str:
    """What ⑥, 上-6, 6号 and No.006 have in common, or L-06 and L6."""
    text = _plain(without_side(number)).lower()
    text = re.sub(r"^(?:第|no\.?|#|灯具?) ?|(?:号灯?|番|灯)$", "", text)
    return "-".join(part.lstrip("0") or "0" for part in re.findall(r"[0-9]+|[^-0-9_ー .()]+", text)) or number


@lru_cache(maxsize=1 << 12)
def spans(number: str) -> tuple[Span, ...]:
    """The lists and ranges in a cell, such as 1～3,5. It is empty for one that can only be a name."""
    side = (
        number[: -len(bare)] if (bare := without_side(number)) != number and half_width(number).endswith(bare) else ""
    )
    parts, found = [without_side(part) for part in _PARTS.split(_plain(number)) if part], []
    if not all(re.search("[0-9]", part) for part in parts) or re.fullmatch("[1-9][0-9]?,[0-9]{3}", _plain(number)):
        return ()
    prefix = re.split("[0-9]", parts[0])[0] if parts else ""
    for whole in parts:
        part = prefix + whole if whole[0].isdecimal() else whole
        span = _SPAN.fullmatch(part) or _DASHED.fullmatch(part)
        if span and 0 < int(span[3]) - int(span[2]) < MOST_IN_A_RANGE:
            each = range(int(span[2]), int(span[3]) + 1)
            found.append(Span(tuple(f"{span[1]}{n:0{len(span[2])}}" for n in each), span.re is _DASHED))
        elif span and span.re is _SPAN:
            message = tr(
                "{value!r}: give a rising range of at most {most:,} numbers.", value=number, most=MOST_IN_A_RANGE
            )
            raise InputError(message)
        else:
            found.append(Span((part,)))
    found = [each._replace(numbers=tuple(side + n for n in each.numbers)) for each in found]
    return tuple(found) if sum(len(each.numbers) for each in found) > 1 else ()
