"""The habits of a desktop program, and every screen on next to nothing."""

import re
import subprocess
import sys

import pytest
from PySide6.QtGui import QAction, QColor, QKeySequence

from fms_app.gui.app import Desktop
from fms_app.gui.screens import SCREENS, Tab, make_screen
from fms_app.gui.widgets import dialogs, preferences, theme
from fms_app.gui.widgets.labels import ElidedLabel
from fms_app.presentation.qt.printing import save_pdf
from tests.gui.looking import pixels
from tests.made_up_files import rounds

FIRST_WINDOW = """
import sys
from fms_app.presentation.qt.application import application
from fms_app.gui.app import Desktop
from fms_app.services.workspace import open_database

app = application()
window = Desktop(open_database()).window
while window.session.jobs.busy:
    app.processEvents()
print(window.current.headline.text(), sorted(sys.modules.keys() & {"scipy.special", "scipy.linalg", "scipy.sparse"}))
window.close()
"""


def action(window, text):
    return next(each for each in window.findChildren(QAction) if each.text() == text)


@pytest.mark.parametrize(
    "records", ["", "facility,length_m,number,date,grade\nMisaki,100,1,2020,B"], ids=["empty", "one"]
)
def test_every_screen_says_something_prints_and_fits_a_small_display(start, load, database, tmp_path, records):
    if records:
        load(records)
    user = start(database)
    for title, tabs in SCREENS.items():
        for tab in range(len(tabs)):
            screen = user.go(title, tab)
            assert (screen.headline if screen.ready else screen.message).text()
            if screen.ready:
                save_pdf(screen.document(), tmp_path / "page.pdf")
            assert user.window.minimumSizeHint().width() <= 1280  # a full-HD display at 150 %


def test_the_first_window_does_not_wait_for_scipy(load):
    load(rounds([2020], {"Usual": 1}, 5))
    done = subprocess.run([sys.executable, "-c", FIRST_WINDOW], capture_output=True, text=True)
    assert re.search(r"of 5 luminaires .* \[\]$", done.stdout), done


def test_the_window_returns_to_its_screen_and_selection_if_that_is_still_there(start, load, database, fms):
    load(rounds([2020], {"Aoba": 1, "Misaki": 1}, 5))
    first = start(database)
    first.select("", "", "Misaki")
    first.go("Deterioration")
    first.window.close()
    second = start(database)
    assert (second.window.sidebar.title, second.window.current.subject) == ("Deterioration", "Misaki")
    second.window.close()
    fms("inventory", "delete", "facility", "--facility", "Misaki", "--yes")
    assert start(database).window.current.subject == "Aoba"


def test_a_recent_database_is_one_click_away(start, database, qtbot, tmp_path):
    desktop = Desktop(database)
    for wanted in ("other.db", "office.db"):
        old = desktop.window
        if wanted == "other.db":
            old.reopen_wanted.emit(str(tmp_path / wanted), "en")
        else:
            old.menus.recent.actions()[0].trigger()
        qtbot.waitUntil(lambda old=old: desktop.window is not old, timeout=30_000)
        assert desktop.window.windowTitle().startswith(wanted)
    qtbot.addWidget(desktop.window)
    assert preferences.recent() == [str(database.path), str(tmp_path / "other.db")]


def test_no_two_items_share_a_shortcut(start, database):
    keys = [
        each.shortcut().toString()
        for each in start(database).window.findChildren(QAction)
        if each.shortcut() != QKeySequence()
    ]
    assert len(keys) == len(set(keys)) > 15


def test_both_themes_have_legible_text(start, database):
    def light(name):
        parts = [
            each / 12.92 if each <= 0.04045 else ((each + 0.055) / 1.055) ** 2.4
            for each in QColor(theme.shade(name)).getRgbF()[:3]
        ]
        return 0.2126 * parts[0] + 0.7152 * parts[1] + 0.0722 * parts[2] + 0.05

    user = start(database)
    for name, is_dark in (("Dark theme", True), ("Light theme", False)):
        action(user.window, name).trigger()
        user.wait()
        assert (pixels(user.window).mean() < 128) == is_dark
        for ink in ("text", "muted"):
            for ground in ("window", "base", "control", "marked", "warning"):
                assert max(light(ink) / light(ground), light(ground) / light(ink)) > 4.5  # WCAG's ratio


def test_a_name_too_long_for_the_header_is_elided_and_kept_in_its_tooltip(qtbot):
    name, shown = "A <long> tunnel " * 5, ElidedLabel("lead")
    qtbot.addWidget(shown)
    shown.resize(120, 30)
    shown.show()
    shown.set_whole(name)
    assert shown.text().endswith("…")
    assert "&lt;long&gt;" in shown.toolTip()
    shown.resize(1200, 30)
    qtbot.waitUntil(lambda: shown.text() == name)


def test_next_asks_before_leaving_a_model_that_no_tube_uses(start, load, database, monkeypatch):
    load(rounds([2016, 2020], {"Aoba": 1}, 200))
    user = start(database)
    user.click(user.go("Deterioration").fitting.start)
    monkeypatch.setattr(dialogs, "confirm", lambda parent, question: False)
    user.click(user.window.next_step)
    assert user.window.sidebar.title == "Deterioration"
    user.click(user.window.current.assign)
    user.click(user.window.next_step)
    assert user.window.sidebar.title == "Optimisation"


def test_a_language_that_was_declined_is_not_ticked(start, database, qtbot, monkeypatch):
    desktop, asked = Desktop(database), []
    qtbot.addWidget(window := desktop.window)
    qtbot.waitUntil(lambda: not window.session.jobs.busy)
    with monkeypatch.context() as patch:
        patch.setattr(window, "may_leave", lambda: bool(asked.append(True)))
        action(window, "日本語").trigger()
        qtbot.waitUntil(lambda: bool(asked))
    assert [action(window, name).isChecked() for name in ("English", "日本語")] == [True, False]
    action(window, "Light theme").trigger()
    assert action(window, "Light theme").isChecked()


def test_a_screen_with_no_result_yet_says_what_it_is_doing(start, load, database):
    load(rounds([2020], {"Aoba": 1}, 5))
    user = start(database)
    (screen := make_screen(SCREENS["Optimisation"]["Repair rules"], user.window.session)).reload()
    assert screen.message.text() == "Loading…"
    user.wait()
    assert screen.ready and not screen.message.text()


def test_a_screen_that_is_still_being_imported_gives_way_to_a_later_choice(start, load, database, monkeypatch):
    load(rounds([2020], {"Aoba": 1}, 5))
    user = start(database)
    monkeypatch.setattr(Tab, "is_imported", False)
    user.window.sidebar.choose("History")
    assert not user.window.current.isVisible() and not any(each.isEnabled() for each in user.window.menus.paper)
    screen = user.go("Inventory")
    assert screen.isVisible() and screen.ready and user.window.tab == SCREENS["Inventory"][""]
    assert SCREENS["History"][""] not in user.window.screens
