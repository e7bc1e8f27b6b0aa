"""Undoing an import takes its records, and nothing that was made since."""

from fms_app.services.admin import accounts
from fms_app.services.inventory.undo import undo_change
from tests.contents import contents
from tests.made_up_files import rounds
from tests.services.inventory.records import lines

PLACED = "office,route,facility,number,date,grade\nNorth,R1,Kita,1,2020,B\nNorth,R1,Kita,2,2020,B\n"
DECISIONS = "adopted_policies", "group_members", "plan_tubes", "tube_models", "tubes"


def test_undoing_and_importing_again_changes_nothing(database, fms, write):
    file = write(rounds([2015, 2020, 2025], {"A": 1, "B": 1.5}, 60))
    run = fms("import", file, "--json").json["run"]
    fms("group", "create", "Both")
    fms("request", "--group", "Both", "--budget", 2e6, "--years", 5, "--paths", 20, "--adopt")
    before, work = contents(database), fms("plan", "work", "--group", "Both", "--json").json
    assert all(before[name] for name in DECISIONS)
    undone = fms("undo", run)
    assert ("stay without its records" in undone.out, lines(database, "ledger")) == (True, [])
    for words in (("overview",), ("group", "list"), ("plan", "show"), ("plan", "work"), ("request",), ("simulate",)):
        assert fms(*words).code in (0, 2)
    fms("import", file)
    assert [contents(database)[name] for name in DECISIONS] == [before[name] for name in DECISIONS]
    assert fms("plan", "work", "--group", "Both", "--json").json == work


def test_what_was_edited_by_hand_stays(database, load, fms):
    load(PLACED + "North,R1,Naka,1,2020,B\nNorth,R1,Minami,1,2020,B\nNorth,R1,Higashi,1,2020,B\n")
    fms("inventory", "edit", "asset", "maker=Acme", "--facility", "Kita", "--number", 2)
    fms("inventory", "edit", "tube", "length_m=900", "--facility", "Naka")
    fms("inventory", "edit", "facility", "facility=Nishi", "--facility", "Minami")
    assert fms("undo", "--json").json["kept_tubes"] == ["Kita", "Naka", "Nishi"]
    assert (lines(database, "ledger", ("number", "maker")), lines(database)) == (["2 Acme"], [])


def test_an_office_with_accounts_and_a_route_made_by_hand_stay(database, load, fms):
    fms("inventory", "add", "route", "office=South", "route=R2")
    load(PLACED + "South,R2,Minami,1,2020,B\nWest,R3,Nishi,1,2020,B\n")
    accounts.add_account(database, "chief", "correct horse", "administrator")
    accounts.add_account(database, "clerk", "correct horse", "editor", "North")
    undo_change(database)
    assert [each.office for each in accounts.list_accounts(database)] == ["", "North"]
    assert (accounts.office_names(database), len(contents(database)["routes"])) == (["North", "South"], 1)


def test_a_kind_stays_if_it_has_prices(database, load, fms, write):
    for kind in ("fan", "pump"):
        load(f"kind,scale,facility,number\n{kind},good|bad,Kita,1\n")
    fms("prices", "--kind", "fan", "--save", write("[costs]\nreplacement = 5", "p.toml"))
    assert [fms("undo").code, fms("undo").code] == [0, 0]
    assert [each["name"] for each in fms("kind", "list", "--json").json["kinds"]][3:] == ["fan"]
