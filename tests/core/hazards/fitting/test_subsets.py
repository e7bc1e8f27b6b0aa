from itertools import product

import numpy as np
import pytest

from fms_app.core.hazards.counting import counting_chances, ranked_score
from fms_app.core.hazards.fitting.subsets import choose_covariates
from fms_app.core.hazards.histories import Pairs, usable_pairs
from fms_app.progress import unwatched
from tests.core.hazards.fitting.made_up import GRADES, fitted, inspected, problem_of


def drawn(seed, effects):
    random, effects = np.random.default_rng(seed), np.array(effects)
    matrix = random.normal(size=(700, effects.shape[1]))
    matrix[:, 1] += 0.6 * matrix[:, 0]
    histories = inspected(random, [1] * len(effects), 0.25 * np.exp(matrix @ effects.T), np.tile([2, 5], (700, 1)))
    return usable_pairs(histories.pairs(True), len(effects) + 1, np.ones(700, dtype=bool))[0], matrix


@pytest.mark.parametrize("seed", range(5))
def test_the_choice_is_that_of_fitting_every_subset(seed):
    pairs, matrix = drawn(seed, [[0.3, 0.08], [0, -0.15]])
    admissible = []
    for used in product([0, 1], repeat=4):
        fit = fitted("markov", GRADES[:3], pairs, matrix, used=np.reshape(used, (2, 2)))
        if (np.abs(fit.coefficients[:, 1:]) >= 1.96 * fit.standard_errors[:, 1:]).all():
            admissible.append(fit.aic)
    ranked = choose_covariates(problem_of("markov", GRADES[:3], pairs, matrix), {}, unwatched).ranked
    assert ranked[0].estimates.aic == pytest.approx(min(admissible))


def test_many_effects_a_ruled_out_sign_and_useless_covariates():
    pairs, matrix = drawn(1, [[0.5, 0, 0, 0, -0.5], [0, 0, 0.5, 0, 0], [0, 0, 0, 0, 0]])
    matrix = np.column_stack([matrix, np.ones(700), 2 * matrix[:, 0]])
    problem = problem_of("markov", GRADES, pairs, matrix, names="abcdefg")
    free, signed = (choose_covariates(problem, signs, unwatched) for signs in ({}, {4: 1}))
    assert free.ranked[0].subset >= {(0, "a"), (0, "e"), (1, "c")}
    best = free.ranked[0].estimates  # chance adds a few of the other twelve, but each must have earned its place
    assert all(abs(best.effect_score(stay, term)) >= 1.96 for stay, term in best.owners if term >= 0)
    assert all((0, "e") not in each.subset for each in signed.ranked)
    assert [text[:22] for text in free.refused] == ["Covariate f has the sa", "Covariate g only repea"]


def test_counting_repeats_the_counted_shares_and_is_scored():
    known = Pairs.of(np.array([0, 0]), np.array([0, 1]), np.full(2, 2.0), np.array([3, 1.0]))
    asked = Pairs.of(np.array([0, 0, 1]), np.array([0, 2, 2]), np.array([4, 1, 2.0]), np.ones(3))
    found = counting_chances(known, asked, 3)
    assert found == pytest.approx(np.array([[9 / 16, 7 / 16, 0], [7 / 8, 1 / 8, 0], [0, 1, 0]]))
    assert ranked_score(found, asked.after) == pytest.approx([(7 / 16) ** 2 / 2, ((7 / 8) ** 2 + 1) / 2, 0.5])
