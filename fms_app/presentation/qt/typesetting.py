"""Text and tables measured for a page, in pixels at 96 dpi."""

import re
from collections.abc import Sequence

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QTextLayout, QTextOption

from fms_app.presentation import colours
from fms_app.presentation.content import Table
from fms_app.presentation.qt.application import font

CELL_PADDING = 5
_LEADING = 1.38
_NARROWEST_TEXT = 110


class Text:
    """Plain text, wrapped to a width."""

    def __init__(
        self, text: str, width: float, size: int, bold: bool = False, right: bool = False, colour: str = colours.INK
    ) -> None:
        self._layout, self._colour = QTextLayout(text.replace("\n", "\u2028"), font(size, bold)), colour
        option = QTextOption(Qt.AlignmentFlag.AlignRight if right else Qt.AlignmentFlag.AlignLeft)
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        option.setUseDesignMetrics(True)
        self._layout.setTextOption(option)
        self.height = 0.0
        self._layout.beginLayout()
        while (line := self._layout.createLine()).isValid():
            line.setLineWidth(width)
            line.setPosition(QPointF(0, self.height + 1.07 * size - line.ascent()))
            self.height += size * _LEADING
        self._layout.endLayout()

    def paint(self, painter: QPainter, x: float, y: float) -> None:
        painter.setPen(QColor(self._colour))
        self._layout.draw(painter, QPointF(x, y))


def text_width(text: str, size: int, bold: bool = False) -> float:
    return QFontMetricsF(font(size, bold)).horizontalAdvance(text)


def column_widths(table: Table, texts: Sequence[Sequence[str]], width: float) -> tuple[list[float], int]:
    """Widths that fill the page, and the type size. Numbers never wrap; headings wrap first, then text."""
    for size in (10, 9, 8, 7, 6):
        metrics, pad = QFontMetricsF(font(size, bold=True)), 2 * CELL_PADDING + 2
        least, cells, whole = [], [], []
        for place, column in enumerate(table.columns):
            longest = sorted({line for row in texts for line in row[place].split("\n")}, key=len)[-20:]
            cell = max(map(metrics.horizontalAdvance, longest), default=0)
            word = min(max(map(metrics.horizontalAdvance, re.split("[ \n]", column.folded_title))), 7.5 * size)
            least.append(max(cell if column.form else min(cell, _NARROWEST_TEXT * size / 10), word) + pad)
            cells.append(max(cell + pad, least[-1]))
            whole.append(max(metrics.horizontalAdvance(column.title) + pad, cells[-1]))
        if sum(least) <= width:
            break
    widths = least
    for wanted in (cells, whole):
        extra = [want - have for want, have in zip(wanted, widths, strict=True)]
        share = min(max(width - sum(widths), 0) / (sum(extra) or 1), 1)
        widths = [have + share * more for have, more in zip(widths, extra, strict=True)]
    return [each * width / sum(widths) for each in widths], size
