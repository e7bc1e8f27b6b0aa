"""A model's forecast, beside what the office's own inspections found."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from fms_app.core.arrays import Floats, Ints
from fms_app.core.hazards import forecast as core
from fms_app.core.hazards.lives import lives_of, usable_lives
from fms_app.core.hazards.model import DeteriorationModel
from fms_app.core.hazards.turnbull import Survival, turnbull
from fms_app.services.models.library import Library, model_for
from fms_app.services.models.named import NamedModel, model_json
from fms_app.services.records import Records
from fms_app.services.runs import log_run
from fms_app.services.settings.files import as_toml
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Database

_POINTS_DRAWN = 161
_OLDEST_DRAWN = 1000
_MOST_AGES = 30  # points for each grade


@dataclass(frozen=True)
class GradesByAge:
    """Inspections of assets never repaired, by band of age."""

    ages: Floats
    counts: Floats  # [age, grade]

    @classmethod
    def of(cls, ages: Floats, grades: Ints, size: int, weight: Floats | None = None) -> "GradesByAge":
        band, weight = cls.bands(ages), np.ones(len(ages)) if weight is None else weight
        counts = np.bincount(band * size + grades, weight, (band.max(initial=-1) + 1) * size).reshape(-1, size)
        return cls(np.bincount(band, ages * weight) / counts.sum(axis=1), counts.astype(float))

    @staticmethod
    def bands(ages: Floats) -> Ints:
        """Whole years, unless that would be too many or too few."""
        oldest = ages.max(initial=0)
        width = max(np.ceil(np.ptp(ages) / _MOST_AGES), 1) if oldest >= 8 else max(oldest, 1e-9) / 16
        return np.unique(np.round(ages / width), return_inverse=True)[1]

    @property
    def usual_oldest(self) -> float:
        """The age that all but a few inspections were within."""
        counts = np.cumsum(self.counts.sum(axis=1))
        return float(self.ages[np.searchsorted(counts, 0.98 * counts[-1])]) if len(counts) else 0

    @property
    def shares(self) -> Floats:
        return self.counts / self.counts.sum(axis=1, keepdims=True)


@dataclass(frozen=True, eq=False)
class Curves:
    """A model as it is drawn, with what was seen. `hazard` is the chance of the worst grade within one `unit`."""

    grades: tuple[str, ...]
    mean_stays: Floats
    ages: Floats
    shares: Floats  # [age, grade]
    hazard: Floats
    observed: GradesByAge
    survival: Survival | None
    unit: float
    in_years: bool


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
    curves: Curves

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
    return Forecast(
        settings=settings,
        records=records,
        named=named,
        ages=ages,
        shares=core.grade_shares(model, ages),
        years_to=core.years_to_grades(model, ages),
        lasting=lasting,
        matrix=core.matrix_over(model, asked.matrix_age, asked.matrix_years),
        curves=curves_of(model, *_seen(records, named)),
    )


def curves_of(
    model: DeteriorationModel, observed: GradesByAge, survival: Survival | None, unit: float = 1, in_years: bool = True
) -> Curves:
    """The model counts time in multiples of `unit`."""
    oldest = min(max(1.8 * model.expected_life, 1.08 * observed.usual_oldest / unit), _OLDEST_DRAWN)
    ages, stays = np.linspace(0, oldest, _POINTS_DRAWN), unit * np.array(model.mean_stays)
    shares, hazard = core.grade_shares(model, ages), core.failure_hazard(model, ages)
    return Curves(model.grades, stays, unit * ages, shares, hazard, observed, survival, unit, in_years)


def store_forecast(database: Database, result: Forecast) -> int:
    full = result.settings.model_copy(update={"model": result.named.written_out()})
    settings, records = as_toml(full, "selection", "model", "forecast"), result.records
    subject, fingerprint = (records.name, records.source.fingerprint) if records else ("", "")
    with database.write("viewer") as connection:
        return log_run(connection, "forecast", subject, result.to_json(), settings, fingerprint)


def _round_ages(model: DeteriorationModel) -> list[float]:
    """About ten round ages that run past the expected life."""
    life = min(model.expected_life, _OLDEST_DRAWN / 2)
    step = next(step for step in (0.5, 1, 2, 5, 10, 20, 50, 100) if step >= life / 7)
    return [step * count for count in range(math.ceil(1.5 * life / step) + 1)]


def _seen(records: Records | None, named: NamedModel) -> tuple[GradesByAge, Survival | None]:
    size = len(named.model.grades)
    if records is None or not named.suits(records.kind) or named.case:
        return GradesByAge.of(np.zeros(0), np.zeros(0, dtype=np.int64), size), None
    histories, everything = records.watched()[0], np.ones(len(records.assets))
    lives = usable_lives(lives_of(histories.as_lifetimes(size), 2, everything)[0], everything > 0)[0]
    return GradesByAge.of(*records.histories.unrepaired_by_age(), size), turnbull(lives)
