"""The main window's menus, and what their items do."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Literal

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QDialog, QMainWindow, QMenu, QVBoxLayout

from fms_app import __version__
from fms_app.errors import InputError
from fms_app.gui.common import paper
from fms_app.gui.common.screen import Screen
from fms_app.gui.common.session import Session
from fms_app.gui.screens import SCREENS
from fms_app.gui.widgets import dialogs, preferences
from fms_app.gui.widgets.results import ResultTabs
from fms_app.gui.widgets.theme import THEMES, chosen_theme, dress
from fms_app.language import LANGUAGES, current_language, later, listed, tr
from fms_app.presentation.glossary import glossary
from fms_app.presentation.qt.application import application
from fms_app.presentation.spreadsheets import export_table, save_tables
from fms_app.services.inventory.exports import Part, export_parts

_EXPORTS: dict[Part | Literal["all"], str] = {
    "all": later("Everything"),
    "ledger": later("Ledger"),
    "inspections": later("Inspections"),
    "works": later("Works"),
}


def _add(menu: QMenu, text: str, action: Callable[[], object], shortcut: str = "") -> QAction:
    made = menu.addAction(text)
    made.setShortcut(shortcut)
    made.triggered.connect(lambda: action())
    return made


def _choices(menu: QMenu, names: dict[str, str], chosen: Callable[[], str], choose: Callable[[str], object]) -> None:
    """The tick is on what is `chosen` now, and not on what was clicked, which may yet be declined."""

    def tick() -> None:
        for key, action in actions.items():
            action.setChecked(key == chosen())

    menu.addSeparator()
    group = QActionGroup(menu)
    actions = {key: group.addAction(_add(menu, name, partial(choose, key))) for key, name in names.items()}
    for action in actions.values():
        action.setCheckable(True)
    group.triggered.connect(tick)
    tick()


class Menus(QObject):
    """Fills a window's menu bar. What only the window can do, it asks for by a signal.

    `paper` are the items that print or save the result of the `current` screen.
    """

    files_chosen = Signal(object)  # a list of paths to import
    reopen_wanted = Signal(object, str)  # a database or its location, and a language
    screen_wanted = Signal(str)  # a key of SCREENS
    manual_wanted = Signal()
    next_tab_wanted = Signal()
    search_wanted = Signal()

    def __init__(self, window: QMainWindow, session: Session, current: Callable[[], Screen]) -> None:
        super().__init__(window)
        self._window, self._session = window, session
        file, view, help_ = (window.menuBar().addMenu(title) for title in (tr("&File"), tr("&View"), tr("&Help")))
        self._fill_file(file)
        self.paper = [
            _add(file, tr("Print preview…"), lambda: paper.preview(current()), "Ctrl+Shift+P"),
            _add(file, tr("Print…"), lambda: paper.print_out(current()), "Ctrl+P"),
            _add(file, tr("Save as PDF…"), lambda: paper.save_as_pdf(current()), "Ctrl+S"),
            _add(file, tr("Save as a workbook…"), lambda: paper.save_as_workbook(current()), "Ctrl+E"),
        ]
        file.addSeparator()
        _add(file, tr("Quit"), window.close, "Ctrl+Q")
        self._fill_view(view)
        _add(help_, tr("Manual"), self.manual_wanted.emit, "F1")
        _add(help_, tr("Terms"), self.show_terms, "Shift+F1")
        _add(help_, tr("About FMS"), self._about)

    def choose_import(self) -> None:
        kinds = f"{tr('Tables')} (*.csv *.tsv *.txt *.xlsx *.xlsm *.xls);;{tr('All files')} (*)"
        if paths := dialogs.ask_files(self._window, tr("Import"), kinds):
            self.files_chosen.emit(paths)

    def connect_to_server(self, location: str = "") -> QDialog:
        from fms_app.gui.admin.dialogs import ServerDialog

        dialog = ServerDialog(self._window, tr("Connect to a server…"), self._reopen, location)
        dialog.open()
        return dialog

    def show_terms(self) -> QDialog:
        dialog, terms = QDialog(self._window), ResultTabs()
        dialog.setWindowTitle(tr("Terms"))
        terms.show_items([glossary()])
        QVBoxLayout(dialog).addWidget(terms)
        dialog.resize(720, 560)
        dialog.finished.connect(dialog.deleteLater)
        dialog.show()
        return dialog

    def _fill_file(self, file: QMenu) -> None:
        _add(file, tr("New database…"), self._new_database, "Ctrl+N")
        _add(file, tr("Open a database…"), self._open_database, "Ctrl+O")
        self.recent = file.addMenu(tr("Recent databases"))
        for location in preferences.recent():
            if location != self._session.database.backend.location:
                _add(self.recent, location.replace("&", "&&"), partial(self._open_recent, location))
        self.recent.setEnabled(not self.recent.isEmpty())
        _add(file, tr("Connect to a server…"), self.connect_to_server)
        sign_in = _add(file, tr("Sign in as another user…"), self._sign_in)
        file.aboutToShow.connect(lambda: sign_in.setVisible(self._has_accounts()))
        file.addSeparator()
        _add(file, tr("Import inspections…"), self.choose_import, "Ctrl+I")
        _add(file, tr("Save blank templates…"), self._templates)
        exports = file.addMenu(tr("Export the selection"))
        for part, name in _EXPORTS.items():
            _add(exports, f"{tr(name)}…", partial(self._export, part))
        file.addSeparator()

    def _fill_view(self, view: QMenu) -> None:
        for place, title in enumerate(SCREENS):
            _add(view, tr(title), partial(self.screen_wanted.emit, title), f"Ctrl+{(place + 1) % 10}")
        view.addSeparator()
        _add(view, tr("Next tab"), self.next_tab_wanted.emit, "Ctrl+T")
        _add(view, tr("Find a tunnel"), self.search_wanted.emit, "Ctrl+F")
        _add(view, tr("Refresh"), self._refresh, "F5")
        _choices(view, LANGUAGES, current_language, partial(self.reopen_wanted.emit, self._session.database))
        _choices(view, {key: tr(name) for key, name in THEMES.items()}, chosen_theme, self._set_theme)

    def _refresh(self) -> None:
        self._session.database.memory.forget()
        self._session.records_changed.emit()

    def _set_theme(self, theme: str) -> None:
        preferences.preferences().setValue("theme", theme)
        dress(application())
        self._session.records_changed.emit()

    def _reopen(self, location: str) -> None:
        self.reopen_wanted.emit(location, current_language())

    def _has_accounts(self) -> bool:
        from fms_app.services.admin.accounts import needs_sign_in

        try:
            return self._session.database.account is not None or needs_sign_in(self._session.database)
        except InputError:
            return True

    def _sign_in(self) -> None:
        from fms_app.gui.admin.dialogs import SignInDialog

        dialog = SignInDialog(self._window, self._session.database)
        dialog.accepted.connect(lambda: self.reopen_wanted.emit(self._session.database, current_language()))
        dialog.open()

    def _export(self, part: Part | Literal["all"]) -> None:
        database, selection = self._session.database, self._session.selection
        if path := dialogs.ask_save(
            self._window, tr("Export the selection"), tr(_EXPORTS[part]), {"csv": "CSV", "xlsx": "Excel"}
        ):
            self._write(lambda: save_tables(list(map(export_table, export_parts(database, selection, part))), path))

    def _templates(self) -> None:
        from fms_app.services.inventory.imports.profiles import copy_templates

        if folder := dialogs.ask_folder(self._window, tr("Save blank templates…")):
            self._write(lambda: copy_templates(folder))

    def _write(self, work: Callable[[], list[Path]]) -> None:
        self._session.write(work, lambda paths: tr("Wrote {file}.", file=listed(list(map(str, paths)))), changes=False)

    def _new_database(self) -> None:
        path = dialogs.ask_save(self._window, tr("New database"), "office", {"db": tr("FMS database")})
        if path and path.exists():
            dialogs.complain(
                self._window, tr("{file} already exists, and was left as it is. Choose another name.", file=path)
            )
        elif path:
            self._reopen(str(path))

    def _open_database(self) -> None:
        kinds = f"{tr('FMS database')} (*.db);;{tr('All files')} (*)"
        if paths := dialogs.ask_files(self._window, tr("Open a database"), kinds):
            self._reopen(str(paths[0]))

    def _open_recent(self, location: str) -> None:
        if "://" in location:
            self.connect_to_server(location)
        elif Path(location).exists():
            self._reopen(location)
        else:
            dialogs.complain(self._window, tr("{file} does not exist. Check the name and the folder.", file=location))

    def _about(self) -> None:
        text = tr("Condition, deterioration and cost–risk planning for tunnel luminaires.")
        dialogs.inform(
            self._window, tr("About FMS"), f"FMS {__version__}\n{text}\n\n{self._session.database.backend.location}"
        )
