"""The network, the reserve, plans and work lists, through the command line."""

from datetime import date
from itertools import product
from pathlib import Path

import pytest

from fms_app.errors import InputError
from fms_app.services.budgets.five_year import draft_plan, save_plan
from fms_app.services.budgets.plans import load_plan
from fms_app.services.settings.sections.selection import Selection
from tests.crew import fill_in
from tests.presentation.paper import pages_text

HEADER = "facility,direction,length_m,number,kp,installed,date,grade"
# Inspection and traffic control, at the published prices.
EAST_VISIT, WEST_VISIT = 113_000 + 103_000, 56_500 + 64_000


@pytest.fixture
def office(load, fms, write):
    """Both tubes visit every two years. They derust grade A, and replace grade AA."""
    east = [
        f"East,up,1000,{n + 1},{10 + n / 100},2012,2022-06-01,{g}"
        for n, g in enumerate(["AA", "A", "OK", "AA", "B", "A"])
    ]
    west = [f"West,down,500,{n + 1},,2015,2021-06-01,{g}" for n, g in enumerate(["A", "AA", "OK"])]
    load("\n".join([HEADER, *east, *west]))
    method = '[[repairs]]\nname = "derust-A"\ngrade = "A"\nrestores = "B"\ncost = 4200\n'
    fms("prices", "--save", write(f"{method}[search]\nintervals = [2]\ncycles = []", "prices.toml"))
    assert fms("optimise", "luminaires", "--risk-limit", "1", "--adopt", "--json").json["chosen"]["repairs"] == [
        "derust-A"
    ]


def jobs(fms, *words):
    return [
        (j["facility"], j["number"], j["work"], j["state"]) for j in fms("plan", "work", "--json", *words).json["jobs"]
    ]


def test_the_network_is_the_best_of_every_combination(load, fms, write):
    load(
        HEADER
        + "".join(
            f"\n{t},up,{m},{n},,2010,2020,B"
            for t, m, k in (("A", 400, 20), ("B", 3000, 90), ("C", 900, 300))
            for n in range(k)
        )
    )
    search = "--settings", write("[search]\nintervals = [1, 3, 5]\ncycles = []", "search.toml"), "--json"
    tubes = [fms("optimise", "luminaires", "--facility", name, *search).json["policies"] for name in "ABC"]
    every = [
        (
            sum(p["yearly_budget"] for p in each),
            sum(p["risk"] * n / 410 for p, n in zip(each, (20, 90, 300), strict=True)),
            max(p["risk"] for p in each),
        )
        for each in product(*tubes)
    ]
    found = fms("optimise", "network", "--budget", "500万円", *search).json
    assert found["risk"] == pytest.approx(min(risk for cost, risk, _ in every if cost <= 5e6))
    assert found["yearly_budget"] <= 5e6 < found["uniform"]["budget"]
    capped = fms("optimise", "network", "--risk-limit", "0.2", "--tube-risk-limit", "0.25", *search).json
    assert capped["yearly_budget"] == pytest.approx(min(c for c, risk, top in every if risk <= 0.2 and top <= 0.25))
    poor = fms("optimise", "network", "--budget", "1", "--adopt", "--simulate", "--pdf", "n.pdf", *search).json
    assert (poor["within"], poor["adopted"], poor["yearly_budget"]) == (False, 3, pytest.approx(min(every)[0]))
    assert [each["policy"]["interval"] for each in fms("simulate", "--json").json["tubes"]] == [
        t["interval"] for t in poor["tubes"]
    ]
    assert poor["simulation"]["summary"]["max_cost"] <= poor["yearly_budget"] + 1
    assert "No plan fits" in pages_text("n.pdf")[0]


def test_a_reserve_carries_money_over_and_fails_beyond_the_life(database, fms, write):
    tube = "[tube]\nassets = 500\nlength_m = 2500\n"
    tube += '[policy]\ninterval = 1\n[simulation]\nstart = "new"\nyears = 80\npaths = 60'
    words = "--settings", write(tube, "tube.toml"), "--json"
    policy = fms("optimise", "luminaires", *words).json["policies"][0]
    found = fms("simulate", *words, "--reserve", "10", "--reserve", "12", "--reserve", "20").json
    assert found["budget"] == pytest.approx(policy["yearly_budget"] * policy["life"] / 10, abs=1)
    assert found["summary"]["max_cost"] > found["budget"]
    assert min(found["balance"]) >= 0
    assert (found["longest_holding"], round(policy["life"])) == (12, 13)
    assert found["compared"][1]["summary"]["worst_left"] > 0.2


def test_the_list_is_in_the_crews_order_and_the_money_in_the_budgets(office, fms):
    budget = EAST_VISIT + 2 * 158_000 + 4200 + 100
    plan = fms("plan", "make", "--first-year", "2022", "--budget", budget, "--json").json
    assert (plan["years"][0]["replacements"], plan["years"][0]["visits"]) == (2, 1)  # as on the list
    assert jobs(fms) == [
        ("East", "6", "derust-A", "deferred"),
        ("East", "4", "replacement", "funded"),
        ("East", "2", "derust-A", "funded"),
        ("East", "1", "replacement", "funded"),
        ("West", "1", "derust-A", "deferred"),
        ("West", "2", "replacement", "deferred"),
    ]
    [west] = [j for j in fms("plan", "work", "--facility", "West", "--json").json["jobs"] if j["number"] == "2"]
    assert (west["short"], west["carried"], west["rank"]) == (158_000 + 64_000 - 4300, True, 3)


