"""The forms for one entry, and for a kind of asset."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from PySide6.QtWidgets import QComboBox, QLineEdit, QPlainTextEdit, QWidget

from fms_app.errors import InputError
from fms_app.gui.common.session import Session
from fms_app.gui.widgets.dialogs import FormDialog
from fms_app.gui.widgets.fields import Choice
from fms_app.gui.widgets.labels import label
from fms_app.importing.scales import checked_scale
from fms_app.language import tr
from fms_app.presentation.inventory.entries import field_name, shown
from fms_app.services.selection import TubeRow, place_name, tube_place


class EntryDialog(FormDialog):
    """`save` runs in the background with what was typed. If it objects, the form stays open and says why."""

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        title: str,
        values: Mapping[str, Any],
        choices: Mapping[str, Sequence[str]],
        save: Callable[[dict[str, str]], str],
        tubes: Sequence[TubeRow] = (),
        only_changes: bool = False,
    ) -> None:
        super().__init__(parent, title)
        self.setMinimumWidth(460)
        self._session, self._save, self._only_changes = session, save, only_changes
        self.tube = Choice(
            (f"{tube.route}  {place_name(tube.facility, tube.direction)}".strip(), tube) for tube in tubes
        )
        if tubes:
            self.form.addRow(tr("Tube"), self.tube)
        self.fields: dict[str, QLineEdit | QComboBox] = {}
        self.attributes = QPlainTextEdit()
        for name, value in values.items():
            if name == "attributes":
                self.attributes.setPlainText(
                    "\n".join(f"{key} = {' '.join(text.splitlines())}" for key, text in value.items())
                )
                self.attributes.setPlaceholderText(tr("One a line, as in: maker = A"))
                self.attributes.setTabChangesFocus(True)
                self.form.addRow(tr("Attribute"), self.attributes)
            else:
                self.fields[name] = _field(name, value, choices.get(name))
                self.form.addRow(label(field_name(name), wrap=False), self.fields[name])
        self._before = self._typed()

    def hint(self, text: str) -> None:
        self.form.addRow(label(text, "hint"))

    def accept(self) -> None:
        try:
            typed = self._typed()
        except InputError as error:
            self.show_problem(error)
            return
        if tube := self.tube.value():
            typed |= tube_place(tube)
        elif self._only_changes:
            typed = {
                name: typed.get(name, "") for name in self._before | typed if typed.get(name) != self._before.get(name)
            }
        self.ok.setEnabled(False)
        self._session.jobs.start(object(), tr("Saving"), lambda _: self._save(typed), self._saved, self._failed)

    def reject(self) -> None:
        if self.ok.isEnabled():  # otherwise a write is under way, and will close the form
            super().reject()

    def check(self) -> None:
        """The service has checked it."""

    def _typed(self) -> dict[str, str]:
        lines = [
            re.split("[=＝]", line, maxsplit=1) for line in self.attributes.toPlainText().splitlines() if line.strip()
        ]
        if bad := next((line for line in lines if len(line) < 2), None):
            raise InputError(tr("{value!r} needs an equals sign, as in lighting=basic.", value=bad[0]))
        fields = {
            name: each.text() if isinstance(each, QLineEdit) else each.currentText()
            for name, each in self.fields.items()
        }
        return {name.strip(): text.strip() for name, text in lines} | fields

    def _saved(self, message: str) -> None:
        self._session.said.emit(message)
        self._session.records_changed.emit()
        super().accept()

    def _failed(self, error: Exception) -> None:
        self.ok.setEnabled(True)
        if isinstance(error, InputError):
            self.show_problem(error)


class KindDialog(FormDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, tr("A new kind…"))
        self.name, self.grades = QLineEdit(maxLength=200), QLineEdit()
        self.grades.setPlaceholderText("I, II, III, IV")
        self.form.addRow(tr("Name"), self.name)
        self.form.addRow(tr("Grades, best first"), self.grades)
        self.form.addRow(label(tr("Put commas between the grades. They cannot be changed later."), "hint"))

    def scale(self) -> tuple[str, ...]:
        return checked_scale(tuple(re.split("[,、，]", self.grades.text())))

    def check(self) -> None:
        if not self.name.text().strip():
            raise InputError(tr("The name {name!r} is blank or taken. Choose another.", name=""))
        self.scale()


def _field(name: str, value: Any, choices: Sequence[str] | None) -> QLineEdit | QComboBox:
    text = (
        ""
        if value is None
        else f"{value * 100:.10g}%"
        if name == "heavy_share"
        else f"{value:.12g}"
        if isinstance(value, float)
        else shown(name, value)
    )
    if choices is None:
        field = QLineEdit(text)
        field.setPlaceholderText({"date": "YYYY-MM-DD", "installed": "YYYY-MM-DD", "heavy_share": "%"}.get(name, ""))
        return field
    box = QComboBox()
    box.setEditable(name not in ("grade", "work"))
    box.addItems(
        list(dict.fromkeys([*(shown(name, each) for each in choices), *([text] if text or box.isEditable() else [])]))
    )
    box.setCurrentText(text)
    return box
