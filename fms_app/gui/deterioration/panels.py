"""The inputs for correcting a model, and for asking it about one case or about each asset."""

from statistics import median_low

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from fms_app.core.hazards.covariates import Regression
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.gui.widgets.fields import Choice, DayField, NumberField
from fms_app.gui.widgets.labels import button, form, label
from fms_app.gui.widgets.panel import Panel
from fms_app.language import tr
from fms_app.presentation import wording
from fms_app.services.records import Records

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


class CasePanel(Panel):
    """A value for each of a model's covariates."""

    def __init__(self) -> None:
        super().__init__()
        self.active = QCheckBox(tr("Show one case"))
        self.active.toggled.connect(self.edited)
        self.fields: dict[str, Choice | NumberField] = {}
        self._hint = label(role="hint")
        self._regression: Regression | None = None
        self.form.addRow(self._hint)
        self.form.addRow(self.active)

    def offer(self, regression: Regression | None, records: Records) -> None:
        self._hint.setText(
            tr("The forecast for assets with these values, in place of the mean over the selection.")
            if regression
            else tr("This model has no covariates, so it is the same for every asset.")
        )
        self.active.setEnabled(regression is not None)
        if regression == self._regression:
            return
        self._regression, self.fields = regression, {}
        with QSignalBlocker(self.active):
            self.active.setChecked(False)
        while self.form.rowCount() > 2:
            self.form.removeRow(2)
        for name, levels in regression.levels.items() if regression else ():
            if levels:
                self.fields[name] = choice = Choice([(wording.value_name(level), level) for level in levels])
                self.add_choice(wording.column_name(name), choice)
                choice.activated.connect(lambda: self.active.setChecked(True))
            else:
                self.fields[name] = field = NumberField(wording.column_name(name), -1e8, 1e8)
                known = records.covariate(name) if records.covariate_called(name) else []
                field.set_value(median_low([value for value in known if isinstance(value, float)] or [0]))
                self.add(field)
                field.textEdited.connect(lambda: self.active.setChecked(True))

    def values(self) -> dict[str, float | str | None]:
        return {name: field.value() for name, field in self.fields.items()} if self.active.isChecked() else {}


class OutlookPanel(QWidget):
    wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.visit = DayField(tr("Next visit"), tr("each tube's own"))
        self.start = button(tr("List the assets"), self.wanted.emit, main=True)
        layout = form(self, margin=8)
        hint = tr(
            "Each asset's remaining life by the model above, and its chance of reaching the worst grade before the "
            "next visit."
        )
        layout.addRow(label(hint, "hint"))
        self.visit.add_to(layout)
        layout.addRow(self.start)
