"""Conversion to LED from an inventory, and how it joins the simulation, the request, the plan and the ledger."""

from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from fms_app.services.budgets.conversion.programme import load_entries, plan_conversion
from fms_app.services.settings.files import checked
from tests.contents import contents
from tests.made_up_files import rounds
from tests.presentation.paper import pages_text

FILE = rounds([2015, 2020, 2025], {"A": 0.6, "B": 1.2, "C": 2.4}, 60)
FIGURES = {"electricity": 27, "watts": 180, "hours_lit": 18, "new_watts": 60, "price_each": 250_000}
FLAGS = ["--first-year", 2027, *(word for key, n in FIGURES.items() for word in (f"--{key.replace('_', '-')}", n))]
QUICK = "--first-year", "2027", "--years", "6", "--paths", "40"
LATER = """[conversion]
tubes = [{name = "A", keep = true}, {name = "B", start = 2029, new_assets = 40},
         {name = "C", start = 2027, years_of_work = 2}]"""


@pytest.fixture
def office(load, fms):
    load(FILE)
    fms("optimise", "luminaires", "--risk-limit", "0.2", "--adopt")


@pytest.fixture
def convert(fms):
    def convert(*words):
        done = fms("optimise", "conversion", *words, "--json")
        assert done.code == 0, done.err
        return done.json

    return convert


@pytest.fixture
def adopted(office, fms, convert, write):
    fms("optimise", "lamps", "--facility", "B", "--risk-limit", "0.2", "--adopt")
    return convert(*FLAGS, "--settings", write(LATER, "led.toml"), "--adopt")


def starts(result):
    return {tube["name"]: tube["start"] for tube in result["tubes"]}


def test_the_most_worn_tube_goes_first_with_nothing_set_up(load, convert):
    load(FILE)
    result = convert(*FLAGS, "--budget", 15e6, "--deadline", 2029)
    assert starts(result) == {"C": 2027, "B": 2028, "A": 2029}
    assert [year["payments"] for year in result["years"][:4]] == [15e6, 15e6, 15e6, 0]
    assert result["tubes"][0]["kwh_saved"] == pytest.approx(60 * 120 * 18 * 365.25 / 1000)
    assert result["years"][5]["worst_found"] < result["years"][5]["worst_found_keeping"]
    late = convert(*FLAGS, "--budget", 15e6, "--deadline", 2028)
    assert (late["meets_deadline"], late["least_budget"]) == (False, 30e6)


def test_upkeep_is_the_simulations_before_and_after(adopted, database, fms, write):
    given = checked({"conversion": {"first_year": 2027}, "simulation": {"paths": 400}})
    plan = plan_conversion(database, given)
    words = "simulate", "--first-year", 2027, "--years", 20, "--paths", 400, "--lamps", "--json"
    expected = sum(replace(plan.terms, electricity=0).running(each.candidate, each.start) for each in plan.prospects)
    simulated = np.array([year["cost"]["total"]["mean"] for year in fms(*words).json["years"]])
    assert simulated[:2] == pytest.approx(expected[:2])
    assert simulated == pytest.approx(expected, rel=0.05, abs=60_000)
    assert simulated.sum() == pytest.approx(expected.sum(), rel=0.01)
    keeping = "".join(f'[[conversion.tubes]]\nname = "{name}"\nkeep = true\n' for name in "ABC")
    fms("optimise", "conversion", "--first-year", 2027, "--settings", write(keeping, "keep.toml"), "--adopt")
    kept = [year["cost"]["total"]["mean"] for year in fms(*words).json["years"]]
    assert kept == pytest.approx(sum(each.candidate.upkeep for each in plan.prospects))


@pytest.mark.parametrize("spending", ["benefit", "policy"])
def test_the_request_and_the_plan_agree_with_the_programme(adopted, fms, spending):
    words = "--budget", 4e6, "--spending", spending, "--adopt", "--pdf", "r.pdf", "--xlsx", "r.xlsx", "--json"
    request = fms("request", *QUICK, *words).json
    payments = [year["payments"] for year in adopted["years"][:6]]
    assert payments == [7.5e6, 7.5e6, 10e6, 0, 0, 0]
    assert [line["amount"] for line in request["lines"] if line["item"] == "conversion"] == payments[:1]
    assert request["total"] == sum(tube["total"] for tube in request["tubes"]) == round(request["direct"])
    assert request["years"][0]["cost"] + request["years"][0]["conversion"] == pytest.approx(request["total"], abs=1)
    plan, works = fms("plan", "show", "--json").json, fms("plan", "work", "--json").json
    assert [year["conversion"] for year in plan["years"]] == payments[:5]
    for key in ("cost", "conversion", "found"):
        assert [year[key] for year in plan["years"]] == pytest.approx([year[key] for year in request["years"][:5]])
    assert works["cost"] == pytest.approx(request["total"] - payments[0], abs=1)
    assert works["cost"] <= 4e6
    first, _, third, *_ = pages_text("r.pdf")
    assert "7,500,000 yen of this sum, and 17,500,000 yen in the later years" in first
    assert "7,500 7,500 10,000 0 0 0 25,000" in third
    assert "Conversion to LED: C" in [row[0].value for row in openpyxl.load_workbook("r.xlsx")["Estimate"]]


