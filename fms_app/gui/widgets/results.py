"""Tabs of charts, tables and facts, each of which can be saved or copied."""

import html
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QStackedWidget, QTabBar, QTextBrowser, QToolButton, QVBoxLayout, QWidget

from fms_app.errors import InputError
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.labels import label, row, tooltip
from fms_app.gui.widgets.tables import TableView
from fms_app.gui.widgets.theme import shade
from fms_app.gui.widgets.waiting import wait_for
from fms_app.language import tr
from fms_app.presentation.content import Chart, Column, Facts, Table
from fms_app.presentation.qt.charts import ChartView, chart_image, save_chart
from fms_app.presentation.spreadsheets import save_tables
from fms_app.presentation.wording import without_flags

Item = Chart | Table | Facts


class ResultTabs(QWidget):
    """Only the tab in view is drawn. `picked` gives the key of a clicked point, cell or row."""

    picked = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.items: Sequence[Item] = ()
        self.faults: dict[int, dict[tuple[int, int], str]] = {}
        self.tabs = QTabBar()
        self.tabs.setExpanding(False)
        self.tabs.setDrawBase(False)
        self.tabs.currentChanged.connect(self._draw)
        self._stack, self._note = QStackedWidget(), label(role="hint")
        self.copy_button = self._tool(tr("Copy"), tr("Copy this to the clipboard."))
        self.save_button = self._tool(tr("Save…"), tr("Save a chart as PNG or SVG, or a table as a workbook or CSV."))
        self.copy_button.clicked.connect(self._copy)
        self.save_button.clicked.connect(self._save)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        top = row(self.tabs, self.copy_button, self.save_button)
        top.setStretch(0, 1)
        layout.addLayout(top)
        layout.addWidget(self._stack, 1)
        layout.addWidget(self._note)

    # Each view is made when it is first wanted, since most tabs never need all three.
    @cached_property
    def chart(self) -> ChartView:
        self._stack.addWidget(view := ChartView(titled=False))
        view.picked.connect(self.picked)
        return view

    @cached_property
    def table(self) -> TableView:
        self._stack.addWidget(view := TableView())
        view.picked.connect(self.picked)
        return view

    @cached_property
    def facts(self) -> QTextBrowser:
        self._stack.addWidget(view := QTextBrowser())
        return view

    @property
    def current(self) -> Item | None:
        return self.items[self.tabs.currentIndex()] if self.items else None

    def show_items(self, items: Sequence[Item]) -> None:
        before, titles = self.current, [item.title for item in items]
        if titles != [item.title for item in self.items]:
            place = self.tabs.currentIndex() if len(items) == len(self.items) else 0
            with QSignalBlocker(self.tabs):
                while self.tabs.count():
                    self.tabs.removeTab(0)
                for title in titles:
                    self.tabs.addTab(
                        self.fontMetrics().elidedText(title, Qt.TextElideMode.ElideMiddle, 400).replace("&", "&&")
                    )
                self.tabs.setCurrentIndex(titles.index(before.title) if before and before.title in titles else place)
        self.items = items
        self._draw()

    def _tool(self, text: str, tip: str) -> QToolButton:
        tool = QToolButton()
        tool.setText(text)
        tool.setToolTip(tooltip(tip))
        tool.setAutoRaise(True)
        return tool

    def _draw(self) -> None:
        item = self.current
        if isinstance(item, Table):
            self._stack.setCurrentWidget(self.table)
            self.table.show_table(item, self.faults.get(self.tabs.currentIndex()))
        elif isinstance(item, Facts):
            self._stack.setCurrentWidget(self.facts)
            cell = f'<td style="color: {shade("muted")}; white-space: nowrap">'
            rows = (
                f"<tr>{cell}{html.escape(name)}</td><td>{html.escape(without_flags(text))}</td></tr>"
                for name, text in item.items
            )
            self.facts.setHtml(f'<table cellpadding="2" cellspacing="2">{"".join(rows)}</table>')
        else:
            self._stack.setCurrentWidget(self.chart)
            self.chart.show_chart(item)
        self._note.setText(item.note if isinstance(item, Table) else "")
        self._note.setVisible(bool(self._note.text()))

    def _copy(self) -> None:
        if isinstance(item := self.current, Table):
            self.table.copy()
        elif isinstance(item, Facts):
            QGuiApplication.clipboard().setText("\n".join(f"{name}: {text}" for name, text in item.items))
        elif item:
            QGuiApplication.clipboard().setImage(chart_image(item, self.chart.size(), 2))

    def _save(self) -> None:
        item = self.current
        if isinstance(item, Facts):
            item = Table(item.title, [Column(tr("Item")), Column(item.title)], item.items)
        try:
            if isinstance(item, Table):
                if path := dialogs.ask_save(self, tr("Save the table"), item.title, {"xlsx": "Excel", "csv": "CSV"}):
                    self._save_table(item, path)
            elif item and (
                path := dialogs.ask_save(self, tr("Save the chart"), item.title, {"png": "PNG", "svg": "SVG"})
            ):
                save_chart(item, path)
        except InputError as error:
            dialogs.complain(self, str(error))

    def _save_table(self, table: Table, path: Path) -> None:
        if whole := self.table.whole:
            whole.run(lambda: save_tables([whole.read()], path), lambda _: tr("Wrote {file}.", file=path))
        else:
            wait_for(self, lambda: save_tables([table], path))
