"""The simulation, the plan and the work list spend alike, read the same pins, and count what is already on record."""

from dataclasses import replace

import numpy as np
import pytest

from fms_app.core.budgets.orders import ORDERS, worst_first
from fms_app.core.budgets.simulation import simulate
from fms_app.core.policies.policy import Policy
from fms_app.services.budgets.five_year import draft_plan, save_plan
from fms_app.services.budgets.plans import load_plan
from fms_app.services.budgets.scenarios import scenario_of
from fms_app.services.budgets.setup import set_up
from fms_app.services.budgets.work_list import work_list
from fms_app.services.fiscal import next_fiscal_year
from fms_app.services.policies.adoption import adopt_luminaires
from fms_app.services.policies.luminaires import optimise_luminaires
from fms_app.services.settings.files import checked
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.tubes.selected import load_tubes

YEAR = 2024
GRADES = ("OK", "B", "A", "AA")
PRICES = {"replacement": 158_000, "secure-AA": 5700, "derust-A": 4200, "derust-B": 2100}  # in the order of priority
HEADER = "facility,length_m,number,installed,date,grade,work_date,work,cost"
VISIT, CLOSURE = 56_500, 64_000  # of 500 m


def adopt(database, facility, policy, clock="age", **model):
    search = {"intervals": [policy.interval], "cycles": [policy.cycle] if policy.cycle else [], "repair_clock": clock}
    asked = checked({"selection": {"facility": facility}, "search": search, "model": model})
    adopt_luminaires(database, optimise_luminaires(database, asked), policy)


def three_ways(database, budget):
    """The first year by the simulation, the plan and the work list."""
    plan = load_plan(database, Selection())
    version = save_plan(database, draft_plan(plan, replace(plan.terms, first_year=YEAR, budget=(budget,))))
    asked = {"first_year": YEAR, "years": 1, "paths": 3, "budget": [budget, 1e9], "seed": 5}
    setup = set_up(load_tubes(database, checked({}))[0], checked({"simulation": asked}).simulation)
    return simulate(setup.starts, scenario_of(setup)), version, work_list(load_plan(database, Selection()))


def made_up_office(random, database, load):
    """Tubes whose state is known: inspected this year, or else so long-lived that nothing changes.

    Returns their names.
    """
    lines, policies, clocks = [HEADER], {}, {}
    for name in "PQRS"[: random.integers(2, 5)]:
        seen = random.choice([YEAR, YEAR, YEAR - 1, YEAR - 3])
        for number in range(random.integers(3, 14)):
            grade, done = GRADES[random.integers(4)], ",,"
            if grade == "AA" and random.random() < 0.25:
                done = f"{YEAR}-11-01,replacement,{random.choice(['', 150_000])}"
            lines.append(f"{name},500,{number},{random.integers(2000, 2012)},{seen}-06-01,{grade},{done}")
        repairs = tuple(each for each in list(PRICES)[:0:-1] if random.random() < 0.6)
        interval = int(random.integers(1, 4))
        policies[name] = Policy(
            *(("block", interval, 12) if random.random() < 0.3 else ("sequential", interval, None)), repairs
        )
        frozen = {"shape": [30] * 3, "rate": [1e-90] * 3}
        clocks[name] = random.choice(["age", "restart"]), frozen if seen < YEAR else {}
    load("\n".join(lines))
    for name, policy in policies.items():
        adopt(database, name, policy, clocks[name][0], **clocks[name][1])
    return list(policies)


@pytest.mark.parametrize("seed", range(12))
def test_all_three_fund_the_same_jobs_within_the_budget_and_in_the_stated_order(database, load, seed):
    random = np.random.default_rng(seed)
    names = made_up_office(random, database, load)
    most = three_ways(database, 1e9)[1].years[0].cost
    for budget in (0, *np.round(most * random.uniform(0.1, 1, 4))):
        run, version, works = three_ways(database, budget)
        for course, planned in zip(run.tubes, version.tubes, strict=True):
            own, year = [job for job in works.jobs if job.tube.id == planned.id], planned.years[0]
            paid = [job.work == "replacement" for job in own if job.state != "deferred"]
            assert (course.needed.mean - course.deferred.mean)[0, :2].tolist() == [sum(paid), len(paid) - sum(paid)]
            assert [year.replacements, year.repairs] == [sum(paid), len(paid) - sum(paid)]
            assert (year.cost, year.left, year.deferred) == pytest.approx(
                (course.cost.mean[0, -1], course.left.mean[0, -1], course.deferred.mean[0, -1])
            )
            assert bool(year.missed) == (planned.id in [tube.id for tube in works.unpaid])
        total = works.visit_cost + works.total("done")[1] + works.total("funded")[1]
        spent = sum(each.cost for each in works.account.tubes)
        assert total == pytest.approx(version.years[0].cost) == pytest.approx(run.group.max_cost)
        assert total <= max(budget, spent)
        queue = sorted((job for job in works.jobs if job.state != "done"), key=lambda job: job.rank)
        keys = [
            (list(PRICES).index(j.work), names.index(j.tube.name), -(j.grade or 0), j.asset.installed) for j in queue
        ]
        assert keys == sorted(keys)
        # Going down the queue by hand, a job is funded exactly if what is left pays for it and for any closure.
        opened = {each.name for each in works.account.tubes if each.cost}
        purse = budget - spent - sum(VISIT + CLOSURE * (tube.name not in opened) for tube in works.to_visit)
        opened |= {tube.name for tube in works.to_visit}
        for job in queue:
            price = PRICES[job.work] + CLOSURE * (job.tube.name not in opened)
            assert (job.state == "funded") == (
                price <= purse and (job.tube.name in opened or job.tube not in works.unpaid)
            )
            if job.state == "funded":
                purse, opened = purse - price, opened | {job.tube.name}


