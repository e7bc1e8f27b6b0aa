"""How names are compared and ordered: regardless of case, width and spacing."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

# NFKC would make 第1① the same as 第11, so enclosed numbers keep their form.
_NOT_ENCLOSED = re.compile("[^\u2460-\u24ff\u3251-\u325f\u32b1-\u32bf]+")
_INVISIBLE = re.compile("[\u200b-\u200f\u2060\ufeff\u00ad]")
_DASHES = re.compile("[\u2010-\u2015\u2212]")


def half_width(text: str) -> str:
    """`text` with ordinary widths and dashes, and single spaces."""
    if not text.isascii():
        text = _NOT_ENCLOSED.sub(lambda run: unicodedata.normalize("NFKC", run[0]), text)
        text = _DASHES.sub("-", _INVISIBLE.sub("", text))
    return " ".join(text.split())


@lru_cache(maxsize=1 << 16)
def name_key(text: str) -> str:
    """Two names are the same if their keys are."""
    return half_width(text).replace(" ", "").casefold()


@lru_cache(maxsize=1 << 16)
def natural_order(text: str) -> tuple[str | int, ...]:
    """A sort key that puts 2 before 10."""
    parts = re.split("([0-9]{1,18})", name_key(text))
    return tuple(int(part) if place % 2 else part for place, part in enumerate(parts))


def resembling(text: str, names: Iterable[str], cutoff: float = 0.75) -> str | None:
    """The name that `text` is probably a slip for."""
    by_key = {name_key(name): name for name in names}
    close = get_close_matches(name_key(text), by_key, n=1, cutoff=cutoff)
    return by_key[close[0]] if close else None
