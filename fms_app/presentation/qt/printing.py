"""A document as a vector PDF, or on a printer."""

import re
import unicodedata
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRect, QRectF
from PySide6.QtGui import QPagedPaintDevice, QPageSize, QPainter, QPdfWriter
from PySide6.QtPrintSupport import QPrinter

from fms_app import __version__
from fms_app.errors import InputError
from fms_app.files import write_bytes
from fms_app.language import tr
from fms_app.presentation.content import Chart, Document
from fms_app.presentation.qt.application import application
from fms_app.presentation.qt.charts import chart_image, paint_chart
from fms_app.presentation.qt.pages import PAGE_HEIGHT, PAGE_WIDTH, Pages

_PRINTED_CHART_SCALE = 4  # 384 dpi
# Radicals that share a glyph with a common kanji, and that NFKC does not map to it.
_RADICALS = dict(zip("⺠⻁⻄⻑⻘⻝⻣⻤⻨⻩⻫⻭⻯⻲⺟", "民虎西長青食骨鬼麦黄斉歯竜亀母", strict=True))


def save_pdf(document: Document, path: Path) -> None:
    application()
    content = QBuffer()
    content.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(content)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(96)  # at any other, pyqtgraph's lines turn to hairs
    writer.setTitle(f"{document.title} | {document.subject}")
    writer.setCreator(f"FMS {__version__}")
    pages = Pages(document, paint_chart)
    with QPainter(writer) as painter:
        _paint_pages(painter, writer, pages, range(len(pages)))
    write_bytes(path, _searchable(bytes(content.data().data())))


def a4_printer() -> QPrinter:
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    printer.setFullPage(True)
    return printer


def print_document(document: Document, printer: QPrinter) -> None:
    """Charts go as fine images, since printers and the preview disagree about the width of pyqtgraph's lines."""
    pages, painter = Pages(document, _paint_chart_as_image), QPainter()
    if not painter.begin(printer):
        raise InputError(tr("The printer could not be started. Check it, or save a PDF instead."))
    try:
        paper = printer.paperRect(QPrinter.Unit.DevicePixel)
        scale = min(paper.width() / PAGE_WIDTH, paper.height() / PAGE_HEIGHT)
        painter.scale(scale, scale)
        wanted = printer.pageRanges()
        numbers = [page for page in range(len(pages)) if wanted.isEmpty() or wanted.contains(page + 1)]
        _paint_pages(painter, printer, pages, numbers)
    finally:
        painter.end()


def _paint_pages(painter: QPainter, device: QPagedPaintDevice, pages: Pages, numbers: list[int] | range) -> None:
    for page in numbers:
        if page != numbers[0]:
            device.newPage()
        pages.paint(painter, page)


def _paint_chart_as_image(painter: QPainter, chart: Chart, area: QRect) -> None:
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    painter.drawImage(QRectF(area), chart_image(chart, area.size(), _PRINTED_CHART_SCALE))


def _searchable(pdf: bytes) -> bytes:
    """Qt labels the glyphs of 用, 山, 長 and others as radicals, so a search for 費用 would fail. Relabel them.

    The labels keep their length, so no offset in the file moves.
    """

    def kanji(label: re.Match[bytes]) -> bytes:
        radical = chr(int(label[1], 16))
        return b"<%04X>" % ord(_RADICALS.get(radical) or unicodedata.normalize("NFKC", radical))

    def relabel(table: re.Match[bytes]) -> bytes:
        return re.sub(rb"<(2E[89A-F][0-9A-F]|2F[0-9A-D][0-9A-F])>", kanji, table[0])

    return re.sub(rb"beginbfrange.*?endbfrange", relabel, pdf, flags=re.DOTALL)
