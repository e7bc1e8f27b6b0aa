from fms_app.services.prices import load_prices
from fms_app.services.settings.files import checked
from fms_app.services.tubes.selected import load_tubes
from tests.gui.looking import pixels
from tests.services.policies.test_luminaires import run
from tests.services.policies.test_preventive import LEDGER


def test_the_window_uses_the_preventive_rule_and_one_click_gives_the_released_figures(start, database, load):
    load(LEDGER)
    user = start(database)
    screen = user.go("Optimisation")
    user.type(screen.limit.risk, "3")
    assert screen.result.overall.chosen.policy.rule == "preventive"
    assert "The preventive rule saves" in screen.headline.text()
    assert (pixels(screen.charts.chart) == (0, 0x80, 0x5E)).all(axis=2).sum() > 100  # its markers
    assert (pixels(screen.tables.chart) == (0x1D, 0x44, 0x70)).all(axis=2).sum() > 1000  # "Replace" in the picture

    user.click(screen.practice.automatic)
    user.type(screen.practice.replace_from, "15")
    user.click(screen.save)
    stored = load_prices(database, "luminaire")
    assert (stored.search.preventive, stored.practice.rule, stored.practice.replace_from) == (False, "preventive", 15)
    assert screen.result.search.preventive

    user.click(screen.preventive)
    assert screen.result.overall.chosen == run(database).overall.chosen
    assert "reventive" not in screen.headline.text()


def test_grouping_and_the_network_adopt_it_unless_unticked(start, database, load):
    def rules():
        return {tube.policy.rule for tube in load_tubes(database, checked({}))[0].tubes}

    load(LEDGER)
    user = start(database)
    grouping = user.go("Grouping")
    user.click(grouping.adopt)
    assert rules() == {"preventive"}
    assert "Before age" in grouping.tables.items[1].items[0][1]
    network = user.go("Optimisation", tab=4)
    assert "preventive" in {each.policy.rule for each in network.result.network.outcomes}
    user.click(network.preventive)
    user.click(network.adopt)
    assert "preventive" not in rules()
