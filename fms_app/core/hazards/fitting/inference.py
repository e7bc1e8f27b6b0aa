"""Sampling a posterior and summarising it, beside the prior and the data alone."""

from dataclasses import dataclass

import numpy as np

from fms_app.core.arrays import Floats, alike
from fms_app.core.hazards.fitting import chains
from fms_app.core.hazards.fitting.bayes import LogPosterior, Prior, posterior
from fms_app.core.hazards.fitting.diagnostics import pooled_stays
from fms_app.core.hazards.fitting.estimates import Z_95
from fms_app.core.hazards.fitting.families import Problem, fit
from fms_app.core.hazards.fitting.sampler import SETTLED_RHAT
from fms_app.core.hazards.parameters import Gaussian, ParameterLayout
from fms_app.errors import InputError
from fms_app.progress import Progress, part

_ENDS = (0.05, 0.95)
_OTHER_DRAWS = 4000
_MOST_ROWS = 500
_FEWEST_EFFECTIVE = 200
_CONFLICT = 2.5  # standard deviations between prior and records
_WIDE = 3  # the ratio of an interval's ends


@dataclass(frozen=True)
class Summary:
    """The mean, standard deviation, median and 90 % credible interval of one quantity."""

    mean: float
    sd: float
    median: float
    low: float
    high: float

    @classmethod
    def of(cls, draws: Floats) -> "Summary":
        """Summarise draws of any shape."""
        return cls(float(draws.mean()), float(draws.std()), *np.quantile(draws, [0.5, *_ENDS]).tolist())


@dataclass(frozen=True)
class Parameter:
    """One parameter's posterior and convergence diagnostics. `name` is stay, shape, intercept or a term's."""

    stay: int
    name: str
    summary: Summary
    rhat: float
    effective_size: float
    geweke: float

    @classmethod
    def of(cls, stay: int, name: str, draws: Floats) -> "Parameter":
        """Summarise and diagnose `draws` [chain, draw]."""
        steady = np.log(draws) if name in ("stay", "shape") else draws
        diagnostics = chains.split_rhat(draws), chains.effective_size(draws), chains.geweke(steady)
        return cls(stay, name, Summary.of(draws), *diagnostics)


