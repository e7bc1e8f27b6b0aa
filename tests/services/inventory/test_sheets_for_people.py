"""Sheets with titles, blocks and merged cells. Each must give the records of the plain file."""

import pytest
import xlsxwriter

from fms_app.errors import InputError
from fms_app.importing.profile import Profile
from fms_app.importing.vocabulary.places import mentions
from fms_app.services.inventory.imports.importer import ImportOptions, import_files
from tests.importing.reading import workbook
from tests.services.inventory.records import ledger, lines

TWO_TUBES = [
    "青葉トンネル down 1 2023-11-06 A",
    "青葉トンネル down 2 2023-11-06 AA",
    "青葉トンネル up 1 2023-11-06 OK",
    "青葉トンネル up 2 2023-11-06 B",
]
LAYOUTS = {
    "subtitles under one header": """
青葉トンネル 点検結果 (2023/11/6実施),
灯具番号,判定
■上り線,
1,OK
2,B
＜下り線＞,
1,A
2,AA""",
    "a sentence for each tube": """
令和5年度 国道45号青葉トンネル照明点検結果（上り線）
令和5年11月6日（月）
灯具番号,判定
1,OK
2,B

令和5年度 国道45号青葉トンネル照明点検結果（下り線）
令和5年11月6日（月）
灯具番号,判定
1,A
2,AA""",
    "labels and values that outnumber the headings": """
トンネル名,青葉トンネル,上下区分,上り,点検日,2023/11/6
作成日,2024/1/9,管理番号,T-7
灯具番号,判定
1,OK
2,B
上下区分,下り
1,A
2,AA""",
    "labels above their values": """
トンネル名,上下区分,点検日
青葉トンネル,上り,2023/11/6

灯具番号,判定,
1,OK,
2,B,

トンネル名,上下区分,点検日
青葉トンネル,下り,2023/11/6
灯具番号,判定,
1,A,
2,AA,""",
    "labels in brackets and with spaces": """
【トンネル名】青葉トンネル　点 検 日：2023/11/6　点検者：記録係
上下線区分 上り
灯具番号,判定
1,OK
2,B
【上下線区分】下り
灯具番号,判定
1,A
2,AA""",
    "numbered subtitles, and words after a date": """
トンネル名：青葉トンネル　点検実施日　令和5年11月6日　　天候　晴
1. 上り線（全2灯）
灯具番号,判定
1,OK
2,B
2. 下り線（全2灯）
1,A
坑口付近
2,AA""",
    "headings that are numbered for each block": """
青葉トンネル 2023/11/6
上下,灯具番号1,判定1,灯具番号2,判定2
上り,1,OK,2,B
下り,1,A,2,AA""",
    "English": """
Tunnel name: 青葉トンネル
Inspection date: 6 Nov 2023
Up line
Light No.,Grade
1,OK
2,B
Down line
1,A
2,AA""",
    "the direction in the tunnel's label": """
点検日：2023/11/6
トンネル名：青葉トンネル（上り線）
灯具番号,判定
1,OK
2,B
トンネル名：青葉トンネル（下り線）
灯具番号,判定
1,A
2,AA""",
    "a subtitle beside a column of blanks": """
トンネル名,上下区分,灯具番号,点検日,判定
青葉トンネル,上り,1,2023/11/6,OK
,,2,,B
下り線,,,,
,,1,2023/11/6,A
,,2,,AA""",
    "tables whose columns differ": """
青葉トンネル 上り 2023/11/6
灯具番号,判定
1,OK
2,B
青葉トンネル 下り
判定,点検日,灯具番号,備考
A,2023/11/6,1,
AA,2023/11/6,2,""",
    "blocks under their directions": """
青葉トンネル,,,2023/11/6
上り線,,下り線,
灯具番号,判定,灯具番号,判定
1,OK,1,A
2,B,2,AA""",
    "blocks with labels": """
トンネル名：青葉トンネル,,,点検日：2023/11/6
上下：上り,,,上下：下り
判定,灯具番号,,判定,灯具番号
OK,1,,A,1
B,2,,AA,2""",
    "blocks beside shared columns": """
トンネル名,点検日,上り,,下り,
,,灯具番号,判定,灯具番号,判定
青葉トンネル,2023/11/6,1,OK,1,A
,,2,B,2,AA""",
    "blocks that are whole tables": """
トンネル名,上下,灯具番号,点検日,判定,,トンネル名,上下,灯具番号,点検日,判定
青葉トンネル,上,1,2023/11/6,OK,,青葉トンネル,下,1,2023/11/6,A
青葉トンネル,上,2,2023/11/6,B,,青葉トンネル,下,2,2023/11/6,AA""",
    "a block that ends early": """
青葉トンネル 2023/11/6
上り,,上り,,下り,
灯具番号,判定,灯具番号,判定,灯具番号,判定
1,OK,2,B,1,A
合計,1,,,2,AA""",
    "numbers and grades for each direction": """
青葉トンネル 2023/11/6
上り灯具番号,下り灯具番号,上り判定,下り判定
1,2,OK,AA
2,1,B,A""",
    "directions as headings": """
青葉トンネル 2023/11/6
灯具番号,上り線,下り線
1,OK,A
2,B,AA
3,-,""",
    "directions under the grade": """
トンネル名,灯具番号,点検日,判定,
,,,上り,下り
青葉トンネル,1,2023/11/6,OK,A
青葉トンネル,2,2023/11/6,B,AA""",
    "directions over the grade": """
青葉トンネル 2023/11/6,,
,上り,下り
灯具番号,判定,判定
1,OK,A
2,B,AA""",
    "a date for each direction": """
トンネル名,灯具番号,上り,,下り,
,,点検日,判定,点検日,判定
青葉トンネル,1,2023/11/6,OK,2023/11/6,A
青葉トンネル,2,2023/11/6,B,2023/11/6,AA""",
    "marks for each direction": """
青葉トンネル 2023/11/6
灯具番号,上り,,,,下り,,,
,OK,B,A,AA,OK,B,A,AA
1,○,,,,,,○,
2,,○,,,,,,○""",
    "three rows of headings": """
青葉トンネル 2023/11/6
灯具番号,点検結果,,,
,上り,,下り,
,判定,所見,判定,所見
1,OK,,A,錆
2,B,,AA,""",
    "English directions": """
tunnel,number,date,Up grade,Grade (down)
青葉トンネル,1,2023-11-06,OK,A
青葉トンネル,2,2023-11-06,B,AA""",
    "a mark for the direction": """
青葉トンネル 2023/11/6
灯具番号,上り,下り,判定
1,○,,OK
2,○,,B
1,,○,A
2,,○,AA""",
    "a row counter": """
番号,トンネル名,上下,照明No.,点検日,判定
1,青葉トンネル,上,2,2023/11/6,B
2,青葉トンネル,上,1,2023/11/6,OK
3,青葉トンネル,下,2,2023/11/6,AA
4,青葉トンネル,下,1,2023/11/6,A""",
    "a row counter and an ID": """
青葉トンネル 2023/11/6
番号,上下,器具ID,判定
1,上,2,B
2,上,1,OK
3,下,2,AA
4,下,1,A""",
    "the direction on the number alone": """
青葉トンネル 2023/11/6
上り灯具番号,判定,下り灯具番号,判定
1,OK,1,A
2,B,2,AA""",
    "directions under the header": """
青葉トンネル 2023/11/6
灯具番号,判定,,灯具番号,判定
上り,,,下り,
1,OK,,1,A
2,B,,2,AA""",
}


