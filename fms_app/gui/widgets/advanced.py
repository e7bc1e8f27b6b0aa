"""A section for the settings that most offices never change."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton, QVBoxLayout, QWidget

from fms_app.language import tr


class Advanced(QWidget):
    """Holds `content` under a toggle, collapsed at first. Its fields keep their values while they are hidden."""

    def __init__(self, content: QWidget) -> None:
        super().__init__()
        self.content, self.toggle = content, QToolButton()
        self.toggle.setText(tr("Advanced settings"))
        self.toggle.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.toggle.setAutoRaise(True)
        self.toggle.setCheckable(True)
        self.toggle.toggled.connect(self._expand)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addWidget(self.toggle)
        layout.addWidget(content)
        self._expand(False)

    def _expand(self, expanded: bool) -> None:
        self.toggle.setArrowType(Qt.ArrowType.DownArrow if expanded else Qt.ArrowType.RightArrow)
        self.content.setVisible(expanded)
