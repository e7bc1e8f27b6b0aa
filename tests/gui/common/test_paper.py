"""The window answers while pages are drawn, and drawing can be cancelled."""

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtPrintSupport import QPrintDialog, QPrintPreviewDialog, QPrintPreviewWidget
from PySide6.QtWidgets import QApplication, QProgressDialog

from fms_app.gui.common import paper
from fms_app.services.admin.history import list_runs
from tests.made_up_files import rounds
from tests.presentation.paper import pages_text


@pytest.fixture
def user(start, database, load):
    load(rounds([2020], {"Aoba": 1}, 20))
    (user := start(database)).go("Optimisation")
    return user


def when_open(user, kind, action):
    """Do this once, from the event loop, when such a dialog is in front."""

    def look():
        if isinstance(dialog := QApplication.activeModalWidget(), kind):
            timer.stop()
            action(dialog)

    timer = QTimer(user.window, interval=0)
    timer.timeout.connect(look)
    timer.start()


def test_a_cancelled_pdf_leaves_no_file_and_no_run(user, database, tmp_path):
    when_open(user, QProgressDialog, QProgressDialog.cancel)
    paper.save_as_pdf(user.window.current)
    user.wait()
    assert user.said.startswith("Cancelled") and not (tmp_path / "saved.pdf").exists()
    assert list_runs(database)[0].action == "import"
    paper.save_as_pdf(user.window.current)
    user.wait()
    assert "Aoba" in pages_text(tmp_path / "saved.pdf")[0]
    assert list_runs(database)[0].action == "optimise luminaires"


@pytest.mark.parametrize("cancelled", [False, True])
def test_only_a_whole_print_is_kept_as_a_run(user, database, tmp_path, monkeypatch, cancelled):
    monkeypatch.setattr(
        QPrintDialog, "exec", lambda self: self.printer().setOutputFileName(str(tmp_path / "p.pdf")) or 1
    )
    if cancelled:
        when_open(user, QProgressDialog, QProgressDialog.cancel)
    paper.print_out(user.window.current)
    user.wait()
    assert list_runs(database)[0].action == ("import" if cancelled else "optimise luminaires")
    assert cancelled or "Aoba" in pages_text(tmp_path / "p.pdf")[0]


def test_a_preview_is_drawn_again_when_the_paper_is_turned_and_closes_if_cancelled(user):
    pages, left = [], []

    def turn(dialog):
        view = dialog.findChild(QPrintPreviewWidget)
        view.setLandscapeOrientation()
        pages.append(view.pageCount())
        left.extend(user.window.findChildren(QProgressDialog))
        when_open(user, QProgressDialog, QProgressDialog.cancel)
        view.setPortraitOrientation()

    when_open(user, QPrintPreviewDialog, turn)
    paper.preview(user.window.current)
    assert pages[0] >= 2 and not left
