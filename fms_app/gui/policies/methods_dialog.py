"""Editing the repair methods, and the tables of traffic control and closure hours."""

from typing import Any

from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QScrollArea,
    QStackedWidget,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from fms_app.errors import InputError
from fms_app.gui.policies.bands import BandsEditor
from fms_app.gui.widgets.dialogs import FormDialog
from fms_app.gui.widgets.fields import Choice, NumberField
from fms_app.gui.widgets.labels import button, form, row
from fms_app.language import tr
from fms_app.presentation import wording
from fms_app.services.prices import repair_methods
from fms_app.services.settings.files import checked
from fms_app.services.settings.limits import HIGHEST_PRICE, MOST_REPEATS
from fms_app.services.settings.sections.prices import Repair
from fms_app.services.settings.whole import Settings


class MethodPage(QWidget):
    def __init__(self, repair: Repair, grades: tuple[str, ...]) -> None:
        super().__init__()
        options = list(zip(wording.grade_names(grades), grades, strict=True))
        self.name = QLineEdit(wording.work_name(repair.name), maxLength=200)
        self.grade, self.restores = Choice(options[1:]), Choice(options[:-1])
        self.cost = NumberField(tr("Price"), 0, HIGHEST_PRICE)
        tip = tr("How many times in a row this may restore the same grade.")
        self.limit = NumberField(tr("Repeat limit"), 1, MOST_REPEATS, tip, whole=True)
        self.hours = BandsEditor(tr("Up to (jobs at a visit)"), tr("Closure hours"), repair.closure_hours)
        self.grade.set_value(repair.grade)
        self.restores.set_value(repair.restores)
        self.cost.set_value(repair.cost)
        self.limit.set_value(repair.limit)
        layout = form(self, margin=4)
        for name, field in (
            (tr("Name"), self.name),
            (tr("Treats grade"), self.grade),
            (tr("Restores grade"), self.restores),
        ):
            layout.addRow(name, field)
        self.cost.add_to(layout, tr("yen"))
        self.limit.add_to(layout, tr("times"))
        layout.addRow(self.hours)

    def values(self) -> dict[str, Any]:
        if not (name := self.name.text().strip()):
            raise InputError(tr("Every repair method needs a name."))
        return {
            "name": wording.work_named(name),
            "grade": self.grade.value(),
            "restores": self.restores.value(),
            "cost": self.cost.value(),
            "limit": self.limit.value(),
            "closure_hours": self.hours.value(),
        }


class MethodsDialog(FormDialog):
    """Once accepted, `edited` holds the repairs and the tables of [costs]."""

    def __init__(self, parent: QWidget, settings: Settings, grades: tuple[str, ...]) -> None:
        super().__init__(parent, tr("Methods and tables"))
        self.resize(720, 470)
        self.edited, self._grades = Settings(), grades
        self.names, self._stack = QListWidget(), QStackedWidget()
        self.pages: list[MethodPage] = []
        self.names.currentRowChanged.connect(self._stack.setCurrentIndex)
        for repair in settings.repairs:
            self._add(repair)
        self.names.setCurrentRow(0)
        self.add, self.remove = button(tr("Add"), self._add_new), button(tr("Remove"), self._remove)

        methods, left = QWidget(), QVBoxLayout()
        left.addWidget(self.names)
        left.addLayout(row(self.add, self.remove))
        columns = QHBoxLayout(methods)
        columns.addLayout(left, 1)
        columns.addWidget(_scrolling(self._stack), 2)
        tabs = QTabWidget()
        tabs.addTab(methods, tr("Repair methods"))
        length, jobs, hours = tr("Up to (m)"), tr("Up to (jobs at a visit)"), tr("Closure hours")
        self.tables = {}
        for key, title, bound, amount in (
            ("traffic_control", tr("Traffic control"), length, tr("Yen a visit")),
            ("inspection_hours", tr("Inspection hours"), length, hours),
            ("replacement_hours", tr("Replacement hours"), jobs, hours),
            ("block_hours", tr("Block renewal hours"), jobs, hours),
        ):
            self.tables[key] = BandsEditor(bound, amount, getattr(settings.costs, key))
            tabs.addTab(_scrolling(self.tables[key]), title)
        self.form.addRow(tabs)

    def check(self) -> None:
        tables = {key: editor.value() for key, editor in self.tables.items()}
        self.edited = checked({"repairs": [page.values() for page in self.pages], "costs": tables})
        repair_methods(self.edited.repairs, self._grades)

    def _add(self, repair: Repair) -> None:
        page = MethodPage(repair, self._grades)
        self.pages.append(page)
        self._stack.addWidget(page)
        self.names.addItem(page.name.text())
        item = self.names.item(len(self.pages) - 1)
        page.name.textChanged.connect(lambda text: item.setText(text))

    def _add_new(self) -> None:
        name = tr("Method {number}", number=len(self.pages) + 1)
        self._add(Repair(name=name, grade=self._grades[-1], restores=self._grades[-2], cost=0))
        self.names.setCurrentRow(len(self.pages) - 1)

    def _remove(self) -> None:
        if (place := self.names.currentRow()) >= 0:
            page = self.pages.pop(place)
            self._stack.removeWidget(page)
            page.deleteLater()
            self.names.takeItem(place)
            self._stack.setCurrentIndex(self.names.currentRow())


def _scrolling(widget: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidget(widget)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    return area
