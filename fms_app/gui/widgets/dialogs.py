"""Messages, questions and file choosers."""

import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QDir, QEventLoop, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QInputDialog, QMessageBox, QVBoxLayout, QWidget
from shiboken6 import delete

from fms_app.errors import InputError
from fms_app.files import databases_closed
from fms_app.gui.widgets.labels import button, form, label, row
from fms_app.gui.widgets.preferences import preferences
from fms_app.language import tr
from fms_app.logs import without_passwords
from fms_app.presentation.wording import without_flags


def complain(parent: QWidget | None, message: str, details: str = "") -> QMessageBox:
    box = _box(parent, QMessageBox.Icon.Warning, without_flags(message))
    box.setDetailedText(details)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
    return box


def inform(parent: QWidget, title: str, message: str) -> None:
    box = _box(parent, QMessageBox.Icon.NoIcon, message)
    box.setWindowTitle(title)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def confirm(parent: QWidget | None, question: str, usually: bool = False) -> bool:
    box = _box(parent, QMessageBox.Icon.Question, question)
    box.setStandardButtons(QMessageBox.StandardButton.Yes | QMessageBox.StandardButton.No)
    box.setDefaultButton(QMessageBox.StandardButton.Yes if usually else QMessageBox.StandardButton.No)
    return box.exec() == QMessageBox.StandardButton.Yes


def ask_name(parent: QWidget, title: str, prompt: str, suggestion: str) -> str | None:
    dialog = QInputDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setLabelText(prompt)
    dialog.setTextValue(suggestion)
    dialog.resize(420, dialog.sizeHint().height())
    return dialog.textValue() if dialog.exec() else None


def ask_files(parent: QWidget | None, title: str, kinds: str, folder: Path | None = None) -> list[Path]:
    with _chooser(parent, title, kinds, folder) as dialog:
        dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
        paths = list(map(Path, dialog.selectedFiles())) if dialog.exec() else []
    if paths and not folder:
        preferences().setValue("folder", str(paths[0].parent))
    return paths


def ask_folder(parent: QWidget, title: str) -> Path | None:
    with _chooser(parent, title) as dialog:
        dialog.setFileMode(QFileDialog.FileMode.Directory)
        dialog.setOption(QFileDialog.Option.ShowDirsOnly)
        return Path(dialog.selectedFiles()[0]) if dialog.exec() else None


def ask_save(parent: QWidget, title: str, name: str, kinds: dict[str, str]) -> Path | None:
    """`kinds` gives the description of each ending allowed."""
    filters = {f"{description} (*.{ending})": ending for ending, description in kinds.items()}
    safe = re.sub(r'[\\/:*?"<>|\s]+', " ", name).strip()[:80]
    with _chooser(parent, title, ";;".join(filters)) as dialog:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(next(iter(kinds)))
        dialog.selectFile(f"{safe}.{next(iter(kinds))}")
        dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(filters[chosen]))
        chosen, ending = dialog.selectedFiles() if dialog.exec() else [], dialog.defaultSuffix()
    if not chosen:
        return None
    path = Path(chosen[0])
    if path.suffix.lower()[1:] not in kinds:  # Qt takes the .2 of v1.2 for an ending
        path = path.with_name(f"{path.name}.{ending}")
        if os.path.lexists(path) and not confirm(parent, tr("Replace {file}?", file=path)):
            return None
    preferences().setValue("folder", str(path.parent))
    return path


@contextmanager
def _chooser(parent: QWidget | None, title: str, kinds: str = "", folder: Path | None = None) -> Iterator[QFileDialog]:
    """A file chooser looks into the files that it lists, which would drop the locks of a database among them."""

    def wait() -> None:
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        time.sleep(0.02)

    with databases_closed(wait):
        dialog = QFileDialog(parent, title, str(folder or preferences().value("folder", QDir.homePath())), kinds)
        # Qt's own Japanese lacks these two.
        dialog.setLabelText(QFileDialog.DialogLabel.LookIn, tr("Look in:"))
        dialog.setLabelText(QFileDialog.DialogLabel.FileType, tr("Files of type:"))
        try:
            yield dialog
        finally:
            delete(dialog)  # or it would go on watching its folder


def _box(parent: QWidget | None, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "FMS", without_passwords(text), parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


class FormDialog(QDialog):
    """A form that stays open, showing the fault, while `check` raises `InputError`."""

    def __init__(self, parent: QWidget | None, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(400)
        self.form, self.problem = form(), label(role="warning")
        self.ok = button(tr("Apply"), self.accept, main=True)
        self.ok.setDefault(True)
        layout = QVBoxLayout(self)
        layout.addLayout(self.form, 1)
        layout.addWidget(self.problem)
        self._cancel = button(tr("Cancel"), self.reject)
        layout.addLayout(row(None, self.ok, self._cancel))
        self.problem.hide()

    def check(self) -> None:
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self.focusWidget() in (None, self.ok):  # the buttons were made first, so the fields follow them
            self._cancel.setFocus()
            self.focusNextChild()

    def show_problem(self, error: Exception) -> None:
        self.problem.setText(without_flags(str(error)))
        self.problem.show()

    def accept(self) -> None:
        try:
            self.check()
        except InputError as error:
            self.show_problem(error)
        else:
            super().accept()
