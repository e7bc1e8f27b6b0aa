"""Undoing imports, profiles, rejected rows, and keeping the inventory by hand."""

import re
from datetime import date

import openpyxl
import pytest

from fms_app import language
from fms_app.errors import InputError
from fms_app.importing.profile import Profile
from fms_app.presentation.inventory.imports import save_rejected
from fms_app.presentation.spreadsheets import export_table, save_tables
from fms_app.services.admin import backups
from fms_app.services.budgets.request.report import make_report
from fms_app.services.inventory import browsing, deleting, editing, kinds
from fms_app.services.inventory.browsing import LEVELS, Query, browse
from fms_app.services.inventory.exports import export_parts
from fms_app.services.inventory.imports import profiles
from fms_app.services.inventory.imports.importer import ImportOptions, import_files
from fms_app.services.inventory.undo import undo_change
from fms_app.services.policies.adoption import adopt_where_lacking
from fms_app.services.records import load_records
from fms_app.services.selection import contents
from fms_app.services.settings.files import checked
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.workspace import open_database

MEASURED = [Profile(constants={"length_m": "900"})]
FIRST = """facility,length_m,number,installed,maker,date,grade,note,work,cost
Aoba,900,10,2002-04-01,Acme,2018-11-05,A,50% rust,derust-A,4200
Aoba,900,2,2002-04-01,Acme,2018-11-05,B,,,
"""
SECOND = """office,route,facility,length_m,kind,scale,number,installed,maker,date,grade,work,cost
North,R1,Aoba,950,,,10,2002-04-01,Bolt,2018-11-05,AA,derust-A,5000
North,R1,Aoba,950,,,2,2020-01-01,,2021-11-05,OK,,
South,R2,Misaki,400,fan,good|bad,1,,,2021-11-05,bad,,
"""


def everything(database):
    listed = [browse(database, level, Selection(), Query()).rows for level in LEVELS[:4]]
    return listed, contents(database).kinds, [each.to_json() for each in export_parts(database, Selection(), "all")]


def entries(database, level, **query):
    return browse(database, level, Selection(), Query(**query)).entries


def test_undoing_imports_restores_each_earlier_state(database, load):
    empty = everything(database)
    first = load(FIRST).run
    before = everything(database)
    assert load(SECOND, conflicts="replace").changes.amended >= 4
    with pytest.raises(InputError, match="Undo that one first"):
        undo_change(database, first)
    undo_change(database)
    assert everything(database) == before
    undo_change(database)
    assert everything(database) == empty
    with pytest.raises(InputError, match="no such import"):
        undo_change(database, first)


def test_an_undo_never_takes_what_was_entered_by_hand(database, load):
    first = load(FIRST).run
    load("facility,number\nElsewhere,1\n")
    editing.add_entry(
        database, "inspection", "luminaire", {"facility": "Aoba", "number": "2", "date": "2020-01-01", "grade": "A"}
    )
    with pytest.raises(InputError, match="entered by hand"):
        undo_change(database, first)
    deleting.delete_entries(database, entries(database, "inspection", since=date(2020, 1, 1)))
    undo_change(database, first)
    assert [tube.facility for tube in contents(database).tubes] == ["Elsewhere"]


def test_each_row_is_new_changed_unchanged_in_conflict_or_bad(load):
    load(FIRST + "Aoba,900,3,,,2018-11-05,OK,,,\n")
    found = (("10,Acme", "A"), ("2,Bolt", "B"), ("3,", "B"), ("4,", "B"), ("5,", "?!"))
    rows = "".join(f"Aoba,{asset},2018-11-05,{grade}\n" for asset, grade in found)
    [file] = load("facility,number,maker,date,grade\n" + rows, preview=True).files
    assert [state for state, _ in file.cells.values()] == ["unchanged", "changed", "conflict", "new", "bad"]
    assert set(file.states.values()) == {1}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Aoba,1,2015-01-01,A,\nAoba,1,2020-01-01,B,\n", "improve with no recorded work.*row 3"),
        ("Aoba,1,2015-01-01,A,落下防止処置実施\n", "Remarks name a repair.*row 2"),
        ("Aoba,1,2190-01-01,A,\n", "in the future"),
        ("青葉トンネル,1,,,\n青菜トンネル,1,,,\n", "青葉トンネル / 青菜トンネル"),
        ("青葉トンネル,1,,,\n青葉TN,1,,,\n", "same tunnel: 青葉TN → 青葉トンネル"),
    ],
)
def test_what_would_spoil_a_fit_is_pointed_out(load, text, words):
    [warning] = load("facility,number,date,grade,note\n" + text, profiles=MEASURED).warnings
    assert re.search(words, warning)


def test_tubes_with_no_length_are_named_with_the_remedy_until_they_have_one(fms, write):
    file = write("facility,direction,length_m,number\nAoba,up,900,1\nAoba,down,,1\nMisaki,,,1\n")
    assert "none is known for Aoba (down), Misaki. Give it in the file's Length column" in fms("import", file).err
    assert fms("inventory", "edit", "tube", "length_m=400", "--facility", "Misaki").code == 0
    [warning] = fms("import", write("facility,direction,number\nAoba,down,1\nMisaki,,1\n"), "--json").json["warnings"]
    assert "none is known for Aoba (down). " in warning


