"""The main window: the screens in the order of the job, the selection, and the menus."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Literal

from PySide6.QtCore import QByteArray, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import (
    QListWidget,
    QMainWindow,
    QMenu,
    QMessageBox,
    QSizePolicy,
    QSplitter,
    QStackedWidget,
    QTabBar,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from fms_app import __version__
from fms_app.gui import paper
from fms_app.gui.deterioration.screen import DeteriorationScreen
from fms_app.gui.grouping.screen import GroupingScreen
from fms_app.gui.history import HistoryScreen
from fms_app.gui.inventory.screen import InventoryScreen
from fms_app.gui.lighting.lamps import LampsScreen
from fms_app.gui.lighting.schedule import ScheduleScreen
from fms_app.gui.optimisation.network import NetworkScreen
from fms_app.gui.optimisation.repair_rules import RepairRulesScreen
from fms_app.gui.optimisation.screen import OptimisationScreen
from fms_app.gui.overview.screen import OverviewScreen
from fms_app.gui.plans.five_year import FiveYearScreen
from fms_app.gui.plans.work import WorkScreen
from fms_app.gui.preferences import preferences
from fms_app.gui.screen import Screen
from fms_app.gui.selection_tree import SelectionTree
from fms_app.gui.session import Session
from fms_app.gui.settings.accounts import AccountsScreen
from fms_app.gui.settings.backups import BackupsScreen
from fms_app.gui.settings.dialogs import ServerDialog, SignInDialog
from fms_app.gui.settings.prices import KindsScreen, PricesScreen
from fms_app.gui.simulation.screen import SimulationScreen
from fms_app.gui.status_bar import StatusBar
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.labels import button, label, row
from fms_app.gui.wizard.dialog import ImportWizard
from fms_app.language import LANGUAGES, current_language, later, listed, tr
from fms_app.presentation.inventory import export_table, save_tables
from fms_app.services.exports import Part, export_parts
from fms_app.services.imports.profiles import copy_templates
from fms_app.services.workspace import Database

# Each entry of the sidebar, with its tabs.
SCREENS: dict[str, dict[str, type[Screen]]] = {
    later("Condition overview"): {"": OverviewScreen},
    later("Deterioration"): {"": DeteriorationScreen},
    later("Optimisation"): {
        later("Inspection and repairs"): OptimisationScreen,
        later("Lamps"): LampsScreen,
        later("Whole system"): ScheduleScreen,
        later("Repair rules"): RepairRulesScreen,
        later("Network"): NetworkScreen,
    },
    later("Grouping"): {"": GroupingScreen},
    later("Simulation"): {"": SimulationScreen},
    later("Plans"): {later("Five-year plan"): FiveYearScreen, later("The year's work"): WorkScreen},
    later("Inventory"): {"": InventoryScreen},
    later("History"): {"": HistoryScreen},
    later("Settings"): {
        later("Prices"): PricesScreen,
        later("Kinds of asset"): KindsScreen,
        later("Accounts"): AccountsScreen,
        later("Backups"): BackupsScreen,
    },
}
_EXPORTS: dict[Part | Literal["all"], str] = {
    "all": later("Everything"),
    "ledger": later("Ledger"),
    "inspections": later("Inspections"),
    "works": later("Works"),
}


class MainWindow(QMainWindow):
    reopen_wanted = Signal(object, str)  # a database or its location, and a language

    def __init__(self, database: Database) -> None:
        super().__init__()
        self.session = Session(database, self)
        self.session.import_wanted.connect(self._choose_import)
        self.session.records_changed.connect(self._name_window)
        self._name_window()
        self.setAcceptDrops(True)
        self.setStatusBar(StatusBar(self.session))
        self.sidebar, self.tree = QListWidget(), SelectionTree(self.session)
        self.sidebar.setObjectName("screens")
        self._title, self._stack = label(role="title", wrap=False), QStackedWidget()
        self._subject = label(role="lead", wrap=False)
        self._subject.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._leaving = False
        self.screens: dict[tuple[int, int], Screen] = {}
        self.tabs, self._last_tabs = QTabBar(), dict[int, int]()
        self.tabs.setDrawBase(False)
        self.tabs.setUsesScrollButtons(False)
        self.tabs.currentChanged.connect(self._show_tab)
        self.paper_actions: list[QAction] = []
        self._make_menus()
        self._lay_out()
        self.sidebar.currentRowChanged.connect(self._show_screen)
        self.sidebar.setCurrentRow(0)
        self.tree.reload()
        geometry = preferences().value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            room = self.screen().availableSize()
            self.resize(min(1440, room.width()), min(860, room.height() - 40))

    @property
    def current(self) -> Screen:
        return self.screens[self.sidebar.currentRow(), self.tabs.currentIndex()]

    def start_import(self, paths: list[Path]) -> ImportWizard:
        dialog = ImportWizard(self, self.session, paths)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.open()
        return dialog

    def start_connecting(self) -> ServerDialog:
        dialog = ServerDialog(
            self, tr("Connect to a server…"), lambda url: self.reopen_wanted.emit(url, current_language())
        )
        dialog.open()
        return dialog

    def start_signing_in(self) -> SignInDialog:
        dialog = SignInDialog(self, self.session.database)
        dialog.accepted.connect(lambda: self.reopen_wanted.emit(self.session.database, current_language()))
        dialog.open()
        return dialog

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
        preferences().setValue("geometry", self.saveGeometry())
        self.session.jobs.close()
        super().closeEvent(event)

    def _name_window(self) -> None:
        database = self.session.database
        self.setWindowTitle(
            " – ".join([database.backend.name, *([database.account.name] if database.account else []), "FMS"])
        )

    def _lay_out(self) -> None:
        self.sidebar.addItems([f"{number}  {tr(title)}" for number, title in enumerate(SCREENS, start=1)])
        self.sidebar.setFixedHeight(self.sidebar.sizeHintForRow(0) * len(SCREENS) + 8)
        self.sidebar.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        left, right = QWidget(), QWidget()
        side = QVBoxLayout(left)
        side.setContentsMargins(8, 6, 2, 0)
        side.addWidget(button(tr("Import inspections…"), self._choose_import))
        side.addWidget(self.sidebar)
        side.addWidget(self.tree, 1)
        header = row()
        header.addWidget(self._title)
        header.addSpacing(10)
        header.addWidget(self.tabs)
        header.addWidget(self._subject, 1)
        for action in (self.paper_actions[0], *self.paper_actions[2:]):
            tool = QToolButton()
            tool.setDefaultAction(action)
            header.addWidget(tool)
        main = QVBoxLayout(right)
        main.setContentsMargins(6, 6, 8, 0)
        main.addLayout(header)
        main.addWidget(self._stack, 1)
        splitter = QSplitter()
        splitter.setChildrenCollapsible(False)
        splitter.addWidget(left)
        splitter.addWidget(right)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([235, 1100])
        self.setCentralWidget(splitter)

    def _make_menus(self) -> None:
        def add(menu: QMenu, text: str, action: Callable[[], object], shortcut: str = "") -> QAction:
            made = menu.addAction(text)
            made.setShortcut(shortcut)
            made.triggered.connect(lambda: action())
            return made

        file = self.menuBar().addMenu(tr("&File"))
        add(file, tr("New database…"), self._new_database, "Ctrl+N")
        add(file, tr("Open a database…"), self._open_database, "Ctrl+O")
        add(file, tr("Connect to a server…"), self.start_connecting)
        add(file, tr("Sign in as another user…"), self.start_signing_in)
        file.addSeparator()
        add(file, tr("Import inspections…"), self._choose_import, "Ctrl+I")
        add(file, tr("Save blank templates…"), self._templates)
        exports = file.addMenu(tr("Export the selection"))
        for part, name in _EXPORTS.items():
            add(exports, f"{tr(name)}…", partial(self._export, part))
        file.addSeparator()
        self.paper_actions = [
            add(file, tr("Print preview…"), lambda: paper.preview(self.current), "Ctrl+Shift+P"),
            add(file, tr("Print…"), lambda: paper.print_out(self.current), "Ctrl+P"),
            add(file, tr("Save as PDF…"), lambda: paper.save_as_pdf(self.current), "Ctrl+S"),
            add(file, tr("Save as a workbook…"), lambda: paper.save_as_workbook(self.current), "Ctrl+E"),
        ]
        file.addSeparator()
        add(file, tr("Quit"), self.close, "Ctrl+Q")

        view = self.menuBar().addMenu(tr("&View"))
        for place, title in enumerate(SCREENS):
            add(view, tr(title), partial(self.sidebar.setCurrentRow, place), f"Ctrl+{place + 1}")
        view.addSeparator()
        add(view, tr("Refresh"), self._refresh, "F5")
        view.addSeparator()
        for code, name in LANGUAGES.items():
            choice = add(view, name, partial(self.reopen_wanted.emit, self.session.database, code))
            choice.setCheckable(True)
            choice.setChecked(code == current_language())
        add(self.menuBar().addMenu(tr("&Help")), tr("About FMS"), self._about)

    def _show_screen(self, place: int) -> None:
        title = list(SCREENS)[place]
        with QSignalBlocker(self.tabs):
            while self.tabs.count():
                self.tabs.removeTab(0)
            for name in SCREENS[title]:
                self.tabs.addTab(tr(name))
            self.tabs.setCurrentIndex(self._last_tabs.get(place, 0))
        self.tabs.setVisible(self.tabs.count() > 1)
        self._title.setText(tr(title))
        self._show_tab(self.tabs.currentIndex())

    def _show_tab(self, tab: int) -> None:
        place = self.sidebar.currentRow()
        self._last_tabs[place] = tab
        if (place, tab) not in self.screens:
            self.screens[place, tab] = list(list(SCREENS.values())[place].values())[tab](self.session)
            self.current.settled.connect(self._update_actions)
            self._stack.addWidget(self.current)
        self._stack.setCurrentWidget(self.current)
        self._update_actions()

    def _update_actions(self) -> None:
        self._subject.setText(self.current.subject)
        for action in self.paper_actions:
            action.setEnabled(self.current.ready)

    def _refresh(self) -> None:
        self.session.records_changed.emit()

    def _choose_import(self) -> None:
        kinds = f"{tr('Tables')} (*.csv *.tsv *.txt *.xlsx *.xlsm *.xls);;{tr('All files')} (*)"
        if paths := dialogs.ask_files(self, tr("Import"), kinds):
            self.start_import(paths)

    def _export(self, part: Part | Literal["all"]) -> None:
        database, selection = self.session.database, self.session.selection
        if path := dialogs.ask_save(
            self, tr("Export the selection"), tr(_EXPORTS[part]), {"csv": "CSV", "xlsx": "Excel"}
        ):
            self.session.write(
                lambda: save_tables(list(map(export_table, export_parts(database, selection, part))), path),
                _wrote,
                changes=False,
            )

    def _templates(self) -> None:
        if folder := dialogs.ask_folder(self, tr("Save blank templates…")):
            self.session.write(lambda: copy_templates(folder), _wrote, changes=False)

    def _new_database(self) -> None:
        if path := dialogs.ask_save(self, tr("New database"), "office", {"db": tr("FMS database")}):
            if path.exists():
                dialogs.complain(
                    self, tr("{file} already exists, and was left as it is. Choose another name.", file=path)
                )
            else:
                self.reopen_wanted.emit(str(path), current_language())

    def _open_database(self) -> None:
        if paths := dialogs.ask_files(
            self, tr("Open a database"), f"{tr('FMS database')} (*.db);;{tr('All files')} (*)"
        ):
            self.reopen_wanted.emit(str(paths[0]), current_language())

    def _about(self) -> None:
        text = tr("Condition, deterioration and cost–risk planning for tunnel luminaires.")
        box = QMessageBox(QMessageBox.Icon.NoIcon, tr("About FMS"), "", parent=self)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(f"FMS {__version__}\n{text}\n\n{self.session.database.backend.location}")
        box.open()


def _wrote(paths: list[Path]) -> str:
    return tr("Wrote {file}.", file=listed(list(map(str, paths))))