@pytest.fixture
def two_tubes(database, load):
    """Both were inspected this year, and each has one luminaire in AA and one in A."""
    load(
        "\n".join([HEADER, *(f"{t},500,{n},2010,{YEAR}-06-01,{g},,," for t in "PQ" for n, g in enumerate(["AA", "A"]))])
    )
    for name in "PQ":
        adopt(database, name, Policy("sequential", 3, None, ("derust-A",)))


def test_visits_that_took_place_are_never_missed_even_beyond_the_budget(two_tubes, database):
    run, version, works = three_ways(database, VISIT + CLOSURE + 5000)
    year = version.years[0]
    assert (year.visits, year.missed, year.repairs, year.cost) == (2, 0, 0, 2 * (VISIT + CLOSURE))
    assert run.group.visits.mean[0].tolist() == [2, 0, 2]
    assert works.total("funded") == (0, 0)
    assert works.warnings == ["Spending is 115,500 yen over the budget."] == list(version.warnings[-1:])


def test_the_work_list_leaves_out_a_visit_that_the_budget_cannot_pay_for(two_tubes, fms):
    fms("plan", "make", "--first-year", YEAR + 3, "--budget", VISIT + CLOSURE + 5000)
    done = fms("plan", "work", "--json")
    assert (done.json["visit_cost"], done.json["funded"]) == (VISIT + CLOSURE, {"jobs": 1, "cost": 4200})
    assert "cannot pay for a visit that is due: Q" in done.err


def test_a_pin_is_the_same_everywhere_and_the_newest_stands(two_tubes, fms, write):
    def visits():
        words = "--first-year", YEAR + 1, "--json"
        simulated = fms("simulate", "--years", 5, "--paths", 2, *words).json["tubes"][1]["years"]
        planned = fms("plan", "make", "--dry-run", *words).json["tubes"][1]["years"]
        assert [year["visits"]["made"]["mean"] for year in simulated] == [year["visits"] for year in planned]
        return [year["fiscal_year"] - YEAR for year in planned if year["visits"]]

    fms("group", "create", "Both")
    fms("plan", "make", "--first-year", YEAR + 1)
    assert visits() == [3]
    fms("plan", "pin", "--facility", "Q", "--visit", YEAR + 1, "--visit", YEAR + 2)
    assert visits() == [1, 2, 5]
    pinned = fms("history", fms("history", "--json").json["runs"][0]["id"]).out
    fms("group", "dates", "Both", "--facility", "Q", "--next-visit", YEAR + 4)
    assert visits() == [4]
    again = fms("simulate", "--settings", write(pinned, "run.toml"), "--json").json["tubes"][1]["years"]
    assert [year["visits"]["made"]["mean"] for year in again] == [1, 1, 0, 0, 1]
    fms("plan", "pin", "--facility", "Q", "--visit", (later := next_fiscal_year() + 1))
    assert fms("group", "show", "Both", "--json").json["tubes"][1]["next_visit"] == later


def test_the_allocator_follows_whatever_order_it_is_given(two_tubes, database, monkeypatch):
    def repairs_first(tubes, purse):
        claims = list(worst_first(tubes, purse))
        return claims[:2] + claims[:1:-1]

    asked = {"first_year": YEAR, "years": 1, "paths": 1, "budget": 2 * (VISIT + CLOSURE) + 158_000 + 4200}
    setup = set_up(load_tubes(database, checked({}))[0], checked({"simulation": asked}).simulation)
    monkeypatch.setitem(ORDERS, "repairs first", repairs_first)
    runs = [simulate(setup.starts, replace(scenario_of(setup), spending=each)) for each in ("policy", "repairs first")]
    assert [[tube.cost.mean[0, :2].tolist() for tube in run.tubes] for run in runs] == [
        [[158_000, 4200], [0, 0]],
        [[0, 4200], [0, 4200]],
    ]
