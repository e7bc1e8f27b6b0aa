from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from fms_app.core.budgets import starts
from fms_app.core.budgets.allocator import allocate
from fms_app.core.budgets.benefit import following, plan_spending
from fms_app.core.budgets.budget_curve import budget_curve
from fms_app.core.budgets.least_budget import least_budget
from fms_app.core.budgets.orders import by_benefit
from fms_app.core.budgets.paths import TubePaths
from fms_app.core.budgets.simulation import Scenario, simulate
from fms_app.core.budgets.start import Recorded, Start
from fms_app.core.budgets.states import DEFERRED, GRADE_STEP, NO_JOB, States
from fms_app.core.budgets.yardsticks import bound
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.policies.luminaires import evaluate
from fms_app.core.policies.policy import Policy, RepairMethod
from fms_app.errors import InputError
from tests.core.budgets.programme import least_share, stock_of
from tests.core.costs import tube_costs

GRADES = ("OK", "B", "A", "AA")
# Short lives have few states, which keeps these quick.
AGEING = DeteriorationModel(GRADES, (2.039, 1.623, 5.709), (0.367, 0.0812, 0.000011)).corrected(6)
MARKOV = DeteriorationModel(GRADES, (1, 1, 1), (0.5, 0.4, 0.45))
METHODS = (RepairMethod("b", 1, 0, 2100), RepairMethod("a", 2, 1, 4200), RepairMethod("aa", 3, 2, 5700))
ALL = ("b", "a", "aa")


def tube(key=0, model=AGEING, interval=1, assets=300, clock="age", methods=METHODS, policy=None, **more):
    policy = policy or Policy("sequential", interval, None, tuple(method.name for method in methods))
    space, costs = States(model, clock, methods, policy), tube_costs(assets, 500.0 * assets, 100_000, 158_000)
    return Start(key, space, policy, costs, starts.steady_start(space, policy, assets), policy.interval, None, **more)


def office(seed, tubes=3):
    """Tubes that differ in model, size, interval and clock."""
    random = np.random.default_rng(seed)
    models = [AGEING.corrected(random.uniform(5, 8)) if n % 2 == 0 else MARKOV for n in range(tubes)]
    return [
        tube(n, model, int(random.integers(1, 6)), int(random.integers(150, 500)), random.choice(["age", "restart"]))
        for n, model in enumerate(models)
    ]


def spent(tubes, *yen_an_asset, years=8, paths=60, **more):
    assets = sum(each.costs.assets for each in tubes)
    sums = tuple(float(each * assets) for each in yen_an_asset)
    return simulate(tubes, Scenario(years, paths, 1, sums, **{"spending": "benefit"} | more))


@pytest.mark.parametrize(
    ("tubes", "sums", "inflation"),
    [
        ([tube()], [22_000], 0),
        ([tube(clock="restart")], [16_000, 10_000, 14_000], 0.03),
        ([tube(0, MARKOV, 2), tube(1, AGEING, 3, 200)], [17_000], 0),
    ],
)
def test_the_bound_is_the_optimum_of_the_whole_linear_programme(tubes, sums, inflation):
    run = spent(tubes, *sums, inflation=inflation, paths=200)
    whole = [(each, visits, stock_of(each)) for each, visits in zip(tubes, run.plan.visits, strict=True)]
    least = least_share(whole, run.scenario.budgets, inflation)
    assert 0.99 * least - 0.0005 <= bound(tubes, run) <= least + 1e-6
    assert (
        least <= run.group.worst_found < spent(tubes, *sums, inflation=inflation, spending="policy").group.worst_found
    )


def test_over_many_years_the_run_is_within_five_per_cent_of_the_bound():
    tubes = [tube(assets=500)]
    run = spent(tubes, 22_000, years=30, paths=100)
    assert (least := bound(tubes, run)) <= run.group.worst_found <= 1.05 * least + 0.002


def test_no_choice_of_jobs_gains_more_than_the_ranked_list_down_to_any_line():
    whole, sums = tube(), np.full(5, 6e6)
    [whole] = following([whole], plan_spending([whole], sums, 0), sums, 0)
    states = whole.space.encode([2, 3, 4, 5, 6, 7], 0, [1, 1, 2, 1, 2, 2]) + DEFERRED
    seen = Recorded(states, whole.space.decode(states)[2], True, (0, 0), (0, 0))
    gains = whole.values.gains(1, states)
    options = [[(0, 0), *((g, p) for g, p in zip(own, whole.job_prices, strict=True) if g > 0)] for own in gains.T]
    totals = np.array([np.sum(choice, axis=0) for choice in product(*options)])

    def ranked(budget):
        paths = TubePaths(replace(whole, cohorts=[], recorded=seen, visit=2), 1, 1)
        paths.begin(1)
        payments = allocate([paths], np.array([budget + whole.visit_cost]), by_benefit)
        return payments, sum(whole.values.gains(1, each.states)[each.job] @ each.counts[:, 0] for each in paths.given)

    prices = np.append(whole.job_prices, 0)  # the last is that of no job
    lines = np.cumsum([prices[each.job] - prices[each.instead_of] for each in ranked(1e9)[0]])
    assert len(lines) > len(states)
    for budget in lines:
        assert ranked(budget)[1] == pytest.approx(totals[totals[:, 1] <= budget, 0].max())


