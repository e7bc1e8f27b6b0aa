import threading
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from fms_app.core.budgets import simulation, starts
from fms_app.core.budgets.allocator import allocate
from fms_app.core.budgets.least_budget import least_budget, sufficient_budget
from fms_app.core.budgets.orders import worst_first
from fms_app.core.budgets.paths import TubePaths
from fms_app.core.budgets.simulation import Scenario, sample_years, simulate
from fms_app.core.budgets.start import Recorded, Start
from fms_app.core.budgets.states import States
from fms_app.core.budgets.stock import Cohort
from fms_app.core.cores import on_two_cores
from fms_app.core.hazards.forecast import yearly_matrices
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.policies.luminaires import evaluate
from fms_app.core.policies.policy import Policy, RepairMethod
from fms_app.errors import Cancelled
from fms_app.progress import unwatched
from tests.core.costs import tube_costs

GRADES = ("OK", "B", "A", "AA")
STEEL = DeteriorationModel(GRADES, (2.039, 1.623, 5.709), (0.367, 0.0812, 0.000011))
MARKOV = DeteriorationModel(GRADES, (1, 1, 1), (0.3, 0.2, 0.25))
FROZEN = DeteriorationModel(GRADES, (30, 30, 30), (1e-90,) * 3)  # nothing wears for centuries
METHODS = (RepairMethod("b", 1, 0, 2100), RepairMethod("a", 2, 1, 4200), RepairMethod("aa", 3, 2, 5700))
ALL = ("b", "a", "aa")
COSTS = tube_costs(assets=500, inspection=282_500, traffic_control=114_000, replacement=158_000)
YEARLY, BLOCK = Policy("sequential", 1, None, ALL), Policy("block", 3, 12, ALL)
POLICIES = [YEARLY, Policy("sequential", 3, None, ("a", "aa")), BLOCK]


def plan(policy, model=STEEL, clock="age", steady=False, key=0, costs=COSTS):
    space = States(model, clock, [method for method in METHODS if method.name in policy.repairs], policy)
    settled = steady and policy.rule == "sequential"
    cohorts = starts.steady_start(space, policy, costs.assets) if settled else starts.new_start(costs.assets)
    return Start(key, space, policy, costs, cohorts, policy.interval, policy.cycle)


def frozen(assets, policy=YEARLY, key=0, first_visit=1, first_renewal=None):
    """A tube whose assets, given as {(age, grade): how many}, only change when worked on. A visit costs 10 + 20."""
    methods = [replace(method, cost=price) for method, price in zip(METHODS, (1, 2, 3), strict=True)]
    space = States(FROZEN, "age", [method for method in methods if method.name in policy.repairs], policy)
    cohorts = [Cohort(n, space.encode([age], 0, grade), np.ones(1)) for (age, grade), n in assets.items()]
    return Start(key, space, policy, tube_costs(sum(assets.values()), 10, 20, 100), cohorts, first_visit, first_renewal)


def exactly(tubes, *budget, **levelling):
    return simulate(tubes, Scenario(len(budget), 1, 1, budget, **levelling))


