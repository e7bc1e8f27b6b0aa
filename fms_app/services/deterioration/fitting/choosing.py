"""Fitting every family that suits the observations, and recommending one (docs/fitting.md, "Which model")."""

import re
from dataclasses import dataclass, replace

import numpy as np

from fms_app.core.hazards.covariates import Values
from fms_app.core.hazards.fitting import families
from fms_app.core.hazards.fitting.families import LIFETIMES, Family
from fms_app.core.hazards.fitting.likelihood import Undetermined
from fms_app.core.hazards.fitting.subsets import MOST_CANDIDATES
from fms_app.core.hazards.histories import Pairs
from fms_app.errors import InputError
from fms_app.language import listed, sentences, tr
from fms_app.names import half_width, name_key
from fms_app.progress import Progress, part
from fms_app.services.deterioration.fitting.family_fit import Fit, fit_family
from fms_app.services.deterioration.fitting.observations import Observations
from fms_app.services.deterioration.fitting.sample import sample_of
from fms_app.services.records import Records
from fms_app.services.runs import Json
from fms_app.services.wording import column_name, duration, family_name, life_form

_NAMES = {"remark", "asset"}
_MOST_LEVELS = 6
_MOSTLY_KNOWN = 0.95
_FEWEST_SERIALS = 10
_SERIAL_NAME = re.compile(r"serial|(^|[^a-z])(id|no|code|number)([^a-z]|$)|番号|連番|通番|コード", re.IGNORECASE)
_CLEAR_LEAD = 2  # in AIC


@dataclass(frozen=True, eq=False)
class Candidate:
    """One family in a ranking, with its fit or else its `fault`.

    `aic` is on the data that the candidates share, so it may not be the fit's own. One that `overrules` heads the
    ranking for its forecasts, although its AIC is higher.
    """

    family: Family
    fit: Fit | None
    aic: float | None = None
    fault: str = ""
    overrules: bool = False

    def to_json(self) -> Json:
        """Its entry in the printed ranking."""
        fit = self.fit
        if fit is None:
            return {"family": self.family, "error": self.fault}
        return {
            "family": self.family,
            "aic": self.aic,
            "life": fit.life().value,
            "covariates": fit.effects,
            "doubts": fit.weaknesses,
        }


def suitable_families(observations: Observations) -> tuple[Family, ...]:
    """The families worth trying on these grades and ages, with Markov first if it is among them."""
    if isinstance(observations.data, Pairs) or observations.false_ages:
        return ("markov",)
    if len(observations.grades) > 2:
        return "markov", "multistage"
    return ("markov", *LIFETIMES) if observations.lacks_ages else LIFETIMES


