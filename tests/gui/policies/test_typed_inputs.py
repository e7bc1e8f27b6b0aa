"""Nothing typed on an Optimisation tab is lost, and a tube's figures reach the ledger."""

import pytest
from PySide6.QtWidgets import QLabel

from fms_app.gui.widgets import dialogs
from fms_app.services.prices import load_prices, save_prices
from fms_app.services.selection import contents
from fms_app.services.settings.files import checked

AOBA, MISAKI = ("", "", "Aoba"), ("", "", "Misaki")


@pytest.fixture
def user(start, database, load):
    load("facility,number,installed,date,grade\nAoba,1,2010,2020,B\nMisaki,1,2010,2020,A\n")
    user = start(database)
    user.select(*AOBA)
    return user


def lengths(database):
    return [tube.length_m for tube in contents(database).tubes]


def refresh(user):
    user.window.session.records_changed.emit()
    user.wait()


def test_typed_lengths_stay_with_their_tubes_on_every_tab_until_they_are_saved(user, database):
    screen = user.go("Optimisation", 0)
    length = screen.road.tube["length_m"]
    assert not screen.has_unsaved()
    user.type(length, "900")
    user.select(*MISAKI)
    assert length.text() == ""
    lamps = user.go("Optimisation", 1)
    user.type(lamps.fields["tube.length_m"], "x")
    user.go("Optimisation", 0)
    assert length.text() == "x"
    user.type(length, "400")
    user.select(*AOBA)
    refresh(user)
    assert (length.text(), screen.result.tubes[0].figures.length_m) == ("900", 900)
    user.select()
    network = user.go("Optimisation", 4)
    assert network.unsaved_tubes.text() == "The figures typed for Aoba, Misaki are not yet in the ledger."
    assert (screen.has_unsaved(), lengths(database)) == (True, [None, None])
    user.click(network.save_figures)
    assert lengths(database) == [900, 400]
    assert (network.ready, network.unsaved_figures.isVisible(), screen.has_unsaved()) == (True, False, False)


def test_save_inputs_and_adopt_store_the_figures_and_discard_drops_them(user, database, monkeypatch):
    screen = user.go("Optimisation", 0)
    length = screen.road.tube["length_m"]
    user.type(length, "900")
    user.type(screen.prices.items["replacement"], "170000")
    user.select(*MISAKI)
    user.click(screen.save)
    assert (lengths(database), load_prices(database, "luminaire").costs.replacement) == ([900, None], 170_000)
    user.type(length, "400")
    user.type(screen.road.tube["daily_traffic"], "5000")
    user.click(screen.adopt)
    assert (contents(database).tubes[1].daily_traffic, screen.has_unsaved()) == (5000, False)
    user.type(length, "450")
    monkeypatch.setattr(dialogs, "confirm", lambda parent, question, usually=False: "ledger" not in question)
    user.click(screen.adopt)
    assert (lengths(database), length.text()) == ([900, 400], "450")
    user.click(screen.discard_figures)
    assert (length.text(), screen.has_unsaved()) == ("400", False)


def test_typed_prices_outlive_a_change_of_kind_and_prices_saved_elsewhere(user, database):
    rules, screen = user.go("Optimisation", 3), user.go("Optimisation", 0)
    user.type(screen.prices.repairs[0], "1234")
    user.type(screen.search.intervals, "2-3")
    assert screen.has_unsaved()  # although there is no result, for want of a length
    user.type(user.go("Optimisation", 3).prices.items["replacement"], "99000")
    for kind in ("lamp", "luminaire"):
        user.window.tree.choose_kind(kind)
        user.go("Optimisation", 0)
    save_prices(database, checked({"costs": {"replacement": 170_000}}))
    refresh(user)
    assert (screen.prices.repairs[0].value(), screen.search.intervals.value()) == (1234, [2, 3])
    assert screen.prices.items["replacement"].value() == 170_000
    assert user.go("Optimisation", 3).prices.items["replacement"].value() == 99_000
    user.click(user.go("Optimisation", 0).undo)
    assert (screen.has_unsaved(), rules.has_unsaved()) == (False, False)


def test_what_is_tried_for_a_tube_returns_with_it(user):
    screen = user.go("Optimisation", 2)
    user.type(renewed := screen.fields["schedule.renewed"], "2024-10-01")
    user.select(*MISAKI)
    assert renewed.text() == ""
    user.select(*AOBA)
    assert (renewed.text(), screen.has_unsaved()) == ("2024-10-01", False)


def test_the_two_prices_of_securing_say_how_they_differ(user):
    def words(tab):
        return " ".join(each.text() for each in user.go("Optimisation", tab).findChildren(QLabel))

    assert "a lasting repair. On the Whole system tab it is a stopgap" in words(0)
    assert "A stopgap, paid again at every visit for each worn body" in words(2)
