"""Asking which of two entries to keep, and saying what merging them would do."""

from functools import partial

from PySide6.QtWidgets import QWidget

from fms_app.gui.common.session import Session
from fms_app.gui.widgets.dialogs import FormDialog
from fms_app.gui.widgets.fields import Choice
from fms_app.gui.widgets.labels import label
from fms_app.language import tr
from fms_app.presentation.inventory.entries import merge_text, merged_text
from fms_app.services.inventory.browsing import Entry
from fms_app.services.inventory.deleting import entry_name
from fms_app.services.inventory.duplicates import Merge, merge_entries


class MergeDialog(FormDialog):
    def __init__(self, parent: QWidget, session: Session, pair: list[Entry]) -> None:
        super().__init__(parent, tr("Merge"))
        self._session, self._pair = session, pair
        self.setMinimumWidth(520)
        self.kept = Choice((entry_name(each.level, each.seen or {}), place) for place, each in enumerate(pair))
        self.conflicts = Choice(
            [
                (tr("Do not merge"), "stop"),
                (tr("Use the one that is kept"), "keep"),
                (tr("Use the other"), "replace"),
            ]
        )
        self.effect = label(role="hint")
        self.form.addRow(tr("Keep"), self.kept)
        self.form.addRow(tr("If their records disagree"), self.conflicts)
        self.form.addRow(self.effect)
        self.ok.setText(tr("Merge"))
        for choice in (self.kept, self.conflicts):
            choice.currentIndexChanged.connect(self._preview)
        self.finished.connect(lambda: session.jobs.forget(self))
        self._preview()

    def check(self) -> None:
        session = self._session

        def done(merge: Merge) -> str:
            session.records_changed.emit()
            return merged_text(merge)

        session.write(self._merging(), done, changes=False)

    def _merging(self) -> partial[Merge]:
        kept = self.kept.value()
        return partial(
            merge_entries, self._session.database, self._pair[1 - kept], self._pair[kept], self.conflicts.value()
        )

    def _preview(self) -> None:
        self.ok.setEnabled(False)
        self.problem.hide()
        self.effect.setText("")
        merging = self._merging()
        self._session.jobs.start(self, tr("Checking"), lambda _: merging(dry_run=True), self._show, self.show_problem)

    def _show(self, merge: Merge) -> None:
        self.effect.setText(merge_text(merge))
        self.ok.setEnabled(True)
