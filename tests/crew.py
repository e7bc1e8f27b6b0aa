"""A made-up crew, which fills in a work list."""

import csv

import openpyxl


def fill_in(path, day, count=None):
    """Date the first `count` jobs of a sheet, and return those rows."""
    if path.suffix == ".xlsx":
        book = openpyxl.load_workbook(path)
        for row in list(book.active.iter_rows(min_row=2))[:count]:
            row[11].value = day
        book.save(path)
        return list(book.active.values)[1:][:count]
    header, *rows = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
    for row in rows[:count]:
        row[11] = str(day)
    with path.open("w", encoding="cp932", errors="replace", newline="") as stream:
        csv.writer(stream).writerows([header, *rows])
    return rows[:count]
