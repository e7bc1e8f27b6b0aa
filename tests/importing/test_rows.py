import pytest

from fms_app.errors import InputError
from fms_app.importing.formats import grid
from fms_app.importing.profile import Profile
from fms_app.importing.rows import read_inventory
from tests.importing.reading import checked, vocabulary

CLEAN = """トンネル名,上下線区分,延長(m),灯具番号,設置年月日,点検日,判定
高峰,上り,1250,1,2002/4/1,2018/11/5,OK
高峰,上り,1250,2,2002/4/1,2018/11/5,AA
"""
EXPECTED = [
    ("高峰", "up", 1250, "1", "2002-04-01", "2018-11-05", 0),
    ("高峰", "up", 1250, "2", "2002-04-01", "2018-11-05", 3),
]


@pytest.fixture
def read(write):
    def read(text, encoding="utf-8", options=None):
        [file] = read_inventory(write(text, encoding=encoding), vocabulary(), options or Profile())
        if file.fault:
            raise InputError(file.fault)
        return file

    return read


def essentials(file):
    assert not file.rejections
    return [(*r.place[2:], r.figures.length_m, r.number, r.installed, r.date, r.grade) for r in file.rows]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp932", "euc-jp", "utf-16", "utf-16-le", "utf-16-be"])
def test_encodings_are_detected(read, encoding):
    assert essentials(read(CLEAN, encoding)) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ";").replace("1250", "1.250,0"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("上り", "Up.", 1),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("1250", '"1,250" '),
        CLEAN.replace("1250", "１２５０ｍ").replace("OK", "ｏｋ"),
        CLEAN.replace("(m)", "（km）").replace("1250", "1.25"),
        CLEAN.replace("灯具番号", '"灯具\nNo."').replace(",1,", ",1.0,"),
        CLEAN.replace("高峰,上り,1250,2", "〃,同上,〃,2"),
        "点検結果一覧\n作成：令和3年\n\n" + CLEAN + ",,,,,,\n合計,,,2,,,\n※速報値\n",
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN + CLEAN.splitlines()[0],
    ],
)
def test_ordinary_forms_give_the_same_rows(read, text):
    assert essentials(read(text)) == EXPECTED


def test_windows_own_characters_survive(read):
    [row] = read("トンネル名,灯具番号\n髙峰第1①,①\n", "cp932").rows
    assert (row.place.facility, row.number) == ("髙峰第1①", "①")


def test_western_text_is_not_passed_off_as_japanese(read):
    text = "facility,number\nMünster,1\n"
    with pytest.raises(InputError, match=r"line 2.*--encoding"):
        read(text, "cp1252")
    assert read(text, "cp1252", Profile(encoding="cp1252")).rows[0].place.facility == "Münster"


def test_merged_cells_continue_only_within_the_wider_place(read):
    file = read("route,facility,direction,number\nR1,Aoba,up,1\n,,,2\n,,down,1\n,Misaki,,1\n")
    assert [row.place[1:] for row in file.rows] == [
        ("R1", "Aoba", "up"),
        ("R1", "Aoba", "up"),
        ("R1", "Aoba", "down"),
        ("R1", "Misaki", ""),
    ]


def test_every_bad_cell_is_named_by_row_column_and_value(read):
    file = read(
        'title\nfacility,number,length_m,date,grade,note\nA,1,9,2020-01-01,OK,"two\nlines"\n\n'
        "A,2,far,2018-02-30,XQ,\nA,,9,2020-01-01,OK,\nA,4,9,,B,\nA,5,1,250,2020-01-01,OK,x\nA,1月2日,9,,,\n"
    )
    assert [row.number for row in file.rows] == ["1"]
    assert [(each.row, each.column, each.value) for each in file.rejections] == [
        (5, "length_m", "far"),
        (5, "date", "2018-02-30"),
        (5, "grade", "XQ"),
        (6, "number", ""),
        (7, "date", ""),
        (8, "7", "x"),
        (9, "number", "1月2日"),
    ]


