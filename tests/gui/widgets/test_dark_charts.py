"""Charts follow the theme on the screen, and stay on white elsewhere."""

from itertools import pairwise

import pytest
from PySide6.QtGui import QGuiApplication, QImage

from fms_app.gui.widgets.preferences import preferences
from fms_app.gui.widgets.results import ResultTabs
from fms_app.gui.widgets.theme import dress
from fms_app.presentation import colours
from fms_app.presentation.colours import DARK_GROUND, contrast, on_dark
from fms_app.presentation.content import Axis, JobGrid, Limit, Pies, Plot, Series, Strip, Style
from tests.gui.looking import pixels
from tests.presentation.paper import count_near

GRADES = ("OK", "B", "A", "AA")
LINE = Series("Cost", [0, 1], [0, 1], Style(colours.INK, "solid", 2, "o", 7, colours.WHITE))
CHARTS = [
    Plot("Plot", Axis("Risk", 0, 1), Axis("Yen", 0, 1), [LINE], Limit("x", 0.5, "Limit")),
    Pies("Pies", GRADES, [("Now", [1, 2, 3, 4])]),
    Strip("Strip", GRADES, list("12345"), [0, 1, 2, 3, -1]),
    JobGrid("Grid", "Age", GRADES, ["0", "9"], [[("none", 0), ("repair", 1)]] * 4),
]


@pytest.mark.parametrize("chart", CHARTS, ids=lambda chart: chart.title)
def test_a_chart_in_view_turns_dark_but_is_copied_and_saved_on_white(start, qtbot, qapp, tmp_path, chart):
    dress(qapp)
    qtbot.addWidget(tabs := ResultTabs())
    tabs.resize(600, 400)
    tabs.show()
    tabs.show_items([chart])
    try:
        preferences().setValue("theme", "dark")
        dress(qapp)
        qapp.processEvents()
        seen = pixels(tabs.chart)
        tabs.copy_button.click()
        tabs.save_button.click()
    finally:
        preferences().setValue("theme", "light")
        dress(qapp)
    assert count_near(seen, DARK_GROUND) > 0.5 * 600 * 370
    assert count_near(seen, on_dark(colours.INK)) > 10
    for image in (QGuiApplication.clipboard().image(), QImage(str(tmp_path / "saved.png"))):
        assert image.pixelColor(image.width() - 1, image.height() - 1).name() == colours.WHITE
    assert count_near(pixels(tabs.chart), colours.WHITE) > 0.5 * 600 * 370


def test_lines_and_grades_stand_out_on_the_dark_ground():
    grades = [on_dark(colours.grade_colour(rank, 4)) for rank in range(4)]
    assert all(contrast(each, DARK_GROUND) >= 3 for each in (*grades, *map(on_dark, colours.LINE_COLOURS)))
    assert all(contrast(on_dark(each), DARK_GROUND) >= 4.5 for each in (colours.INK, colours.MUTED))
    assert all(contrast(better, worse) > 1.3 for better, worse in pairwise(grades))  # so also in grey
    assert grades[:2] == [colours.grade_colour(rank, 4) for rank in range(2)]


def test_a_plot_drawn_again_leaves_nothing_of_the_last_behind(qtbot):
    qtbot.addWidget(tabs := ResultTabs())
    counts = []
    for _ in range(3):
        tabs.show_items(CHARTS[:1])
        line = tabs.chart.drawing.limit_line
        counts.append((len(tabs.chart.scene().items()), line))
    assert len({count for count, _ in counts}) == 1
    assert counts[0][1].scene() is None
