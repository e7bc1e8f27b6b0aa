"""F1, and the sidebar that a newcomer sees."""

import pytest
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtGui import QShortcut

from fms_app.gui.common.manual_window import ManualWindow
from fms_app.gui.screens import FURTHER, SCREENS
from fms_app.language import LANGUAGES, set_language
from fms_app.presentation.manual import find, folder_of
from tests.made_up_files import rounds


def press_f1(user):
    [action] = [
        each for menu in user.window.menuBar().actions() for each in menu.menu().actions() if each.shortcut() == "F1"
    ]
    action.trigger()
    user.wait()
    return user.window.findChild(ManualWindow)


def top_line(manual):
    return manual.browser.cursorForPosition(manual.browser.viewport().rect().topLeft() + QPoint(30, 12)).block().text()


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_tab_has_its_place_in_the_manual(language):
    for link in (tab.manual for tabs in SCREENS.values() for tab in tabs.values()):
        page, anchor = find(link, language)
        assert page.path.parent == folder_of(language)
        assert "#" not in link or anchor in [each.anchor for each in page.headings], link


def test_f1_opens_the_manual_at_the_screen_in_view_and_in_its_language(start, database):
    set_language("ja")
    user = start(database)
    user.go("Simulation")
    manual = press_f1(user)
    assert manual.isVisible() and top_line(manual) == "シミュレーション"
    user.go("Budget request")
    assert press_f1(user) is manual and top_line(manual) == "予算要求書"
    user.click(manual.contents)
    manual.browser.setSource(QUrl("../performance.md"))  # as a link does
    assert manual.browser.toPlainText().startswith("Performance")
    user.click(manual.back)
    assert manual.browser.toPlainText().startswith("はじめに")
    picture = manual.browser.loadResource(2, QUrl("images/request-page.png"))
    assert 0 < picture.deviceIndependentSize().width() < manual.browser.viewport().width()
    manual.search.setText("バックアップ")
    manual.search.returnPressed.emit()
    assert manual.browser.textCursor().selectedText() == "バックアップ"


def test_the_import_wizard_has_its_own_f1(start, database, write):
    user = start(database)
    wizard = user.window.start_import([write(rounds([2020], {"Aoba": 1}, 5))])
    user.wait()
    wizard.findChild(QShortcut).activated.emit()
    user.wait()
    assert top_line(wizard.findChild(ManualWindow)) == "Import"


def test_further_analyses_are_folded_until_they_are_asked_for(start, database, qtbot):
    def shown(user):
        return [title for title, item in user.window.sidebar.entries.items() if not item.isHidden()]

    user = start(database)
    sidebar = user.window.sidebar
    assert shown(user) == ["Condition overview", "Budget request", "Plans", "Inventory", "History", "Settings"]
    user.click(user.window.next_step)
    user.click_at(sidebar, sidebar.visualItemRect(sidebar.fold).center())
    assert shown(user) == list(SCREENS) == shown(start(database))
    assert sidebar.selectedItems() == [sidebar.entries["Budget request"]]
    qtbot.keyClick(sidebar, Qt.Key.Key_Down)
    user.wait()
    assert sidebar.title == "Deterioration"
    assert sidebar.rect().contains(sidebar.visualItemRect(sidebar.entries["Settings"]).bottomLeft())
    qtbot.keyClick(sidebar, Qt.Key.Key_Up)
    qtbot.keyClick(sidebar, Qt.Key.Key_Space)
    assert not set(FURTHER) & set(shown(user))
    user.go("Budget request")
    user.go("Grouping")  # as its shortcut does
    assert shown(user) == list(SCREENS)