def test_the_japanese_columns_of_a_ledger(read):
    [row] = read(
        "事務所名,路線名,施設名,上下,ルート区分,交通量,大型車混入率,迂回路延長,区間延長,設備区分,車線区分,灯具No.,KP,設置年度,照明種類,材質,製造\n"
        '北,東線,高峰,対面,左,"12,000",18.5,12.5,10,ランプ,走行,Ａ－１,12k345,H14,基本,SUS,甲社\n'
    ).rows
    assert row.place == ("北", "東線", "高峰", "two-way 左")
    assert row.figures[2:] == (12_000, 0.185, 2.5)
    assert (row.kind, row.lane, row.number, row.kp, row.installed) == ("lamp", "走行", "A-1", 12.345, "2002-10-01")
    assert row.attributes == {"lighting": "basic", "material": "stainless", "製造": "甲社"}


def test_a_work_has_its_own_date_and_its_cost_its_unit(read):
    [row] = read("施設名,灯具番号,点検日,判定,施工日,工種,費用(千円)\n高峰,1,2020/5/1,AA,2020/8/1,交換,158\n").rows
    assert (row.date, row.work_date, row.works, row.cost) == ("2020-05-01", "2020-08-01", ("replacement",), 158_000)


def test_of_two_grade_columns_the_one_in_the_scale_is_taken(read):
    [row] = read("施設名,灯具番号,点検日,健全度,総合判定\n高峰,1,2020/5/1,3,A\n").rows
    assert (row.grade, row.attributes) == (2, {"健全度": "3"})
    assert "disagrees" in read("施設名,灯具番号,点検日,判定,総合判定\n高峰,1,2020/5/1,B,A\n").rejections[0].message


def test_a_number_that_could_be_read_two_ways_is_asked_about(read):
    text = "facility;number;length_m\nA;1;1.250\n"
    assert "--decimal" in read(text).rejections[0].message
    assert read(text, options=Profile(decimal="comma")).rows[0].figures.length_m == 1250


def test_a_heading_that_resembles_a_known_one_is_pointed_out(read):
    assert "'installed'" in read("facility,number,instaled\nA,1,2003\n").warnings[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        ("%PDF-1.7", "is a PDF"),
        ("facility,date,grade\nA,2020-01-01,OK\n", "no column for 'number'"),
        ("facility,number,grade\nA,1,OK\n", "no column for 'date'"),
        ("facility,number,date,grde\nA,1,2020-01-01,OK\n", "(?s)no column for 'grade'.*If it means"),
        ('facility,number\nA,1\n"B,2\nC,3\n', "row 3: a quotation mark"),
        ("facility,number,number\nA,1,2\n", r"number \[B\], number \[C\]. Say which"),
        ("facility,number\nA," + "9" * 20_000, "row 2.*10,000 characters"),
    ],
    ids=range(8),
)
def test_an_unusable_file_is_refused_with_the_reason(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_too_many_rows_are_refused(read, monkeypatch):
    monkeypatch.setattr(grid, "MOST_ROWS", 2)
    with pytest.raises(InputError, match="split the file"):
        read(CLEAN)


def test_everyday_english_headings_are_known(write):
    text = "Tunnel Name,Bound,Light No.,Year installed,Inspected on,Result,Comments\nAoba,Down,7,2002,2018-11-05,A,rust"
    [row] = checked(write(text)).rows
    assert (row.place.direction, row.number, row.date, row.grade, row.note) == ("down", "7", "2018-11-05", 2, "rust")
    assert row.installed.startswith("2002")


def test_directions_under_an_unknown_heading_are_pointed_out(write):
    found = checked(write("facility,way,number\nAoba,up,1\nAoba,down,1"))
    assert any("'way' seems to hold directions" in each for each in found.warnings)


def test_a_heading_that_stands_twice_is_told_apart_by_its_letter(write):
    found = checked(write("トンネル名,灯具番号,点検日,判定,点検日,判定\n高峰,1,2018-11-05,A,2021-02-03,C"))
    assert [each.column for each in found.rejections] == ["判定 [F]"]
