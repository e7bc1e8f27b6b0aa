"""Cutting down the data of ICU, which Qt carries on Linux: most of it is for other languages.

The library holds one symbol, a package in ICU's "common data" format: a header, the number of items, the offsets of
each item's name and content, the names, and the contents. ICU falls back on `root` for a locale that it lacks.
"""

import re
import struct
import subprocess
import tempfile
from pathlib import Path

from fms_app.language import LANGUAGES

_ALIGNMENT = 16
_LOCALE = re.compile(r"(?P<language>[a-z]{2,3})(_[A-Z0-9_]\w*)?\.res")
_ENCODINGS = ("ibm-943", "euc-jp", "ibm-5348")  # Shift JIS, EUC-JP and Windows-1252; Unicode needs no table
_UNUSED_BY_QT = ("brkitr", "rbnf", "translit")


def cut_down(library: Path) -> None:
    """Link a library such as libicudata.so.73 anew."""
    header, items = unpack(library.read_bytes())
    symbol = f"icudt{library.suffix[1:]}_dat"
    source = (
        f'.section .rodata\n.balign {_ALIGNMENT}\n.globl {symbol}\n.type {symbol}, %object\n{symbol}: .incbin "data"\n'
    )
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "data").write_bytes(pack(header, {name: item for name, item in items.items() if is_kept(name)}))
        subprocess.run(["as", "-o", "data.o"], input=source.encode(), cwd=scratch, check=True)
        link = ["ld", "-shared", "-z", "noexecstack", "-soname", library.name, "-o", str(library.absolute()), "data.o"]
        subprocess.run(link, cwd=scratch, check=True)


def is_kept(name: str) -> bool:
    """`name` is such as `icudt73l/zone/fr_CA.res`."""
    *_, tree, file = name.split("/")
    if file.endswith(".cnv"):
        return file.startswith(_ENCODINGS)
    locale = _LOCALE.fullmatch(file)
    return tree not in _UNUSED_BY_QT and (not locale or locale["language"] in LANGUAGES)


def unpack(content: bytes) -> tuple[bytes, dict[str, bytes]]:
    """The header and the items of the package within `content`. The last item runs to the end of that."""
    start = content.index(b"CmnD") - 12
    table = start + struct.unpack_from("=H", content, start)[0]
    (count,) = struct.unpack_from("=I", content, table)
    offsets = [table + offset for offset in struct.unpack_from(f"={2 * count}I", content, table + 4)]
    names = [content[at : content.index(b"\0", at)].decode("ascii") for at in offsets[::2]]
    spans = zip(names, offsets[1::2], [*offsets[3::2], len(content)], strict=True)
    return content[start:table], {name: content[first:end] for name, first, end in spans}


def pack(header: bytes, items: dict[str, bytes]) -> bytes:
    """The items must be in order of name, as `unpack` gives them."""
    body, names, contents = bytearray(4 + 8 * len(items)), [], []
    for name in items:
        names.append(len(body))
        body += name.encode("ascii") + b"\0"
    for item in items.values():
        body += bytes(-(len(header) + len(body)) % _ALIGNMENT)
        contents.append(len(body))
        body += item
    offsets = [offset for pair in zip(names, contents, strict=True) for offset in pair]
    struct.pack_into(f"={1 + len(offsets)}I", body, 0, len(items), *offsets)
    return header + body
