"""Names, numbers and counts as they are matched to the ledger, and the checks that hold a file against it."""

import pytest
from sqlalchemy import select, update

from fms_app.errors import InputError
from fms_app.importing.profile import Profile
from fms_app.presentation.spreadsheets import export_table, save_tables
from fms_app.services.inventory.exports import export_parts
from fms_app.services.inventory.imports.changes import Changes
from fms_app.services.inventory.imports.importer import ImportOptions, import_files
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.workspace import open_database
from fms_app.store import tables
from tests.made_up_files import rounds
from tests.services.inventory.records import ledger, lines

HEAD = "トンネル名,上下区分,灯具番号,点検日,判定\n"
COUNTS = "番号,トンネル名,点検日,灯具数,OK,B,A,AA\n1,甲,{},{}\n"
RESTART = "トンネル名,{},灯具番号,点検日,判定\n甲,基本,1,2023/11/6,OK\n甲,基本,2,2023/11/6,B\n甲,入口,1,2023/11/7,AA\n"


def graded(number, tunnel="青葉トンネル", side="上り", day="2023/11/6"):
    return f'{tunnel},{side},"{number}",{day},B\n'


def numbers(database):
    return lines(database, columns=("number",))


def codes(result):
    return {each.code: each.names for each in result.checks}


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        *(
            (each, "123")
            for each in ("1-3", "１－３", "1～3", "1 ~ 3", "No.1～No.3", "①～③", "①②③", "1から3", "上-1～3")
        ),
        *((each, "56") for each in ("5,6", "5・6", "5、6", "5 6", "5/6", "５，６", "5と6")),
        *((each, "6") for each in ("⑥", "上-6", "上り6", "6(上)", "6号", "No.006", "(6)")),
        ("1-2,4～5", "1245"),
    ],
)
@pytest.mark.parametrize("together", [False, True])
def test_a_number_means_the_ledgers_assets(database, load, written, meant, together):
    files = [HEAD + graded(written), ledger()]
    results = [load(*files)] if together else [load(each) for each in files[::-1]]
    assert (results[-1].rejected, numbers(database), len(lines(database, "ledger"))) == ([], list(meant), 6)
    assert not load(files[0]).changes


def test_a_name_that_the_ledger_has_is_that_asset_and_with_no_ledger_a_dash_is_a_name(database, load):
    load(HEAD + "".join(map(graded, ["1", "4", "1-4", "⑥", "7～8"])))
    assert numbers(database) == ["1", "1-4", "4", "7", "8", "⑥"]
    assert load(HEAD + graded("1-4", day="2024/11/6") + graded("6", day="2024/11/6")).changes.assets == 0
    assert lines(database, columns=("date", "number"))[-2:] == ["2024-11-06 1-4", "2024-11-06 ⑥"]


def test_a_list_may_be_of_names_with_dashes_and_other_signs_make_no_list(database, load):
    load(HEAD + "".join(map(graded, ["1-1,1-2", "No.12+5", "3/4", "1,001"])))
    assert numbers(database) == ["1,001", "1-1", "1-2", "3/4", "No.12+5"]
    assert load(HEAD + graded("1-2・1-1", day="2024/11/6")).changes == Changes(inspections=2)


def test_a_number_listed_beside_its_look_alike_is_another_asset(database, load):
    load(ledger())
    result = load(HEAD + "".join(map(graded, ["1", "1-2", "2", "②", "3-1"])))
    assert codes(result)["new-numbers"] == ["青葉トンネル (up) (1-2, 3-1, ②)"]


@pytest.mark.parametrize(
    ("written", "said"), [("5-8", "no number 8"), ("6,7", "no number 7"), ("下-1", "another"), ("3～1", "rising")]
)
def test_a_number_that_fits_the_ledger_only_in_part_is_a_bad_row(load, written, said):
    load(ledger())
    [rejection] = load(HEAD + graded(written)).rejected
    assert (rejection.column, said in rejection.message) == ("灯具番号", True)


def test_a_numbers_own_direction_finds_its_tube_and_a_cost_is_shared(database, load):
    load(ledger("上り", "下り"))
    load(
        "トンネル名,灯具番号,施工日,工種,費用\n青葉トンネル,下-2,2024/1/1,更新,100\n青葉トンネル,上1～上2,2024/1/1,更新,300\n"
    )
    assert lines(database, "works", ("direction", "number", "cost")) == ["down 2 100.0", "up 1 150.0", "up 2 150.0"]


