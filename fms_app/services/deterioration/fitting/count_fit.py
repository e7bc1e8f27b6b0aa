"""`fit poisson`: the rate of defects, each group's speed, and the spares to hold."""

from dataclasses import asdict, dataclass

import numpy as np

from fms_app.core.hazards.counts.poisson import CountFit, fit_counts
from fms_app.core.hazards.counts.prediction import Prediction, predict
from fms_app.core.hazards.fitting.benchmark import Verdict
from fms_app.core.hazards.fitting.estimates import Interval
from fms_app.errors import InputError
from fms_app.language import listed, tr
from fms_app.progress import Progress, unwatched
from fms_app.services.deterioration.fitting.count_cautions import count_cautions
from fms_app.services.deterioration.fitting.count_rows import CountSample, load_counts
from fms_app.services.deterioration.fitting.sample import count_json, counts_json
from fms_app.services.models.cautions import Caution, cautions_json
from fms_app.services.models.named import NamedModel
from fms_app.services.runs import Json, RunRecord
from fms_app.services.settings.sections.deterioration import FitSettings
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Database

# The keys of [fit] that mean something for counts. Any other is refused, lest it seem to have been applied.
_FOR_ANY = {"family", "table", "covariates", "categorical", "link", "by", "seed", "encoding", "sheet", "decimal"}
_FOR_INVENTORY = {"watched_from", "watched_until", "installation", "replaced_when_found"}
_FLAGS = {"by_grade": "grade-covariate", "signs": "sign", "installation": "no-installation"}


@dataclass(frozen=True)
class GroupCount:
    """One tunnel or other group: what was counted there, its frailty, and what to expect."""

    key: str
    name: str
    observations: float
    events: float
    exposure: float
    frailty: Interval
    ahead: Prediction

    @property
    def verdict(self) -> Verdict:
        """Faster or slower if the frailty's interval excludes 1."""
        return "faster" if self.frailty.low > 1 else "slower" if self.frailty.high < 1 else "unclear"

    def to_json(self) -> Json:
        """One of `groups`."""
        return {
            "name": self.name,
            "key": self.key,
            "speed": self.frailty.value,
            "speed_interval": [self.frailty.low, self.frailty.high],
            "verdict": self.verdict,
            "observations": count_json(self.observations),
            "events": count_json(self.events),
            "exposure": self.exposure,
            "next": asdict(self.ahead),
        }


@dataclass(frozen=True, eq=False)
class DefectCounts:
    """A Poisson or Poisson–gamma fit. `groups` run from the most defects expected, and `ahead` is for them all.

    A table that is not grouped has no groups.
    """

    sample: CountSample
    fit: CountFit
    groups: list[GroupCount]
    ahead: Prediction
    cautions: list[Caution]

    @property
    def by_group(self) -> bool:
        """Whether each group was given its own frailty."""
        return bool(self.sample.observations.settings.by)

    @property
    def events(self) -> float:
        """The events counted in all."""
        return float(self.fit.seen.sum())

    @property
    def exposure(self) -> float:
        """The exposure in all: asset-years, or a table's own unit."""
        return float(self.fit.counts.weight @ self.fit.counts.exposure)

    @property
    def aic(self) -> float:
        """Akaike's information criterion. The frailty's variance counts as a parameter even where it is 0."""
        return 2 * (len(self.fit.parameters) + self.by_group) - 2 * self.fit.loglik

    @property
    def coefficients(self) -> dict[str, tuple[float, float]]:
        """The estimate and standard error of the intercept and of each term."""
        names, (values, errors) = ("intercept", *(term.name for term in self.sample.terms)), self.fit.coefficients
        return {name: (float(values[place]), float(errors[place])) for place, name in enumerate(names)}

    @property
    def named(self) -> NamedModel:
        """Other fits give a model to save. This one refuses."""
        raise InputError(
            tr("A rate of defects is not a deterioration model, and cannot be saved as one. Leave out --save.")
        )

    def to_json(self) -> Json:
        """What `fms fit poisson --json` prints."""
        fit, rate = self.fit, self.fit.rate
        values = {"family": "poisson"} | counts_json(float(fit.counts.weight.sum()), self.sample.excluded)
        values |= {
            "events": count_json(self.events),
            "exposure": self.exposure,
            "rate": rate.value,
            "rate_interval": [rate.low, rate.high],
            "loglik": fit.loglik,
            "aic": self.aic,
            "link": fit.scale.link,
            "coefficients": {
                name: {"value": value, "se": se, "t": value / se} for name, (value, se) in self.coefficients.items()
            },
            "next": asdict(self.ahead),
        }
        if self.by_group:
            values |= {"by": self.sample.grouping.by, "speed_variance": fit.variance, "p_value": fit.p_value}
        return values | {
            "groups": [each.to_json() for each in self.groups],
            "cautions": cautions_json(self.cautions),
        }

    def record(self) -> RunRecord:
        """The run for the history."""
        return self.sample.observations.record("fit", self.to_json())


def count_defects(database: Database, settings: Settings, progress: Progress = unwatched) -> DefectCounts:
    """Fit a rate to the counts of a table or of the inventory, and predict the next ones."""
    _refuse_what_does_not_apply(settings)
    sample = load_counts(database, settings.selection, asked := settings.fit)
    counts, grouping, names = sample.counts, sample.grouping, [term.name for term in sample.terms]
    fit = fit_counts(counts, size := len(grouping.keys), asked.link, names, bool(asked.by), progress)
    ahead, whole = predict(fit, sample.ahead)
    totals = (
        counts.by_group(each, size).tolist() for each in (np.ones(len(counts.events)), counts.events, counts.exposure)
    )
    groups = map(GroupCount, grouping.keys, grouping.names, *totals, fit.frailties(), ahead) if grouping.by else ()
    ranked = sorted(groups, key=lambda each: -each.ahead.expected)
    return DefectCounts(sample, fit, ranked, whole, count_cautions(sample, fit))


def _refuse_what_does_not_apply(settings: Settings) -> None:
    asked, plain = settings.fit, FitSettings()
    allowed = _FOR_ANY if asked.table else _FOR_ANY | _FOR_INVENTORY
    keys = [key for key, value in asked if key not in allowed and value != getattr(plain, key)]
    flags = [_FLAGS.get(key, key.replace("_", "-")) for key in keys]
    flags += ["prior"] * settings.prior.informs + ["at"] * bool(settings.model.covariates)
    if flags:
        options = listed([f"--{flag}" for flag in flags])
        if set(keys) & _FOR_INVENTORY:
            raise InputError(tr("A table of counts gives its own exposure. Leave out {options}.", options=options))
        raise InputError(tr("Counts of defects have no use for {options}. Leave that out.", options=options))
