"""One made-up office, written in random combinations of layouts, always gives the same records."""

import csv
import random
from datetime import date
from itertools import groupby

import pytest
import xlsxwriter

from fms_app.importing.profile import Profile
from fms_app.services.inventory.imports.importer import ImportOptions, import_files
from tests.services.inventory.records import ledger, lines

GRADES, COUNT = ("OK", "B", "A", "AA"), 8
DAYS = {"青葉": date(2023, 11, 6), "紅葉山": date(2023, 11, 20)}
SIDES = {"up": ("上り", "上り線"), "down": ("下り", "下り線")}


class Writer:
    """Draws one way to lay out the office's inspections. A page is its titles, its header's rows and its records."""

    def __init__(self, seed):
        self.pick = (draw := random.Random(seed)).choice
        self.grades = {
            (tunnel, side): draw.sample([*draw.choices(GRADES, k=COUNT - 1), "AA"], COUNT)
            for tunnel in DAYS
            for side in SIDES
        }
        self.excel = self.pick([True, False])
        places = ["column", "label", "cells", "sentence", *["sheet"] * self.excel]
        self.where = {name: self.pick(places) for name in ("tunnel", "side", "day")}
        self.where["side"] = self.pick([self.where["side"], "blocks", "grades", "name", "number", "subtitle"])
        self.suffix = self.pick(["トンネル", "TN", "隧道"])
        self.defects_only, self.counter, self.marks, self.tall, self.blanks = (draw.random() < 0.3 for _ in range(5))
        self.ranges = self.where["side"] != "grades" and self.pick([None, None, "-", "～", ",", "・"])
        self.number = self.pick(["灯具番号", "照明No.", "灯具ID"])
        self.style = self.pick([str, str, "{:03}".format, "No.{}".format, lambda n: chr(ord("①") + n - 1)])
        self.day = self.pick(["{0.year}/{0.month}/{0.day}", "令和5年{0.month}月{0.day}日", "R5.{0.month}.{0.day}"])

    def records(self):
        return sorted(
            f"{tunnel}トンネル {side} {number} {DAYS[tunnel]} {grade}"
            for (tunnel, side), grades in self.grades.items()
            for number, grade in enumerate(grades, start=1)
        )

    def listed(self, tunnel, side):
        numbered = list(enumerate(self.grades[tunnel, side], start=1))
        runs = [list(run) for _, run in groupby(numbered, lambda each: each[1] if self.ranges else each)]
        for run in (run for run in runs if run[0][1] != "OK" or not self.defects_only):
            numbers = [number for number, _ in run]
            ends = numbers if self.ranges in (",", "・") else dict.fromkeys([numbers[0], numbers[-1]])
            prefix = f"{SIDES[side][0][0]}-" * (self.where["side"] == "number")
            yield prefix + (self.ranges or "").join(map(self.style, ends)), run[0][1]

    def grade_columns(self, title=""):
        return [(title or "判定", grade) for grade in GRADES] if self.marks else [(title, "判定")]

    def grade_cells(self, grade):
        return ["○" * (grade == each) for each in GRADES] if self.marks else [grade]

    def page(self, tunnel, sides):
        how, word = self.where["side"], self.pick(SIDES[sides[0]])
        said = {"tunnel": ("トンネル名", tunnel + self.suffix + f"({word})" * (how == "name"))}
        said |= {"side": ("上下区分", word), "day": ("点検日", self.day.format(DAYS[tunnel]))}
        at = {place: [said[name] for name in said if self.where[name] == place] for place in self.where.values()}
        titles = [
            [f"令和5年度 {' '.join(value for _, value in at.get('sentence', ()))} 照明点検結果"],
            [f"{label}：{value}" for label, value in at.get("label", ())],
            [cell for pair in at.get("cells", ()) for cell in pair],
            [f"【{word}】"] * (how == "subtitle"),
        ]
        shared, names = at.get("column", []), [SIDES[side][0] for side in sides]
        lists = [list(self.listed(tunnel, side)) for side in sides]
        if how == "grades":
            columns = [("", self.number), *(each for name in names for each in self.grade_columns(name))]
            numbers = [n for n in map(self.style, range(1, COUNT + 1)) if any(n in dict(each) for each in lists)]
            rows = [[n, *(c for each in lists for c in self.grade_cells(dict(each).get(n, "")))] for n in numbers]
        else:
            names = names if how == "blocks" else [""]
            columns = [each for name in names for each in [(name, self.number), *self.grade_columns(name)]]
            lists = [each + [("", "")] * (max(map(len, lists)) - len(each)) for each in lists]
            rows = [[c for n, grade in row for c in (n, *self.grade_cells(grade))] for row in zip(*lists, strict=True)]
        columns = [*[("", "番号")] * self.counter, *(("", label) for label, _ in shared), *columns]
        columns += [("腐食", "本体"), ("腐食", "金具")] * self.tall
        rows = [
            [
                *[place + 1] * self.counter,
                *("" if place and self.blanks and label != "点検日" else value for label, value in shared),
                *row,
                *["小", "中"] * self.tall,
            ]
            for place, row in enumerate(rows)
        ]
        return " ".join(value for _, value in at.get("sheet", ())), list(filter(None, titles)), columns, rows

    def write(self, path):
        pairs = [list(SIDES)] if self.where["side"] in ("blocks", "grades") else [[side] for side in SIDES]
        sheets = {}
        for name, titles, columns, rows in (self.page(tunnel, sides) for tunnel in DAYS for sides in pairs):
            grid, merges = sheets.setdefault(name.replace("/", ".") or "点検", ([], []))
            grid += titles
            if any(upper for upper, _ in columns):
                firsts = [at == 0 or columns[at - 1][0] != upper for at, (upper, _) in enumerate(columns)]
                merges += [(len(grid), at) for at, (upper, _) in enumerate(columns) if not upper]
                grid.append(
                    [upper * first if upper else lower for (upper, lower), first in zip(columns, firsts, strict=True)]
                )
                grid.append([lower * bool(upper) for upper, lower in columns])
            else:
                grid.append([lower for _, lower in columns])
            grid += [*rows, *self.pick([[], [[]], [["合計", len(rows)], []]])]
        if not self.excel:
            with path.with_suffix(".csv").open("w", encoding="cp932", newline="") as file:
                csv.writer(file).writerows(sheets["点検"][0])
            return path.with_suffix(".csv")
        with xlsxwriter.Workbook(path.with_suffix(".xlsx")) as book:
            for name, (grid, merges) in sheets.items():
                sheet = book.add_worksheet(name)
                for row, column in merges:
                    sheet.merge_range(row, column, row + 1, column, "")
                for row, cells in enumerate(grid):
                    sheet.write_row(row, 0, cells)
        return path.with_suffix(".xlsx")


@pytest.mark.parametrize("seed", range(120))
def test_any_combination_of_layouts_gives_the_same_records(database, load, tmp_path, seed):
    load(*(ledger("上り", "下り", count=COUNT, tunnel=f"{tunnel}トンネル") for tunnel in DAYS))
    writer = Writer(seed)
    path, options = (
        writer.write(tmp_path / "office"),
        ImportOptions([Profile(unlisted="OK" * writer.defects_only or None)]),
    )
    result = import_files(database, [path], options)
    assert (result.rejected, result.checks, result.changes.assets) == ([], [], 0)
    assert lines(database) == writer.records()
    assert not import_files(database, [path], options).changes
