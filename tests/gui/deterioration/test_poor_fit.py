from fms_app.gui.inventory.wizard.dialog import ImportWizard
from tests.made_up_files import rounds
from tests.services.inventory.test_unlisted import DEFECTS, LEDGER, found


def test_a_result_that_the_records_contradict_offers_the_fit(start, database, load):
    load(rounds([2015, 2018, 2021], {"Aoba": 1}))
    user = start(database)
    user.go("Deterioration", tab=1)  # the offer must not lead back to this tab
    rules = user.go("Optimisation", tab=3)
    assert "The records contradict the preset" in rules.caution.text()
    assert "--" not in rules.caution.text()
    assert rules.offer_fit.isVisible()
    user.click(rules.offer_fit)
    user.wait()
    screen = user.window.current
    assert screen.shown is screen.fit is not None
    assert not screen.offer_fit.isVisible()
    user.choose(screen.model, "Steel luminaire")
    assert screen.charts.items[0].title == "Found and predicted"
    assert screen.offer_fit.isVisible()


def test_the_wizard_asks_for_the_grade_of_unlisted_assets(start, database, load, write):
    load(LEDGER)
    user = start(database)
    wizard = ImportWizard(user.window, user.window.session, [write(DEFECTS)])
    wizard.open()
    user.wait()
    assert "give the unlisted assets a grade, or" in wizard.warnings.text()
    assert wizard.answers.controls["unlisted"].isVisible()
    user.choose(wizard.answers.controls["unlisted"], "OK")
    user.click(wizard.import_button)
    assert len(found(database)) == 4
