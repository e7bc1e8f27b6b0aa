"""Updating a prior with the records: the posterior, beside the prior and the records alone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fms_app.core.hazards.fitting import families
from fms_app.core.hazards.fitting.inference import Inference, Summary, infer
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.progress import Progress
from fms_app.services.deterioration.fitting.counted import counted_until
from fms_app.services.deterioration.fitting.family_fit import fit_details, regression_of
from fms_app.services.deterioration.fitting.observations import Observations
from fms_app.services.deterioration.fitting.priors import PriorSource, prior_of, prior_source
from fms_app.services.deterioration.fitting.sample import Inherited, OnSample, Sample, sample_of
from fms_app.services.models.cautions import Caution, cautions_json
from fms_app.services.models.library import Library
from fms_app.services.models.named import NamedModel
from fms_app.services.runs import Json, RunRecord
from fms_app.services.settings.sections.deterioration import PriorSettings


@dataclass(frozen=True, eq=False)
class Update(OnSample):
    """A Bayesian update (docs/uncertainty.md, "Learning from few records")."""

    source: PriorSource
    inference: Inference
    cautions: tuple[Caution, ...] = ()

    @cached_property
    def warnings(self) -> list[str]:
        """The cautions; and that the chains have not converged, prior and records conflict, or the life is unsure."""
        found, inference = [each.message for each in self.cautions], self.inference
        if not inference.converged:
            text = tr(
                "The sampler has not converged (R-hat {rhat:.3f}, {size:,.0f} effective draws), so do not rely on "
                "this. Use a firmer prior, a simpler model or fewer covariates.",
                rhat=inference.rhat,
                size=inference.effective_size,
            )
            found.append(text)
        if inference.prior_conflicts:
            found.append(tr("The records contradict the prior. Check both, or start from a wider range."))
        if inference.is_wide:
            found.append(tr("The life is still very uncertain. Use more records, or a firmer prior."))
        return found

    @cached_property
    def named(self) -> NamedModel:
        """The model to save, with the posterior's median life. It remembers what it and its priors have counted."""
        inference, distribution = self.inference, self.sample.problem.distribution
        shapes, rates, coefficients = inference.point_estimate()
        model = DeteriorationModel(self.grades, tuple(shapes.tolist()), tuple(rates.tolist()), distribution)
        details = fit_details(self.sample, inference.gaussian, self.cautions)
        details["counted"] += self.source.named.fit_details.get("counted", []) if self.source.named else []
        details |= {"updated": True, "thin": not inference.converged or inference.is_wide}
        return NamedModel("", "fitted", model, regression_of(self.sample, coefficients), details)

    def to_json(self) -> Json:
        """What `fms fit --json` prints of an update: posterior means, with 90 % intervals."""
        inference, life = self.inference, self.inference.life()
        lives = {which: _summary_json(inference.life(which)) for which in inference.lives}
        return self.sample.to_json() | {
            "loglik": inference.loglik,
            "aic": 2 * inference.gaussian.layout.size - 2 * inference.loglik,
            "link": inference.gaussian.layout.link,
            "stages": [self._stage_json(stay) for stay in range(len(self.grades) - 1)],
            "life": life.mean,
            "life_interval": [life.low, life.high],
            **{which: lives.get(which) for which in ("prior", "data", "posterior")},
            "rhat": inference.rhat,
            "effective_size": inference.effective_size,
            "geweke": inference.geweke,
            "converged": inference.converged,
            "draws": len(inference.draws),
            "seed": self.observations.settings.seed,
            "cautions": cautions_json(self.cautions),
            "warnings": self.warnings,
        }

    def record(self) -> RunRecord:
        """The run for the history, with its seed."""
        seed = self.observations.settings.seed
        return self.observations.record("update", self.to_json(), seed, prior=self.source.settings)

    def _stage_json(self, stay: int) -> Json:
        life, own = self.inference.life(stay=stay), {p.name: p for p in self.inference.parameters if p.stay == stay}
        values: Json = {"grade": self.grades[stay], **self.inference.stay_means(stay)}
        if "shape" in values and (shape := own.get("shape")):
            values |= {"shape_se": shape.summary.sd, "shape_interval": [shape.summary.low, shape.summary.high]}
        coefficients = {
            name: _summary_json(each.summary)
            | {"rhat": each.rhat, "effective_size": each.effective_size, "geweke": each.geweke}
            for name, each in own.items()
            if name not in ("stay", "shape")
        }
        lives = {"expected_life": life.mean, "expected_life_interval": [life.low, life.high]}
        return values | lives | {"coefficients": coefficients}


def update(observations: Observations, asked: PriorSettings, library: Library, progress: Progress) -> Update:
    """Sample the posterior of the prior that `asked` gives, on the observations that it has not yet counted."""
    source = prior_source(observations, asked, library)
    sample = _sample(observations, source)
    prior = prior_of(source, sample.problem)
    return Update(sample, source, infer(sample.problem, prior, source.is_vague, observations.settings.seed, progress))


def _summary_json(summary: Summary) -> Json:
    return {"value": summary.mean, "se": summary.sd, "median": summary.median, "interval": [summary.low, summary.high]}


def _sample(observations: Observations, source: PriorSource) -> Sample:
    """An earlier fit brings its covariates and link, and leaves out what it has counted."""
    asked, named, family = observations.settings, source.named, source.family(observations)
    if asked.by or asked.select:
        raise InputError(tr("An update neither benchmarks nor selects covariates. Leave out --by and --select."))
    if named is None:
        return sample_of(observations, family, prior=None if source.is_vague else Inherited({}, None))
    observations, until = counted_until(observations, named)
    earlier, fitted = named.posterior, named.regression
    if not (earlier and fitted) or (family in families.LIFETIMES and earlier.layout.stays > 1):
        return sample_of(observations, family, prior=Inherited({}, until))
    by_grade = dict(asked.by_grade)
    for grade, used in zip(observations.grades, earlier.layout.used, strict=False):
        by_grade[grade] = (*by_grade.get(grade, ()), *(fitted.terms[term].covariate for term in np.flatnonzero(used)))
    return sample_of(
        observations.with_settings(by_grade=by_grade, link=fitted.link), family, prior=Inherited(fitted.levels, until)
    )
