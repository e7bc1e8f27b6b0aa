"""A model's forecast, beside what the office's own inspections found."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from fms_app.core.arrays import Floats, Ints
from fms_app.core.hazards import forecast as core
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.services.models import Library, NamedModel, model_for
from fms_app.services.records import Records
from fms_app.services.runs import log_run
from fms_app.services.settings import Settings
from fms_app.services.settings_file import as_toml
from fms_app.store.database import Database

_POINTS_DRAWN = 161
_OLDEST_DRAWN = 1000
_MOST_AGES = 30  # points for each grade


@dataclass(frozen=True)
class Observed:
    """Inspections of assets never repaired, by band of age."""

    ages: Floats
    counts: Ints  # [age, grade]

    @property
    def usual_oldest(self) -> float:
        """The age that all but a few inspections were within."""
        counts = np.cumsum(self.counts.sum(axis=1))
        return float(self.ages[np.searchsorted(counts, 0.98 * counts[-1])]) if len(counts) else 0

    @property
    def shares(self) -> Floats:
        return self.counts / self.counts.sum(axis=1, keepdims=True)


@dataclass(frozen=True, eq=False)
class Forecast:
    settings: Settings
    records: Records | None
    named: NamedModel
    ages: Floats
    shares: Floats  # [age, grade]
    years_to: Floats  # [age, grade now, later grade]
    lasting: Floats  # [age, grade now, each of lasting_years]
    matrix: Floats
    drawn_ages: Floats
    drawn_shares: Floats
    drawn_hazard: Floats
    observed: Observed

    def to_json(self) -> dict[str, Any]:
        model, spans = self.named.model, self.settings.forecast.lasting_years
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
        }


def forecast(library: Library, records: Records, settings: Settings) -> Forecast:
    return forecast_of(model_for(library, settings.model, records), records, settings)


def forecast_of(named: NamedModel, records: Records | None, settings: Settings) -> Forecast:
    model, asked = named.model, settings.forecast
    ages = np.array(_round_ages(model) if asked.ages is None else asked.ages, dtype=float)
    lasting = np.zeros((len(ages), len(model.rates), len(asked.lasting_years)))
    for place, years in enumerate(asked.lasting_years):
        lasting[:, :, place] = 1 - core.transitions(model, ages, years)[:, :-1, -1]
    observed = _observed(records, named)
    oldest = min(max(1.8 * model.expected_life, 1.08 * observed.usual_oldest), _OLDEST_DRAWN)
    drawn = np.linspace(0, oldest, _POINTS_DRAWN)
    return Forecast(
        settings=settings,
        records=records,
        named=named,
        ages=ages,
        shares=core.grade_shares(model, ages),
        years_to=core.years_to_grades(model, ages),
        lasting=lasting,
        matrix=core.matrix_over(model, asked.matrix_age, asked.matrix_years),
        drawn_ages=drawn,
        drawn_shares=core.grade_shares(model, drawn),
        drawn_hazard=core.failure_hazard(model, drawn),
        observed=observed,
    )


def store_forecast(database: Database, result: Forecast) -> int:
    full = result.settings.model_copy(update={"model": result.named.written_out()})
    settings, records = as_toml(full, "selection", "model", "forecast"), result.records
    subject, fingerprint = (records.name, records.source.fingerprint) if records else ("", "")
    with database.write() as connection:
        return log_run(connection, "forecast", subject, result.to_json(), settings, fingerprint)


def model_json(named: NamedModel) -> dict[str, Any]:
    model = named.model
    return {"name": named.name or None, "grades": [*model.grades], "shape": [*model.shapes], "rate": [*model.rates]}


def _round_ages(model: DeteriorationModel) -> list[float]:
    """About ten round ages that run past the expected life."""
    life = min(model.expected_life, _OLDEST_DRAWN / 2)
    step = next(step for step in (0.5, 1, 2, 5, 10, 20, 50, 100) if step >= life / 7)
    return [step * count for count in range(math.ceil(1.5 * life / step) + 1)]


def _observed(records: Records | None, named: NamedModel) -> Observed:
    size = len(named.model.grades)
    if records is None or not named.suits(records.kind):
        return Observed(np.zeros(0), np.zeros((0, size), dtype=np.int64))
    ages, grades = records.histories.unrepaired_by_age()
    years, group = np.unique(
        np.round(ages / max(np.ceil(np.ptp(ages) / _MOST_AGES), 1)) if len(ages) else ages, return_inverse=True
    )
    counts = np.bincount(group * size + grades, minlength=len(years) * size).reshape(-1, size)
    return Observed(np.bincount(group, ages) / counts.sum(axis=1), counts)
