"""Bytes to text, for every file that FMS reads."""

import codecs
import re

from fms_app.errors import InputError
from fms_app.language import tr

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The strictest first: cp932 accepts almost anything. It is what Windows means by Shift JIS, with ① and 髙.
_UNMARKED = ("utf-8", "euc-jp", "cp932")
# What cp932 makes of Western accents: a lone kanji or half-width kana inside a Latin word.
_INSIDE_A_WORD = re.compile(r"[a-z][^\x00-\x7f][a-z]|[A-Za-z][^\x00-\x7f][a-z]{2}")
_STRAY_NULS = 0.1  # of the characters: some systems pad their fields with them
_BINARY = re.compile(r"[\x01-\x08\x0e-\x19]")
_JAPANESE = re.compile(r"[\u3040-\u30ff\u4e00-\u9fff]{2}")


def decode(content: bytes, file: str, encoding: str | None = None) -> tuple[str, str]:
    """The text, and the encoding that it was read in."""
    if content.startswith(b"%PDF"):
        raise InputError(tr("{file} is a PDF. Ask for the table that it was printed from, as xlsx or CSV.", file=file))
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    stated = marked or (_known(encoding) if encoding else _wide(content))
    furthest = 0
    for name in [stated] if stated else _UNMARKED:
        try:
            text = content.decode(name).lstrip("\ufeff").rstrip("\x1a")
        except UnicodeError as error:
            furthest = max(furthest, getattr(error, "start", 0))
            continue
        if not stated and name != "utf-8" and (garbled := _garbled(text)) is not None:
            raise _unreadable(file, text.count("\n", 0, garbled) + 1, _UNMARKED)
        if text.count("\0") > _STRAY_NULS * len(text) or ("\0" in text and _BINARY.search(text)):
            raise InputError(tr("{file} is not a text file. Save the table as CSV UTF-8.", file=file))
        return text.replace("\0", ""), name.removesuffix("-sig")
    raise _unreadable(file, content.count(b"\n", 0, furthest) + 1, (stated,) if stated else _UNMARKED)


def _known(encoding: str) -> str:
    try:
        b"ab".decode(encoding, "ignore")
    except (LookupError, ValueError):
        message = tr("Encoding {value!r} is not known. Try utf-8, cp932, euc-jp, utf-16 or cp1252.", value=encoding)
        raise InputError(message) from None
    name = codecs.lookup(encoding).name
    return "cp932" if name == "shift_jis" else name


def _wide(content: bytes) -> str | None:
    """UTF-16 without a mark shows itself by the zero bytes of its commas and digits."""
    start = content[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) * 10 < len(start) or min(even, odd) * 3 >= max(even, odd):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _garbled(text: str) -> int | None:
    found = None if _JAPANESE.search(text) else _INSIDE_A_WORD.search(text)
    return found.start() if found else None


def _unreadable(file: str, line: int, tried: tuple[str, ...]) -> InputError:
    message = tr(
        "{file}, line {line}: the text is not {encodings}. Name its encoding (--encoding, such as cp1252), "
        "or save it as UTF-8.",
        file=file,
        line=line,
        encodings=" / ".join(tried),
    )
    return InputError(message)
