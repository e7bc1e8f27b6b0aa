import numpy as np
import pytest

from fms_app.core.hazards.comparison import Comparison, fair_pairs, predicted
from fms_app.core.hazards.forecast import grade_shares
from fms_app.core.hazards.model import DeteriorationModel
from tests.made_up_histories import histories

GRADES = ("OK", "B", "A", "AA")
MARKOV = DeteriorationModel(GRADES, (1.0, 1.0, 1.0), (0.25, 0.2, 1 / 6))
AGEING = DeteriorationModel(GRADES, (2.0, 1.6, 2.2), (1.0, 1.0, 1.0)).corrected([5, 5, 4])
YEARLY = (20, 21, 22, 23, 24)
RECORDS = {
    "clean": {},
    "repairs": {"repairs": True},
    "one round": {"rounds": (12,)},
    "misgraded": {"misgraded": 0.1, "rounds": YEARLY},
    "one misgraded round": {"misgraded": 0.1, "rounds": (12,)},
    "survivors": {"cleared": 18, "rounds": YEARLY},
    "survivors of recorded rounds": {"cleared": 22, "rounds": YEARLY},
}
both = pytest.mark.parametrize("truth", [MARKOV, AGEING], ids=["markov", "ageing"])


def compared(model, records):
    pairs, installed = fair_pairs(records, np.zeros(records.asset.max() + 1, dtype=int), 4, model.is_markov)
    return Comparison(pairs, predicted(model, pairs, np.tile(model.rates, (len(installed), 1))), installed.any())


@both
def test_the_true_model_meets_the_inspections_at_every_age_though_the_worst_are_replaced(truth):
    found, expected = compared(truth, histories(truth, assets=3000, rounds=range(3, 40, 3))).by_age()
    counts = found.counts.sum(axis=1, keepdims=True)
    assert (np.abs(found.shares - expected) <= 4 * np.sqrt(expected * (1 - expected) / counts) + 2 / counts).all()
    old = (found.ages > 17) & (counts[:, 0] > 50)
    assert old.any()
    assert (grade_shares(truth, found.ages[old])[:, -1] - found.shares[old, -1]).max() > 0.2


@both
@pytest.mark.parametrize("kept", RECORDS)
def test_only_a_wrong_model_is_contradicted_however_the_records_were_kept(truth, kept):
    records = histories(truth, **RECORDS[kept])
    assert not compared(truth, records).contradicts
    for factor, lean in ((0.6, -1), (1.6, 1)):
        wrong = compared(truth.corrected(truth.expected_life * factor), records)
        assert (wrong.contradicts, wrong.lean) == (True, lean)


@both
@pytest.mark.parametrize("rounds", [(6,), (3, 6, 9, 12)])
def test_a_list_of_defects_does_not_count_against_the_true_model(truth, rounds):
    records = histories(truth, rounds=rounds)
    assert not compared(truth, records.where(~records.is_sighting | (records.grade > 0))).contradicts


def test_one_round_of_survivors_gives_nothing_to_compare():
    records = histories(MARKOV, cleared=18, rounds=(21,))
    assert not len(fair_pairs(records, np.zeros(1500, dtype=int), 4, True)[1])


def test_a_wrong_pace_matters_even_if_few_assets_move_between_rounds():
    slow = MARKOV.corrected(100)
    wrong = compared(slow.corrected(60), histories(slow, rounds=YEARLY))
    assert wrong.agreement.misplaced < 0.04
    assert wrong.contradicts
