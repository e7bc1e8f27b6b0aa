"""A `Table` on the screen."""

import csv
import io
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QFont, QGuiApplication, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from fms_app.gui.widgets.column_widths import ColumnWidths
from fms_app.gui.widgets.labels import tooltip
from fms_app.gui.widgets.theme import shade
from fms_app.language import tr
from fms_app.names import natural_order
from fms_app.presentation.content import Table, guarded
from fms_app.presentation.glossary import meaning
from fms_app.presentation.wording import without_flags

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_ROW_HEIGHT = 22


class Whole(NamedTuple):
    """Of a table that is shown in part: how to `read` all of it, and how to `run` such work in the background."""

    read: Callable[[], Table]
    run: Callable[[Callable[[], Any], Callable[[Any], str]], None]


class _Model(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.table = Table("", (), ())
        self.order: list[int] = []
        self.headings: list[str] = []
        self.faults: dict[tuple[int, int], str] = {}

    def show(self, table: Table, faults: dict[tuple[int, int], str]) -> None:
        self.beginResetModel()
        self.table, self.order, self.faults = table, list(range(len(table.rows))), faults
        self.headings = [column.title for column in table.columns]
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.order)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.table.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal and section < len(self.table.columns):
            if role == Role.DisplayRole:
                return self.headings[section]
            if role == Role.ToolTipRole:
                return tooltip(meaning(self.table.columns[section].title))
            if role == Role.TextAlignmentRole:
                return self._alignment(section)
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
    """`picked` gives the key of the row that the user has moved to. Set `whole` while only some rows are shown."""

    picked = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self._model = _Model(self)
        self.setModel(self._model)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # in a column that the user has narrowed
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(20)
        self.verticalHeader().setDefaultSectionSize(_ROW_HEIGHT)
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        header.setHighlightSections(False)
        header.setMinimumSectionSize(20)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        self.setSortingEnabled(True)
        self.clicked.connect(self._pick)
        self.whole: Whole | None = None
        self._widths = ColumnWidths(self.table, self.font())
        self._model.modelReset.connect(self._fit_columns)  # sorting moves the tall rows

    @property
    def table(self) -> Table:
        return self._model.table

    def show_table(self, table: Table, faults: dict[tuple[int, int], str] | None = None) -> None:
        header, scrolled = self.horizontalHeader(), self.verticalScrollBar().value()
        same, had_row = table.columns == self.table.columns, self.current_key()
        self.ensurePolished()  # or the font may not be the one that it is drawn in
        self._widths = ColumnWidths(table, self.font())
        self._model.show(table, faults or {})
        if not same:
            header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self._model.sort(header.sortIndicatorSection(), header.sortIndicatorOrder())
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
        """To the clipboard, with the header. Unless it is `whole`, of just the selected rows if there are several."""

        def put(text: str) -> str:
            QGuiApplication.clipboard().setText(text)
            return tr("All the rows were copied.")

        chosen = sorted(index.row() for index in self.selectionModel().selectedRows())
        if not whole and 1 < len(chosen) < len(self.table.rows):
            put(_for_excel(self.table, [self._model.order[row] for row in chosen]))
        elif rest := self.whole:
            rest.run(lambda: _for_excel(rest.read()), put)
        else:
            put(_for_excel(self.table, self._model.order))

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

    def _fit_columns(self) -> None:
        fit, header = self._widths.fit(self.viewport().width()), self.horizontalHeader()
        self._model.headings = fit.headings
        for place, width in enumerate(fit.widths):
            self.setColumnWidth(place, width)
        lines = max((heading.count("\n") + 1 for heading in fit.headings), default=1)
        header.setFixedHeight(header.fontMetrics().lineSpacing() * lines + 6)
        header.viewport().update()
        for place, row in enumerate(self._model.order if fit.wrapped or self.wordWrap() else ()):
            self.setRowHeight(place, max(self._widths.text_height(row, fit) + 3, _ROW_HEIGHT))
        self.setWordWrap(bool(fit.wrapped))


def _for_excel(table: Table, rows: Sequence[int] | None = None) -> str:
    """In the form that Excel pastes."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow(guarded(column.title) for column in table.columns)
    for row in range(len(table.rows)) if rows is None else rows:
        cells = zip(table.rows[row], table.texts(row), strict=True)
        writer.writerow(
            guarded(shown) if isinstance(value, str) else "" if value is None else shown for value, shown in cells
        )
    return text.getvalue()
