"""Recording one inspection or job."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLineEdit, QWidget

from fms_app.errors import InputError
from fms_app.gui.session import Session
from fms_app.gui.widgets.fields import Choice, DateField, NumberField
from fms_app.gui.widgets.labels import button, form, label, row
from fms_app.language import tr
from fms_app.presentation import condition, wording
from fms_app.services.recording import job_prices, record_inspection, record_work
from fms_app.services.records import Asset
from fms_app.services.selection import Kind
from fms_app.services.settings import HIGHEST_PRICE


class RecordDialog(QDialog):
    def __init__(self, parent: QWidget, session: Session, kind: Kind, asset: Asset) -> None:
        super().__init__(parent)
        self._session, self._kind, self._asset = session, kind, asset
        self._prices = job_prices(session.database, kind)
        self.setWindowTitle(tr("Record for No. {number}", number=condition.asset_name(asset)))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(380)
        self.what = Choice([(tr("inspection"), None), *((wording.work_name(name), name) for name in self._prices)])
        self.day, self.note, self.problem = DateField(), QLineEdit(maxLength=1000), label(role="warning")
        self.grade = Choice((name, rank) for rank, name in enumerate(wording.grade_names(kind.grades)))
        self.cost = NumberField(tr("Cost (yen)"), 0, HIGHEST_PRICE, blank="")
        self.save = button(tr("Save"), self._save, main=True)
        self.save.setDefault(True)
        self._form = form(self, margin=12)
        for name, field in ((tr("Record"), self.what), (tr("Date"), self.day), (tr("Grade found"), self.grade)):
            self._form.addRow(name, field)
        self._form.addRow(self.cost.name, self.cost)
        self._form.addRow(tr("Note"), self.note)
        self._form.addRow(self.problem)
        self._form.addRow(row(None, self.save, button(tr("Cancel"), self.reject)))
        self.problem.hide()
        self.what.currentIndexChanged.connect(self._switch)
        self._switch()

    def reject(self) -> None:
        if self.save.isEnabled():  # otherwise a write is under way, and will close the dialog
            super().reject()

    def _switch(self) -> None:
        self._form.setRowVisible(self.grade, self.what.value() is None)
        self._form.setRowVisible(self.cost, self.what.value() is not None)
        self.cost.set_value(self._prices.get(self.what.value()))

    def _save(self) -> None:
        where = (self._session.database, self._kind, self._asset, self.day.value())
        record: Callable[[], None]
        try:
            if self.what.value() is None:
                record = partial(record_inspection, *where, self.grade.value(), self.note.text())
            else:
                record = partial(record_work, *where, self.what.value(), self.cost.value(), self.note.text())
        except InputError as error:
            self._failed(error)
            return
        self.save.setEnabled(False)
        self._session.jobs.start(object(), tr("Saving"), lambda _: record(), self._saved, self._failed)

    def _saved(self, _: None) -> None:
        self._session.said.emit(tr("The record was added."))
        self._session.changed.emit()
        self.accept()

    def _failed(self, error: Exception) -> None:
        self.save.setEnabled(True)
        self.problem.setText(str(error))
        self.problem.show()
