"""No heading or cell is cut off."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStyleOptionViewItem

from fms_app.gui.widgets.tables import TableView
from fms_app.gui.widgets.theme import dress
from fms_app.presentation.content import Column, Table

COLUMNS = [
    Column("トンネル"),
    Column("点検チューブ数", ",d"),
    Column("現在OK：5年後もAAでない確率", ".0%"),
    Column("点検間隔と補修"),
    Column("Cost of traffic control (1,000 yen)", ",.0f"),
]
POLICY = "2年ごと、経過10年から錆除去(B・A)、落下防止対策(AA)、16年から更新"
ROWS = [["Aoba Tunnel", 1, 0.5, "なし", 5.0]] * 250 + [["青葉第二東山隧道上り", 1_234_567_890, 1.0, POLICY, 7.0]] * 2


@pytest.mark.parametrize("width", [400, 700, 1400])
def test_qt_finds_room_for_every_heading_and_cell(qtbot, qapp, width):
    dress(qapp)
    qtbot.addWidget(view := TableView())
    view.resize(width, 300)
    view.show()
    view.show_table(Table("", COLUMNS, ROWS, marked=frozenset({251})))
    view.sortByColumn(1, Qt.SortOrder.DescendingOrder)
    qapp.processEvents()
    header, model = view.horizontalHeader(), view.model()
    for column in range(len(COLUMNS)):
        heading = header.fontMetrics().size(0, model.headerData(column, Qt.Orientation.Horizontal))
        assert heading.width() + 13 <= view.columnWidth(column)
        assert heading.height() <= header.height()
        for row in (0, 1, 251):
            option = QStyleOptionViewItem()
            view.initViewItemOption(option)
            option.rect = view.visualRect(model.index(row, column))
            if view.wordWrap():
                option.features |= QStyleOptionViewItem.ViewItemFeature.WrapText
            needed = view.itemDelegate().sizeHint(option, model.index(row, column))
            assert needed.height() <= view.rowHeight(row)
            assert view.rowHeight(row) > 22 or needed.width() <= view.columnWidth(column)
    assert view.rowHeight(251) == 22
    assert (view.horizontalScrollBar().maximum() > 0) == (width == 400)
