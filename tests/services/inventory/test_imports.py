import pytest

from fms_app.errors import Cancelled
from fms_app.presentation.spreadsheets import export_table, save_tables
from fms_app.services.inventory.exports import export
from fms_app.services.inventory.imports.changes import Changes
from fms_app.services.inventory.imports.importer import ImportOptions, import_files
from fms_app.services.records import load_records
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.workspace import open_database

HEAD = "facility,direction,length_m,number,installed,date,grade\n"
TWO = HEAD + "Aoba,up,900,1,2002-04-01,2018-11-05,OK\nAoba,up,900,2,2002-04-01,2018-11-05,B\n"
PARTS = ("ledger", "inspections", "works")


def rows(database, part, *columns):
    found = export(load_records(database, Selection()), part).to_json()["rows"]
    return [tuple(row[name] for name in columns) for row in found] if columns else found


@pytest.mark.file_only
def test_a_second_import_changes_not_a_byte(database, load):
    assert load(TWO).changes == Changes(tubes=1, assets=2, inspections=2)
    before = database.path.read_bytes()
    assert not load(TWO).changes
    assert not load(TWO.replace("Aoba,up", "ＡＯＢＡ ,上り線").replace(",1,", ",001,").replace(",2,", ",No.2,")).changes
    assert database.path.read_bytes() == before


def test_one_bad_row_in_any_file_stops_everything_unless_skipped(database, load):
    bad = HEAD + "Misaki,up,400,1,,2018-11-05,XQ\n"
    result = load(TWO, bad)
    assert result.refused
    assert str(result.rejected[0]) == (
        "file2.csv, row 2, column grade: 'XQ' is not one of OK, B, A, AA. Correct it. "
        "Or say which grade it stands for (--grade WORD=GRADE)."
    )
    assert rows(database, "ledger") == []
    assert load(TWO, bad, skip_bad_rows=True).changes == Changes(tubes=1, assets=2, inspections=2)


def test_a_dry_run_counts_but_writes_nothing(database, load):
    assert load(TWO, dry_run=True).changes.assets == 2
    assert rows(database, "ledger") == []


def test_a_cancelled_import_leaves_nothing(database, write):
    def progress(done):
        if done > 0.8:  # the first tube has been written by now
            raise Cancelled

    with pytest.raises(Cancelled):
        import_files(database, [write(TWO + "Misaki,up,400,1,,,\n")], ImportOptions(), progress)
    assert rows(database, "ledger") == []


@pytest.mark.parametrize(("conflicts", "grade"), [("stop", "B"), ("keep", "B"), ("replace", "A")])
def test_a_different_grade_for_the_same_day_is_a_conflict(database, load, conflicts, grade):
    load(TWO)
    result = load(TWO.replace(",B\n", ",A\n"), conflicts=conflicts)
    assert (result.count("conflict"), result.refused) == (1, conflicts == "stop")
    assert rows(database, "inspections", "grade") == [("OK",), (grade,)]


def test_conflicts_within_a_file_are_found_too(load):
    result = load(TWO + "Aoba,up,900,2,,2018-11-05,A\nAoba,up,990,3,,,\nAoba,up,900,1,2002-04-02,,\n")
    assert [(each.row, each.column, each.value) for each in result.rejected] == [
        (4, "grade", "A"),
        (5, "length_m", "990"),
        (6, "installed", "2002-04-02"),
    ]


@pytest.mark.parametrize("order", [1, -1])
def test_a_newer_installation_after_an_inspection_is_a_new_asset_in_that_place(database, load, order):
    files = [TWO, HEAD + "Aoba,up,900,2,2020-01-10,2023-11-05,OK\n"][::order]
    assert not any(load(text).refused for text in files)
    assert rows(database, "ledger", "installed") == [("2002-04-01",), ("2020-01-10",)]
    assert rows(database, "works", "date", "work") == [("2002-04-01", "installation")]
    assert not load(*files).changes


def test_an_inspection_before_installation_is_kept_with_a_warning(database, load):
    result = load(HEAD + "Aoba,up,900,1,2010-04-01,2005-11-05,AA\n")
    assert "before the installation" in result.warnings[0]
    assert rows(database, "inspections", "grade") == [("AA",)]


@pytest.mark.parametrize("order", [1, -1])
def test_inspections_find_their_ledger_without_its_route_direction_or_lane(database, load, order):
    ledger = "office,route,facility,direction,lane,number\nNorth,R1,Aoba,up,left,7\n"
    load(*[ledger, "facility,number,date,grade\nAoba,7,2020-01-01,A\n"][::order])
    assert rows(database, "inspections", "route", "direction", "lane") == [("R1", "up", "left")]
    assert len(rows(database, "ledger")) == 1


def test_a_name_that_could_mean_two_places_is_asked_about(load):
    load(
        "route,facility,direction,lane,number\nR1,Aoba,up,L,1\nR2,Aoba,up,L,1\nR1,Two,up,L,1\nR1,Two,down,L,1\nR1,One,up,L,1\nR1,One,up,R,1\n"
    )
    messages = [each.message for each in load("facility,number\nAoba,1\nTwo,1\nOne,1\n").rejected]
    assert [message.split(". ")[-1] for message in messages] == [
        "Give its route.",
        "Give the direction.",
        "Give the lane.",
    ]


def test_a_facility_learns_its_route_later(database, load):
    load(TWO)
    assert load("office,route,facility,direction,number\nNorth,R1,Aoba,up,1\n").changes == Changes(amended=1)
    assert rows(database, "ledger", "office", "route") == [("North", "R1")] * 2


def test_the_grade_last_found_tells_which_derusting(database, load):
    works = "facility,number,施工日,工種\nAoba,2,2019-01-10,錆除去・防錆剤\nAoba,1,2019-01-10,錆除去・防錆剤\n"
    result = load(works, TWO, skip_bad_rows=True)
    assert rows(database, "works", "number", "work") == [("2", "derust-B")]
    assert [each.row for each in result.rejected] == [3]


def test_the_latest_row_describes_the_asset_and_its_tube(database, load):
    text = "facility,number,date,grade,daily_traffic,weather\nA,1,2023-01-01,B,900,rain\nA,1,2018-01-01,OK,700,sun\n"
    assert len(load(text, "facility,length_m,number\nA,900,1").warnings) == 2
    assert rows(database, "ledger", "daily_traffic", "weather") == [(900, "rain")]
    assert not load(text).changes


def test_an_export_imports_into_the_same_inventory(database, load, tmp_path):
    load(
        "office,route,facility,direction,heavy_share,lane,number,kp,installed,maker,date,grade,note,work,cost\n"
        ",,Plain,,,,10,,,,,,,,\n"
        'O,R,=1+1,two-way,0.125,L,2,1.5,2003,"A<B, ""Ltd""",2020-01-01,AA,"-rust\nbad",secure-AA,5700\n'
        "O,R,=1+1,two-way,0.125,R,2,,,'=x,2020-01-01,OK,,,\n"
    )
    paths = [tmp_path / f"{part}.csv" for part in PARTS]
    for part, path in zip(PARTS, paths, strict=True):
        save_tables([export_table(export(load_records(database, Selection()), part))], path)
    assert ",'=1+1," in paths[0].read_text(encoding="utf-8")
    copy = open_database(tmp_path / "copy.db")
    import_files(copy, paths, ImportOptions())
    assert [rows(copy, part) for part in PARTS] == [rows(database, part) for part in PARTS]
    assert rows(copy, "ledger", "facility") == [("Plain",), ("=1+1",), ("=1+1",)]
