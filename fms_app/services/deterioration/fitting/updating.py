"""Updating a prior with the records: the posterior, beside the prior and the records alone."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fms_app.core.arrays import Floats, alike
from fms_app.core.hazards.fitting import chains, families
from fms_app.core.hazards.fitting.bayes import LogPosterior, posterior
from fms_app.core.hazards.fitting.estimates import Z_95
from fms_app.core.hazards.fitting.sampler import SETTLED_RHAT
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.hazards.parameters import Gaussian, ParameterLayout
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.progress import Progress, part, unwatched
from fms_app.services.deterioration.fitting.counted import counted_until
from fms_app.services.deterioration.fitting.family_fit import count_json, fit_details, fit_of, regression_of
from fms_app.services.deterioration.fitting.observations import Observations
from fms_app.services.deterioration.fitting.priors import PriorSource, prior_of, prior_source
from fms_app.services.deterioration.fitting.sample import Inherited, Sample, sample_of
from fms_app.services.models.library import Library
from fms_app.services.models.named import NamedModel
from fms_app.services.runs import log_run
from fms_app.services.settings.files import as_toml
from fms_app.store.database import Database

_ENDS = (0.05, 0.95)
_OTHER_DRAWS = 4000
_MOST_ROWS = 500
_FEWEST_EFFECTIVE = 200
_CONFLICT = 2.5  # standard deviations between prior and records
_WIDE = 3  # the ratio of an interval's ends


@dataclass(frozen=True)
class Summary:
    """Of draws, with their 90 % interval."""

    mean: float
    sd: float
    median: float
    low: float
    high: float

    @classmethod
    def of(cls, draws: Floats) -> "Summary":
        return cls(float(draws.mean()), float(draws.std()), *np.quantile(draws, [0.5, *_ENDS]).tolist())

    def to_json(self) -> dict[str, Any]:
        return {"value": self.mean, "se": self.sd, "median": self.median, "interval": [self.low, self.high]}


@dataclass(frozen=True)
class Parameter:
    """`name` is stay, shape, intercept or a term's."""

    stay: int
    name: str
    summary: Summary
    rhat: float
    effective_size: float
    geweke: float

    @classmethod
    def of(cls, stay: int, name: str, draws: Floats) -> "Parameter":
        steady = np.log(draws) if name in ("stay", "shape") else draws
        diagnostics = chains.split_rhat(draws), chains.effective_size(draws), chains.geweke(steady)
        return cls(stay, name, Summary.of(draws), *diagnostics)