@pytest.mark.parametrize("known", [False, True])
@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_gives_the_plain_records_once(database, load, name, known):
    if known:
        load(ledger("上り", "下り", count=2))
    result = load(LAYOUTS[name])
    assert (result.rejected, result.checks, lines(database)) == ([], [], TWO_TUBES)
    assert len(lines(database, "ledger")) == 4
    assert not load(LAYOUTS[name]).changes


def test_a_titles_values_end_with_its_tunnel_unless_they_stand_above_them_all(database, load):
    table = "灯具番号,判定\n1,B\n"
    load(f"路線名：東線\n点検日：2023/11/6\nトンネル名：甲,延長：900m,上下：下り\n{table}トンネル名：乙\n{table}")
    assert lines(database) == ["乙 1 2023-11-06 B", "甲 down 1 2023-11-06 B"]
    assert lines(database, "ledger", ("route", "facility", "length_m")) == ["東線 乙", "東線 甲 900.0"]
    pages = f"点検日：2023/1/6,上下：下り\nトンネル名：丙\n{table}点検日：2023/1/9\nトンネル名：丁\n{table}"
    load(pages)
    assert lines(database)[:2] == ["丁 1 2023-01-09 B", "丙 down 1 2023-01-06 B"]
    undated = load(f"トンネル名：戊,点検日：2023/1/6\n{table}トンネル名：己\n{table}")
    assert [(each.row, each.message) for each in undated.rejected] == [(6, "The date is missing. A grade needs one.")]


