"""The Qt application, with a font that can draw Japanese."""

import os
import sys
from functools import cache
from importlib.resources import files

from PySide6.QtGui import QFont, QFontDatabase
from PySide6.QtWidgets import QApplication

_SYSTEM_FONTS = ("BIZ UDPGothic", "BIZ UDGothic", "Yu Gothic UI", "Yu Gothic", "Meiryo", "Hiragino Sans")


def application(with_display: bool = False) -> QApplication:
    if isinstance(running := QApplication.instance(), QApplication):
        return running
    # Qt's wheels have no plugin for fcitx, so Japanese could not be typed. But fcitx 5 also answers as IBus.
    if os.environ.get("QT_IM_MODULE", "").startswith("fcitx"):
        os.environ.update(QT_IM_MODULE="ibus", IBUS_USE_PORTAL="1")
    # Windows and macOS always have a display, and their offscreen platform has no fonts.
    offscreen = not with_display and sys.platform not in ("win32", "darwin")
    return QApplication(["FMS", "-platform", "offscreen"] if offscreen else ["FMS"])


@cache
def font_family() -> str:
    installed = set(QFontDatabase.families())
    for family in _SYSTEM_FONTS:
        if family in installed:
            return family
    content = (files("pylopdf_fonts_jp") / "NotoSansJP-Regular.otf").read_bytes()
    return QFontDatabase.applicationFontFamilies(QFontDatabase.addApplicationFontFromData(content))[0]


def font(pixels: int, bold: bool = False) -> QFont:
    """Sized in pixels and unhinted, so that a layout is the same on every device."""
    return QFont(_font(pixels, bold))


@cache
def _font(pixels: int, bold: bool) -> QFont:
    sized = QFont(font_family())
    sized.setPixelSize(pixels)
    sized.setBold(bold)
    sized.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    # Localised forms and ligatures have no code point, so they could not be searched for in a PDF.
    for feature in ("locl", "liga"):
        sized.setFeature(QFont.Tag(feature), 0)
    return sized
