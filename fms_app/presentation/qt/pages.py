"""A document as A4 pages, each with its footer."""

import math
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from fms_app import __version__
from fms_app.presentation import colours
from fms_app.presentation.content import Document, PageBreak, Plot
from fms_app.presentation.qt.application import font
from fms_app.presentation.qt.flow import BOTTOM, LEFT, TOP, WIDTH, ChartPainter, Flow
from fms_app.presentation.qt.typesetting import Text
from fms_app.progress import Progress

PAGE_WIDTH, PAGE_HEIGHT = 793, 1122
_LOWEST_PLOT, _HIGHEST_PLOT = 175, 330


class Pages:
    def __init__(self, document: Document, paint_chart: ChartPainter, progress: Progress) -> None:
        self._document, first, self._progress = document, document.first_page, progress
        self._done = 0.0
        new_flow = partial(Flow, paint_chart, self._pause)
        flow, self._first_scale = new_flow(), 1.0
        if list(document.blocks[len(first) : len(first) + 1]) == [PageBreak(fit=True)]:
            fitted, self._first_scale = _fitted(document, new_flow)
            flow.add(document.blocks[len(first) + 1 :])
            self._pages = fitted.pages + flow.pages
        else:
            flow.add_title(document)
            flow.add(document.blocks)
            self._pages = flow.pages

    def __len__(self) -> int:
        return len(self._pages)

    def _pause(self) -> None:
        self._progress(self._done)

    def paint(self, painter: QPainter, page: int) -> None:
        scale = 1 if page else self._first_scale
        painter.save()
        painter.translate(LEFT * (1 - scale), TOP * (1 - scale))
        painter.scale(scale, scale)
        try:
            for done, mark in enumerate(self._pages[page]):
                self._done = (page + done / len(self._pages[page])) / len(self)
                self._pause()
                mark(painter)
        finally:
            painter.restore()
        origin = f"FMS {__version__}    {date.today()}    {page + 1} / {len(self)}"
        name = f"{self._document.title}  |  {self._document.subject}"
        name = QFontMetricsF(font(9)).elidedText(name, Qt.TextElideMode.ElideRight, WIDTH - 200)
        Text(name, WIDTH, 9, colour=colours.MUTED).paint(painter, LEFT, BOTTOM + 14)
        Text(origin, WIDTH, 9, right=True, colour=colours.MUTED).paint(painter, LEFT, BOTTOM + 14)


def _fitted(document: Document, new_flow: Callable[[float, float], Flow]) -> tuple[Flow, float]:
    """The first page, and its scale. Its plot takes what room is left, and if that is too little the type shrinks."""

    def laid_out(scale: float, height: float) -> Flow:
        flow = new_flow(WIDTH / scale, math.inf)
        flow.add_title(document)
        flow.add(
            [replace(each, height=int(height)) if isinstance(each, Plot) else each for each in document.first_page]
        )
        return flow

    scale = 1.0
    while (room := (BOTTOM - TOP) / scale - laid_out(scale, _LOWEST_PLOT).height) < 0:
        scale *= 0.97
    return laid_out(scale, min(_LOWEST_PLOT + room, _HIGHEST_PLOT)), scale
