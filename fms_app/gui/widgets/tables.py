"""A `Table` on the screen."""

import csv
import io
from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QFont, QGuiApplication, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from fms_app.gui.widgets.labels import tooltip, without_flags
from fms_app.gui.widgets.theme import shade
from fms_app.names import natural_order
from fms_app.presentation.content import Table, guarded
from fms_app.presentation.glossary import meaning

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_ROWS_MEASURED = 200
_NARROWEST_TEXT = 140


class _Model(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.table = Table("", (), ())
        self.order: list[int] = []
        self.folded = False
        self.faults: dict[tuple[int, int], str] = {}

    def show(self, table: Table, faults: dict[tuple[int, int], str]) -> None:
        self.beginResetModel()
        self.table, self.order, self.faults = table, list(range(len(table.rows))), faults
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.order)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.table.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal and section < len(self.table.columns):
            if role == Role.DisplayRole:
                column = self.table.columns[section]
                return column.folded_title if self.folded else column.title
            if role == Role.ToolTipRole:
                return tooltip(meaning(self.table.columns[section].title))
            if role == Role.TextAlignmentRole:
                return self._alignment(section) | Qt.TextFlag.TextWordWrap
        return None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column = self.order[index.row()], index.column()
        if role in (Role.DisplayRole, Role.ToolTipRole):
            text = without_flags(self.table.columns[column].text(self.table.rows[row][column]))
            tip = without_flags(self.faults.get((row, column), text if len(text) > 20 else ""))
            return text if role == Role.DisplayRole else tooltip(tip)
        if role == Role.TextAlignmentRole:
            return self._alignment(column)
        if role == Role.BackgroundRole and ((row, column) in self.faults or row in self.table.marked):
            return QColor(shade("fault" if (row, column) in self.faults else "marked"))
        if role == Role.FontRole and row in self.table.marked:
            font = QFont()
            font.setBold(True)
            return font
        return None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        def key(row: int) -> tuple[Any, ...]:
            value = self.table.rows[row][column]
            return (2,) if value is None else (1, natural_order(value)) if isinstance(value, str) else (0, value)

        self.beginResetModel()
        self.order.sort(key=key if column >= 0 else None, reverse=column >= 0 and order == Qt.SortOrder.DescendingOrder)
        self.endResetModel()

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        side = Qt.AlignmentFlag.AlignRight if self.table.columns[column].form else Qt.AlignmentFlag.AlignLeft
        return side | Qt.AlignmentFlag.AlignVCenter


