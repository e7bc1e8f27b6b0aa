"""The budget request, through the command line. Its figures must agree wherever they are found."""

import csv
from collections import Counter
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest

from fms_app.services.budgets.request.basis import opening_settings
from fms_app.services.budgets.request.request import make_request
from fms_app.services.budgets.versions import likely_visits
from fms_app.services.fiscal import next_fiscal_year
from fms_app.services.models.library import read_library
from fms_app.services.selection import find_kind
from fms_app.services.settings.files import checked
from fms_app.services.tubes.selected import load_tubes
from tests.crew import fill_in
from tests.made_up_files import rounds
from tests.presentation.paper import pages_text
from tests.presentation.recalculation import value_of

YEAR = next_fiscal_year()
QUICK = "--first-year", "2027", "--years", "5", "--paths", "40"
MARKUP = "--overheads", "23%", "--tax", "10%"


@pytest.fixture
def office(load):
    """Three tubes of 80, with nothing set up."""
    load(rounds([2015, 2020, 2025], {"A": 1, "B": 1.3, "C": 1.6}, 80))


@pytest.fixture
def ask(fms):
    def ask(*words):
        done = fms("request", *QUICK, *words, "--json")
        assert done.code == 0, done.err
        return done.json

    return ask


@pytest.fixture
def lamps(office, fms):
    """Two of the tubes have a lamp policy, the same for each."""
    fms("optimise", "lamps", "--facility", "A", "--risk-limit", "0.2", "--adopt")
    return fms("optimise", "lamps", "--facility", "B", "--risk-limit", "0.2", "--adopt", "--json").json


def codes(request):
    return {each["code"]: each["message"] for each in request["cautions"]}


def amount(request, *items):
    return sum(line["amount"] for line in request["lines"] if line["item"] in items)


@pytest.mark.parametrize("spending", ["benefit", "policy"])
def test_lines_tunnels_total_plan_work_list_pdf_and_workbook_agree(lamps, ask, fms, spending):
    request = ask("--budget", 6e6, "--spending", spending, *MARKUP, "--adopt", "--pdf", "r.pdf", "--xlsx", "r.xlsx")
    lines, total = request["lines"], request["total"]
    assert [line["amount"] for line in lines] == pytest.approx([line["quantity"] * line["price"] for line in lines])
    assert request["direct"] == pytest.approx(sum(line["amount"] for line in lines))
    assert total == round(request["direct"]) + request["overheads"] + request["tax"]
    assert total == pytest.approx(request["direct"] * 1.23 * 1.1, abs=1)
    assert total == sum(tube["total"] for tube in request["tubes"]) <= request["budget"] == 6e6
    assert request["years"][0]["cost"] == pytest.approx(total, abs=1)
    assert request["risk"] == pytest.approx(np.mean([year["found"] for year in request["years"][1:]]))
    assert {"budget": 6e6, "risk": pytest.approx(request["risk"])} in request["curve"]

    plan, works = fms("plan", "show", "--json").json, fms("plan", "work", "--json").json
    assert (plan["budget"], plan["years"][0]["fiscal_year"]) == ([6e6], 2027)
    for key in ("cost", "found", "replacements", "repairs", "visits"):
        assert [year[key] for year in plan["years"]] == pytest.approx([year[key] for year in request["years"]])
    assert works["cost"] == pytest.approx(total, abs=1)
    funded = Counter((job["facility"], job["work"]) for job in works["jobs"] if job["state"] == "funded")
    asked = {(tube["facility"], line["item"]): line["quantity"] for tube in request["tubes"] for line in tube["lines"]}
    assert funded == {key: count for key, count in asked.items() if key[1] == "replacement" or "-" in key[1]}

    first, second, third, *_ = pages_text("r.pdf")
    assert f"Sum requested {total:,} yen" in first
    assert f"average of {request['risk']:.1%}" in first
    assert all(f" {round(total / 1000):,} " in page for page in (first, second, third))
    sheet = openpyxl.load_workbook("r.xlsx")["Estimate"]
    assert [value_of(sheet, f"E{row + 2}") for row in range(len(lines) + 4)] == pytest.approx(
        [*(line["amount"] for line in lines), *(request[key] for key in ("direct", "overheads", "tax", "total"))]
    )


