"""What the notices must say besides the texts of the licences."""

import re
from pathlib import Path

MICROSOFT = "Microsoft's Distributable Code, under the conditions that Python's licence file gives for it."
_REPLACEABLE = (
    "It is used under the GNU Lesser General Public License, version 3, and is unchanged. Its files are separate "
    "ones, in {folder}. You may replace them with a compatible version, modified or not, and may reverse engineer "
    "the program to debug such a change."
)
_PYSIDE_SOURCE = "Source of PySide6 and Shiboken6: https://code.qt.io/cgit/pyside/pyside-setup.git/ (tag v{version})"
_PSYCOPG_SOURCE = "Source: https://github.com/psycopg/psycopg (tag {version})"
_REMARKS = {
    "pyside6-essentials": [
        "Qt and PySide6. Copyright (C) The Qt Company Ltd. and other contributors.",
        _REPLACEABLE.format(folder="_internal/PySide6"),
        "Source of Qt (qtbase, qtsvg, qtwayland, qttranslations): https://download.qt.io/archive/qt/",
        _PYSIDE_SOURCE,
        "Where it carries ICU, that library's data has been cut down to what FMS needs.",
        "qtbase.txt and qtsvg.txt are Debian's lists of others' work within the source of Qt 6.4. "
        "Portions of this software are copyright The FreeType Project (www.freetype.org). All rights reserved.",
    ],
    "shiboken6": [
        "Copyright (C) The Qt Company Ltd. and other contributors.",
        _REPLACEABLE.format(folder="_internal/shiboken6"),
        _PYSIDE_SOURCE,
    ],
    "psycopg": [
        "Copyright (C) The Psycopg Team.",
        _REPLACEABLE.format(folder="_internal/psycopg"),
        _PSYCOPG_SOURCE,
    ],
    "psycopg-binary": [_REPLACEABLE.format(folder="_internal/psycopg_binary"), _PSYCOPG_SOURCE],
    "pyinstaller": ["Only its bootloader and run-time hooks, which its licence allows in a program of any licence."],
}
# Libraries inside wheels that are under the LGPL 2.1, in whole or in part.
_LGPL_SOURCES = {
    "libquadmath": "https://gcc.gnu.org/git/?p=gcc.git;a=tree;f=libquadmath",
    "libkeyutils": "https://git.kernel.org/pub/scm/linux/kernel/git/dhowells/keyutils.git",
    "libcrypt": "https://github.com/besser82/libxcrypt",
}


def about(distribution: str, version: str, shipped: list[Path]) -> list[str]:
    names = {path.name.partition("-")[0] for path in shipped}
    return [
        *(remark.format(version=version) for remark in _REMARKS.get(distribution, ())),
        *(f"{path.name}: {font_copyright(path.read_bytes())}" for path in shipped if path.suffix == ".otf"),
        *(
            f"{name} is under the LGPL 2.1, and is a separate file that you may replace. Source: {source}"
            for name, source in _LGPL_SOURCES.items()
            if name in names
        ),
    ]


def font_copyright(font: bytes) -> str:
    """The line that the Open Font License asks for. It is in the font's table of names, in UTF-16."""
    found = re.search(rb"\x00\xa9(?:\x00[ -~])+?\x00\)\x00\.", font)
    return found[0].decode("utf-16-be") if found else "Its copyright notice is inside the file."