def test_a_ledger_numbered_by_its_counter_is_found_by_the_id_that_it_kept(database, load):
    load("番号,トンネル名,灯具ID\n1,甲,2\n2,甲,7\n", profiles=[Profile(columns={"number": "番号"})])
    load("番号,トンネル名,灯具ID,点検日,判定\n1,甲,2,2023/11/6,AA\n")
    assert (lines(database), len(lines(database, "ledger"))) == (["甲 1 2023-11-06 AA"], 2)


@pytest.mark.parametrize(
    ("name", "side"),
    [
        *(
            (each, "上り")
            for each in ("青葉TN", "青葉ＴＮ", "青葉隧道", "青葉T", "青葉", "青葉ﾄﾝﾈﾙ(上り)", "青葉 Tunnel")
        ),
        *((each, "") for each in ("青葉トンネル（上り線）", "青葉TN上り", "青葉(上)", "【上り】青葉隧道")),
    ],
)
def test_another_spelling_is_the_same_tunnel_with_a_notice(database, load, name, side):
    load(ledger("上り", "下り", count=1))
    result = load(HEAD + graded(1, name, side))
    assert lines(database) == ["青葉トンネル up 1 2023-11-06 B"]
    assert "to mean the same tunnel" in result.warnings[0]


def test_tunnels_that_are_stored_apart_stay_apart_also_through_an_export(database, load, fms, tmp_path):
    load(ledger(count=1))
    fms("inventory", "add", "tube", "facility=青葉隧道", "direction=up")
    load(HEAD + graded(1, "青葉隧道"))
    assert lines(database) == ["青葉隧道 up 1 2023-11-06 B"]
    assert "could be" in load(HEAD + graded(1, "青葉TN")).rejected[0].message
    assert "another" in load(HEAD + graded(1, "青葉トンネル(下り)")).rejected[0].message
    paths = save_tables(list(map(export_table, export_parts(database, Selection(), "all"))), tmp_path / "all.xlsx")
    import_files(copy := open_database(tmp_path / "copy.db"), paths, ImportOptions())
    assert lines(copy, "ledger") == lines(database, "ledger")


@pytest.mark.parametrize("heading", ["照明種類", "区分"])
def test_numbers_that_begin_again_for_each_lighting_are_kept_apart(database, load, heading):
    assert load(RESTART.format(heading)).changes.assets == 3
    assert not load(RESTART.format(heading)).changes
    load("トンネル名,照明種類,灯具番号,点検日,判定\n甲,緩和照明,1,2024/11/7,AA\n")
    assert lines(database, columns=("lane", "number", "grade")) == ["basic 1 OK", "basic 2 B", *["entrance 1 AA"] * 2]
    assert "Give the lane" in load("トンネル名,灯具番号,点検日,判定\n甲,1,2025/11/7,B\n").rejected[0].message


def test_each_lighting_may_have_its_own_subtitle_or_file_but_a_reclassing_is_no_new_asset(database, load):
    assert load("甲トンネル\n灯具番号,KP\n【基本照明】\n1,1\n【入口照明】\n1,2\n").changes.assets == 2
    head = "トンネル名,照明種類,灯具番号\n"
    assert load(head + "丁,基本,1\n丁,,2\n丁,緩和,1\n丁,,2\n").changes.assets == 4
    load(head + "乙,基本,1\n乙,基本,2\n丙,基本,1\n丙,基本,2\n")
    assert load(head + "乙,緩和,1\n乙,緩和,2\n").changes.assets == 2
    assert load(head + "丙,緩和,1\n丙,基本,2\n").changes.assets == 0


