"""Spending by benefit from an office's records, through the commands."""

import pytest

from fms_app.core.policies.policy import Policy
from tests.presentation.paper import pages_text
from tests.services.budgets.test_one_allocator import CLOSURE, HEADER, VISIT, YEAR, adopt

GRADES = ["OK", "B", "A", "AA", "A", "B"]
SHORT = ("--first-year", YEAR, "--years", 5, "--paths", 30)
SPENT = 2 * (VISIT + CLOSURE)


@pytest.fixture
def office(database, load):
    """Two tubes of 18, both inspected this year, with unlike models, intervals and clocks."""
    rows = [f"{t},500,{n + 1},{2008 + n % 7},{YEAR}-06-01,{GRADES[n % 6]},,," for t in "PQ" for n in range(18)]
    load("\n".join([HEADER, *rows]))
    adopt(database, "P", Policy("block", 3, 12, ()))
    adopt(database, "Q", Policy("sequential", 2, None, ("secure-AA",)), "restart", rate=[0.3, 0.2, 0.25])


def make(fms, *more, budget=900_000):
    done = fms("plan", "make", "--first-year", YEAR, "--budget", budget, "--spending", "benefit", *more, "--json")
    assert done.code == 0, done.err
    return done.json


def funded(works):
    return {(job["facility"], job["number"]): job for job in works["jobs"] if job["state"] == "funded"}


