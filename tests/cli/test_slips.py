"""Ordinary mistakes on the command line. None may lose a file or show a password."""

from pathlib import Path

import pytest
import xlsxwriter

from fms_app import api
from fms_app.errors import InputError
from tests.contents import contents
from tests.crew import fill_in
from tests.made_up_files import rounds
from tests.services.inventory.records import lines

MIXED = "facility,number,date,grade\nA,1,2020,B\nA,2,2020,XQ\n"
URL = "postgresql://fms:s3cret@localhost/fms"


@pytest.mark.parametrize(
    "words",
    [
        ("import", "in.csv", "--skip-bad-rows", "--rejected", "in.csv"),
        ("import", "in.csv", "--skip-bad-rows", "--rejected", "./link.csv"),
        ("import", "in.csv", "--profile", "a.txt", "--rejected", "a.txt"),
        ("forecast", "--settings", "a.txt", "--pdf", "a.txt"),
        ("fit", "weibull", "--table", "in.csv", "--xlsx", "in.csv"),
    ],
)
def test_an_output_never_takes_an_inputs_place_and_nothing_is_done_first(database, fms, write, words):
    files, before = [write(MIXED, "in.csv"), write("# mine", "a.txt")], contents(database)
    Path("link.csv").hardlink_to(files[0])
    refused = fms(*words)
    assert (refused.code, "read as an input" in refused.err) == (2, True)
    assert ([each.read_text() for each in files], contents(database)) == ([MIXED, "# mine"], before)


def test_an_earlier_report_or_an_earlier_commands_input_may_be_written_over(database, fms, write):
    assert fms("import", write(MIXED, "in.csv"), "--skip-bad-rows").code == 0
    for _ in range(2):
        assert fms("overview", "--pdf", "r.pdf", "--xlsx", "r.xlsx").code == 0
        assert fms("export", "ledger", "--output", "in.csv").code == 0


@pytest.mark.parametrize("name", ["sheet.csv", "sheet.xlsx"])
def test_a_crews_sheet_is_written_again_only_while_it_is_blank(load, fms, name):
    load(rounds([2015, 2025], {"A": 2}, 30))
    fms("request", "--budget", 2e6, "--years", 2, "--paths", 10, "--adopt")
    assert [fms("plan", "work", "--sheet", name).code for _ in range(2)] == [0, 0]
    fill_in(Path(name), "2027-06-01", 1)
    filled = Path(name).read_bytes()
    for words in (("plan", "work", "--sheet"), ("export", "works", "--output")):
        assert "has been filled in" in fms(*words, name).err
    assert Path(name).read_bytes() == filled


@pytest.mark.parametrize("name", [".", "folder", "x" * 300 + ".pdf", "a." + "x" * 300, "missing/a", "in.csv/a"])
@pytest.mark.parametrize(
    "words",
    [("forecast", "--pdf"), ("forecast", "--chart"), ("report", "--xlsx"), ("export", "all", "--output"), ("copy",)],
)
def test_a_folder_or_an_impossible_name_is_refused_as_an_output(database, fms, write, words, name):
    Path("folder").mkdir()
    write("", "in.csv")
    assert fms(*words, name).code == 2


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (("export", "ledger", "--output", "a.xls"), "End its name in .csv, .xlsx"),
        (("forecast", "--xlsx", "a.xls"), "End its name in .xlsx"),
        (("forecast", "--pdf", "a.toml"), "End its name in .pdf"),
        (("forecast", "--pdf", "a", "--xlsx", "a"), "two outputs"),
        (("backup", "x" * 300), "cannot be written"),
        (("templates", "x" * 300), "cannot be written"),
    ],
)
def test_a_name_that_would_mislead_is_refused(database, fms, words, said):
    refused = fms(*words)
    assert (refused.code, said in refused.err, [*Path().glob("a*")]) == (2, True, [])


def test_templates_make_their_folder(fms):
    assert all(Path(each).is_file() for each in fms("templates", "new/blank", "--json").json["files"])


@pytest.mark.parametrize(
    "words",
    [
        (URL, "overview"),
        ("overview", URL),
        ("overview", f"--db={URL}"),
        ("history", URL),
        ("import", URL),
        ("backup", URL),
        ("restore", URL),
        ("copy", "dbname=fms user=fms password=s3cret"),
        ("copy", "host=localhost password = 'my s3cret'"),
        ("copy", "fms:s3cret@localhost"),
        ("backup", "dbname=fms password=s3cret"),
        ("--db", "dbname=fms password=s3cret", "overview"),
        ("overview", "password='my s3cret'"),
    ],
)
def test_a_password_is_neither_shown_nor_made_a_files_name(database, fms, words):
    refused = fms(*words)
    assert (refused.code, "s3cret" in refused.err + refused.out, [*Path().glob("*s3cret*")]) == (2, False, [])
    assert words[0] != "copy" or "postgresql+psycopg://USER@HOST/DATABASE" in refused.err
    with pytest.raises(InputError) as raised:
        api.run(*words)
    assert "s3cret" not in str(raised.value)


def test_a_nul_is_never_stored(database, load, fms):
    with xlsxwriter.Workbook("nul.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ("facility", "number", "date", "grade", "note"))
        sheet.write_row(1, 0, ("Ao\0ba", 1, "2020-01-01", "B", "ru\0st"))
    fms("import", "nul.xlsx")
    load("facility,number,date,grade,note\nAoba\0\0,2,2020-01-01,B,rust\0\n")
    fms("inventory", "add", "inspection", "facility=Aoba\0", "number=2", "date=2021", "grade=A", "note=\0rust")
    assert lines(database, columns=("facility", "note")) == ["Aoba rust"] * 3
