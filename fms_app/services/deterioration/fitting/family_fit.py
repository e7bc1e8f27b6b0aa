"""One family of models fitted to some evidence."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.core.hazards.covariates import Regression, terms_of
from fms_app.core.hazards.fitting import families
from fms_app.core.hazards.fitting.estimates import Z_95, Estimates, Interval, MeanStays
from fms_app.core.hazards.fitting.families import Family
from fms_app.core.hazards.fitting.subsets import MOST_CANDIDATES, Subsets, choose_covariates
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.hazards.parameters import Gaussian
from fms_app.errors import InputError
from fms_app.language import listed, tr
from fms_app.names import name_key
from fms_app.progress import Progress, unwatched
from fms_app.services.deterioration.fitting.cautions import cautions, hints, remarks, require_meaning, upper_end
from fms_app.services.deterioration.fitting.counted import counted_in
from fms_app.services.deterioration.fitting.observations import Observations
from fms_app.services.deterioration.fitting.sample import Sample, sample_of
from fms_app.services.models.named import NamedModel, posterior_json


@dataclass(frozen=True, eq=False)
class Fit:
    """`profile` has the mean stays of all the observations, and `pooled` the stays at their mean rates.

    `subsets` is there if the covariates were selected.
    """

    sample: Sample
    estimates: Estimates
    mean_stays: MeanStays
    pooled: MeanStays
    subsets: Subsets | None = None

    @property
    def observations(self) -> Observations:
        return self.sample.observations

    @property
    def family(self) -> Family:
        return self.sample.problem.family

    @property
    def grades(self) -> tuple[str, ...]:
        return tuple(self.sample.problem.grades)

    @property
    def effects(self) -> dict[str, list[str]]:
        """The grades that each covariate in use acts on."""
        design, acting = self.sample.problem.design, dict[str, list[str]]()
        for term, stay in np.argwhere(design.used.T):
            grades = acting.setdefault(design.terms[term].covariate, [])
            grades += [self.grades[stay]] * (self.grades[stay] not in grades)
        return acting

    @cached_property
    def fingerprint(self) -> str:
        return self.observations.fingerprint(list(self.sample.columns))

    @cached_property
    def cautions(self) -> list[str]:
        return cautions(self.sample, self.estimates, self.mean_stays)

    @cached_property
    def warnings(self) -> list[str]:
        return self.cautions + remarks(self.sample, self.mean_stays) + hints(self.sample)

    def life(self, stay: int | None = None) -> Interval:
        return self.mean_stays.life(stay)

    def model(self, rates: Floats | None = None, unit: float = 1) -> DeteriorationModel:
        """At the mean rates unless others are given, with time counted in multiples of `unit`."""
        shapes = self.estimates.shapes
        rates = (self.pooled.rates if rates is None else rates) * unit**shapes
        return DeteriorationModel(
            self.grades, tuple(shapes.tolist()), tuple(rates.tolist()), self.estimates.distribution
        )

    @cached_property
    def named(self) -> NamedModel:
        """As it is saved. `covariance` is of its coefficients, stay by stay, and then of its log shapes."""
        estimates, design = self.estimates, self.sample.problem.design
        kept = np.append(True, design.used.any(axis=0))
        places = np.flatnonzero(np.append(np.tile(kept, len(estimates.shapes)), np.ones(len(estimates.shapes))))
        details = fit_details(self.sample, self.fingerprint, estimates.posterior) | {
            "covariance": estimates.covariance[np.ix_(places, places)].tolist(),
            "thin": len(self.warnings) > len(hints(self.sample)),
        }
        return NamedModel("", "fitted", self.model(), regression_of(self.sample, estimates.coefficients), details)

    def to_json(self) -> dict[str, Any]:
        return {
            "family": self.family,
            "observations": count_json(self.sample.count),
            "excluded": {reason: count_json(count) for reason, count in self.sample.excluded.items()},
            "unused_assets": self.sample.unused,
            "loglik": self.estimates.loglik,
            "aic": self.estimates.aic,
            "link": self.estimates.link,
            "stages": [self._stage_json(stay) for stay in range(len(self.grades) - 1)],
            "life": self.pooled.life().value,
            "life_interval": interval_json(self.pooled.life()),
            "mean_life": self.life().value,
            "mean_life_interval": interval_json(self.life()),
            "warnings": self.warnings,
        }

    def _stage_json(self, stay: int) -> dict[str, Any]:
        estimates, rate = self.estimates, float(self.pooled.rates[stay])
        shape, names = estimates.shape(stay), ["intercept", *(term.name for term in self.sample.problem.design.terms)]
        log_scale = -float(np.log(rate)) / shape.value
        relative_error = float(np.log(shape.high / shape.value)) / Z_95
        form: dict[str, Any] = {"shape": float(estimates.shapes[stay]), "rate": rate, "scale": float(np.exp(log_scale))}
        if estimates.distribution == "lognormal":
            form = {"mu": log_scale, "sigma": 1 / shape.value, "sigma_se": relative_error / shape.value}
        elif estimates.free_shapes:
            form |= {"shape_se": shape.value * relative_error, "shape_interval": [shape.low, shape.high]}
        columns = zip(
            names,
            estimates.coefficients[stay].tolist(),
            estimates.standard_errors[stay].tolist(),
            estimates.used[stay],
            strict=True,
        )
        return {
            "grade": self.grades[stay],
            **form,
            "expected_life": self.pooled.life(stay).value,
            "expected_life_interval": interval_json(self.pooled.life(stay)),
            "departures": count_json(float(estimates.departures[stay])),
            "coefficients": {
                name: {"value": value, "se": se, "t": value / se, "interval": [value - Z_95 * se, value + Z_95 * se]}
                for name, value, se, used in columns
                if used
            },
        }


def fit_family(observations: Observations, family: Family, progress: Progress = unwatched) -> Fit:
    sample = sample_of(observations, family)
    if not observations.settings.fit.select:
        return fit_of(sample, families.fit(sample.problem, progress))
    if len(sample.columns) > MOST_CANDIDATES:
        raise InputError(tr("Covariates can be selected from at most {most}. Name fewer.", most=MOST_CANDIDATES))
    subsets = choose_covariates(sample.problem, _signs(sample), progress)
    best = subsets.ranked[0]
    return replace(fit_of(replace(sample, problem=best.problem), best.estimates), subsets=subsets)


def fit_of(sample: Sample, estimates: Estimates) -> Fit:
    rows = sample.problem.data
    terms = sample.problem.design.matrix[rows.source]
    mean_stays, pooled = (estimates.mean_stays(terms, rows.weight, each) for each in (False, True))
    require_meaning(sample, pooled)
    return Fit(sample, estimates, mean_stays, pooled)


def fit_details(sample: Sample, fingerprint: str, posterior: Gaussian) -> dict[str, Any]:
    """What a saved model keeps of its evidence."""
    observations = sample.observations
    return {
        "family": sample.problem.family,
        "subject": observations.subject,
        "observations": sample.count,
        "noun": sample.noun,
        "fingerprint": fingerprint,
        "selection": observations.records.selection.model_dump() if observations.records else None,
        "covariates": list(sample.columns),
        "belief": posterior_json(posterior),
        "counted": [counted_in(observations)],
    }


def regression_of(sample: Sample, coefficients: Floats) -> Regression | None:
    """Of the covariates that act on some stay."""
    design = sample.problem.design
    acting = design.used.any(axis=0)
    names = {design.terms[term].covariate for term in np.flatnonzero(acting)}
    levels = {name: each for name, each in sample.levels.items() if name in names}
    kept = tuple(map(tuple, coefficients[:, np.append(True, acting)].tolist()))
    return Regression(design.link, terms_of(levels), kept, levels) if levels else None


def interval_json(interval: Interval) -> list[float | None]:
    return [interval.low, upper_end(interval)]


def count_json(count: float) -> float | int:
    return int(count) if count.is_integer() else count


def _signs(sample: Sample) -> dict[int, int]:
    """By term: 1 where it may only speed wear, and -1 where it may only slow it."""
    terms, signs = sample.problem.design.terms, dict[int, int]()
    for name, way in sample.observations.settings.fit.signs.items():
        covariate, equals, level = name.partition("=")
        called = sample.observations.called(covariate)
        places = [
            p
            for p, term in enumerate(terms)
            if term.covariate == called and (not equals or name_key(term.level or "") == name_key(level))
        ]
        if not places:
            known = listed([term.name for term in terms]) or tr("none")
            raise InputError(
                tr("There is a sign for {name!r}, but the terms being tried are: {known}.", name=name, known=known)
            )
        signs |= dict.fromkeys(places, 1 if way == "faster" else -1)
    return signs
