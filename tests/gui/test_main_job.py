import numpy as np
import openpyxl
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication, QImage

from fms_app.gui.screens import SCREENS
from fms_app.presentation import colours
from fms_app.presentation.qt.pictures import StripLayout
from fms_app.services.prices import load_prices
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.selected import load_tubes
from tests.gui.looking import pixels
from tests.presentation.paper import count_near, pages_text

MOMIJI = ("Demo office (made-up data)", "Mountain Road", "Momiji Tunnel")
FILE = "facility,length_m,number,installed,date,grade\nAoba,900,1,2002,2018-11-05,OK\nAoba,900,2,2002,2018-11-05,XQ\n"


def at(view, x, y):
    return QPoint(*(round(float(each)) for each in view.position_of(np.array(x), np.array(y))))


def test_empty_screens_say_what_to_do(start, database):
    user = start(database)
    assert "Start by importing" in user.go("Condition overview").message.text()
    assert not any(action.isEnabled() for action in user.window.menus.paper)
    assert "12.5 years" in user.go("Deterioration").headline.text()
    assert all(
        "Start by importing" in user.go(title).message.text() for title in ("Optimisation", "Grouping", "Simulation")
    )


def test_the_preview_marks_bad_cells_and_writes_only_when_told(start, database, write):
    user = start(database)
    dialog = user.window.start_import([write(FILE)])
    user.wait()
    assert not dialog.import_button.isEnabled()
    assert dialog.tabs.items[1].rows[0][:2] == [3, "grade"]
    assert list(dialog.tabs.faults[0]) == [(1, 7), (1, 1)]
    user.click(dialog.skip)
    assert user.window.current.result.records.assets == []
    user.click(dialog.import_button)
    assert user.said.startswith("Imported: 1 tube, 1 asset, 1 inspection")
    assert all(user.go(title).ready for title in ("Condition overview", "Deterioration", "Optimisation"))


def test_every_screen_fits_a_small_display(start, demo):
    user = start(demo)
    for title in SCREENS:
        user.go(title)
        assert (user.window.width(), user.window.height()) == (1366, 690)


def test_the_overview_draws_compares_and_records(start, demo):
    user = start(demo)
    user.select(*MOMIJI)
    screen = user.go("Condition overview")
    counts, drawn = screen.result.now.counts, pixels(screen.pie.chart)
    areas = np.array([count_near(drawn, colours.grade_colour(rank, 4)) for rank in (1, 2, 3)])
    assert areas / areas.sum() == pytest.approx(np.array(counts[1:]) / sum(counts[1:]), abs=0.02)
    user.click(screen.compare)
    assert screen.result.earlier.as_of.year == 2020
    view = screen.strip.chart
    user.click_at(view, StripLayout.of(view.chart, view._body()).cell(41).center().toPoint())
    assert screen.asset.number.text() == "42"

    dialog = screen.asset.start_record("work")
    user.type(dialog.fields["date"], "R7.1.10")
    user.choose(dialog.fields["work"], "replacement")
    user.click(dialog.ok)
    assert screen.asset.history.table.rows[-1][:4] == ["2025-01-10", "replacement", "OK", 158_000]
    assert screen.result.now.counts[0] == counts[0] + 1
    user.choose(screen.filter, "Lighting = entrance")
    assert len(screen.result.records.assets) == 40


def test_a_model_is_corrected_or_fitted_then_assigned(start, demo):
    user = start(demo)
    user.select(*MOMIJI)
    screen = user.go("Deterioration")
    user.type(screen.life.whole, "25")
    assert sum(field.value() for field in screen.life.stays) == pytest.approx(25, abs=0.02)
    user.click(screen.assign)
    assert user.said == "1 tube now uses ours."
    assert user.go("Optimisation").result.tubes[0].model.model.expected_life == pytest.approx(25)

    user.go("Deterioration")
    screen.fitting.covariates.items["lighting"].setCheckState(0, Qt.CheckState.Checked)
    user.choose(screen.fitting.family, "Markov")
    user.click(screen.fitting.start)
    assert [term.name for term in screen.fit.named.regression.terms] == ["lighting=entrance"]
    assert count_near(pixels(screen.charts.chart), colours.grade_colour(3, 4)) > 300
    life = screen.fit.named.model.expected_life
    user.click(screen.save)
    assert (screen.model.currentText(), screen.shown.named.model.expected_life) == (
        "ours",
        pytest.approx(life, rel=0.01),
    )
    user.click(screen.delete)
    assert "preset" in screen.usage.text()


