"""Ticking covariates, for every grade or for some."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from fms_app.gui.widgets.labels import tooltip
from fms_app.language import tr
from fms_app.presentation import wording

State = Qt.CheckState
_MOST_SHOWN = 5


class CovariateGrid(QTreeWidget):
    """The tick beside a name stands for all its grades."""

    def __init__(self) -> None:
        super().__init__()
        self.items: dict[str, QTreeWidgetItem] = {}
        self._grades: Sequence[str] = ()
        self.setRootIsDecorated(False)
        self.setSelectionMode(QTreeWidget.SelectionMode.NoSelection)
        self.setToolTip(tooltip(tr("Tick what may make assets wear faster or slower, and in which grades.")))
        self.header().setStretchLastSection(False)
        self.header().setMinimumSectionSize(28)
        self.itemChanged.connect(self._follow)

    def offer(self, names: Sequence[str], grades: Sequence[str]) -> None:
        before = self._ticks() if grades == self._grades else {}
        self._grades, self.items = grades, {}
        self.clear()
        shown = wording.grade_names(grades) if len(grades) > 1 else []
        self.setColumnCount(len(shown) + 1)
        self.setHeaderLabels([tr("Covariates"), *shown])
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        if len(shown) <= 4:
            self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for name in names:
            self.items[name] = item = QTreeWidgetItem(self, [wording.column_name(name)])
            item.setCheckState(0, State.Checked if name in before else State.Unchecked)
            for column, grade in enumerate(grades if shown else (), start=1):
                item.setCheckState(column, State.Checked if grade in before.get(name, ()) else State.Unchecked)
        rows = min(len(names), _MOST_SHOWN) + (len(shown) > 4)
        self.setFixedHeight(self.header().sizeHint().height() + rows * max(self.sizeHintForRow(0), 0) + 6)

    def ticked(self) -> list[str]:
        return list(self._ticks())

    def values(self) -> dict[str, Any]:
        ticks = self._ticks()
        some = {name: grades for name, grades in ticks.items() if len(grades) < len(self._grades)}
        by_grade = {grade: [name for name in some if grade in some[name]] for grade in self._grades}
        return {
            "covariates": [name for name in ticks if name not in some],
            "by_grade": {g: n for g, n in by_grade.items() if n},
        }

    def _ticks(self) -> dict[str, list[str]]:
        first = int(len(self._grades) > 1)
        ticks = {
            name: [
                grade
                for column, grade in enumerate(self._grades, start=first)
                if item.checkState(column) == State.Checked
            ]
            for name, item in self.items.items()
        }
        return {name: grades for name, grades in ticks.items() if grades}

    def _follow(self, item: QTreeWidgetItem, changed: int) -> None:
        columns = range(1, self.columnCount())
        with QSignalBlocker(self):
            for column in columns if changed == 0 else ():
                item.setCheckState(column, item.checkState(0))
            if states := {item.checkState(column) for column in columns}:
                item.setCheckState(0, states.pop() if len(states) == 1 else State.PartiallyChecked)
