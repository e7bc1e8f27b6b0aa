"""A form of inputs that says when any is edited."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from fms_app.gui.widgets.fields import Choice, Field
from fms_app.gui.widgets.labels import form, label, tooltip
from fms_app.presentation.glossary import meaning


class Panel(QWidget):
    edited = Signal()

    def __init__(self, margin: int = 8) -> None:
        super().__init__()
        self.form = form(self, margin)

    def add(self, field: Field, unit: str = "") -> None:
        field.add_to(self.form, unit)
        field.textEdited.connect(self.edited)

    def add_choice(self, name: str, choice: Choice) -> None:
        self.form.addRow(label(name), choice)
        choice.setAccessibleName(name)
        choice.setToolTip(choice.toolTip() or tooltip(meaning(name)))
        choice.currentIndexChanged.connect(self.edited)
