"""Painting what to do by age and grade: a row for each grade, and a column for each span of ages."""

from itertools import groupby

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from fms_app.presentation import colours
from fms_app.presentation.colours import Tint
from fms_app.presentation.content import JobGrid
from fms_app.presentation.qt.application import font
from fms_app.presentation.qt.legend import TEXT_SIZE

_WIDEST, _TALLEST_ROW, _HEADING, _SWATCH = 900, 34, 22, 10
_CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


def paint(painter: QPainter, grid: JobGrid, area: QRectF, tint: Tint) -> None:
    """Neighbours with the same job share a cell, so that the ages at which something changes stand out."""
    area = QRectF(area.left() + 6, area.top(), min(area.width(), _WIDEST) - 12, area.height() - 3)
    metrics = QFontMetricsF(font(TEXT_SIZE))
    margin = min(max(map(metrics.horizontalAdvance, (grid.corner, *grid.grades))) + _SWATCH + 18, area.width() / 3)
    width = (area.width() - margin) / len(grid.spans)
    height = min((area.height() - _HEADING) / len(grid.grades), _TALLEST_ROW)
    painter.setPen(QColor(tint(colours.INK)))
    painter.setFont(font(TEXT_SIZE))
    painter.drawText(QRectF(area.left(), area.top(), margin, _HEADING), _LEFT, grid.corner)
    painter.setFont(font(TEXT_SIZE, bold=True))
    for place, span in enumerate(grid.spans):
        painter.drawText(QRectF(area.left() + margin + place * width, area.top(), width, _HEADING), _CENTRED, span)
    for rank, (grade, jobs) in enumerate(zip(grid.grades, grid.jobs, strict=True)):
        top, left = area.top() + _HEADING + rank * height, area.left() + margin
        swatch = QRectF(area.left(), top + (height - _SWATCH) / 2, _SWATCH, _SWATCH)
        _box(painter, swatch, colours.grade_colour(rank, len(grid.grades)), tint)
        painter.setPen(QColor(tint(colours.INK)))
        painter.setFont(font(TEXT_SIZE))
        painter.drawText(QRectF(swatch.right() + 5, top, margin - _SWATCH - 8, height), _LEFT, grade)
        for (text, weight), same in groupby(jobs):
            cell, (ground, ink) = QRectF(left, top, width * len(list(same)), height), colours.JOBS[weight]
            _box(painter, cell, ground, tint)
            _fitted(painter, text, cell.adjusted(3, 0, -3, 0), tint(ink))
            left = cell.right()


def _box(painter: QPainter, box: QRectF, ground: str, tint: Tint) -> None:
    painter.setPen(QPen(QColor(tint(colours.MUTED)), 0.7))
    painter.setBrush(QColor(tint(ground)))
    painter.drawRect(box)


def _fitted(painter: QPainter, text: str, cell: QRectF, ink: str) -> None:
    """An office's own names for its repairs may be long, so the type shrinks until they fit."""
    for size in range(TEXT_SIZE, 7, -1):
        if QFontMetricsF(font(size)).boundingRect(cell, _CENTRED, text).height() <= cell.height():
            break
    painter.setPen(QColor(ink))
    painter.setFont(font(size))
    painter.drawText(cell, _CENTRED, text)
