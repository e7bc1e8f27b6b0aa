from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import stats

from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.policies.lamps import LampPolicy, dark_distribution, lamp_curve, value_at_risk
from fms_app.core.policies.lighting_system import LightingSystem, Schedule, yearly_needs
from fms_app.core.policies.schedules import ScheduleSearch, best_schedules, constant, constants_like, nearest_limits

SODIUM = DeteriorationModel(("lit", "dark"), (1.44,), (0.1340779,))
STEEL = DeteriorationModel(("OK", "B", "A", "AA"), (2.039, 1.623, 5.709), (0.367, 0.0812, 0.000011))
PAPER = LightingSystem(
    assets=100,
    lamp=DeteriorationModel(("lit", "dark"), (3.318,), (0.0096964,)),
    ballast=DeteriorationModel(("working", "failed"), (4.82,), (2.0359e-05,)),
    body=DeteriorationModel(("OK", "B", "A"), (1, 1), (0.17853, 0.10046)),
    lamp_price=13_880,
    ballast_price=110_046,
    body_price=73_630,
    securing=362,
    inspection=3000,
    traffic_control=72_704,
    discount_rate=0.04,
)
SEARCH = ScheduleSearch(0.5, 5, tuple(range(5, 31)), (), ("replace", "secure"), 0.32, 0.65)


def lives(model, random, count):
    return (random.weibull(model.shapes, (count, len(model.rates))) * model.scales).sum(axis=1)


@pytest.mark.parametrize("policy", [LampPolicy(6, 4), LampPolicy(5, 12), LampPolicy(18, 1)])
def test_lamp_policies_agree_with_a_simulation_of_single_lamps(policy):
    random, count, visits, years = np.random.default_rng(1), 200, 4000, policy.interval_months / 12
    life, age, dark, replaced = lives(SODIUM, random, count), np.zeros(count), [], []
    for _ in range(visits):
        age += 1
        out = life <= age * years
        due = out | (age >= policy.visits)
        dark.append(out.mean())
        replaced.append(due.mean())
        life[due], age[due] = lives(SODIUM, random, due.sum()), 0
    curve = lamp_curve(SODIUM, count, 12_400, 200_000, 0.05, 24, 60)
    at = curve.place_of(policy)
    assert curve.mean_dark[at] == pytest.approx(np.mean(dark[100:]), rel=0.01)
    assert curve.cost[at] == pytest.approx((12_400 * np.mean(replaced[100:]) + 1000) / years, rel=0.005)
    assert curve.risk[at] == pytest.approx(np.quantile(dark[100:], 0.95), abs=0.0051)


def test_the_thesis_figure_and_the_binomial():
    curve = lamp_curve(SODIUM, 200, 12_400, 0, 0.05, 24, 60)
    assert (len(curve.cost), curve.mean_dark[curve.place_of(LampPolicy(6, 4))]) == (
        233,
        pytest.approx(0.085, abs=0.001),
    )
    chances = np.array([0, 1e-6, 0.03, 0.5, 0.97, 1])
    for lamps, exceedance in product((1, 7, 200, 100_000), (0.01, 0.3)):
        assert value_at_risk(chances, lamps, exceedance) == pytest.approx(
            stats.binom.isf(exceedance, lamps, chances) / lamps
        )
        shares, each, _ = dark_distribution(0.2, lamps)
        assert (each.sum(), shares @ each) == pytest.approx((1, 0.2), abs=1e-3)
    limits = np.array([0, 0.05, 0.1, 1])
    cheapest = [np.where(curve.risk <= limit, curve.cost, np.inf).min() for limit in limits]
    assert np.append(curve.cost, np.inf)[curve.best_within(limits)].tolist() == cheapest


@pytest.mark.parametrize(("rule", "body"), [("secure", PAPER.body), ("replace", PAPER.body), ("replace", STEEL)])
def test_a_schedule_agrees_with_a_simulation_of_single_luminaires(rule, body):
    system, random, count = replace(PAPER, body=body), np.random.default_rng(2), 300_000
    schedule = Schedule(system, np.array([3, 4, 5.5, 8, 10, 13, 14.5, 17]), 7, rule)
    lamp, worn, spent, dark, worst = lives(system.lamp, random, count), lives(body, random, count), {}, [], []

    def pay(item, yen, years):
        spent[item] = spent.get(item, 0) + np.sum(yen * 1.04**-years)

    for visit in schedule.visits:
        out, bad = lamp <= visit, worn <= visit
        dark.append(out.mean())
        worst.append(bad.mean())
        pay("inspection", 3000, visit)
        pay("traffic_control", 727.04, visit)
        if visit < 17:
            pay("lamps", 13_880 * out.mean(), visit)
            pay("bodies", (362 if rule == "secure" else 73_630) * bad.mean(), visit)
            lamp[out] = visit + lives(system.lamp, random, out.sum())
            worn[bad] = worn[bad] if rule == "secure" else visit + lives(body, random, bad.sum())
    for start, end in ((0, 7), (7, 14), (14, 17)):
        pay("ballast_renewals", (110_046 + 727.04) * (start > 0), start)
        fails = start + lives(system.ballast, random, count)
        while len(fails := fails[fails < end]):
            pay("failed_ballasts", (110_046 + 72_704) / count, fails)
            fails = fails + lives(system.ballast, random, len(fails))
    pay("renewal", 13_880 + 110_046 + 73_630, 17)
    assert schedule.components == pytest.approx(spent, rel=0.008)
    assert [*schedule.dark, *schedule.worn] == pytest.approx(dark + worst, abs=0.004)
    assert schedule.lit()[1].reshape(8, -1)[:, [0, -1]] == pytest.approx(
        np.column_stack([np.ones(8), 1 - schedule.dark])
    )
    assert schedule.annual_equivalent * (1.04 ** -np.arange(1, 18)).sum() == pytest.approx(schedule.cost * 17)


