"""Headline numbers in a row."""

from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from fms_app.gui.widgets.labels import label, tooltip
from fms_app.presentation.content import Figures
from fms_app.presentation.glossary import meaning


class FiguresView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(0)
        self._grid.setHorizontalSpacing(18)
        self._labels: list[tuple[QLabel, QLabel]] = []

    def show_figures(self, figures: Figures) -> None:
        while len(self._labels) < len(figures.items):
            pair = label(role="hint", wrap=False), label(role="figure", wrap=False)
            for line, each in enumerate(pair):
                each.setMinimumWidth(1)  # a long figure must not widen the window
                self._grid.addWidget(each, line, len(self._labels))
            self._labels.append(pair)
        for place, (name, value) in enumerate(self._labels):
            texts = figures.items[place] if place < len(figures.items) else ("", "")
            name.setText(texts[0])
            value.setText(texts[1])
            for each in (name, value):
                each.setToolTip(tooltip(meaning(texts[0])))
