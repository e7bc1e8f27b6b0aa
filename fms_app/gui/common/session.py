"""What the screens of one window share: the database, the selection and the jobs."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from fms_app.errors import InputError
from fms_app.gui.common.jobs import Jobs
from fms_app.gui.widgets.dialogs import complain
from fms_app.language import tr
from fms_app.progress import Progress
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.workspace import Database

T = TypeVar("T")


class Session(QObject):
    changed = Signal()  # the selection, or anything in the database
    records_changed = Signal()
    flagged = Signal()  # a benchmark may have flagged other tubes
    said = Signal(str)
    import_wanted = Signal()
    prices_wanted = Signal()
    fit_wanted = Signal(str)  # to the records of this kind of asset

    def __init__(self, database: Database, window: QWidget) -> None:
        super().__init__(window)
        self.database = database
        self.selection = Selection()
        self.jobs = Jobs(self)
        self._window = window

    def select(self, selection: Selection) -> None:
        if selection != self.selection:
            self.selection = selection
            self.changed.emit()

    def write(self, work: Callable[[], T], done: Callable[[T], str], changes: bool = True) -> None:
        """Change the database or write a file in the background. `done` returns what to tell the user."""
        self.run(tr("Saving"), lambda _: work(), done, changes)

    def run(self, label: str, work: Callable[[Progress], T], done: Callable[[T], str], changes: bool = True) -> None:
        """Like `write`, for work that shows its progress and can be cancelled."""

        def landed(result: T) -> None:
            self.said.emit(done(result))
            if changes:
                self.changed.emit()

        def failed(error: Exception) -> None:
            if isinstance(error, InputError):
                complain(self._window, str(error))

        self.jobs.start(object(), label, work, landed, failed)
