import pytest

from fms_app.presentation import colours
from fms_app.presentation.qt.printing import save_pdf
from tests.gui.looking import pixels
from tests.presentation.paper import count_near, pages_text

KUROTAKI = ("Demo office (made-up data)", "Mountain Road", "Kurotaki Tunnel")


def tab(user, number):
    user.go("Optimisation")
    user.window.tabs.setCurrentIndex(number)
    user.wait()
    return user.window.current


def draws_everything(screen, path):
    for place in range(len(screen.charts.items)):
        screen.charts.tabs.setCurrentIndex(place)
        assert count_near(pixels(screen.charts.chart), colours.INK) > 50
    save_pdf(screen.document(), path)
    return " ".join(pages_text(path))


def test_a_lamp_policy_follows_the_limit_is_picked_and_adopted(start, demo, tmp_path):
    user = start(demo)
    user.select(*KUROTAKI)
    screen = tab(user, 1)
    curve = screen.result.overall.curve
    assert (curve.lamps, len(screen.charts.items)) == (171, 5)
    assert curve.risk[screen.shown] <= 0.1
    cost = curve.cost[screen.shown]
    user.type(screen.limit.risk, "30")
    assert screen.result.overall.curve.cost[screen.shown] < cost
    screen.tables.picked.emit(curve.frontier[2])
    user.wait()
    user.click(screen.adopt)
    assert screen.result.overall.adopted == curve.policy(curve.frontier[2])
    assert "Lamps due" in draws_everything(screen, tmp_path / "lamps.pdf")

    user.type(screen.fields["costs.replacement"], "9000")
    assert screen.has_unsaved()
    user.click(screen.save)
    assert (screen.loaded.stored.costs.replacement, screen.has_unsaved()) == (9000, False)
    user.type(screen.fields["search.exceedance"], "0")
    assert screen.message.text().startswith("Exceedance: Give a number")


def test_a_schedule_has_real_dates_and_says_when_a_limit_is_out_of_reach(start, demo, tmp_path):
    user = start(demo)
    user.select(*KUROTAKI)
    screen = tab(user, 2)
    user.type(screen.fields["schedule.renewed"], "2024-10-01")
    best = screen.result.overall.best
    assert screen.tables.items[0].rows[-1][0] == f"{2024 + best.cycle}-10-01"
    assert "Constant intervals" in draws_everything(screen, tmp_path / "schedule.pdf")
    user.click(screen.adopt)
    assert screen.result.overall.adopted
    user.type(screen.fields["search.lamp_risk_limit"], "1")
    assert screen.headline.text().startswith("No schedule is within the limits")


@pytest.mark.parametrize("number", [1, 2])
def test_an_empty_office_is_told_to_import(start, database, number):
    screen = tab(start(database), number)
    assert ("importing" in screen.message.text(), screen.adopt.isEnabled()) == (True, False)
