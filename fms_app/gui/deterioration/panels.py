"""The inputs for correcting a model, and for fitting one."""

from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QListWidget, QListWidgetItem, QWidget

from fms_app.core.hazards.model import DeteriorationModel
from fms_app.gui.widgets.fields import Choice, NumberField
from fms_app.gui.widgets.labels import button, form, label, tooltip
from fms_app.language import tr
from fms_app.presentation import fits, wording

_LONGEST_LIFE = 1000


class LifePanel(QWidget):
    """The whole life and each stay. Typing either kind of figure makes the other follow."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.whole = NumberField(tr("Whole life"), 0.1, _LONGEST_LIFE)
        self.whole.textEdited.connect(lambda: self._edit("whole"))
        self.stays: list[NumberField] = []
        self._typed: str | None = None
        self._grades: tuple[str, ...] = ()
        self._form = form(self, margin=8)
        hint = tr("If you know how long these assets last, type it here. Every stay is scaled alike, or set each one.")
        self._form.addRow(label(hint, "hint"))
        self.whole.add_to(self._form, tr("years"))

    def reset(self) -> None:
        self._typed = None

    def value(self) -> float | list[float | None] | None:
        if self._typed == "stays":
            return [field.value() for field in self.stays]
        return self.whole.value() if self._typed else None

    def show_model(self, model: DeteriorationModel) -> None:
        if model.grades != self._grades:
            self._grades = model.grades
            while self._form.rowCount() > 2:
                self._form.removeRow(2)
            names = wording.grade_names(model.grades)[:-1]
            self.stays = [NumberField(tr("Stay in {grade}", grade=name), 0.01, _LONGEST_LIFE) for name in names]
            for field in self.stays:
                field.add_to(self._form, tr("years"))
                field.textEdited.connect(lambda: self._edit("stays"))
        if self._typed != "whole":
            self.whole.set_value(round(model.expected_life, 2))
        for field, stay in zip(self.stays, model.mean_stays, strict=True):
            if self._typed != "stays":
                field.set_value(round(stay, 2))

    def _edit(self, typed: str) -> None:
        self._typed = typed
        self.edited.emit()


class FitPanel(QWidget):
    wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.covariates = QListWidget()
        self.covariates.setFixedHeight(120)
        self.covariates.setToolTip(tooltip(tr("Tick what may make assets wear faster or slower.")))
        self.link = Choice(
            [(tr(text), link) for link, text in fits.LINKS.items()], tr("How covariates act on the rates.")
        )
        self.installation = QCheckBox(tr("Count installation as new"))
        self.installation.setChecked(True)
        self.installation.setToolTip(
            tooltip(tr("Treat a known installation date as an observation of the best grade."))
        )
        self.start = button(tr("Fit to the records"), self.wanted.emit, main=True)
        layout = form(self, margin=8)
        layout.addRow(label(tr("Fits a Markov hazard model to the selected records."), "hint"))
        layout.addRow(label(tr("Covariates (optional)")))
        layout.addRow(self.covariates)
        layout.addRow(tr("Link"), self.link)
        layout.addRow(self.installation)
        layout.addRow(self.start)

    def offer(self, names: list[str]) -> None:
        ticked = self._ticked()
        self.covariates.clear()
        for name in names:
            item = QListWidgetItem(wording.column_name(name), self.covariates)
            item.setData(Qt.ItemDataRole.UserRole, name)
            item.setCheckState(Qt.CheckState.Checked if name in ticked else Qt.CheckState.Unchecked)

    def values(self) -> dict[str, Any]:
        return {"covariates": self._ticked(), "link": self.link.value(), "installation": self.installation.isChecked()}

    def _ticked(self) -> list[str]:
        items = map(self.covariates.item, range(self.covariates.count()))
        return [item.data(Qt.ItemDataRole.UserRole) for item in items if item.checkState() == Qt.CheckState.Checked]