def test_benefit_stops_replacing_what_is_about_to_go_and_still_makes_it_safe(office, fms, convert):
    def years():
        words = "--facility", "C", "--budget", 9e6, "--spending", "benefit", "--json"
        return fms("simulate", *QUICK, *words).json["years"]

    before = years()
    convert(*FLAGS, "--facility", "C", "--pin", "C=2027", "--adopt")
    after = years()
    assert before[0]["cost"]["replacement"]["mean"] > 20 * 158_000
    assert after[0]["cost"]["replacement"]["high"] == after[0]["left"]["AA"]["high"] == 0
    assert after[0]["found"]["AA"]["mean"] > 0.3
    assert after[1]["found"]["AA"]["mean"] < 0.001
    assert (
        sum(year["cost"]["replacement"]["mean"] for year in after) < 158_000
    )  # nor does money left over go on the new ones


def test_next_years_programme_keeps_the_work_that_is_under_way(load, convert):
    load(FILE)
    first = convert(*FLAGS, "--budget", 15e6, "--deadline", 2029, "--adopt")
    again = convert("--first-year", 2028)
    assert starts(again) == starts(first) == {"C": 2027, "B": 2028, "A": 2029}
    assert [year["payments"] for year in again["years"][:3]] == [15e6, 15e6, 0]
    assert starts(convert("--first-year", 2028, "--pin", "C=2028"))["C"] == 2028
    assert "not on record, so they are planned again: C." in " ".join(convert("--first-year", 2029)["warnings"])


def test_a_budget_of_nothing_drops_the_programme(load, fms, convert):
    load(FILE)
    assert any(starts(convert(*FLAGS, "--adopt")).values())
    done = fms("optimise", "conversion", "--budget", 0, "--adopt")
    assert "None of these tubes now has a year" in done.out + done.err
    assert "conversion" not in {
        line["item"] for line in fms("request", *QUICK, "--budget", 4e6, "--json").json["lines"]
    }


def test_a_finished_conversion_retires_the_old_assets_and_is_undone(adopted, database, fms, load, convert):
    before, record = contents(database), ("plan", "converted", "2026-03-01", "--facility", "B")
    assert "from the tube's last record" in fms("plan", "converted", "2021-03-01", "--facility", "B").err
    assert "Select the one tube" in fms(*record[:3]).err
    assert fms(*record, "--json").json == {"name": "B", "retired": 60, "assets": 40}
    assert fms("overview", "--facility", "B", "--json").json["assets"] == 40
    assert fms("overview", "--kind", "retired luminaire", "--json").json["assets"] == 60
    assert contents(database)["inspections"] == before["inspections"]
    assert "already LED" in fms(*record).err
    again = convert("--first-year", 2027)
    assert (again["already_led"], starts(again)) == (["B"], {"A": None, "C": 2027})
    request = fms("request", *QUICK, "--budget", 4e6, "--json").json
    [own] = [tube for tube in request["tubes"] if tube["facility"] == "B"]
    assert not {line["item"] for line in own["lines"]} & {"conversion", "lamps", "replacement"}

    changes = load(FILE).changes
    assert (changes.assets, changes.inspections) == (0, 0)
    load("facility,number,date,grade\nB,1,2026-06-01,B")
    assert fms("overview", "--facility", "B", "--json").json["grades"]["B"] == 1
    assert fms("undo").code == fms("undo").code == 0
    after = contents(database)
    assert all(after[name] == before[name] for name in ("assets", "inspections", "adopted_policies", "tube_models"))


@pytest.mark.parametrize(
    ("heading", "cell", "watts"),
    [
        ("消費電力", "135", 135),
        ("消費電力(W)", "１３５Ｗ", 135),
        ("wattage", "0.18 kW", 180),
        ("消費電力（kW）", "0.2", 200),
    ],
)
def test_the_ledger_gives_wattage_hours_and_what_is_led(database, load, heading, cell, watts):
    rows = [f"A,500,1,2010,{cell},12,高圧ナトリウム", "A,500,2,2010,,24,", "B,500,1,2020,40,24,LED"]
    load("\n".join([f"facility,length_m,number,installed,{heading},点灯時間,lamp_type", *rows]))
    old, led = load_entries(database, checked({}))[0]
    assert old.ledger == pytest.approx({"watts": watts, "hours_lit": 18, "assets": 2})
    assert (old.is_led, led.is_led) == (False, True)


@pytest.mark.parametrize(
    ("without", "words", "message"),
    [
        ("--watts", [], "The present wattage is missing for A, B, C"),
        ("--price-each", [], "The price of conversion is missing for A, B, C"),
        ("--electricity", [], "The price of electricity is missing for A, B, C"),
        (None, ["--pin", "D=2028"], "'D'"),
        (None, ["--pin", "A=2020"], "Give fiscal years from 2027 to 2046"),
        (None, ["--deadline", "2026"], "Give fiscal years from 2027 to 2046"),
        (None, ["--pin", "A=2028", "--pin", "B=2028", "--budget", "2e7"], "more than the budget in some year: A, B"),
    ],
)
def test_what_is_missing_or_impossible_is_named(load, fms, without, words, message):
    load(FILE)
    flags = [word for pair in zip(FLAGS[::2], FLAGS[1::2], strict=True) if pair[0] != without for word in pair]
    done = fms("optimise", "conversion", *flags, *words)
    assert done.code == 2
    assert message in done.err


def test_a_contract_too_large_is_named_with_the_years_that_it_needs(load, convert):
    load(FILE)
    result = convert(*FLAGS, "--facility", "C", "--budget", 4e6, "--pdf", "c.pdf")
    assert starts(result) == {"C": None}
    assert "The contract for C is 15,000,000 yen a year" in result["warnings"][0]
    assert "It would need 4 years of work" in result["warnings"][0]
    paper = " ".join(pages_text("c.pdf"))
    assert all(text in paper for text in ("Keep or convert", "Cumulative cost", "the office's own figure"))
