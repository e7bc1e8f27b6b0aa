"""The pie and the strip, which pyqtgraph does not have."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QPainter, QPen

from fms_app.language import tr
from fms_app.presentation import colours
from fms_app.presentation.colours import Tint
from fms_app.presentation.content import Pies, Strip, Style
from fms_app.presentation.qt.application import font
from fms_app.presentation.qt.legend import TEXT_SIZE, Entries

_CENTRED = Qt.AlignmentFlag.AlignCenter
_MOST_CELLS_AS_SHAPES = 6000


def grade_entries(chart: Pies | Strip) -> Entries:
    grades = dict(enumerate(chart.grades))
    if isinstance(chart, Strip) and -1 in (*chart.now, *(chart.earlier or ())):
        grades[-1] = tr("not graded")
    size = len(chart.grades)
    return [
        (name, Style(colours.MUTED, width=0.6, fill=colours.grade_colour(rank, size))) for rank, name in grades.items()
    ]


def paint_pies(painter: QPainter, pies: Pies, area: QRectF, tint: Tint) -> None:
    width = area.width() / len(pies.counts)
    painter.setFont(font(TEXT_SIZE))
    for place, (caption, counts) in enumerate(pies.counts):
        cell = QRectF(area.left() + place * width, area.top(), width, area.height() - 18)
        radius = max(min(cell.width() / 2 - (34 if len(pies.counts) == 1 else 16), cell.height() / 2 - 16), 10)
        painter.setPen(QColor(tint(colours.INK)))
        bottom = min(cell.center().y() + radius + 16, cell.bottom())
        painter.drawText(QRectF(cell.left(), bottom, width, 18), _CENTRED, caption)
        _paint_pie(painter, pies.grades, counts, cell, radius, tint)


def _paint_pie(
    painter: QPainter, grades: Sequence[str], counts: Sequence[int], cell: QRectF, radius: float, tint: Tint
) -> None:
    centre, left, right = cell.center(), cell.left(), cell.right()
    disc = QRectF(centre.x() - radius, centre.y() - radius, 2 * radius, 2 * radius)
    if not sum(counts):
        painter.setPen(QPen(QColor(tint(colours.FAINT)), 1, Qt.PenStyle.DashLine))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(disc)
        painter.setPen(QColor(tint(colours.MUTED)))
        painter.drawText(disc, _CENTRED, tr("not graded"))
        return
    shares = np.array(counts) / sum(counts)
    starts = np.cumsum(shares) - shares
    painter.setPen(QPen(QColor(tint(colours.MUTED)), 0.6))
    for rank in np.flatnonzero(shares):
        painter.setBrush(QColor(tint(colours.grade_colour(int(rank), len(grades)))))
        if shares[rank] == 1:
            painter.drawEllipse(disc)
        else:
            painter.drawPie(disc, round((90 - 360 * starts[rank]) * 16), -round(360 * 16 * shares[rank]))
    taken: list[QRectF] = []
    metrics = QFontMetricsF(painter.font())
    for rank in np.flatnonzero(shares)[::-1]:  # the worst grade has first claim on the room
        angle = 2 * math.pi * (starts[rank] + shares[rank] / 2)
        lines = [grades[rank], f"{shares[rank]:.1%}"]
        inside = shares[rank] * radius > 9.5
        text = "\n".join(lines) if inside else " ".join(lines)
        box = metrics.boundingRect(QRectF(), _CENTRED, text)
        reach = (0.6 * radius,) * 2 if inside else (radius + 3 + box.width() / 2, radius + 1 + box.height() / 2)
        box.moveCenter(centre + QPointF(reach[0] * math.sin(angle), -reach[1] * math.cos(angle)))
        while not inside and any(box.intersects(other) for other in taken):
            box.translate(-4 if rank else 4, 0)
        box.moveLeft(min(max(box.left(), left), right - box.width()))
        taken += [] if inside else [box]
        dark = QColor(tint(colours.grade_colour(int(rank), len(grades)))).lightness() < 125
        painter.setPen(QColor((colours.WHITE if dark else colours.INK) if inside else tint(colours.INK)))
        painter.drawText(box, _CENTRED, text)


@dataclass(frozen=True)
class StripLayout:
    """Cells run left to right in rows, each row labelled with its first number."""

    left: float
    top: float
    columns: int
    count: int
    width: float
    height: float

    @classmethod
    def of(cls, strip: Strip, area: QRectF) -> "StripLayout":
        metrics, count = QFontMetricsF(font(10)), max(len(strip.now), 1)
        margin = min(metrics.horizontalAdvance(max(strip.labels, key=len, default="")) + 8, area.width() / 4)
        room = max(area.width() - margin - 2, 1)
        most_rows = max(int(area.height() // 15), 1) if count <= _MOST_CELLS_AS_SHAPES else math.ceil(count / room)
        round_counts = (10, 20, 25, 50, 100, 150, 200, 250, 300, 400, 500)
        columns = next(
            (n for n in round_counts if n * most_rows >= count and room / n <= 26), math.ceil(count / most_rows)
        )
        height = min(area.height() / math.ceil(count / columns), 34)
        return cls(area.left() + margin, area.top(), columns, len(strip.now), room / columns, height)

    def cell(self, place: int) -> QRectF:
        row, column = divmod(place, self.columns)
        gap = min(self.height / 5, 4)
        return QRectF(self.left + column * self.width, self.top + row * self.height, self.width, self.height - gap)

    def place_at(self, point: QPointF) -> int | None:
        column, row = (point.x() - self.left) // self.width, (point.y() - self.top) // max(self.height, 1e-9)
        place = int(row * self.columns + column)
        return place if 0 <= column < self.columns and 0 <= place < self.count else None


def paint_strip(painter: QPainter, strip: Strip, area: QRectF, current: int | None, tint: Tint) -> None:
    layout = StripLayout.of(strip, area)
    painter.setFont(font(10))
    painter.setPen(QColor(tint(colours.MUTED)))
    room = layout.left - area.left() - 4
    for first in range(0, layout.count, layout.columns * math.ceil(13 / max(layout.height, 0.01))):
        label = QFontMetricsF(painter.font()).elidedText(strip.labels[first], Qt.TextElideMode.ElideLeft, room)
        box = QRectF(area.left(), layout.cell(first).center().y() - 8, room, 16)
        painter.drawText(box, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, label)
    if layout.count > _MOST_CELLS_AS_SHAPES:
        _paint_pixels(painter, strip, layout, tint)
    else:
        if strip.earlier is not None:
            _paint_cells(painter, strip.earlier, len(strip.grades), layout, (0, 0.27), tint)
        _paint_cells(painter, strip.now, len(strip.grades), layout, (0 if strip.earlier is None else 0.35, 1), tint)
    if current is not None:
        painter.setPen(QPen(QColor(tint(colours.ACCENT)), 2))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(layout.cell(current).adjusted(-1, -1, 0, 1))


def _paint_cells(
    painter: QPainter, grades: Sequence[int], size: int, layout: StripLayout, band: tuple[float, float], tint: Tint
) -> None:
    gap, cells = min(layout.width / 6, 1.0), np.array(grades)
    for rank in np.unique(cells).tolist():
        boxes = [layout.cell(place) for place in np.flatnonzero(cells == rank).tolist()]
        height = boxes[0].height()
        painter.setPen(QPen(QColor(tint(colours.RULE)), 0.5) if rank < 0 else Qt.PenStyle.NoPen)
        painter.setBrush(QColor(tint(colours.grade_colour(rank, size))))
        painter.drawRects([box.adjusted(0, band[0] * height, -gap, (band[1] - 1) * height) for box in boxes])


def _paint_pixels(painter: QPainter, strip: Strip, layout: StripLayout, tint: Tint) -> None:
    size, rows = len(strip.grades), math.ceil(layout.count / layout.columns)
    palette = np.array(
        [QColor(tint(colours.grade_colour(rank, size))).rgb() for rank in (*range(size), -1)], dtype=np.uint32
    )
    pixels = np.full(rows * layout.columns, palette[-1])
    pixels[: layout.count] = palette[np.array(strip.now)]
    image = QImage(pixels.tobytes(), layout.columns, rows, QImage.Format.Format_RGB32).copy()
    painter.drawImage(QRectF(layout.left, layout.top, layout.columns * layout.width, rows * layout.height), image)
