import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from fms_app.core.hazards.fitting.families import fit
from fms_app.core.hazards.fitting.mixture import fit_mixture
from fms_app.core.hazards.histories import Pairs
from fms_app.core.hazards.lives import Lives
from tests.core.hazards.fitting.made_up import GRADES, inspected, lives, problem_of


def mixed(problem, group):
    return fit_mixture(problem, group, fit(problem))


def test_weibull_lifetimes_match_the_closed_form_of_gamma_frailty():
    random = np.random.default_rng(1)
    group = np.repeat(np.arange(30), random.integers(1, 12, 30))
    ages = (random.exponential(size=len(group)) / (0.05 * random.gamma(2, 0.5, 30)[group])) ** (1 / 1.7)
    failed, ages = ages < 8, np.minimum(ages, 8)

    def parts(logs):
        rate, shape, tightness = np.exp(logs)
        return rate, shape, tightness, np.bincount(group, failed), np.bincount(group, rate * ages**shape)

    def loss(logs):
        rate, shape, k, events, hazard = parts(logs)
        groups = k * np.log(k) - special.gammaln(k) + special.gammaln(k + events) - (k + events) * np.log(k + hazard)
        return -groups.sum() - np.log(rate * shape * ages[failed] ** (shape - 1)).sum()

    best = optimize.minimize(loss, [-3, 0.5, 0.5], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-10})
    estimates, frailties = mixed(
        problem_of("weibull", GRADES[:2], Lives.of(ages, np.where(failed, ages, np.inf))), group
    )
    _, shape, k, events, hazard = parts(best.x)
    assert estimates.loglik == pytest.approx(-best.fun, abs=1e-4)
    assert (estimates.shapes[0], frailties.variance) == pytest.approx((shape, 1 / k), rel=0.01)
    assert frailties.mean == pytest.approx((k + events) / (k + hazard), rel=0.01)
    assert frailties.high == pytest.approx(stats.gamma.ppf(0.975, k + events) / (k + hazard), rel=0.01)
    steps = 1e-3 * np.eye(3)
    bends = [
        [loss(best.x + a + b) - loss(best.x + a - b) - loss(best.x - a + b) + loss(best.x - a - b) for a in steps]
        for b in steps
    ]
    assert estimates.standard_errors[0, 0] == pytest.approx(
        np.linalg.inv(np.array(bends) / 4e-6)[0, 0] ** 0.5, rel=0.02
    )


def test_groups_of_three_and_of_a_hundred_thousand_are_both_integrated_exactly():
    sizes, shares = np.array([3, 3, 40, 900, 100_000, 20_000]), np.array([1, 0, 0.5, 0.2, 0.35, 0.6])
    counts = np.column_stack([sizes * (1 - shares), sizes * shares])
    pairs = Pairs.of(np.zeros(12, dtype=int), np.tile([0, 1], 6), np.full(12, 5.0), counts.ravel())
    kept = pairs.where(pairs.weight > 0)
    estimates, frailties = mixed(problem_of("markov", GRADES[:2], kept), np.repeat(np.arange(6), 2))
    rate, k, total = np.exp(estimates.coefficients[0, 0]), 1 / frailties.variance, 0
    grid = np.exp(np.linspace(-12, 4, 400_001))
    for place, (stayed, left) in enumerate(counts):
        logs = (
            -stayed * 5 * rate * grid
            + left * np.log(-np.expm1(-5 * rate * grid))
            + stats.gamma.logpdf(grid, k, scale=1 / k)
        )
        area = integrate.trapezoid(density := np.exp(logs - logs.max()), grid)
        total += logs.max() + np.log(area)
        assert frailties.mean[place] == pytest.approx(integrate.trapezoid(density * grid, grid) / area, rel=2e-3)
    assert estimates.loglik == pytest.approx(total, abs=2e-3)


@pytest.mark.parametrize(("family", "shapes"), [("markov", (1, 1)), ("multistage", (1.8, 1.4))])
def test_known_frailties_are_recovered(family, shapes):
    random = np.random.default_rng(2)
    true = random.gamma(4, 0.25, 24)
    group = np.repeat(np.arange(24), 300)
    ages = np.column_stack([2 + group % 4, 7 + group % 3]).astype(float)
    histories = inspected(random, shapes, np.outer(true[group], [0.1, 0.12]), ages)
    observations = histories.pairs(True) if family == "markov" else lives(histories, 3)
    observations = observations.where(observations.before < 2) if family == "markov" else observations
    estimates, frailties = mixed(problem_of(family, GRADES[:3], observations), group)
    true /= true.mean() / frailties.mean.mean()  # the common level belongs to the rates
    assert ((frailties.low < true) & (true < frailties.high)).mean() > 0.85
    assert frailties.variance == pytest.approx(true.var(), rel=0.25)
    assert estimates.shapes == pytest.approx(shapes, rel=0.08)
    assert frailties.p_value < 1e-6


def test_equal_groups_have_no_variance_and_keep_the_pooled_fit():
    pairs = Pairs.of(np.zeros(8, dtype=int), np.tile([0, 1], 4), np.full(8, 5.0), np.tile([70.0, 30.0], 4))
    problem = problem_of("markov", GRADES[:2], pairs)
    estimates, frailties = mixed(problem, np.repeat(np.arange(4), 2))
    assert (frailties.variance, frailties.p_value, frailties.mean.tolist()) == (0, 1, [1] * 4)
    assert estimates.loglik == pytest.approx(fit(problem).loglik)
