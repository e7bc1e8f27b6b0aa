"""Keeping the window alive, with progress and Cancel, while the user waits for a page or a file."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QProgressDialog, QWidget
from shiboken6 import delete

from fms_app.errors import Cancelled
from fms_app.language import tr
from fms_app.progress import Progress

T = TypeVar("T")
_ANSWER_EVERY_S = 0.01


@contextmanager
def waiting(parent: QWidget, text: str, can_cancel: bool = True) -> Iterator[Progress]:
    """For work that draws charts, which are widgets and so cannot leave the GUI thread.

    The window answers whenever the work reports its progress. The dialog is modal, so nothing else can be started.
    """
    dialog, answered = QProgressDialog(text, tr("Cancel"), 0, 100 * can_cancel, parent), 0.0
    if not can_cancel:
        dialog.setCancelButton(None)
    dialog.setWindowTitle("FMS")
    dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
    dialog.setAutoReset(False)
    dialog.show()

    def progress(done: float) -> None:
        nonlocal answered
        if time.monotonic() - answered > _ANSWER_EVERY_S:
            dialog.setValue(round(100 * done))
            QApplication.processEvents()
            answered = time.monotonic()
        if can_cancel and dialog.wasCanceled():
            raise Cancelled

    try:
        yield progress
    finally:
        dialog.hide()
        delete(dialog)  # at once: its own timer would show it again, and block a print preview


def wait_for(parent: QWidget, work: Callable[[], T]) -> T:
    """Write a file on another thread, as a network folder may be slow, and return once it is written."""
    with ThreadPoolExecutor(max_workers=1) as pool:
        writing = pool.submit(work)
        if wait([writing], 3 * _ANSWER_EVERY_S).not_done:
            with waiting(parent, tr("Saving"), can_cancel=False) as progress:
                while wait([writing], _ANSWER_EVERY_S).not_done:
                    progress(0)
        return writing.result()
