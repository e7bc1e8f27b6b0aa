"""Running the window."""

import ctypes
import gc
import os
import sys
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtWidgets import QApplication, QMessageBox

from fms_app.errors import InputError
from fms_app.gui.main_window import MainWindow
from fms_app.gui.opening import opened
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.preferences import add_recent, preferences, text
from fms_app.gui.widgets.theme import dress
from fms_app.language import LANGUAGES, current_language, set_language, tr
from fms_app.logs import log_fault, log_file
from fms_app.presentation.qt.application import application
from fms_app.services.workspace import Database

_SWEEPS, _MOST_SWEEPS = 100, 1000  # of new objects, between two of all objects


class Desktop(QObject):
    """Holds the one window, and makes a new one for another database or language."""

    def __init__(self, database: Database) -> None:
        super().__init__()
        self.window = self._open(database)

    def _open(self, database: Database) -> MainWindow:
        dress(application())
        add_recent(database.backend.location)
        window = MainWindow(database)
        window.reopen_wanted.connect(self._reopen, Qt.ConnectionType.QueuedConnection)
        window.show()
        return window

    def _reopen(self, location: Database | str, language: str) -> None:
        old = self.window
        try:
            database = location if isinstance(location, Database) else opened(old, location)
        except InputError as error:
            dialogs.complain(old, str(error))
            return
        if database is None or not old.may_leave():
            return
        if language != current_language():
            set_language(language)
            preferences().setValue("language", language)
        if database is not old.session.database:
            preferences().setValue("database", database.backend.location)
        old.remember()
        self.window = self._open(database)
        old.close()
        old.deleteLater()


def run_window(location: str | None, language_given: bool) -> None:
    if sys.platform == "win32":  # or the taskbar would show Python's icon
        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID("FMS")
    app = application(with_display=True)
    if not language_given and (remembered := preferences().value("language")) in LANGUAGES:
        set_language(str(remembered))
    dress(app)
    sys.excepthook = report_fault
    try:
        if (database := _first_database(location)) is None:
            return
    except InputError as error:
        dialogs.complain(None, str(error)).exec()
        raise
    # A collection that began on a worker thread would destroy Qt objects there, and crash.
    gc.disable()
    collector = QTimer(app, interval=100)
    collector.timeout.connect(_collect)
    collector.start()
    sys.setswitchinterval(0.0002)  # each call into Qt hands the lock to a busy worker, and must win it back
    desktop = Desktop(database)
    gc.freeze()
    app.exec()
    desktop.window.close()


def _first_database(location: str | None) -> Database | None:
    """With none named, the one last chosen in the menu, if it can still be opened."""
    last = "" if location or os.environ.get("FMS_DB") else text("database")
    if last and ("://" in last or Path(last).exists()):
        try:
            return opened(None, last)
        except InputError as error:
            dialogs.complain(None, str(error)).exec()
    return opened(None, location)


def _collect() -> None:
    """Sweep new objects often, so that each sweep is short. Sweeping them all waits until the user is elsewhere."""
    new, _, sweeps = gc.get_count()
    if QApplication.mouseButtons():
        return
    away = QApplication.applicationState() != Qt.ApplicationState.ApplicationActive
    if sweeps > (_SWEEPS if away else _MOST_SWEEPS):
        gc.collect()
    elif new > 10_000:
        gc.collect(1)


def report_fault(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    if isinstance(error, KeyboardInterrupt):
        QApplication.quit()
        return
    details = log_fault(error)
    if not isinstance(QApplication.activeModalWidget(), QMessageBox):
        message = tr("Something went wrong in FMS. Your records are unharmed, and you can carry on.")
        dialogs.complain(QApplication.activeWindow(), message, f"{log_file()}\n\n{details}")
