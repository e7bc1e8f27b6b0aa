from contextlib import closing
from itertools import pairwise
from xml.etree import ElementTree

import openpyxl
import pypdfium2
import pytest
from PySide6.QtGui import QColor, QImage, QRawFont

from fms_app import language
from fms_app.errors import InputError
from fms_app.presentation import colours
from fms_app.presentation.content import Column, Document, Table
from fms_app.presentation.policies import luminaires as optimisation
from fms_app.presentation.policies.curve_charts import curve_plot
from fms_app.presentation.qt.application import font
from fms_app.presentation.qt.charts import save_chart
from fms_app.presentation.qt.printing import a4_printer, print_document, save_pdf
from fms_app.presentation.workbook import save_workbook
from fms_app.services.policies.luminaires import optimise_luminaires
from fms_app.services.settings.files import checked
from resources.translations.update import FOLDER
from tests.presentation.paper import count_near, page_pixels, pages_text

pytestmark = pytest.mark.usefixtures("qapp")
NAME = "=1+1 <b>山長</b> & Co"


@pytest.fixture
def result(database, load):
    load(f"facility,length_m,number\n{NAME},2500,1\n")
    settings = checked({"selection": {"facility": NAME}, "tube": {"assets": 500}, "search": {"risk_limit": 0.12}})
    return optimise_luminaires(database, settings)


def page(result):
    return optimisation.document(result, result.overall.place)


@pytest.mark.parametrize(
    ("code", "words"),
    [
        (
            "en",
            [
                "Cost–risk curve",
                "Risk limit 12%",
                "Inspect every year and make",
                "10,692 yen",
                "published default",
                "age runs on",
            ],
        ),
        ("ja", ["費用－リスク曲線", "リスク管理水準 12%", "1年ごとに点検し", "10,692円", "5,346千円", "前提条件"]),
    ],
)
def test_the_first_page_stands_alone(result, tmp_path, code, words):
    language.set_language(code)
    save_pdf(page(result), tmp_path / "curve.pdf")
    first = pages_text(tmp_path / "curve.pdf")[0]
    assert [word for word in (NAME, *words) if word not in first] == []


def test_the_pdf_is_a4_vector_and_has_its_points(result, tmp_path):
    save_pdf(page(result), tmp_path / "curve.pdf")
    with closing(pypdfium2.PdfDocument(tmp_path / "curve.pdf")) as pdf:
        assert pdf[0].get_size() == pytest.approx((595, 842), abs=1)
    assert b"/Subtype /Image" not in (tmp_path / "curve.pdf").read_bytes()
    assert count_near(page_pixels(tmp_path / "curve.pdf"), colours.ACCENT) > 150


def test_a_printer_gets_the_same_page_as_the_pdf(result, tmp_path):
    printer = a4_printer()
    printer.setOutputFileName(str(tmp_path / "printed.pdf"))
    print_document(page(result), printer)
    save_pdf(page(result), tmp_path / "curve.pdf")
    printed, saved = (count_near(page_pixels(tmp_path / name), colours.ACCENT) for name in ("printed.pdf", "curve.pdf"))
    assert printed == pytest.approx(saved, rel=0.3)
    assert "Assumptions" in pages_text(tmp_path / "printed.pdf")[0]


def test_a_long_table_repeats_its_header_and_stays_within_the_margins(tmp_path):
    rows = [[f"tunnel-{number} " + "長" * 90, number * 1000.0] for number in range(80)]
    save_pdf(Document("T", "S", [Table("Long", [Column("Name"), Column("Amount", ",.0f")], rows)]), tmp_path / "t.pdf")
    pages = pages_text(tmp_path / "t.pdf")
    assert len(pages) > 1
    assert all("Name Amount" in text for text in pages)
    assert sum(text.count("tunnel-") for text in pages) == 80
    assert page_pixels(tmp_path / "t.pdf")[:, 745:].min() == 255


def test_a_chart_is_saved_as_png_or_svg(result, tmp_path):
    plot = curve_plot(result, result.overall.place)
    save_chart(plot, tmp_path / "c.png")
    save_chart(plot, tmp_path / "c.svg")
    image = QImage(str(tmp_path / "c.png"))
    dots = sum(image.pixelColor(x, y) == QColor(colours.ACCENT) for x in range(0, 1800, 4) for y in range(0, 1040, 4))
    assert dots > 40
    drawing = ElementTree.parse(tmp_path / "c.svg").getroot()
    assert "Risk limit 12%" in "".join(drawing.itertext())
    assert not drawing.findall(".//{*}image")
    with pytest.raises(InputError, match=r"End its name in \.png, \.svg"):
        save_chart(plot, tmp_path / "c.gif")


def test_a_workbook_keeps_numbers_as_numbers_and_names_as_text(result, tmp_path):
    save_workbook(page(result), tmp_path / "c.xlsx")
    book = openpyxl.load_workbook(tmp_path / "c.xlsx")
    assert (book["Summary"]["B1"].value, book["Summary"]["B1"].data_type) == (NAME, "s")
    assert [row[5] for row in book["All policies"].values][1:] == pytest.approx(result.overall.curve.cost)
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)


def test_a_file_that_cannot_be_written_is_explained_and_a_database_is_never_overwritten(result, database, tmp_path):
    with pytest.raises(InputError, match="cannot be written"):
        save_pdf(page(result), tmp_path / "missing" / "c.pdf")
    with pytest.raises(InputError, match="is a database"):
        save_workbook(page(result), database.path)


@pytest.mark.parametrize("grade_count", [2, 4, 7])
def test_grades_differ_in_grey(grade_count):
    shades = [QColor(colours.grade_colour(rank, grade_count)) for rank in range(grade_count)]
    greys = [0.299 * shade.red() + 0.587 * shade.green() + 0.114 * shade.blue() for shade in shades]
    assert min(lighter - darker for lighter, darker in pairwise(greys)) > 90 / grade_count


def test_the_font_has_every_japanese_character_that_the_program_uses():
    face = QRawFont.fromFont(font(12))
    used = set((FOLDER / "ja/LC_MESSAGES/fms.po").read_text(encoding="utf-8")) - {"\n"} | set("▶†–→")
    assert {letter for letter in used if not face.supportsCharacter(ord(letter))} == set()