def test_counts_are_unnamed_assets_that_later_counts_grade_again_and_no_fit_uses(database, load, fms):
    assert load(COUNTS.format("2018/11/6", "40,30,8,1,1")).changes.assets == 40
    assert not load(COUNTS.format("2018/11/6", "40,30,8,1,1")).changes
    later = load(COUNTS.format("2023/11/6", "40,10,,20,10"))
    assert (later.changes.assets, later.checks) == (0, [])
    assert fms("overview", "--json").json["grades"] == {"OK": 10, "B": 0, "A": 20, "AA": 10}
    assert "do not say which asset changed" in fms("fit", "markov").err
    load(rounds([2012, 2020], {"A": 1}, 40))
    both, named = (fms("fit", "markov", *which, "--json").json for which in ((), ("--facility", "A")))
    assert (both["observations"], both["loglik"]) == (named["observations"], pytest.approx(named["loglik"]))


@pytest.mark.parametrize(
    "text",
    [
        'トンネル名,点検年度,OK(台),B(台),A(台),AA(台)\n甲,R5,"1,200",0,1,1\n合計,,1200,0,1,1\n',
        "令和5年度 点検集計\nトンネル名,判定,,,,計\n,OK,B,A,AA,\n甲,1200,-,1,1,1202\n",
        "トンネル名,点検日,異常なし,A判定数,AA件数\n甲,2023/10/1,1200台,1台,1台\n",
    ],
)
def test_counts_in_other_wordings(load, fms, text):
    assert not load(text).refused
    assert fms("overview", "--json").json["grades"] == {"OK": 1200, "B": 0, "A": 1, "AA": 1}


def test_counts_must_agree_with_their_total_and_cannot_grade_a_ledger(database, load, fms):
    assert "more than this total" in load(COUNTS.format("2023/11/6", "5,3,2,1,0")).rejected[0].message
    defects = COUNTS.format("2023/11/6", "10,,,2,1")
    assert "--unlisted" in load(defects, dry_run=True).warnings[0]
    load(defects, profiles=[Profile(unlisted="OK")])
    assert fms("overview", "--json").json["grades"] == {"OK": 7, "B": 0, "A": 2, "AA": 1}
    assert codes(load("トンネル名,灯具番号\n甲,1\n")) == {"counted-too": ["甲"]}
    load(ledger(tunnel="乙"))
    assert "has a ledger" in load(defects.replace("甲", "乙")).rejected[0].message


def test_what_differs_from_the_ledger_is_pointed_out_and_duplicates_are_counted(load, fms, write):
    assert load(ledger(count=3)).checks == []
    rows = [graded(1), graded(1), graded(1, day="2023/11/8"), graded(9), graded(1, side="下り"), graded(1, "若葉")]
    text = HEAD + "".join(rows).replace(",B", ",OK")
    result = load(text, dry_run=True)
    assert codes(result) == {
        "new-tunnels": ["若葉"],
        "new-tubes": ["青葉トンネル (down)"],
        "new-numbers": ["青葉トンネル (up) (9)"],
        "left-out": ["青葉トンネル (up) 2023-11-06 (2, 3)", "青葉トンネル (up) 2023-11-08 (2, 3)"],
        "graded-twice": ["青葉トンネル (up) (1)"],
    }
    found = fms("import", write(text), "--tunnel", "若葉=青葉TN", "--json").json
    assert (found["duplicates"], found["tubes"], found["checks"][0]["code"]) == (2, 1, "new-tubes")
    again = fms("import", write(text), "--tunnel", "若葉=青葉TN", "--json").json
    assert (again["duplicates"], again["checks"]) == (0, [])
    with pytest.raises(InputError, match="no tunnel '紅葉'"):
        load(text, profiles=[Profile(tunnels={"若葉": "紅葉"})])


def test_a_file_that_an_earlier_release_misread_adds_nothing_until_that_is_undone(database, fms, write):
    table = "トンネル名,灯具番号,点検日,判定\n甲,1,2023/11/6,B\n"
    fms("import", write(table, "old.csv"))  # as that release read it, without its title
    with database.write() as connection:
        run = connection.execute(select(tables.runs).filter_by(action="import")).one()
        logged = {key: value for key, value in run.result.items() if key not in ("duplicates", "checks")}
        connection.execute(update(tables.runs).filter_by(id=run.id).values(result=logged))
    again = fms("import", write("下り線\n" + table, "old.csv"))
    assert (lines(database), f"undo import {run.id}" in again.err) == (["甲 1 2023-11-06 B"], True)
    fms("undo")
    fms("import", write("下り線\n" + table, "old.csv"))
    assert lines(database) == ["甲 down 1 2023-11-06 B"]
