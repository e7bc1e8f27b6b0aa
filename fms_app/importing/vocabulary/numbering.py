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
_PARTS = re.compile(r" ?(?:[,、・･;/&と]|及び|and) ?|(?<=[0-9]) (?=[0-9])")
_SPAN = re.compile(
    r"(.*?)([0-9]{1,9})番? ?(?:[~〜]|から|to|\.\.) ?(?:[上下]り?-?)?(?:\1)?([0-9]{1,9})番?(?:まで)?", re.IGNORECASE
)
_DASHED = re.compile(r"([^0-9]*)([0-9]{1,9}) ?[-ー─] ?(?:\1)?([0-9]{1,9})")


class Span(NamedTuple):
    """The numbers from one to another, or one by itself, and how that is `written`.

    It `may_be_name` if that is as 1-4, or is part of 1/4.
    """

    numbers: tuple[str, ...]
    written: str
    may_be_name: bool = False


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
    text = _plain(number)
    side = text[: -len(bare)] if (bare := without_side(text)) != text and text.endswith(bare) else ""
    parts = [without_side(part) for part in _PARTS.split(text) if part]
    if not parts or not all(re.search("[0-9]", part) for part in parts) or re.fullmatch("[1-9][0-9]?,[0-9]{3}", text):
        return ()
    prefix, is_loose = re.split("[0-9]", parts[0])[0], bool(re.search("/|[0-9] [0-9]", text))
    found = [_span(side + prefix * part[0].isdecimal() + part, len(side), is_loose) for part in parts]
    return tuple(found) if sum(len(each.numbers) for each in found) > 1 else ()


def _span(written: str, start: int, is_loose: bool) -> Span:
    """Its numbers begin at `start`, after any direction."""
    span = _SPAN.fullmatch(written, start) or _DASHED.fullmatch(written, start)
    if span and 0 < int(span[3]) - int(span[2]) < MOST_IN_A_RANGE:
        each = range(int(span[2]), int(span[3]) + 1)
        return Span(tuple(f"{written[:start]}{span[1]}{n:0{len(span[2])}}" for n in each), written, span.re is _DASHED)
    if span and span.re is _SPAN:
        message = tr("{value!r}: give a rising range of at most {most:,} numbers.", value=written, most=MOST_IN_A_RANGE)
        raise InputError(message)
    return Span((written,), written, is_loose)