@pytest.mark.parametrize(
    "title",
    [
        "道路トンネル照明点検（上下線）",
        "青葉トンネル・若葉トンネル 上り・下り",
        "※下り線は別紙",
        "2024/1/9作成",
        "印刷日：2024/1/9",
    ],
)
def test_a_title_that_settles_nothing_gives_nothing(database, load, title):
    with pytest.raises(InputError, match="no column for 'facility', 'date'"):
        load(f"{title}\n灯具番号,判定\n1,B\n")
    load(f"{title}\nトンネル名,灯具番号,点検日,判定\n甲,1,2023/11/6,B\n")
    assert lines(database) == ["甲 1 2023-11-06 B"]


def test_each_page_may_have_its_own_dates_as_headings(database, load):
    load(
        "甲トンネル\n灯具番号,判定,\n,2018/1/5,2023/1/6\n1,OK,B\n乙トンネル\n灯具番号,判定,\n,2019/2/5,2024/2/6\n1,A,AA\n"
    )
    assert lines(database, columns=("facility", "date")) == [
        "乙トンネル 2019-02-05",
        "乙トンネル 2024-02-06",
        "甲トンネル 2018-01-05",
        "甲トンネル 2023-01-06",
    ]


def test_sheets_named_for_their_tubes_or_dates_are_all_read_and_the_others_named(database, load, tmp_path):
    load(ledger(count=1))
    sheets = {name: [("灯具番号", "判定"), (1, "B")] for name in ("青葉(上り) R5.11.6", "青葉TN_下り_20231107", "控え")}
    path = workbook(tmp_path / "s.xlsx", sheets | {"表紙": [("点検結果",)]}, hidden=["控え"])
    result = import_files(database, [path], ImportOptions())
    assert lines(database) == ["青葉トンネル down 1 2023-11-07 B", "青葉トンネル up 1 2023-11-06 B"]
    assert any("were not read: 控え, 表紙" in each for each in result.warnings)


@pytest.mark.parametrize("height", [2, 3])
def test_a_merged_header_is_read_as_the_unmerged_one_on_every_page(database, tmp_path, height):
    with xlsxwriter.Workbook(tmp_path / "m.xlsx") as book:
        sheet = book.add_worksheet()
        for top, number in ((0, 1), (height + 1, 2)):
            for place, heading in ((0, "トンネル名"), (1, "灯具番号"), (2, "点検日"), (5, "判定")):
                sheet.merge_range(top, place, top + height - 1, place, heading)
            sheet.merge_range(top, 3, top + height - 2, 4, "腐食")
            sheet.write_row(top + height - 1, 3, ("本体", "金具"))
            sheet.write_row(top + height, 0, ("甲", number, "2023/11/6", "小", "大", "B"))
    import_files(database, [tmp_path / "m.xlsx"], ImportOptions())
    assert lines(database) == ["甲 1 2023-11-06 B", "甲 2 2023-11-06 B"]
    assert lines(database, "ledger", ("腐食 本体", "腐食 金具")) == ["小 大"] * 2


@pytest.mark.parametrize(("from_1904", "serial"), [(False, 45236), (True, 43774)])
def test_a_bare_serial_date_counts_from_its_workbooks_own_day(database, tmp_path, from_1904, serial):
    with xlsxwriter.Workbook(tmp_path / "d.xlsx", {"date_1904": from_1904}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ("トンネル名", "灯具番号", "点検日", "判定"))
        sheet.write_row(1, 0, ("甲", 1, serial, "B"))
    import_files(database, [tmp_path / "d.xlsx"], ImportOptions())
    assert lines(database) == ["甲 1 2023-11-06 B"]


