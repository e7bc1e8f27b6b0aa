import pytest
from PySide6.QtCore import Qt

from fms_app.presentation import colours
from fms_app.services.admin.history import list_runs
from fms_app.services.fiscal import next_fiscal_year
from fms_app.services.prices import load_prices, save_prices
from fms_app.services.settings.files import checked
from tests.gui.looking import pixels
from tests.made_up_files import rounds
from tests.presentation.paper import count_near, pages_text

FILE = rounds([2015, 2020, 2025], {"A": 1, "B": 1.5}, 60)


def drag(user, screen, value):
    line = screen.charts.chart.drawing.limit_line
    line.setValue(value)
    line.sigPositionChangeFinished.emit(line)
    user.wait()


def test_three_clicks_lead_from_a_file_to_the_printed_request(start, database, write, tmp_path, qtbot):
    user = start(database)
    assert "Start by importing" in user.go("Budget request").message.text()
    user.go("Condition overview")
    wizard = user.window.start_import([write(FILE)])
    user.wait()
    user.click(wizard.import_button)
    screen = user.go("Budget request")
    user.window.menus.paper[2].trigger()
    user.wait()
    first = pages_text(tmp_path / "saved.pdf")[0]
    assert f"Budget request for FY{next_fiscal_year()}" in first
    assert screen.headline.text() in first
    assert f"{screen.result.estimate.total:,} yen" in first
    assert count_near(pixels(screen.charts.chart), colours.ACCENT) > 150
    assert list_runs(database)[0].action == "request"
    assert not screen.options.fields["simulation.seed"].isVisible()
    qtbot.mouseClick(screen.options.advanced.toggle, Qt.MouseButton.LeftButton)
    assert screen.options.fields["simulation.seed"].isVisible()


def test_a_request_is_dragged_adopted_and_cut_and_every_screen_follows(start, database, load):
    load(FILE)
    user = start(database)
    screen = user.go("Budget request")
    screen.options.fields["simulation.paths"].setText("40")
    screen.options.fields["costs.tax"].setText("10")
    drag(user, screen, 0.0804)
    asked = screen.result
    assert (screen.risk.text(), asked.asked.risk_limit, asked.within) == ("8", 0.08, True)
    user.type(screen.author, "Sato")
    assert screen.result.comparisons.cuts is asked.comparisons.cuts  # a name is no reason to simulate again
    user.click(screen.adopt)
    assert user.said.startswith("Adopted as version 1")
    assert load_prices(database, "luminaire").costs.tax == 0.1
    assert screen.result.estimate.total == asked.estimate.total

    later = start(database)
    assert (later.go("Budget request").risk.text(), later.window.current.author.text()) == ("8", "Sato")
    simulation = later.go("Simulation")
    later.click(simulation.run)
    assert simulation.result.runs[0].group.risk == pytest.approx(asked.course.risk)
    assert later.go("Plans", 1).works.cost == pytest.approx(asked.estimate.total, abs=1)

    user.choose(screen.by, "The risk")
    assert screen.result.budget == asked.budget
    drag(user, screen, 0.7 * asked.budget / 1000)
    assert screen.result.budget == screen.budget.value() == pytest.approx(0.7 * asked.budget, rel=0.01)
    assert "Against the saved plan" in screen.headline.text()
    assert "Changes from the saved plan" in [item.title for item in screen.tables.items]
    user.type(screen.budget, "lots")
    assert screen.message.text().startswith("A year: Give a number")
    assert not screen.adopt.isEnabled()


def test_the_sum_covers_the_statutory_inspections_unless_that_is_unticked(start, database, load):
    day = f"{next_fiscal_year() - 5}-06-01"
    load("facility,length_m,number,installed,date,grade\n" + "".join(f"A,900,{n},2000,{day},AA\n" for n in range(100)))
    user = start(database)
    screen = user.go("Budget request")
    screen.options.fields["simulation.paths"].setText("20")
    screen.options.fields["simulation.years"].setText("3")
    user.type(screen.risk, "90")
    enough = screen.result.budget
    assert "least sum that pays for them all" in screen.caution.text()
    user.click(screen.statutory)
    assert screen.result.budget < screen.result.comparisons.statutory.budget == enough
    assert "This sum misses statutory" in screen.caution.text()


def test_next_leads_on_to_the_plan_and_a_closed_year_is_reopened(start, database, load):
    load(FILE)
    user = start(database)
    user.go("Simulation")
    user.click(user.window.next_step)
    user.click(user.window.current.adopt)
    user.click(user.window.next_step)
    assert user.window.sidebar.title == "Plans"
    work = user.go("Plans", 1)
    assert not work.reopen.isVisible()
    user.click(work.close_year)
    assert work.works.year == next_fiscal_year() + 1
    user.click(work.reopen)
    assert work.works.year == next_fiscal_year()


def test_saving_prices_keeps_what_was_typed_on_the_request(start, database, load):
    load(rounds([2020, 2025], {"A": 1}, 30))
    user = start(database)
    screen = user.go("Budget request")
    screen.options.fields["simulation.paths"].setText("20")
    screen.options.fields["costs.overheads"].setText("25")
    screen.author.setText("Sato")
    screen.risk.setText("9")
    user.click(screen.prices)
    assert user.window.sidebar.title == "Settings"
    save_prices(database, checked({"costs": {"replacement": 99_000, "tax": 0.1}}))
    user.window.session.changed.emit()
    user.go("Budget request")
    assert (screen.result.asked.risk_limit, screen.result.asked.author) == (0.09, "Sato")
    assert screen.options.values()["costs"] == {"overheads": 0.25, "tax": 0.1}
    assert "99,000" in repr(screen.document().blocks)
