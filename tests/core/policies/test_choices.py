"""The knapsack and the repair rules, against trying everything."""

from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.policies import knapsack
from fms_app.core.policies.policy import RepairMethod
from fms_app.core.policies.repair_rules import RepairProblem


@given(st.integers(0, 10_000), st.floats(-0.1, 1.1), st.booleans())
def test_the_knapsack_agrees_with_enumeration(seed, share, twins):
    random = np.random.default_rng(seed)
    sets = [(random.integers(1, 40, n) * 1e5, random.random(n) * 100) for n in random.integers(1, 7, 5)]
    sets = [sets[0], sets[0], *sets[2:]] if twins else sets
    weights, values = (np.array([sum(each) for each in product(*(s[side] for s in sets))]) for side in (0, 1))
    capacity = round(weights.min() + share * np.ptp(weights), -5)  # so that it is often met exactly
    picks, fits = knapsack.solve(sets, capacity)
    weight, value = (sum(each[side][pick] for each, pick in zip(sets, picks, strict=True)) for side in (0, 1))
    assert fits == (capacity >= weights.min())
    assert weight <= max(capacity, weights.min())
    assert value == pytest.approx(values[weights <= max(capacity, weights.min())].min(), rel=2e-6)
    steps, least = knapsack.frontier(sets)
    assert least[steps <= weight][-1] == pytest.approx(value, rel=2e-6)


def test_a_long_frontier_keeps_points_that_the_solver_cannot_beat():
    random = np.random.default_rng(1)
    sets = [(np.sort(random.random(25)) * 1e6, np.sort(random.random(25) ** 2)[::-1]) for _ in range(60)]
    weights, values = knapsack.frontier(sets)
    for place in (10, len(weights) // 2):
        picks, _ = knapsack.solve(sets, weights[place] + 1)
        assert sum(each[1][pick] for each, pick in zip(sets, picks, strict=True)) == pytest.approx(values[place])


@given(st.integers(0, 10_000), st.sampled_from([0.01, 0.04, 0.2]), st.integers(1, 3))
def test_both_repair_rules_agree_with_enumeration(seed, rate, interval):
    random = np.random.default_rng(seed)
    rates, grades = random.uniform(0.05, 0.5, 4), random.integers(1, 4, 5)
    methods = [RepairMethod(str(n), g, random.integers(g), random.uniform(2, 12) * g**2) for n, g in enumerate(grades)]
    matrix = expm(interval * (np.diag([*-rates, 0]) + np.diag(rates, 1)))

    def played(rule):
        """The long-run yearly cost, and the present value from new, by following the shares."""
        step, costs = (
            matrix[[*(m.restores if m else g for g, m in enumerate(rule)), 0]],
            [*(m.cost if m else 0 for m in rule), 200],
        )
        series = np.linalg.inv(np.eye(5) - step / (1 + rate) ** interval)
        return np.linalg.matrix_power(step, 2**14)[0] @ costs / interval, matrix[0] @ series @ costs / (
            1 + rate
        ) ** interval

    every = np.array(
        [played(rule) for rule in product(*([None, *(m for m in methods if m.grade == g)] for g in range(4)))]
    )
    problem = RepairProblem(DeteriorationModel(tuple("abcde"), (1,) * 4, tuple(rates)), methods, 200, interval)
    assert problem.outcome(problem.best(0), 0).cost == pytest.approx(every[:, 0].min())
    discounted = problem.outcome(problem.best(rate), rate)
    assert (discounted.cost, discounted.present_value) == pytest.approx(every[every[:, 1].argmin()])


def test_the_rule_changes_where_two_present_values_cross():
    model = DeteriorationModel(tuple("abcd"), (1,) * 3, (0.3, 0.1, 0.15))
    problem = RepairProblem(model, [RepairMethod("seal", 1, 0, 9), RepairMethod("patch", 2, 1, 50)], 400, 1)
    changes = problem.changes()
    assert len(changes) > 1
    for (_, before), (rate, after) in pairwise(changes):
        assert problem.outcome(before, rate).present_value == pytest.approx(
            problem.outcome(after, rate).present_value, rel=1e-5
        )
