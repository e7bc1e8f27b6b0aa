"""Printing and saving the result of the screen in view."""

from PySide6.QtCore import QTimer
from PySide6.QtPrintSupport import QPrintDialog, QPrinter, QPrintPreviewDialog, QPrintPreviewWidget
from PySide6.QtWidgets import QWidget

from fms_app.errors import Cancelled, InputError
from fms_app.gui.common.screen import Screen
from fms_app.gui.widgets import dialogs
from fms_app.gui.widgets.waiting import wait_for, waiting
from fms_app.language import tr
from fms_app.presentation import outputs
from fms_app.presentation.content import Document
from fms_app.presentation.qt.printing import a4_printer, pdf_of, print_document


def preview(screen: Screen) -> None:
    document, printer, whole = screen.document(), a4_printer(), True
    dialog = QPrintPreviewDialog(printer, screen)
    dialog.setWindowTitle(tr("Print preview"))
    dialog.resize(900, screen.window().height())
    view = dialog.findChild(QPrintPreviewWidget)
    assert view
    view.fitToWidth()

    def paint(device: QPrinter) -> None:
        nonlocal whole
        view.setUpdatesEnabled(False)  # Qt frees the pages in view before it has the new ones
        whole = _print(dialog if dialog.isVisible() else screen, document, device)
        view.setUpdatesEnabled(True)
        if not whole:
            QTimer.singleShot(0, dialog, dialog.reject)

    dialog.paintRequested.connect(paint)
    if dialog.exec() and whole:
        _issue(screen)
    dialog.deleteLater()


def print_out(screen: Screen) -> None:
    document, printer = screen.document(), a4_printer()
    if QPrintDialog(printer, screen).exec() and _print(screen, document, printer):
        _issue(screen)


def save_as_pdf(screen: Screen) -> None:
    document = screen.document()
    if path := dialogs.ask_save(screen, tr("Save as PDF"), f"{document.title} {document.subject}", {"pdf": "PDF"}):
        try:
            with waiting(screen, tr("Drawing the pages")) as progress:
                content = pdf_of(document, progress)
            wait_for(screen, lambda: outputs.save(path, outputs.PDF, content))
        except InputError as error:
            dialogs.complain(screen, str(error))
        except Cancelled:
            screen.session.said.emit(tr("Cancelled. Nothing was written."))
        else:
            screen.session.said.emit(tr("Wrote {file}.", file=path))
            _issue(screen)


def save_as_workbook(screen: Screen) -> None:
    def save() -> None:
        from fms_app.presentation.workbook import save_workbook  # slow to import

        assert path
        save_workbook(document, path)

    document = screen.document()
    if path := dialogs.ask_save(
        screen, tr("Save as a workbook"), f"{document.title} {document.subject}", {"xlsx": "Excel"}
    ):
        screen.session.write(save, lambda _: tr("Wrote {file}.", file=path), changes=False)
        _issue(screen)


def _issue(screen: Screen) -> None:
    if screen.ready:  # work that ended meanwhile may have changed the records
        screen.issued()


def _print(parent: QWidget, document: Document, printer: QPrinter) -> bool:
    try:
        with waiting(parent, tr("Drawing the pages")) as progress:
            print_document(document, printer, progress)
    except InputError as error:
        dialogs.complain(parent, str(error))
    except Cancelled:
        pass
    else:
        return True
    return False
