"""The wizard's window. Nothing is written until Import is pressed."""

from pathlib import Path
from typing import Any

from PySide6.QtGui import QShortcut
from PySide6.QtWidgets import QCheckBox, QDialog, QHBoxLayout, QProgressBar, QVBoxLayout, QWidget
from shiboken6 import isValid

from fms_app.errors import Cancelled, InputError
from fms_app.gui.common.manual_window import show_manual
from fms_app.gui.common.session import Session
from fms_app.gui.inventory.dialogs import KindDialog
from fms_app.gui.inventory.wizard.answers import COLUMNS_TAB, GRADES_TAB, LEDGER_TAB, Answers
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.fields import Choice
from fms_app.gui.widgets.labels import button, form, label, row
from fms_app.gui.widgets.results import Item, ResultTabs
from fms_app.importing.profile import Profile
from fms_app.language import listed, tr
from fms_app.names import natural_order
from fms_app.presentation.content import Facts
from fms_app.presentation.inventory import imports
from fms_app.presentation.wording import without_flags
from fms_app.progress import Progress
from fms_app.services.inventory.imports import profiles
from fms_app.services.inventory.imports.importer import ImportOptions, import_files
from fms_app.services.inventory.imports.outcome import ImportResult
from fms_app.services.inventory.imports.profiles import Survey
from fms_app.services.inventory.recording import job_prices
from fms_app.services.selection import Contents, contents
from fms_app.services.settings.files import validated

_MOST_WARNINGS, _LONGEST_WARNING = 3, 500


