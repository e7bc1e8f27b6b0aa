"""One family of models fitted to some observations by maximum likelihood."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.core.hazards.covariates import Regression, terms_of
from fms_app.core.hazards.fitting import families
from fms_app.core.hazards.fitting.diagnostics import pooled_stays
from fms_app.core.hazards.fitting.estimates import Z_95, Estimates, Interval, MeanStays
from fms_app.core.hazards.fitting.families import Family
from fms_app.core.hazards.fitting.subsets import MOST_CANDIDATES, Subsets, choose_covariates
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.hazards.parameters import Gaussian
from fms_app.errors import InputError
from fms_app.language import listed, tr
from fms_app.names import name_key
from fms_app.progress import Progress, unwatched
from fms_app.services.deterioration.fitting.counted import counted_in
from fms_app.services.deterioration.fitting.observations import Observations
from fms_app.services.deterioration.fitting.sample import OnSample, Sample, count_json, sample_of
from fms_app.services.deterioration.fitting.weaknesses import remarks, upper_end, weaknesses
from fms_app.services.models.cautions import Caution, cautions_json
from fms_app.services.models.named import NamedModel, posterior_json
from fms_app.services.runs import Json


@dataclass(frozen=True, eq=False)
class Fit(OnSample):
    """A maximum-likelihood fit. `mean_stays` are averaged over the sample, and `pooled` are at its mean rates.

    `subsets` is there if the covariates were selected. `cautions` are added once it has been chosen.
    """

    estimates: Estimates
    mean_stays: MeanStays
    pooled: MeanStays
    subsets: Subsets | None = None
    cautions: tuple[Caution, ...] = ()

    @property
    def effects(self) -> dict[str, list[str]]:
        """The grades that each covariate in use acts on."""
        design, acting = self.sample.problem.design, dict[str, list[str]]()
        for term, stay in np.argwhere(design.used.T):
            grades = acting.setdefault(design.terms[term].covariate, [])
            grades += [self.grades[stay]] * (self.grades[stay] not in grades)
        return acting

    @cached_property
    def weaknesses(self) -> list[str]:
        """What lowers its rank among the families."""
        return list(weaknesses(self.sample, self.estimates, self.mean_stays))

    @cached_property
    def warnings(self) -> list[str]:
        """All that a reader should be told: the cautions, the weaknesses, and lesser remarks."""
        return [*(each.message for each in self.cautions), *self.weaknesses, *remarks(self.sample, self.mean_stays)]

    def life(self, stay: int | None = None) -> Interval:
        """One mean stay, or the whole life, averaged over the assets, with its 95 % interval."""
        return self.mean_stays.life(stay)

    def model(self, rates: Floats | None = None, unit: float = 1) -> DeteriorationModel:
        """The fitted model at the mean rates, unless others are given, with time in multiples of `unit`."""
        shapes = self.estimates.shapes
        rates = (self.pooled.rates if rates is None else rates) * unit**shapes
        return DeteriorationModel(
            self.grades, tuple(shapes.tolist()), tuple(rates.tolist()), self.estimates.distribution
        )

    @cached_property
    def named(self) -> NamedModel:
        """The model to save. The `covariance` in its details is of its coefficients by stay, then its log shapes.

        It is made on demand, since a table in hours may have lives that no model can hold.
        """
        estimates, design = self.estimates, self.sample.problem.design
        kept = np.append(True, design.used.any(axis=0))
        places = np.flatnonzero(np.append(np.tile(kept, len(estimates.shapes)), np.ones(len(estimates.shapes))))
        details = fit_details(self.sample, estimates.posterior, self.cautions) | {
            "covariance": estimates.covariance[np.ix_(places, places)].tolist(),
            "thin": len(self.warnings) > len(self.cautions),
        }
        return NamedModel("", "fitted", self.model(), regression_of(self.sample, estimates.coefficients), details)

    def to_json(self) -> Json:
        """The estimates, their intervals and the warnings. `life` is at the mean rates, and `mean_life` averaged."""
        errors = self.estimates.grading_error
        return self.sample.to_json() | {
            "unused_assets": self.sample.unused,
            "loglik": self.estimates.loglik,
            "aic": self.estimates.aic,
            "link": self.estimates.link,
            "stages": [self._stage_json(stay) for stay in range(len(self.grades) - 1)],
            "life": self.pooled.life().value,
            "life_interval": interval_json(self.pooled.life()),
            "mean_life": self.life().value,
            "mean_life_interval": interval_json(self.life()),
            "grading_error": None
            if errors is None
            else {
                way: {"value": value, "se": se}
                for way, (value, se) in zip(("better", "worse"), errors.tolist(), strict=True)
            },
            "cautions": cautions_json(self.cautions),
            "warnings": self.warnings,
        }

    def _stage_json(self, stay: int) -> Json:
        estimates, rate = self.estimates, float(self.pooled.rates[stay])
        shape, names = estimates.shape(stay), ["intercept", *(term.name for term in self.sample.problem.design.terms)]
        log_scale = -float(np.log(rate)) / shape.value
        form: Json = {"shape": float(estimates.shapes[stay]), "rate": rate, "scale": float(np.exp(log_scale))}
        if estimates.distribution == "lognormal":
            form = {"mu": log_scale, "sigma": 1 / shape.value, "sigma_se": shape.log_sd / shape.value}
        elif estimates.free_shapes:
            form |= {"shape_se": shape.value * shape.log_sd, "shape_interval": [shape.low, shape.high]}
        values, errors = estimates.coefficients[stay].tolist(), estimates.standard_errors[stay].tolist()
        return {
            "grade": self.grades[stay],
            **form,
            "expected_life": self.pooled.life(stay).value,
            "expected_life_interval": interval_json(self.pooled.life(stay)),
            "departures": count_json(float(estimates.departures[stay])),
            "coefficients": {
                name: {"value": value, "se": se, "t": value / se, "interval": [value - Z_95 * se, value + Z_95 * se]}
                for name, value, se, used in zip(names, values, errors, estimates.used[stay], strict=True)
                if used
            },
        }


def fit_family(observations: Observations, family: Family, progress: Progress = unwatched) -> Fit:
    """Fit one family, choosing among its covariates if the settings say `select`."""
    sample = sample_of(observations, family)
    if not observations.settings.select:
        return fit_of(sample, families.fit(sample.problem, progress))
    if len(sample.columns) > MOST_CANDIDATES:
        raise InputError(tr("Covariates can be selected from at most {most}. Name fewer.", most=MOST_CANDIDATES))
    subsets = choose_covariates(sample.problem, _signs(sample), progress)
    best = subsets.ranked[0]
    return fit_of(replace(sample, problem=best.problem), best.estimates, subsets)


def fit_of(sample: Sample, estimates: Estimates, subsets: Subsets | None = None) -> Fit:
    """Work out the lives that follow from estimates. Refuses estimates that leave a stay unbounded."""
    mean_stays = estimates.mean_stays(sample.problem.covariates, sample.problem.data.weight)
    return Fit(sample, estimates, mean_stays, pooled_stays(sample.problem, estimates), subsets)


def fit_details(sample: Sample, posterior: Gaussian, cautions: tuple[Caution, ...]) -> Json:
    """What a saved model keeps of its fit, to describe it, tell when it is stale, and update it."""
    observations = sample.observations
    return {
        "family": sample.problem.family,
        "subject": observations.subject,
        "observations": sample.count,
        "noun": sample.noun,
        "fingerprint": sample.fingerprint,
        "selection": observations.records.selection.model_dump() if observations.records else None,
        "covariates": list(sample.columns),
        "belief": posterior_json(posterior),
        "counted": [counted_in(observations)],
        "cautions": {each.code: each.remedied for each in cautions},
        "cleared": bool(observations.settings.cleared),
        "grading_error": bool(observations.settings.grading_error),
    }


def regression_of(sample: Sample, coefficients: Floats) -> Regression | None:
    """The regression on the covariates that act on some stay, or None if there are none."""
    design = sample.problem.design
    acting = design.used.any(axis=0)
    names = {design.terms[term].covariate for term in np.flatnonzero(acting)}
    levels = {name: each for name, each in sample.levels.items() if name in names}
    kept = tuple(map(tuple, coefficients[:, np.append(True, acting)].tolist()))
    return Regression(design.link, terms_of(levels), kept, levels) if levels else None


def interval_json(interval: Interval) -> list[float | None]:
    """An interval's ends, with None for an upper end that the records do not bound."""
    return [interval.low, upper_end(interval)]


def _signs(sample: Sample) -> dict[int, int]:
    """By term: 1 where it may only speed wear, and -1 where it may only slow it."""
    terms, signs = sample.problem.design.terms, dict[int, int]()
    for name, way in sample.observations.settings.signs.items():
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
