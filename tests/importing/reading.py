"""A small clean table, and ways to write and read it without a database."""

from datetime import date

import xlsxwriter

from fms_app.importing.profile import Profile
from fms_app.importing.rows import read_inventory
from fms_app.importing.scales import Vocabulary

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


def vocabulary():
    works = {"derust-B": (1, 0), "derust-A": (2, 1), "secure-AA": (3, 2), "replacement": (None, 0)}
    return Vocabulary({"luminaire": ("OK", "B", "A", "AA"), "lamp": ("lit", "dark")}, {"luminaire": works})


def checked(path, **answers):
    return read_inventory(path, vocabulary(), Profile(**answers))[0]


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
