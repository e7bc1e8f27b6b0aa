"""The language of everything a user reads. English is written in the code, and Japanese is in a gettext catalogue."""

import gettext
import locale
import os
import sys
from collections.abc import Sequence
from functools import cache

from fms_app.bundle import bundled

LANGUAGES = {"en": "English", "ja": "日本語"}
_CONTEXT_END = "\x04"  # as in a compiled catalogue
_current = "en"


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
def _catalogue(language: str) -> gettext.NullTranslations:
    return gettext.translation("fms", bundled("resources", "translations"), [language], fallback=language == "en")


def tr(text: str, /, **values: object) -> str:
    """Translate `text`, then fill its {fields}. Users' words go in as values, never in `text`."""
    context, _, text = text.rpartition(_CONTEXT_END)
    found = _catalogue(_current).pgettext(context, text) if context else text and _catalogue(_current).gettext(text)
    return found.format(**values)


def trn(one: str, many: str, n: float | str, /, **values: object) -> str:
    """Like `tr`, for a text that counts {n} things. A fraction, also one already written out, is plural."""
    count = n if isinstance(n, int) else 1 if n in (1, "1") else 2
    return _catalogue(_current).ngettext(one, many, count).format(n=n, **values)


def later(text: str) -> str:
    """Mark a constant that `tr` is given when it is shown."""
    return text


def in_context(context: str, text: str) -> str:
    """Like `later`, for a word of several meanings. `context` tells the translator which is meant."""
    return f"{context}{_CONTEXT_END}{text}"


def sentences(*texts: str) -> str:
    """Join the sentences that are not empty. Japanese puts no space after a full stop."""
    return "".join(text if text.endswith("。") else f"{text} " for text in texts if text).strip()


def listed(words: Sequence[str], most: int | None = None) -> str:
    """Words with commas between them, cut short after `most`."""
    shown = tr(in_context("between the items of a list", ", ")).join(words[:most])
    return shown if most is None or len(words) <= most else tr("{list} and {n:,} more", list=shown, n=len(words) - most)
