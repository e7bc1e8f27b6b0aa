"""Sharing a view's width among a table's columns, so that no heading or cell is cut off."""

import heapq
import math
import re
from dataclasses import dataclass

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF

from fms_app.presentation.content import Column, Table
from fms_app.presentation.wording import without_flags

_PADDING = 17  # the style sheet's and Qt's own, on both sides together
_NARROWEST_TEXT, _MOST_SPARE = 140, 40
_MEASURED = 30  # of a column's longest texts
_MOST_ROWS_WRAPPED = 2000  # each needs a height of its own
# Japanese has no spaces. It reads best broken where the script changes, except before a particle or a closing mark.
_BREAKS = re.compile(r" |(?<=[ぁ-ん：、・])(?=[^ぁ-ん）])|(?<=[ァ-ヺー])(?=[一-鿿])|(?<=[一-鿿])(?=[ァ-ヺ])")
_ANY_BREAK = re.compile("(?<=[一-鿿]{2})(?=[一-鿿]{2})")


@dataclass(frozen=True)
class Fit:
    """Each column's width and its heading with the line breaks written in, and the columns whose cells wrap."""

    widths: list[int]
    headings: list[str]
    wrapped: list[int]


class ColumnWidths:
    """A table as measured in one font. Fractions of a pixel count, since a scaled display has them."""

    def __init__(self, table: Table, font: QFont) -> None:
        bold = QFont(font)
        bold.setBold(True)
        self._table, self._plain, self._bold = table, QFontMetricsF(font), QFontMetricsF(bold)
        self._cells, self._least = [], []
        for place, column in enumerate(table.columns):
            texts = [(text, self._plain) for text in _longest(column, {row[place] for row in table.rows})]
            texts += [(self._text(row, place), self._bold) for row in table.marked]
            self._cells.append(whole := max((_width(*each) for each in texts), default=0))
            words = (_width(word, metrics) for text, metrics in texts for word in re.findall("[!-~]+", text))
            wraps = not column.form and len(table.rows) <= _MOST_ROWS_WRAPPED
            self._least.append(min(max([_NARROWEST_TEXT, *words]), whole) if wraps else whole)
        self._folded = [self._on_two_lines(column) for column in table.columns]

    def fit(self, room: int) -> Fit:
        """What does not fit has its headings folded, then its long texts wrapped, and then scrolls."""
        headings = [column.title for column in self._table.columns]
        if sum(self._widths(headings, self._cells)) > room:
            headings = self._folded
        widths, least = self._widths(headings, self._cells), self._widths(headings, self._least)
        if sum(least) > room:  # it scrolls anyway, so only a text that would fill half the view gives way
            widths = [max(min(width, room // 2), floor) for width, floor in zip(widths, least, strict=True)]
        else:
            for _ in range(sum(widths) - room):
                widths[max(range(len(widths)), key=lambda at: widths[at] * (widths[at] > least[at]))] -= 1
        wrapped = [place for place, width in enumerate(widths) if width < self._cells[place]]
        spare = min(max(room - sum(widths), 0) // max(len(widths), 1), _MOST_SPARE)
        return Fit([width + spare for width in widths], headings, wrapped)

    def text_height(self, row: int, fit: Fit) -> int:
        """That of the row's tallest wrapped cell."""
        metrics = self._bold if row in self._table.marked else self._plain
        boxes = (
            metrics.boundingRect(
                QRectF(0, 0, fit.widths[place] - _PADDING, 0), Qt.TextFlag.TextWordWrap, self._text(row, place)
            )
            for place in fit.wrapped
        )
        return math.ceil(max((box.height() for box in boxes), default=0))

    def _text(self, row: int, place: int) -> str:
        return without_flags(self._table.columns[place].text(self._table.rows[row][place]))

    def _widths(self, headings: list[str], cells: list[int]) -> list[int]:
        return [max(_width(heading, self._plain), cell) for heading, cell in zip(headings, cells, strict=True)]

    def _on_two_lines(self, column: Column) -> str:
        """The break is chosen here, since Qt's own might need a third line."""
        if "\n" in (title := column.folded_title):
            return title
        breaks = [*_BREAKS.finditer(title)] or [*_ANY_BREAK.finditer(title)] * (len(title) > 6)
        folds = (f"{title[: each.start()]}\n{title[each.end() :]}" for each in breaks)
        return min(folds, key=lambda text: _width(text, self._plain), default=title)


def _longest(column: Column, values: set[object]) -> list[str]:
    """The texts that may be the widest, from every row. A Japanese character counts for more than a Latin one."""
    numbers = sorted(value for value in values if isinstance(value, int | float)) if column.form else []
    if len(numbers) > _MOST_ROWS_WRAPPED:  # formatting them all would be slow
        values = values.difference(numbers[_MEASURED:-_MEASURED])
    texts = heapq.nlargest(_MEASURED, set(map(column.text, values)), key=lambda text: len(text.encode()) + len(text))
    return list(map(without_flags, texts))


def _width(text: str, metrics: QFontMetricsF) -> int:
    return math.ceil(max(map(metrics.horizontalAdvance, text.split("\n")))) + _PADDING
