"""Messages, questions and file choosers."""

import re
from pathlib import Path

from PySide6.QtCore import QDir, Qt
from PySide6.QtWidgets import QFileDialog, QInputDialog, QMessageBox, QWidget

from fms_app.gui.preferences import preferences
from fms_app.gui.widgets.labels import without_flags


def complain(parent: QWidget | None, message: str, details: str = "") -> QMessageBox:
    box = _box(parent, QMessageBox.Icon.Warning, without_flags(message))
    box.setDetailedText(details)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
    return box


def confirm(parent: QWidget, question: str) -> bool:
    box = _box(parent, QMessageBox.Icon.Question, question)
    box.setStandardButtons(QMessageBox.StandardButton.Yes | QMessageBox.StandardButton.No)
    box.setDefaultButton(QMessageBox.StandardButton.No)
    return box.exec() == QMessageBox.StandardButton.Yes


def ask_name(parent: QWidget, title: str, prompt: str, suggestion: str) -> str | None:
    dialog = QInputDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setLabelText(prompt)
    dialog.setTextValue(suggestion)
    dialog.resize(420, dialog.sizeHint().height())
    return dialog.textValue() if dialog.exec() else None


def ask_files(parent: QWidget, title: str, kinds: str) -> list[Path]:
    paths = list(map(Path, QFileDialog.getOpenFileNames(parent, title, _folder(), kinds)[0]))
    if paths:
        preferences().setValue("folder", str(paths[0].parent))
    return paths


def ask_save(parent: QWidget, title: str, name: str, kinds: dict[str, str]) -> Path | None:
    """`kinds` gives the description of each ending allowed."""
    filters = {f"{description} (*.{ending})": ending for ending, description in kinds.items()}
    safe = re.sub(r'[\\/:*?"<>|\s]+', " ", name).strip()[:80]
    dialog = QFileDialog(parent, title, _folder(), ";;".join(filters))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(next(iter(kinds)))
    dialog.selectFile(f"{safe}.{next(iter(kinds))}")
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(filters[chosen]))
    if not dialog.exec():
        return None
    path = Path(dialog.selectedFiles()[0])
    preferences().setValue("folder", str(path.parent))
    return path


def _folder() -> str:
    return str(preferences().value("folder", QDir.homePath()))


def _box(parent: QWidget | None, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "FMS", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box
