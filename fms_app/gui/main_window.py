"""The main window: the screens, beside the selection."""

import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import (
    QMainWindow,
    QSplitter,
    QStackedWidget,
    QTabBar,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from fms_app.gui.common.screen import Screen
from fms_app.gui.common.session import Session
from fms_app.gui.menus import Menus
from fms_app.gui.screens import NEXT, SCREENS, STEPS, Tab, make_screen
from fms_app.gui.selection_tree import SelectionTree
from fms_app.gui.sidebar import Sidebar
from fms_app.gui.status_bar import StatusBar
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.labels import ElidedLabel, button, label, lock, row
from fms_app.gui.widgets.preferences import place_key, preferences, text
from fms_app.language import tr
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.workspace import Database

if TYPE_CHECKING:
    from fms_app.gui.inventory.wizard.dialog import ImportWizard

_TABS_BESIDE_TITLE = 4


class MainWindow(QMainWindow):
    reopen_wanted = Signal(object, str)  # a database or its location, and a language
    tab: Tab  # in view

    def __init__(self, database: Database) -> None:
        super().__init__()
        self.session = Session(database, self)
        self.session.records_changed.connect(self._name_window)
        self._name_window()
        self.setAcceptDrops(True)
        self.setStatusBar(StatusBar(self.session))
        self.sidebar, self.tree = Sidebar(), SelectionTree(self.session)
        self._title, self._stack = label(role="title", wrap=False), QStackedWidget()
        self._blank = QWidget()  # shown while a screen is being made
        self._stack.addWidget(self._blank)
        self._subject = ElidedLabel("lead")
        self._leaving, self.notice = False, label(role="warning")
        self.session.jobs.idle.connect(self._show_notices)
        self.screens: dict[Tab, Screen] = {}
        self.tabs, self._last_tabs = QTabBar(), dict[str, int]()
        self.tabs.setDrawBase(False)
        self.tabs.setUsesScrollButtons(False)
        self.tabs.currentChanged.connect(self._show_tab)
        self.menus = Menus(self, self.session, lambda: self.current)
        self.menus.files_chosen.connect(self.start_import)
        self.menus.reopen_wanted.connect(self.reopen_wanted)
        self.menus.screen_wanted.connect(self.sidebar.choose)
        self.menus.manual_wanted.connect(self._show_manual)
        self.menus.next_tab_wanted.connect(self._show_next_tab)
        self.menus.search_wanted.connect(self.tree.search.setFocus)
        self.session.import_wanted.connect(self.menus.choose_import)
        self.session.fit_wanted.connect(self._open_fit)
        self.session.prices_wanted.connect(lambda: self._open_first_tab("Settings"))
        self._import = button(tr("Import inspections…"), self.menus.choose_import)
        self._lock_for_viewers(self._import)
        self.next_step = QToolButton()
        self.next_step.setAutoRaise(True)
        self.next_step.clicked.connect(self._go_on)
        self.statusBar().addPermanentWidget(self.next_step)
        self._lay_out()
        self.sidebar.chosen.connect(self._show_screen)
        self._return_to_place()
        geometry = preferences().value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            room = self.screen().availableSize()
            self.resize(min(1440, room.width()), min(860, room.height() - 40))

    @property
    def current(self) -> Screen:
        return self.screens[self.tab]

    def start_import(self, paths: list[Path]) -> "ImportWizard":
        from fms_app.gui.inventory.wizard.dialog import ImportWizard

        dialog = ImportWizard(self, self.session, paths)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.open()
        return dialog

    def remember(self) -> None:
        place = [self.sidebar.title, self.session.selection.model_dump()]
        preferences().setValue(place_key(self.session.database.backend.location), json.dumps(place))
        preferences().setValue("geometry", self.saveGeometry())

    def may_leave(self) -> bool:
        unsaved = any(screen.has_unsaved() for screen in self.screens.values())
        self._leaving = (
            self._leaving
            or not unsaved
            or dialogs.confirm(self, tr("Some prices, a model or a plan have not been saved. Leave all the same?"))
        )
        return self._leaving

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.start_import([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.may_leave():
            event.ignore()
            return
        self.remember()
        self.session.jobs.close()
        super().closeEvent(event)

    def _go_on(self) -> None:
        if self.current.may_go_on():
            self.sidebar.choose(NEXT[self.sidebar.title])

    def _show_manual(self) -> None:
        from fms_app.gui.common.manual_window import show_manual

        show_manual(self, self.tab.manual)

    def _open_first_tab(self, title: str) -> None:
        self._last_tabs[title] = 0
        self.sidebar.choose(title)
        self.tabs.setCurrentIndex(0)

    def _open_fit(self, kind: str) -> None:
        from fms_app.gui.deterioration.screen import DeteriorationScreen  # as late as the screens themselves

        self.tree.choose_kind(kind)
        self._open_first_tab("Deterioration")
        assert isinstance(self.current, DeteriorationScreen)
        self.current.start_fit()

    def _return_to_place(self) -> None:
        place = ""
        with suppress(ValueError, TypeError):
            place, selection = json.loads(text(place_key(self.session.database.backend.location)))
            self.session.selection = Selection.model_validate(selection)
        self.sidebar.choose(place if place in list(SCREENS) else next(iter(SCREENS)))
        self.tree.reload()

    def _show_notices(self) -> None:
        self.notice.setText("\n".join(notices := self.session.database.notices))
        self.notice.setVisible(bool(notices))

    def _name_window(self) -> None:
        database = self.session.database
        self.setWindowTitle(
            " – ".join([database.backend.name, *([database.account.name] if database.account else []), "FMS"])
        )

    def _lay_out(self) -> None:
        left, right = QWidget(), QWidget()
        side = QVBoxLayout(left)
        side.setContentsMargins(8, 6, 2, 0)
        side.addWidget(self._import)
        side.addWidget(self.sidebar)
        side.addWidget(self.tree, 1)
        header = row()
        header.addWidget(self._title)
        header.addSpacing(10)
        header.addWidget(self.tabs)
        header.addWidget(self._subject, 1)
        for action in (self.menus.paper[0], *self.menus.paper[2:]):
            tool = QToolButton()
            tool.setDefaultAction(action)
            header.addWidget(tool)
        main = QVBoxLayout(right)
        main.setContentsMargins(6, 6, 8, 0)
        main.addLayout(header)
        main.addWidget(self.notice)
        main.addWidget(self._stack, 1)
        self.notice.hide()
        splitter = QSplitter()
        splitter.setChildrenCollapsible(False)
        splitter.addWidget(left)
        splitter.addWidget(right)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([235, 1100])
        self.setCentralWidget(splitter)

    def _show_screen(self, title: str) -> None:
        with QSignalBlocker(self.tabs):
            while self.tabs.count():
                self.tabs.removeTab(0)
            for name in SCREENS[title]:
                self.tabs.addTab(tr(name))
            self.tabs.setCurrentIndex(self._last_tabs.get(title, 0))
        self.tabs.setVisible(self.tabs.count() > 1)
        self._subject.setMinimumHeight(self.tabs.sizeHint().height())  # or every screen would move and be redrawn
        self._title.setText(tr(title))
        self._title.setVisible(self.tabs.count() <= _TABS_BESIDE_TITLE)
        self.next_step.setVisible(title in NEXT)
        self.next_step.setText(tr("Next: {step} →", step=tr(STEPS[NEXT[title]])) if title in NEXT else "")
        self._show_tab(self.tabs.currentIndex())

    def _show_tab(self, place: int) -> None:
        self._last_tabs[self.sidebar.title] = place
        tab = list(SCREENS[self.sidebar.title].values())[place]
        self.session.jobs.forget(self._stack)
        if tab.is_imported or not self.screens:
            self._raise(tab)
        else:  # importing, building and showing it all at once would stop the window for a moment
            self._stack.setCurrentWidget(self._blank)
            self._update_actions()
            self._after(tab.prepare, lambda: self._make_and_raise(tab))

    def _after(self, work: Callable[[], object], then: Callable[[], None]) -> None:
        """Unless another screen is chosen meanwhile."""
        self.session.jobs.start(self._stack, tr("Loading"), lambda _: work(), lambda _: then(), lambda _: None)

    def _make_and_raise(self, tab: Tab) -> None:
        self._make(tab)
        self._after(lambda: None, lambda: self._raise(tab))

    def _make(self, tab: Tab) -> None:
        if tab not in self.screens:
            screen = self.screens[tab] = make_screen(tab, self.session)
            screen.settled.connect(self._update_actions)
            self._stack.addWidget(screen)
            self._lock_for_viewers(*screen.for_editors)

    def _raise(self, tab: Tab) -> None:
        self._make(tab)
        self.tab = tab
        self._stack.setCurrentWidget(self.current)
        self._update_actions()

    def _show_next_tab(self) -> None:
        self.tabs.setCurrentIndex((self.tabs.currentIndex() + 1) % self.tabs.count())

    def _lock_for_viewers(self, *widgets: QWidget) -> None:
        if (account := self.session.database.account) and account.role == "viewer":
            for widget in widgets:
                lock(
                    widget,
                    tr("{name} is a viewer, and cannot change anything. Ask an administrator.", name=account.name),
                )

    def _update_actions(self) -> None:
        shown = self._stack.currentWidget() is not self._blank
        self._subject.set_whole(self.current.subject if shown else "")
        for action in self.menus.paper:
            action.setEnabled(shown and self.current.ready)
