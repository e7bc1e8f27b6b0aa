"""Putting a `Plot` into pyqtgraph's view box and axes."""

import html
import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QFontMetricsF, QPainterPath, QPen, QPolygonF
from PySide6.QtWidgets import QGraphicsItem, QGraphicsPathItem

from fms_app.presentation import colours
from fms_app.presentation.content import Axis, Dash, Limit, Plot, Series
from fms_app.presentation.qt.application import font
from fms_app.presentation.qt.legend import PEN_STYLES, TEXT_SIZE

_TAG_REACH = 28  # pixels above its point


class PlotDrawing:
    """pyqtgraph's pens are in device pixels, so an enlarged image needs them `pen_scale` times as wide."""

    def __init__(self, pen_scale: float, limit_moved: Callable[[float], None] | None) -> None:
        # A PlotItem has these parts too, but takes far longer to make, for a menu that is never shown.
        self.item, self.box = pg.GraphicsLayout(), pg.ViewBox(enableMouse=False, enableMenu=False)
        self._axes = {side: pg.AxisItem(side, linkView=self.box) for side in ("left", "bottom")}
        for axis, place in zip(self._axes.values(), [(0, 0), (1, 1)], strict=True):
            self.item.addItem(axis, *place)
            axis.setZValue(0.5)
        self.item.addItem(self.box, 0, 1)
        self.item.setContentsMargins(1, 1, 1, 1)
        self.item.setSpacing(0)
        self._pen_scale, self._limit_moved = pen_scale, limit_moved
        self._tint: colours.Tint = colours.on_white
        self._shown: list[QGraphicsItem] = []
        self.limit_line: Any = None

    def draw(self, plot: Plot, width: float, height: float, tint: colours.Tint) -> None:
        self._tint = tint
        while self._shown:  # the box's own `clear` leaves some in the scene
            self.box.removeItem(self._shown.pop())
        self.box.setRange(xRange=(plot.x.low, plot.x.high), yRange=(plot.y.low, plot.y.high), padding=0)
        across, up = self._axis("bottom", plot.x, width / 85), self._axis("left", plot.y, height / 45)
        grid = QPainterPath()
        for x in across:
            grid.addPolygon(QPolygonF([QPointF(x, plot.y.low), QPointF(x, plot.y.high)]))
        for y in up:
            grid.addPolygon(QPolygonF([QPointF(plot.x.low, y), QPointF(plot.x.high, y)]))
        self._add_path(grid, self._pen("#e6e9ed", 0.7), None)
        for series in plot.series:
            if np.size(series.x):
                self._series(series)
        for tag in plot.tags:
            # A tag goes above its point, unless the limit's line would run through it there.
            gap = (
                (plot.limit.value - tag.y) / (plot.y.high - plot.y.low) if plot.limit and plot.limit.axis == "y" else 0
            )
            self._text(tag.text, (tag.x, tag.y), (-0.3, -0.1 if 0 < gap * height < _TAG_REACH else 1.2), 10)
        self.limit_line = None
        if plot.limit:
            self._limit(plot.limit, plot)

    def _add(self, item: QGraphicsItem) -> None:
        self.box.addItem(item, ignoreBounds=True)
        self._shown.append(item)

    def _pen(self, colour: str, width: float, dash: Dash = "solid") -> QPen:
        pen: QPen = pg.mkPen(
            self._tint(colour) if width else None, width=width * self._pen_scale, style=PEN_STYLES[dash]
        )
        if not width:
            pen.setStyle(Qt.PenStyle.NoPen)
        return pen

    def _brush(self, fill: str | None) -> Any:
        return pg.mkBrush(fill and self._tint(fill))

    def _axis(self, side: str, axis: Axis, room: float) -> list[float]:
        ticks = list(axis.ticks) or _round_ticks(axis, room)
        if side == "bottom" and axis.ticks:
            widest = max(QFontMetricsF(font(TEXT_SIZE)).horizontalAdvance(text) for _, text in ticks)
            ticks = ticks[:: math.ceil(len(ticks) * (widest + 14) / max(room * 85 - 70, 1))]
        item = self._axes[side]
        item.enableAutoSIPrefix(False)
        item.setTicks([ticks, []])
        item.setStyle(tickFont=font(TEXT_SIZE), tickLength=3, tickAlpha=255, hideOverlappingLabels=False)
        item.setPen(self._pen(colours.MUTED, 1))
        item.setTextPen(self._tint(colours.INK))
        item.label.setFont(font(TEXT_SIZE))
        lines = [axis.title]
        if side == "left" and QFontMetricsF(font(TEXT_SIZE)).horizontalAdvance(axis.title) > room * 45 - 50:
            lines = re.split(r" ?(?=[(（])", axis.title, maxsplit=1)  # the unit goes on a line of its own
        item.setLabel("<br>".join(map(html.escape, lines)), color=self._tint(colours.INK))
        if side == "left":
            widest = max(QFontMetricsF(font(TEXT_SIZE)).horizontalAdvance(text) for _, text in ticks)
            item.setWidth(widest + (14 + 16 * len(lines) if axis.title else 10))
        else:
            item.setHeight(40 if axis.title else 20)
        return [value for value, _ in ticks]

    def _series(self, series: Series) -> None:
        style, x, y = series.style, np.asarray(series.x, dtype=float), np.asarray(series.y, dtype=float)
        if series.base is not None:
            base, shape = np.broadcast_to(np.asarray(series.base, dtype=float), x.shape), QPainterPath()
            if series.bars:
                for middle, top, bottom in zip(x, y, base, strict=True):
                    if top != bottom:
                        shape.addRect(middle - series.bars / 2, bottom, series.bars, top - bottom)
            else:
                shape = pg.arrayToQPath(np.r_[x, x[::-1], x[0]], np.r_[y, base[::-1], y[0]])
            self._add_path(shape, self._pen(style.colour, style.width), style.fill)
            return
        if style.dash:
            self._add_path(pg.arrayToQPath(x, y), self._pen(style.colour, style.width, style.dash), None)
        if style.marker:
            pen, brush = self._pen(style.colour, style.width), self._brush(style.fill)
            self._add(
                pg.ScatterPlotItem(x, y, symbol=style.marker, size=style.size, pen=pen, brush=brush, antialias=True)
            )

    def _add_path(self, path: QPainterPath, pen: QPen, fill: str | None) -> None:
        item = QGraphicsPathItem(path)
        item.setPen(pen)
        item.setBrush(self._brush(fill))
        self._add(item)

    def _text(
        self, text: str, at: tuple[float, float], anchor: tuple[float, float], size: int, fill: str | None = None
    ) -> None:
        item = pg.TextItem(text, color=self._tint(colours.INK), anchor=anchor, fill=fill and self._tint(fill))
        item.setFont(font(size))
        item.textItem.document().setDocumentMargin(2)
        item.setPos(*at)
        self._add(item)

    def _limit(self, limit: Limit, plot: Plot) -> None:
        upright, axis = limit.axis == "x", plot.x if limit.axis == "x" else plot.y
        at = min(limit.value, axis.high)
        self.limit_line = pg.InfiniteLine(
            at,
            angle=90 if upright else 0,
            pen=self._pen("#a3162b", 1.6, "dash"),
            hoverPen=self._pen("#a3162b", 4),
            movable=self._limit_moved is not None and not limit.fixed,
            bounds=(0, min(axis.high, 1) if axis.percent else axis.high),
        )
        self._add(self.limit_line)
        if (moved := self._limit_moved) and not limit.fixed:
            self.limit_line.setCursor(Qt.CursorShape.SizeHorCursor if upright else Qt.CursorShape.SizeVerCursor)
            self.limit_line.sigPositionChangeFinished.connect(lambda line: moved(float(line.value())))
        late = at > axis.low + 0.8 * (axis.high - axis.low)
        if upright:
            self._text(limit.label, (at, plot.y.high), (1.05 if late else -0.05, 0), TEXT_SIZE, colours.WHITE)
        else:
            self._text(limit.label, (plot.x.high, at), (1, -0.1 if late else 1.1), TEXT_SIZE, colours.WHITE)


def _round_ticks(axis: Axis, room: float) -> list[tuple[float, str]]:
    rough = (axis.high - axis.low) / max(room, 4.5)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(multiple * power for multiple in (1, 2, 5, 10) if multiple * power >= rough)
    values = step * np.arange(math.ceil(axis.low / step), math.floor(axis.high / step) + 1)
    decimals = max(-math.floor(math.log10(step * (100 if axis.percent else 1)) + 1e-9), 0)
    return [(float(value), format(value + 0.0, f",.{decimals}{'%' if axis.percent else 'f'}")) for value in values]
