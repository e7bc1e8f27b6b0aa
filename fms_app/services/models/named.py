"""A deterioration model with its name, its covariates and what it rests on, and the form in which it is saved."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fms_app.core.hazards.covariates import Regression, terms_of
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.hazards.parameters import Gaussian, ParameterLayout
from fms_app.core.hazards.uncertainty import Spread, Uncertainty
from fms_app.language import listed, tr
from fms_app.names import name_key
from fms_app.services.models.cautions import Caution, reminders
from fms_app.services.models.poor_fit import Check, poor_fits
from fms_app.services.runs import Json
from fms_app.services.selection import Kind
from fms_app.services.settings.sections.deterioration import ModelSettings


@dataclass(frozen=True)
class GroupSpeeds:
    """A benchmark's frailties as they are saved, with their variance and the column that the groups are `by`.

    `groups` holds, by key, the mean frailty, the standard deviation of its log, and that log's shift with each z.
    """

    by: str
    variance: float
    groups: dict[str, list[float]]


@dataclass(frozen=True)
class NamedModel:
    """A model as users know it, with its covariates, its uncertainty and where it came from.

    `origin` is preset, copied, fitted, corrected or settings, and `name` is empty until it is saved. `model` has the
    rates for unknown covariates. `fit_details` is the JSON that is stored in the column `evidence`.
    """

    name: str
    origin: str
    model: DeteriorationModel
    regression: Regression | None = None
    fit_details: Json = field(default_factory=dict)
    own_rates: bool = False  # whether the rates are the mean over particular assets
    stale: bool = False  # whether the records that it was fitted to have changed
    case: dict[str, float | str] = field(default_factory=dict)  # the covariates that the rates are for
    label: str = ""  # of a written-out model: the saved one that it came from
    speeds: GroupSpeeds | None = None
    unknown_speed: bool = False  # whether some of those assets are in a group that `speeds` lacks
    spread: Spread = ()  # with `speed_spread`, the uncertainty of `model`
    speed_spread: float = 0.0
    check: Check | None = field(default=None, compare=False, repr=False)  # against the records that it is used for

    @classmethod
    def saved(cls, name: str, origin: str, values: Json, fit_details: Json) -> "NamedModel":
        """Rebuild a model from its stored `definition` and details."""
        regression = None
        if "link" in values:
            levels = {covariate: tuple(each) for covariate, each in values["levels"].items()}
            regression = Regression(values["link"], terms_of(levels), tuple(map(tuple, values["coefficients"])), levels)
        grades, shapes, rates = (tuple(values[key]) for key in ("grades", "shape", "rate"))
        model = DeteriorationModel(grades, shapes, rates, values.get("distribution", "weibull"))
        speeds = GroupSpeeds(**values["speeds"]) if "speeds" in values else None
        return cls(name, origin, model, regression, fit_details, speeds=speeds)

    @property
    def posterior(self) -> Gaussian | None:
        """The Gaussian approximation of the fit's posterior; None for a model that was not fitted, or one case."""
        if (values := self.fit_details.get("belief")) is None:
            return None
        used, centre = np.array(values["used"], dtype=bool), np.array(values["centre"], dtype=float)
        layout = ParameterLayout(values["link"], self.model.distribution, values["free_shapes"], used, centre)
        return Gaussian(layout, np.array(values["mean"]), np.array(values["root"]))

    @property
    def uncertainty(self) -> Uncertainty | None:
        """The parameter uncertainty of `model`, if it states any."""
        return Uncertainty(self.model, self.spread, self.speed_spread) if self.spread else None

    def suits(self, kind: Kind) -> bool:
        """Whether it can be used for this kind of asset, which needs the same grades."""
        return self.has_grades(kind.grades)

    def has_grades(self, grades: Sequence[str]) -> bool:
        """Whether these are its grades, in order, whatever their case or width."""
        return list(map(name_key, self.model.grades)) == list(map(name_key, grades))

    def definition(self) -> Json:
        """The JSON that is stored of its parameters, covariates and frailties."""
        values: Json = {"grades": self.model.grades, "shape": self.model.shapes, "rate": self.model.rates}
        if self.model.distribution != "weibull":
            values["distribution"] = self.model.distribution
        if self.regression:
            fitted = self.regression
            values |= {"link": fitted.link, "levels": dict(fitted.levels), "coefficients": fitted.coefficients}
        if self.speeds:
            values["speeds"] = vars(self.speeds)
        return values

    def written_out(self) -> ModelSettings:
        """The [model] settings that give these rates and this uncertainty, even if the saved model changes."""
        model = self.model
        return ModelSettings(
            grades=model.grades,
            shape=model.shapes,
            rate=model.rates,
            distribution="lognormal" if model.distribution == "lognormal" else None,
            label=self.name or self.label or None,
            spread=self.spread or None,
            speed_spread=self.speed_spread or None,
        )


def posterior_json(posterior: Gaussian) -> Json:
    """A posterior as `fit_details` stores it, with only the terms that act on some stay."""
    layout, kept = posterior.layout, posterior.layout.used.any(axis=0)
    arrays = {
        "used": layout.used[:, kept],
        "centre": layout.centre[kept],
        "mean": posterior.mean,
        "root": posterior.root,
    }
    return {"link": layout.link, "free_shapes": layout.free_shapes} | {name: a.tolist() for name, a in arrays.items()}


def model_cautions(used: Sequence[NamedModel]) -> list[Caution]:
    """Those that these models were saved with, and any contradiction by the records that they are used for."""
    return reminders(each.fit_details for each in used) + poor_fits(each.check for each in used)


def model_warnings(used: Sequence[NamedModel]) -> list[str]:
    """What any result must say of these models: weak records, assets outside a benchmark, or a stale fit."""
    warnings = [each.message for each in model_cautions(used)]
    if any(each.fit_details.get("thin") for each in used):
        warnings.append(tr("The model was fitted to few or weak records, so this result is uncertain."))
    if any(each.unknown_speed for each in used):
        warnings.append(tr("Some assets were not in the benchmark, and are taken to wear at the average speed."))
    if stale := list(dict.fromkeys(each.name for each in used if each.stale)):
        warnings.append(tr("The records have changed since {names} was fitted. Fit it again.", names=listed(stale, 3)))
    return warnings


def model_json(named: NamedModel) -> Json:
    """A model as `--json` prints it. Rates are for time in years."""
    model = named.model
    form = {"shape": [*model.shapes], "rate": [*model.rates], "distribution": model.distribution}
    return {"name": named.name or named.label or None, "grades": [*model.grades], **form, "stale": named.stale}
