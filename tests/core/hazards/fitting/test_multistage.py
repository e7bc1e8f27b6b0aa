from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np
import pytest
from scipy import integrate, stats

from fms_app.core.hazards.fitting import families
from fms_app.core.hazards.fitting.families import chances
from fms_app.core.hazards.fitting.history_integral import HistoryIntegral
from fms_app.core.hazards.forecast import grade_shares, remaining_lives, transitions, years_to_grades
from fms_app.core.hazards.histories import Event, Pairs, usable_pairs
from fms_app.core.hazards.lives import Lives, lives_of
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.errors import InputError
from tests.core.hazards.fitting.made_up import GRADES, fitted, histories_of, inspected, lives

STEEL = DeteriorationModel(GRADES, (2.039, 1.623, 5.709), (0.367, 0.0812, 0.000011))
LONG = DeteriorationModel(tuple("1234567"), (0.6, 2, 1, 3, 0.8, 1.5), (0.6, 0.2, 0.5, 0.05, 0.5, 0.3))
NEW, SEEN, REPAIR, REPLACED = Event.INSTALLATION, Event.INSPECTION, Event.REPAIR, Event.REPLACEMENT


def integral_of(model, rows, tolerance=1e-7):
    integral = HistoryIntegral(rows.lower, rows.upper)
    log_rates, shapes = np.tile(np.log(model.rates)[:, None], len(rows.weight)), np.array(model.shapes)
    integral.refine(log_rates, shapes, tolerance)
    return integral, log_rates, shapes


def log_chances(model, rows):
    integral, *parameters = integral_of(model, rows)
    return integral.log_chances(*parameters)[0]


def every_history(model, ages):
    grades = np.array(list(combinations_with_replacement(range(len(model.grades)), len(ages))))
    return grades, Lives.interval_censored(
        len(model.rates), *((np.full(len(grades), age), each) for age, each in zip(ages, grades.T, strict=True))
    )


@pytest.mark.parametrize("model", [STEEL, LONG, replace(STEEL, shapes=(0.3, 0.5, 12.0), rates=(0.5, 0.4, 1e-10))])
@pytest.mark.parametrize("age", [0.5, 9, 30])
def test_one_inspection_agrees_with_the_forecast(model, age):
    _, rows = every_history(model, [age])
    assert np.exp(log_chances(model, rows)) == pytest.approx(grade_shares(model, [age])[0], abs=2e-5)


@pytest.mark.parametrize("model", [STEEL, LONG])
def test_three_inspections_agree_with_simulation(model):
    ages, count = np.array([3, 7.5, 12]), 400_000
    grades, rows = every_history(model, ages)
    exact = np.exp(log_chances(model, rows))
    entered = np.cumsum(
        np.random.default_rng(1).weibull(model.shapes, (count, len(model.rates))) * model.scales, axis=1
    )
    codes = (entered[:, None] <= ages[:, None]).sum(axis=2) @ [100, 10, 1]
    drawn = np.bincount(codes, minlength=1000)[grades @ [100, 10, 1]] / count
    assert exact.sum() == pytest.approx(1, abs=1e-5)
    assert (np.abs(drawn - exact) < 4 * np.sqrt(exact / count) + 1e-5).all()


def test_a_rare_history_keeps_its_digits():
    first, second, third = (
        stats.weibull_min(shape, scale=scale) for shape, scale in zip(STEEL.shapes, STEEL.scales, strict=True)
    )
    rows = Lives.interval_censored(
        3, (np.array([30.0, 22.0]), np.array([1, 1])), (np.array([30.0, 25.0]), np.array([1, 2]))
    )
    old = integrate.quad(lambda t: first.pdf(t) * second.sf(30 - t), 0, 30, epsabs=0)[0]
    moved = integrate.fixed_quad(
        lambda us: [
            integrate.quad(lambda t, u=u: first.pdf(t) * second.pdf(u - t), 0, 22, epsabs=0)[0] * third.sf(25 - u)
            for u in us
        ],
        22,
        25,
        n=8,
    )[0]
    assert log_chances(STEEL, rows) == pytest.approx(np.log([old, moved]), abs=1e-5)


@pytest.mark.parametrize("model", [STEEL, LONG])
def test_the_derivatives_are_those_of_the_value(model):
    integral, log_rates, shapes = integral_of(model, every_history(model, [4, 9])[1], 1e-3)
    score, stays = integral.log_chances(log_rates, shapes, True)[1], len(shapes)
    for place, step in enumerate(1e-6 * np.eye(2 * stays)):
        up, down = (
            integral.log_chances(log_rates + s[:stays, None], shapes * np.exp(s[stays:]))[0] for s in (step, -step)
        )
        assert score[place] == pytest.approx((up - down) / 2e-6, abs=1e-5, rel=1e-5)


@pytest.mark.parametrize("from_installation", [True, False])
def test_with_shapes_of_one_histories_give_the_fit_of_their_pairs(from_installation):
    random = np.random.default_rng(2)
    wet = random.random((500, 1)) < 0.4
    histories = inspected(
        random, [1, 1, 1], np.exp(wet * 0.5) * [0.4, 0.3, 0.2], np.cumsum(random.integers(1, 5, (500, 3)), axis=1)
    )
    pairs = usable_pairs(histories.pairs(from_installation), 4, np.ones(500, dtype=bool))[0]
    whole, paired = (fitted("markov", GRADES, each, wet) for each in (lives(histories, 4, from_installation), pairs))
    assert whole.loglik == pytest.approx(paired.loglik, abs=0.01)
    assert whole.coefficients == pytest.approx(paired.coefficients, abs=2e-3)
    assert whole.standard_errors == pytest.approx(paired.standard_errors, rel=0.02)