def test_ballasts_that_do_not_age_fail_at_their_rate():
    system = replace(PAPER, ballast=DeteriorationModel(("working", "failed"), (1,), (0.8,)), discount_rate=0)
    assert system.ballasts(10, 4) == pytest.approx((8 * (110_046 + 72_704), 2 * (110_046 + 727.04)), rel=1e-4)
    assert system.annuity(10) == 0.1


@pytest.mark.parametrize("seed", range(6))
def test_on_short_cycles_the_search_is_exhaustive_search(seed):
    random = np.random.default_rng(seed)
    system = replace(
        PAPER,
        lamp=PAPER.lamp.corrected(random.uniform(2, 4)),
        body=PAPER.body.corrected(8),
        assets=int(random.integers(5, 200)),
    )
    search = ScheduleSearch(
        0.5, 2, (4, 6), (2, 3), ("replace", "secure"), random.uniform(0.25, 0.5), random.uniform(0.15, 0.5)
    )
    costs = []
    for cycle, rule in product(search.cycles, search.body_rules):
        for visited in product([False, True], repeat=2 * cycle - 1):
            visits = (np.flatnonzero([*visited, True]) + 1) / 2
            if np.diff(visits, prepend=0).max() <= 2 and search.allows(each := Schedule(system, visits, 2, rule)):
                costs += [each.annual_equivalent, replace(each, ballast_cycle=3).annual_equivalent]
    found = best_schedules(system, search)
    assert [each.annual_equivalent for each in found[:1]] == pytest.approx(sorted(costs)[:1])


@pytest.mark.parametrize(
    ("limit", "papers"),
    [
        *zip(
            (0.2, 0.25, 0.3, 0.32, 0.35, 0.4, 0.45, 0.5, 0.55),
            (538, 165, -43, -119, -156, -313, -381, -512, -587),
            strict=True,
        )
    ],
)
def test_the_search_matches_or_beats_the_genetic_algorithm(limit, papers):
    """Costs above that of yearly visits. The paper's first is 537, a difference of rounded figures."""
    system = replace(PAPER, inspection=0, securing=0)
    search = replace(SEARCH, cycles=(17,), ballast_cycles=(12,), body_rules=("secure",), lamp_limit=limit)
    [best] = best_schedules(system, search)
    assert search.allows(best)
    assert round(best.cost - constant(system, 1, 17, 12, "secure").cost) <= papers


def test_no_constant_schedule_is_better_even_if_only_one_is_kept():
    search = replace(SEARCH, kept=1)
    for best in best_schedules(PAPER, search):
        assert max(best.gaps) <= 5
        assert all(
            best.cost <= each.cost + 1e-6 for each in constants_like(best, search).values() if search.allows(each)
        )


def test_limits_that_cannot_be_met_are_raised_until_they_can():
    search = replace(SEARCH, lamp_limit=0.05)
    assert best_schedules(PAPER, search) == []
    nearest = nearest_limits(PAPER, search)
    assert (nearest.lamp_limit, nearest.body_limit) == (constant(PAPER, 0.5, 5, 5, "secure").lamp_risk, 0.65)
    assert nearest.allows(best_schedules(PAPER, nearest)[0])


def test_a_schedules_yearly_needs_are_those_of_simulated_lamps_and_ballasts():
    random, count, visits = np.random.default_rng(1), 40_000, np.array([2.5, 4, 6.5, 9, 12])

    def lives(model):
        return (random.exponential(size=count) / model.rates[0]) ** (1 / model.shapes[0])

    lamps, ballasts, dark_at = np.zeros(12), np.zeros(12), lives(PAPER.lamp)
    for visit in visits:
        replaced = (dark_at <= visit) | (visit == 12)
        lamps[int(visit) % 12] += replaced.mean()
        dark_at = np.where(replaced, visit + lives(PAPER.lamp), dark_at)
    for renewed, next_renewal in ((0, 8), (8, 12)):
        fails_at = renewed + lives(PAPER.ballast)
        while (failed := fails_at < next_renewal).any():
            ballasts += np.bincount(fails_at[failed].astype(int), minlength=12) / count
            fails_at = fails_at + lives(PAPER.ballast)
    needs = yearly_needs(PAPER.lamp, PAPER.ballast, visits, 8, 0)
    assert np.flatnonzero(needs[:, 0]).tolist() == [0, 2, 4, 6, 9]
    assert needs[:, 1] == pytest.approx(lamps, abs=0.01)
    assert needs[:, 2] == pytest.approx(ballasts, abs=0.01)
    assert np.flatnonzero(needs[:, 3]).tolist() == [0, 8]