def propagated(policy, model, clock, years):
    """Shares found and left, and the cost, from a dictionary of (clock, restored grade or None, grade)."""
    matrices = [yearly_matrices(model, 64, start) for start in range(3)]
    methods = {method.grade: method for method in METHODS if method.name in policy.repairs}
    shares, rows = {(0, None, 0): 1.0}, []
    for year in range(1, years + 1):
        found, left, cost = defaultdict(float), defaultdict(float), 0.0
        for (age, restored, grade), share in shares.items():
            for after, chance in enumerate(matrices[(restored or 0) * (clock == "restart")][age, grade]):
                found[age + 1, restored, after] += share * chance
        visit = year % policy.interval == 0
        for (age, restored, grade), share in found.items():
            method, renewal = methods.get(grade), policy.cycle and year % policy.cycle == 0
            if visit and not renewal and method and (restored is None or method.restores > restored):
                left[age * (clock == "age"), method.restores, method.restores] += share
                cost += share * method.cost
            elif renewal or (visit and grade == 3 and not policy.cycle):
                left[0, None, 0] += share
                cost += share * 158_000
            elif share:
                left[age, restored, grade] += share
        by_grade = [[sum(s for state, s in each.items() if state[2] == g) for g in range(4)] for each in (found, left)]
        rows.append((*by_grade, cost * COSTS.assets + visit * 396_500))
        shares = left
    return map(np.array, zip(*rows, strict=True))


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(("model", "clock"), [(STEEL, "age"), (STEEL, "restart"), (MARKOV, "age")])
def test_with_no_budget_the_means_follow_exact_propagation(policy, model, clock):
    found, left, cost = propagated(policy, model, clock, 30)
    course = simulate([plan(policy, model, clock)], Scenario(30, 2000, 1)).group
    assert course.found.mean == pytest.approx(found, abs=0.004)
    assert course.left.mean == pytest.approx(left, abs=0.004)
    assert course.cost.mean[:, -1] == pytest.approx(cost, rel=0.02, abs=60_000)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("clock", ["age", "restart"])
def test_in_the_long_run_it_agrees_with_the_optimiser(policy, clock):
    exact = evaluate(STEEL, clock, METHODS, (policy,), COSTS).outcome(0)
    course = simulate([plan(policy, clock=clock, steady=True)], Scenario(36, 400, 2)).group
    at_visits = course.found.mean[policy.interval - 1 :: policy.interval, -1]
    assert course.mean_cost == pytest.approx(exact.yearly_budget, rel=0.005)
    assert (at_visits[:4].max() if policy.cycle else at_visits.mean()) == pytest.approx(exact.risk, abs=0.003)


def test_the_band_is_the_binomial_one():
    lamps = DeteriorationModel(("lit", "dark"), (1,), (-np.log(0.7),))
    course = simulate([plan(Policy("sequential", 1, None, ()), lamps)], Scenario(1, 20_000, 1)).group
    assert (course.needed.low[0, 0], course.needed.high[0, 0]) == pytest.approx((133, 167), abs=1)


@given(
    st.lists(st.floats(0, 3e7), min_size=1, max_size=12),
    st.booleans(),
    st.booleans(),
    st.floats(0, 0.05),
    st.integers(0, 99),
)
def test_no_path_overspends_and_no_asset_is_lost(budget, early_visits, early_replacement, inflation, seed):
    tubes = [
        plan(YEARLY, steady=True, costs=tube_costs(80, 12_345.678, 114_000, 158_000)),
        plan(Policy("block", 2, 4, ALL), MARKOV, key=1, costs=replace(COSTS, assets=60)),
        plan(POLICIES[1], clock="restart", steady=True, key=2, costs=replace(COSTS, assets=1)),
    ]
    scenario = Scenario(12, 20, seed, tuple(budget), inflation, early_visits, early_replacement)
    for year, figures in enumerate(sample_years(tubes, scenario, unwatched), start=1):
        assert (sum(figures)[12] <= scenario.budget_in(year)).all()
        for tube, own in zip(tubes, figures, strict=True):
            assert own.min() >= 0
            assert (own[:4].sum(axis=0) == tube.costs.assets).all()
            assert (own[4:8].sum(axis=0) == tube.costs.assets).all()


@pytest.mark.parametrize(("assets", "chance"), [(1, 0.1), (40, 0.003), (3, 0.04)])
def test_moves_are_binomial(assets, chance):
    lamps = DeteriorationModel(("lit", "dark"), (1,), (-np.log1p(-chance),))
    tube = plan(Policy("sequential", 5, None, ()), lamps, costs=replace(COSTS, assets=assets))
    [[figures]] = sample_years([tube], Scenario(1, 200_000, 1), unwatched)
    seen = np.bincount(figures[1].astype(int), minlength=3)[:3] / 200_000
    assert seen == pytest.approx(stats.binom(assets, chance).pmf([0, 1, 2]), abs=0.002)


