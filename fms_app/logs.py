"""The log of unexpected errors, which never holds a password."""

import re
import traceback
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from platformdirs import user_log_path

from fms_app import __version__

_MOST_BYTES = 1_000_000
_SECRETS = re.compile(r"(?<=:[/\\])(/?[^\s/:@]*:)\S*(?=@)|((?:password|pwd) ?= ?)(?:\\?'[^']*'|[^\s&]*)", re.IGNORECASE)


def log_file() -> Path:
    return user_log_path("FMS", appauthor=False) / "fms.log"


def without_passwords(text: str) -> str:
    return _SECRETS.sub(lambda found: f"{found[1] or found[2]}***", text)


def log(text: str) -> None:
    path = log_file()
    with suppress(OSError):  # with the disk full, say, there is nowhere left to tell
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > _MOST_BYTES:
            path.replace(path.with_suffix(".old.log"))
        with path.open("a", encoding="utf-8", errors="backslashreplace") as stream:
            stream.write(f"{datetime.now():%Y-%m-%d %H:%M:%S} FMS {__version__}: {without_passwords(text)}\n")


def log_fault(error: BaseException) -> str:
    """Returns what it wrote."""
    log(text := without_passwords("".join(traceback.format_exception(error))))
    return text
