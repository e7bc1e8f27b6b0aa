"""A chart's title and legend: plain text, outside the data."""

from collections.abc import Sequence

from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen, QTransform

from fms_app.presentation import colours
from fms_app.presentation.colours import Tint
from fms_app.presentation.content import Dash, Style
from fms_app.presentation.qt.application import font

PEN_STYLES: dict[Dash, Qt.PenStyle] = {
    "solid": Qt.PenStyle.SolidLine,
    "dash": Qt.PenStyle.DashLine,
    "dot": Qt.PenStyle.DotLine,
    "dash-dot": Qt.PenStyle.DashDotLine,
}
TEXT_SIZE = 11
TITLE_HEIGHT = 22
_LINE, _SAMPLE, _GAP = 17, 24, 12

Entries = Sequence[tuple[str, Style | None]]


def paint_title(painter: QPainter, title: str, width: float, tint: Tint) -> None:
    painter.setFont(font(12 if width > 300 else 10, bold=True))
    painter.setPen(QColor(tint(colours.INK)))
    text = QFontMetricsF(painter.font()).elidedText(title, Qt.TextElideMode.ElideMiddle, width - 4)
    painter.drawText(QPointF(2, 15), text)


def legend_height(entries: Entries, width: float) -> float:
    return len(_rows(entries, width)) * _LINE + 4 if entries else 0


def paint_legend(painter: QPainter, entries: Entries, area: QRectF, tint: Tint) -> None:
    painter.setFont(font(TEXT_SIZE))
    for line, row in enumerate(_rows(entries, area.width())):
        left = area.center().x() - sum(width for _, _, width in row) / 2 + _GAP / 2
        middle = area.top() + 2 + (line + 0.5) * _LINE
        for label, style, width in row:
            if style:
                _paint_sample(painter, style, QPointF(left + _SAMPLE / 2 - 2, middle), tint)
            painter.setPen(QColor(tint(colours.INK)))
            painter.drawText(QPointF(left + _SAMPLE * bool(style) + 1, middle + 4), label)
            left += width


def _rows(entries: Entries, width: float) -> list[list[tuple[str, Style | None, float]]]:
    metrics = QFontMetricsF(font(TEXT_SIZE))
    rows: list[list[tuple[str, Style | None, float]]] = [[]]
    for label, style in entries:
        text = metrics.elidedText(label, Qt.TextElideMode.ElideRight, max(width - _SAMPLE - _GAP, 20))
        needed = _SAMPLE * bool(style) + metrics.horizontalAdvance(text) + _GAP
        if rows[-1] and sum(each[2] for each in rows[-1]) + needed > width:
            rows.append([])
        rows[-1].append((text, style, needed))
    return rows


def _paint_sample(painter: QPainter, style: Style, centre: QPointF, tint: Tint) -> None:
    pen = QPen(QColor(tint(style.colour)), style.width or 0.1)
    painter.setBrush(QColor(tint(style.fill)) if style.fill else Qt.BrushStyle.NoBrush)
    if style.dash:
        painter.setPen(QPen(pen.color(), min(style.width, 2), PEN_STYLES[style.dash], Qt.PenCapStyle.FlatCap))
        painter.drawLine(centre - QPointF(10, 0), centre + QPointF(10, 0))
    painter.setPen(pen)
    if style.marker:
        size = min(style.size, 12)
        painter.drawPath(QTransform().translate(centre.x(), centre.y()).scale(size, size).map(Symbols[style.marker]))
    elif not style.dash:
        painter.drawRect(QRectF(centre.x() - 5, centre.y() - 5, 13, 10))
