"""Workbooks, and files that only look like them."""

import zipfile

import pytest
import xlsxwriter

from fms_app.errors import InputError
from fms_app.importing.formats import workbooks
from fms_app.importing.profile import Profile
from fms_app.importing.rows import read_inventory
from tests.importing.reading import EXPECTED, HEADER, ROWS, records, vocabulary, workbook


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


@pytest.mark.parametrize("names", [("高尾", "小仏"), ("高尾上り", "小仏対面"), ("高尾(上り)", "小仏 下り")])
def test_sheets_with_short_names_for_the_tunnels_in_them_are_all_read(tmp_path, names):
    sheets = {name: [HEADER, *((f"{name[:2]}トンネル", *row[1:]) for row in ROWS)] for name in names}
    assert {row[0] for row in records(workbook(tmp_path / "s.xlsx", sheets))} == {"高尾トンネル", "小仏トンネル"}
    with pytest.raises(InputError, match="several sheets"):
        records(workbook(tmp_path / "t.xlsx", sheets | {"高尾 修正前": sheets[names[0]]}))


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
