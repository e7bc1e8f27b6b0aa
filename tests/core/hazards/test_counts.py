"""The fits to counts of defects, against closed forms, quadrature and simulation. All counts are made up."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from fms_app.core.hazards.counts.poisson import Counts, fit_counts
from fms_app.core.hazards.counts.prediction import predict
from fms_app.errors import InputError


def counts_of(events, exposure, terms=None, group=None, weight=None):
    size = len(events)
    terms = np.zeros((size, 0)) if terms is None else np.array(terms, dtype=float).reshape(size, -1)
    weight = np.ones(size) if weight is None else np.array(weight, dtype=float)
    group = np.arange(size) if group is None else np.array(group)
    return Counts(np.array(events, dtype=float), np.array(exposure, dtype=float), weight, terms, group)


def fitted(counts, mixed=False, link="log"):
    return fit_counts(counts, counts.group.max() + 1, link, ["x"] * counts.terms.shape[1], mixed)


def test_one_rate_and_its_prediction_have_closed_forms():
    counts = counts_of([3, 0, 9], [10, 5, 25])
    fit = fitted(counts)
    assert fit.rate.value == pytest.approx(12 / 40)
    assert fit.coefficients[1] == pytest.approx([12**-0.5])
    assert fit.loglik == pytest.approx(stats.poisson.logpmf([3, 0, 9], 0.3 * counts.exposure).sum())
    groups, whole = predict(fit, replace(counts, exposure=np.array([1.0, 0.0, 900.0])))
    for each in (groups[0], groups[2], whole):
        assert (each.low, each.high) == stats.nbinom.interval(0.9, 12, 40 / (40 + each.exposure))
    assert (groups[1].expected, groups[1].high) == (0, 0)


@pytest.mark.parametrize(
    ("link", "values", "errors"),
    [
        ("log", [np.log(0.2), np.log(3) / 1000], [20**-0.5, (1 / 20 + 1 / 30) ** 0.5 / 1000]),
        ("linear", [0.2, 0.4 / 1000], [20**0.5 / 100, (20 / 100**2 + 30 / 50**2) ** 0.5 / 1000]),
    ],
)
def test_a_covariate_of_two_values_gives_each_its_own_rate(link, values, errors):
    found = fitted(counts_of([20, 30], [100, 50], [0, 1000]), link=link).coefficients
    np.testing.assert_allclose(found, [values, errors], rtol=1e-5)


@pytest.mark.parametrize("link", ["log", "linear"])
def test_with_a_row_to_a_group_it_is_negative_binomial_regression(link):
    random = np.random.default_rng(1)
    x, exposure = random.uniform(0, 2, 40), random.uniform(5, 50, 40)
    events = random.poisson(random.gamma(3, 1 / 3, 40) * (0.5 + 0.4 * x) * exposure)

    def loss(p):
        mean, size = exposure * (np.exp(p[0] + p[1] * x) if link == "log" else p[0] + p[1] * x), np.exp(-p[2])
        return -stats.nbinom.logpmf(events, size, size / (size + mean)).sum()

    best = optimize.minimize(loss, [0.5, 0.4, -1], method="Nelder-Mead", options={"xatol": 1e-6, "fatol": 1e-9})
    steps = 1e-3 * np.eye(3)
    information = [
        [sum(s * t * loss(best.x + s * a + t * b) for s in (1, -1) for t in (1, -1)) / 4e-6 for a in steps]
        for b in steps
    ]
    fit = fitted(counts_of(events, exposure, x), True, link)
    assert fit.loglik == pytest.approx(-best.fun, abs=1e-7)
    assert [*fit.coefficients[0], np.log(fit.variance)] == pytest.approx(best.x, abs=1e-4)
    errors = np.sqrt(np.diag(np.linalg.inv(information)))
    assert [*fit.coefficients[1], fit.covariance[-1, -1] ** 0.5] == pytest.approx(errors, rel=1e-3)


def test_shared_frailties_and_weights_agree_with_quadrature():
    counts = counts_of([1, 4, 12, 9, 0], [5, 8, 4, 3, 6], group=[0, 0, 1, 1, 2], weight=[2, 1, 1, 3, 1])
    fit = fitted(counts, mixed=True)
    frailty = np.geomspace(1e-14, 40, 4001)
    prior = stats.gamma.pdf(frailty, 1 / fit.variance, scale=fit.variance)
    rows = stats.poisson.pmf(counts.events, frailty[:, None] * fit.rate.value * counts.exposure) ** counts.weight
    joint = np.array([prior * rows[:, counts.group == group].prod(axis=1) for group in range(3)])
    mass, moment = (integrate.trapezoid(joint * frailty**power, np.log(frailty)) for power in (1, 2))
    assert fit.loglik == pytest.approx(np.log(mass).sum(), abs=1e-4)
    assert [each.value for each in fit.frailties()] == pytest.approx(moment / mass, rel=1e-4)


@pytest.mark.parametrize("events", [[10, 20, 31], [7]], ids=["alike", "alone"])
def test_groups_that_do_not_differ_have_no_variance(events):
    counts = counts_of(events, [1, 2, 3][: len(events)])
    fit = fitted(counts, mixed=True)
    assert (fit.variance, fit.p_value, fit.loglik) == (0, 1, fitted(counts).loglik)


@pytest.mark.parametrize("link", ["log", "linear"])
@pytest.mark.parametrize("terms", [[0, 0, 1], [5, 5, 5]], ids=["no failure", "constant"])
def test_an_undetermined_effect_is_named(terms, link):
    with pytest.raises(InputError, match=r" x[:.]"):
        fitted(counts_of([5, 8, 0], [10, 10, 10], terms), link=link)


def test_the_range_holds_next_years_count_nine_times_in_ten():
    random, within, enough = np.random.default_rng(2), [], []
    for _ in range(40):
        lamps = random.uniform(100, 600, 25)
        means = 0.2 * lamps * random.gamma(4, 1 / 4, 25)
        counts = counts_of(random.poisson(2 * means), 2 * lamps)
        groups, _ = predict(fitted(counts, mixed=True), replace(counts, exposure=lamps))
        for each, mean in zip(groups, means, strict=True):
            enough.append(special.pdtr(each.high, mean))
            within.append(enough[-1] - special.gammaincc(each.low, mean))
    assert 0.89 < np.mean(within) < 0.93
    assert 0.94 < np.mean(enough) < 0.97
