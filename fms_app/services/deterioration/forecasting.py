"""A model's forecast, beside what the office's own inspections found."""

from dataclasses import dataclass

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.core.hazards.curves import Curves, GradesByAge, curves_of, lasting_chances, round_ages
from fms_app.core.hazards.forecast import grade_shares, matrix_over, years_to_grades
from fms_app.core.hazards.turnbull import time_to_worst
from fms_app.progress import Progress, unwatched
from fms_app.services.models.cautions import cautions_json
from fms_app.services.models.checking import Use, checked_model
from fms_app.services.models.library import load_library, model_for
from fms_app.services.models.named import NamedModel, model_cautions, model_json
from fms_app.services.models.rates import corrected, one_case
from fms_app.services.records import Records, load_records
from fms_app.services.runs import Json, RunRecord
from fms_app.services.settings.files import as_toml
from fms_app.services.settings.sections.deterioration import ForecastSettings
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Database


@dataclass(frozen=True, eq=False)
class Forecast:
    """A model's forecast at each of `ages`, in years, with no repairs (docs/models.md, "Deterioration").

    `years_to` are expected years until a later grade, and `lasting` the chances of not reaching the worst. `matrix` [i,
    j] is the transition matrix that `settings` ask for. `predicted` has the shares that the model expects of the very
    inspections in `curves.observed`.
    """

    selection: Selection
    settings: ForecastSettings
    records: Records
    named: NamedModel
    ages: Floats
    shares: Floats  # [age, grade]
    years_to: Floats  # [age, grade now, later grade]
    lasting: Floats  # [age, grade now, each of lasting_years]
    matrix: Floats
    curves: Curves
    predicted: Floats  # [age band, grade]

    def to_json(self) -> Json:
        """What `fms forecast --json` prints."""
        model, spans = self.named.model, self.settings.lasting_years
        ages = [
            {
                "age": float(age),
                "shares": self.shares[row].tolist(),
                "remaining_life": self.years_to[row, :, -1].tolist(),
                "years_to_grade": self.years_to[row].tolist(),
                "lasting": [
                    {"years": span, "chance": self.lasting[row, :, n].tolist()} for n, span in enumerate(spans)
                ],
            }
            for row, age in enumerate(self.ages)
        ]
        return {
            "model": model_json(self.named),
            "expected_life": list(model.mean_stays),
            "life": model.expected_life,
            "ages": ages,
            "matrix": self.matrix.tolist(),
            "cautions": cautions_json(model_cautions([self.named])),
        }

    def record(self) -> RunRecord:
        """The run for the history, with the model written out."""
        used = Settings(selection=self.selection, model=self.named.written_out(), forecast=self.settings)
        toml = as_toml(used, "selection", "model", "forecast")
        return RunRecord("forecast", self.records.name, self.to_json(), toml, self.records.source.fingerprint)


def forecast(
    database: Database, settings: Settings, progress: Progress = unwatched, *, unsaved: NamedModel | None = None
) -> Forecast:
    """Forecast the model that [model] gives for the selection.

    `unsaved` is a fit to use in its place. The covariates and expected life of [model] still apply to it.
    """
    records, asked = load_records(database, settings.selection), settings.forecast
    if unsaved:
        named = corrected(one_case(unsaved, settings.model.covariates), settings.model)
        # The fit itself has its own diagnosis, on the records that it was fitted to.
        named = named if named is unsaved else checked_model(Use(named), records)
    else:
        named = model_for(load_library(database, settings.selection.kind), settings.model, records)
    model = named.model
    ages = np.array(round_ages(model) if asked.ages is None else asked.ages, dtype=float)
    size = len(model.grades)
    found, predicted = (
        named.check.comparison.by_age() if named.check else (GradesByAge.empty(size), np.zeros((0, size)))
    )
    return Forecast(
        selection=settings.selection,
        settings=asked,
        records=records,
        named=named,
        ages=ages,
        shares=grade_shares(model, ages),
        years_to=years_to_grades(model, ages),
        lasting=lasting_chances(model, ages, asked.lasting_years),
        matrix=matrix_over(model, asked.matrix_age, asked.matrix_years),
        curves=_curves(named, records, found),
        predicted=predicted,
    )


def _curves(named: NamedModel, records: Records, found: GradesByAge) -> Curves:
    """The curves with the inspections beside them, unless the model is for other grades or for one case."""
    size = len(named.model.grades)
    if not named.suits(records.kind) or named.case:
        return curves_of(named.model, found, None)
    survival = time_to_worst(records.followed(records.watched()[0]), size, np.ones(len(records.assets)))
    return curves_of(named.model, found, survival)