class TableView(QTableView):
    """`picked` gives the key of the row that the user has moved to."""

    picked = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self._model = _Model(self)
        self.setModel(self._model)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # names often differ only at the end
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(20)
        self.verticalHeader().setDefaultSectionSize(22)
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        header.setHighlightSections(False)
        header.setMinimumSectionSize(20)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        self.setSortingEnabled(True)
        self.clicked.connect(self._pick)
        self._widths: list[tuple[int, int]] = []

    @property
    def table(self) -> Table:
        return self._model.table

    def show_table(self, table: Table, faults: dict[tuple[int, int], str] | None = None) -> None:
        header, scrolled = self.horizontalHeader(), self.verticalScrollBar().value()
        same, had_row = table.columns == self.table.columns, self.current_key()
        self._model.show(table, faults or {})
        if not same:
            header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self._model.sort(header.sortIndicatorSection(), header.sortIndicatorOrder())
        self._measure()
        self._fit_columns()
        self.verticalScrollBar().setValue(scrolled if same else 0)
        if table.keys and table.marked:
            index = self._model.index(self._model.order.index(min(table.marked)), 0)
            if had_row is not None:  # so that the arrow keys go on from here
                self.selectionModel().setCurrentIndex(index, self.selectionModel().SelectionFlag.NoUpdate)
            self.scrollTo(index, self.ScrollHint.EnsureVisible if self.hasFocus() else self.ScrollHint.PositionAtCenter)

    def current_key(self) -> int | None:
        index = self.currentIndex()
        return self.table.keys[self._model.order[index.row()]] if index.isValid() and self.table.keys else None

    def selected_keys(self) -> list[int]:
        rows = sorted(self._model.order[index.row()] for index in self.selectionModel().selectedRows())
        return [self.table.keys[row] for row in rows] if self.table.keys else []

    def select_keys(self, keys: Sequence[int]) -> None:
        flags = self.selectionModel().SelectionFlag
        for place, row in enumerate(self._model.order):
            if self.table.keys[row] in keys:
                self.selectionModel().select(self._model.index(place, 0), flags.Select | flags.Rows)
                self.scrollTo(self._model.index(place, 0))

    def copy(self, whole: bool = True) -> None:
        """To the clipboard, with the header, in the form that Excel pastes."""
        chosen = sorted(index.row() for index in self.selectionModel().selectedRows())
        rows = self._model.order if whole or len(chosen) < 2 else [self._model.order[row] for row in chosen]
        text = io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        writer.writerow(guarded(column.title) for column in self.table.columns)
        for row in rows:
            cells = zip(self.table.rows[row], self.table.texts(row), strict=True)
            writer.writerow(
                guarded(shown) if isinstance(value, str) else "" if value is None else shown for value, shown in cells
            )
        QGuiApplication.clipboard().setText(text.getvalue())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy(whole=False)
            return
        before = self.current_key()
        super().keyPressEvent(event)
        if self.current_key() != before:
            self._pick()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_columns()

    def _pick(self) -> None:
        if (key := self.current_key()) is not None:
            self.picked.emit(key)

    def _measure(self) -> None:
        """For each column, the width of its cells with the heading on two lines, and with it on one."""
        metrics, table = self.fontMetrics(), self.table
        rows = {*range(min(len(table.rows), _ROWS_MEASURED)), *table.marked}
        self._widths = []
        for place, column in enumerate(table.columns):
            texts = sorted({column.text(table.rows[row][place]) for row in rows}, key=len)[-5:]
            cells = min(round(1.06 * max(map(metrics.horizontalAdvance, texts), default=0)), 700)
            title = max(map(metrics.horizontalAdvance, column.title.split("\n")))
            wrapped = _on_two_lines(column.folded_title, metrics.horizontalAdvance)
            self._widths.append((max(cells, wrapped) + 17, max(cells, title) + 17))

    def _fit_columns(self) -> None:
        if not self._widths:
            return
        room, (narrow, wide) = self.viewport().width(), map(list, zip(*self._widths, strict=True))
        wraps = self._model.folded = sum(wide) > room
        widths = narrow if wraps else wide
        spare = room - sum(widths)
        if spare < 0:  # the widest text gives way first, since a tooltip has the rest
            text = max(range(len(widths)), key=lambda place: widths[place] * (not self.table.columns[place].form))
            if widths[text] + spare >= _NARROWEST_TEXT or widths[text] > 2 * _NARROWEST_TEXT:  # or it scrolls anyway
                widths[text] = max(widths[text] + spare, _NARROWEST_TEXT)
        for place, width in enumerate(widths):
            self.setColumnWidth(place, width + min(max(spare, 0) // len(widths), 40))
        two_lines = (wraps and narrow != wide) or any("\n" in column.title for column in self.table.columns)
        self.horizontalHeader().setFixedHeight(self.fontMetrics().height() * (1 + two_lines) + 6)


def _on_two_lines(title: str, width: Callable[[str], int]) -> int:
    if "\n" in title:
        return max(map(width, title.split("\n")))
    breaks = [at for at, letter in enumerate(title) if letter == " " or (letter >= "\u3040" and len(title) > 6)]
    return int(min((max(width(title[:at]), width(title[at:].strip())) for at in breaks), default=width(title)))