@dataclass(frozen=True, eq=False)
class Inference:
    """A sampled posterior: its `draws` [draw, parameter], their `gaussian`, and the log-likelihood at their mean.

    `lives` are draws [draw, stay] of the mean stays, under the keys posterior, prior (unless it is vague) and data (if
    they can be fitted alone). A method's `which` is one of those keys.
    """

    gaussian: Gaussian
    draws: Floats
    rows: tuple[Floats, Floats]  # the terms of the assets that the stays are for, and their weights
    lives: dict[str, Floats]
    parameters: list[Parameter]
    loglik: float

    @property
    def rhat(self) -> float:
        """The worst split R-hat of any parameter."""
        return max(each.rhat for each in self.parameters)

    @property
    def effective_size(self) -> float:
        """The smallest effective sample size of any parameter."""
        return min(each.effective_size for each in self.parameters)

    @property
    def geweke(self) -> float:
        """The Geweke z-score that is furthest from 0."""
        return max((each.geweke for each in self.parameters), key=abs)

    @property
    def converged(self) -> bool:
        """Whether the chains agree, and have enough effective draws to be relied on."""
        return self.rhat <= SETTLED_RHAT and self.effective_size >= _FEWEST_EFFECTIVE

    def life(self, which: str = "posterior", stay: int | None = None) -> Summary:
        """One mean stay, or by default the whole expected life."""
        return Summary.of(self.lives[which].sum(axis=1) if stay is None else self.lives[which][:, stay])

    @property
    def is_wide(self) -> bool:
        """Whether the life's 90 % interval spans more than a factor of 3."""
        return self.life().high > _WIDE * self.life().low

    @property
    def prior_conflicts(self) -> bool:
        """Whether the log lives of the prior and of the data alone are over 2.5 standard deviations apart."""
        if not self.lives.keys() >= {"prior", "data"}:
            return False
        prior, data = (np.log(self.lives[each].sum(axis=1)) for each in ("prior", "data"))
        return bool(abs(np.median(prior) - np.median(data)) > _CONFLICT * np.hypot(prior.std(), data.std()))

    def point_estimate(self) -> tuple[Floats, Floats, Floats]:
        """The shapes [stay], rates [stay] and coefficients [stay, intercept and terms] of one model.

        They are at the posterior means of the log stays and log shapes, stretched to the median life.
        """
        layout, mean = self.gaussian.layout, self.gaussian.mean.copy()
        mean[: layout.stays] += np.log(self.life().median / layout.mean_stays(mean, *self.rows).sum())
        shapes = layout.shapes(mean)
        rates = np.exp(shapes * (layout.log_means(shapes) - np.log(layout.mean_stays(mean, *self.rows))))
        return shapes, rates, layout.coefficients(mean)

    def stay_means(self, stay: int) -> dict[str, float]:
        """The posterior means of a stay's shape, rate and scale; or if log-normal, of μ and σ, with σ's deviation."""
        shapes = (layout := self.gaussian.layout).shapes(self.draws)[:, stay]
        log_scales = np.log(self.lives["posterior"][:, stay]) - layout.log_means(shapes)
        if layout.distribution == "lognormal":
            return {"mu": log_scales.mean(), "sigma": (1 / shapes).mean(), "sigma_se": (1 / shapes).std()}
        rates, scales = (np.exp(np.minimum(logs, 600)) for logs in (-shapes * log_scales, log_scales))
        return {"shape": shapes.mean(), "rate": rates.mean(), "scale": scales.mean()}

    def life_density(self, which: str) -> tuple[Floats, Floats]:
        """Lives, and a kernel estimate of their density there, scaled to a peak of 1."""
        draws = self.lives[which].sum(axis=1)
        logs = np.log(draws[:: len(draws) // _OTHER_DRAWS + 1])
        width = 0.3 * min(logs.std(), np.ptp(np.quantile(logs, [0.25, 0.75])) / 1.35)
        at = np.linspace(np.quantile(logs, 0.001) - 3 * width, np.quantile(logs, 0.999) + 3 * width, 200)
        density = np.exp(-(((at[:, None] - logs) / width) ** 2) / 2).sum(axis=1) / np.exp(at)
        return np.exp(at), density / density.max()

    def entry_ages(self, which: str = "posterior") -> Floats:
        """[median, 5th and 95th percentile; grade]: the expected age on entering each grade."""
        reached = np.insert(self.lives[which].cumsum(axis=1), 0, 0, axis=1)
        return np.vstack([np.median(reached, axis=0), np.quantile(reached, _ENDS, axis=0)])


def infer(problem: Problem, prior: Prior, vague: bool, seed: int, progress: Progress) -> Inference:
    """Update `prior` with the problem's data, of which there may be none. A `vague` prior is not reported."""
    layout, terms = prior.gaussian.layout, problem.design.matrix
    units = np.exp(prior.at(np.zeros(prior.size))[: layout.stays])
    likelihood = problem.likelihood(problem.design.in_use, units) if problem.data.weight.any() else None
    chained = posterior(prior, likelihood, terms, seed, part(progress, 0, 0.9))

    draws, rows = chained.reshape(-1, layout.size), _rows(problem, layout)
    lives = {"posterior": layout.mean_stays(draws, *rows)}
    if not vague:
        lives["prior"] = layout.mean_stays(prior.draws(_OTHER_DRAWS, seed), *rows)
    if likelihood and (alone := _data_alone(problem, seed, part(progress, 0.9, 1))) is not None:
        lives["data"] = alone
    gaussian = Gaussian.of_draws(layout, draws)
    parameters = _parameters(problem, layout, chained, lives["posterior"].reshape(*chained.shape[:2], -1))
    loglik = LogPosterior(prior, likelihood, terms).loglik(gaussian.mean)
    return Inference(gaussian, draws, rows, lives, parameters, loglik)


def _rows(problem: Problem, layout: ParameterLayout) -> tuple[Floats, Floats]:
    """The distinct rows of terms, thinned to a few hundred, and their weights."""
    if not (terms := problem.covariates).size:
        return layout.centre[None], np.ones(1)
    firsts, kind = alike(list(terms.T))
    some = slice(None, None, len(firsts) // _MOST_ROWS + 1)
    return terms[firsts][some], np.bincount(kind, problem.data.weight).astype(float)[some]


def _data_alone(problem: Problem, seed: int, progress: Progress) -> Floats | None:
    """[draw, stay] from the maximum-likelihood fit; None if it fails, or knows a stay no better than tenfold."""
    try:
        pooled = pooled_stays(problem, fit(problem, progress))
    except InputError:
        return None
    size, random = len(pooled.rates), np.random.default_rng(seed)
    covariance = pooled.covariance[:size, :size]
    if Z_95 * np.sqrt(np.diag(covariance).max()) > np.log(10):
        return None
    return np.exp(random.multivariate_normal(pooled.log_stays, covariance, _OTHER_DRAWS, check_valid="ignore"))


def _parameters(problem: Problem, layout: ParameterLayout, chained: Floats, stays: Floats) -> list[Parameter]:
    coefficients, shapes = layout.coefficients(chained), layout.shapes(chained)
    names, found = ["intercept", *(term.name for term in problem.design.terms)], []
    for stay, used in enumerate(layout.used):
        found.append(Parameter.of(stay, "stay", stays[..., stay]))
        found += [Parameter.of(stay, "shape", shapes[..., stay])] if layout.free_shapes else []
        found += [Parameter.of(stay, names[n], coefficients[..., stay, n]) for n in (0, *np.flatnonzero(used) + 1)]
    return found
