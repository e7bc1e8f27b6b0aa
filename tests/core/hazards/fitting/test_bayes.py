import numpy as np
import pytest
from scipy import signal, special, stats

from fms_app.core.hazards.fitting import chains
from fms_app.core.hazards.fitting.bayes import Prior, posterior
from fms_app.core.hazards.fitting.sampler import sample
from fms_app.core.hazards.lives import Lives
from fms_app.core.hazards.parameters import Gaussian, ParameterLayout
from fms_app.errors import Cancelled
from fms_app.progress import unwatched
from tests.core.hazards.fitting.made_up import GRADES, fitted, inspected, lives, problem_of


def prior_of(mean, spread, stays=1, life=None):
    layout = ParameterLayout("log", "weibull", len(mean) > stays, np.zeros((stays, 0), dtype=bool), np.zeros(0))
    return Prior(Gaussian(layout, np.array(mean, dtype=float), np.diag(spread)), life)


def drawn(prior, family, observations, seed=1, progress=unwatched):
    problem = problem_of(family, GRADES[: prior.gaussian.layout.stays + 1], observations)
    likelihood = problem.likelihood(problem.design.in_use, np.full(prior.gaussian.layout.stays, 10.0))
    return posterior(prior, likelihood, problem.design.matrix, seed, progress)


def test_the_sampler_gives_the_conjugate_gamma_posterior():
    # A gamma(1.5, 20) prior on an exponential rate, and one failure in 30 years of use: far from normal.
    draws = sample(lambda log: 2.5 * log[0] - 50 * np.exp(log[0]), np.log([0.05]), np.eye(1) / 2.5, 4000, 1, unwatched)
    assert stats.kstest(np.exp(draws[:, ::3].ravel()), stats.gamma(2.5, scale=1 / 50).cdf).statistic < 0.03
    assert chains.split_rhat(draws[..., 0]) <= 1.01


def test_a_flat_prior_on_the_log_life_gives_the_conjugate_posterior_of_the_rate():
    ages = np.array([3.0, 9, 14, 20, 20, 20])
    rates = np.exp(-drawn(prior_of([2], [30.0]), "exponential", Lives.of(ages, np.where(ages < 20, ages, np.inf))))
    assert (rates.mean(), rates.std()) == pytest.approx((3 / ages.sum(), 3**0.5 / ages.sum()), rel=0.05)


def test_a_weibull_posterior_agrees_with_quadrature():
    lower, upper = np.array([0, 4, 6, 6, 6, 8, 8.0]), np.array([4, 6, np.inf, np.inf, 8, np.inf, np.inf])
    draws = drawn(prior_of([2.5, 0.7], [0.5, 0.6]), "weibull", Lives.of(lower, upper)).reshape(-1, 2)
    life, shape = np.meshgrid(np.linspace(0, 5, 300), np.linspace(np.log(0.2), 3.3, 300))
    scale = np.exp(life) / special.gamma(1 + np.exp(-shape))
    density = stats.norm.pdf(life, 2.5, 0.5) * stats.norm.pdf(shape, 0.7, 0.6)
    for early, late in zip(lower, upper, strict=True):
        density *= np.exp(-((early / scale) ** np.exp(shape))) - np.exp(-((late / scale) ** np.exp(shape)))
    for column, grid in zip(draws.T, (life, shape), strict=True):
        mean = np.average(grid, weights=density)
        spread = np.average((grid - mean) ** 2, weights=density) ** 0.5
        assert (column.mean(), column.std()) == pytest.approx((mean, spread), abs=0.07 * spread)


@pytest.mark.parametrize("life", [(15, 25, 40), (9, 10, 40)])
def test_with_no_records_the_posterior_is_the_prior(life):
    draws = posterior(prior_of([1, 2, 0.5, 0.2], [0.5, 0.5, 0.3, 0.3], 2, life), None, np.zeros((0, 0)), 1)
    below = (np.exp(draws[..., :2]).sum(axis=2).reshape(-1, 1) < life).mean(axis=0)
    assert below == pytest.approx([0.025, 0.5, 0.975], abs=0.025)
    assert (draws[..., 2].mean(), draws[..., 2].std()) == pytest.approx((0.5, 0.3), abs=0.025)


def test_many_histories_give_the_maximum_likelihood_fit_whatever_the_prior():
    random = np.random.default_rng(3)
    ages = np.column_stack([random.integers(2, 6, 5000), random.integers(8, 12, 5000)]).astype(float)
    observations = lives(inspected(random, (2, 1.5), np.tile([0.04, 0.08], (5000, 1)), ages), 3)
    draws = drawn(prior_of([3, 3, 0, 0], [1.0] * 4, 2), "multistage", observations).reshape(-1, 4)
    gaussian = fitted("multistage", GRADES[:3], observations).posterior
    errors = np.linalg.norm(gaussian.root, axis=1)
    assert (np.abs(draws.mean(axis=0) - gaussian.mean) < 0.25 * errors).all()
    assert draws.std(axis=0) == pytest.approx(errors, rel=0.12)


def test_the_seed_fixes_the_draws_and_progress_can_cancel():
    def cancel(done):
        if done > 0.3:
            raise Cancelled

    job = prior_of([2], [1.0]), "exponential", Lives.of(np.array([3.0, 9]), np.array([3, np.inf]))
    assert np.array_equal(drawn(*job), drawn(*job))
    assert drawn(*job).mean() != drawn(*job, seed=2).mean()
    with pytest.raises(Cancelled):
        drawn(*job, progress=cancel)


def test_the_diagnostics_tell_good_chains_from_bad():
    noise = np.random.default_rng(1).standard_normal((4, 20_000))
    sticky = signal.lfilter([1], [1, -0.8], noise)
    assert chains.effective_size(sticky) == pytest.approx(noise.size * 0.2 / 1.8, rel=0.1)
    assert chains.split_rhat(sticky) < 1.005
    assert abs(chains.geweke(sticky)) < 3
    assert chains.split_rhat(noise + np.array([[0], [0], [0], [0.6]])) > 1.02
    assert chains.split_rhat(noise * np.array([[1], [1], [1], [2]])) > 1.02
    assert chains.geweke(noise + (np.arange(20_000) < 2000) * 0.2) > 5
