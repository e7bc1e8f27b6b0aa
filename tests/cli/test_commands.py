import subprocess
import sys
from pathlib import Path

import pytest

from fms_app.services.fiscal import next_fiscal_year
from tests.presentation.paper import pages_text

FILE = """facility,length_m,number,installed,date,grade
[red]Aoba,900,1,2002,2018-11-05,OK
[red]Aoba,900,2,2002,2018-11-05,AA
"""


def test_import_overview_and_export(fms, write):
    assert fms("import", write(FILE), "--json").json["inspections"] == 2
    assert fms("overview", "--json").json["grades"] == {"OK": 1, "B": 0, "A": 0, "AA": 1}
    assert fms("overview", "--as-of", "2010-01-01", "--json").json["ungraded"] == 2
    assert "[red]Aoba" in fms("overview").out
    assert fms("export", "inspections").out.splitlines()[2] == ",,[red]Aoba,,luminaire,,2,2018-11-05,AA,"


def test_a_refused_import_exits_2_and_lists_its_rows(fms, write):
    done = fms("import", write(FILE.replace("AA", "XQ")), "--json")
    assert (done.code, done.json["assets"], done.json["rejected"][0]["row"]) == (2, 0, 3)
    assert "row 3, column grade: 'XQ'" in done.err


def test_the_main_job(fms, demo):
    fit = fms("fit", "markov", "--covariate", "lighting", "--save", "local", "--pdf", "fit.pdf", "--json").json
    assert sum(stage["expected_life"] for stage in fit["stages"]) == pytest.approx(fit["life"])
    assert fms("model", "assign", "local", "--facility", "aoba tunnel", "--json").json["tubes"] == 2
    tube = ("--facility", "Aoba Tunnel", "--direction", "上り")
    assert fms("forecast", *tube, "--json").json["model"]["name"] == "local"
    files = ("--pdf", "c.pdf", "--xlsx", "c.xlsx", "--chart", "c.png")
    result = fms("optimise", "luminaires", *tube, "--risk-limit", 0.2, "--adopt", *files, "--json").json
    assert result["adopted"] == 1
    assert result["chosen"]["cost"] == min(each["cost"] for each in result["policies"] if each["risk"] <= 0.2)
    assert "Aoba Tunnel (up)" in pages_text("c.pdf")[0]
    assert Path("c.xlsx").exists() and Path("c.png").exists()
    last = fms("history", "--json").json["runs"][0]
    Path("again.toml").write_text(fms("history", last["id"]).out, encoding="utf-8")
    assert fms("optimise", "luminaires", "--settings", "again.toml", "--json").json["chosen"] == result["chosen"]


def test_groups_budgets_and_the_report(fms, demo):
    assert fms("group", "create", "Long", "--longer-than", 3000, "--json").json["groups"] == [
        {"name": "Long", "tubes": 2}
    ]
    fms("group", "add", "Long", "--facility", "Hinode Tunnel")
    fms("group", "move", "Long", 1, "--facility", "Hinode Tunnel")
    fms("group", "dates", "Long", "--facility", "Hinode Tunnel", "--next-visit", 2150)
    first = fms("group", "show", "Long", "--json").json["tubes"][0]
    assert (first["facility"], first["next_visit"]) == ("Hinode Tunnel", 2150)
    quick = ("--group", "Long", "--years", 5, "--paths", 20)
    result = fms("simulate", *quick, "--budget", "9,000,000", "--budget", "500万円", "--level", "--json").json
    assert (len(result["years"]), result["budget"], result["compared"][0]["budget"]) == (5, 9e6, 5e6)
    assert result["summary"]["max_cost"] <= 9e6
    assert "Year by year" in fms("simulate", *quick, "--budget-by-year", "2e7/1e7", "--inflation", "2%").out
    assert fms("simulate", *quick, "--least-budget", 0.3, "--json").json["summary"]["peak_left"] <= 0.3
    assert fms("report", *quick, "--pdf", "meeting.pdf", "--json").json["xlsx"] == "meeting.xlsx"
    assert Path("meeting.xlsx").exists()


