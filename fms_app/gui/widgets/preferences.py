"""What this user's window remembers between starts."""

import zlib

from PySide6.QtCore import QSettings

_MOST_RECENT = 8


def preferences() -> QSettings:
    return QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "FMS", "window")


def text(key: str, otherwise: str = "") -> str:
    value = preferences().value(key)
    return value if isinstance(value, str) else otherwise


def recent() -> list[str]:
    """The locations of databases, newest first. None holds a password."""
    return text("recent").splitlines()


def add_recent(location: str) -> None:
    preferences().setValue("recent", "\n".join(list(dict.fromkeys([location, *recent()]))[:_MOST_RECENT]))


def place_key(location: str) -> str:
    """Of the screen and selection last in view in one database."""
    return f"places/{zlib.crc32(location.encode(errors='replace')):08x}"
