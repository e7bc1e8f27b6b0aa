import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

from fms_app.core.hazards import forecast
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.errors import InputError

GRADES = ("OK", "B", "A", "AA")
STEEL = DeteriorationModel(GRADES, (2.039, 1.623, 5.709), (0.367, 0.0812, 0.000011))
FLAT = DeteriorationModel(GRADES, (0.4, 0.7, 2.5), (0.6, 0.3, 0.01))

models = st.lists(st.tuples(st.floats(0.3, 8), st.floats(0.2, 40)), min_size=1, max_size=4).map(
    lambda stays: DeteriorationModel(
        tuple(map(str, range(len(stays) + 1))), tuple(k for k, _ in stays), tuple(scale**-k for k, scale in stays)
    )
)


def stay(model, grade):
    return stats.weibull_min(model.shapes[grade], scale=model.scales[grade])


def test_remaining_life_gives_table_4_5_of_the_thesis():
    basic = DeteriorationModel(GRADES, STEEL.shapes, (0.225, *STEEL.rates[1:]))
    left = forecast.years_to_grades(basic, [2, 4, 6, 8])[:, :, -1]
    assert left[0] == pytest.approx([11.85, 10.54, 6.40], abs=0.05)
    assert left[1:, 1] == pytest.approx([9.94, 9.39, 9.02], abs=0.05)
    assert left[1:, 2] == pytest.approx([5.77, 4.92, 3.96], abs=0.05)


def test_two_year_matrix_gives_table_3_4_of_the_thesis():
    decks = DeteriorationModel(tuple("1234567"), (1,) * 6, (0.3074, 0.2605, 0.1653, 0.1048, 0.0866, 0.2067))
    assert forecast.matrix_over(decks, 0, 2)[0] == pytest.approx(
        [0.5408, 0.3485, 0.0984, 0.0116, 0.0006, 0, 0], abs=2e-4
    )


@pytest.mark.parametrize("gap", [0, 1e-15, 1e-12, 1e-9])
def test_equal_and_nearly_equal_rates_give_poisson_probabilities(gap):
    model = DeteriorationModel(GRADES, (1, 1, 1), (0.2, 0.2 + gap, 0.2 - gap))
    assert forecast.grade_shares(model, [50])[0, :3] == pytest.approx(stats.poisson(10).pmf([0, 1, 2]), rel=1e-6)


def test_the_quadrature_agrees_with_the_matrix_exponential():
    rates = (0.3, 0.05, 0.3)
    markov, nearly = DeteriorationModel(GRADES, (1, 1, 1), rates), DeteriorationModel(GRADES, (1 + 1e-10,) * 3, rates)
    ages = [0, 0.5, 7, 200]
    assert forecast.grade_shares(nearly, ages) == pytest.approx(forecast.grade_shares(markov, ages), abs=1e-6)
    assert forecast.transitions(nearly, ages, 3) == pytest.approx(forecast.transitions(markov, ages, 3), abs=1e-6)


@pytest.mark.parametrize("model", [STEEL, FLAT])
def test_forecasts_agree_with_simulated_stays(model):
    random = np.random.default_rng(1)
    entered = np.cumsum([stay(model, grade).rvs(1_000_000, random_state=random) for grade in range(3)], axis=0)
    now, later = (entered <= 4).sum(axis=0), (entered <= 7).sum(axis=0)
    assert forecast.grade_shares(model, [4])[0] == pytest.approx(np.bincount(now) / len(now), abs=0.002)
    for grade in (1, 2):
        these = now == grade
        moves = np.bincount(later[these], minlength=4) / these.sum()
        assert forecast.transitions(model, [4], 3)[0, grade] == pytest.approx(moves, abs=0.003)
        assert forecast.years_to_grades(model, [4])[0, grade, -1] == pytest.approx(
            entered[2, these].mean() - 4, rel=0.01
        )


@pytest.mark.parametrize(("model", "age"), [(STEEL, 30), (STEEL, 90), (STEEL, 400), (FLAT, 0.3), (FLAT, 60)])
def test_conditioning_on_a_rare_grade_agrees_with_adaptive_quadrature(model, age):
    first, second = stay(model, 0), stay(model, 1)

    def chance_of_b(at):  # entered by `age`, and still there at `at`; scaled so that it does not underflow
        def density(root):  # of the entry's cube root, which is finite at 0
            entry = root**3
            return 3 * root**2 * math.exp(first.logpdf(entry) + second.logsf(at - entry) - second.logsf(age))

        return integrate.quad(density, 0, age ** (1 / 3), epsabs=0, epsrel=1e-8, limit=300, points=[0.5])[0]

    assert forecast.transitions(model, [age])[0, 1, 1] == pytest.approx(
        chance_of_b(age + 1) / chance_of_b(age), abs=1e-5
    )


@pytest.mark.parametrize("age", [12, 30, 60])
def test_a_rare_third_grade_agrees_with_a_fine_grid(age):
    step = 0.02
    middles = np.arange(step / 2, age, step)
    sums = np.arange(1, len(middles)) * step
    first, second, third = (stay(STEEL, grade) for grade in range(3))
    one, two = first.logpdf(middles), second.logpdf(middles)
    entry = np.array([special.logsumexp(one[:n] + two[:n][::-1]) for n in range(1, len(middles))])

    def log_in_a(at):  # by the trapezoid rule, with the entry at `age` itself as its last node
        last = special.logsumexp(one + two[::-1]) + third.logsf(at - age) + math.log(0.5)
        return special.logsumexp([*(entry + third.logsf(at - sums)), last])

    expected = math.exp(log_in_a(age + 1) - log_in_a(age))
    assert forecast.transitions(STEEL, [age])[0, 2, 2] == pytest.approx(expected, abs=1e-4)


@given(models)
def test_yearly_matrices_carry_the_shares_forward(model):
    matrices, shares = forecast.yearly_matrices(model, 40), forecast.grade_shares(model, np.arange(41))
    assert matrices.min() >= 0
    assert matrices.sum(axis=2) == pytest.approx(1)
    assert np.einsum("ai,aij->aj", shares[:-1], matrices) == pytest.approx(shares[1:], abs=2e-5)


@given(models, st.floats(1, 200))
def test_a_correction_gives_the_life_asked_for_and_keeps_proportions(model, life):
    corrected = model.corrected(life + 100)
    assert corrected.expected_life == pytest.approx(life + 100)
    assert np.divide(corrected.mean_stays, model.mean_stays) == pytest.approx((life + 100) / model.expected_life)


def test_a_new_asset_has_its_whole_life_ahead():
    assert forecast.years_to_grades(STEEL, [0])[0, 0, 1:] == pytest.approx(np.cumsum(STEEL.mean_stays))
    assert STEEL.mean_stays == pytest.approx([stay(STEEL, grade).mean() for grade in range(3)])


@pytest.mark.parametrize(
    ("shapes", "rates", "words"),
    [
        ((1, 1, 1), (0.2, -0.2, 0.2), "rate -0.2 of grade B"),
        ((1, 1, 1), (0.2, math.nan, 0.2), "rate nan"),
        ((1, 0, 1), (0.2, 0.2, 0.2), "shape 0 of grade B"),
        ((1, 1, 1), (0.2, 0.2), "rate has 2 values"),
        ((0.2, 1, 1), (1e-300, 0.2, 0.2), "time unit"),
    ],
)
def test_an_impossible_model_is_refused_by_name(shapes, rates, words):
    with pytest.raises(InputError, match=words):
        DeteriorationModel(GRADES, shapes, rates)