def test_the_curve_follows_a_price_and_refuses_a_bad_one(start, demo):
    user = start(demo)
    user.select(*MOMIJI)
    screen = user.go("Optimisation")
    user.click(screen.preventive)  # off, so that the same policies are listed at every price
    assert count_near(pixels(screen.charts.chart), colours.ACCENT) > 150
    before = screen.result.overall.curve
    user.type(screen.prices.items["replacement"], "316000")
    assert screen.result.overall.curve.amounts[:, 3] == pytest.approx(2 * before.amounts[:, 3])
    user.type(screen.prices.items["replacement"], "lots")
    assert screen.message.text().startswith("Replacement: Give a number")
    assert not screen.adopt.isEnabled()
    user.type(screen.prices.items["replacement"], "170,000")
    user.select(*MOMIJI[:2])
    user.click(screen.save)
    assert load_prices(demo, "luminaire").costs.replacement == 170_000


def test_dragging_the_limit_clicking_a_point_adopting_and_printing(start, demo, qtbot, tmp_path):
    user = start(demo)
    user.select(*MOMIJI)
    screen = user.go("Optimisation")
    view, curve = screen.charts.chart, screen.result.overall.curve
    view.drawing.limit_line.setValue(0.35)
    view.drawing.limit_line.sigPositionChangeFinished.emit(view.drawing.limit_line)
    user.wait()
    assert (screen.limit.risk.text(), screen.result.overall.chosen.policy.interval) == ("35", 3)

    wanted = curve.choose(0.08, None)[0]
    user.click_at(view, at(view, curve.risk[wanted], curve.cost[wanted]))
    assert screen.shown == wanted
    user.click(screen.adopt)
    adopted = {tube.name: tube.policy for tube in load_tubes(demo, Settings())[0].tubes}
    assert adopted["Momiji Tunnel (two-way)"] == curve.policies[wanted]

    for action in user.window.menus.paper[2:]:
        action.trigger()
        user.wait()
    assert "The policy picked on the curve: Inspect every year" in pages_text(tmp_path / "saved.pdf")[0]
    assert "Costs itemised" in openpyxl.load_workbook(tmp_path / "saved.xlsx").sheetnames
    user.click(screen.charts.save_button)
    assert QImage(str(tmp_path / "saved.png")).width() == 1800
    screen.tables.tabs.setCurrentIndex(1)
    user.click(screen.tables.copy_button)
    assert len(QGuiApplication.clipboard().text().splitlines()) == len(curve.frontier) + 1


def test_methods_search_and_practice_are_editable(start, demo):
    user = start(demo)
    screen = user.go("Optimisation")
    dialog = screen.prices.edit_methods()
    user.click(dialog.add)
    dialog.pages[-1].name.setText("derusting (A)")
    dialog.accept()
    assert "is taken" in dialog.problem.text()
    dialog.pages[-1].name.setText("refit")
    dialog.accept()
    user.type(screen.search.cycles, "")
    user.type(screen.search.intervals, "1-2, 7")
    assert sum(policy.rule != "preventive" for policy in screen.result.overall.curve.policies) == 3 * (2 * 2 * 3)
    user.click(screen.practice.automatic)
    user.choose(screen.practice.repairs[3], "refit")
    assert screen.result.practice.policy.repairs == ("refit",)
    assert screen.has_unsaved()
    user.click(screen.undo)
    assert [method.name for method in screen.result.methods] == ["derust-B", "derust-A", "secure-AA"]
    user.choose(screen.limit.by, "Safest")
    user.type(screen.prices.items["traffic_control"], "90000")
    user.click(screen.adopt_each)
    assert "Policies were adopted for" in user.said
    assert load_prices(demo, "luminaire").costs.traffic_control == ((float("inf"), 90_000),)
    user.type(screen.prices.items["traffic_control"], "")
    assert len(screen.result.selected.prices.costs.traffic_control) == 6
