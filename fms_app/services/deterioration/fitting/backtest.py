"""The back-test: fit to the earlier records, and predict the latest round."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from fms_app.core.hazards.counting import counting_chances
from fms_app.core.hazards.fitting.families import AGELESS, Family, chances
from fms_app.core.hazards.fitting.holdout import HoldOut, Score, first_since, hold_out, latest_round
from fms_app.core.hazards.histories import Histories
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.progress import Progress, part, parts, unwatched
from fms_app.services import published
from fms_app.services.deterioration.fitting.choosing import Candidate, suitable_families
from fms_app.services.deterioration.fitting.family_fit import Fit, fit_family
from fms_app.services.deterioration.fitting.keeping import with_keeping
from fms_app.services.deterioration.fitting.observations import Observations, load_observations
from fms_app.services.deterioration.fitting.sample import counts_json
from fms_app.services.models.library import Library, load_library
from fms_app.services.models.named import NamedModel
from fms_app.services.models.rates import rates_by_row
from fms_app.services.records import as_date, as_time
from fms_app.services.runs import Json, RunRecord
from fms_app.services.settings.sections.deterioration import CompareSettings, ModelSettings
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Database


@dataclass(frozen=True, eq=False)
class Forecaster:
    """One rival in a back-test, with its `score` or else its `fault`. `method` is a family, preset or counting."""

    method: str
    named: NamedModel | None = None
    score: Score | None = None
    fault: str = ""


@dataclass(frozen=True, eq=False)
class Backtest:
    """The `forecasters` from the best. `dates` are the first and last held out, unless the data are a table."""

    observations: Observations
    held_out: HoldOut
    forecasters: list[Forecaster]
    dates: tuple[date, date] | None
    model_settings: ModelSettings
    compare: CompareSettings

    def clearly_beaten(self, each: Forecaster) -> bool:
        """Whether the best forecaster's lead over this one is beyond chance."""
        best = self.forecasters[0].score
        return bool(each.score and best and self.held_out.clearly_worse(each.score, best))

    def to_json(self) -> Json:
        """What `fms compare backtest --json` prints."""
        methods = [
            {"method": each.method, "error": each.fault}
            if each.score is None
            else {
                "method": each.method,
                "score": each.score.mean,
                "misplaced": each.score.misplaced,
                "predicted": each.score.predicted.tolist(),
                "clearly_beaten": self.clearly_beaten(each),
            }
            for each in self.forecasters
        ]
        found, best = self.held_out.found, self.forecasters[0].method
        counts = counts_json(float(found.sum()), self.held_out.excluded)
        return counts | {"found": found.tolist(), "methods": methods, "best": best}

    def record(self) -> RunRecord:
        """The run for the history."""
        values = self.to_json()
        return self.observations.record("compare backtest", values, model=self.model_settings, compare=self.compare)


def backtest(database: Database, settings: Settings, progress: Progress = unwatched) -> Backtest:
    """Back-test the selected records, or the table that [fit] names (docs/fitting.md, "Back-test")."""
    settings = with_keeping(database, settings)
    observations = load_observations(database, settings.selection, settings.fit, settings.prior.informs)
    library = load_library(database, settings.selection.kind)
    return backtest_of(observations, library, settings.model, settings.compare, progress)


def backtest_of(
    observations: Observations, library: Library, model: ModelSettings, compare: CompareSettings, progress: Progress
) -> Backtest:
    """Score each suitable family, the preset or the model named, and simple counting, on held-out inspections."""
    histories, records, size = observations.data, observations.records, len(observations.grades)
    if not isinstance(histories, Histories) or observations.watch:
        raise InputError(
            tr("A back-test needs rounds of inspections. It cannot use pairs, lifetimes or a log of failures.")
        )
    if size == 2:  # otherwise a successor would be predicted at its forerunner's age
        histories = histories.replaced_when_found(1)
        observations = replace(observations, data=histories).with_settings(replaced_when_found=True)
    if compare.since is None:
        held = latest_round(histories, len(observations.weights), records.tube_of_asset if records else None)
    elif records:
        held = first_since(histories, as_time(compare.since))
    else:
        raise InputError(tr("A table has ages, not dates. Leave out since."))
    split = hold_out(histories, held, size, observations.weights, observations.settings.installation)
    earlier, asked = replace(observations, data=split.earlier), observations.family
    wanted = (asked,) if asked else suitable_families(earlier)
    forecasters = [
        _fitted(earlier, family, split, part(progress, n / len(wanted), (n + 1) / len(wanted)))
        for n, family in enumerate(wanted)
    ]
    if rival := library.find(model.name) if model.name else _preset(observations, library):
        forecasters.append(_forecast("preset", rival, observations, split))
    forecasters.append(Forecaster("counting", score=split.score(counting_chances(split.known, split.tested, size))))
    forecasters.sort(key=lambda each: each.score.mean if each.score else np.inf)
    dates = (as_date(histories.time[held].min()), as_date(histories.time[held].max())) if records else None
    return Backtest(observations, split, forecasters, dates, model, compare)