def test_the_workbooks_sums_follow_an_edited_quantity(office, ask):
    request = ask("--budget", 4e6, *MARKUP, "--xlsx", "r.xlsx")
    book, stored = openpyxl.load_workbook("r.xlsx"), openpyxl.load_workbook("r.xlsx", data_only=True)
    formulas = [(sheet, cell.coordinate) for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert [value_of(*each) for each in formulas] == pytest.approx(
        [stored[sheet.title][place].value for sheet, place in formulas], abs=1
    )
    book["By tunnel"]["B2"].value += 10
    more = 10 * request["lines"][0]["price"] * 1.23 * 1.1
    assert value_of(book["Estimate"], f"E{len(request['lines']) + 5}") == pytest.approx(request["total"] + more, abs=1)
    assert value_of(book["Visits, work and cost"], "C5") == pytest.approx(request["total"] + more, abs=1)


@pytest.mark.parametrize("limit", [0.06, 0.12])
def test_the_limit_stated_is_the_limit_met_by_the_least_sum(office, ask, limit):
    found = ask("--risk-limit", limit)
    same, less = (ask("--budget", found["budget"] * share) for share in (1, 0.99))
    assert (same["risk"], same["lines"]) == (found["risk"], found["lines"])
    assert found["risk"] <= limit < less["risk"]
    assert 0.95 * found["budget"] < found["total"] <= found["budget"]
    assert found["cuts"][0]["risk"] == ask("--budget", found["cuts"][0]["budget"])["risk"]
    passed = any(round(year["found"], 3) > limit for year in found["years"][1:])
    assert ("over-in-some-years" in codes(found)) == passed


def test_with_nothing_given_it_is_for_next_year_at_the_saved_limit_or_the_usual_one(office, fms, write):
    request = fms("request", "--paths", "20", "--json").json
    assert (request["fiscal_year"], request["risk_limit"], len(request["years"])) == (YEAR, 0.12, 10)
    assert (request["overheads"], request["tax"]) == (0, 0)
    assert codes(request)["no-markup"] == "Overheads and tax are left out."
    assert fms("plan", "list", "--json").json["plans"] == []
    fms("prices", "--save", write("[search]\nrisk_limit = 0.2", "prices.toml"))
    assert fms("request", *QUICK, "--json").json["risk_limit"] == 0.2


def test_a_limit_out_of_reach_is_said_to_be_so(office, ask):
    request = ask("--risk-limit", "0.0000001")
    assert not request["within"]
    assert f"{request['risk']:.1%}" in codes(request)["out-of-reach"]


def test_a_sum_that_misses_statutory_visits_names_the_least_that_does_not(load, ask, fms, write):
    rows = (f"{tube},900,{n},2000,2022-06-01,AA\n" for tube in "AB" for n in range(100))
    load("facility,length_m,number,installed,date,grade\n" + "".join(rows))
    fms("prices", "--save", write("[search]\nrisk_limit = 0.8", "prices.toml"))
    short = ask("--years", 3, "--risk-limit", 0.8)
    assert (short["years"][0]["visits"], short["cautions"][0]["code"]) == (0, "statutory-visits")
    raised = ask("--years", 3)
    assert (raised["budget"], raised["risk"]) == (short["statutory"]["budget"], short["statutory"]["risk"])
    assert (raised["years"][0]["visits"], raised["statutory"], "raised-for-visits" in codes(raised)) == (2, None, True)
    assert ask("--years", 3, "--budget", 0.98 * raised["budget"])["statutory"] is not None


def test_following_the_adopted_rules_says_what_that_costs(office, ask, fms):
    fms("optimise", "luminaires", "--risk-limit", "0.3", "--adopt")
    by_rules, by_benefit = (ask("--budget", 4e6, "--spending", each) for each in ("policy", "benefit"))
    assert by_rules["by_benefit"]["risk"] == by_benefit["risk"] < by_rules["risk"]
    assert ask("--budget", by_rules["by_benefit"]["budget"])["risk"] <= by_rules["risk"]
    assert f"{by_benefit['risk']:.1%} in place of {by_rules['risk']:.1%}" in codes(by_rules)["adopted-rules"]


def test_pins_are_respected(office, ask, fms):
    ask("--budget", 4e6, "--adopt")
    assert fms("plan", "pin", "--facility", "B", "--visit", 2027, "--visit", 2031).code == 0
    pinned = next(tube for tube in ask("--budget", 4e6)["tubes"] if tube["facility"] == "B")
    assert [year["visits"] for year in pinned["years"]] == [1, 0, 0, 0, 1]


def test_lamps_cost_what_their_policy_does_and_a_schedule_takes_their_place(lamps, ask, fms):
    lighting = "lamps", "ballasts", "lamp_rounds"
    request = ask("--budget", 6e6)
    assert amount(request, *lighting) == pytest.approx(160 * lamps["chosen"]["cost"], rel=0.02)
    assert "1 tube" in codes(request)["no-lamps"]
    assert amount(ask("--budget", 6e6, "--no-lamps"), *lighting) == 0
    for name in "AC":
        assert fms("optimise", "schedule", "--facility", name, "--adopt").code == 0
    both, only_lamps, only_schedule = (
        [year["lamps"] for year in tube["years"]] for tube in ask("--budget", 9e6)["tubes"]
    )
    assert both == only_schedule != only_lamps
    assert sum(both) > 0


def test_less_granted_shows_what_drops_out_and_becomes_the_next_version(office, ask, fms):
    asked = ask("--budget", 5e6, "--last-year", 4.5e6, "--adopt")
    granted = ask("--budget", 3.5e6, "--adopt", "--pdf", "r.pdf")
    fewer = granted["years"][0]["replacements"] - asked["years"][0]["replacements"]
    assert fewer < 0
    assert granted["last_year"] == 4.5e6
    assert fms("plan", "show", "--json").json["number"] == 2
    assert f"replacements {-fewer:+.0f}," in fms("request", *QUICK, "--budget", 5e6).out
    assert ask("--first-year", 2028, "--budget", 5e6)["last_year"] == 3.5e6


def test_a_fit_is_used_when_the_records_call_for_it_and_saved_only_on_adoption(office, database, ask):
    def saved():
        with database.read() as connection:
            return read_library(connection, find_kind(connection, "luminaire")).assigned

    request = ask("--budget", 4e6)
    assert (request["model"]["fitted"], request["model"]["reason"], saved()) == (True, "forecasts-better", {})
    ask("--budget", 4e6, "--adopt")
    assert len(saved()) == 3
    again = ask("--budget", 4e6)
    assert (again["model"]["fitted"], again["lines"]) == (False, request["lines"])
    assert again["risk"] == pytest.approx(request["risk"])


def test_an_assigned_model_is_kept(office, fms, ask):
    fms("forecast", "--expected-life", 40, "--save", "ours")
    assert fms("model", "assign", "ours").code == 0
    assert ask("--budget", 4e6)["model"]["reason"] == "assigned"


def test_the_preset_is_kept_for_thin_records_and_for_records_drawn_from_it(load, database, ask):
    load("facility,length_m,number,installed,date,grade\nThin,900,1,2015,2024,B\nThin,900,2,2015,2024,A")
    assert ask("--budget", 1e6)["model"]["reason"] == "thin"
    model, random, rows = load_tubes(database, checked({}))[0].tubes[0].model.model, np.random.default_rng(2), []
    for number in range(300):
        entered = np.cumsum((random.exponential(size=3) / model.rates) ** (1 / np.array(model.shapes)))
        rows += [
            f"Usual,900,{number},2012-06-01,{year}-06-01,{('OK', 'B', 'A', 'AA')[(entered < year - 2012).sum()]}"
            for year in (2015, 2020, 2024)
        ]
    load("facility,length_m,number,installed,date,grade\n" + "\n".join(rows))
    assert ask("--facility", "Usual", "--budget", 5e6)["model"]["reason"] == "as-good"


def test_an_uncertain_model_gives_the_sum_that_is_ninety_per_cent_sure(load, fms, ask):
    load(rounds([2012], {"Usual": 1}, 400), rounds([2012], {"Few": 1}, 6))
    fms("fit", "markov", "--prior-life", "20", "--prior-range", "10-40", "--facility", "Few", "--save", "ours")
    request = ask("--model", "ours", "--risk-limit", "0.05", "--paths", 200)
    sure = request["sure"]
    assert (sure["confidence"], sure["risk"]) == (0.9, 0.05)
    assert sure["budget"] > request["budget"]
    assert f"{sure['budget']:,.0f} yen" in codes(request)["uncertain-model"]


def test_an_unknown_length_is_assumed_with_a_caution_but_not_adopted(load, ask, fms):
    load("facility,number,installed,date,grade\n" + "".join(f"P,{n},2010,2025,A\n" for n in range(40)))
    assert "P" in codes(ask("--budget", 2e6))["assumed-length"]
    assert "length of P is not known" in fms("request", *QUICK, "--budget", 2e6, "--adopt").err


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("--budget 4000000 --risk-limit 0.1", "not both"),
        ("--budget 4000", "Check the amount and its unit"),
        ("--years 1", "2 years or more"),
        ("--facility Z", "not found"),
    ],
)
def test_bad_input_is_refused_with_its_remedy(office, fms, words, said):
    done = fms("request", *words.split())
    assert (done.code, said in done.err) == (2, True)


