import pytest
from PySide6.QtCore import Qt

from fms_app.presentation import colours
from fms_app.presentation.qt.printing import save_pdf
from tests.gui.looking import pixels
from tests.made_up_files import rounds
from tests.presentation.paper import count_near, pages_text

AOBA = ("Demo office (made-up data)", "Coast Expressway", "Aoba Tunnel")


def titles(tabs):
    return [item.title for item in tabs.items]


@pytest.fixture
def user(start, demo):
    user = start(demo)
    user.select(*AOBA)
    user.go("Deterioration")
    return user


def test_one_click_recommends_a_model_which_can_be_asked_about_a_case_and_each_asset(user, tmp_path):
    screen = user.window.current
    user.click(screen.fitting.start)
    assert screen.headline.text().startswith("Use the multi-stage Weibull model with Lighting")
    assert titles(screen.tables)[:3] == ["Expected life", "Cases", "Models ranked"]
    assert titles(screen.charts)[:3] == ["Found and predicted", "Grade shares by age", "Survival"]
    save_pdf(screen.document(), tmp_path / "fit.pdf")
    assert "Counted and fitted" in " ".join(pages_text(tmp_path / "fit.pdf"))
    overall = screen.shown.named.model.expected_life
    user.choose(screen.case.fields["lighting"], "entrance")
    assert screen.shown.named.model.expected_life < overall - 0.3
    user.click(screen.case.active)
    assert screen.shown is screen.fit

    user.type(screen.outlook.visit, "soon")
    user.click(screen.outlook.start)
    assert screen.message.text() == "Next visit: Give a date, written like 2021-04-01."
    user.type(screen.outlook.visit, "R9.4.1")
    user.click(screen.outlook.start)
    rows = screen.tables.items[0].rows
    assert (len(rows), rows[0][6]) == (788, "2027-04-01")
    assert rows[0][-1] > rows[300][-1]


def test_a_covariate_for_one_grade_under_the_linear_link(user):
    screen = user.window.current
    item = screen.fitting.covariates.items["lighting"]
    item.setCheckState(1, Qt.CheckState.Checked)
    assert item.checkState(0) == Qt.CheckState.PartiallyChecked
    user.choose(screen.fitting.family, "Multi-stage")
    dialog = screen.fitting.edit_options()
    user.choose(dialog.link, "Linear")
    dialog.accept()
    user.click(screen.fitting.start)
    regression = screen.fit.named.regression
    error = screen.fit.named.fit_details["covariance"][1][1] ** 0.5
    assert regression.link == "linear"
    assert [row[1] for row in regression.coefficients] == [pytest.approx(0.548 - 0.225, abs=2 * error), 0, 0]


def test_comparing_tunnels_and_the_back_test(user):
    screen = user.window.current
    user.choose(screen.fitting.task, "Compare")
    user.choose(screen.fitting.against, "Shiomi")
    user.click(screen.fitting.start)
    assert screen.headline.text().startswith("They deteriorate differently")
    assert not screen.assign.isEnabled()
    user.choose(screen.fitting.task, "Back-test")
    user.click(screen.fitting.start)
    assert screen.tables.items[0].rows[-1][0] in ("Simple counting", "Markov hazard model")


def test_a_benchmark_flags_the_overview_and_its_speeds_reach_a_cautious_choice(start, load, database):
    load(rounds([2012, 2020], count=60))
    user = start(database)
    screen = user.go("Deterioration")
    user.choose(screen.fitting.task, "Benchmark")
    user.choose(screen.fitting.family, "Markov")
    user.click(screen.fitting.start)
    assert screen.headline.text().startswith("Needing attention, with their lives: Fast")
    user.click(screen.assign)
    assert "fastest 5% to wear: Fast" in user.go("Condition overview").headline.text()
    user.select("", "", "Fast")
    screen = user.go("Optimisation")
    user.type(screen.limit.risk, "21")
    assert "chance that it really meets the limit" in screen.headline.text()
    assert count_near(pixels(screen.charts.chart), colours.BAND) > 2000
    user.click(screen.cautious)
    assert screen.result.overall.confidence.chance[screen.shown] >= 0.9


def test_an_expected_life_is_updated_with_a_few_records(start, load, database):
    load(rounds([2012], {"LED": 0.3}, 10))
    user = start(database)
    screen = user.go("Deterioration")
    user.choose(screen.fitting.task, "Update")
    user.choose(screen.fitting.family, "Markov")
    user.type(screen.fitting.prior.life, "50")
    user.click(screen.fitting.start)
    assert "inside it" in screen.message.text()
    user.type(screen.fitting.prior.high, "90")
    user.click(screen.fitting.start)
    assert "Before the records it was" in screen.headline.text()
    user.click(screen.assign)
    assert user.said == "1 tube now uses ours."


def test_the_seed_is_under_advanced_settings_and_counts_while_hidden(start, demo):
    user = start(demo)
    screen = user.go("Deterioration")
    screen.ways.setCurrentWidget(screen.fitting)
    screen.fitting.choose_task("update")
    prior = screen.fitting.prior
    assert (prior.life.isVisible(), prior.seed.isVisible()) == (True, False)
    user.click(prior.advanced.toggle)
    assert prior.seed.isVisible()
    user.type(prior.seed, "7")
    user.click(prior.advanced.toggle)
    assert (prior.seed.isVisible(), screen.fitting.values()["fit"]["seed"]) == (False, 7)