@pytest.mark.parametrize("budget", [SPENT + 20_000, 900_000])
def test_the_plan_the_simulation_and_the_list_agree_and_the_worst_grade_comes_first(office, fms, budget):
    plan, works = make(fms, "--inflation", "2%", budget=budget), fms("plan", "work", "--json").json
    run = fms("simulate", *SHORT, "--budget", budget, "--inflation", "2%", "--spending", "benefit", "--json").json
    total = works["visit_cost"] + works["funded"]["cost"]
    assert total == plan["years"][0]["cost"] == run["years"][0]["cost"]["total"]["mean"]
    assert 0 <= budget - total < (158_000 if budget == 900_000 else 5700)  # too little for the next job
    assert works["funded"]["jobs"] == plan["years"][0]["replacements"] + plan["years"][0]["repairs"]
    safe = [job for job in funded(works).values() if job["grade"] == "AA"]
    assert len(safe) == min(6, (budget - SPENT) // 5700)
    if budget == 900_000:
        assert {job["work"] for job in funded(works).values()} >= {"replacement", "derust-B"}  # in neither policy
        others = sorted((job for job in funded(works).values() if job["grade"] != "AA"), key=lambda job: job["rank"])
        rates = [job["gain_per_yen"] for job in others]
        assert rates == sorted(rates, reverse=True)
        assert run["bound"] <= run["summary"]["worst_found"] < run["by_policy"]["worst_found"]
        assert "per million yen" in fms("plan", "work").out


def test_a_job_is_forced_forbidden_and_freed_and_its_cost_is_told(office, fms, load):
    make(fms)
    before = funded(fms("plan", "work", "--json").json)
    assert ("P", "1") not in before
    assert fms("plan", "job", 1, "--facility", "P", "--force", "更新").code == 0
    forced = fms("plan", "work", "--json").json
    assert [funded(forced)["P", "1"][key] for key in ("work", "rank", "forced")] == ["replacement", 1, True]
    assert forced["visit_cost"] + forced["funded"]["cost"] <= 900_000
    lost = sum(job["gain"] for job in before.values()) - sum(job["gain"] for job in funded(forced).values())
    assert forced["pinned_jobs"]["displaced"] > 0
    assert forced["pinned_jobs"]["lost"] == pytest.approx(lost, rel=0.1)
    assert lost > 0
    run = fms("simulate", *SHORT, "--budget", 900_000, "--spending", "benefit", "--json").json
    assert run["years"][0]["cost"]["total"]["mean"] == forced["visit_cost"] + forced["funded"]["cost"]

    tried = fms("plan", "job", 4, "--facility", "Q", "--forbid", "--dry-run")
    assert "Forbidden" in tried.out
    assert "stay unsafe: Q 4" in " ".join((tried.out + tried.err).split())
    assert ("Q", "4") in funded(fms("plan", "work", "--json").json)

    fms("plan", "close", YEAR)  # a forced job that was not done stays forced
    assert funded(fms("plan", "work", "--json").json)["P", "1"]["forced"]
    assert fms("plan", "job", 1, "--facility", "P", "--json").json["pinned_jobs"] is None


def test_a_job_can_be_forced_under_a_policy_and_lapses_when_the_grade_changes(office, fms, load):
    fms("plan", "make", "--first-year", YEAR)
    assert funded(fms("plan", "job", 2, "--facility", "Q", "--force", "derust-B", "--json").json)["Q", "2"]["forced"]
    load(f"facility,number,date,grade\nQ,2,{YEAR}-09-01,A")
    done = fms("plan", "work")
    assert "are ignored: Q 2" in " ".join((done.out + done.err).split())


def test_pins_are_kept_and_a_stored_run_repeats_after_they_change(office, fms, write):
    make(fms)
    fms("plan", "pin", "--facility", "Q", "--visit", YEAR + 3, "--renewal", YEAR + 4)
    fms("plan", "job", 1, "--facility", "P", "--force", "replacement")
    first = fms("simulate", *SHORT, "--budget-by-year", "900000/4000000", "--spending", "benefit", "--json").json
    years = first["tubes"][1]["years"]
    assert [year["visits"]["made"]["mean"] for year in years] == [1, 0, 0, 1, 1]
    assert years[4]["left"]["OK"]["mean"] == 1
    assert all(year["left"]["OK"]["mean"] < 1 for year in first["tubes"][0]["years"][:1])  # P's renewal is not pinned
    settings = write(fms("history", fms("history", "--json").json["runs"][0]["id"]).out, "run.toml")
    fms("plan", "pin", "--facility", "P", "--visit", YEAR + 4)
    fms("plan", "job", 1, "--facility", "P")
    assert fms("simulate", "--settings", settings, "--json").json["years"] == first["years"]


def test_the_report_has_the_curve_the_bound_and_the_adopted_policies(office, fms, tmp_path):
    asked = (*SHORT, "--budget", 900_000, "--spending", "benefit", "--json")
    report = fms("report", *asked, "--pdf", tmp_path / "report.pdf").json
    curve = {point["budget"]: point["worst_found"] for point in report["curve"]}
    assert list(curve.values()) == sorted(curve.values(), reverse=True)
    assert [curve[900_000], curve[720_000]] == [each["summary"]["worst_found"] for each in (report, report["cuts"][1])]
    first, *others = (" ".join(page.split()) for page in pages_text(tmp_path / "report.pdf"))
    assert "What each budget buys" in first
    assert f"can find less than {report['bound']:.1%}" in " ".join(others)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("simulate --spending benefit", "needs a budget or a limit"),
        ("report --spending benefit", "needs a budget or a limit"),
        ("plan make --spending benefit", "needs a budget or a limit"),
        ("simulate --spending benefit --reserve 10", "A reserve pays for the adopted policies"),
        ("simulate --curve", "drawn around a budget"),
        ("plan make --spending best", "benefit"),
        ("plan job 1 --forbid", "Several assets have that number: P 1"),
        ("plan job 99 --facility P --forbid", "was not found"),
        ("plan job 1 --facility P --force secure-AA", "Choose from: replacement."),
        ("plan job 1 --facility P --force replacement --forbid", "not both"),
    ],
)
def test_what_cannot_be_done_is_said_plainly(office, fms, words, said):
    if words.startswith("plan job"):
        fms("plan", "make", "--first-year", YEAR)
    done = fms(*words.split())
    assert (done.code, said in " ".join(done.err.split())) == (2, True)
