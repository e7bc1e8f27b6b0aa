import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fms_app import language
from fms_app.presentation.budgets.request import estimate, ten_years
from fms_app.presentation.budgets.request.document import document
from fms_app.presentation.content import Document, Paragraph
from fms_app.presentation.qt.printing import save_pdf
from fms_app.presentation.workbook import save_workbook
from fms_app.services.budgets.request.estimate import apportioned
from fms_app.services.budgets.request.request import completed, make_request
from fms_app.services.settings.files import checked
from tests.made_up_files import rounds
from tests.presentation.paper import page_pixels, pages_text

NAME = "=国道{:03}号 東西連絡自動車専用道路 第二期拡幅区間 <上り線側> 長大山岳トンネル"
QUICK = {"simulation": {"years": 6, "paths": 10, "first_year": 2027}, "costs": {"overheads": 0.237, "tax": 0.1}}


@pytest.mark.parametrize(
    ("code", "first_page"),
    [
        ("en", ["Budget request for FY2027", "FY2028 to FY2032", "With 10% less", "<b>Sato", "Tax (10%)", "Director"]),
        ("ja", ["2027（令和9）年度", "予算要求書", "19,000千円", "10%減額", "消費税（10%）", "直接費"]),
    ],
)
def test_forty_seven_long_names_paginate_and_the_workbook_matches(qapp, database, load, tmp_path, code, first_page):
    rows = (f"{NAME.format(tube)},400,{number},2015,2025-06-01,A\n" for tube in range(47) for number in range(3))
    load("facility,length_m,number,installed,date,grade\n" + "".join(rows))
    language.set_language(code)
    request = completed(make_request(database, checked(QUICK | {"request": {"budget": 19e6, "author": "<b>Sato"}})))
    save_pdf(document(request), tmp_path / "r.pdf")
    pages = pages_text(tmp_path / "r.pdf")
    assert [words for words in first_page if words not in pages[0]] == []
    assert pages[1].startswith("The work of FY2027" if code == "en" else "2027（令和9）年度の事業内容")
    whole = "".join(pages).replace(" ", "")
    assert all(NAME.format(tube).replace(" ", "") in whole for tube in range(47))
    for page in range(len(pages)):
        pixels = page_pixels(tmp_path / "r.pdf", page)
        assert min(pixels[:, 745:].min(), pixels[1059:1068].min()) == 255  # the margin, and the gap above the footer

    save_workbook(document(request), tmp_path / "r.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "r.xlsx", data_only=True)[language.tr("By tunnel")]
    assert sheet["A2"].value == NAME.format(0)
    assert list(sheet.values)[48][len(request.estimate.lines) + 2] == request.estimate.total


def test_the_printed_thousands_add_up_across_and_down(database, load):
    load(rounds([2015, 2025], {name: 1 + at / 5 for at, name in enumerate("ABCDEFG")}, 30))
    request = make_request(database, checked(QUICK | {"request": {"budget": 4_321_000}}))
    *lines, direct, overheads, tax, total = (row[-1] for row in estimate.lines_table(request).rows)
    assert (sum(lines), direct + overheads + tax) == (direct, total)
    *tubes, sums = (row[2:-2] for row in estimate.tunnels_table(request).rows)
    assert [sum(column) for column in zip(*tubes, strict=True)] == sums
    assert all(sum(row[:-1]) == row[-1] for row in tubes)
    years = ten_years.years_table(request).rows
    assert [int(row[1].split()[0].replace(",", "").replace("–", "0")) for row in years[:7]] == [r[-1] for r in tubes]
    assert sums[-1] == total == years[7][1]
    assert sum(row[-1] for row in years[:7]) == years[7][-1]


@given(st.integers(0, 10**9), st.lists(st.floats(0.001, 1e9), min_size=1, max_size=30))
def test_apportioned_parts_add_up_and_are_each_within_one(total, parts):
    whole = apportioned(total, parts)
    assert sum(whole) == total
    assert whole == pytest.approx([total * part / sum(parts) for part in parts], abs=1)


def test_with_a_reserve_the_sum_is_what_is_paid_in_and_the_work_stands_beside_it(database, load, fms):
    load(rounds([2015, 2025], {"A": 2}, 30))
    fms("optimise", "luminaires", "--risk-limit", "0.3", "--adopt")
    found = fms("report", "--reserve", 5, "--years", 10, "--paths", 20, "--json").json
    page = pages_text("report.pdf")[0]
    assert found["total"] != found["budget"]
    assert f"Sum requested {found['budget']:,.0f} yen The work of" in page


def test_hints_for_the_command_line_are_not_printed(qapp, tmp_path):
    hinted = Document("Title", "", [Paragraph("Choose another model (--model NAME).", "warning")])
    save_pdf(hinted, tmp_path / "r.pdf")
    save_workbook(hinted, tmp_path / "r.xlsx")
    assert "Choose another model." in pages_text(tmp_path / "r.pdf")[0]
    assert openpyxl.load_workbook(tmp_path / "r.xlsx").active["B2"].value == "Choose another model."
