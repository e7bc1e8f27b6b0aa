"""The `fit` analysis: a maximum-likelihood fit with its diagnosis, a benchmark, or a Bayesian update."""

from dataclasses import dataclass

from fms_app.progress import Progress, part, unwatched
from fms_app.services.deterioration.fitting.benchmark import Benchmark, benchmark
from fms_app.services.deterioration.fitting.choosing import Candidate, chosen_fit, recommendation
from fms_app.services.deterioration.fitting.diagnosis import Diagnosis, diagnose
from fms_app.services.deterioration.fitting.family_fit import Fit, interval_json
from fms_app.services.deterioration.fitting.observations import load_observations
from fms_app.services.deterioration.fitting.updating import Update, update
from fms_app.services.models.library import load_library
from fms_app.services.models.named import NamedModel
from fms_app.services.runs import Json, RunRecord
from fms_app.services.settings.sections import ModelSettings
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Database


@dataclass(frozen=True, eq=False)
class FitReport:
    """A fit with its diagnosis. `ranking` is empty unless the family was chosen, and then starts with `fit`."""

    fit: Fit
    diagnosis: Diagnosis
    ranking: list[Candidate]
    model_settings: ModelSettings

    @property
    def named(self) -> NamedModel:
        """The model to save, made on demand."""
        return self.fit.named

    def to_json(self) -> Json:
        """What `fms fit --json` prints."""
        return self._figures() | ({"recommendation": recommendation(self.ranking)} if self.ranking else {})

    def record(self) -> RunRecord:
        """The run for the history, which leaves out the recommendation."""
        return self.fit.observations.record("fit", self._figures(), model=self.model_settings)

    def _figures(self) -> Json:
        check, subsets = self.diagnosis.check, self.fit.subsets
        values = self.fit.to_json() | {
            "counted": check and check.counted.tolist(),
            "fitted": check and check.expected.tolist(),
            "cases": [
                {
                    "covariates": case.values,
                    "life": case.mean_stays.life().value,
                    "life_interval": interval_json(case.mean_stays.life()),
                }
                for case in self.diagnosis.cases
            ],
        }
        if subsets:
            values["subsets"] = [
                {
                    "effects": [[self.fit.grades[stay], name] for stay, name in sorted(each.subset)],
                    "aic": each.estimates.aic,
                }
                for each in subsets.ranked
            ]
        return values | ({"ranking": [each.to_json() for each in self.ranking]} if self.ranking else {})


FitResult = FitReport | Benchmark | Update


def fit(database: Database, settings: Settings, progress: Progress = unwatched) -> FitResult:
    """Update a prior if one is given or `bayes` is set; else benchmark if `by` is set; else fit and diagnose."""
    observations = load_observations(database, settings.selection, settings.fit, settings.prior.informs)
    if settings.fit.bayes or settings.prior.informs:
        return update(observations, settings.prior, load_library(database, settings.selection.kind), progress)
    if settings.fit.by:
        return benchmark(observations, progress)
    best, ranking = chosen_fit(observations, part(progress, 0, 0.9))
    return FitReport(best, diagnose(best, settings.model.covariates), ranking, settings.model)
