"""The window's look."""

from PySide6.QtCore import QLibraryInfo, QTranslator
from PySide6.QtGui import QColor, QFont, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from fms_app.bundle import bundled
from fms_app.language import current_language
from fms_app.presentation import colours
from fms_app.presentation.qt.application import font_family

_STYLE = f"""
QLabel[role="title"] {{ font-size: 17px; font-weight: bold; }}
QLabel[role="heading"] {{ font-weight: bold; padding-top: 6px; }}
QLabel[role="lead"] {{ font-size: 14px; }}
QLabel[role="figure"] {{ font-size: 15px; font-weight: bold; }}
QLabel[role="hint"] {{ color: {colours.MUTED}; font-size: 12px; }}
QLabel[role="warning"] {{ background: #fff4e0; border-left: 3px solid {colours.SECOND}; padding: 3px 6px; }}
QTableView::item {{ padding: 0 4px; }}
QHeaderView::up-arrow, QHeaderView::down-arrow {{ subcontrol-position: top center; }}
QHeaderView::section {{ padding: 0 6px; background: #eceff2; border: none; border-right: 1px solid {colours.RULE}; }}
QLineEdit:disabled {{ background: #eceff2; }}
QLineEdit[bad="true"] {{ background: #ffe3e3; }}
QPushButton[role="main"] {{ background: {colours.ACCENT}; color: white; border-radius: 3px; padding: 4px 14px; }}
QPushButton[role="main"]:hover, QPushButton[role="main"]:focus {{ background: #08447f; }}
QPushButton[role="main"]:disabled {{ background: {colours.FAINT}; }}
QListWidget#screens {{ border: none; background: transparent; font-size: 14px; outline: none; }}
QListWidget#screens::item {{ padding: 4px 6px; border-radius: 3px; }}
QListWidget#screens::item:selected {{ background: {colours.ACCENT}; color: white; }}
"""


def dress(app: QApplication) -> None:
    """Also call this after a change of language, for Qt's own dialogs."""
    if not app.styleSheet():
        app.setStyle("Fusion")
        palette = QPalette(QColor("#eceff2"), QColor("#f4f6f8"))
        palette.setColor(QPalette.ColorRole.Highlight, QColor(colours.ACCENT))
        palette.setColor(QPalette.ColorRole.HighlightedText, QColor("white"))
        palette.setColor(QPalette.ColorRole.AlternateBase, QColor("#f7f9fa"))
        palette.setColor(QPalette.ColorRole.PlaceholderText, QColor("#7a8591"))
        app.setPalette(palette)
        font = QFont(font_family())
        font.setPixelSize(13)
        app.setFont(font)
        app.setStyleSheet(_STYLE)
        app.setWindowIcon(QIcon(str(bundled("resources", "icon.svg"))))
    translator = app.findChild(QTranslator) or QTranslator(app)
    app.removeTranslator(translator)
    if translator.load(f"qtbase_{current_language()}", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)):
        app.installTranslator(translator)