def test_improvements_are_said_to_be_left_out_only_without_grading_error(load):
    [warning] = load("facility,number,date,grade\nA,1,2015,A\nA,1,2020,B\n", profiles=MEASURED).warnings
    assert "A fit leaves those out, unless it allows for grading error" in warning


def test_a_work_is_found_by_name_beyond_the_first_page(database, load):
    rows = "".join(f"Aoba,{n},2020-01-01,{'replacement' if n == 600 else 'derust-A'}\n" for n in range(1, 601))
    load("facility,number,date,work\n" + rows)
    assert (
        browsing.find_entry(database, "work", Selection(), None, None, Query(), "replacement").seen["number"] == "600"
    )
    with pytest.raises(InputError, match="599 entries match"):
        browsing.find_entry(database, "work", Selection(), None, None, Query(), "derust-A")


def test_numbered_tunnels_and_explained_improvements_raise_no_doubt(load):
    rows = "第1トンネル,1,2015-01-01,A,derust-A\n第1トンネル,1,2020-01-01,B,\n第2トンネル,1,,,\n"
    assert load("facility,number,date,grade,work\n" + rows, profiles=MEASURED).warnings == []


@pytest.mark.parametrize("name", ["bad.csv", "bad.xlsx"])
def test_rejected_rows_are_saved_mended_and_imported(database, load, tmp_path, name):
    result = load("トンネル名：青葉\n上下,灯具番号,点検日,判定\n上り,1,2020/1/1,OK\n,2,〃,XQ\n", skip_bad_rows=True)
    [path] = save_rejected(result, tmp_path / name)
    if path.suffix == ".csv":
        assert "row 4, column 判定" in path.read_text(encoding="utf-8")
        path.write_text(path.read_text(encoding="utf-8").replace(",XQ", ",B"), encoding="utf-8")
    else:
        book = openpyxl.load_workbook(path)
        book.active["E2"] = "B"
        book.save(path)
    assert import_files(database, [path], ImportOptions()).changes.inspections == 1
    mended = browse(database, "asset", Selection(), Query()).rows[1]
    assert [mended[key] for key in ("facility", "direction", "number", "attributes")] == ["青葉", "up", "2", {}]


def test_a_saved_profile_is_offered_for_the_same_header(database, write):
    profile = Profile(columns={"facility": "where", "number": "which"})
    profiles.save_profile(database, "Contractor", profile, write("2020\nwhere,which\nA,1\n"))
    assert profiles.survey(database, write("2021,\n,\nWhere,which,\nB,7\n", "next.csv")).fitting == "Contractor"
    assert profiles.survey(database, write("where,which,when\nB,7,\n", "other.csv")).fitting is None
    assert profiles.find_profile(database, "contractor") == profile
    with pytest.raises(InputError, match=r"p.toml: colums is not a known key. Did you mean columns"):
        profiles.find_profile(database, str(write("[colums]\nnumber = 'x'", "p.toml")))


@pytest.mark.parametrize("code", ["en", "ja"])
def test_every_heading_of_the_templates_is_known(database, tmp_path, code):
    language.set_language(code)
    result = import_files(database, profiles.copy_templates(tmp_path), ImportOptions())
    assert len(result.files) == 3
    assert all(column.name for file in result.files for column in file.columns)


@pytest.mark.parametrize("name", ["all.csv", "all.xlsx"])
def test_everything_exported_imports_into_the_same_inventory(database, load, tmp_path, name):
    load(
        FIRST,
        SECOND,
        "facility,number,健全度Ⅱ,attribute:判定,work,restores,date\n=1+1,007,<r>A<B</r>,-x,塗装,B,2020-01-01\n",
        conflicts="replace",
    )
    paths = save_tables(list(map(export_table, export_parts(database, Selection(), "all"))), tmp_path / name)
    copy = open_database(tmp_path / "copy.db")
    import_files(copy, paths, ImportOptions())
    assert everything(copy) == everything(database)


