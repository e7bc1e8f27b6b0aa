import openpyxl
import pytest
from fms_app.services.budgets.report import make_report

from fms_app import language
from fms_app.presentation.budgets import report as view
from fms_app.presentation.qt.printing import save_pdf
from fms_app.presentation.workbook import save_workbook
from fms_app.services.policies.adoption import adopt_where_lacking
from fms_app.services.settings.files import checked
from tests.presentation.paper import page_pixels, pages_text

NAME = "=国道{:03}号 東西連絡自動車専用道路 第二期拡幅区間 <上り線側> 長大山岳トンネル"


@pytest.mark.parametrize(
    ("code", "first_page"),
    [
        (
            "en",
            [
                "FY2027 to FY2032",
                "We ask for 9,000,000 yen a year",
                "Cut by 10% 8,100",
                "Cut by 20% 7,200",
                "Condition today",
            ],
        ),
        ("ja", ["2027（令和9）年度", "年9,000千円を要求します", "10%削減 8,100", "20%削減 7,200", "現在の健全度"]),
    ],
)
def test_forty_seven_long_names_paginate_and_the_workbook_matches(qapp, database, load, tmp_path, code, first_page):
    rows = (f"{NAME.format(tube)},400,{number},2015,2025-06-01,A\n" for tube in range(47) for number in range(3))
    load("facility,length_m,number,installed,date,grade\n" + "".join(rows))
    adopt_where_lacking(database, checked({"search": {"risk_limit": 0.3}}))
    language.set_language(code)
    report = make_report(
        database, checked({"simulation": {"years": 6, "paths": 10, "first_year": 2027, "budget": 9e6}})
    )
    save_pdf(view.document(report), tmp_path / "r.pdf")
    pages = pages_text(tmp_path / "r.pdf")
    assert [words for words in first_page if words not in pages[0]] == []
    assert pages[1].startswith(language.tr("Cost–risk curves"))
    whole = "".join(pages).replace(" ", "")
    assert all(NAME.format(tube).replace(" ", "") in whole for tube in range(47))
    for page in range(len(pages)):
        pixels = page_pixels(tmp_path / "r.pdf", page)
        assert min(pixels[:, 745:].min(), pixels[1059:1068].min()) == 255  # the margin, and the gap above the footer

    save_workbook(view.document(report), tmp_path / "r.xlsx")
    sheet = list(openpyxl.load_workbook(tmp_path / "r.xlsx")[language.tr("By tunnel")].values)
    assert sheet[1][0] == NAME.format(0)
    assert sheet[48][4] == pytest.approx(report.simulation.runs[0].group.mean_cost / 1000)
