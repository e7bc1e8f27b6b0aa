"""The remedies that the records call for, which the family `best` applies unless told otherwise (docs/records.md)."""

from dataclasses import replace

import numpy as np
import scipy

from fms_app.core.hazards.fitting.diagnostics import improvement_loglik
from fms_app.core.hazards.histories import Histories
from fms_app.errors import InputError
from fms_app.progress import Progress, part
from fms_app.services.deterioration.fitting.family_fit import Fit, fit_family
from fms_app.services.deterioration.fitting.observations import Observations
from fms_app.services.deterioration.fitting.signs import Signs

_LEVEL = 0.01
_NO_COVARIATES = {"covariates": (), "by_grade": {}, "signs": {}, "categorical": (), "select": False}


def remedied(observations: Observations, signs: Signs, progress: Progress) -> Observations:
    """The observations with each remedy that a sign calls for, and that the settings leave open."""
    asked, data, size = observations.settings, observations.data, len(observations.grades)
    if signs.cleared and asked.cleared is None and not asked.watched_from:
        observations = observations.with_settings(cleared=signs.cleared)
    if signs.by_work and isinstance(data, Histories) and size == 2:
        observations = replace(observations, data=data.replaced_when_found(1)).with_settings(replaced_when_found=True)
    elif signs.by_work and isinstance(data, Histories) and "installation" not in asked.model_fields_set:
        observations = observations.with_settings(installation=False)
    if size > 2 and (signs.partial_rounds or (signs.by_work and not observations.settings.installation)):
        observations = replace(observations, false_ages=True)
    if signs.categories:
        observations = observations.only(
            ~np.any([each.sources for each in signs.categories], axis=0), observations.subject
        )
    if signs.by_error and asked.grading_error is None and not (asked.by or asked.bayes):
        observations = observations.with_settings(grading_error=is_misgraded(observations, progress))
    return observations


def is_misgraded(observations: Observations, progress: Progress) -> bool:
    """Whether grading error explains the improvements better than lasting ones do, by the likelihood ratio at 1 %."""
    simple = observations.with_settings(cleared=False, **_NO_COVARIATES)
    try:
        plain = fit_family(simple.with_settings(grading_error=False), "markov", part(progress, 0, 0.2))
        hidden = fit_family(simple.with_settings(grading_error=True), "markov", part(progress, 0.2, 1))
    except InputError:
        return False
    assert hidden.sample.problem.runs
    gain = hidden.estimates.loglik - plain.estimates.loglik - improvement_loglik(hidden.sample.problem.runs)
    return bool(2 * gain > scipy.special.chdtri(1, _LEVEL))


def life_without(fit: Fit, as_loaded: Observations, progress: Progress) -> float | None:
    """The life that the same family gives with no remedy and no covariate; None if it then cannot be fitted."""
    plain = as_loaded.with_settings(cleared=False, grading_error=False, installation=True, **_NO_COVARIATES)
    try:
        return fit_family(plain, fit.family, progress).life().value
    except InputError:
        return None
