"""The preventive rule. Its simulation, one luminaire at a time, is in test_luminaires.py."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.policies.chain import one_life
from fms_app.core.policies.luminaires import evaluate
from fms_app.core.policies.policy import Policy, RepairMethod
from fms_app.core.policies.preventive_chain import life_tallies
from fms_app.core.policies.preventive_search import PreventiveSearch
from fms_app.core.policies.table import policy_table
from fms_app.errors import InputError
from tests.core.policies.least_cost import METHODS, TUBE, least_cost, preventive_curve
from tests.core.policies.test_luminaires import ALL, GRADES, MARKOV, REPEATED, STEEL

LIMITS = (0.01, 0.02, 0.03, 0.05, 0.08, 0.12)
MODELS = (STEEL, MARKOV, DeteriorationModel(GRADES, (0.7, 1.2, 3), (0.3, 0.1, 0.004)))


def cheapest(curve, limit):
    return curve.cost[curve.choose(limit, None)[0]]


@pytest.mark.parametrize(
    ("model", "clock", "gap"), [(STEEL, "age", 0.05), (STEEL, "restart", 0.22), (MARKOV, "age", 0.13)]
)
def test_the_curve_is_above_the_linear_programme_by_no_more_than_the_manual_says(model, clock, gap):
    """Where age says little, the best policy goes by the repairs already made, which two ages cannot express."""
    curve = preventive_curve(model, clock, intervals=(1,))
    excess = [cheapest(curve, limit) / least_cost(model, clock, 1, limit) - 1 for limit in LIMITS]
    assert min(excess) > -1e-3  # the programme replaces the very oldest, which costs it a little
    assert max(excess) < gap


@given(
    st.sampled_from(MODELS),
    st.sampled_from(["age", "restart"]),
    st.sampled_from([METHODS, REPEATED]),
    st.integers(1, 5),
    st.lists(st.tuples(st.sets(st.sampled_from(ALL)), st.integers(0, 12), st.integers(0, 30)), min_size=1, max_size=4),
)
def test_policies_worked_out_together_agree_with_each_followed_alone(model, clock, methods, interval, drawn):
    policies = [
        Policy(
            "preventive",
            interval,
            None,
            tuple(sorted(names)),
            wait * interval,
            (wait + gap) * interval if gap else None,
        )
        for names, wait, gap in drawn
    ]
    for policy, tally in zip(policies, life_tallies(model, clock, methods, policies), strict=True):
        table = policy_table(4, methods, policy)
        found = one_life(model, clock, table, interval)
        repairs = (found * table.repaired[table.phase(interval * np.arange(1, len(found) + 1))]).sum(axis=(0, 1))
        assert tally == pytest.approx([*repairs, 1, found[..., -1].sum(), found.sum()], abs=1e-5)


@pytest.mark.parametrize("clock", ["age", "restart"])
@pytest.mark.parametrize("model", MODELS)
def test_with_no_waiting_and_no_early_replacement_it_is_the_sequential_rule(model, clock):
    policies = Policy("preventive", 2, None, ALL, 0, None), Policy("sequential", 2, None, ALL)
    busy = replace(TUBE, social_per_hour=9000, replacement_hours=((60, 28), (math.inf, 98)))
    curve = evaluate(model, clock, REPEATED, policies, busy)
    for figure in (curve.cost, curve.social, curve.risk, curve.life):
        assert figure[0] == pytest.approx(figure[1], rel=1e-6)


@settings(max_examples=4)
@given(st.sampled_from([20, 45]), st.sampled_from(["age", "restart"]), st.integers(30_000, 300_000))
def test_the_coarse_then_fine_search_is_as_good_as_trying_every_pair_of_ages(life, clock, price):
    model, ages = STEEL.corrected(life), tuple(range(2 * life + 1))
    tube = replace(TUBE, items=tuple(replace(i, price=price) if i.per == "replacement" else i for i in TUBE.items))
    asked = {"tube": tube, "intervals": (1,), "methods": METHODS[1:]}
    searched = preventive_curve(model, clock, **asked)
    every = preventive_curve(model, clock, **asked, repair_from=ages, replace_from=(*ages, math.inf))
    for limit in (0.005, *LIMITS):
        assert cheapest(searched, limit) <= 1.005 * cheapest(every, limit)


def test_without_ageing_or_repairs_no_policy_waits_and_the_cheapest_is_sequential():
    curve = preventive_curve(MARKOV, methods=())
    assert not any(policy.repair_from for policy in curve.policies)
    assert curve.policies[curve.choose(0.1, None)[0]].rule == "sequential"


def test_given_ages_make_every_valid_combination():
    search = PreventiveSearch("age", METHODS, (1, 4), (0, 8, 10), (10, 12, math.inf))
    assert len(search.policies([(STEEL, TUBE)], ())) == 8 * (8 + 4)


@pytest.mark.parametrize(
    ("search", "words"),
    [
        (PreventiveSearch("age", METHODS, (1,), (14,), (12,)), "repair_from below replace_from"),
        (PreventiveSearch("age", METHODS, (5,), (3,), ()), "multiples of an interval"),
        (PreventiveSearch("age", METHODS, (1,), tuple(range(200)), tuple(range(200))), "Give fewer"),
    ],
)
def test_ages_that_cannot_be_searched_are_refused(search, words):
    with pytest.raises(InputError, match=words):
        search.policies([(STEEL, TUBE)], ())


def test_many_methods_are_searched_from_a_coarser_grid():
    methods = (*METHODS, RepairMethod("a2", 2, 0, 30_000), RepairMethod("aa2", 3, 1, 60_000))
    many, few = (preventive_curve(STEEL.corrected(15), methods=each) for each in (methods, METHODS))
    assert all(cheapest(many, limit) <= 1.005 * cheapest(few, limit) for limit in LIMITS)
