"""The History screen: every run and change, each as it was."""

from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLineEdit

from fms_app.gui.common.document_screen import DocumentScreen
from fms_app.gui.common.session import Session
from fms_app.gui.inventory.undoing import offer_undo
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.labels import button, label, row
from fms_app.gui.widgets.tables import TableView, Whole
from fms_app.language import tr
from fms_app.presentation import outputs, wording
from fms_app.presentation.admin import history as view
from fms_app.presentation.content import Document, Paragraph
from fms_app.progress import Progress
from fms_app.registry import BY_ACTION, TITLES
from fms_app.services.admin.history import Run, Stored, find_run, list_runs

_MOST_LISTED = 2000


class HistoryScreen(DocumentScreen):
    def __init__(self, session: Session) -> None:
        super().__init__(session, (250, 130))
        self.stored: Stored | None = None
        self.search, self.runs = QLineEdit(), TableView()
        self.search.setPlaceholderText(tr("Find by user, action or subject"))
        self.search.setClearButtonEnabled(True)
        self.search.textChanged.connect(self.reload)
        self.runs.selectionModel().selectionChanged.connect(self._open)
        self.again = button(
            tr("Run it again"), self._again, True, tr("With the same settings, on today's records. Nothing is adopted.")
        )
        self.export = button(tr("Save its settings…"), self._export)
        self.undo = button(
            tr("Undo…"), self._undo, tip=tr("Take back an import, a merge, a deletion or a recorded conversion.")
        )
        self.for_editors.append(self.undo)
        self.hint = label(role="hint", wrap=False)
        self.put_inputs_above(190)
        self.inputs.addLayout(row(self.search, self.hint, None, self.undo, self.export, self.again))
        self.inputs.addWidget(self.runs)
        self.settled.connect(self._update_buttons)

    def showEvent(self, event: QShowEvent) -> None:
        self.invalidate()  # other screens store runs without changing anything
        super().showEvent(event)

    def reload(self) -> None:
        database, words = self.session.database, self.search.text()
        self.compute(
            tr("Loading"), lambda _: list_runs(database, words, _MOST_LISTED + 1), partial(self._show_runs, words)
        )

    def _show_runs(self, words: str, runs: list[Run]) -> None:
        database, more = self.session.database, len(runs) > _MOST_LISTED
        whole = Whole(
            lambda: view.runs_table(list_runs(database, words), TITLES), partial(self.session.write, changes=False)
        )
        self.runs.show_table(view.runs_table(runs[:_MOST_LISTED], TITLES))
        self.runs.whole = whole if more else None
        cut = tr("Only the newest {count:,} are listed. Search for older ones.", count=_MOST_LISTED)
        self.hint.setText(cut if more else tr("Select two to compare them."))
        if runs:
            self.runs.select_keys([runs[0].id])
        else:
            self.show_message(tr("Nothing is listed. Imports, changes and analyses appear here as they are made."))

    def _open(self) -> None:
        database, chosen = self.session.database, sorted(self.runs.selected_keys())

        def work(_: Progress) -> tuple[Stored | None, Document]:
            found = [find_run(database, each) for each in chosen]
            return (
                (found[0], view.document(found[0], TITLES))
                if len(found) == 1
                else (None, view.comparison(found[0], found[1], TITLES))
            )

        if len(chosen) in (1, 2):
            self.compute(tr("Loading"), work, lambda found: self._show(*found))
        else:
            self.show_message(tr("Select one run to see it, or two to compare them."))

    def _show(self, stored: Stored | None, document: Document) -> None:
        self.stored = stored
        self.show_whole(document)
        texts = [each.text for each in document.blocks if isinstance(each, Paragraph) and each.tone != "warning"]
        self.headline.setText(wording.sentences(*texts[:2]))

    def _update_buttons(self) -> None:
        run = self.stored.run if self.stored and self.ready else None
        self.again.setEnabled(bool(run and run.action in BY_ACTION))
        self.export.setEnabled(bool(run and run.settings))
        self.undo.setEnabled(bool(run and self.stored and self.stored.can_be_undone))

    def _undo(self) -> None:
        assert self.stored
        offer_undo(self, self.session, self.stored.run, self.stored.result)

    def _again(self) -> None:
        assert self.stored
        database, entry, settings = self.session.database, BY_ACTION[self.stored.run.action], self.stored.run_settings

        def done(_: object) -> None:
            self.search.clear()
            self.reload()

        self.compute(tr("Running"), partial(entry.run_and_store, database, settings), done)

    def _export(self) -> None:
        assert self.stored
        run = self.stored.run
        if path := dialogs.ask_save(self, tr("Save its settings…"), tr("Run {run}", run=run.id), {"toml": "TOML"}):
            self.session.write(
                lambda: outputs.save(path, outputs.SETTINGS, run.settings.encode()),
                lambda _: tr("Wrote {file}.", file=path),
                changes=False,
            )
