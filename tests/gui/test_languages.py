"""In Japanese, with Japanese records, no English may show anywhere in the window or on paper."""

import re

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLabel, QLineEdit, QListWidget, QTabBar, QWidget

from fms_app import language
from fms_app.gui.app import Desktop
from fms_app.gui.screens import SCREENS
from fms_app.gui.widgets.results import ResultTabs
from fms_app.presentation.content import Facts, Table
from fms_app.presentation.qt.printing import save_pdf
from fms_app.services.demo.job import run_demo
from tests.presentation.paper import pages_text

NOT_TRANSLATED = {
    "English",
    "Excel",
    "Shift",
    "demo",
    "exp",
    "age",
    "csv",
    "utf",
    "made",
    "inspections",
    "sheet",
    "file",
}


def texts_of(window):
    for widget in window.findChildren(QWidget):
        yield re.sub("<[^>]*>", "", widget.toolTip()) + " " + widget.windowTitle()
        if isinstance(widget, QLabel | QAbstractButton):
            yield widget.text()
        elif isinstance(widget, QLineEdit):
            yield widget.placeholderText()
        elif isinstance(widget, QComboBox):
            yield from map(widget.itemText, range(widget.count()))
        elif isinstance(widget, QTabBar):
            yield from map(widget.tabText, range(widget.count()))
        elif isinstance(widget, QListWidget):
            yield from (widget.item(place).text() for place in range(widget.count()))
        elif isinstance(widget, ResultTabs):
            for item in widget.items:
                yield from texts_in(item)
    yield from (action.text() for action in window.findChildren(QAction) if action.associatedObjects())


def texts_in(item):
    if isinstance(item, Table):
        yield from (
            item.note,
            *(column.title for column in item.columns),
            *(c for row in item.rows for c in row if isinstance(c, str)),
        )
    elif isinstance(item, Facts):
        yield from (text for pair in item.items for text in pair)
    elif hasattr(item, "series"):
        yield from (item.x.title, item.y.title, *(series.label for series in item.series))


def english(texts):
    # A word with a digit beside it is part of a fingerprint.
    return set(re.findall(r"(?<![0-9A-Za-z])[A-Za-z][a-z]{2,}(?![0-9A-Za-z])", " ".join(texts))) - NOT_TRANSLATED


def test_nothing_is_left_in_english(start, tmp_path, monkeypatch):
    monkeypatch.setenv("LOGNAME", "担当")  # the history shows who is logged in
    language.set_language("ja")
    user = start(run_demo(tmp_path).database)
    texts = []
    for title in SCREENS:
        screen = user.go(title)
        if screen.ready:
            save_pdf(screen.document(), tmp_path / "page.pdf")
            texts += pages_text(tmp_path / "page.pdf")
    for tab in (1, 2):
        save_pdf(user.go("Optimisation", tab).document(), tmp_path / "page.pdf")
        texts += pages_text(tmp_path / "page.pdf")
    for title, tabs in {"Optimisation": (3, 4, 0), "Plans": (1, 2), "Settings": (1, 2)}.items():
        for tab in tabs:
            user.go(title, tab)
    user.go("Grouping").start_group()
    screen = user.go("Simulation")
    user.type(screen.panel.fields["simulation.years"], "3")
    user.click(screen.run)
    user.go("Inventory").start_adding()
    user.go("Condition overview").asset.start_record("work")
    user.click(user.go("Deterioration").fitting.start)
    user.go("Optimisation").prices.edit_methods()
    (tmp_path / "点検.csv").write_text("施設名,灯具番号,点検日,判定\n岬,1,2020/2/30,OK\n", encoding="utf-8")
    user.window.start_import([tmp_path / "点検.csv"])
    user.wait()
    assert english([*texts, *texts_of(user.window)]) == set()


def test_the_menu_changes_the_language_and_keeps_the_place(start, demo, qtbot):
    desktop = Desktop(demo)
    old = desktop.window
    old.sidebar.choose("Deterioration")
    next(action for action in old.findChildren(QAction) if action.text() == "日本語").trigger()
    qtbot.waitUntil(lambda: desktop.window is not old)
    qtbot.addWidget(desktop.window)
    qtbot.waitUntil(lambda: desktop.window.current.ready, timeout=30_000)
    assert "新品から" in desktop.window.current.headline.text()
