import gc

import pytest
from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QApplication

from fms_app.gui.main_window import MainWindow
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.theme import dress


class User:
    """Works the window, and waits for its jobs."""

    def __init__(self, qtbot, window):
        self.qtbot, self.window = qtbot, window
        self.wait()

    def wait(self):
        self.qtbot.waitUntil(lambda: not self.window.session.jobs.busy, timeout=60_000)
        QApplication.processEvents()

    def go(self, title, tab=None):
        self.window.sidebar.choose(title)
        if tab is not None:
            self.window.tabs.setCurrentIndex(tab)
        self.wait()
        return self.window.current

    def select(self, *path):
        self.window.tree.tree.setCurrentItem(self.window.tree.items[path])
        self.wait()

    def click(self, widget):
        assert widget.isEnabled()
        widget.click()
        self.wait()

    def click_at(self, view, point):
        self.qtbot.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=point)
        self.wait()

    def type(self, field, text):
        field.selectAll()
        self.qtbot.keyClick(field, Qt.Key.Key_Delete)
        self.qtbot.keyClicks(field, text)
        self.wait()

    def choose(self, choice, text):
        place = choice.findText(text, Qt.MatchFlag.MatchStartsWith)
        assert place >= 0
        choice.setCurrentIndex(place)
        choice.activated.emit(place)
        self.wait()

    @property
    def said(self):
        return self.window.statusBar().currentMessage()


@pytest.fixture
def start(qtbot, qapp, tmp_path, monkeypatch):
    """Opens the window. Questions are answered yes, and files are saved under their suggested names."""
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path))
    monkeypatch.setattr(dialogs, "confirm", lambda parent, question, usually=False: True)
    monkeypatch.setattr(dialogs, "ask_name", lambda parent, title, prompt, suggestion: "ours")
    monkeypatch.setattr(dialogs, "ask_save", lambda parent, title, name, kinds: tmp_path / f"saved.{next(iter(kinds))}")

    def start(database):
        dress(qapp)
        window = MainWindow(database)
        qtbot.addWidget(window)
        window.resize(1366, 690)
        window.show()
        return User(qtbot, window)

    gc.disable()  # as the program does, so that no worker thread destroys a Qt object
    yield start
    gc.enable()
    gc.collect()
