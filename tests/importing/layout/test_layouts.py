"""Tables as offices lay them out. Each must give the records of the clean file."""

import pytest
import xlsxwriter

from fms_app.errors import InputError
from fms_app.importing.profile import Profile
from fms_app.importing.rows import read_inventory
from tests.importing.reading import EXPECTED, HEADER, ROWS, checked, records, vocabulary, workbook

LAYOUTS = {
    "a column for each date": """
施設名,灯具番号,2018-11-05,2021/2/3
高峰,1,OK,B
高峰,2,A,AA""",
    "with words beside the date": """
施設名,灯具番号,H30.11.5判定,判定(R3.2.3),備考
高峰,1,OK,B,
高峰,2,A,AA,""",
    "dates under one title": """
施設名,灯具番号,判定,
,,2018/11/5,2021/2/3
高峰,1,OK,B
高峰,2,A,AA""",
    "dates under the title of a date": """
施設名,灯具番号,点検日,
,,2018/11/5,2021/2/3
高峰,1,OK,B
高峰,2,A,AA""",
    "repeated headings": """
施設名,灯具番号,点検日,判定,点検日,判定
高峰,1,2018/11/5,OK,2021/2/3,B
高峰,2,2018/11/5,A,2021/2/3,AA""",
    "last time and this": """
施設名,灯具番号,前回点検日,前回判定,点検日,判定
高峰,1,2018/11/5,OK,2021/2/3,B
高峰,2,2018/11/5,A,2021/2/3,AA""",
    "rounds over two rows": """
施設名,灯具番号,第1回,,第2回,
,,点検日,判定,点検日,判定
高峰,1,2018/11/5,OK,2021/2/3,B
高峰,2,2018/11/5,A,2021/2/3,AA""",
    "marks": """
施設名,灯具番号,点検日,OK,B,A,AA
高峰,1,2018/11/5,○,,,
高峰,1,2021/2/3,,〇,,
高峰,2,2018/11/5,-,-,●,-
高峰,2,2021/2/3,0,0,0,1""",
    "marks under a title": """
施設名,灯具番号,点検日,判定,,,
,,,OK,B,A,AA
高峰,1,2018/11/5,○,,,
,1,2021/2/3,,✓,,
,2,2018/11/5,,,○,
,2,2021/2/3,,,,○""",
    "a heading split in two": """
トンネル,灯具,点検,判定
名,番号,日,
高峰,1,2018/11/5,OK
高峰,1,2021/2/3,B
高峰,2,2018/11/5,A
高峰,2,2021/2/3,AA""",
    "groups above the headings": """
施設,,点検結果,
施設名,灯具番号,点検日,判定
高峰,1,2018/11/5,OK
高峰,1,2021/2/3,B判定
高峰,2,2018/11/5,A
高峰,2,2021/2/3,AA(要補修)""",
    "a row of units": """
施設名,延長,灯具番号,2018-11-05,2021-02-03
,(km),-,,
高峰,1.2,1,OK,B
高峰,1.2,2,A,AA""",
    "the tunnel in the title": """
照明点検表
トンネル名：高峰　路線名：東線
灯具番号,2018-11-05,2021-02-03
1,OK,B
2,A,AA""",
    "the tunnel in two cells": """
トンネル名,高峰,
灯具番号,点検日,判定
1,2018/11/5,OK
1,2021/2/3,B
2,2018/11/5,A
2,2021/2/3,AA""",
    "a printed ledger": """
点検表,,,
施設名,灯具番号,2018-11-05,2021-02-03
高峰,1,OK,B
高峰,小計,1,1
1/2ページ,,,
点検表,,,
施設名,灯具番号,2018-11-05,2021-02-03
〃,2,A,AA
高峰 計,2,,
以下余白,,,""",
    "a page for each date": """
点検表,
トンネル名：高峰,点検日：2018/11/5
灯具番号,判定
1,異常なし
2,A
1/2,
点検表,
トンネル名：高峰(続き),点検日：2021/2/3
灯具番号,判定
1,B
欠番,
2,AA
点検者,記録係""",
    "years under their own title": """
施設名,灯具番号,点検年度,
,,2018/11/5,2021/2/3
高峰,1,OK,B
高峰,2,A,AA""",
    "dates in brackets": "施設名,灯具番号,第1回(H30.11.5),第2回(R3.2.3)\n高峰,1,OK,B\n高峰,2,A,AA",
    "year, month and day apart": """
施設名,灯具番号,点検年,月,日,判定,点検日(予定),前回判定
高峰,1,2018,11,5,OK,2030/1/1,
高峰,1,R3,2,3,B,,OK
高峰,2,2018,11,5,A,,
高峰,2,2021,2,3,AA,,A""",
    "merged dates and crosses": """
施設名,灯具番号,点検日,OK,B,A,AA
高峰,1,2018/11/5～11/6,○,×,×,×
,2,,×,×,○,×
同,1,R030203,×,○,×,×
,2,,×,×,×,○""",
    "a database's output": """
facility|number|date|grade
--------|------|----|-----
高峰|1|2018-11-05 00:00:00.000|OK
高峰|1|2021-02-03|B
高峰|2|2018-11-05|A
高峰|2|2021-02-03|AA
高峰|3|NULL|NULL
(5 rows)""",
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_gives_the_clean_records(write, name):
    assert records(write(LAYOUTS[name])) == EXPECTED


def test_a_first_record_with_gaps_is_not_taken_for_more_header(write):
    [file] = read_inventory(write("facility,number,maker,,note\nAoba,,Acme,x,\nAoba,2,,,\n"), vocabulary(), Profile())
    assert [(each.row, each.column) for each in file.rejections] == [(2, "number")]


def test_a_column_for_each_year_takes_its_middle(write):
    assert [row[2] for row in records(write("施設名,灯具番号,2015,平成30年度\n高峰,1,OK,B\n"))] == [
        "2015-07-01",
        "2018-10-01",
    ]


def test_a_year_with_no_era_is_named(write):
    file = checked(write("施設名,灯具番号,判定平成28年度,判定30年度\n高峰,1,OK,B\n"))
    assert "heading 判定30年度. Write its year in full" in file.fault


def test_two_marks_in_a_row_and_a_doubtful_heading_are_asked_about(write):
    [file] = read_inventory(
        write("施設名,灯具番号,点検日,判定OK,判定B\n高峰,1,2020/1/1,○,○\n"), vocabulary(), Profile()
    )
    assert "More than one grade" in file.rejections[0].message
    with pytest.raises(InputError, match=r"row 1, column 03/04/2021.*day/month or month/day"):
        records(write("facility,number,03/04/2021\nA,1,B\n"))


def test_each_page_has_its_own_tunnel(write):
    pages = "".join(f"トンネル名,{name},\n灯具番号,点検日,判定\n1,2020/4/1,B\n,,\n" for name in ("青葉", "若葉"))
    assert [row[0] for row in records(write(pages))] == ["若葉", "青葉"]
    file = checked(write("青葉\n灯具番号,KP\n1,2\n若葉\n灯具番号,KP\n2,3\n"), constants={"facility": "青葉"})
    assert ([row.number for row in file.rows], "passed over as a title: 若葉" in file.warnings[0]) == (["1", "2"], True)


def test_a_stray_cell_is_one_bad_row_and_a_lost_column_of_grades_is_pointed_out(write):
    file = checked(write("施設名,灯具番号,H28,30\n高峰,1,B,A\n高峰,2,B,A\n高峰,3,撤去,A\n"))
    assert (len(file.rows), file.rejections[0].value) == (2, "撤去")
    assert "'30' seems to hold grades" in file.warnings[0]
    assert "not a mark" in checked(write("施設名,灯具番号,点検日,OK,B\n高峰,1,2020/4/1,,△\n")).rejections[0].message


def test_tubes_are_not_run_together(write, tmp_path):
    path = workbook(tmp_path / "d.xlsx", {name: [HEADER, ROWS[0]] for name in ("上り", "下り")})
    assert [f.rows[0].place.direction for f in read_inventory(path, vocabulary(), Profile(sheet="*"))] == ["up", "down"]
    sided = write("施設名,灯具番号,点検日,判定(上り),判定(下り)\n高峰,1,2020/4/1,B,\n高峰,2,2020/4/1,A,AA\n")
    found = [
        (r.place.direction, r.number, r.grade) for f in read_inventory(sided, vocabulary(), Profile()) for r in f.rows
    ]
    assert found == [("up", "1", 1), ("up", "2", 2), ("down", "2", 3)]


def test_money_takes_the_titles_unit_and_a_merged_sum_counts_once(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "c.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 4, "（単位：千円）")
        sheet.write_row(1, 0, ("施設名", "灯具番号", "施工日", "工種", "費用"))
        for number in (1, 2):
            sheet.write_row(1 + number, 0, ("高峰", number, "2020/4/1", "更新"))
        sheet.merge_range("E3:E4", 300, book.add_format({"num_format": '0"千円"'}))
    file = checked(tmp_path / "c.xlsx")
    assert [row.cost for row in file.rows] == [300_000, None]
    assert "by their format" in file.warnings[0]


@pytest.mark.parametrize(
    ("heading", "cell", "day"),
    [
        ("設置年月", "200204", "2002-04-15"),
        ("設置年度(平成)", "14", "2002-10-01"),
        ("設置日", "1900-01-01 00:00:00", None),
        ("設置日", "0000-00-00", None),
    ],
)
def test_a_heading_can_say_what_a_date_is_and_a_placeholder_is_none(write, heading, cell, day):
    assert checked(write(f"施設名,灯具番号,{heading}\n高峰,1,{cell}\n")).rows[0].installed == day


def test_marks_of_another_scale_are_not_passed_off_as_attributes(write):
    path = write("施設名,番号,最新点検年度,健全度Ⅰ,健全度Ⅱ\n日の口橋,1,2019,,○\n")
    assert "marks the grades I, II" in read_inventory(path, vocabulary(), Profile())[0].fault
    assert records(path, kind="bridge", scale=["I", "II"]) == [("日の口橋", "1", "2019-10-01", 1)]


def test_a_profile_names_columns_cuts_scores_and_reads_remarks(write):
    path = write("id,when,index,memo,番号\n7,615,71.5,,x\n8,1016,40,固定処置実施,y\n9,615,N,固定処置は未実施,z\n")
    profile = Profile(
        kind="fan",
        scale=["good", "fair", "poor"],
        date_format="%m%y",
        no_value=["N"],
        columns={"number": "ID", "date": "when", "grade": "index", "note": "memo"},
        constants={"facility": "{file} tunnel"},
        bands={"good": 70, "fair": 40, "poor": 0},
        remarks={"固定処置": "replacement"},
    )
    [file] = read_inventory(path, vocabulary(), profile)
    assert [(r.place.facility, r.kind, r.number, r.date, r.grade, r.works) for r in file.rows] == [
        ("file tunnel", "fan", "7", "2015-06-15", 0, None),
        ("file tunnel", "fan", "8", "2016-10-15", 1, ("replacement",)),
        ("file tunnel", "fan", "9", "2015-06-15", None, None),
    ]
    assert file.rows[0].attributes == {"番号": "x"}
