"""The screen: one level of the inventory, a page at a time."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from PySide6.QtWidgets import QLineEdit, QListWidget

from fms_app.errors import InputError
from fms_app.gui.common.screen import Screen
from fms_app.gui.common.session import Session
from fms_app.gui.inventory.dialogs import EntryDialog, KindDialog
from fms_app.gui.inventory.merge_dialog import MergeDialog
from fms_app.gui.inventory.undoing import offer_undo
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.fields import Choice
from fms_app.gui.widgets.labels import button, form, row
from fms_app.gui.widgets.results import ResultTabs
from fms_app.gui.widgets.tables import Whole
from fms_app.importing.vocabulary.dates import parse_date
from fms_app.language import tr
from fms_app.presentation import wording
from fms_app.presentation.content import Document, Paragraph, Table
from fms_app.presentation.inventory import entries as view
from fms_app.presentation.inventory.imports import imports_table
from fms_app.progress import Progress
from fms_app.services.inventory import deleting, editing, kinds
from fms_app.services.inventory.browsing import FIELDS, LEVELS, PAGE_SIZE, Page, Query, browse
from fms_app.services.inventory.duplicates import MERGED_LEVELS
from fms_app.services.inventory.recording import job_prices
from fms_app.services.inventory.undo import standing_changes
from fms_app.services.runs import Run
from fms_app.services.selection import Contents, Kind, TubeRow, contents, selected_tubes, selection_name

KINDS_ROW, _IMPORTS, _DELETIONS = range(len(LEVELS), len(LEVELS) + 3)
_Changes = list[tuple[Run, dict[str, int]]]


class InventoryScreen(Screen):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.page: Page | None = None
        self._contents = Contents([], [], {}, [])
        self._tubes: list[TubeRow] = []
        self._works: list[str] = []
        self._changes: _Changes = []
        self._first = 0

        self.level = QListWidget()
        self.level.addItems([tr(view.LEVEL_NAMES[level]) for level in LEVELS])
        self.level.addItems([tr("Kinds of asset"), tr("Imports"), tr("Deletions and merges")])
        self.level.setCurrentRow(LEVELS.index("asset"))
        self.level.setFixedHeight(self.level.sizeHintForRow(0) * self.level.count() + 8)
        self.search, self.since, self.until, self.grade = QLineEdit(), QLineEdit(), QLineEdit(), Choice()
        self.search.setPlaceholderText(tr("Name, number or note"))
        self._filters = form()
        for name, field in ((tr("Look for"), self.search), (tr("From date"), self.since), (tr("To date"), self.until)):
            self._filters.addRow(name, field)
            field.setClearButtonEnabled(True)
            field.textChanged.connect(lambda: self._turn_to(0))
        self._filters.addRow(tr("Grade"), self.grade)
        self.grade.activated.connect(lambda: self._turn_to(0))
        self.level.currentRowChanged.connect(lambda: self._turn_to(0))
        self.inputs.addWidget(self.level)
        self.inputs.addLayout(self._filters)
        self.inputs.addStretch()

        self.tables = ResultTabs()
        self.tables.table.setSortingEnabled(False)  # it would only sort one page
        self.tables.table.selectionModel().selectionChanged.connect(self._update_buttons)
        self.add, self.edit, self.delete = (
            button(tr("Add…"), self.start_adding),
            button(tr("Edit…"), self.start_editing),
            button("", self._delete),
        )
        self.merge = button(tr("Merge…"), self.start_merging, tip=tr("Select two that are really one."))
        self.tables.table.doubleClicked.connect(lambda: self.edit.click())
        self.for_editors += [self.add, self.edit, self.merge, self.delete]
        self.back = button(tr("Previous"), lambda: self._turn_to(self._first - PAGE_SIZE))
        self.forward = button(tr("Next"), lambda: self._turn_to(self._first + PAGE_SIZE))
        self.body.addWidget(self.tables)
        self.results.addLayout(row(self.add, self.edit, self.merge, self.delete, None, self.back, self.forward))
        self.settled.connect(self._update_buttons)

    def reload(self) -> None:
        database, selection, place, first = (
            self.session.database,
            self.session.selection,
            self.level.currentRow(),
            self._first,
        )
        dated = LEVELS.index("asset") <= place < KINDS_ROW
        for number, wanted in enumerate((place < KINDS_ROW, dated, dated, place == LEVELS.index("inspection"))):
            self._filters.setRowVisible(number, wanted)
        try:
            since, until = (
                parse_date(field.text()) if dated and field.text().strip() else None
                for field in (self.since, self.until)
            )
        except InputError as error:
            self.show_error(error)
            return
        query = Query(self.search.text(), grade=self.grade.value(), since=since, until=until)

        def search(kind: Kind, whole: bool) -> Page:
            asked = query if query.grade in kind.grades else replace(query, grade=None)
            return browse(database, LEVELS[place], selection, asked, 0 if whole else first, whole)

        def work(_: Progress) -> tuple[Contents, list[TubeRow], list[str], Page | _Changes]:
            found = contents(database)
            kind = next((kind for kind in found.kinds if kind.name == selection.kind), found.kinds[0])
            known = found, selected_tubes(database, selection), list(job_prices(database, kind))
            if place < KINDS_ROW:
                return *known, search(kind, False)
            return *known, [] if place == KINDS_ROW else standing_changes(database, place == _IMPORTS)

        def done(found: tuple[Contents, list[TubeRow], list[str], Page | _Changes]) -> None:
            self._contents, self._tubes, self._works, shown = found
            if isinstance(shown, Page):
                self._show_page(shown, lambda: view.page_table(search(shown.kind, True), None))
            else:
                self._show_list(shown)

        self.compute(tr("Loading"), work, done)

    def document(self) -> Document:
        if self.page and (whole := self.tables.table.whole):
            return view.page_document(self.page, self.subject, whole.read)
        return Document(tr("Inventory"), self.subject, [Paragraph(self.headline.text()), self.tables.table.table])

    def start_adding(self) -> EntryDialog | KindDialog | None:
        database = self.session.database
        if self.page is None:
            dialog = KindDialog(self)
            dialog.accepted.connect(
                lambda: self._write(partial(kinds.add_kind, database, dialog.name.text(), dialog.scale()))
            )
            dialog.open()
            return dialog
        level, kind, in_tube = self.page.level, self.page.kind.name, "number" in FIELDS[self.page.level]
        if in_tube and not self._tubes:
            dialogs.complain(self, tr("There is no tube to add to. Add a tunnel first."))
            return None
        names = (
            FIELDS[level][2:]
            if in_tube
            else (*FIELDS[level], *FIELDS["tube"][3:5])
            if level == "facility"
            else FIELDS[level]
        )
        known = (
            {}
            if in_tube
            else {
                name: text for name, text in self.session.selection.places.items() if name not in (level, "direction")
            }
        )
        values: dict[str, Any] = {name: known.get(name) for name in names} | (
            {"attributes": {}} if level == "asset" else {}
        )
        values |= {"date": date.today().isoformat()} if "date" in values else {}

        def save(typed: dict[str, str]) -> str:
            return tr("Added: {count:,}.", count=editing.add_entry(database, level, kind, typed))

        entry_form = EntryDialog(
            self, self.session, tr("Add"), values, self._choices(), save, self._tubes if in_tube else ()
        )
        if level == "asset":
            entry_form.hint(tr("To add many at once, give a range of numbers, such as 1~200."))
        entry_form.open()
        return entry_form

    def start_editing(self) -> EntryDialog | None:
        database, [place] = self.session.database, self.tables.table.selected_keys()
        if self.page is None:
            old = self._contents.kinds[place].name
            if name := dialogs.ask_name(self, tr("Kinds of asset"), tr("Name"), old):
                self._write(partial(kinds.rename_kind, database, old, name))
            return None
        entry, kind, old_values = self.page.entries[place], self.page.kind.name, self.page.rows[place]

        def save(typed: dict[str, str]) -> str:
            editing.edit_entry(database, entry, kind, typed)
            return tr("The change was saved.")

        values = {
            name: old_values[name] for name in (*editing.EDITABLE[entry.level], "attributes") if name in old_values
        }
        dialog = EntryDialog(self, self.session, tr("Edit"), values, self._choices(), save, only_changes=True)
        dialog.open()
        return dialog

    def start_merging(self) -> MergeDialog:
        assert self.page
        dialog = MergeDialog(self, self.session, [self.page.entries[at] for at in self.tables.table.selected_keys()])
        dialog.open()
        return dialog

    def _choices(self) -> dict[str, list[str]]:
        assert self.page
        places = {
            name: sorted({getattr(tube, name) for tube in self._contents.tubes} - {""}) for name in ("office", "route")
        }
        return places | {
            "direction": ["up", "down", "two-way"],
            "grade": list(self.page.kind.grades),
            "work": self._works,
        }

    def _turn_to(self, first: int) -> None:
        self._first = max(first, 0)
        self.reload()

    def _show_page(self, page: Page, read_all: Callable[[], Table]) -> None:
        self.page, self._first = page, page.first
        self.tables.show_items([view.page_table(page)])
        self.tables.table.whole = Whole(read_all, partial(self.session.write, changes=False))
        self.grade.fill([(tr("All"), None), *zip(wording.grade_names(page.kind.grades), page.kind.grades, strict=True)])
        empty = tr("There are no records here yet. Import a file, or add a tunnel.")
        self.show_result(
            selection_name(self.session.selection, self._tubes), view.page_text(page) if self._contents.tubes else empty
        )

    def _show_list(self, changes: _Changes) -> None:
        """Of the kinds, the imports or the deletions."""
        self.page, self.tables.table.whole, self._changes = None, None, changes
        if self.level.currentRow() == KINDS_ROW:
            table = view.kinds_table(self._contents)
            hint = tr("Add a kind for jet fans, hydrants, bridge decks or anything else that is graded.")
        elif self.level.currentRow() == _IMPORTS:
            table = imports_table(changes)
            hint = tr("An import can be undone as a whole, unless later records rest on it.")
        else:
            table = view.deletions_table(changes)
            hint = tr("Each can be undone, unless something of the same name has been added since.")
        self.tables.show_items([table])
        self.show_result("", hint)

    def _update_buttons(self) -> None:
        chosen, place, page = len(self.tables.table.selected_keys()) * self.ready, self.level.currentRow(), self.page
        self.add.setEnabled(self.ready and place <= KINDS_ROW)
        self.edit.setEnabled(chosen == 1 and place <= KINDS_ROW)
        self.merge.setVisible(page is not None and page.level in MERGED_LEVELS)
        self.merge.setEnabled(chosen == 2)
        undoing = {_IMPORTS: tr("Undo the import…"), _DELETIONS: tr("Undo…")}
        self.delete.setText(undoing.get(place, tr("Delete…")))
        self.delete.setEnabled(chosen == 1 or (chosen > 1 and page is not None))
        self.back.setEnabled(self.ready and page is not None and page.first > 0)
        self.forward.setEnabled(self.ready and page is not None and page.first + PAGE_SIZE < page.total)

    def _delete(self) -> None:
        database, places = self.session.database, self.tables.table.selected_keys()
        if self.level.currentRow() > KINDS_ROW:
            offer_undo(self, self.session, *next(each for each in self._changes if each[0].id == places[0]))
        elif self.page is None:
            name = self._contents.kinds[places[0]].name
            self._confirm_deletion(
                partial(deleting.kind_consequences, database, name), partial(deleting.delete_kind, database, name)
            )
        else:
            chosen = [self.page.entries[place] for place in places]
            self._confirm_deletion(
                partial(deleting.consequences, database, chosen), partial(deleting.delete_entries, database, chosen)
            )

    def _confirm_deletion(self, count: Callable[[], deleting.Deletion], delete: Callable[[], object]) -> None:
        def ask(going: deleting.Deletion) -> str:
            if dialogs.confirm(self, wording.sentences(view.deletion_text(going), tr("Go ahead?"))):
                self._write(delete, view.deleted_text(going))
            return ""

        self.session.write(count, ask, changes=False)

    def _write(self, work: Callable[[], object], message: str = "") -> None:
        def done(_: object) -> str:
            self.session.records_changed.emit()
            return message or tr("The change was saved.")

        self.session.write(work, done, changes=False)
