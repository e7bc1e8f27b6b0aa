"""Blocks laid out one below another, and broken into pages."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QRect, QRectF
from PySide6.QtGui import QColor, QPainter

from fms_app.presentation import colours
from fms_app.presentation.content import (
    Approval,
    Block,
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
from fms_app.presentation.qt.typesetting import CELL_PADDING, Text, column_widths, text_width
from fms_app.presentation.wording import without_flags
from fms_app.progress import Pause

LEFT, TOP, WIDTH, BOTTOM = 56, 48, 681, 1056
_GAP = 10
_SEAL = 56  # the side of a box for a seal
_SHADE = "#eef1f4"

ChartPainter = Callable[[QPainter, Chart, QRect, Pause], None]


class Flow:
    """Each of `pages` is the calls that paint it. `pause` is called often, so that a window can answer."""

    def __init__(self, paint_chart: ChartPainter, pause: Pause, width: float = WIDTH, bottom: float = BOTTOM) -> None:
        self._paint_chart, self._pause, self._width, self._bottom = paint_chart, pause, width, bottom
        self.pages: list[list[Callable[[QPainter], None]]] = [[]]
        self._y: float = TOP

    @property
    def height(self) -> float:
        """How much of the last page is taken."""
        return self._y - _GAP - TOP

    def add_title(self, document: Document) -> None:
        """With the document's approval boxes beside it, if it has any."""
        approval = next((each for each in document.blocks if isinstance(each, Approval)), Approval((), ()))
        width, foot = self._width - len(approval.boxes) * _SEAL, self._boxes(approval.boxes)
        self._flow(Text(document.title, width - 8, 20, bold=True))
        self._flow(Text(document.subject, width - 8, 13))
        if approval.items:
            self._y += 3
            self._flow(Text("      ".join(f"{label}  {text}" for label, text in approval.items), width - 8, 10))
        self._y = max(self._y, foot) + 4
        self._fill(colours.INK, 1.2)
        self._y += _GAP

    def add(self, blocks: Sequence[Block]) -> None:
        for block in blocks:
            match block:
                case Approval():
                    continue
                case Paragraph():
                    self._paragraph(block)
                case Heading():
                    self._need(block.room)
                    self._flow(Text(block.text, self._width, 15, bold=True))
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
                    # After a page that has only just run over, a break would leave the next nearly blank.
                    self._need(math.inf if self._y > BOTTOM / 3 or len(self.pages) == 1 else 0)
                case _:
                    self._chart(block)
            self._y += _GAP if self._y > TOP else 0

    def _need(self, height: float) -> None:
        self._pause()
        if self._y + height > self._bottom and self._y > TOP:
            self.pages.append([])
            self._y = TOP

    def _boxes(self, names: Sequence[str]) -> float:
        """Draws them at the right, and returns where they end."""
        top, left, wide = self._y, self._width - len(names) * _SEAL, len(names) * _SEAL
        if not names:
            return top
        for place in range(len(names) + 1):
            self._fill(colours.INK, 16 + _SEAL - 6, left + place * _SEAL - 0.7, 0.7)
        for place, name in enumerate(names):
            self._put(Text(name, _SEAL, 9), left + (place + 0.5) * _SEAL - min(text_width(name, 9), _SEAL) / 2, 2)
        for rule in (16 + _SEAL - 6, 16, 0):
            self._y = top + rule
            self._fill(colours.INK, 0.7, left - 0.7, wide + 0.7)
        return top + 16 + _SEAL

    def _put(self, text: Text, x: float = 0, y: float = 0) -> None:
        self.pages[-1].append(partial(text.paint, x=LEFT + x, y=self._y + y))

    def _flow(self, text: Text) -> None:
        self._put(text)
        self._y += text.height

    def _fill(self, colour: str, height: float, x: float = 0, width: float | None = None) -> None:
        area = QRectF(LEFT + x, self._y, width or self._width, height)
        self.pages[-1].append(lambda painter: painter.fillRect(area, QColor(colour)))

    def _title(self, title: str, following: float) -> None:
        text = Text(title, self._width, 12, bold=True)
        self._need(text.height + 3 + following)
        self._flow(text)
        self._y += 3

    def _paragraph(self, paragraph: Paragraph) -> None:
        indent = 10 if paragraph.tone == "warning" else 0
        text = Text(
            without_flags(paragraph.text), self._width - indent, {"lead": 13, "small": 9}.get(paragraph.tone, 11)
        )
        self._need(text.height)
        if indent:
            self._fill(colours.SECOND, text.height, width=3)
        self._put(text, indent)
        self._y += text.height

    def _figures(self, figures: Figures) -> None:
        sizes = [15 if len(figures.items) <= 4 else 12] * len(figures.items)
        sizes[:1] = [24] if figures.leads else sizes[:1]
        items = [(label, value, size) for (label, value), size in zip(figures.items, sizes, strict=True)]
        natural = [max(text_width(label, 10), text_width(value, size, True)) + 18 for label, value, size in items]
        room = self._width - 6 * (len(natural) - 1)
        widths = [each * room / sum(natural) for each in natural]
        boxes = [
            (Text(label, width - 16, 10), Text(value, width - 14, size, bold=True))
            for (label, value, size), width in zip(items, widths, strict=True)
        ]
        height = max(label.height + value.height for label, value in boxes) + 10
        self._need(height)
        x = 0.0
        for (label, value), width in zip(boxes, widths, strict=True):
            self._fill(_SHADE, height, x, width)
            self._put(label, x + 8, 5)
            self._put(value, x + 8, height - 5 - value.height if figures.leads else 5 + label.height)
            x += width + 6
        self._y += height

    def _facts(self, facts: Facts) -> None:
        indent = min(max(text_width(label, 10) for label, _ in facts.items) + 14, 160)
        rows = [
            (Text(label, indent - 6, 10, colour=colours.MUTED), Text(text, self._width - indent, 10))
            for label, text in facts.items
        ]
        heights = [max(label.height, text.height) + 2 for label, text in rows]
        self._title(facts.title, min(sum(heights), 300))
        for place, ((label, text), height) in enumerate(zip(rows, heights, strict=True)):
            self._need(sum(heights[place:]) if len(rows) - place == 3 and place else height)
            self._put(label)
            self._put(text, indent)
            self._y += height

    def _chart(self, chart: Chart) -> None:
        self._row_of_charts([chart], int(self._width))
        self._y -= 4

    def _gallery(self, gallery: Gallery) -> None:
        self._title(gallery.title, gallery.plots[0].height + 20)
        if gallery.note:
            self._flow(Text(gallery.note, self._width, 9, colour=colours.MUTED))
        for first in range(0, len(gallery.plots), gallery.across):
            self._y += 4
            self._row_of_charts(gallery.plots[first : first + gallery.across], int(self._width) // gallery.across)

    def _row_of_charts(self, charts: Sequence[Chart], width: int) -> None:
        self._need(charts[0].height)
        for place, chart in enumerate(charts):
            area = QRect(LEFT + place * width, round(self._y), width, chart.height)
            self.pages[-1].append(partial(self._draw_chart, chart, area))
        self._y += charts[0].height

    def _draw_chart(self, chart: Chart, area: QRect, painter: QPainter) -> None:
        self._paint_chart(painter, chart, area, self._pause)

    def _table(self, table: Table) -> None:
        texts = [table.texts(row) for row in range(len(table.rows))]
        widths, size = column_widths(table, texts, self._width)

        def cells(row: Sequence[str], bold: bool = False) -> list[Text]:
            self._pause()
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
        note = Text(table.note, self._width, 9, colour=colours.MUTED)
        foot = note.height + 3 if table.note else 0
        self._title(
            table.title,
            height(header) + (sum(map(height, rows)) + foot if len(rows) <= 12 else sum(map(height, rows[:4]))),
        )
        last = 3 + sum(row >= len(rows) - 6 for row in table.marked)  # so many rows stay with the note
        put(header, colours.INK)
        for place, row in enumerate(rows):
            page = len(self.pages)
            self._need(sum(map(height, rows[place:])) + foot if len(rows) - place == last and place else height(row))
            if len(self.pages) > page:
                put(header, colours.INK)
            put(row, colours.RULE, place in table.marked)
        if table.note:
            self._y += 3
            self._flow(note)
