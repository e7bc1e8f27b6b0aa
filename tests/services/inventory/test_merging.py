"""Merging two entries that turn out to be one."""

import pytest

from tests.services.inventory.records import exported, ledger, lines

STRAY = (
    "トンネル名,上下区分,灯具番号,点検日,判定,工種,費用,型式\n"
    "あおば,上り,1,2023/11/6,AA,落下防止,5700,X\nあおば,上り,7,2023/11/6,B,,,\nあおば,下り,1,2023/11/7,A,,,\n"
)
INTO = "inventory", "merge", "facility", "facility=青葉トンネル", "--facility", "あおば"


def everything(database):
    return [exported(database, part) for part in ("ledger", "inspections", "works")]


@pytest.fixture
def office(load):
    load(ledger(count=2), "トンネル名,灯具番号,点検日,判定\n青葉トンネル,1,2018/1/1,B\n")
    load(STRAY)


def test_a_tunnel_is_merged_whole_its_old_file_adds_nothing_and_undoing_parts_them(office, database, load, fms):
    before, asked = everything(database), fms(*INTO)
    assert (asked.code, everything(database)) == (2, before)
    assert "gains: 1 tube, 2 assets, 3 inspections, 1 work" in asked.err
    assert fms(*INTO, "--yes").code == 0
    assert lines(database, columns=("facility", "direction", "number", "grade")) == [
        f"青葉トンネル {each}" for each in ("down 1 A", "up 1 AA", "up 1 B", "up 7 B")
    ]
    assert lines(database, "works", ("number", "work", "cost")) == ["1 secure-AA 5700.0"]
    assert lines(database, "ledger", ("number", "installed", "型式"))[1] == "1 2005-04-01 X"
    assert not load(STRAY).changes
    assert "Merge" in fms("undo", fms("history", "--search", "import", "--json").json["runs"][0]["id"]).err
    assert "青葉トンネル" in fms("history", fms("history", "--json").json["runs"][0]["id"], "--show").out
    assert fms("undo").code == 0
    assert everything(database) == before
    assert [fms("undo").code, fms("undo").code, lines(database, "ledger")] == [0, 0, []]


@pytest.mark.parametrize(("conflicts", "grade"), [("keep", "OK"), ("replace", "AA")])
def test_records_that_disagree_stop_a_merge_until_one_side_is_chosen(office, database, load, fms, conflicts, grade):
    load("トンネル名,灯具番号,点検日,判定\n青葉トンネル,1,2023/11/6,OK\n")
    before = everything(database)
    assert "No. 1: AA against OK (2023-11-06)" in fms(*INTO, "--yes").err
    assert everything(database) == before
    fms(*INTO, "--yes", "--conflicts", conflicts)
    assert f"青葉トンネル up 1 2023-11-06 {grade}" in lines(database)
    fms("undo")
    assert everything(database) == before


def test_an_asset_is_merged_and_its_old_number_still_finds_it(database, load, fms):
    slip = "トンネル名,灯具番号,点検日,判定\n青葉トンネル,22,2023/11/6,B\n"
    load(ledger(count=2), slip)
    before = everything(database)
    assert "two different" in fms("inventory", "merge", "asset", "number=2", "--number", 2, "--yes").err
    assert fms("inventory", "merge", "asset", "number=2", "--number", 22, "--yes").code == 0
    assert (lines(database), len(lines(database, "ledger"))) == (["青葉トンネル up 2 2023-11-06 B"], 2)
    assert not load(slip).changes
    fms("undo")
    assert everything(database) == before


def test_a_tube_with_no_direction_is_merged_and_what_is_not_carried_over_is_said(database, load, fms):
    load("トンネル名,延長,灯具番号,点検日,判定\n青葉トンネル,900,1,2023/11/6,B\n")
    fms("optimise", "luminaires", "--risk-limit", "0.3", "--adopt")
    load(ledger("上り", "下り", count=1))
    merge = "inventory", "merge", "tube", "direction=上り", "--direction", ""
    assert "not carried over: 1 adopted policy" in fms(*merge).err
    fms(*merge, "--yes")
    assert (lines(database), len(lines(database, "ledger"))) == (["青葉トンネル up 1 2023-11-06 B"], 2)
