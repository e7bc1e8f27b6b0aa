"""The questions on how the records were kept."""

from datetime import date

import pytest

from fms_app.gui.deterioration.keeping_dialog import KeepingDialog
from fms_app.services.deterioration.fitting.keeping import load_keeping
from tests.made_up_ledgers import TRUTHS, ledger
from tests.services.deterioration.test_cautions import young_lamps


def questions(screen):
    return next((each for each in screen.findChildren(KeepingDialog) if each.isVisible()), None)


def test_the_first_fit_asks_with_the_likely_answers_and_remembers_them(start, database, load):
    load(*ledger(TRUTHS["markov"], assets=600, earlier="lost"))
    user = start(database)
    screen = user.go("Deterioration")
    user.click(screen.fitting.start)
    dialog = questions(screen)
    assert (dialog.lost.value(), dialog.day.value(), dialog.work.value()) == (True, date(2015, 10, 1), None)
    user.type(dialog.day, "")
    user.click(dialog.ok)
    assert "Give the last day" in dialog.problem.text()
    user.type(dialog.day, "2015-10-01")
    user.click(dialog.ok)
    assert load_keeping(database, "luminaire").fit.cleared == date(2015, 10, 1)
    assert "Without allowing for how they were kept" in screen.headline.text()
    life = screen.fit.named.model.expected_life
    assert life == pytest.approx(15, rel=0.1)

    user = start(database)
    screen = user.go("Deterioration")
    user.choose(screen.fitting.family, "Markov")
    user.click(screen.fitting.start)
    assert questions(screen) is None
    assert screen.fit.named.model.expected_life == pytest.approx(life, rel=0.03)
    user.click(screen.fitting.questions)
    user.choose(questions(screen).lost, "Yes")
    user.click(questions(screen).ok)
    assert screen.fit.named.model.expected_life > 1.1 * life
    assert "look too long" in screen.caution.text()
    assert "--" not in screen.caution.text()


def test_unexplained_jumps_may_be_treated_as_replacements(start, database, load):
    load(*ledger(TRUTHS["markov"], assets=600, work_recorded=False))
    user = start(database)
    screen = user.go("Deterioration")
    user.click(screen.fitting.start)
    assert questions(screen).work.currentText() == "No"
    user.choose(questions(screen).work, "No; treat")
    user.click(questions(screen).ok)
    assert "to have been replaced" in screen.caution.text()
    assert screen.fit.named.model.expected_life == pytest.approx(15, rel=0.1)


def test_a_young_stock_is_led_to_a_prior(start, database, load):
    load(young_lamps(1))
    user = start(database)
    screen = user.go("Deterioration")
    user.window.session.fit_wanted.emit("lamp")
    user.wait()
    assert "The life is at least" in screen.headline.text()
    assert screen.fitting.task.value() == "update"
    assert screen.fitting.prior.isVisible()
    assert screen.fitting.start.text() == "Update"
    assert not screen.save.isEnabled()
    user.click(screen.fitting.start)
    assert screen.save.isEnabled()
