"""Tables as offices lay them out. Each must give the records of the clean file."""

import zipfile
from contextlib import suppress
from datetime import date

import pytest
import xlsxwriter
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fms_app.errors import InputError
from fms_app.importing import workbooks
from fms_app.importing.profile import Profile
from fms_app.importing.rows import read_inventory
from tests.importing.reading import vocabulary

EXPECTED = [
    ("高峰", "1", "2018-11-05", 0),
    ("高峰", "1", "2021-02-03", 1),
    ("高峰", "2", "2018-11-05", 2),
    ("高峰", "2", "2021-02-03", 3),
]
ROWS = [
    ("高峰", 1, date(2018, 11, 5), "OK"),
    ("高峰", 1, date(2021, 2, 3), "B"),
    ("高峰", 2, date(2018, 11, 5), "A"),
    ("高峰", 2, date(2021, 2, 3), "AA"),
]
HEADER = ("トンネル名", "灯具番号", "点検日", "判定")


def records(path, **answers):
    files = read_inventory(path, vocabulary(), Profile(**answers))
    assert [file.fault or file.rejections for file in files] == [[]] * len(files)
    return sorted(
        (r.place.facility, r.number, r.date, r.grade) for file in files for r in file.rows if r.grade is not None
    )


def workbook(path, sheets, top=0, left=0, hidden=()):
    with xlsxwriter.Workbook(path, {"default_date_format": '[$-411]ggge"年"m"月"d"日"'}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(top + number, left, row)
            if name in hidden:
                sheet.hide()
    return path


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


def test_two_marks_in_a_row_and_a_doubtful_heading_are_asked_about(write):
    [file] = read_inventory(
        write("施設名,灯具番号,点検日,判定OK,判定B\n高峰,1,2020/1/1,○,○\n"), vocabulary(), Profile()
    )
    assert "More than one grade" in file.rejections[0].message
    with pytest.raises(InputError, match=r"row 1, column 03/04/2021.*day/month or month/day"):
        records(write("facility,number,03/04/2021\nA,1,B\n"))


def checked(path, **answers):
    return read_inventory(path, vocabulary(), Profile(**answers))[0]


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
    assert (
        "each direction" in checked(write("施設名,灯具番号,点検日,判定(上り),判定(下り)\n高峰,1,2020/4/1,B,\n")).fault
    )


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


def test_a_workbook_is_read_wherever_its_table_stands_and_keeps_its_row_numbers(tmp_path):
    sheets = {"表紙": [["点検結果"]], "結果": [HEADER, *ROWS], "旧": [HEADER, ROWS[0]]}
    assert records(workbook(tmp_path / "a.xlsx", sheets, top=3, left=2, hidden=["旧"])) == EXPECTED
    path = workbook(tmp_path / "b.xlsx", {"結果": [HEADER, ROWS[0], ("高峰", 2, "いつか", "B")]}, top=3, left=2)
    assert [(each.row, each.value) for each in read_inventory(path, vocabulary(), Profile())[0].rejections] == [
        (6, "いつか")
    ]


def test_cells_merged_downwards_are_repeated(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "m.xlsx") as book:
        sheet = book.add_worksheet()
        for cells, text in (
            ("A1:A2", "トンネル名"),
            ("B1:B2", "灯具番号"),
            ("C1:D1", "点検"),
            ("A3:A6", "高峰"),
            ("B3:B4", "1"),
            ("B5:B6", "2"),
        ):
            sheet.merge_range(cells, text)
        for number, row in enumerate([("点検日", "判定"), *((str(row[2]), row[3]) for row in ROWS)], start=1):
            sheet.write_row(number, 2, row)
    assert records(tmp_path / "m.xlsx") == EXPECTED


def test_tables_on_several_sheets_are_asked_about(tmp_path):
    path = workbook(tmp_path / "s.xlsx", {name: [HEADER[1:], *(row[1:] for row in ROWS)] for name in ("高峰", "岬")})
    named = {"constants": {"facility": "{sheet}"}}
    with pytest.raises(InputError, match="several sheets: 高峰, 岬"):
        records(path, **named)
    assert records(path, sheet="1", **named) == EXPECTED
    assert {row[0] for row in records(path, sheet="*", **named)} == {"高峰", "岬"}
    with pytest.raises(InputError, match="no sheet '青葉'"):
        records(path, sheet="青葉")


def test_a_workbook_beyond_the_limits_is_refused_before_it_is_unpacked(tmp_path, monkeypatch):
    with xlsxwriter.Workbook(tmp_path / "stray.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write("XFD1048576", "x")
    with pytest.raises(InputError, match="row 1,048,576 and column 16,384"):
        records(tmp_path / "stray.xlsx")
    monkeypatch.setattr(workbooks, "MOST_UNPACKED_MEGABYTES", 1)
    with zipfile.ZipFile(tmp_path / "large.xlsx", "w", zipfile.ZIP_DEFLATED) as package:
        package.writestr("xl/workbook.xml", b" " * 2_000_000)
    with pytest.raises(InputError, match="unpacks to more than 1 MB"):
        records(tmp_path / "large.xlsx")


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("old.xls", b"\xd0\xcf\x11\xe0" + bytes(600), "Open it in Excel, and save it as xlsx"),
        ("locked.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "protected by a password"),
        ("cut.xlsx", b"PK\x03\x04" + bytes(100), "not a workbook that can be read"),
        ("web.xls", b"<html><table>", "web page or XML"),
        ("~$open.xlsx", b"x", "Choose the workbook itself"),
    ],
    ids=range(5),
)
def test_a_file_that_cannot_be_read_says_what_to_do(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=words):
        records(tmp_path / name)


reuses_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=120)
names = st.text("青葉岬第一 ,;\"'=<&Aéｱ", min_size=1, max_size=8).map(lambda text: f"高{text}峰")