@pytest.mark.parametrize(("seed", "yen_an_asset"), [(1, 700), (2, 4000), (3, 12_000), (4, 30_000)])
def test_no_path_overspends_or_funds_anything_while_the_worst_grade_could_be_made_safe(seed, yen_an_asset):
    tubes, unsafe = office(seed), 0
    sums = np.full(8, float(yen_an_asset * sum(each.costs.assets for each in tubes)))
    paths = [TubePaths(each, 40, seed) for each in following(tubes, plan_spending(tubes, sums, 0.02), sums, 0.02)]
    for year, budget in enumerate(sums, start=1):
        for each in paths:
            each.begin(year, 1.02 ** (year - 1))
        allocate(paths, purse := np.full(40, budget), by_benefit)
        paid, other = sum(each.visit_costs for each in paths), np.zeros(40)
        for each in paths:
            for given in each.given:
                paid += each.prices[given.job] * given.counts.sum(axis=0)
                safe = each.start.values.cheapest(given.states, each.prices)
                other += (each.prices[given.job] - np.where(safe == NO_JOB, 0, each.prices[safe])) @ given.counts
        assert paid + purse == pytest.approx(np.full(40, budget))
        assert (paid <= budget).all()
        for each in paths:
            safe = each.start.values.cheapest(each.stock.states, each.prices)
            for row in np.flatnonzero(safe != NO_JOB):
                left = each.stock.counts[row] * (each.inspected | (each.stock.states[row] % GRADE_STEP > 0)) > 0
                price = each.prices[safe[row]] + each.closure_price * ~each.opened
                assert (other + purse < price)[left].all()
                unsafe += left.sum()
            each.finish()
    assert (unsafe > 0) == (yen_an_asset < 30_000)


@pytest.mark.parametrize("seed", [5, 6])
def test_over_thirty_budgets_more_money_is_never_worse(seed):
    tubes = office(seed, 2)
    runs = [spent(tubes, each, years=6, paths=40).group for each in np.geomspace(300, 45_000, 30)]
    found = np.array([each.worst_found for each in runs])
    assert runs[0].visits.mean[:, 1].any()  # too small for every visit
    assert (found <= np.minimum.accumulate(found) + 0.004).all()
    assert found[-1] < 0.2 * found[0]


@pytest.mark.parametrize("seed", [7, 8])
def test_it_beats_the_thesiss_queue_levelled_or_not(seed):
    tubes = office(seed)
    for yen in (1000, 12_000, 25_000):
        found = spent(tubes, yen).group.worst_found
        for level in (False, True):
            queue = spent(tubes, yen, spending="policy", early_visits=level, early_replacement=level)
            assert found < queue.group.worst_found


def test_visits_follow_the_money_the_pins_and_the_law():
    tubes = [tube(0, interval=5), tube(1, interval=1, pinned=(3,)), tube(2, MARKOV, 1, 20)]
    rich, modest = (spent(tubes, yen, years=12) for yen in (40_000, 17_000))
    assert rich.tubes[0].visits.mean[:, 0].tolist() == [1] * 12
    assert rich.tubes[1].visits.mean[:4, 0].tolist() == [0, 0, 1, 1]
    visited = np.flatnonzero(modest.tubes[2].visits.mean[:, 0] > 0.5) + 1
    assert len(visited) < 12
    assert np.diff([0, *visited, 13]).max() <= 5


def test_the_least_budget_holds_its_limit_and_a_little_less_does_not():
    tubes, scenario = [tube(model=MARKOV)], Scenario(6, 40, 1, spending="benefit")
    least = least_budget(tubes, scenario, 0.01)
    less = simulate(tubes, replace(scenario, budget=(0.98 * least.budget,)))
    assert least.run.group.peak_left <= 0.01 < less.group.peak_left
    assert least_budget([tube(model=MARKOV, pinned=(5,))], scenario, 0.01).budget is None


def test_the_curve_falls_and_passes_through_the_run_that_it_is_drawn_around():
    tubes = [tube(model=MARKOV)]
    curve = budget_curve(tubes, [main := spent(tubes, 15_000)])
    assert (len(curve), curve[3]) == (6, main)
    assert (np.diff([run.group.worst_found for run in curve]) < 0).all()


def test_with_no_ageing_and_no_useful_repair_only_damaged_assets_are_replaced():
    sudden = DeteriorationModel(("lit", "dark"), (1,), (0.1,))
    run = spent([tube(model=sudden, methods=())], 60_000).group
    assert run.worst_found == pytest.approx(1 - np.exp(-0.1), abs=0.004)
    assert run.mean_cost == pytest.approx(250_000 + 158_000 * 300 * run.worst_found)


def test_too_many_states_are_refused():
    methods = tuple(replace(method, limit=20) for method in METHODS)
    with pytest.raises(InputError, match="Select fewer tubes or years"):
        spent([tube(model=AGEING.corrected(50), methods=methods)] * 12, 9000, years=200)


@pytest.mark.parametrize(
    ("model", "clock", "interval"), [(AGEING, "age", 1), (AGEING, "restart", 2), (MARKOV, "restart", 1)]
)
def test_a_simulated_preventive_policy_has_its_long_run_cost_and_risk(model, clock, interval):
    start = tube(model=model, clock=clock, policy=Policy("preventive", interval, None, ALL, 4, 6), assets=500)
    exact = evaluate(model, clock, METHODS, (start.policy,), start.costs).outcome(0)
    run = simulate([start], Scenario(12, 300, 1)).group
    assert run.mean_cost == pytest.approx(exact.yearly_budget, rel=0.01)
    assert run.found.mean[interval - 1 :: interval, -1].mean() == pytest.approx(exact.risk, abs=0.002)