def test_the_same_seed_gives_the_same_result():
    one, again, other = (
        simulate([plan(YEARLY, steady=True)], Scenario(5, 30, seed, (5e6,))).group for seed in (1, 1, 2)
    )
    assert (one.cost.mean == again.cost.mean).all()
    assert (one.cost.mean != other.cost.mean).any()


def test_replacements_come_first_then_the_worst_repairs_in_group_order():
    unsecured = Policy("sequential", 1, None, ("b", "a"))
    tubes = [frozen({(5, 1): 9, (5, 2): 4}), frozen({(5, 2): 4, (5, 3): 2}, unsecured, key=1)]
    # Two visits, one replacement, and 11 left: too little for another, but enough for five of A and one of B.
    first, second = exactly(tubes, 60 + 100 + 11).tubes
    assert first.cost.mean[0].tolist() == [0, 9, 10, 20, 39]
    assert second.cost.mean[0].tolist() == [100, 2, 10, 20, 132]
    assert (first.deferred.mean[0].tolist(), second.deferred.mean[0].tolist()) == ([0, 8, 8], [1, 3, 4])


def test_the_highest_clock_is_served_first():
    tube = frozen({(1, 2): 1, (9, 2): 1})
    space = tube.space
    (paths := TubePaths(tube, 1, 1)).begin(1)
    allocate([paths], np.array([10.0 + 20 + 2]), worst_first)
    paths.finish()
    clock, _, grade = space.decode(paths.stock.states)
    assert list(zip(clock, grade, strict=True)) == [(2, 2), (10, 1)]


def test_deferred_jobs_need_only_traffic_control_and_a_missed_visit_stays_due():
    course = exactly([frozen({(5, 3): 3}, Policy("sequential", 4, None, ()))], 29, 130, 19, 999, 999, 999).group
    assert course.cost.mean[:, -1].tolist() == [0, 130, 0, 220, 0, 30]
    assert course.deferred.mean[:, -1].tolist() == [0, 2, 2, 0, 0, 0]
    assert course.visits.mean[:, 1].tolist() == [1, 0, 0, 0, 0, 0]


def test_an_unpaid_block_renewal_goes_on_next_year():
    tube = frozen({(5, 0): 2, (9, 3): 1}, Policy("block", 3, 3, ALL), first_renewal=1)
    course = exactly([tube], 130, 999, 999, 999).group
    assert course.cost.mean[:, -1].tolist() == [130, 220, 0, 330]
    assert course.left.mean[0, -1] == 0


def test_early_visits_go_soonest_due_first_while_they_fit():
    slow = Policy("sequential", 5, None, ())
    tubes = [frozen({(5, 0): 1}, slow, 0, first_visit=4), frozen({(5, 3): 1}, slow, 1, first_visit=2)]
    assert [tube.cost.mean[0, -1] for tube in exactly(tubes, 159, early_visits=True).tubes] == [0, 130]
    assert exactly(tubes, 129, early_visits=True).group.cost.mean[0, -1] == 0
    assert exactly(tubes, 160, 0, 0, 0, 0, 0, early_visits=True).group.visits.mean[:, 1].tolist() == [0, 0, 0, 0, 0, 2]


def test_spare_money_replaces_the_worst_then_the_second_worst():
    tube = frozen({(5, 1): 1, (5, 2): 2, (5, 3): 2})
    assert exactly([tube], 41 + 2 * 97 + 98 + 97, early_replacement=True).group.cost.mean[0].tolist() == [
        300,
        3,
        10,
        20,
        333,
    ]
    assert exactly([tube], 9999, early_replacement=True).group.cost.mean[0, :2].tolist() == [400, 1]
    assert exactly([tube], 40, early_replacement=True).group.cost.mean[0, 0] == 0


def test_prices_rise_from_the_second_year():
    course = simulate([frozen({(5, 0): 1})], Scenario(3, 1, 1, inflation=0.1)).group
    assert course.cost.mean[:, -1] == pytest.approx([30, 33, 36.3], abs=0.002)


