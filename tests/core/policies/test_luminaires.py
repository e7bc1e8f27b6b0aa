import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fms_app.core.hazards.forecast import yearly_matrices
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.policies.costs import Traffic, VehicleClass, closure_hours
from fms_app.core.policies.curve import pooled
from fms_app.core.policies.luminaires import evaluate
from fms_app.core.policies.policy import Policy, RepairMethod, candidates
from fms_app.errors import InputError
from tests.core.costs import tube_costs

GRADES = ("OK", "B", "A", "AA")
STEEL = DeteriorationModel(GRADES, (2.039, 1.623, 5.709), (0.367, 0.0812, 0.000011))
MARKOV = DeteriorationModel(GRADES, (1, 1, 1), (0.3, 0.2, 0.25))
METHODS = (RepairMethod("b", 1, 0, 2100), RepairMethod("a", 2, 1, 4200), RepairMethod("aa", 3, 2, 5700))
REPEATED = (RepairMethod("b", 1, 0, 2100, 3), RepairMethod("a", 2, 0, 9000, 2), RepairMethod("aa", 3, 2, 5700, 2))
ALL = ("b", "a", "aa")
TUBE = tube_costs(assets=500, inspection=282_500, traffic_control=114_000, replacement=158_000)


def outcome(model, clock, methods, policy, tube=TUBE):
    return evaluate(model, clock, methods, (policy,), tube).outcome(0)


def simulated(model, clock, methods, policy, lives=60_000):
    """Single luminaires from new to replacement, by the written rules and with none of the optimiser's tables."""
    random = np.random.default_rng(7)
    chances = np.cumsum([yearly_matrices(model, 256, start) for start in range(3)], axis=-1)
    grade, age, restored, repeats = np.zeros((4, lives), dtype=int)
    alive, spent, visits, worst = np.ones(lives, dtype=bool), 0.0, 0, []
    while alive.any():
        for _ in range(policy.interval):
            rows = chances[restored if clock == "restart" else 0, np.minimum(age, 255), grade]
            grade, age = np.minimum((random.random((lives, 1)) > rows).sum(axis=1), 3), age + 1
        visits += alive.sum()
        worst.append((alive & (grade == 3)).sum())
        if policy.cycle == len(worst) * policy.interval:
            spent += lives * 158_000
            break
        found, treated = grade.copy(), np.zeros(lives, dtype=bool)
        early = (found >= 2) & (age >= (policy.replace_from or math.inf))
        waiting = (found < 3) & (age < (policy.repair_from or 0))
        for method in (method for method in methods if method.name in policy.repairs):
            again = (method.restores == restored) & (repeats < method.limit)
            does = alive & (found == method.grade) & ((repeats == 0) | (method.restores > restored) | again)
            does &= ~early & ~waiting
            repeats[does] = np.where(restored[does] == method.restores, repeats[does] + 1, 1)
            grade[does] = restored[does] = method.restores
            age[does] *= clock == "age"
            treated |= does
            spent += does.sum() * method.cost
        if policy.rule != "block":
            ends = alive & (early | (found == 3) & ~treated)
            spent += ends.sum() * 158_000
            alive &= ~ends
    cost = (spent / visits + 396_500 / TUBE.assets) / policy.interval
    return cost, max(worst) / lives if policy.cycle else sum(worst) / visits


@pytest.mark.parametrize("clock", ["age", "restart"])
@pytest.mark.parametrize(
    ("model", "methods", "policy"),
    [
        (STEEL, METHODS, Policy("sequential", 1, None, ALL)),
        (STEEL, METHODS, Policy("sequential", 4, None, ("aa",))),
        (STEEL, METHODS, Policy("block", 2, 14, ALL)),
        (STEEL, REPEATED, Policy("sequential", 2, None, ALL)),
        (STEEL, REPEATED, Policy("block", 3, 21, ALL)),
        (MARKOV, REPEATED, Policy("sequential", 3, None, ALL)),
        (MARKOV, METHODS, Policy("block", 1, 9, ("a", "aa"))),
        (STEEL, METHODS, Policy("preventive", 1, None, ALL, 10, 12)),
        (STEEL, REPEATED, Policy("preventive", 2, None, ALL, 4, 8)),
        (MARKOV, METHODS, Policy("preventive", 3, None, ALL, 6, None)),
    ],
)
def test_cost_and_risk_agree_with_a_simulation_of_single_luminaires(model, clock, methods, policy):
    cost, risk = simulated(model, clock, methods, policy)
    exact = outcome(model, clock, methods, policy)
    assert exact.cost == pytest.approx(cost, rel=0.006)
    assert exact.risk == pytest.approx(risk, abs=0.006 if policy.cycle else 0.002)