@dataclass(frozen=True, eq=False)
class Update:
    """`lives` are draws [draw, stay] of the mean stays: the prior's, the data's if any, and the posterior's."""

    sample: Sample
    start: PriorSource
    gaussian: Gaussian
    draws: Floats
    rows: tuple[Floats, Floats]  # the terms of the assets that the stays are for, and their weights
    lives: dict[str, Floats]
    parameters: list[Parameter]
    loglik: float

    @property
    def observations(self) -> Observations:
        return self.sample.observations

    @property
    def grades(self) -> tuple[str, ...]:
        return tuple(self.sample.problem.grades)

    @property
    def rhat(self) -> float:
        return max(each.rhat for each in self.parameters)

    @property
    def effective_size(self) -> float:
        return min(each.effective_size for each in self.parameters)

    @property
    def converged(self) -> bool:
        return self.rhat <= SETTLED_RHAT and self.effective_size >= _FEWEST_EFFECTIVE

    @cached_property
    def fingerprint(self) -> str:
        return self.observations.fingerprint(list(self.sample.columns))

    def life(self, which: str = "posterior", stay: int | None = None) -> Summary:
        return Summary.of(self.lives[which].sum(axis=1) if stay is None else self.lives[which][:, stay])

    @cached_property
    def warnings(self) -> list[str]:
        found = []
        if not self.converged:
            text = tr(
                "The sampler has not converged (R-hat {rhat:.3f}, {size:,.0f} effective draws), so do not rely on "
                "this. "
                "Use a firmer prior, a simpler model or fewer covariates.",
                rhat=self.rhat,
                size=self.effective_size,
            )
            found.append(text)
        if self.lives.keys() >= {"prior", "data"}:
            prior, data = (np.log(self.lives[each].sum(axis=1)) for each in ("prior", "data"))
            if abs(np.median(prior) - np.median(data)) > _CONFLICT * np.hypot(prior.std(), data.std()):
                found.append(tr("The records contradict the prior. Check both, or start from a wider range."))
        if self.life().high > _WIDE * self.life().low:
            found.append(tr("The life is still very uncertain. Use more records, or a firmer prior."))
        return found

    @property
    def named(self) -> NamedModel:
        """At the posterior means of the log stays and log shapes, stretched to the median life."""
        layout, mean = self.gaussian.layout, self.gaussian.mean.copy()
        mean[: layout.stays] += np.log(self.life().median / layout.mean_stays(mean, *self.rows).sum())
        shapes = layout.shapes(mean)
        rates = np.exp(shapes * (layout.log_means(shapes) - np.log(layout.mean_stays(mean, *self.rows))))
        model = DeteriorationModel(self.grades, tuple(shapes.tolist()), tuple(rates.tolist()), layout.distribution)
        details = fit_details(self.sample, self.fingerprint, self.gaussian)
        details["counted"] += self.start.named.fit_details.get("counted", []) if self.start.named else []
        details |= {"updated": True, "thin": not self.converged or self.life().high > _WIDE * self.life().low}
        return NamedModel("", "fitted", model, regression_of(self.sample, layout.coefficients(mean)), details)

    def to_json(self) -> dict[str, Any]:
        life = self.life()
        return {
            "family": self.sample.problem.family,
            "observations": count_json(self.sample.count),
            "excluded": {reason: count_json(count) for reason, count in self.sample.excluded.items()},
            "loglik": self.loglik,
            "aic": 2 * self.gaussian.layout.size - 2 * self.loglik,
            "link": self.gaussian.layout.link,
            "stages": [self._stage_json(stay) for stay in range(len(self.grades) - 1)],
            "life": life.mean,
            "life_interval": [life.low, life.high],
            **{
                each: self.life(each).to_json() if each in self.lives else None
                for each in ("prior", "data", "posterior")
            },
            "rhat": self.rhat,
            "effective_size": self.effective_size,
            "geweke": max((each.geweke for each in self.parameters), key=abs),
            "converged": self.converged,
            "draws": len(self.draws),
            "seed": self.observations.settings.fit.seed,
            "warnings": self.warnings,
        }

    def _stage_json(self, stay: int) -> dict[str, Any]:
        layout, life = self.gaussian.layout, self.life("posterior", stay)
        shapes = layout.shapes(self.draws)[:, stay]
        log_scales = np.log(self.lives["posterior"][:, stay]) - layout.log_means(shapes)
        own = {each.name: each for each in self.parameters if each.stay == stay}
        rates, scales = (np.exp(np.minimum(logs, 600)) for logs in (-shapes * log_scales, log_scales))
        values: dict[str, Any] = {"shape": shapes.mean(), "rate": rates.mean(), "scale": scales.mean()}
        if layout.distribution == "lognormal":
            values = {"mu": log_scales.mean(), "sigma": (1 / shapes).mean(), "sigma_se": (1 / shapes).std()}
        elif shape := own.get("shape"):
            values |= {"shape_se": shape.summary.sd, "shape_interval": [shape.summary.low, shape.summary.high]}
        coefficients = {
            name: each.summary.to_json()
            | {"rhat": each.rhat, "effective_size": each.effective_size, "geweke": each.geweke}
            for name, each in own.items()
            if name not in ("stay", "shape")
        }
        lives = {"expected_life": life.mean, "expected_life_interval": [life.low, life.high]}
        return {"grade": self.grades[stay], **values, **lives, "coefficients": coefficients}


