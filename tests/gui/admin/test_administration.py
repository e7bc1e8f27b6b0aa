import sys

from PySide6.QtWidgets import QApplication, QMessageBox

from fms_app import logs
from fms_app.gui import opening
from fms_app.gui.admin.dialogs import SignInDialog
from fms_app.gui.app import report_fault
from fms_app.gui.widgets import dialogs
from fms_app.services.admin import accounts
from fms_app.services.admin.backups import back_up
from fms_app.services.workspace import open_database
from tests.gui.looking import pixels
from tests.made_up_files import rounds
from tests.presentation.paper import count_near

PASSWORD = "correct horse"


def complaint():
    box = QApplication.activeModalWidget()
    assert isinstance(box, QMessageBox)
    text = box.text()
    box.accept()
    return text


def test_an_administrator_adds_a_viewer_who_then_cannot_adopt(start, load, database, qtbot):
    load(rounds([2020], {"Usual": 1}, 10))
    user = start(database)
    screen = user.go("Settings", 2)
    for name in ("chief", "guest"):
        form = screen.start_editing(None)
        for field, text in ((form.name, name), (form.password, PASSWORD), (form.again, "another")):
            user.type(field, text)
        user.click(form.ok)
        assert "differ" in form.problem.text()
        user.type(form.again, PASSWORD)
        user.click(form.ok)
    assert [row[:2] for row in screen.tables.current.rows] == [["chief", "Administrator"], ["guest", "Viewer"]]
    assert "chief" in user.window.windowTitle()

    form = SignInDialog(user.window, other := open_database())
    form.show()
    assert form.focusWidget() is form.name
    for password in ("wrong", PASSWORD):
        assert accounts.needs_sign_in(other)
        user.type(form.name, "guest")
        user.type(form.password, password)
        user.click(form.ok)
    guest = start(other)
    screen = guest.go("Optimisation")
    assert screen.ready and not screen.adopt.isEnabled() and "guest is a viewer" in screen.adopt.toolTip()
    screen.adopt.clicked.emit()  # the service refuses as well
    guest.wait()
    assert "guest is a viewer" in complaint()


def test_the_history_reopens_repeats_and_compares(start, load, database, tmp_path):
    load(rounds([2020], {"Usual": 1}, 10))
    user = start(database)
    user.click(user.go("Optimisation").adopt)
    load(rounds([2024], {"Usual": 1}, 10))
    screen = user.go("History")
    assert not screen.again.isEnabled()
    screen.runs.selectRow(1)
    user.wait()
    assert "Its records have changed since" in screen.headline.text()
    assert count_near(pixels(screen.charts.chart), "#c25400") > 20
    user.click(screen.export)
    assert "risk_limit = 0.1" in (tmp_path / "saved.toml").read_text(encoding="utf-8")
    user.click(screen.again)
    assert screen.headline.text().startswith("Run 4 (Optimised")
    screen.runs.select_keys([2])
    user.wait()
    assert (
        screen.headline.text() == "Differences: 0 in the settings, and 0 in the results. They used different records."
    )


def test_a_backup_is_made_and_restored(start, load, database, tmp_path, monkeypatch):
    load(rounds([2020], {"Usual": 1}, 10))
    user = start(database)
    screen = user.go("Settings", 3)
    user.click(screen.back_up)
    assert "10 assets" in user.said
    load(rounds([2020], {"Other": 1}, 5))
    monkeypatch.setattr(dialogs, "ask_files", lambda *_: [tmp_path / "saved.db"])
    user.click(screen.restore_file)
    user.wait()
    assert user.said.startswith("Restored from")
    assert screen.tables.current.rows[0][1] == "Before a restore"
    assert "of 10 luminaires" in user.go("Condition overview").headline.text()


def test_a_damaged_database_offers_its_backups(start, load, database, monkeypatch):
    load(rounds([2020], {"Usual": 1}, 10))
    back_up(database)
    database.path.write_bytes(database.path.read_bytes()[:20_000])
    monkeypatch.setattr(dialogs, "ask_files", lambda parent, title, kinds, folder: sorted(folder.glob("backup-*")))
    assert "of 10 luminaires" in start(opening.opened(None, None)).go("Condition overview").headline.text()


def test_prices_are_saved_from_the_settings(start, database):
    user = start(database)
    screen = user.go("Settings", 0)
    user.type(screen.prices.items["replacement"], "170000")
    user.click(screen.save)
    assert screen.tables.current.rows[0][2:] == [170_000, "the office's own"]


def test_an_unexpected_error_is_logged_without_passwords_and_the_window_carries_on(start, database, monkeypatch):
    def fault(_):
        raise RuntimeError("postgresql://someone:" + "secret" + "@127.0.0.1/fms")

    user = start(database)
    monkeypatch.setattr(sys, "excepthook", report_fault)
    user.window.current.compute("", fault, print)
    user.wait()
    assert "you can carry on" in complaint()
    assert "RuntimeError: postgresql://someone:***@127.0.0.1/fms" in logs.log_file().read_text(encoding="utf-8")
    assert user.go("Deterioration").ready