def test_a_counter_beside_a_column_that_may_be_the_number_is_asked_about(database, load):
    text = "番号,トンネル名,{},点検日,判定\n1,甲,3,2023/11/6,B\n2,甲,6,2023/11/6,AA\n"
    with pytest.raises(InputError, match=r"may only count the rows.*'整備ID'.*--column number="):
        load(text.format("整備ID"))
    with pytest.raises(InputError, match="may only count the rows"):
        load(text.format("No.").replace(",6,", ",4,"))
    with pytest.raises(InputError, match="as many assets as column '台数' says"):
        load(text.format("台数"))
    assert load(text.format("写真番号"), dry_run=True).changes.assets == 2
    load(text.format("整備ID"), profiles=[Profile(columns={"number": "整備ID"})])
    assert lines(database, columns=("number", "grade")) == ["3 B", "6 AA"]


def test_a_cross_alone_is_a_bad_row_until_it_is_said_to_be_the_mark(database, load):
    text = "トンネル名,灯具番号,点検日,OK,B,A,AA\n甲,1,2023/11/6,○,,,\n甲,2,2023/11/6,,,,×\n"
    assert [(each.row, each.column) for each in load(text).rejected] == [(3, "AA")]
    load(text, profiles=[Profile(grades={"×": "○"})])
    assert lines(database, columns=("number", "grade")) == ["1 OK", "2 AA"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "トンネル名,灯具番号,点検日,判定\n甲,1,2023/11/6,B\n計,,,AA\n",
            "passed over as titles, totals or notes: row 3",
        ),
        ("1,AA\nトンネル名,灯具番号,点検日,判定\n甲,1,2023/11/6,B\n", "passed over as titles, totals or notes: row 1"),
        ("トンネル名,灯具番号,点検日,判定,備考\n甲,1,2023/11/6,,AA\n", "'備考' seems to hold grades"),
        ("トンネル名,灯具番号,AA\n甲,1,○\n", "'AA' seems to hold grades"),
    ],
)
def test_no_grade_is_passed_over_in_silence(load, text, said):
    assert any(said in each for each in load(text).warnings)


@pytest.mark.parametrize(
    ("text", "flag", "answer"),
    [
        ("トンネル名,灯具番号,点検日,判定\n甲,1,2023/11/6,△\n", "--grade", ["△=B"]),
        ("トンネル名,灯具番号,点検日,判定,判定\n甲,1,2023/11/6,A,B\n", "--column", ["判定=判定 [E]"]),
        ("トンネル名,灯具番号,点検日,点検日,判定\n甲,1,2018/1/1,2023/11/6,B\n", "--column", ["date=点検日[d]"]),
        ("トンネル名,灯具番号,灯具番号,点検日,判定\n甲,1,9,2023/11/6,B\n", "--column", ["number=灯具番号 [B]"]),
        ("表\n" * 60 + "トンネル名,灯具番号,点検日,判定\n甲,1,2023/11/6,B\n", "--header-row", ["61"]),
    ],
)
def test_a_refusal_names_the_way_out(database, fms, write, text, flag, answer):
    refused = fms("import", write(text))
    assert (refused.code, flag in refused.err) == (2, True)
    assert fms("import", write(text), flag, *answer).code == 0
    assert lines(database) == ["甲 1 2023-11-06 B"]


def test_a_profile_that_picks_one_directions_column_keeps_its_meaning(database, load):
    profile = Profile(columns={"grade": "上り判定"}, constants={"direction": "上り"}, ignore=["下り判定"])
    load("トンネル名,灯具番号,点検日,上り判定,下り判定\n甲,1,2023/11/6,B,AA\n", profiles=[profile])
    assert lines(database) == ["甲 up 1 2023-11-06 B"]


def test_a_cell_beyond_the_last_block_is_a_bad_row_even_where_the_blocks_are_blank(load):
    result = load("青葉トンネル 2023/11/6\n灯具番号,上り線,下り線\n1,B,AA\n2,,,左\n")
    assert {(each.row, each.value) for each in result.rejected} == {(4, "左")}


def test_a_cell_too_long_for_a_title_is_not_searched():
    assert mentions("上り線" + "1" * 5000) == ({}, "上り線" + "1" * 5000)