def test_answers_are_given_saved_and_undone(fms, database, write):
    path = write("which,when,how\n1,2020-01-01,B\n2,2020-01-01,?!\n")
    answers = (
        "--column",
        "灯具番号=which",
        "--column",
        "date=when",
        "--column",
        "grade=how",
        "--constant",
        "facility=Aoba",
    )
    assert fms("import", path, *answers, "--rejected", "bad.csv").code == 2
    assert "?!" in Path("bad.csv").read_text(encoding="utf-8")
    assert fms("import", path, *answers, "--skip-bad-rows", "--save-profile", "Theirs", "--json").json["assets"] == 1
    assert "'Theirs' fits" in fms("import", path).err
    assert fms("undo").code == 0
    assert fms("import", path, "--profile", "theirs", "--skip-bad-rows", "--json").json["assets"] == 1
    assert fms("profiles", "--delete", "Theirs", "--json").json == {"profiles": {}}


def test_the_inventory_is_kept_from_the_command_line(fms, database):
    fan = ("--kind", "fan")
    fms("kind", "add", "fan", "--grades", "good,bad")
    fms("inventory", "add", "tube", "route=R1", "facility=Aoba", "length_m=900")
    assert fms("inventory", "add", "asset", "facility=Aoba", "number=1~3", *fan, "--json").json == {"added": 3}
    fms("inventory", "add", "inspection", "facility=Aoba", "number=2", "date=2020-01-01", "grade=good", *fan)
    fms("inventory", "edit", "inspection", "grade=bad", "--number", 2, "--date", "2020-01-01", *fan)
    fms("inventory", "edit", "route", "route=R2", "--route", "R1")
    assert fms("inventory", "list", "inspection", "--grade", "bad", "--route", "R2", *fan, "--json").json["total"] == 1
    assert "3 entries match" in fms("inventory", "delete", "asset", *fan).err
    assert (
        "1 asset: Aoba No. 2. It also deletes 1 inspection"
        in fms("inventory", "delete", "asset", "--number", 2, *fan).err
    )
    fms("inventory", "delete", "asset", "--number", 2, "--yes", *fan)
    assert fms("overview", *fan, "--json").json["assets"] == 2


def test_a_corrected_model_is_saved(fms):
    fms("forecast", "--expected-life", 25, "--save", "stainless")
    assert fms("forecast", "--model", "stainless", "--json").json["life"] == pytest.approx(25)
    assert "stainless" in fms("model", "list").out


def test_prices_are_printed_edited_and_saved(fms, write):
    edited = fms("prices").out.replace("158000", "170000")
    assert fms("prices", "--save", write(edited, "p.toml"), "--json").json["costs"]["replacement"] == 170_000
    assert fms("prices").out == edited


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("import nothing.csv", "nothing.csv does not exist"),
        ("overview --as-of soon", "--as-of 'soon'"),
        ("overview --kind fan", "Choose from: luminaire"),
        ("overview --chart c.png", "no chart"),
        ("forecast --model steel-luminare", "Did you mean 'steel-luminaire'"),
        ("forecast --expected-life -3", "Expected life -3"),
        ("fit markov", "nothing to fit"),
        ("fit markov --table t.csv", "--grades"),
        ("optimise luminaires", "Import an inspection file first"),
        ("optimise luminaires --risk-limit 0.1 --cost-limit 5", "not both"),
        ("history 99", "no run 99"),
        ("--language ja fit markov", "推定に使える記録がありません"),
    ],
)
def test_a_mistake_exits_2_with_its_remedy(fms, database, words, message):
    done = fms(*words.split())
    assert (done.code, done.out) == (2, "")
    assert message in done.err


def test_the_demo_needs_no_display_and_leaves_the_offices_database_alone(monkeypatch, tmp_path):
    for variable in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(variable, raising=False)
    words = [] if sys.platform == "linux" else ["--no-window"]
    done = subprocess.run([sys.executable, "-m", "fms_app", "demo", *words], capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stderr) == (0, "")
    assert "The cheapest policy" in done.stdout
    assert "made-up" in pages_text(tmp_path / "fms-demo" / "cost-risk-curve-en.pdf")[0]
    pages = pages_text(tmp_path / "fms-demo" / "report-en.pdf")
    assert f"Budget request for FY{next_fiscal_year()}" in pages[0]
    assert "Demo fit" in pages[-1]
    assert not (tmp_path / "office.db").exists()


def test_help_waits_for_no_heavy_library():
    script = "import sys, fms_app.cli.main; print([m for m in ('numpy', 'PySide6', 'sqlalchemy') if m in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
