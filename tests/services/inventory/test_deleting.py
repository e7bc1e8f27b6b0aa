"""Deleting entries, and undoing that."""

import pytest

from fms_app.errors import InputError
from fms_app.presentation.inventory.entries import deletion_text
from fms_app.services.admin import accounts
from fms_app.services.inventory import groups, kinds
from fms_app.services.inventory.browsing import LEVELS, Query, browse
from fms_app.services.inventory.deleting import consequences, delete_entries, delete_kind
from fms_app.services.inventory.editing import add_entry, edit_entry
from fms_app.services.inventory.exports import export_parts
from fms_app.services.inventory.undo import undo_change
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.workspace import open_database
from tests.contents import contents
from tests.services.admin.test_accounts import PASSWORD, signed_in

HEAD = "office,route,facility,length_m,number,date,grade\n"
AOBA, MISAKI = "North,R1,Aoba,900,1,2020-01-01,B\n", "North,R1,Misaki,400,1,2020-01-01,A\n"


def found(database, level, text=""):
    return browse(database, level, Selection(), Query(text)).entries


def records(database):
    return [each.to_json() for each in export_parts(database, Selection(), "all")]


def test_at_every_level_an_undo_brings_back_every_row(demo):
    before = contents(demo, "runs")
    for level in LEVELS:
        delete_entries(demo, found(demo, level)[: 500 if level in ("inspection", "work") else 2])
        assert contents(demo, "runs", "import_trails") != before
        assert undo_change(demo).run.action == f"delete {level}"
        assert contents(demo, "runs") == before


def test_the_question_names_the_entry_and_counts_all_that_goes(demo):
    text = deletion_text(consequences(demo, found(demo, "facility", "Aoba")))
    assert text.startswith("This deletes 1 tunnel: Aoba Tunnel. It also deletes 2 tubes, 788 luminaires, ")
    for words in ("inspections", "works", "adopted policies", "places in groups", "2 places in plans"):
        assert words in text
    [name] = consequences(demo, found(demo, "inspection", "Aoba")[:1]).names
    assert name.startswith("Aoba Tunnel (down) No. 1 on 20")


def test_the_commands_delete_and_undo(fms, load):
    load(HEAD + AOBA)
    asked = ("inventory", "delete", "tube", "--facility", "Aoba")
    assert "This deletes 1 tube: Aoba. It also deletes 1 luminaire, 1 inspection." in fms(*asked).err
    assert fms(*asked, "--yes", "--json").json["deleted"]["group_places"] == 0
    assert fms("undo", "--json").json == {"run": 2, "action": "delete tube", "not_rejoined": [], "kept_tubes": []}
    assert fms("overview", "--json").json["assets"] == 1
    assert "no such import or deletion" in fms("undo", 2).err


def test_ids_that_were_given_to_others_meanwhile_mislead_no_undo(database, load):
    first = load(HEAD + MISAKI).run
    second = load(HEAD + MISAKI.replace(",A", ",AA"), conflicts="replace").run
    delete_entries(database, found(database, "inspection"))
    delete_entries(database, found(database, "office"))
    load(HEAD + AOBA.replace("North", "South"))
    other = records(database)
    with pytest.raises(InputError, match="the office North has since been deleted"):
        undo_change(database, second + 1)
    for run in (second + 2, second + 1, second):
        undo_change(database, run)
    rows = browse(database, "inspection", Selection(), Query()).rows
    assert [(row["facility"], row["grade"]) for row in rows] == [("Misaki", "A"), ("Aoba", "B")]
    add_entry(database, "facility", "luminaire", {"office": "South", "route": "R1", "facility": "New"})
    undo_change(database, first)
    assert (records(database), len(found(database, "tube"))) == (other, 2)


@pytest.mark.parametrize("level", LEVELS[:6])
def test_an_undo_that_would_collide_changes_nothing(database, load, level):
    load(HEAD + AOBA)
    delete_entries(database, found(database, level))
    deletion = load(HEAD + AOBA).run - 1
    before = contents(database)
    with pytest.raises(InputError, match="has been added since"):
        undo_change(database, deletion)
    assert contents(database) == before


def test_a_tube_returns_to_its_place_in_a_group_and_a_lost_group_is_named(database, load):
    load(HEAD + AOBA + MISAKI)
    aoba, misaki = groups.tubes_in(database, Selection())
    for name in ("Kept", "Lost"):
        groups.create_group(database, name, [aoba, misaki])
    delete_entries(database, found(database, "tube", "Aoba"))
    groups.move_tubes(database, "Kept", [misaki], 1)
    groups.delete_group(database, "Lost")
    groups.create_group(database, "Other", [])
    assert undo_change(database).gone == ["Lost"]
    assert [group.tube_ids for group in groups.list_groups(database)] == [(aoba, misaki), ()]


def test_a_kind_comes_back_and_records_never_join_one_with_other_grades(database, load):
    load("facility,kind,scale,number,date,grade\nAoba,fan,good|fair|bad,1,2020,bad\n")
    before = contents(database, "runs")
    delete_kind(database, "fan")
    undo_change(database)
    assert contents(database, "runs") == before
    delete_entries(database, found(database, "tube"))
    delete_kind(database, "fan")
    kinds.add_kind(database, "fan", ["good", "bad"])
    with pytest.raises(InputError, match="the kind fan has since"):
        undo_change(database, 4)


def test_an_office_gets_back_its_accounts_and_they_undo_only_within_it(database, load):
    load(HEAD + AOBA + MISAKI.replace("North", "South"))
    clerk, chief = signed_in(database, "editor", "North"), open_database()
    accounts.sign_in(chief, "chief", PASSWORD)
    delete_entries(clerk, found(clerk, "inspection"))
    delete_entries(chief, found(chief, "office", "North"))
    with pytest.raises(InputError, match="no such import or deletion"):
        undo_change(clerk)
    undo_change(chief)
    undo_change(clerk)
    assert len(found(clerk, "inspection")) == 1

    delete_entries(clerk, found(clerk, "tube"))
    for old, new in (("North", "East"), ("South", "North")):
        edit_entry(chief, found(chief, "office", old)[0], "luminaire", {"office": new})
    with pytest.raises(InputError, match="would affect other offices"):
        undo_change(clerk)
