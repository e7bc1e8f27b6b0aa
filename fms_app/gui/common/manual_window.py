"""The manual in a window of its own. It needs no browser and no network."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QKeySequence, QShortcut, QTextCursor, QTextDocument
from PySide6.QtWidgets import QLineEdit, QTextBrowser, QVBoxLayout, QWidget

from fms_app.gui.widgets.labels import button, row
from fms_app.gui.widgets.theme import shade
from fms_app.language import current_language, tr
from fms_app.presentation.manual import FIRST_PAGE, Page, find

_PICTURE_WIDTH = 780
_STYLE = """
body {{ font-size: 14px; }}
p, li {{ line-height: 3; -qt-line-height-type: line-distance; }}
h2, h3 {{ margin-top: 22px; }}
a {{ color: {link}; }}
table {{ border-collapse: collapse; margin: 8px 0; }}
th, td {{ border: 1px solid {rule}; padding: 3px 6px; }}
th {{ text-align: left; }}
th, pre {{ background: {control}; }}
pre {{ white-space: pre-wrap; }}
"""


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        path = Path(self.source().resolved(QUrl(name)).toLocalFile())
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return f"<body>{Page(path).html()}</body>"
        image, ratio = QImage(str(path)), self.devicePixelRatio()
        image = image.scaledToWidth(round(_PICTURE_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image

    def doSetSource(self, name: QUrl | str, /, type: object = None) -> None:
        super().doSetSource(name, QTextDocument.ResourceType.HtmlResource)  # or Qt would read the Markdown itself


class ManualWindow(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle(tr("FMS manual"))
        self.browser, self.search = _Browser(), QLineEdit()
        self.browser.setOpenExternalLinks(True)
        self.browser.document().setDocumentMargin(20)
        self.search.setPlaceholderText(tr("Find in this page"))
        self.search.returnPressed.connect(self._find)
        self.back = button(tr("Back"), self.browser.backward)
        self.back.setEnabled(False)
        self.browser.backwardAvailable.connect(self.back.setEnabled)
        self.contents = button(tr("Contents"), lambda: self.open(FIRST_PAGE))
        layout = QVBoxLayout(self)
        layout.addLayout(row(self.back, self.contents, None, self.search))
        layout.addWidget(self.browser)
        QShortcut(QKeySequence.StandardKey.Find, self, self.search.setFocus)
        QShortcut(QKeySequence.StandardKey.Cancel, self, self.close)
        self.resize(_PICTURE_WIDTH + 100, min(820, self.screen().availableSize().height() - 60))

    def open(self, link: str) -> None:
        """Show the place of an English link, such as `files.md#merging`, in the window's language."""
        page, anchor = find(link, current_language())
        url = QUrl.fromLocalFile(page.path)
        url.setFragment(anchor)
        style = _STYLE.format(link=shade("link"), rule=shade("rule"), control=shade("control"))
        self.browser.document().setDefaultStyleSheet(style)
        self.showNormal() if self.isMinimized() else self.show()
        self.browser.setSource(url)
        self.browser.setFocus()
        self.raise_()
        self.activateWindow()

    def _find(self) -> None:
        if not self.browser.find(self.search.text()):
            self.browser.moveCursor(QTextCursor.MoveOperation.Start)
            self.browser.find(self.search.text())


def show_manual(parent: QWidget, link: str) -> ManualWindow:
    """A dialog gets a manual of its own, since it would block its window's."""
    window = parent.findChild(ManualWindow, options=Qt.FindChildOption.FindDirectChildrenOnly) or ManualWindow(parent)
    window.open(link)
    return window