def test_a_plan_says_when_its_work_list_departs_from_it(office, ask, fms):
    ask("--budget", 4e6, "--spending", "policy", "--adopt")
    assert not any("Since the plan" in each for each in fms("plan", "work", "--json").json["warnings"])
    fms("optimise", "luminaires", "--facility", "B", "--risk-limit", "0.6", "--adopt")
    for command in ("work", "show"):
        done = fms("plan", command)
        assert "another policy has been adopted for B." in " ".join((done.out + done.err).split())


def test_a_closed_year_is_reopened_as_it_was(office, ask, fms):
    ask("--budget", 4e6, "--adopt")
    assert "no closed year" in fms("plan", "reopen").err
    before = fms("plan", "work", "--json").json
    assert fms("plan", "close", 2027).code == 0
    assert fms("plan", "work", "--json").json["fiscal_year"] == 2028
    fms("plan", "reopen")
    assert fms("plan", "work", "--json").json == before


def test_a_crew_numbers_the_expected_jobs_that_it_finds_and_leaves_the_others_blank(office, ask, fms, tmp_path):
    ask("--budget", 4e6, "--adopt")
    fms("plan", "work", "--sheet", sheet := tmp_path / "crew.csv")
    header, *rows = csv.reader(sheet.read_text(encoding="utf-8-sig").splitlines())
    found, *unfound = (row for row in rows if not row[6])
    assert unfound
    with sheet.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([header, found, *unfound])
    fill_in(sheet, "2026-10-01", 1)
    assert fms("import", sheet).code == 2  # work was done, but on which asset?
    found[6], found[11] = "7", "2026-10-01"
    with sheet.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([header, *unfound, found])
    done = fms("import", sheet, "--json").json
    assert (done["works"], done["assets"], done["rejected"]) == (1, 0, [])


def test_one_tunnels_request_rests_on_the_same_fit_as_the_offices(office, ask, database):
    whole, one = (
        make_request(database, checked({"selection": each, "request": {"budget": 2e6}, "simulation": {"paths": 10}}))
        for each in ({}, {"facility": "C"})
    )
    assert one.basis.model.named.model == whole.basis.model.named.model


def test_a_reopened_year_keeps_its_requests_limit(office, ask, fms, database):
    fms("request", "--years", 5, "--paths", 20, "--risk-limit", 0.2, "--adopt")
    fms("plan", "close", YEAR)
    assert fms("plan", "reopen").code == 0
    assert opening_settings(database, checked({}), checked({})).request.risk_limit == 0.2


def test_a_visit_that_falls_in_different_years_on_different_paths_is_shown_once():
    years = [SimpleNamespace(visits=each) for each in (0, 0.64, 0, 0.41, 0.34, 0.25, 0, 0, 1, 0.07)]
    assert [at for at, made in enumerate(likely_visits(years)) if made] == [1, 5, 8]
