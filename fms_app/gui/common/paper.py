"""Printing and saving the result of the screen in view."""

from pathlib import Path

from PySide6.QtCore import QEventLoop, Qt
from PySide6.QtPrintSupport import QPrintDialog, QPrinter, QPrintPreviewDialog, QPrintPreviewWidget
from PySide6.QtWidgets import QApplication

from fms_app.errors import InputError
from fms_app.gui.common.screen import Screen
from fms_app.gui.widgets import dialogs
from fms_app.language import tr
from fms_app.presentation.content import Document
from fms_app.presentation.qt.printing import a4_printer, print_document, save_pdf


def preview(screen: Screen) -> None:
    document, printer = screen.document(), a4_printer()
    dialog = QPrintPreviewDialog(printer, screen)
    dialog.setWindowTitle(tr("Print preview"))
    dialog.resize(900, screen.window().height())
    dialog.paintRequested.connect(lambda device: _print(screen, document, device))
    if view := dialog.findChild(QPrintPreviewWidget):
        view.fitToWidth()
    if dialog.exec():
        screen.issued()
    dialog.deleteLater()


def print_out(screen: Screen) -> None:
    document, printer = screen.document(), a4_printer()
    if QPrintDialog(printer, screen).exec() and _print(screen, document, printer):
        screen.issued()


def save_as_pdf(screen: Screen) -> None:
    document = screen.document()
    if path := dialogs.ask_save(screen, tr("Save as PDF"), f"{document.title} {document.subject}", {"pdf": "PDF"}):
        try:
            write_pdf(document, path)
        except InputError as error:
            dialogs.complain(screen, str(error))
            return
        screen.session.said.emit(tr("Wrote {file}.", file=path))
        if screen.ready:
            screen.issued()


def write_pdf(document: Document, path: Path) -> None:
    """Charts are widgets, so this is on the GUI thread. The window is redrawn between pages."""
    QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
    try:
        save_pdf(
            document, path, lambda _: QApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        )
    finally:
        QApplication.restoreOverrideCursor()


def save_as_workbook(screen: Screen) -> None:
    from fms_app.presentation.workbook import save_workbook

    document = screen.document()
    if path := dialogs.ask_save(
        screen, tr("Save as a workbook"), f"{document.title} {document.subject}", {"xlsx": "Excel"}
    ):
        screen.session.write(
            lambda: save_workbook(document, path), lambda _: tr("Wrote {file}.", file=path), changes=False
        )
        screen.issued()


def _print(screen: Screen, document: Document, printer: QPrinter) -> bool:
    try:
        print_document(document, printer)
    except InputError as error:
        dialogs.complain(screen, str(error))
        return False
    return True
