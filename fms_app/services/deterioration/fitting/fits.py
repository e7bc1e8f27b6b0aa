"""The `fit` analysis: a maximum-likelihood fit with its diagnosis, a benchmark, or a Bayesian update."""

from dataclasses import dataclass, replace

from fms_app.core.hazards.fitting.likelihood import Undetermined
from fms_app.errors import InputError
from fms_app.language import sentences, tr
from fms_app.progress import Progress, part, unwatched
from fms_app.services.deterioration.fitting.backtest import overruled
from fms_app.services.deterioration.fitting.benchmark import Benchmark, benchmark
from fms_app.services.deterioration.fitting.cautions import cautions_of
from fms_app.services.deterioration.fitting.choosing import Candidate, chosen_fit, recommendation
from fms_app.services.deterioration.fitting.count_fit import DefectCounts, count_defects
from fms_app.services.deterioration.fitting.diagnosis import Diagnosis, diagnose
from fms_app.services.deterioration.fitting.family_fit import Fit, interval_json
from fms_app.services.deterioration.fitting.keeping import with_keeping
from fms_app.services.deterioration.fitting.observations import Observations, load_observations
from fms_app.services.deterioration.fitting.remedies import life_without, remedied
from fms_app.services.deterioration.fitting.signs import Eventless, find_signs
from fms_app.services.deterioration.fitting.updating import Update, update
from fms_app.services.deterioration.fitting.weaknesses import two_grades
from fms_app.services.models.cautions import Caution, cautions_json
from fms_app.services.models.library import load_library
from fms_app.services.models.named import NamedModel
from fms_app.services.runs import Json, RunRecord
from fms_app.services.settings.sections.deterioration import ModelSettings
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Database


@dataclass(frozen=True, eq=False)
class FitReport:
    """A fit with its diagnosis. `ranking` is empty unless the family was chosen, and then starts with `fit`.

    Where a remedy was applied on the way, `life_without` is what the records would have given as they stand.
    """

    fit: Fit
    diagnosis: Diagnosis
    ranking: list[Candidate]
    model_settings: ModelSettings
    life_without: float | None = None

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
            "life_without": self.life_without,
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


@dataclass(frozen=True, eq=False)
class LeastLife:
    """All that a stock too young to fit can show: a one-sided bound on its life."""

    observations: Observations
    young: Eventless
    cautions: tuple[Caution, ...]

    @property
    def named(self) -> NamedModel:
        """There is no model to save."""
        raise InputError(tr("These records give no model to save. Start from the life that you expect (--prior-life)."))

    def to_json(self) -> Json:
        """The keys of a fit that still have a meaning. The interval's lower end allows for sharp wear."""
        return {
            "stages": [],
            "life": None,
            "life_interval": [self.young.sharp, None],
            "cautions": cautions_json(self.cautions),
            "warnings": [each.message for each in self.cautions],
        }

    def record(self) -> RunRecord:
        """The run for the history."""
        return self.observations.record("fit", self.to_json())


FitResult = FitReport | Benchmark | Update | LeastLife | DefectCounts


def fit(database: Database, settings: Settings, progress: Progress = unwatched) -> FitResult:
    """Update a prior if one is given or `bayes` is set; else benchmark if `by` is set; else fit and diagnose.

    Each names the signs that the records would mislead it. The family `best` also applies their remedies.
    """
    if settings.fit.family == "poisson":
        return count_defects(database, settings, progress)
    updates, chooses = settings.fit.bayes or settings.prior.informs, settings.fit.family == "best"
    if settings.fit.grading_error and (updates or settings.fit.by):
        raise InputError(tr("A benchmark or an update cannot allow for grading error. Leave one of them out."))
    settings = with_keeping(database, settings, grading_error=True)
    if updates or settings.fit.by:
        settings = settings.model_copy(update={"fit": settings.fit.model_copy(update={"grading_error": False})})
    loaded = load_observations(database, settings.selection, settings.fit, settings.prior.informs)
    signs = find_signs(loaded)
    if updates:  # a prior is itself the remedy for too few events
        signs = replace(signs, young=None, categories=())
    if chooses and signs.young and not settings.fit.by:
        return LeastLife(loaded, signs.young, cautions_of(signs, loaded))
    used, progress = remedied(loaded, signs, part(progress, 0, 0.1)) if chooses else loaded, part(progress, 0.1, 1)
    cautions = cautions_of(signs, used)
    try:
        if updates:
            return replace(
                update(used, settings.prior, load_library(database, settings.selection.kind), progress),
                cautions=cautions,
            )
        if settings.fit.by:
            rated = benchmark(used, progress)
            return replace(rated, fit=replace(rated.fit, cautions=cautions))
        best, ranking = chosen_fit(used, part(progress, 0, 0.6))
    except Undetermined as error:  # a sign may be the very reason
        causes = [each.message for each in cautions if not each.remedied and each.code != "one-round"]
        raise InputError(sentences(str(error), *causes, *two_grades(loaded))) from error
    ranking = overruled(ranking, part(progress, 0.6, 0.85))
    best = ranking[0].fit or best if ranking else best
    diagnosis = diagnose(best, settings.model.covariates)
    best = replace(best, cautions=cautions_of(signs, used, diagnosis.check.agreement if diagnosis.check else None))
    without = (
        life_without(best, loaded, part(progress, 0.85, 1))
        if chooses and any(each.remedied for each in cautions)
        else None
    )
    return FitReport(best, diagnosis, ranking, settings.model, without)