def update(observations: Observations, library: Library, progress: Progress = unwatched) -> Update:
    start = prior_source(observations, library)
    sample = _sample(observations, start)
    prior, problem, seed = prior_of(start, sample), sample.problem, observations.settings.fit.seed
    layout, terms = prior.gaussian.layout, problem.design.matrix
    units = np.exp(prior.at(np.zeros(prior.size))[: layout.stays])
    likelihood = problem.likelihood(problem.design.in_use, units) if sample.count else None
    chained = posterior(prior, likelihood, terms, seed, part(progress, 0, 0.9))

    draws, rows = chained.reshape(-1, layout.size), _rows(sample, layout)
    lives = {"posterior": layout.mean_stays(draws, *rows)}
    if not start.is_vague:
        lives["prior"] = layout.mean_stays(prior.draws(_OTHER_DRAWS, seed), *rows)
    if (alone := _data_alone(sample, seed, part(progress, 0.9, 1))) is not None:
        lives["data"] = alone
    gaussian = Gaussian.of_draws(layout, draws)
    parameters = _parameters(sample, layout, chained, lives["posterior"].reshape(*chained.shape[:2], -1))
    loglik = LogPosterior(prior, likelihood, terms).loglik(gaussian.mean)
    return Update(sample, start, gaussian, draws, rows, lives, parameters, loglik)


def store_update(database: Database, result: Update) -> int:
    settings = result.observations.settings
    text = as_toml(settings, "fit", "prior", "selection")
    with database.write("viewer") as connection:
        subject, values = result.observations.subject, result.to_json()
        return log_run(
            connection, "update", subject, values, text, result.observations.source_fingerprint, settings.fit.seed
        )


def _sample(observations: Observations, start: PriorSource) -> Sample:
    """An earlier fit brings its covariates and link, and leaves out what it has counted."""
    asked, named, family = observations.settings.fit, start.named, start.family(observations)
    if asked.by or asked.select:
        raise InputError(tr("An update neither benchmarks nor selects covariates. Leave out --by and --select."))
    if named is None:
        return sample_of(observations, family, prior=None if start.is_vague else Inherited({}, None))
    observations, until = counted_until(observations, named)
    earlier, fitted = start.earlier, named.regression
    if not (earlier and fitted) or (family in families.LIFETIMES and earlier.layout.stays > 1):
        return sample_of(observations, family, prior=Inherited({}, until))
    by_grade = dict(asked.by_grade)
    for grade, used in zip(observations.grades, earlier.layout.used, strict=False):
        by_grade[grade] = (*by_grade.get(grade, ()), *(fitted.terms[term].covariate for term in np.flatnonzero(used)))
    return sample_of(
        observations.with_settings(by_grade=by_grade, link=fitted.link), family, prior=Inherited(fitted.levels, until)
    )


def _rows(sample: Sample, layout: ParameterLayout) -> tuple[Floats, Floats]:
    rows = sample.problem.data
    terms = sample.problem.design.matrix[rows.source]
    if not terms.size:
        return layout.centre[None], np.ones(1)
    firsts, kind = alike(list(terms.T))
    some = slice(None, None, len(firsts) // _MOST_ROWS + 1)
    return terms[firsts][some], np.bincount(kind, rows.weight).astype(float)[some]


def _data_alone(sample: Sample, seed: int, progress: Progress) -> Floats | None:
    """The maximum-likelihood fit, as draws."""
    try:
        mean_stays = fit_of(sample, families.fit(sample.problem, progress)).pooled if sample.count else None
    except InputError:
        return None
    if mean_stays is None:
        return None
    size, random = len(mean_stays.rates), np.random.default_rng(seed)
    covariance = mean_stays.covariance[:size, :size]
    if Z_95 * np.sqrt(np.diag(covariance).max()) > np.log(10):
        return None
    return np.exp(random.multivariate_normal(mean_stays.log_stays, covariance, _OTHER_DRAWS, check_valid="ignore"))


def _parameters(sample: Sample, layout: ParameterLayout, chained: Floats, stays: Floats) -> list[Parameter]:
    coefficients, shapes = layout.coefficients(chained), layout.shapes(chained)
    names, found = ["intercept", *(term.name for term in sample.problem.design.terms)], []
    for stay, used in enumerate(layout.used):
        found.append(Parameter.of(stay, "stay", stays[..., stay]))
        found += [Parameter.of(stay, "shape", shapes[..., stay])] if layout.free_shapes else []
        found += [Parameter.of(stay, names[n], coefficients[..., stay, n]) for n in (0, *np.flatnonzero(used) + 1)]
    return found