def test_entries_are_added_edited_and_deleted(database):
    def add(level, **typed):
        return editing.add_entry(database, level, "luminaire", typed)

    add("office", office="North")
    add("facility", office="north", route="R1", facility="Aoba", direction="上り", length_m="1.2km")
    add("tube", facility="Aoba", direction="down")
    assert add("asset", facility="Aoba", direction="up", number="1~12", installed="H14.4.1", 照明種類="緩和") == 12
    add("inspection", facility="Aoba", direction="up", number="10", date="2020/1/5", grade="ａ")
    add("work", facility="Aoba", direction="up", number="10", date="2020/2/5", work="交換", cost="158千円")
    [office], [asset], [inspection] = (
        entries(database, "office"),
        entries(database, "asset", text="10"),
        entries(database, "inspection"),
    )
    editing.edit_entry(database, office, "luminaire", {"office": "East"})
    editing.edit_entry(database, asset, "luminaire", {"number": "20", "lighting": "", "maker": "Acme"})
    editing.edit_entry(database, inspection, "luminaire", {"date": "2020-01-06", "grade": "AA"})
    ledger, [found], [work] = (
        each.to_json()["rows"] for each in export_parts(database, Selection(office="East"), "all")
    )
    assert [ledger[-1][key] for key in ("number", "length_m", "installed", "lighting", "maker")] == [
        "20",
        1200,
        "2002-04-01",
        None,
        "Acme",
    ]
    assert (found["date"], found["grade"], work["work"], work["cost"]) == ("2020-01-06", "AA", "replacement", 158_000)
    assert deleting.consequences(database, entries(database, "office")[:1]).counts == {
        "offices": 1,
        "routes": 1,
        "facilities": 1,
        "tubes": 2,
        "assets": 12,
        "inspections": 1,
        "works": 1,
        "policies": 0,
        "group_places": 0,
        "model_assignments": 0,
        "plan_places": 0,
    }
    with pytest.raises(InputError, match="changed this since you loaded it"):  # it has been renamed
        deleting.delete_entries(database, [office])
    deleting.delete_entries(database, entries(database, "office"))
    assert all(entries(database, level) == [] for level in LEVELS)


@pytest.mark.parametrize(
    ("level", "typed", "words"),
    [
        ("asset", {"number": "2"}, "already an entry"),
        ("asset", {"number": ""}, "number: It is missing"),
        ("asset", {"installed": "2190-01-01"}, "in the future"),
        ("tube", {"length_m": "-5"}, "length_m: '-5' is outside"),
        ("tube", {"colour": "red"}, "The fields here are"),
        ("inspection", {"grade": "C"}, "not one of OK"),
    ],
)
def test_a_bad_edit_is_refused_and_changes_nothing(database, load, level, typed, words):
    load(FIRST)
    before = everything(database)
    with pytest.raises(InputError, match=words):
        editing.edit_entry(database, entries(database, level)[-1], "luminaire", typed)
    assert everything(database) == before


def test_searching_takes_words_literally_and_pages_in_number_order(database, load, monkeypatch):
    load(FIRST, "facility,number\nMisaki,1\n")
    assert [len(entries(database, "inspection", text=text)) for text in ("%", "_", "ＡＯＢＡ rust", "' OR 1=1 --")] == [
        1,
        0,
        1,
        0,
    ]
    assert len(entries(database, "inspection", grade="b")) == len(entries(database, "asset", text="misaki")) == 1
    assert [row["facility"] for row in browse(database, "facility", Selection(facility="Misaki"), Query()).rows] == [
        "Misaki"
    ]
    monkeypatch.setattr(browsing, "PAGE_SIZE", 2)
    pages = [browse(database, "asset", Selection(), Query(), first) for first in (0, 2, 50)]
    assert [[row["number"] for row in page.rows] for page in pages] == [["2", "10"], ["1"], ["1"]]


def test_every_analysis_works_for_a_kind_of_the_offices_own(database, load):
    kinds.add_kind(database, "jet fan", ["I", "II", "III"])
    load("facility,length_m,kind,number,installed,date,grade\nAoba,900,Jet Fan,1,2010,2020-01-01,Ⅱ\n")
    values = {"selection": {"kind": "jet fan"}, "search": {"risk_limit": 0.3}, "simulation": {"years": 3, "paths": 5}}
    with pytest.raises(InputError, match="no preset for jet fan"):
        adopt_where_lacking(database, checked(values))
    done = adopt_where_lacking(database, checked(values | {"model": {"expected_life": 20}}))
    assert "still those of luminaires" in done.result.warnings[0]
    assert make_report(database, checked(values)).to_json()["grades"] == {"I": 0, "II": 1, "III": 0}
    assert deleting.kind_consequences(database, "jet fan").counts == {
        "kinds": 1,
        "assets": 1,
        "inspections": 1,
        "works": 0,
        "policies": 1,
        "model_assignments": 1,
        "plan_places": 0,
    }
    deleting.delete_kind(database, kinds.rename_kind(database, "jet fan", "fan").name)
    with pytest.raises(InputError, match="built in"):
        deleting.delete_kind(database, "lamp")
    assert len(contents(database).kinds) == 3


def test_records_are_read_again_after_anyone_changes_them(database, load, tmp_path):
    def grades():
        return sorted(each.grade for each in load_records(database, Selection()).inspections)

    load(FIRST)
    assert load_records(database, Selection()) is load_records(database, Selection())
    assert grades() == [1, 2]
    colleague = open_database()
    backups.back_up(colleague, tmp_path / "copy.db")
    editing.edit_entry(colleague, entries(colleague, "inspection", grade="B")[0], "luminaire", {"grade": "AA"})
    assert grades() == [2, 3]
    backups.restore(colleague, tmp_path / "copy.db")
    assert grades() == [1, 2]
    undo_change(colleague)
    assert grades() == []
