"""What `fit` does as a whole: one family or the best of them, with its diagnosis."""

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
    """`ranking` is empty unless the family was chosen, and then starts with `fit`."""

    fit: Fit
    diagnosis: Diagnosis
    ranking: list[Candidate]
    model_settings: ModelSettings

    @property
    def named(self) -> NamedModel:
        return self.fit.named

    def to_json(self) -> Json:
        return self._figures() | ({"recommendation": recommendation(self.ranking)} if self.ranking else {})

    def record(self) -> RunRecord:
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
    observations = load_observations(database, settings.selection, settings.fit, settings.prior.informs)
    if settings.fit.bayes or settings.prior.informs:
        return update(observations, settings.prior, load_library(database, settings.selection.kind), progress)
    if settings.fit.by:
        return benchmark(observations, progress)
    best, ranking = chosen_fit(observations, part(progress, 0, 0.9))
    return FitReport(best, diagnose(best, settings.model.covariates), ranking, settings.model)
