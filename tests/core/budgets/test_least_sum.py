import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fms_app.core.budgets.least_sum import least_sum

sums = st.floats(1e4, 1e10)


@given(answer=sums, guess=sums, slope=st.floats(0.2, 8))
def test_the_sum_is_within_one_per_cent_of_the_closed_form(answer, guess, slope):
    tried = []

    def risk(budget):
        tried.append(budget)
        return 0.1 * (budget / answer) ** -slope

    assert answer * (1 - 1e-9) <= least_sum(risk, 0.1, guess, 1000, 1e11) <= answer * 1.0101
    assert len(tried) < 20


@given(answer=sums, guess=sums)
def test_a_cliff_is_found_too(answer, guess):
    assert answer <= least_sum(lambda budget: 0.5 * (budget < answer), 0.1, guess, 1000, 1e11) <= answer * 1.0101


@pytest.mark.parametrize(("limit", "expected"), [(0.01, None), (0.9, 1000)])
def test_the_search_ends_at_the_ceiling_and_at_the_floor(limit, expected):
    assert least_sum(lambda budget: 0.05 + 0.5 * math.exp(-budget / 1e6), limit, 1e6, 1000, 1e9) == expected
