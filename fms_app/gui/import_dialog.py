"""A preview of what files would add, before anything is written."""

from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QDialog, QProgressBar, QVBoxLayout, QWidget

from fms_app.errors import Cancelled
from fms_app.gui.session import Session
from fms_app.gui.widgets.fields import Choice
from fms_app.gui.widgets.labels import button, label, row, without_flags
from fms_app.gui.widgets.results import Item, ResultTabs
from fms_app.importing.rows import ReadOptions
from fms_app.language import tr
from fms_app.presentation import imports
from fms_app.services.imports.importer import ImportOptions, ImportResult, import_files

_MOST_WARNINGS = 6


class ImportDialog(QDialog):
    def __init__(self, parent: QWidget, session: Session, paths: list[Path]) -> None:
        super().__init__(parent)
        self._session, self._paths, self._writing = session, paths, False
        self.setWindowTitle(tr("Import"))
        self.resize(980, 600)
        detect = (tr("Detect"), None)
        encodings = [("UTF-8", "utf-8"), ("Shift JIS", "cp932"), ("EUC-JP", "euc-jp"), (tr("Western"), "cp1252")]
        orders = [(tr("Day/month/year"), "%d/%m/%Y"), (tr("Month/day/year"), "%m/%d/%Y"), (tr("YY/MM/DD"), "%y/%m/%d")]
        self.encoding, self.dates = Choice([detect, *encodings]), Choice([detect, *orders])
        self.decimal = Choice([detect, ("1,250.5", "point"), ("1.250,5", "comma")])
        self.conflicts = Choice(
            [(tr("Treat as bad rows"), "stop"), (tr("Keep the records"), "keep"), (tr("Take the file"), "replace")],
            tr("What to do where a file gives a different grade, length or date from the records."),
        )
        self.skip = QCheckBox(tr("Skip the bad rows"))
        self.headline, self.warnings = label(role="lead"), label(role="warning")
        self.tabs, self._bar = ResultTabs(), QProgressBar()
        self.import_button = button(tr("Import"), self._write, main=True)

        choices = {
            tr("Encoding"): self.encoding,
            tr("Dates"): self.dates,
            tr("Numbers"): self.decimal,
            tr("Conflicts"): self.conflicts,
        }
        options = row()
        for name, choice in choices.items():
            options.addWidget(label(name, wrap=False))
            options.addWidget(choice, 1)
            choice.currentIndexChanged.connect(self._preview)
        layout = QVBoxLayout(self)
        layout.addLayout(options)
        for widget in (self.headline, self.warnings, self.tabs):
            layout.addWidget(widget, widget is self.tabs)
        layout.addLayout(row(self.skip, None, self._bar, self.import_button, button(tr("Cancel"), self.reject)))
        self.skip.toggled.connect(self._preview)
        session.jobs.progressed.connect(self._progressed)
        self._preview()

    def reject(self) -> None:
        """While it is writing, wait to hear whether the import was stopped in time."""
        if self._writing:
            self._session.jobs.cancel(self)
        else:
            self._session.jobs.forget(self)
            super().reject()

    def _start(self, dry_run: bool) -> None:
        reading = ReadOptions(self.encoding.value(), self.dates.value(), self.decimal.value())
        options = ImportOptions(reading, dry_run, self.skip.isChecked(), self.conflicts.value())
        database, paths = self._session.database, self._paths
        self._set_busy(True, writing=not dry_run)
        self.headline.setText(tr("Checking") if dry_run else tr("Importing"))
        self._session.jobs.start(
            self,
            self.headline.text(),
            lambda progress: import_files(database, paths, options, progress),
            self._show,
            self._failed,
        )

    def _preview(self) -> None:
        self.warnings.hide()
        self._start(dry_run=True)

    def _write(self) -> None:
        self._start(dry_run=False)

    def _set_busy(self, busy: bool, writing: bool = False) -> None:
        self._writing = writing
        self._bar.setVisible(busy)
        self.import_button.setEnabled(False)
        for control in (self.encoding, self.dates, self.decimal, self.conflicts, self.skip):
            control.setEnabled(not writing)

    def _progressed(self, _: str, done: float) -> None:
        self._bar.setValue(round(100 * max(done, 0)))

    def _show(self, result: ImportResult) -> None:
        self._set_busy(False)
        if result.written:
            self._session.said.emit(imports.headline(result))
            self._session.records_changed.emit()
            self._session.changed.emit()
            self.accept()
            return
        self.headline.setText(without_flags(imports.headline(result, preview=True)))
        more = len(result.warnings) - _MOST_WARNINGS
        self.warnings.setText(
            "\n".join(result.warnings[:_MOST_WARNINGS] + [tr("… and {more:,} more.", more=more)] * (more > 0))
        )
        self.warnings.setVisible(bool(result.warnings))
        items: list[Item] = [imports.rejected_table(result)] if result.rejected else []
        self.tabs.faults = {len(items) + n: imports.bad_cells(file) for n, file in enumerate(result.files)}
        self.tabs.show_items([*items, *map(imports.preview_table, result.files)])
        self.skip.setEnabled(bool(result.rejected))
        self.import_button.setEnabled(bool(result.changes) and not result.refused)

    def _failed(self, error: Exception) -> None:
        self._set_busy(False)
        if isinstance(error, Cancelled):
            self._session.said.emit(tr("The import was cancelled. Nothing was changed."))
            super().reject()
            return
        self.headline.setText(without_flags(str(error)))
        self.tabs.show_items(())
