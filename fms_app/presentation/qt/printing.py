"""A document as a vector PDF, or on a printer."""

import re
import unicodedata
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRect, QRectF
from PySide6.QtGui import QPagedPaintDevice, QPageSize, QPainter, QPdfWriter
from PySide6.QtPrintSupport import QPrinter

from fms_app import __version__
from fms_app.errors import Cancelled, InputError
from fms_app.language import tr
from fms_app.presentation import outputs
from fms_app.presentation.content import Chart, Document
from fms_app.presentation.qt.application import application
from fms_app.presentation.qt.charts import chart_image, paint_chart
from fms_app.presentation.qt.pages import PAGE_HEIGHT, PAGE_WIDTH, Pages
from fms_app.progress import Pause, Progress, unwatched

_PRINTED_CHART_SCALE = 4  # 384 dpi
_STRIP_HEIGHT = 60
# Characters that share their glyph with a commoner one, and that NFKC does not map to it.
_TWINS = dict(zip("⺠⻁⻄⻑⻘⻝⻣⻤⻨⻩⻫⻭⻯⻲⺟", "民虎西長青食骨鬼麦黄斉歯竜亀母", strict=True))
_TWINS |= {"\t": " ", "\u2012": "–", "\u2011": "-", "\u2027": "・", "\u22ef": "…"}


def save_pdf(document: Document, path: Path) -> None:
    outputs.save(path, outputs.PDF, pdf_of(document))


def pdf_of(document: Document, progress: Progress = unwatched) -> bytes:
    application()
    content = QBuffer()
    content.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(content)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(96)  # at any other, pyqtgraph's lines turn to hairs
    writer.setTitle(f"{document.title} | {document.subject}")
    writer.setCreator(f"FMS {__version__}")
    pages = Pages(document, paint_chart, progress)
    with QPainter(writer) as painter:
        _paint_pages(painter, writer, pages, range(len(pages)))
    return _searchable(bytes(content.data().data()))


def a4_printer() -> QPrinter:
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    printer.setFullPage(True)
    return printer


def print_document(document: Document, printer: QPrinter, progress: Progress = unwatched) -> None:
    """Charts go as fine images, since printers and the preview disagree about the width of pyqtgraph's lines."""
    pages, painter = Pages(document, _paint_chart_as_image, progress), QPainter()
    if not painter.begin(printer):
        raise InputError(tr("The printer could not be started. Check it, or save a PDF instead."))
    try:
        paper = printer.paperRect(QPrinter.Unit.DevicePixel)
        scale = min(paper.width() / PAGE_WIDTH, paper.height() / PAGE_HEIGHT)
        painter.scale(scale, scale)
        wanted = printer.pageRanges()
        numbers = [page for page in range(len(pages)) if wanted.isEmpty() or wanted.contains(page + 1)]
        _paint_pages(painter, printer, pages, numbers)
    except Cancelled:
        printer.abort()
        raise
    finally:
        painter.end()


def _paint_pages(painter: QPainter, device: QPagedPaintDevice, pages: Pages, numbers: list[int] | range) -> None:
    for page in numbers:
        if page != numbers[0]:
            device.newPage()
        pages.paint(painter, page)


def _paint_chart_as_image(painter: QPainter, chart: Chart, area: QRect, pause: Pause) -> None:
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    image = chart_image(chart, area.size(), _PRINTED_CHART_SCALE, pause)
    # A printer takes long over a whole image. The strips overlap, so that no seam shows.
    for top in range(0, area.height(), _STRIP_HEIGHT):
        height = min(_STRIP_HEIGHT + 1, area.height() - top)
        strip = image.copy(0, top * _PRINTED_CHART_SCALE, image.width(), height * _PRINTED_CHART_SCALE)
        painter.drawImage(QRectF(area.left(), area.top() + top, area.width(), height), strip)
        pause()


def _searchable(pdf: bytes) -> bytes:
    """Qt labels a glyph with the first character that uses it: a radical for 用, a tab for a space. Relabel them.

    The labels keep their length, so no offset in the file moves.
    """

    def usual(label: re.Match[bytes]) -> bytes:
        letter = chr(int(label[1], 16))
        is_radical = "\u2f00" <= letter <= "\u2fd5"
        return b"<%04X>" % ord(unicodedata.normalize("NFKC", letter) if is_radical else _TWINS.get(letter, letter))

    def relabel(line: re.Match[bytes]) -> bytes:
        return line[1] + re.sub(rb"<([0-9A-F]{4})>", usual, line["labels"])

    # A line gives a range of glyphs, then a list of their labels or, for a single glyph, its one label.
    lines = rb"(?m)^(<[0-9A-F]{4}> <[0-9A-F]{4}> (?=\[)|(?P<one><[0-9A-F]{4}>) (?P=one) )(?P<labels>.*)$"
    return re.sub(rb"(?s)beginbfrange.*?endbfrange", lambda table: re.sub(lines, relabel, table[0]), pdf)
