"""The programme against every possible one, valued year by year from the definition."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from fms_app.core.budgets.conversion import Appraisal, Candidate, choose

YEARS = 6
TERMS = Appraisal(YEARS, 0.04, 4, 27)


def tube(random):
    upkeep, new_upkeep = random.uniform(0, [[9e6], [2e6]], (2, YEARS))
    price, kwh = round(random.uniform(5e6, 4e7)), random.uniform(5e4, 3e5)
    return Candidate(price, int(random.integers(1, 4)), upkeep, new_upkeep, kwh, kwh * random.uniform(0.2, 0.7))


def value(own, start):
    total, annuity = 0, own.price / sum(1.04**-k for k in range(4))
    for year in range(YEARS):
        if start is None or (age := year - start - own.years_of_work) < 0:
            total += (own.upkeep[year] + 27 * own.kwh) / 1.04**year
        else:
            total += (own.new_upkeep[age % 4] + 27 * own.new_kwh + annuity) / 1.04**year
    return total


def dearest_year(tubes, starts):
    begun = [(own, start) for own, start in zip(tubes, starts, strict=True) if start is not None]
    return max(
        sum(own.price / own.years_of_work for own, start in begun if start <= year < start + own.years_of_work)
        for year in range(YEARS)
    )


def finished(tubes, starts, deadline):
    return all(at is not None and at + own.years_of_work - 1 <= deadline for own, at in zip(tubes, starts, strict=True))


@pytest.mark.parametrize("seed", range(24))
def test_it_is_the_best_of_every_programme(seed):
    random = np.random.default_rng(seed)
    tubes, budget = [tube(random) for _ in range(4)], random.uniform(1e7, 4e7)
    deadline = int(random.integers(2, YEARS)) if seed % 3 else None
    if seed % 4 == 0:
        tubes[0] = replace(tubes[0], price=6e6, starts=(0,))
    every = list(itertools.product(*(own.starts or [None, *range(YEARS)] for own in tubes)))
    timely = [starts for starts in every if deadline is None or finished(tubes, starts, deadline)]
    within = [starts for starts in timely if dearest_year(tubes, starts) <= budget]

    found = choose(tubes, TERMS, budget, deadline)
    assert found.meets_deadline == bool(within)
    if not within:
        assert found.least_budget == math.ceil(min(dearest_year(tubes, starts) for starts in timely) - 1e-6)
        assert choose(tubes, TERMS, found.least_budget, deadline).meets_deadline
        within = [starts for starts in every if dearest_year(tubes, starts) <= budget]
    assert tuple(found.starts) in within
    best = min(sum(map(value, tubes, starts)) for starts in within)
    assert sum(map(TERMS.present_value, tubes, found.starts)) == pytest.approx(best, rel=1e-9)


def test_a_budget_is_not_passed_by_a_yen():
    own = Candidate(1e8, 1, np.full(YEARS, 9e7), np.zeros(YEARS), 0, 0)
    assert sorted(choose([own, own], TERMS, 2e8 - 1, None).starts) == [0, 1]
    assert choose([own, own], TERMS, 2e8, None).starts == [0, 0]


def test_payback_and_the_break_even_price():
    own = Candidate(4e7, 1, np.full(YEARS, 3e6), np.full(YEARS, 1e6), 3e5, 1e5)
    assert TERMS.payback(own, 0) == pytest.approx(4e7 / (2e6 + 27 * 2e5))
    even = replace(TERMS, electricity=TERMS.break_even(own, 0))
    assert even.present_value(own, 0) == pytest.approx(even.present_value(own, None))
    assert choose([own], replace(even, electricity=even.electricity - 0.1), None, None).starts == [None]
    assert choose([own], replace(even, electricity=even.electricity + 0.1), None, None).starts == [0]
    dearer = replace(own, new_upkeep=np.full(YEARS, 4e6), new_kwh=3e5)
    assert (TERMS.payback(dearer, 0), TERMS.break_even(dearer, 0)) == (None, None)
