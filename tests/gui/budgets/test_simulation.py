import pytest

from fms_app.presentation import colours
from fms_app.services.admin.history import list_runs
from fms_app.services.inventory.groups import list_groups
from tests.gui.looking import pixels
from tests.presentation.paper import count_near

FILE = "route,facility,length_m,number\nR1,Aoba,400,1\nR1,Misaki,900,1\nR2,Takamine,4000,1\n"


def names(screen):
    return [row[1] for row in screen.tables.table.table.rows]


def test_a_group_is_made_ordered_and_given_policies(start, database, load):
    load(FILE)
    user = start(database)
    assert "no adopted policy: Aoba, Misaki, Takamine" in user.go("Simulation").message.text()
    screen = user.go("Grouping")
    dialog = screen.start_group()
    dialog.name.setText("<b>North")
    dialog.search.setText("r2")
    dialog._tick(False)
    user.click(dialog.ok)
    assert (user.window.session.selection.group, names(screen)) == ("<b>North", ["Aoba", "Misaki"])
    assert user.window.tree.tree.currentItem().text(0) == "<b>North"

    dialog = screen.start_adding()
    user.click(dialog.ok)
    assert "Tick at least one" in dialog.problem.text()
    dialog._tick(True)
    user.click(dialog.ok)
    screen.tables.table.selectRow(2)
    user.click(screen.up)
    user.click(screen.up)
    assert names(screen) == ["Takamine", "Aoba", "Misaki"]

    assert "3 tubes have no policy" in screen.headline.text()
    user.click(screen.adopt)
    assert "Every tube has a policy" in screen.headline.text()
    screen.tables.table.selectRow(1)
    dialog = screen.start_dates()
    user.type(dialog.visit, "2150")
    user.click(dialog.ok)
    assert screen.members.tubes[1].adopted.pins.visits == (2150,)

    user.click(screen.rename)
    screen.divide_by("route")
    user.wait()
    user.click(screen.group_up)
    user.click(screen.delete)
    assert [group.name for group in list_groups(database)] == ["ours", "R2"]


def test_budgets_are_simulated_and_compared(start, demo):
    user = start(demo)
    user.window.tree.tree.setCurrentItem(user.window.tree.groups["Mountain Road"])
    screen = user.go("Simulation")
    panel = screen.panel
    user.choose(panel.spending, "By the adopted policy")
    user.choose(panel.mode, "Unlimited")
    user.type(panel.fields["simulation.years"], "8")
    user.type(panel.fields["simulation.paths"], "40")
    user.click(screen.run)
    assert [item.title for item in screen.charts.items] == [
        "Grades after work",
        "Grades found",
        "Cost",
        "Jobs needed",
        "Jobs deferred",
    ]
    assert count_near(pixels(screen.charts.chart), colours.grade_colour(2, 4)) > 200
    assert list_runs(demo)[0].action == "simulate"
    screen.charts.tabs.setCurrentIndex(2)
    user.choose(screen.tube, "Momiji")
    assert screen.tables.current.rows[0][6] == pytest.approx(screen.result.runs[0].tubes[2].cost.mean[0, -1] / 1000)

    user.choose(panel.mode, "Several")
    assert (screen.ready, "Press Run" in screen.message.text()) == (False, True)
    user.type(panel.amounts, "20,000 12,000")
    user.click(screen.run)
    assert [run.scenario.budget for run in screen.result.runs] == [(2e7,), (1.2e7,)]
    assert screen.charts.current.title == "Left in AA after work"

    user.choose(panel.mode, "Least")
    user.type(panel.limit, "15")
    user.click(screen.run)
    assert "The least budget that leaves at most 15%" in screen.headline.text()


def test_a_cancelled_run_stores_nothing(start, demo):
    user = start(demo)
    screen, before = user.go("Simulation"), len(list_runs(demo))
    user.type(screen.panel.fields["simulation.years"], "200")
    screen.run.click()
    user.click(user.window.statusBar().cancel)
    assert screen.message.text().startswith("Cancelled")
    assert len(list_runs(demo)) == before
