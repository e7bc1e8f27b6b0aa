"""The widget that draws any chart, on the screen or into a file."""

import html
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QHelpEvent, QImage, QMouseEvent, QPainter, QResizeEvent
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication, QToolTip, QWidget
from shiboken6 import delete

from fms_app.presentation import colours, outputs
from fms_app.presentation.content import Chart, JobGrid, Pies, Plot, Strip
from fms_app.presentation.qt import job_grid, legend, pictures
from fms_app.presentation.qt.plots import PlotDrawing
from fms_app.progress import Pause, no_pause

_REACH = 9  # pixels from a point within which a click picks it
_FILE_SIZE = QSize(900, 520)
_PNG_SCALE = 2


class ChartView(pg.GraphicsView):
    """`picked` gives the key of a clicked point, or the place of a clicked cell of a strip.

    It follows the theme, unless it is `on_white` for paper, a file or the clipboard.
    """

    picked = Signal(int)
    limit_moved = Signal(float)

    def __init__(
        self, parent: QWidget | None = None, titled: bool = True, pen_scale: float = 1, on_white: bool = False
    ) -> None:
        self.chart: Chart | None = None
        self._on_white = on_white
        self._drawn_in = self._tint
        super().__init__(parent, background=self._tint(colours.WHITE))
        self.setAntialiasing(True)
        self.current: int | None = None
        self.describe: Callable[[int], str] | None = None
        self._titled, self._pen_scale = titled, pen_scale
        self._drawing: PlotDrawing | None = None
        self._pressed = QPointF()
        # A new chart is followed by several changes of size, and is drawn once after them all.
        self._due = QTimer(self, singleShot=True, interval=0)
        self._due.timeout.connect(self.draw_now)

    @property
    def drawing(self) -> PlotDrawing:
        """The plot that is shown."""
        if self._due.isActive():
            self.draw_now()
        assert self._drawing
        return self._drawing

    @property
    def _tint(self) -> colours.Tint:
        dark = not self._on_white and QApplication.palette().base().color().lightness() < 128
        return colours.on_dark if dark else colours.on_white

    def show_chart(self, chart: Chart | None) -> None:
        self.chart = chart
        self._due.start()

    def draw_now(self) -> None:
        self._due.stop()
        self._drawn_in = self._tint
        self.setBackground(self._tint(colours.WHITE))
        if isinstance(self.chart, Plot):
            if self._drawing is None:
                self._drawing = PlotDrawing(self._pen_scale, self.limit_moved.emit)
                self.scene().addItem(self._drawing.item)
            body = self._body()
            self._drawing.item.setGeometry(body.adjusted(0, 6, -14, 0))
            self._drawing.draw(self.chart, body.width(), body.height(), self._tint)
            self._drawing.item.layout.activate()
        if self._drawing:
            self._drawing.item.setVisible(isinstance(self.chart, Plot))
        self.viewport().update()

    def key_at(self, point: QPointF) -> int | None:
        if isinstance(self.chart, Strip):
            return pictures.StripLayout.of(self.chart, self._body()).place_at(point)
        best, key = float(_REACH), None
        for series in self.chart.series if isinstance(self.chart, Plot) else ():
            if series.keys:
                x, y = self.position_of(np.asarray(series.x), np.asarray(series.y))
                # Larger markers win a near tie, so that a faint point does not steal a click.
                distances = np.hypot(x - point.x(), y - point.y()) - min(series.style.size, 8) / 2
                if distances.min() <= best:
                    best, key = distances.min(), series.keys[int(distances.argmin())]
        return key

    def position_of(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        origin, unit = (self.drawing.box.mapViewToScene(QPointF(at, at)) for at in (0, 1))
        return origin.x() + x * (unit.x() - origin.x()), origin.y() + y * (unit.y() - origin.y())

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self.chart is not None:
            self.show_chart(self.chart)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.StyleChange and self.chart is not None and self._tint is not self._drawn_in:
            self.draw_now()  # the theme has changed

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = event.position()
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        clicked = (event.position() - self._pressed).manhattanLength() < 4
        super().mouseReleaseEvent(event)
        if (
            clicked
            and event.button() == Qt.MouseButton.LeftButton
            and (key := self.key_at(event.position())) is not None
        ):
            self.picked.emit(key)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and self.chart is not None and self.describe:
            key = self.key_at(QPointF(event.pos()))
            QToolTip.showText(
                event.globalPos(), "" if key is None else f"<p>{html.escape(self.describe(key))}</p>", self
            )
            return True
        return bool(super().viewportEvent(event))

    def drawForeground(self, painter: QPainter, exposed: QRectF) -> None:
        if (chart := self.chart) is None:
            return
        body, tint = self._body(), self._tint
        if self._titled:
            legend.paint_title(painter, chart.title, body.width(), tint)
        if isinstance(chart, Pies):
            pictures.paint_pies(painter, chart, body, tint)
        elif isinstance(chart, Strip):
            pictures.paint_strip(painter, chart, body, self.current, tint)
        elif isinstance(chart, JobGrid):
            job_grid.paint(painter, chart, body, tint)
        legend.paint_legend(painter, self._entries(), QRectF(0, body.bottom(), body.width(), 1), tint)

    def _entries(self) -> legend.Entries:
        if isinstance(self.chart, Plot):
            entries = [*((series.label, series.style) for series in self.chart.series), (self.chart.remark, None)]
            return [entry for entry in entries if entry[0]]
        return pictures.grade_entries(self.chart) if isinstance(self.chart, Pies | Strip) else ()

    def _body(self) -> QRectF:
        width, top = self.width(), legend.TITLE_HEIGHT if self._titled else 2
        return QRectF(0, top, width, max(self.height() - top - legend.legend_height(self._entries(), width), 1))


def paint_chart(painter: QPainter, chart: Chart, area: QRect, pause: Pause = no_pause, pen_scale: float = 1) -> None:
    """Draw as vectors, with one unit of the painter for a pixel at 96 dpi."""
    pause()
    view = ChartView(pen_scale=pen_scale, on_white=True)
    try:
        view.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        view.setFixedSize(area.size())
        view.show()
        view.show_chart(chart)
        view.draw_now()
        for item in view.scene().items():
            if hasattr(item, "setExportMode"):  # otherwise points are drawn as bitmaps
                item.setExportMode(True, {"antialias": True, "resolutionScale": pen_scale})
        pause()
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        view.render(painter, QRectF(area), QRect(0, 0, area.width(), area.height()))
        painter.restore()
    finally:
        view.chart = None
        view.close()
        delete(view)
    pause()


def chart_image(chart: Chart, size: QSize, scale: float, pause: Pause = no_pause) -> QImage:
    image = QImage(size * scale, QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    with QPainter(image) as painter:
        painter.scale(scale, scale)
        paint_chart(painter, chart, QRect(0, 0, size.width(), size.height()), pause, scale)
    return image


def save_chart(chart: Chart, path: Path) -> None:
    """As PNG or SVG, by the name's ending."""
    with outputs.writing(path, outputs.CHART) as draft:
        if path.suffix.lower() == ".png":
            if not chart_image(chart, _FILE_SIZE, _PNG_SCALE).save(str(draft)):
                raise OSError(0, "PNG")
            return
        drawing = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        drawing.setFileName(str(draft))
        drawing.setResolution(96)
        drawing.setSize(_FILE_SIZE)
        drawing.setViewBox(QRect(0, 0, _FILE_SIZE.width(), _FILE_SIZE.height()))
        drawing.setTitle(chart.title)
        with QPainter(drawing) as painter:
            paint_chart(painter, chart, drawing.viewBox())
        delete(drawing)  # Windows cannot rename a file that is still open
