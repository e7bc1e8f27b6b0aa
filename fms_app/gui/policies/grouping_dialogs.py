"""Choosing tubes for a group, and fixing their dates."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QWidget

from fms_app.errors import InputError
from fms_app.gui.widgets.dialogs import FormDialog
from fms_app.gui.widgets.fields import NumberField
from fms_app.gui.widgets.labels import button, label, row
from fms_app.language import tr
from fms_app.names import name_key
from fms_app.services.selection import TubeRow, place_name
from fms_app.services.settings.limits import FISCAL_YEARS
from fms_app.services.tubes.tube import Adopted


class TubesDialog(FormDialog):
    """With `name`, it also asks for the group's name."""

    def __init__(
        self, parent: QWidget, title: str, tubes: Sequence[TubeRow], ticked: set[int], name: str | None
    ) -> None:
        super().__init__(parent, title)
        self.resize(560, 520)
        self._tubes = tubes
        self.name, self.search, self.list = QLineEdit(name or "", maxLength=200), QLineEdit(), QListWidget()
        self.search.setPlaceholderText(tr("Office, route or tunnel"))
        self.search.textChanged.connect(self._narrow)
        for tube in tubes:
            length = f"{tube.length_m:,.0f} m" if tube.length_m else ""
            words = (tube.office, tube.route, place_name(tube.facility, tube.direction), length)
            item = QListWidgetItem("  /  ".join(filter(None, words)), self.list)
            item.setCheckState(Qt.CheckState.Checked if tube.id in ticked else Qt.CheckState.Unchecked)
        if name is not None:
            self.form.addRow(tr("Name"), self.name)
        self.form.addRow(tr("Find a tunnel"), self.search)
        self.form.addRow(self.list)
        self.form.addRow(
            row(
                button(tr("Tick all shown"), lambda: self._tick(True)),
                button(tr("Untick all shown"), lambda: self._tick(False)),
                None,
            )
        )

    def chosen(self) -> list[int]:
        return [
            tube.id
            for place, tube in enumerate(self._tubes)
            if self.list.item(place).checkState() == Qt.CheckState.Checked
        ]

    def check(self) -> None:
        if not self.chosen():
            raise InputError(tr("Tick at least one tube."))

    def _narrow(self, text: str) -> None:
        for item in map(self.list.item, range(self.list.count())):
            item.setHidden(name_key(text) not in name_key(item.text()))

    def _tick(self, on: bool) -> None:
        for item in map(self.list.item, range(self.list.count())):
            if not item.isHidden():
                item.setCheckState(Qt.CheckState.Checked if on else Qt.CheckState.Unchecked)


class DatesDialog(FormDialog):
    def __init__(self, parent: QWidget, adopted: Adopted | None) -> None:
        super().__init__(parent, tr("Next dates"))
        years, blank = (FISCAL_YEARS[0], FISCAL_YEARS[-1]), tr("from the records")
        self.visit = NumberField(tr("Next visit"), *years, blank=blank, whole=True, grouped=False)
        self.renewal = NumberField(tr("Next block renewal"), *years, blank=blank, whole=True, grouped=False)
        self.form.addRow(label(tr("Fiscal years, such as 2028. Staggering visits evens out the yearly cost."), "hint"))
        for field, year in (
            (self.visit, min(adopted.pins.visits, default=None) if adopted else None),
            (self.renewal, adopted.pins.renewal if adopted else None),
        ):
            field.set_value(year)
            field.add_to(self.form)

    def years(self) -> tuple[int | None, int | None]:
        visit, renewal = self.visit.value(), self.renewal.value()
        return None if visit is None else int(visit), None if renewal is None else int(renewal)

    def check(self) -> None:
        self.years()
