"""Labels and buttons. A label's text is never taken for markup."""

import html
from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QLabel, QPushButton, QSizePolicy, QWidget


class ElidedLabel(QLabel):
    """One line in whatever room is left. The tooltip has the whole of it."""

    def __init__(self, role: str) -> None:
        super().__init__()
        self._whole = ""
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def set_whole(self, text: str) -> None:
        self._whole = text
        self.setToolTip(tooltip(text))
        self.setText(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, self.width()))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.set_whole(self._whole)


class _Hint(QLabel):
    """Insists on the height of its lines, since a form may give it the height that it needed at another width."""

    def setText(self, text: str) -> None:
        super().setText(text)
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._fit()

    def _fit(self) -> None:
        self.setMinimumHeight(0)  # `heightForWidth` is never below the minimum
        if self.isVisible():
            self.setMinimumHeight(max(self.heightForWidth(self.width()), 0))


def label(text: str = "", role: str = "", wrap: bool = True) -> QLabel:
    made = _Hint() if role == "hint" and wrap else QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    made.setProperty("role", role)
    return made


def button(text: str, action: Callable[[], object], main: bool = False, tip: str = "") -> QPushButton:
    made = QPushButton(text)
    made.setProperty("role", "main" if main else "")
    made.setToolTip(tooltip(tip))
    made.setAutoDefault(False)
    made.clicked.connect(lambda: action())
    return made


class _Lock(QObject):
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.EnabledChange and isinstance(watched, QWidget) and watched.isEnabled():
            watched.setEnabled(False)
        return False


def lock(widget: QWidget, reason: str) -> None:
    """Disable it for good, whatever its screen goes on to say."""
    widget.setEnabled(False)
    widget.setToolTip(tooltip(reason))
    widget.installEventFilter(_Lock(widget))


def row(*widgets: QWidget | None) -> QHBoxLayout:
    """None is a stretch."""
    layout = QHBoxLayout()
    layout.setSpacing(6)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        if widget is None:
            layout.addStretch()
        else:
            layout.addWidget(widget)
    return layout


def form(parent: QWidget | None = None, margin: int = 0) -> QFormLayout:
    layout = QFormLayout(parent)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setVerticalSpacing(4)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return layout


def align_labels(*forms: QFormLayout) -> None:
    """Give forms that stand one above another the same width of labels."""
    items = [each.itemAt(at, QFormLayout.ItemRole.LabelRole) for each in forms for at in range(each.rowCount())]
    captions = [caption for item in items if item and isinstance(caption := item.widget(), QLabel)]
    widest = max(each.fontMetrics().horizontalAdvance(each.text()) for each in captions)
    for caption in captions:
        caption.setMinimumWidth(widest + 2)


def tooltip(text: str) -> str:
    """As markup it wraps, and escaped it stays text."""
    return f"<p>{html.escape(text)}</p>" if text else ""