def overruled(ranking: list[Candidate], progress: Progress) -> list[Candidate]:
    """The ranking with its runner-up first, if that is no weaker and clearly forecasts the latest round better.

    A cleared ledger and grading error would bend the test itself, so they leave the ranking as it is.
    """
    fits = [each.fit for each in ranking[:2] if each.fit]
    if len(fits) < 2 or len(fits[1].weaknesses) > len(fits[0].weaknesses):
        return ranking
    if (split := _latest_round(seen := fits[0].observations)) is None:
        return ranking
    first, second = (_refitted(fit, seen, split, on) for fit, on in zip(fits, parts(progress, (1, 1)), strict=True))
    if first and second and split.clearly_worse(first, second):
        return [replace(ranking[1], overrules=True), ranking[0], *ranking[2:]]
    return ranking


def beats_preset(fit: Fit, library: Library, progress: Progress) -> bool:
    """Whether the records allow a test, and a fit's model clearly forecasts the latest round better than the preset."""
    seen = fit.observations
    if (split := _latest_round(seen)) is None or (preset := _preset(seen, library)) is None:
        return False
    own, rival = _refitted(fit, seen, split, progress), _forecast("preset", preset, seen, split).score
    return bool(own and rival and split.clearly_worse(rival, own))


def _latest_round(seen: Observations) -> HoldOut | None:
    """The records with their latest round held out, if they allow a fair test."""
    if not isinstance(seen.data, Histories) or seen.watch or seen.settings.cleared or seen.settings.grading_error:
        return None
    held = latest_round(seen.data, len(seen.weights), seen.records.tube_of_asset if seen.records else None)
    with suppress(InputError):
        return hold_out(seen.data, held, len(seen.grades), seen.weights, seen.settings.installation)
    return None


def _refitted(fit: Fit, seen: Observations, split: HoldOut, progress: Progress) -> Score | None:
    """The score of the same family and covariates, fitted to the earlier records alone."""
    earlier = replace(seen, data=split.earlier).with_settings(select=False, covariates=(), signs={})
    return _fitted(earlier.with_settings(by_grade=_by_grade(fit)), fit.family, split, progress).score


def _by_grade(fit: Fit) -> dict[str, tuple[str, ...]]:
    return {grade: tuple(name for name, acts in fit.effects.items() if grade in acts) for grade in fit.grades[:-1]}


def _fitted(earlier: Observations, family: Family, split: HoldOut, progress: Progress) -> Forecaster:
    try:
        if family not in AGELESS and np.isnan(split.tested.age).any():
            raise InputError(_needs_ages())
        if (fit := fit_family(earlier, family, progress)).grades != earlier.grades:
            raise InputError(
                tr("A lifetime model does not predict every grade. Choose the Markov or multi-stage model.")
            )
        return _forecast(family, fit.named, earlier, split)
    except InputError as error:
        return Forecaster(family, fault=str(error))


def _preset(observations: Observations, library: Library) -> NamedModel | None:
    """The kind's published model, if it has these grades and this unit of time."""
    with suppress(InputError):
        preset = library.find(published.default_model(library.kind.name) or "")
        return preset if preset.has_grades(observations.grades) and observations.in_years else None
    return None


def _forecast(method: str, named: NamedModel, observations: Observations, split: HoldOut) -> Forecaster:
    model, tested, columns = named.model, split.tested, {}
    if not named.has_grades(observations.grades):
        return Forecaster(method, named, fault=tr("It is a model for other grades."))
    if not model.is_markov and np.isnan(tested.age).any():
        return Forecaster(method, named, fault=_needs_ages())
    for name in named.regression.levels if named.regression else ():
        with suppress(InputError):
            columns[name] = observations.covariate(name)
    rates = rates_by_row(named, columns, len(observations.weights))[tested.source]
    return Forecaster(method, named, split.score(chances(tested, rates, np.array(model.shapes), model.distribution)))


def _needs_ages() -> str:
    return tr("It needs ages, and most of these assets have no installation date.")
