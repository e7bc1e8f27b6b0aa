"""Curves, searches and simulations."""

from dataclasses import replace

import numpy as np

from fms_app.core.budgets.simulation import Scenario, simulate
from fms_app.core.budgets.start import Start
from fms_app.core.budgets.starts import steady_start
from fms_app.core.budgets.states import States
from fms_app.core.budgets.yardsticks import bound
from fms_app.core.hazards.forecast import yearly_matrices
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.policies import knapsack
from fms_app.core.policies.lighting_system import LightingSystem
from fms_app.core.policies.luminaires import evaluate
from fms_app.core.policies.policy import Policy, RepairMethod, candidates
from fms_app.core.policies.schedules import ScheduleSearch, best_schedules
from tests.benchmarks.timing import seconds
from tests.core.budgets.programme import least_share, stock_of
from tests.core.costs import tube_costs
from tests.core.policies.least_cost import least_cost, preventive_curve

STEEL = DeteriorationModel(("OK", "B", "A", "AA"), (2.039, 1.623, 5.709), (0.367, 0.0812, 0.000011))
METHODS = (RepairMethod("b", 1, 0, 2100), RepairMethod("a", 2, 1, 4200), RepairMethod("aa", 3, 2, 5700))
TUBE = tube_costs(500, 282_500, 114_000, 158_000)


def curve(size):
    """On a model not met before."""
    _frontier(STEEL.corrected(11), _policies(1), TUBE)  # loads SciPy
    return min(seconds(_frontier, STEEL.corrected(life), _policies(size), TUBE) for life in (12.4, 12.5, 12.6))


def preventive(size):
    """With the preventive rule, on a model not met before. Ten times the size is a life ten times as long."""
    preventive_curve(STEEL.corrected(11 * size))  # loads SciPy
    return min(seconds(preventive_curve, STEEL.corrected(life * size)) for life in (12.4, 12.5, 12.6))


def preventive_excess(size):
    """Not seconds: the most, as a share, by which that curve's cost is above the least possible at six risk limits."""
    found = preventive_curve(model := STEEL.corrected(STEEL.expected_life * size))
    limits = (0.01, 0.02, 0.03, 0.05, 0.08, 0.12)
    least = [min(least_cost(model, "age", years, limit) for years in range(1, 6)) for limit in limits]
    return max(found.cost[found.choose(limit, None)[0]] / cost - 1 for limit, cost in zip(limits, least, strict=True))


def new_price(size):
    _frontier(STEEL, policies := _policies(size), TUBE)
    return seconds(_frontier, STEEL, policies, tube_costs(500, 282_500, 114_000, 170_000), tries=3)


def schedule(size):
    lamp, ballast = (
        DeteriorationModel(("a", "b"), (shape,), (rate,)) for shape, rate in ((3.318, 0.0097), (4.82, 2.04e-5))
    )
    body = DeteriorationModel(("a", "b", "c"), (1, 1), (0.1785, 0.1005))
    system = LightingSystem(100, lamp, ballast, body, 13_880, 110_046, 73_630, 362, 3000, 72_704, 0.04)
    step, cycles = (0.5, range(5, 31)) if size == 1 else (0.25, range(5, 89))  # 702 or 7,140 combinations
    return seconds(
        best_schedules, system, ScheduleSearch(step, 5, tuple(cycles), (), ("replace", "secure"), 0.32, 0.65), tries=2
    )


def network(size):
    def share(lengths):
        tubes = [tube_costs(length // 12, 113.0 * length, 114_000, 158_000) for length in lengths]
        curves = [evaluate(STEEL, "age", METHODS, policies, tube) for tube in tubes]
        sets = [(each.cost * each.assets, each.risk * each.assets) for each in curves]
        knapsack.solve(sets, 12_500.0 * sum(tube.assets for tube in tubes))
        knapsack.frontier(sets)

    policies = candidates(METHODS, range(1, 6), range(5, 31))
    return seconds(share, np.random.default_rng(1).integers(150, 4000, round(200 * size)).tolist())


def simulation(size):
    assets = round(500 * size)
    return seconds(simulate, _plans(1, assets), Scenario(100, 500, 1, (14_000.0 * assets,)), tries=5)


def plain_loop(size):
    return seconds(_loop, round(500 * size), 100, 500, 7e6 * size, tries=5 if size == 1 else 1)


def by_benefit(size):
    return seconds(simulate, *_by_benefit(size), tries=3)


def whole_programme(size):
    """Over just the 30 years, where FMS also plans for 20 more."""
    [start], scenario = _by_benefit(size)
    return seconds(least_share, [(start, range(1, 31), stock_of(start))], scenario.budgets)


def benefit_excess(size):
    """Not seconds: the most that the share found exceeds 1.05 times the bound, at 4.5, 5.5 and 7 million yen."""
    starts, scenario = _by_benefit(size)
    runs = [simulate(starts, replace(scenario, budget=(budget * size,))) for budget in (4.5e6, 5.5e6, 7e6)]
    return max(run.group.worst_found - 1.05 * bound(starts, run) for run in runs)


def benefit_tubes(size):
    starts = _plans(round(50 * size), 500)
    return seconds(simulate, starts, Scenario(30, 300, 1, (3e8 * size,), spending="benefit"))


def _by_benefit(size):
    return _plans(1, round(500 * size)), Scenario(30, 300, 1, (5.5e6 * size,), spending="benefit")


def fifty_tubes(size):
    return seconds(simulate, _plans(round(50 * size), 500), Scenario(100, 500, 1, (3.5e8 * size,)))


def _policies(size):
    return candidates(METHODS, *((range(1, 11), range(5, 26)) if size == 1 else (range(1, 101), range(1, 101))))


def _frontier(model, policies, tube):
    return evaluate(model, "age", METHODS, policies, tube).frontier


def _plans(tubes, assets):
    policy = Policy("sequential", 1, None, ("b", "a", "aa"))
    space = States(STEEL, "age", METHODS, policy)
    costs = replace(TUBE, assets=assets)
    return [Start(key, space, policy, costs, steady_start(space, policy, assets), 1, None) for key in range(tubes)]


def _loop(assets, years, paths, budget):
    """The baseline: every asset on every path, a year at a time, under the yearly policy with all three repairs."""
    random, chances = np.random.default_rng(1), yearly_matrices(STEEL, 256).cumsum(axis=2)
    grade, age = np.zeros((2, paths, assets), dtype=int)
    restored = np.full((paths, assets), -1)
    for _ in range(years):
        grade = (random.random((paths, assets, 1)) > chances[age, grade, :3]).sum(axis=2)
        age, purse, found = age + 1, np.full(paths, budget - 396_500.0), grade.copy()
        jobs = [((found == 3) & (restored == 2), 158_000, None)]
        jobs += [((found == m.grade) & (restored < m.restores), m.cost, m.restores) for m in reversed(METHODS)]
        for wanted, price, restores in jobs:
            done = wanted & (wanted.cumsum(axis=1) <= purse[:, None] // price)
            purse -= price * done.sum(axis=1)
            grade[done], restored[done] = restores or 0, -1 if restores is None else restores
            age[done] *= restores is not None