def likely_covariates(observations: Observations) -> tuple[str, ...]:
    """The assets' own attributes that vary, are nearly always known, and do not have many names.

    A tube's figures are left out: among a few tunnels they would take the credit for any difference between them.
    """
    likely, live = [], np.flatnonzero(observations.weights).tolist()
    for name in observations.records.attribute_names if observations.records else observations.covariate_names:
        if name not in _NAMES and name_key(name) != name_key(observations.settings.by or ""):
            column = observations.covariate(name)
            values = [value for row in live if (value := column[row]) is not None]
            different = set(values)
            few = len(different) <= _MOST_LEVELS or not any(isinstance(value, str) for value in different)
            few = few and not is_serial(name, values)
            likely += [name] * (few and len(different) > 1 and len(values) >= _MOSTLY_KNOWN * len(live))
    return tuple(likely[: MOST_CANDIDATES // 2])


def offered_covariates(records: Records) -> list[str]:
    """Those that a user may choose from: they vary among the assets, and are no serial numbers."""
    columns = {name: records.covariate(name) for name in records.covariate_names}
    return [name for name, values in columns.items() if len(set(values) - {None}) > 1 and not is_serial(name, values)]


def is_serial(name: str, values: Values) -> bool:
    """Whether a column of whole numbers only counts or identifies the assets, by its name or by its values."""
    numbers = [value for value in values if isinstance(value, float | int)]
    different = set(numbers)
    if len(different) < _FEWEST_SERIALS or not all(float(each).is_integer() for each in different):
        return False
    dense = len(different) >= 0.8 * (max(different) - min(different) + 1) and 2 * len(different) >= len(numbers)
    codes = len(different) == len(numbers) and min(different) >= 100_000
    return dense or codes or bool(_SERIAL_NAME.search(half_width(name)))


def rank_families(observations: Observations, progress: Progress) -> list[Candidate]:
    """Fit every suitable family, and rank them by fewest weaknesses and then by AIC, with failures last.

    If all fail, the first one's fault is raised.
    """
    wanted, candidates = suitable_families(observations), []
    for count, family in enumerate(wanted):
        try:
            fit = fit_family(observations, family, part(progress, count / len(wanted), (count + 1) / len(wanted)))
            candidates.append(Candidate(family, fit, fit.estimates.aic))
        except InputError as error:
            candidates.append(Candidate(family, None, fault=str(error)))
    if not any(each.fit for each in candidates):
        raise Undetermined(candidates[0].fault)
    if wanted[0] == "markov" and any(each.fit for each in candidates[1:]):
        candidates[0] = _on_lives(candidates[0], part(progress, 1, 1))

    def standing(each: Candidate) -> tuple[bool, int, float]:
        aic = np.inf if each.aic is None else each.aic
        return each.fit is None, len(each.fit.weaknesses) if each.fit else 0, aic

    return sorted(candidates, key=standing)


def chosen_fit(observations: Observations, progress: Progress) -> tuple[Fit, list[Candidate]]:
    """The fit that the settings ask for, and if they leave the family open, the ranking that it heads."""
    asked = observations.settings
    if asked.select or asked.family == "best":
        covariates = asked.covariates if asked.every_covariate else likely_covariates(observations)
        observations = observations.with_settings(select=True, covariates=covariates)
    if observations.family:
        return fit_family(observations, observations.family, progress), []
    ranking = rank_families(observations, progress)
    assert ranking[0].fit
    return ranking[0].fit, ranking


def recommendation(ranking: list[Candidate]) -> str:
    """A sentence on which family to use and how clear its lead is; empty if there was no choice."""
    if not ranking or (best := ranking[0].fit) is None:
        return ""
    model, aic = family_name(best.family), ranking[0].aic
    if best.effects:
        model = tr("{model} with {covariates}", model=model, covariates=listed(list(map(column_name, best.effects))))
    if ranking[0].overrules:
        return tr(
            "Use the {model}: it clearly forecast the latest round best, although another fits the past better.",
            model=model,
        )
    if not any(each.fit for each in ranking[1:]):
        return tr("Use the {model}: it is the only one that these records allow.", model=model)
    leads = {each.fit: each.aic - aic for each in ranking[1:] if each.fit and each.aic is not None and aic is not None}
    if not leads or min(leads.values()) < 0:
        return tr("Use the {model}: these records are too weak for the others.", model=model)
    if min(leads.values()) >= _CLEAR_LEAD:
        return tr("Use the {model}: it fits the records clearly best.", model=model)
    others = [
        tr(
            "The {model} fits about as well, and gives {life}.",
            model=family_name(fit.family),
            life=duration(fit.life().value, fit.observations.in_years, life_form(fit.life().value)),
        )
        for fit, lead in leads.items()
        if lead < _CLEAR_LEAD and abs(np.log(fit.life().value / best.life().value)) > 0.2
    ]
    return sentences(tr("Use the {model}: it fits best, though not by much.", model=model), *others[:1])


def _on_lives(markov: Candidate, progress: Progress) -> Candidate:
    """Pairs and histories are different data, so for comparison the Markov model is fitted to the histories too."""
    if markov.fit is None:
        return markov
    try:
        problem = sample_of(markov.fit.observations, "markov", as_lives=True).problem
        estimates = families.fit(problem.with_effects(markov.fit.sample.problem.design.effects), progress)
        return replace(markov, aic=estimates.aic)
    except InputError:
        return replace(markov, aic=None)