@reuses_folder
@given(
    st.lists(st.tuples(names, st.dates(date(1990, 1, 1), date(2025, 1, 1)), st.integers(0, 3)), min_size=1, max_size=5),
    st.sampled_from(",\t;|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["%Y-%m-%d", "%Y/%m/%d 00:00", "%Y%m%d", "%d %b %Y"]),
    st.integers(0, 3),
    st.permutations(range(4)),
)
def test_any_table_is_read_back(write, rows, delimiter, encoding, form, titles, order):
    def line(cells):
        return delimiter.join('"{}"'.format(str(cells[place]).replace('"', '""')) for place in order)

    body = [
        line((name, n, day.strftime(form), ("OK", "B", "A", "AA")[grade])) for n, (name, day, grade) in enumerate(rows)
    ]
    path = write("\r\n".join(["点検表"] * titles + [line(HEADER), *body]), encoding=encoding)
    assert records(path) == sorted(
        (" ".join(name.split()), str(n), str(day), grade) for n, (name, day, grade) in enumerate(rows)
    )


PIECES = [
    *HEADER,
    "2018",
    "OK",
    "○",
    "〃",
    "合計",
    "1",
    "1.5",
    "-",
    "工種",
    "延長",
    "H30.1.1",
    ",",
    ",",
    ",",
    "\n",
    "\n",
    '"',
    ";",
    "\t",
    "",
]


@reuses_folder
@given(
    st.binary(max_size=60)
    | st.lists(st.sampled_from(PIECES), max_size=40).map(
        lambda parts: ("トンネル名,灯具番号," + "".join(parts)).encode()
    )
)
def test_any_bytes_give_rows_or_our_own_error(tmp_path, content):
    (tmp_path / "any.csv").write_bytes(content)
    with suppress(InputError):
        [file] = read_inventory(tmp_path / "any.csv", vocabulary(), Profile())
        accounted = {row.row for row in file.rows} | {each.row for each in file.rejections}
        assert file.fault or accounted == set(file.sheet.rows)


@reuses_folder
@given(st.integers(0, 4000), st.integers(0, 255))
def test_a_damaged_workbook_gives_the_right_records_or_our_own_error(tmp_path, place, byte):
    content = bytearray(workbook(tmp_path / "d.xlsx", {"結果": [HEADER, *ROWS]}).read_bytes())
    content[4 + place] = byte
    (tmp_path / "d.xlsx").write_bytes(content)
    with suppress(InputError):
        assert records(tmp_path / "d.xlsx") == EXPECTED
