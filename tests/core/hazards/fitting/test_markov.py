import numpy as np
import pytest
from scipy.linalg import expm

from fms_app.core.hazards.counting import counted_matrix
from fms_app.core.hazards.fitting.markov import markov_chances
from fms_app.core.hazards.histories import Event, Histories, Pairs, usable_pairs
from fms_app.errors import InputError
from tests.core.hazards.fitting.made_up import GRADES, fitted

TRUE = np.array([[-1.2, 0.004], [-1.6, -0.003], [-2.0, 0.0]])


def pairs_of(before, after, interval, weight=None):
    weight = np.ones(len(before)) if weight is None else np.array(weight, dtype=float)
    return Pairs.of(np.array(before), np.array(after), np.array(interval, dtype=float), weight)


def drawn(count, seed, coefficients=TRUE):
    random = np.random.default_rng(seed)
    traffic = random.uniform(0, 200, count)
    before, interval = random.integers(0, 3, count), random.uniform(1, 6, count)
    stays = random.exponential(1 / np.exp(coefficients[:, 0] + traffic[:, None] * coefficients[:, 1]))
    entered = np.cumsum(stays * (np.arange(3) >= before[:, None]), axis=1)
    return pairs_of(before, (entered <= interval[:, None]).sum(axis=1), interval), traffic[:, None]


def loglik_by_expm(coefficients, pairs, traffic, link):
    rates = coefficients[:, 0] + traffic * coefficients[:, 1]
    rates = np.exp(rates) if link == "log" else rates
    generators = np.zeros((len(rates), 4, 4))
    generators[:, range(3), range(3)], generators[:, range(3), range(1, 4)] = -rates, rates
    matrices = expm(generators * pairs.interval[:, None, None])
    return np.log(matrices[np.arange(len(rates)), pairs.before, pairs.after]).sum()


def test_two_grades_at_one_interval_have_a_closed_form():
    fit = fitted("markov", ("lit", "dark"), pairs_of([0, 0], [0, 1], [2, 2], [700, 300]), np.zeros((2, 0)), ())
    rate = -np.log(0.7) / 2
    assert fit.coefficients[0] == pytest.approx([np.log(rate)])
    assert fit.standard_errors[0, 0] == pytest.approx(np.sqrt(0.3 / 0.7 / 1000) / 2 / rate)
    assert fit.loglik == pytest.approx(700 * np.log(0.7) + 300 * np.log(0.3))


@pytest.mark.parametrize("link", ["log", "linear"])
def test_the_maximum_and_its_curvature_agree_with_the_matrix_exponential(link):
    pairs, traffic = drawn(400, seed=2)
    fit = fitted("markov", GRADES, pairs, traffic, ["traffic"], link)
    assert fit.loglik == pytest.approx(loglik_by_expm(fit.coefficients, pairs, traffic, link))
    # One hundredth of a standard error along any direction must lower it by half of that squared.
    for direction in np.random.default_rng(0).normal(size=(5, 6)):
        step = 0.01 * (np.linalg.cholesky(fit.covariance[:6, :6]) @ direction / np.linalg.norm(direction)).reshape(3, 2)
        up, down = (loglik_by_expm(fit.coefficients + sign * step, pairs, traffic, link) for sign in (1, -1))
        assert (fit.loglik - up, fit.loglik - down) == pytest.approx((5e-5, 5e-5), rel=0.02)


def test_intervals_cover_the_truth_at_about_their_rate():
    fits = [fitted("markov", GRADES, *drawn(800, seed), ["traffic"]) for seed in range(50)]
    covered = np.mean([np.abs(fit.coefficients - TRUE) < 1.96 * fit.standard_errors for fit in fits])
    assert 0.91 <= covered <= 0.98


@pytest.mark.parametrize("rates", [(0.2, 0.2, 0.2), (0.2, 0.2 + 1e-13, 9), (40, 0.01, 3)])
def test_probabilities_hold_for_equal_and_for_very_unequal_rates(rates):
    expected = markov_chances(pairs_of([0, 1, 2], [3, 3, 3], [5, 5, 5]), np.tile(rates, (3, 1)))
    generator = np.diag([*np.negative(rates), 0]) + np.diag(rates, 1)
    values = np.linalg.matrix_power(np.eye(4) + generator * 5 / 2**30, 2**30)
    assert expected[:3] == pytest.approx(values[:3], abs=1e-6)


def test_weights_count_as_repeated_pairs():
    moves = ([0, 0, 1, 1, 2, 2], [0, 1, 1, 2, 2, 3], [2, 3, 2, 3, 2, 3])
    weight = [9, 4, 7, 3, 8, 2]
    weighted = pairs_of(*moves, weight)
    repeated = pairs_of(*(np.repeat(each, weight) for each in moves))
    one, other = (
        fitted("markov", GRADES, pairs, np.zeros((len(pairs.weight), 0)), ()) for pairs in (weighted, repeated)
    )
    assert one.covariance == pytest.approx(other.covariance)
    assert counted_matrix(weighted, 4) == pytest.approx(counted_matrix(repeated, 4))


def test_weak_data_is_refused_with_the_parameter_named():
    pairs, traffic = drawn(300, seed=3)
    with pytest.raises(InputError, match="leave grade A"):
        fitted("markov", GRADES, pairs.where(pairs.after < 3), traffic, ["traffic"])
    with pytest.raises(InputError, match="lanes has the same value"):
        fitted("markov", GRADES, pairs, np.full((300, 1), 2.0), ["lanes"])
    with pytest.raises(InputError, match="twice only repeats"):
        fitted("markov", GRADES, pairs, np.hstack([traffic, 2 * traffic]), ["traffic", "twice"])
    with pytest.raises(InputError, match="do not determine the rate of grade lit"):
        fitted("markov", ("lit", "dark"), pairs_of([0], [1], [2], [500]), np.zeros((1, 0)), ())


def test_work_and_a_new_asset_each_start_a_new_run_of_pairs():
    events = [
        (0, Event.INSPECTION, 1),  # of an earlier asset in this place
        (1, Event.INSTALLATION, 0),
        (4, Event.INSPECTION, 3),
        (4, Event.REPAIR, 2),
        (6, Event.INSPECTION, 3),
        (7, Event.INSPECTION, 3),
        (9, Event.INSPECTION, 1),
    ]
    time, event, grade = map(np.array, zip(*reversed(events), strict=True))
    histories = Histories.of(np.zeros(7, dtype=int), time.astype(float), event, grade)
    pairs, excluded = usable_pairs(histories.pairs(True), 4, np.array([True]))
    assert list(zip(pairs.before, pairs.after, pairs.interval, strict=True)) == [(0, 3, 3), (2, 3, 2)]
    assert excluded == {"improved": 1, "from_worst": 1, "same_day": 0, "missing_covariate": 0}
    assert len(histories.pairs(False).weight) == 3
    assert [each.tolist() for each in histories.unrepaired_by_age()] == [[3], [3]]
