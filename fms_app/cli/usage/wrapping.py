"""Breaking English and Japanese into lines for a terminal."""

import re
from collections.abc import Sequence
from unicodedata import east_asian_width

# What stays on one line: a Latin word, a word in katakana or one other character, with the punctuation that may not
# end a line before it and that which may not begin one after it (JIS X 4051).
_PIECE = re.compile(r" *[(\[（「]*(?:[!-~]+|[ァ-ヺー]+|\S)[)\],.;、。，．：；）」・ー～々ぁぃぅぇぉっゃゅょ]*")
_INDENT = _GAP = 2
_WIDEST_TERM = 26


def columns(text: str) -> int:
    """How many columns of a terminal the text takes."""
    return sum(2 if east_asian_width(each) in "WF" else 1 for each in text)


def wrapped(text: str, width: int, first: str = "", rest: str | None = None) -> list[str]:
    """Lines of at most `width` columns. The first begins with `first`, and the others with `rest` or as many spaces."""
    rest = " " * columns(first) if rest is None else rest
    lines = [first]
    for place, piece in enumerate(_PIECE.findall(text)):
        if place and columns(lines[-1] + piece) > width:
            lines.append(rest + piece.lstrip())
        else:
            lines[-1] += piece
    return [line.rstrip() for line in lines]


def definitions(lists: dict[str, Sequence[tuple[str, str]]], width: int) -> list[str]:
    """Lists of terms and their meanings, each under its heading, with the meanings of all in one column."""
    sizes = [columns(term) for rows in lists.values() for term, _ in rows]
    margin = _INDENT + max((size for size in sizes if size <= _WIDEST_TERM), default=0) + _GAP
    lines = []
    for heading, rows in lists.items():
        lines += ["", heading]
        for term, meaning in rows:
            start = " " * _INDENT + term
            if columns(start) + _GAP > margin:
                lines.append(start)
                start = ""
            lines += wrapped(meaning, width, start + " " * (margin - columns(start)))
    return lines
