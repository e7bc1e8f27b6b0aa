"""File choosers look into the files that they list, so none may be open while a database is."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFileDialog

from fms_app.gui.widgets.dialogs import ask_files

pytestmark = pytest.mark.file_only


def test_a_chooser_opens_only_once_a_change_has_ended(qapp, database, monkeypatch, tmp_path):
    begun, may_end, order = threading.Event(), threading.Event(), []

    def change():
        with database.write():
            begun.set()
            may_end.wait()
            order.append("change")

    monkeypatch.setattr(QFileDialog, "exec", lambda _: order.append("chooser"))
    with ThreadPoolExecutor() as pool:
        pool.submit(change)
        begun.wait()
        QTimer.singleShot(0, may_end.set)
        ask_files(None, "", "", tmp_path)
    assert order == ["change", "chooser"]
