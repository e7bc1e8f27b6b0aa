"""Laying a document out on A4 pages."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial

from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from fms_app import __version__
from fms_app.presentation import colours
from fms_app.presentation.content import (
    Chart,
    Document,
    Excerpt,
    Facts,
    Figures,
    Gallery,
    Heading,
    PageBreak,
    Paragraph,
    Table,
)
from fms_app.presentation.qt.application import font
from fms_app.presentation.qt.typesetting import CELL_PADDING, Text, column_widths, text_width

PAGE_WIDTH, PAGE_HEIGHT = 793, 1122
_LEFT, _TOP, _WIDTH, _BOTTOM = 56, 48, 681, 1056
_GAP = 10
_SHADE = "#eef1f4"

ChartPainter = Callable[[QPainter, Chart, QRect], None]


class Pages:
    def __init__(self, document: Document, paint_chart: ChartPainter) -> None:
        self._document, self._paint_chart = document, paint_chart
        self._pages: list[list[Callable[[QPainter], None]]] = [[]]
        self._y: float = _TOP
        self._heading()
        for block in document.blocks:
            match block:
                case Paragraph():
                    self._paragraph(block)
                case Heading():
                    self._need(200)
                    self._flow(Text(block.text, _WIDTH, 15, bold=True))
                case Gallery():
                    self._gallery(block)
                case Figures():
                    self._figures(block)
                case Facts():
                    self._facts(block)
                case Table():
                    self._table(block)
                case Excerpt():
                    self._table(block.table)
                case PageBreak():
                    # After a first page that has run over, a break would leave the second nearly blank.
                    self._need(PAGE_HEIGHT if self._y > PAGE_HEIGHT / 3 or len(self._pages) == 1 else 0)
                case _:
                    self._chart(block)
            self._y += _GAP if self._y > _TOP else 0

    def __len__(self) -> int:
        return len(self._pages)

    def paint(self, painter: QPainter, page: int) -> None:
        for mark in self._pages[page]:
            mark(painter)
        origin = f"FMS {__version__}    {date.today()}    {page + 1} / {len(self)}"
        name = f"{self._document.title}  |  {self._document.subject}"
        name = QFontMetricsF(font(9)).elidedText(name, Qt.TextElideMode.ElideRight, _WIDTH - 200)
        Text(name, _WIDTH, 9, colour=colours.MUTED).paint(painter, _LEFT, _BOTTOM + 14)
        Text(origin, _WIDTH, 9, right=True, colour=colours.MUTED).paint(painter, _LEFT, _BOTTOM + 14)

    def _need(self, height: float) -> None:
        if self._y + height > _BOTTOM and self._y > _TOP:
            self._pages.append([])
            self._y = _TOP

    def _put(self, text: Text, x: float = 0, y: float = 0) -> None:
        self._pages[-1].append(partial(text.paint, x=_LEFT + x, y=self._y + y))

    def _flow(self, text: Text) -> None:
        self._put(text)
        self._y += text.height

    def _fill(self, colour: str, height: float, x: float = 0, width: float = _WIDTH) -> None:
        area = QRectF(_LEFT + x, self._y, width, height)
        self._pages[-1].append(lambda painter: painter.fillRect(area, QColor(colour)))

    def _heading(self) -> None:
        self._flow(Text(self._document.title, _WIDTH, 20, bold=True))
        self._flow(Text(self._document.subject, _WIDTH, 13))
        self._y += 4
        self._fill(colours.INK, 1.2)
        self._y += _GAP

    def _title(self, title: str, following: float) -> None:
        text = Text(title, _WIDTH, 12, bold=True)
        self._need(text.height + 3 + following)
        self._flow(text)
        self._y += 3

    def _paragraph(self, paragraph: Paragraph) -> None:
        indent = 10 if paragraph.tone == "warning" else 0
        text = Text(paragraph.text, _WIDTH - indent, {"lead": 13, "small": 9}.get(paragraph.tone, 11))
        self._need(text.height)
        if indent:
            self._fill(colours.SECOND, text.height, width=3)
        self._put(text, indent)
        self._y += text.height

    def _figures(self, figures: Figures) -> None:
        size = 15 if len(figures.items) <= 4 else 12
        natural = [max(text_width(label, 10), text_width(value, size, True)) + 18 for label, value in figures.items]
        room = _WIDTH - 6 * (len(natural) - 1)
        widths = [each * room / sum(natural) for each in natural]
        boxes = [
            (Text(label, width - 16, 10), Text(value, width - 14, size, bold=True))
            for (label, value), width in zip(figures.items, widths, strict=True)
        ]
        height = max(label.height + value.height for label, value in boxes) + 10
        self._need(height)
        x = 0.0
        for (label, value), width in zip(boxes, widths, strict=True):
            self._fill(_SHADE, height, x, width)
            self._put(label, x + 8, 5)
            self._put(value, x + 8, 5 + label.height)
            x += width + 6
        self._y += height

    def _facts(self, facts: Facts) -> None:
        indent = min(max(text_width(label, 10) for label, _ in facts.items) + 14, 160)
        rows = [
            (Text(label, indent - 6, 10, colour=colours.MUTED), Text(text, _WIDTH - indent, 10))
            for label, text in facts.items
        ]
        heights = [max(label.height, text.height) + 2 for label, text in rows]
        self._title(facts.title, min(sum(heights), 300))
        for (label, text), height in zip(rows, heights, strict=True):
            self._need(height)
            self._put(label)
            self._put(text, indent)
            self._y += height

    def _chart(self, chart: Chart) -> None:
        self._row_of_charts([chart], _WIDTH)
        self._y -= 4

    def _gallery(self, gallery: Gallery) -> None:
        self._title(gallery.title, gallery.plots[0].height + 20)
        if gallery.note:
            self._flow(Text(gallery.note, _WIDTH, 9, colour=colours.MUTED))
        for first in range(0, len(gallery.plots), gallery.across):
            self._y += 4
            self._row_of_charts(gallery.plots[first : first + gallery.across], _WIDTH // gallery.across)

    def _row_of_charts(self, charts: Sequence[Chart], width: int) -> None:
        self._need(charts[0].height)
        for place, chart in enumerate(charts):
            area = QRect(_LEFT + place * width, round(self._y), width, chart.height)
            self._pages[-1].append(partial(self._draw_chart, chart, area))
        self._y += charts[0].height

    def _draw_chart(self, chart: Chart, area: QRect, painter: QPainter) -> None:
        self._paint_chart(painter, chart, area)

    def _table(self, table: Table) -> None:
        texts = [table.texts(row) for row in range(len(table.rows))]
        widths, size = column_widths(table, texts, _WIDTH)

        def cells(row: Sequence[str], bold: bool = False) -> list[Text]:
            columns = zip(row, widths, table.columns, strict=True)
            return [
                Text(text, width - 2 * CELL_PADDING, size, bold, bool(column.form)) for text, width, column in columns
            ]

        def height(row: Sequence[Text]) -> float:
            return max(cell.height for cell in row) + 3

        def put(row: Sequence[Text], rule: str, shaded: bool = False) -> None:
            if shaded:
                self._fill(_SHADE, height(row))
            for place, cell in enumerate(row):
                self._put(
                    cell, sum(widths[:place]) + CELL_PADDING, 1.5 + (height(row) - 3 - cell.height) * (row is header)
                )
            self._y += height(row)
            self._fill(rule, 0.6)

        fits = [
            text_width(c.title, size) <= width - 2 * CELL_PADDING
            for c, width in zip(table.columns, widths, strict=True)
        ]
        header = cells([c.title if fit else c.folded_title for c, fit in zip(table.columns, fits, strict=True)])
        rows = [cells(row, place in table.marked) for place, row in enumerate(texts)]
        # A short table stays whole; a long one leaves neither its first rows nor its last alone on a page.
        self._title(table.title, height(header) + sum(map(height, rows if len(rows) <= 12 else rows[:4])))
        put(header, colours.INK)
        for place, row in enumerate(rows):
            page = len(self._pages)
            self._need(sum(map(height, rows[place:])) + 16 if len(rows) - place == 2 else height(row))
            if len(self._pages) > page:
                put(header, colours.INK)
            put(row, colours.RULE, place in table.marked)
        if table.note:
            self._y += 3
            self._flow(Text(table.note, _WIDTH, 9, colour=colours.MUTED))
