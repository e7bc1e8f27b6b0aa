"""Updating a prior with the records: the posterior, beside the prior and the records alone."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fms_app.core.arrays import Floats, alike
from fms_app.core.hazards.belief import Belief, Form
from fms_app.core.hazards.fitting import chains, families
from fms_app.core.hazards.fitting.bayes import Posterior, posterior
from fms_app.core.hazards.fitting.estimates import Z_95
from fms_app.core.hazards.fitting.sampler import SETTLED_RHAT
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.progress import Progress, part, unwatched
from fms_app.services.deterioration.fitting.counted import resumed
from fms_app.services.deterioration.fitting.fit import fit_of, proof_of, regression_of, whole
from fms_app.services.deterioration.fitting.observations import Evidence
from fms_app.services.deterioration.fitting.priors import Start, prior_of, start_of
from fms_app.services.deterioration.fitting.sample import Known, Sample, sample_of
from fms_app.services.models.library import Library
from fms_app.services.models.named import NamedModel
from fms_app.services.runs import log_run
from fms_app.services.settings.files import as_toml
from fms_app.store.database import Database

_ENDS = (0.05, 0.95)
_OTHER_DRAWS = 4000
_MOST_ROWS = 500
_FEWEST_EFFECTIVE = 200
_AT_ODDS = 2.5  # standard deviations between prior and records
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
    start: Start
    belief: Belief
    draws: Floats
    rows: tuple[Floats, Floats]  # the terms of the assets that the stays are for, and their weights
    lives: dict[str, Floats]
    parameters: list[Parameter]
    loglik: float

    @property
    def evidence(self) -> Evidence:
        return self.sample.evidence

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
        return self.evidence.fingerprint(list(self.sample.columns))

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
            if abs(np.median(prior) - np.median(data)) > _AT_ODDS * np.hypot(prior.std(), data.std()):
                found.append(tr("The records contradict the prior. Check both, or start from a wider range."))
        if self.life().high > _WIDE * self.life().low:
            found.append(tr("The life is still very uncertain. Use more records, or a firmer prior."))
        return found

    @property
    def named(self) -> NamedModel:
        """At the posterior means of the log stays and log shapes, stretched to the median life."""
        form, mean = self.belief.form, self.belief.mean.copy()
        mean[: form.stays] += np.log(self.life().median / form.mean_stays(mean, *self.rows).sum())
        shapes = form.shapes(mean)
        rates = np.exp(shapes * (form.log_means(shapes) - np.log(form.mean_stays(mean, *self.rows))))
        model = DeteriorationModel(self.grades, tuple(shapes.tolist()), tuple(rates.tolist()), form.distribution)
        proof = proof_of(self.sample, self.fingerprint, self.belief)
        proof["counted"] += self.start.named.evidence.get("counted", []) if self.start.named else []
        proof |= {"updated": True, "thin": not self.converged or self.life().high > _WIDE * self.life().low}
        return NamedModel("", "fitted", model, regression_of(self.sample, form.coefficients(mean)), proof)

    def to_json(self) -> dict[str, Any]:
        life = self.life()
        return {
            "family": self.sample.problem.family,
            "observations": whole(self.sample.count),
            "excluded": {reason: whole(count) for reason, count in self.sample.excluded.items()},
            "loglik": self.loglik,
            "aic": 2 * self.belief.form.size - 2 * self.loglik,
            "link": self.belief.form.link,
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
            "seed": self.evidence.settings.fit.seed,
            "warnings": self.warnings,
        }

    def _stage_json(self, stay: int) -> dict[str, Any]:
        form, life = self.belief.form, self.life("posterior", stay)
        shapes = form.shapes(self.draws)[:, stay]
        log_scales = np.log(self.lives["posterior"][:, stay]) - form.log_means(shapes)
        own = {each.name: each for each in self.parameters if each.stay == stay}
        rates, scales = (np.exp(np.minimum(logs, 600)) for logs in (-shapes * log_scales, log_scales))
        values: dict[str, Any] = {"shape": shapes.mean(), "rate": rates.mean(), "scale": scales.mean()}
        if form.distribution == "lognormal":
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


def update(evidence: Evidence, library: Library, progress: Progress = unwatched) -> Update:
    start = start_of(evidence, library)
    sample = _sample(evidence, start)
    prior, problem, seed = prior_of(start, sample), sample.problem, evidence.settings.fit.seed
    form, terms = prior.belief.form, problem.design.matrix
    units = np.exp(prior.at(np.zeros(prior.size))[: form.stays])
    likelihood = problem.likelihood(problem.design.in_use, units) if sample.count else None
    chained = posterior(prior, likelihood, terms, seed, part(progress, 0, 0.9))

    draws, rows = chained.reshape(-1, form.size), _rows(sample, form)
    lives = {"posterior": form.mean_stays(draws, *rows)}
    if not start.is_vague:
        lives["prior"] = form.mean_stays(prior.draws(_OTHER_DRAWS, seed), *rows)
    if (alone := _data_alone(sample, seed, part(progress, 0.9, 1))) is not None:
        lives["data"] = alone
    belief = Belief.of_draws(form, draws)
    parameters = _parameters(sample, form, chained, lives["posterior"].reshape(*chained.shape[:2], -1))
    loglik = Posterior(prior, likelihood, terms).loglik(belief.mean)
    return Update(sample, start, belief, draws, rows, lives, parameters, loglik)


def store_update(database: Database, result: Update) -> int:
    settings = result.evidence.settings
    text = as_toml(settings, "fit", "prior", "selection")
    with database.write("viewer") as connection:
        subject, values = result.evidence.subject, result.to_json()
        return log_run(
            connection, "update", subject, values, text, result.evidence.source_fingerprint, settings.fit.seed
        )


def _sample(evidence: Evidence, start: Start) -> Sample:
    """An earlier fit brings its covariates and link, and leaves out what it has counted."""
    asked, named, family = evidence.settings.fit, start.named, start.family(evidence)
    if asked.by or asked.select:
        raise InputError(tr("An update neither benchmarks nor selects covariates. Leave out --by and --select."))
    if named is None:
        return sample_of(evidence, family, prior=None if start.is_vague else Known({}, None))
    evidence, until = resumed(evidence, named)
    earlier, fitted = start.earlier, named.regression
    if not (earlier and fitted) or (family in families.LIFETIMES and earlier.form.stays > 1):
        return sample_of(evidence, family, prior=Known({}, until))
    by_grade = dict(asked.by_grade)
    for grade, used in zip(evidence.grades, earlier.form.used, strict=False):
        by_grade[grade] = (*by_grade.get(grade, ()), *(fitted.terms[term].covariate for term in np.flatnonzero(used)))
    return sample_of(evidence.asking(by_grade=by_grade, link=fitted.link), family, prior=Known(fitted.levels, until))


def _rows(sample: Sample, form: Form) -> tuple[Floats, Floats]:
    observations = sample.problem.observations
    terms = sample.problem.design.matrix[observations.source]
    if not terms.size:
        return form.centre[None], np.ones(1)
    firsts, kind = alike(list(terms.T))
    some = slice(None, None, len(firsts) // _MOST_ROWS + 1)
    return terms[firsts][some], np.bincount(kind, observations.weight).astype(float)[some]


def _data_alone(sample: Sample, seed: int, progress: Progress) -> Floats | None:
    """The maximum-likelihood fit, as draws."""
    try:
        profile = fit_of(sample, families.fit(sample.problem, progress)).pooled if sample.count else None
    except InputError:
        return None
    if profile is None:
        return None
    size, random = len(profile.rates), np.random.default_rng(seed)
    covariance = profile.covariance[:size, :size]
    if Z_95 * np.sqrt(np.diag(covariance).max()) > np.log(10):
        return None
    return np.exp(random.multivariate_normal(profile.log_stays, covariance, _OTHER_DRAWS, check_valid="ignore"))


def _parameters(sample: Sample, form: Form, chained: Floats, stays: Floats) -> list[Parameter]:
    coefficients, shapes = form.coefficients(chained), form.shapes(chained)
    names, found = ["intercept", *(term.name for term in sample.problem.design.terms)], []
    for stay, used in enumerate(form.used):
        found.append(Parameter.of(stay, "stay", stays[..., stay]))
        found += [Parameter.of(stay, "shape", shapes[..., stay])] if form.free_shapes else []
        found += [Parameter.of(stay, names[n], coefficients[..., stay, n]) for n in (0, *np.flatnonzero(used) + 1)]
    return found