def test_gathering_near_ages_leaves_the_likelihood_as_it_was():
    random = np.random.default_rng(3)
    rows = lives(inspected(random, STEEL.shapes, np.tile(STEEL.rates, (3000, 1)), random.uniform(1, 16, (3000, 1))), 4)
    fit = fitted("multistage", GRADES, rows)
    model = DeteriorationModel(GRADES, tuple(fit.shapes), tuple(np.exp(fit.coefficients[:, 0])))
    shares = grade_shares(model, rows.exit_age)[np.arange(3000), np.isfinite(rows.upper).sum(axis=1)]
    assert fit.loglik == pytest.approx(np.log(shares).sum(), abs=0.02)


def test_intervals_cover_the_truth_at_about_their_rate():
    covered = []
    for seed in range(30):
        random = np.random.default_rng(seed)
        wet, ages = random.random((1500, 1)) < 0.5, random.integers(1, 9, (1500, 1)) + np.array([0, 3, 6])
        histories = inspected(random, STEEL.shapes, np.exp(wet * [0.6, 0, 0]) * STEEL.rates, ages)
        fit = fitted("multistage", GRADES, lives(histories, 4), wet, used=[[1], [0], [0]])
        dry = fit.mean_stays(np.zeros((1, 1)), np.ones(1))
        covered += [dry.life(k).low < STEEL.mean_stays[k] < dry.life(k).high for k in range(3)]
        covered += [fit.shape(k).low < STEEL.shapes[k] < fit.shape(k).high for k in range(3)]
        covered += [
            abs(fit.coefficients[0, 1] - 0.6) < 1.96 * fit.standard_errors[0, 1],
            dry.life().low < STEEL.expected_life < dry.life().high,
        ]
    assert 0.91 <= np.mean(covered) <= 0.985


def test_what_ends_a_history_and_what_it_shows():
    inf = np.inf
    assets = {
        "repaired after being found": (
            [(0, NEW, 0), (2, SEEN, 1), (2, REPAIR, 0, 1), (5, SEEN, 2)],
            [0, 2, 2],
            [2, inf, inf],
        ),
        "graded after being secured": (
            [(0, NEW, 0), (4, SEEN, 1), (9, SEEN, 2), (9, REPAIR, 2, 3)],
            [0, 4, 4],
            [4, 9, 9],
        ),
        "repaired between visits": ([(0, NEW, 0), (1, SEEN, 0), (6, REPAIR, 1, 2)], [1, 1, 1], [6, 6, inf]),
        "improved": ([(0, NEW, 0), (3, SEEN, 2), (6, SEEN, 1), (9, SEEN, 3)], [0, 0, 3], [3, 3, inf]),
        "successor of an undated one": ([(1, SEEN, 3), (2, REPLACED, 0), (5, SEEN, 1)], [0, 3, 3], [3, inf, inf]),
    }
    rows, notes = lives_of(histories_of(*(events for events, _, _ in assets.values())), 4, np.ones(5))
    assert list(zip(rows.lower.tolist(), rows.upper.tolist(), strict=True)) == [each[1:] for each in assets.values()]
    assert notes == {"improved": 1, "after_repair": 1, "unknown_age": 1}
    # Having reached A by 6 is the sum of being in A and in AA then.
    parts = Lives.interval_censored(3, (np.ones(2), np.array([0, 0])), (np.full(2, 6.0), np.array([2, 3])))
    assert np.exp(log_chances(STEEL, rows)[2]) == pytest.approx(np.exp(log_chances(STEEL, parts)).sum(), rel=1e-5)


def test_one_age_cannot_give_shapes():
    histories = inspected(np.random.default_rng(1), STEEL.shapes, np.tile(STEEL.rates, (500, 1)), np.full((500, 1), 11))
    with pytest.raises(InputError, match="at one age"):
        fitted("multistage", GRADES, lives(histories, 4))


def test_each_assets_chances_and_remaining_life_are_those_of_its_own_model():
    random = np.random.default_rng(5)
    rates, ages = np.exp(0.3 * random.normal(size=(200, 1))) * STEEL.rates, random.uniform(0, 25, 200)
    grade, years = random.integers(0, 4, 200), random.uniform(0.5, 6, 200)
    pairs = replace(Pairs.of(grade, grade, years, np.ones(200)), age=ages)
    found, left = chances(pairs, rates, np.array(STEEL.shapes), "weibull"), remaining_lives(STEEL, rates, ages, grade)
    for row in range(15):
        own = replace(STEEL, rates=tuple(rates[row]))
        assert found[row] == pytest.approx(transitions(own, [ages[row]], years[row])[0, grade[row]], abs=1e-3)
        wanted = years_to_grades(own, [ages[row]])[0, grade[row], -1] if grade[row] < 3 else 0
        assert left[row] == pytest.approx(wanted, abs=0.05)


def test_a_pilot_on_some_rows_leads_to_the_same_fit(monkeypatch):
    random = np.random.default_rng(5)
    ages = np.cumsum(random.uniform(1, 8, (600, 2)), axis=1)
    rows = lives(inspected(random, STEEL.shapes, np.tile(STEEL.rates, (600, 1)), ages), 4)
    direct = fitted("multistage", GRADES, rows).maximum
    monkeypatch.setattr(families, "_PILOT_ROWS", 150)
    piloted = fitted("multistage", GRADES, rows).maximum
    assert piloted.parameters == pytest.approx(direct.parameters, abs=1e-3)
    assert np.diag(piloted.covariance) == pytest.approx(np.diag(direct.covariance), rel=0.02)
