"""Breaking English and Japanese into lines."""

import re
from collections.abc import Iterator
from functools import cache
from unicodedata import combining, east_asian_width

# What stays on one line: a Latin word, a word in katakana or one other character, with the punctuation that may not
# end a line before it and that which may not begin one after it (JIS X 4051).
_PIECE = r" *[(\[（「]*(?:[!-~¡-ɏ–]+|[ァ-ヺー]+|[^ ])[)\],.;、。，．：；）」・ー～々ぁぃぅぇぉっゃゅょ]*"


def columns(text: str) -> int:
    """How many columns of a terminal one line takes."""
    return len(text) if text.isascii() else sum(map(_columns, text))


def wrapped(text: str, width: int) -> list[str]:
    """Lines of at most `width` columns."""
    return [line for paragraph in text.replace("\t", " ").split("\n") for line in _lines(paragraph, width)]


@cache
def _columns(character: str) -> int:
    return 0 if combining(character) else 2 if east_asian_width(character) in "WF" else 1


def _lines(text: str, width: int) -> Iterator[str]:
    if columns(text) <= width:
        yield text
        return
    line = ""
    for piece in re.findall(_PIECE, text):
        for part in piece if columns(piece.lstrip(" ")) > width else [piece]:  # one too long for any line is cut
            if line and columns(line + part) > width:
                yield line
                line = ""
            line += part if line else part.lstrip(" ")
    yield line