@pytest.mark.parametrize(("language", "name"), [("en", "sheet.csv"), ("ja", "sheet.csv"), ("ja", "sheet.xlsx")])
def test_a_completed_sheet_records_its_jobs_once(office, fms, tmp_path, language, name):
    fms("plan", "make", "--first-year", "2022")
    ledger = fms("export", "ledger").out
    fms("--language", language, "plan", "work", "--sheet", name)
    fill_in(tmp_path / name, date(2022, 9, 1), 3)
    assert [fms("import", name, "--json").json["works"] for _ in range(2)] == [3, 0]
    assert fms("export", "ledger").out == ledger
    assert fms("overview", "--facility", "East", "--json").json["grades"] == {"OK": 2, "B": 3, "A": 0, "AA": 1}
    work = fms("plan", "work", "--json").json
    assert (work["done"]["jobs"], work["tubes"][0]["cost"]) == (3, EAST_VISIT + 158_000 + 2 * 4200)
    assert work["tubes"][0]["planned"]["cost"] == EAST_VISIT + 2 * 158_000 + 2 * 4200
    assert (
        fms("plan", "make", "--json").json["years"][0]
        == fms("plan", "show", "--version", "1", "--json").json["years"][0]
    )


def test_a_sheet_may_name_another_job_but_no_other_asset(office, fms, write):
    header = "facility,direction,number,planned_job,plan_reason,work_date,work,cost\n"
    bad = fms("import", write(f"{header}East,up,99,replacement,,2022-09-01,,\nEast,up,1,replacement,,,,5000"), "--json")
    assert [(each["row"], each["column"]) for each in bad.json["rejected"]] == [(2, "number"), (3, "work_date")]
    fms("import", write(f"{header}East,up,2,derust-A,,2022-09-01,更新,150000"))
    assert [(r["work"], r["cost"]) for r in fms("export", "works", "--json").json["rows"]] == [("replacement", 150_000)]


def test_pins_move_visits_and_show_what_that_does(office, fms):
    assert fms("plan", "pin", "--visit", "2025").code == 2
    first = fms("plan", "make", "--first-year", "2022", "--json").json
    moved = fms("plan", "pin", "--facility", "West", "--visit", "2024", "--visit", "2025", "--json").json
    assert [[year["visits"] for year in plan["tubes"][1]["years"]] for plan in (first, moved)] == [
        [0, 1, 0, 1, 0],
        [0, 0, 1, 1, 0],
    ]
    assert (moved["unpinned"], moved["tubes"][0]) == (first["years"], first["tubes"][0])
    assert "statutory" in fms("plan", "pin", "--facility", "West", "--visit", "2027", "--dry-run").err
    assert fms("plan", "pin", "--facility", "West", "--json").json["years"] == first["years"]


def test_an_unfinished_block_renewal_goes_on_next_year_without_starting_again(office, fms, tmp_path):
    fms("plan", "make", "--first-year", "2022")
    fms("plan", "pin", "--facility", "East", "--renewal", "2022")
    fms("plan", "work", "--facility", "East", "--sheet", "s.csv")
    assert len(fill_in(tmp_path / "s.csv", date(2023, 3, 31), 2)) == 2
    fms("import", "s.csv")
    assert fms("plan", "close", "2021").code == 2
    closed = fms("plan", "close", "2022", "--json").json
    assert (closed["closed"]["tubes"][0]["unfinished"], closed["tubes"][0]["years"][0]["replacements"]) == (4, 4)
    assert [number for _, number, *_ in jobs(fms, "--facility", "East")] == ["4", "3", "2", "1"]
    assert fms("plan", "show", "--version", "2", "--json").json["years"][0]["fiscal_year"] == 2022


def test_a_plan_made_on_an_old_version_is_refused(office, database):
    basis = load_plan(database, Selection())
    draft = draft_plan(basis, basis.terms)
    save_plan(database, draft)
    with pytest.raises(InputError, match="Someone else"):
        save_plan(database, draft)


def test_a_simulation_begins_with_the_jobs_found(office, fms):
    def first_year(*words):
        found = fms("simulate", "--facility", "East", "--first-year", "2023", "--years", "1", "--json", *words).json
        return found["summary"]["max_cost"]

    closure, replacement = 103_000, 158_000
    # The tube is not due until 2024. Two are in AA, and two in A may get there meanwhile.
    assert closure + 2 * replacement < first_year() <= closure + 4 * replacement
    assert first_year("--no-found-jobs") == 0


def test_the_report_says_when_the_backlog_ends_and_which_reserve_holds(load, fms):
    load(HEADER + "".join(f"\nEast,up,1000,{n},,2000,2022-06-01,AA" for n in range(100)))
    words = "--settings", Path("p.toml"), "--first-year", "2023", "--years", "6", "--paths", "20"
    words[1].write_text("[policy]\ninterval = 5\n[model]\nexpected_life = 900", encoding="utf-8")
    fms("report", *words, "--budget", 103_000 + 40 * 158_000, "--pdf", "r.pdf")
    assert "backlog is cleared in FY2025" in " ".join(pages_text("r.pdf"))
    holding = fms("simulate", *words, "--reserve", 1, "--reserve", 2, "--json").json["compared"][0]["budget"]
    assert fms("report", *words, "--reserve", 1, "--reserve", 2, "--pdf", "r.pdf", "--json").json["budget"] == holding


def test_a_sheet_is_known_by_its_headings_however_they_are_spelt(office, load):
    sheet = "Facility,Number,Planned Job,Work date,Work\nEast,2,derust-A,2022-11-01,\nEast,6,derust-A,,"
    assert load(sheet).changes.works == 1