@pytest.mark.parametrize("kind", ["early_visits", "early_replacement"])
def test_levelling_narrows_the_swing_from_year_to_year(kind):
    small = replace(COSTS, assets=100)
    tubes = [plan(Policy("sequential", 3, None, ALL), steady=True, key=key, costs=small) for key in range(4)]
    tubes = [replace(tube, visit=visit) for tube, visit in zip(tubes, (1, 1, 2, 3), strict=True)]
    scenario = Scenario(24, 100, 1, (7e6,))
    plain, level = (
        simulate(tubes, each).group.cost.mean[:, -1] for each in (scenario, replace(scenario, **{kind: True}))
    )
    assert np.abs(np.diff(level)).mean() < 0.7 * np.abs(np.diff(plain)).mean()


def test_the_least_budget_holds_and_no_smaller_one_does():
    tubes, scenario = [plan(YEARLY, steady=True)], Scenario(20, 200, 1)
    found = least_budget(tubes, scenario, 0.03)
    less = [simulate(tubes, replace(scenario, budget=(share * found.budget,))) for share in (0.99, 0.98, 0.97, 0.9)]
    assert found.run.group.peak_left <= 0.03 < min(run.group.peak_left for run in less)
    assert least_budget(tubes, scenario, 1).budget == 0
    assert least_budget([plan(POLICIES[1], steady=True)], scenario, 0.03).budget is None


def test_a_sufficient_budget_is_more_than_the_mean_cost():
    tubes, scenario = [plan(POLICIES[1], steady=True)], Scenario(18, 100, 1)
    unlimited, budget = simulate(tubes, scenario).group, sufficient_budget(tubes, scenario, 0.01)
    assert budget > 2 * unlimited.mean_cost
    assert simulate(tubes, replace(scenario, budget=(budget,))).group.worst_left <= unlimited.worst_left + 0.01


@pytest.mark.parametrize("assets", [2**15 - 1, 2**15, 2**16 + 1])
def test_no_count_overflows_when_a_large_tube_is_all_in_one_state(assets):
    tube = frozen({(5, 0): assets - 1}, BLOCK, first_renewal=1)
    recorded = Recorded(tube.cohorts[0].states, np.array([0]), False, (0, 0), (0, 0))
    tube = replace(tube, costs=replace(tube.costs, assets=assets), recorded=recorded)
    course = simulate([tube], Scenario(2, 3, 1)).group
    assert course.needed.mean[:, 0].tolist() == [assets, 0]
    assert course.left.mean[:, 0].tolist() == [1, 1]


def large_tubes():
    """Large enough for two cores. They share their tables of wear, which the last tube's ages make longer."""
    tube = plan(YEARLY, STEEL.corrected(40), costs=replace(COSTS, assets=10_000))
    aged = [Cohort(10_000, tube.space.encode([7 * key], 0, 0), np.ones(1)) for key in range(10)]
    return [replace(tube, key=key, cohorts=[cohort]) for key, cohort in enumerate(aged)]


def test_two_cores_give_the_same_paths_as_one(monkeypatch):
    def figures(share):
        monkeypatch.setattr(simulation, "on_two_cores", share)
        return np.array(list(sample_years(large_tubes(), Scenario(4, 100, 1, (1e8,)), unwatched)))

    def backwards(work, items, worthwhile):
        assert worthwhile
        return [work(item) for item in reversed(items)]

    assert (figures(on_two_cores) == figures(backwards)).all()


def test_progress_rises_on_the_callers_thread_and_can_cancel():
    reports = []

    def watch(done):
        reports.append((done, threading.get_ident()))
        if done > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        simulate(large_tubes(), Scenario(4, 100, 1), watch)
    shares, threads = zip(*reports, strict=True)
    assert list(shares) == sorted(shares) and 0.5 < shares[-1] < 0.75
    assert set(threads) == {threading.get_ident()}
