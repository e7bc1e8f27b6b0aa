"""A screen whose result is one document: its figures, then its charts above its tables."""

from dataclasses import replace

from fms_app.gui.common.screen import Screen
from fms_app.gui.common.session import Session
from fms_app.gui.widgets.figures import FiguresView
from fms_app.gui.widgets.labels import row
from fms_app.gui.widgets.results import ResultTabs
from fms_app.presentation.content import Document, Figures


class DocumentScreen(Screen):
    def __init__(self, session: Session, heights: tuple[int, int] = (340, 220)) -> None:
        super().__init__(session)
        self._document: Document | None = None
        self.figures, self.charts, self.tables = FiguresView(), ResultTabs(), ResultTabs()
        self.results.insertLayout(1, row(self.figures, None))
        self.body.addWidget(self.charts)
        self.body.addWidget(self.tables)
        self.body.setSizes(list(heights))

    def document(self) -> Document:
        assert self._document
        return self._document

    def show_whole(self, document: Document, first: str | None = None) -> None:
        """`first` is the title of a table that ends the printed form, but leads on the screen."""
        self._document = document
        if first:
            document = replace(document, blocks=sorted(document.blocks, key=lambda b: getattr(b, "title", "") != first))
        self.figures.show_figures(next((each for each in document.blocks if isinstance(each, Figures)), Figures(())))
        self.show_document(document, self.charts, self.tables)
        self.charts.setVisible(bool(self.charts.items))
