"""The list of screens: the main job's few steps first, and the further analyses folded away."""

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from fms_app.gui.screens import FURTHER, MAIN_JOB, SCREENS
from fms_app.gui.widgets.preferences import preferences, text
from fms_app.language import tr

_TITLE = Qt.ItemDataRole.UserRole


class Sidebar(QListWidget):
    chosen = Signal(str)  # a key of SCREENS

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("screens")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.title = ""
        self.entries = {title: _entry(title) for title in SCREENS}
        for item in self.entries.values():
            self.addItem(item)
        self.fold = QListWidgetItem()
        self.fold.setFlags(Qt.ItemFlag.ItemIsEnabled)
        self.fold.setToolTip(tr("Look into the model, the policies and other budgets. A request needs none of these."))
        self.insertItem(len(MAIN_JOB), self.fold)
        self._unfold(text("further") == "shown")
        self.itemPressed.connect(self._pressed)
        self.currentItemChanged.connect(self._follow)

    @property
    def unfolded(self) -> bool:
        return not self.entries[next(iter(FURTHER))].isHidden()

    def choose(self, title: str) -> None:
        if title in FURTHER:
            self._unfold(True)
        self.setCurrentItem(self.entries[title])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Space, Qt.Key.Key_Return, Qt.Key.Key_Right, Qt.Key.Key_Left):
            self._pressed(self.currentItem())
        else:
            super().keyPressEvent(event)

    def _pressed(self, item: QListWidgetItem) -> None:
        if item is self.fold:
            self._unfold(not self.unfolded)
            preferences().setValue("further", "shown" if self.unfolded else "folded")
            self.entries[self.title].setSelected(True)

    def _follow(self, item: QListWidgetItem | None) -> None:
        if item and (title := item.data(_TITLE)) and title != self.title:
            self.title = title
            self.chosen.emit(title)

    def _unfold(self, shown: bool) -> None:
        self.fold.setText(f"{'－' if shown else '＋'} {tr('Further analyses')}")
        with QSignalBlocker(self):
            for title in FURTHER:
                self.entries[title].setHidden(not shown)
        self.setFixedHeight(self.sizeHintForRow(0) * (self.count() - len(FURTHER) * (not shown)) + 8)


def _entry(title: str) -> QListWidgetItem:
    item = QListWidgetItem(f"　 {tr(title)}" if title in FURTHER else tr(title))
    item.setData(_TITLE, title)
    if title in MAIN_JOB:
        number, font = list(MAIN_JOB).index(title) + 1, item.font()
        font.setBold(True)
        item.setFont(font)
        item.setText(f"{number}  {tr(title)}")
        item.setToolTip(tr("The main job, step {number}: {step}", number=number, step=tr(MAIN_JOB[title])))
    return item
