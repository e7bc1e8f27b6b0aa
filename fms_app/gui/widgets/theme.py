"""The window's look, light or dark."""

from PySide6.QtCore import QLibraryInfo, Qt, QTranslator
from PySide6.QtGui import QColor, QFont, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from fms_app.bundle import bundled
from fms_app.gui.widgets import preferences
from fms_app.language import current_language, later
from fms_app.presentation import colours
from fms_app.presentation.qt.application import font_family

THEMES = {"system": later("The system's theme"), "light": later("Light theme"), "dark": later("Dark theme")}
# Light, then dark.
_SHADES = {
    "window": ("#f4f6f8", "#23282e"),
    "control": ("#eceff2", "#353c44"),
    "base": (colours.WHITE, colours.DARK_GROUND),
    "stripe": ("#f7f9fa", "#20252b"),
    "text": ("#000000", "#e6eaee"),
    "muted": (colours.MUTED, "#a5afba"),
    "disabled": ("#7a8591", "#808a95"),
    "rule": (colours.RULE, "#4a535d"),
    "accent": (colours.ACCENT, "#1f6fc2"),
    "link": (colours.ACCENT, "#7db8f5"),
    "idle": (colours.FAINT, "#4a535d"),
    "marked": ("#e1edf9", "#243c57"),
    "warning": ("#fff4e0", "#45371f"),
    "fault": ("#ffd6d6", "#66282c"),
}
_STYLE = """
QLabel[role="title"] {{ font-size: 17px; font-weight: bold; }}
QLabel[role="heading"] {{ font-weight: bold; padding-top: 6px; }}
QLabel[role="lead"] {{ font-size: 14px; }}
QLabel[role="figure"] {{ font-size: 15px; font-weight: bold; }}
QLabel[role="hint"] {{ color: {muted}; font-size: 12px; }}
QLabel[role="warning"] {{ background: {warning}; border-left: 3px solid #c25400; padding: 3px 6px; }}
QTableView::item {{ padding: 0 4px; }}
QHeaderView::up-arrow, QHeaderView::down-arrow {{ subcontrol-position: top center; }}
QHeaderView::section {{ padding: 0 6px; background: {control}; border: none; border-right: 1px solid {rule}; }}
QLineEdit:disabled {{ background: {control}; }}
QLineEdit[bad="true"] {{ background: {fault}; }}
QPushButton[role="main"] {{ background: {accent}; color: white; border-radius: 3px; padding: 4px 14px; }}
QPushButton[role="main"]:hover, QPushButton[role="main"]:focus {{ background: #08447f; }}
QPushButton[role="main"]:disabled {{ background: {idle}; }}
QListWidget#screens {{ border: none; background: transparent; font-size: 14px; outline: none; }}
QListWidget#screens::item {{ padding: 2px 6px; border-radius: 3px; }}
QListWidget#screens::item:selected {{ background: {accent}; color: white; }}
"""
_DARK_STYLE = """
QCheckBox::indicator:unchecked, QAbstractItemView::indicator:unchecked {{
    border: 1px solid {disabled}; background: {base};
}}
QTabWidget::pane {{ border: 1px solid {rule}; background: {window}; }}
"""
_dark = False


def shade(name: str) -> str:
    return _SHADES[name][_dark]


def chosen_theme() -> str:
    return preferences.text("theme", "system")


def dress(app: QApplication) -> None:
    """Also call this after a change of theme, or of language for Qt's own dialogs."""
    global _dark
    theme = chosen_theme()
    _dark = theme == "dark" or (theme != "light" and app.styleHints().colorScheme() == Qt.ColorScheme.Dark)
    style = (_STYLE + _DARK_STYLE * _dark).format(**{name: shade(name) for name in _SHADES})
    if not app.styleSheet():
        app.setStyle("Fusion")
        font = QFont(font_family())
        font.setPixelSize(13)
        app.setFont(font)
        app.setWindowIcon(QIcon(str(bundled("resources", "icon.svg"))))
    if app.styleSheet() != style:
        app.setPalette(_palette())
        app.setStyleSheet(style)
    translator = app.findChild(QTranslator) or QTranslator(app)
    app.removeTranslator(translator)
    if translator.load(f"qtbase_{current_language()}", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)):
        app.installTranslator(translator)


def _palette() -> QPalette:
    palette, role = QPalette(QColor(shade("control")), QColor(shade("window"))), QPalette.ColorRole
    named = {
        role.Base: "base",
        role.AlternateBase: "stripe",
        role.Highlight: "accent",
        role.PlaceholderText: "disabled",
    }
    for each, name in named.items():
        palette.setColor(each, QColor(shade(name)))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(each, QColor(shade("text")))
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(shade("disabled")))
    palette.setColor(role.HighlightedText, QColor("white"))
    return palette
