"""Editing a table of bands, such as traffic control by length."""

import math

from PySide6.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from fms_app.core.policies.policy import Bands
from fms_app.errors import InputError
from fms_app.gui.widgets.fields import NumberField
from fms_app.gui.widgets.labels import button, label, row
from fms_app.language import tr
from fms_app.services.settings.limits import HIGHEST_PRICE


class BandsEditor(QWidget):
    def __init__(self, bound: str, amount: str, bands: Bands) -> None:
        super().__init__()
        self._names = bound, amount
        self.rows: list[tuple[NumberField, NumberField]] = []
        self._grid = QGridLayout()
        self._grid.setVerticalSpacing(2)
        for column, name in enumerate(self._names):
            self._grid.addWidget(label(name), 0, column)
        layout = QVBoxLayout(self)
        layout.addLayout(self._grid)
        layout.addLayout(row(button(tr("Add a band"), self._add), None))
        layout.addWidget(label(tr("Leave the last bound empty. Empty a row to remove it."), "hint"))
        layout.addStretch()
        for upper, value in bands:
            self._add(None if math.isinf(upper) else upper, value)
        if not bands:
            self._add()

    def value(self) -> Bands:
        typed = [(upper.value(), amount.value()) for upper, amount in self.rows]
        bands = sorted((math.inf if upper is None else upper, value) for upper, value in typed if value is not None)
        if len(dict(bands)) < len(bands) or any(upper is not None and value is None for upper, value in typed):
            raise InputError(tr("{name}: each band needs a value, and a bound of its own.", name=self._names[1]))
        return tuple(bands)

    def _add(self, upper: float | None = None, value: float | None = None) -> None:
        fields = (
            NumberField(self._names[0], 0, HIGHEST_PRICE, blank=tr("any more")),
            NumberField(self._names[1], 0, HIGHEST_PRICE, blank=""),
        )
        self.rows.append(fields)
        for column, (field, number) in enumerate(zip(fields, (upper, value), strict=True)):
            field.set_value(number)
            self._grid.addWidget(field, len(self.rows), column)