@pytest.mark.parametrize(
    "model", [STEEL, DeteriorationModel(GRADES, (0.6, 1.2, 3), (0.15, 0.03, 0.0005)), STEEL.corrected(150)]
)
def test_with_no_repairs_the_life_is_that_of_weibull_stays_drawn_in_continuous_time(model):
    random = np.random.default_rng(3)
    lives = (random.weibull(model.shapes, (1_000_000, 3)) * model.scales).sum(axis=1)
    assert outcome(model, "age", (), Policy("sequential", 3, None, ())).life == pytest.approx(
        3 * np.ceil(lives / 3).mean(), rel=0.003
    )


def test_a_very_long_markov_life_has_its_closed_form():
    slow = DeteriorationModel(("lit", "dark"), (1,), (1e-4,))
    assert outcome(slow, "age", (), Policy("sequential", 5, None, ())).risk == pytest.approx(-math.expm1(-5e-4))


def test_yearly_visits_with_all_repairs_just_meet_the_thesis_limit():
    assert 0.11 < outcome(STEEL, "age", METHODS, Policy("sequential", 1, None, ALL)).risk < 0.12


def test_social_cost_is_closure_hours_at_the_price_of_an_hour():
    traffic = Traffic(80, 50, 2, (VehicleClass(800, 60, 10), VehicleClass(200, 90, 30)))
    assert traffic.cost_per_hour(5000) == pytest.approx(800 * (2.25 * 60 + 20) + 200 * (2.25 * 90 + 60))
    busy = replace(TUBE, social_per_hour=1000, inspection_hours=7, block_hours=((100, 28), (math.inf, 56)))
    result = outcome(STEEL, "age", (), Policy("block", 5, 10, ()), busy)
    assert result.social == pytest.approx((7 + 7 + 56) * 1000 / 10 / 500)
    assert result.yearly_budget == pytest.approx((2 * 396_500 + 500 * 158_000) / 10)


def test_expected_jobs_are_rounded_before_their_hours_are_looked_up():
    hours = closure_hours(((42, 3.5), (100, 14)), np.array([0.49, 0.5, 42.49, 42.5, 500]))
    assert hours.tolist() == [0, 3.5, 3.5, 14, 14]


@given(st.floats(0, 400_000), st.floats(0, 1), st.floats(0, 40_000))
def test_the_frontier_and_the_choice_agree_with_brute_force(replacement, risk_limit, cost_limit):
    policies = candidates(METHODS, range(1, 6), range(5, 16))
    curve = evaluate(STEEL, "age", METHODS, policies, tube_costs(500, 282_500, 114_000, replacement))
    cost, risk = curve.cost.round(6), curve.risk.round(11)
    no_worse = (cost[:, None] <= cost) & (risk[:, None] <= risk)
    assert (curve.efficient == ~(no_worse & ~no_worse.T).any(axis=0)).all()
    place, within = curve.choose(risk_limit, None)
    assert within == (risk <= risk_limit).any()
    assert cost[place] == cost[risk <= max(risk_limit, risk.min())].min()
    place, within = curve.choose(None, cost_limit)
    assert within == (cost <= cost_limit).any()
    assert risk[place] == risk[cost <= max(cost_limit, cost.min())].min()


def test_a_search_has_every_set_of_methods_under_both_rules():
    assert len(candidates(METHODS, range(1, 11), range(5, 26))) == 8 * (10 + 62)
    rivals = (*METHODS, RepairMethod("a2", 2, 0, 9000))
    assert len({policy.repairs for policy in candidates(rivals, [1], [])}) == 2 * 3 * 2
    with pytest.raises(InputError, match="Remove some methods"):
        candidates([RepairMethod(f"m{n}", n % 10 + 1, 0, 1) for n in range(20)], [1], [])


def test_pooled_tubes_add_their_budgets():
    policies = candidates(METHODS, [2], [10])
    curves = [
        evaluate(STEEL, "age", METHODS, policies, TUBE),
        evaluate(MARKOV, "age", METHODS, policies, replace(TUBE, assets=30)),
    ]
    assert pooled(curves).outcome(3).yearly_budget == pytest.approx(sum(c.outcome(3).yearly_budget for c in curves))
