"""The language of everything a user reads. English is written in the code, and Japanese is looked up."""

import locale
import os
import re
import sys
import tomllib
from functools import cache

from fms_app.bundle import bundled

LANGUAGES = {"en": "English", "ja": "日本語"}
_current = "en"
_COUNTED = re.compile(r"(\{[^{}]+\} )((?:sample )?(?:year|month|tube|asset|inspection|job|path|pair|row|group))s\b")


def system_language() -> str:
    for variable in ("LC_ALL", "LC_MESSAGES", "LANG"):
        if name := os.environ.get(variable):
            return "ja" if name.lower().startswith("ja") else "en"
    name = (locale.getlocale()[0] or "") if sys.platform == "win32" else ""
    return "ja" if name.lower().startswith("ja") else "en"


def set_language(language: str) -> None:
    global _current
    _current = language


def current_language() -> str:
    return _current


@cache
def catalogue(language: str) -> dict[str, str]:
    if language == "en":
        return {}
    return tomllib.loads(bundled("resources", "translations", f"{language}.toml").read_text(encoding="utf-8"))


def tr(text: str, /, **values: object) -> str:
    """Translate `text`, then fill its {fields}. Users' words go in as values, never in `text`."""
    return (catalogue(_current).get(text) or _agreeing(text, values)).format(**values)


def _agreeing(text: str, values: dict[str, object]) -> str:
    """English text, with "1 year" where it would have said "1 years"."""
    if not values:
        return text
    return _COUNTED.sub(lambda found: found[1] + found[2] if found[1].format(**values) == "1 " else found[0], text)


def trn(one: str, many: str, n: int, /, **values: object) -> str:
    """Like `tr`, for a text that counts {n} things. The catalogue is keyed by the plural."""
    return catalogue(_current).get(many, one if n == 1 else many).format(n=n, **values)


def later(text: str) -> str:
    """Mark a constant that `tr` is given when it is shown."""
    return text


def listed(words: list[str] | tuple[str, ...], most: int | None = None) -> str:
    """Words with commas between them, cut short after `most`."""
    shown = tr(", ").join(words[:most])
    return shown if most is None or len(words) <= most else tr("{list} and {n:,} more", list=shown, n=len(words) - most)