class ImportWizard(QDialog):
    def __init__(self, parent: QWidget, session: Session, paths: list[Path]) -> None:
        super().__init__(parent)
        self._session, self._paths, self._writing = session, paths, False
        self.profiles = [Profile() for _ in paths]
        self._surveys = [Survey([], {}, None) for _ in paths]
        self._scales: dict[str, tuple[str, ...]] = {}
        self._methods: dict[str, list[str]] = {}
        self._tunnels: list[str] = []
        self.found: ImportResult | None = None
        self.setWindowTitle(tr("Import"))
        self.resize(min(1240, parent.width() - 20), min(680, parent.height() - 20))

        self.file, self.saved = Choice((path.name, place) for place, path in enumerate(paths)), Choice()
        self.answers, self.only = Answers(), Choice()
        self.conflicts = Choice(
            [(tr("Treat as bad rows"), "stop"), (tr("Keep the records"), "keep"), (tr("Take the file"), "replace")],
            tr("What to do where a file gives a different grade, length or date from the records."),
        )
        self.skip = QCheckBox(tr("Skip the bad rows"))
        self.headline, self.warnings = label(role="lead"), label(role="warning")
        self.tabs, self._bar = ResultTabs(), QProgressBar()
        self.keep = button(
            tr("Save as a profile…"), self._save_profile, tip=tr("It will be offered for any file with this header.")
        )
        self.save_rejected = button(
            tr("Save the bad rows…"), self._save_rejected, tip=tr("With their reasons, to mend and import again.")
        )
        self.import_button = button(tr("Import"), self._import, main=True)
        self._lay_out()

        QShortcut("F1", self, lambda: show_manual(self, "yearly-job.md#import"))
        self.file.currentIndexChanged.connect(self._show_answers)
        self.saved.activated.connect(self._use_saved)
        self.answers.answered.connect(self._answer)
        self.answers.kind_wanted.connect(self.ask_kind)
        self.only.activated.connect(self._show_rows)
        self.conflicts.currentIndexChanged.connect(lambda: self._start())
        self.skip.toggled.connect(lambda: self._start())
        session.jobs.progressed.connect(self._progressed)
        self._set_busy(True)
        session.jobs.start(self, tr("Checking"), self._survey, self._surveyed, self._failed)

    def ask_kind(self) -> KindDialog:
        dialog = KindDialog(self)
        dialog.accepted.connect(
            lambda: self._answer(
                {"kind": dialog.name.text(), "scale": dialog.scale(), "grades": {}, "bands": {}, "unlisted": None}
            )
        )
        dialog.rejected.connect(self._show_answers)
        dialog.open()
        return dialog

    def reject(self) -> None:
        """While it is writing, wait to hear whether the import was stopped in time."""
        if self._writing:
            self._session.jobs.cancel(self)
        else:
            self._session.jobs.forget(self)
            super().reject()

    def _lay_out(self) -> None:
        self._left = QWidget()
        self._left.setFixedWidth(370)
        left, top = QVBoxLayout(self._left), form()
        left.setContentsMargins(0, 0, 0, 0)
        top.addRow(tr("File"), self.file)
        top.addRow(tr("Profile"), row(self.saved, self.keep))
        left.addLayout(top)
        left.addWidget(self.answers, 1)
        right, options = QVBoxLayout(), row()
        for name, choice in ((tr("Show"), self.only), (tr("Conflicts"), self.conflicts)):
            options.addWidget(label(name, wrap=False))
            options.addWidget(choice, 3 if choice is self.only else 2)
        right.addWidget(self.headline)
        right.addWidget(self.warnings)
        right.addLayout(options)
        right.addWidget(self.tabs, 1)
        right.addLayout(
            row(self.skip, self.save_rejected, None, self._bar, self.import_button, button(tr("Cancel"), self.reject))
        )
        layout = QHBoxLayout(self)
        layout.addWidget(self._left)
        layout.addLayout(right, 1)
        self.warnings.hide()

    def _survey(self, _: Progress) -> tuple[list[Survey], Contents, dict[str, list[str]]]:
        database = self._session.database
        known = contents(database)
        methods = {kind.name: list(job_prices(database, kind)) for kind in known.kinds}
        return [profiles.survey(database, path) for path in self._paths], known, methods

    def _surveyed(self, found: tuple[list[Survey], Contents, dict[str, list[str]]]) -> None:
        self._surveys, known, self._methods = found
        self._scales = {kind.name: kind.grades for kind in known.kinds}
        self._tunnels = sorted({tube.facility for tube in known.tubes}, key=natural_order)
        kind = self._session.selection.kind
        self.profiles = [
            each.profiles.get(each.fitting or "") or Profile(kind=None if kind == "luminaire" else kind)
            for each in self._surveys
        ]
        self._start()

    def _use_saved(self) -> None:
        self.profiles[self.file.value()] = self._surveys[0].profiles.get(self.saved.value(), Profile())
        self._start()

    def _answer(self, changes: dict[str, Any]) -> None:
        if changes:
            try:
                self.profiles[self.file.value()] = validated(
                    Profile, self.profiles[self.file.value()].model_dump() | changes
                )
            except InputError as error:
                self.headline.setText(str(error))
                self.import_button.setEnabled(False)
            else:
                self._start()

    def _import(self) -> None:
        checks = [f"• {without_flags(each.message)}" for each in (self.found.checks if self.found else ())]
        question = "\n\n".join([tr("The files differ from the ledger."), *checks, tr("Import them as they are?")])
        if not checks or dialogs.confirm(self, question):
            self._start(write=True)
        else:
            self.answers.setCurrentIndex(LEDGER_TAB)

    def _start(self, write: bool = False) -> None:
        options = ImportOptions(
            list(self.profiles), False, self.skip.isChecked(), self.conflicts.value(), preview=not write
        )
        database, paths = self._session.database, self._paths
        self._set_busy(True, write)
        name = tr("Importing") if write else tr("Checking")
        self._session.jobs.start(
            self, name, lambda progress: import_files(database, paths, options, progress), self._show, self._failed
        )

    def _set_busy(self, busy: bool, writing: bool = False) -> None:
        self._writing = writing
        self._bar.setVisible(busy)
        for control in (self.import_button, self.save_rejected):
            control.setEnabled(False)
        for each in (self._left, self.conflicts, self.skip):
            each.setEnabled(not writing)

    def _progressed(self, _: str, done: float) -> None:
        self._bar.setValue(round(100 * max(done, 0)))

    def _show(self, result: ImportResult) -> None:
        self._set_busy(False)
        if result.written:
            self._session.said.emit(imports.headline(result))
            self._session.records_changed.emit()
            self.accept()
            return
        if self.found is None:
            self.answers.setCurrentIndex(_tab_for(result))
        self.found = result
        headline, *hints = without_flags(imports.headline(result, preview=True)).split("\n")
        self.headline.setText(headline)
        offered = [
            each.fitting
            for each, used in zip(self._surveys, self.profiles, strict=True)
            if each.fitting and each.profiles[each.fitting] == used
        ]
        notes = (
            [tr("The saved profile {name} fits, and is in use. Check its values.", name=listed(offered))]
            * bool(offered)
            + hints
            + [tr("Differences from the ledger: {count}. See the Ledger tab.", count=len(result.checks))]
            * bool(result.checks)
            + [without_flags(each.message) for each in result.checks if each.code == "defects-only"]
            + list(map(without_flags, result.warnings[len(result.checks) :]))
        )
        more = len(notes) - _MOST_WARNINGS
        self.warnings.setText(
            "\n".join(
                [note[:_LONGEST_WARNING] for note in notes[:_MOST_WARNINGS]]
                + [tr("… and {more:,} more.", more=more)] * (more > 0)
            )
        )
        self.warnings.setVisible(bool(notes))
        states = [
            (tr("{name} ({detail})", name=tr(text), detail=f"{result.count(state):,}"), state)
            for state, text in imports.STATES.items()
            if result.count(state)
        ]
        self.only.fill(
            [
                (tr("All rows: {states}", states=listed([text for text, _ in states])) if states else tr("All"), None),
                *states,
            ]
        )
        self._show_rows()
        self._show_answers()
        self.skip.setEnabled(bool(result.rejected))
        self.save_rejected.setEnabled(bool(result.rejected))
        self.import_button.setEnabled(bool(result.changes) and not result.refused)

    def _show_rows(self) -> None:
        if (result := self.found) is None:
            return
        previews = [imports.preview(file, self.only.value()) for file in result.files]
        self.tabs.faults = {place: faults for place, (_, faults) in enumerate(previews)}
        items: list[Item] = [table for table, _ in previews]
        items += [imports.rejected_table(result)] if result.rejected else []
        items += [Facts(tr("Worth a look"), [("!", text) for text in result.warnings])] if result.warnings else []
        self.tabs.show_items(items)

    def _show_answers(self) -> None:
        if not self._scales:
            return
        place = self.file.value()
        survey, profile = self._surveys[place], self.profiles[place]
        self.saved.fill([(tr("none"), None), *((name, name) for name in survey.profiles)])
        self.saved.set_value(next((name for name, each in survey.profiles.items() if each == profile), None))
        file, checks = (self.found.of_source(place), self.found.checks) if self.found else (None, [])
        self.answers.show_file(profile, survey.sheets, self._scales, self._methods, file, checks, self._tunnels)

    def _failed(self, error: Exception) -> None:
        self._set_busy(False)
        if isinstance(error, Cancelled):
            self._session.said.emit(tr("The import was cancelled. Nothing was changed."))
            super().reject()
            return
        self.found = None
        self.headline.setText(without_flags(str(error)))
        self.warnings.hide()
        self.tabs.show_items(())
        self._show_answers()

    def _save_profile(self) -> None:
        place = self.file.value()
        path, profile, saved = self._paths[place], self.profiles[place], self._surveys[place].profiles
        name = dialogs.ask_name(self, tr("Save as a profile…"), tr("Name"), self._surveys[place].fitting or path.stem)
        if not name or (name in saved and not dialogs.confirm(self, tr("Replace {file}?", file=name))):
            return

        def done(kept: str) -> str:
            for survey in self._surveys:
                survey.profiles[kept] = profile
            if isValid(self):
                self._show_answers()
            return tr("Saved the profile {name!r}.", name=kept)

        database = self._session.database
        self._session.write(lambda: profiles.save_profile(database, name, profile, path), done, changes=False)

    def _save_rejected(self) -> None:
        if (result := self.found) and (
            path := dialogs.ask_save(self, tr("Save the bad rows…"), tr("Bad rows"), {"csv": "CSV", "xlsx": "Excel"})
        ):
            self._session.write(
                lambda: imports.save_rejected(result, path),
                lambda paths: tr("Wrote {file}.", file=listed(list(map(str, paths)))),
                changes=False,
            )


def _tab_for(result: ImportResult) -> int:
    """The tab with the answer to the first thing that is asked."""
    if any("--column" in fault for fault in result.faults):
        return COLUMNS_TAB
    if any("--grade" in each.message for each in result.rejected) or "defects-only" in (c.code for c in result.checks):
        return GRADES_TAB
    return LEDGER_TAB if result.checks else 0
