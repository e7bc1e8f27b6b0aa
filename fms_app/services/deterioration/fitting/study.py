"""What `fit` does as a whole: one family or the best of them, with its diagnosis."""

from dataclasses import dataclass
from typing import Any

from fms_app.progress import Progress, part, unwatched
from fms_app.services.deterioration.fitting.choosing import Candidate, likely_covariates, rank_families
from fms_app.services.deterioration.fitting.diagnosis import Diagnosis, diagnose
from fms_app.services.deterioration.fitting.family_fit import Fit, fit_family, interval_json
from fms_app.services.deterioration.fitting.observations import Observations
from fms_app.services.runs import log_run
from fms_app.services.settings.files import as_toml
from fms_app.store.database import Database


@dataclass(frozen=True, eq=False)
class FitReport:
    """`ranking` is empty unless the family was chosen, and then starts with `fit`."""

    fit: Fit
    diagnosis: Diagnosis
    ranking: list[Candidate]

    def to_json(self) -> dict[str, Any]:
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


def study(observations: Observations, progress: Progress = unwatched) -> FitReport:
    fit, ranking = chosen_fit(observations, part(progress, 0, 0.9))
    return FitReport(fit, diagnose(fit), ranking)


def chosen_fit(observations: Observations, progress: Progress) -> tuple[Fit, list[Candidate]]:
    asked, ranking = observations.settings.fit, []
    if asked.select or asked.family == "best":
        observations = observations.with_settings(
            select=True, covariates=asked.covariates if asked.every_covariate else likely_covariates(observations)
        )
    if asked.family == "best":
        ranking = rank_families(observations, progress)
        fit = ranking[0].fit
    else:
        fit = fit_family(observations, asked.family, progress)
    assert fit
    return fit, ranking


def store_study(database: Database, result: FitReport) -> int:
    fit = result.fit
    settings = as_toml(fit.observations.settings, "fit", "selection", "model")
    with database.write("viewer") as connection:
        return log_run(
            connection,
            "fit",
            fit.observations.subject,
            result.to_json(),
            settings,
            fit.observations.source_fingerprint,
        )
