import numpy as np
import pytest
from scipy import stats

from fms_app.core.budgets.draws import binomial


@pytest.mark.parametrize("chance", [0.0005, 1 / 256, 0.3, 0.999])
def test_draws_follow_the_binomial_law_whatever_their_neighbours(chance):
    random = np.random.default_rng(1)
    counts = random.choice([0, 1, 7, 70], (3, 100_000), p=[0.4, 0.25, 0.25, 0.1]).astype(np.int32)
    drawn = binomial(random, counts, np.array([[1], [chance], [0]]))
    assert (drawn[0] == counts[0]).all() and not drawn[2].any() and not drawn[counts == 0].any()
    for count in (1, 7, 70):
        own = drawn[1, counts[1] == count]
        found = np.cumsum(np.bincount(own, minlength=count + 1)) / len(own)
        assert found == pytest.approx(stats.binom.cdf(np.arange(count + 1), count, chance), abs=0.015)
    assert stats.binomtest(int(drawn[1].sum()), int(counts[1].sum()), chance).pvalue > 0.001


@pytest.mark.parametrize("assets", [0, 31, 32, 33, 64])
def test_the_last_asset_counts_wherever_it_falls_in_a_word(assets):
    counts = np.zeros((1, 5000), dtype=np.int32)
    counts[0, :assets] = 1
    assert (binomial(np.random.default_rng(1), counts, np.ones((1, 1))) == counts).all()


@pytest.mark.parametrize("largest", [10, 300])
def test_small_integers_draw_the_same_although_their_running_total_overflows(largest):
    counts, chances = np.full((20, 1000), 10), np.full((20, 1), 0.9)
    counts[0, 0] = largest
    small, large = (binomial(np.random.default_rng(1), counts.astype(each), chances) for each in (np.int16, np.int64))
    assert (small == large).all()


@pytest.mark.parametrize("count", [255, 256, 257, 1000])
def test_a_large_count_among_small_ones_is_drawn_whole(count):
    counts = np.ones((1, 5000), dtype=np.int16)
    counts[0, [3, -1]] = count
    assert (binomial(np.random.default_rng(1), counts, np.ones((1, 1))) == counts).all()
