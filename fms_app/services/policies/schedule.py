"""The best uneven schedule for a tube's lamps, ballasts and bodies, beside the constant ones."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from fms_app.core.policies.lighting_system import LightingSystem, Schedule
from fms_app.core.policies.policy import STATUTORY_INTERVAL
from fms_app.core.policies.schedules import (
    ScheduleSearch,
    best_schedules,
    by_lamp_limit,
    constants_like,
    nearest_limits,
)
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.progress import Progress, part, unwatched
from fms_app.services.fiscal import months_after
from fms_app.services.models.named import NamedModel, model_json, model_warnings
from fms_app.services.policies.places import Place
from fms_app.services.policies.schedule_inputs import (
    ANALYSIS,
    KEYS,
    ScheduleBasis,
    last_renewal,
    models_of,
    search_of,
    system_of,
)
from fms_app.services.runs import log_run
from fms_app.services.settings.files import as_toml
from fms_app.services.settings.sections import ScheduleSettings, TubeSettings
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Connection, Database
from fms_app.store.decisions import policies

_CURVE_POINTS = 14


@dataclass(frozen=True, eq=False)
class ScheduleChoice:
    """`ranked` has the best of each cycle and rule. Unless `within`, `search` has the nearest limits."""

    place: Place
    models: dict[str, NamedModel]
    search: ScheduleSearch
    within: bool
    ranked: list[Schedule]
    constants: dict[float, Schedule]
    renewed: date | None
    adopted: bool = False  # whether the tube has adopted this very schedule

    @property
    def best(self) -> Schedule:
        return self.ranked[0]

    @property
    def best_gap(self) -> float | None:
        """Of the cheapest constant schedule within the limits."""
        allowed = [gap for gap, each in self.constants.items() if self.search.allows(each)]
        return min(allowed, key=lambda gap: self.constants[gap].annual_equivalent, default=None)

    @property
    def saving(self) -> float | None:
        """Yen a year for the tube, against that constant schedule."""
        if self.best_gap is None:
            return None
        return max(self.constants[self.best_gap].annual_equivalent - self.best.annual_equivalent, 0) * self.place.assets

    def day(self, years: float) -> date | None:
        return self.renewed and months_after(self.renewed, 12 * years)

    def to_json(self) -> dict[str, Any]:
        days = [day.isoformat() for years in self.best.visits.tolist() if (day := self.day(years))]
        found = schedule_json(self.best) | {"dates": days or None}
        return {
            "chosen": found if self.within else None,
            "nearest": None if self.within else found,
            "saving": self.saving,
            "renewed": self.renewed and self.renewed.isoformat(),
            "models": {name: model_json(named) for name, named in self.models.items()},
        }


@dataclass(frozen=True, eq=False)
class ScheduleOptimisation:
    """`overall` is the one tube, or with several, a tube of their mean size. `curve` is its best at other limits."""

    settings: Settings
    basis: ScheduleBasis
    overall: ScheduleChoice
    curve: list[Schedule]
    tubes: list[ScheduleChoice]

    @property
    def name(self) -> str:
        return Place.name_of(self.basis.places, self.settings.selection)

    @property
    def warnings(self) -> list[str]:
        beyond = any(max(each.best.gaps) > STATUTORY_INTERVAL for each in self.tubes)
        warnings = model_warnings([named for each in self.tubes for named in each.models.values()])
        return warnings + ([tr("This interval is beyond the statutory five years.")] if beyond else [])

    def to_json(self) -> dict[str, Any]:
        overall = self.overall
        return overall.to_json() | {
            "constant": [
                {"interval": gap, **schedule_json(each), "within": overall.within and overall.search.allows(each)}
                for gap, each in overall.constants.items()
            ],
            "cycles": list(map(schedule_json, overall.ranked)),
            "curve": list(map(schedule_json, self.curve)),
            "tubes": [each.place.to_json() | each.to_json() for each in self.tubes],
            "warnings": self.warnings,
        }


def optimise_schedule(basis: ScheduleBasis, given: Settings, progress: Progress = unwatched) -> ScheduleOptimisation:
    settings = given.over(basis.stored)
    if not basis.places:
        raise InputError(
            tr("The selection has no assets. Import an inspection file first, or describe a tube in a settings file.")
        )
    search, tubes = search_of(settings.search), []
    searched: dict[LightingSystem, tuple[ScheduleSearch, list[Schedule]]] = {}

    def choose(place: Place, renewed: date | None) -> ScheduleChoice:
        models = models_of(basis, settings, place.id)
        if (system := system_of(settings, place, models)) not in searched:
            ranked = best_schedules(system, limits := search) or best_schedules(
                system, limits := nearest_limits(system, search)
            )
            searched[system] = limits, ranked
        limits, ranked = searched[system]
        held = basis.adopted.get(place.id or 0)
        adopted = held is not None and held.policy | {"renewed": None} == _policy(ranked[0], None)
        return ScheduleChoice(
            place, models, limits, limits is search, ranked, constants_like(ranked[0], search), renewed, adopted
        )

    for done, place in enumerate(basis.places):
        progress(0.8 * done / len(basis.places))
        renewed = settings.schedule.renewed or last_renewal(basis.records["body"].of_tube(place.id))
        tubes.append(choose(place.given(given.tube, len(basis.places)), renewed))
    overall = (
        tubes[0]
        if len(tubes) == 1
        else choose(Place.mean_of([each.place for each in tubes]), settings.schedule.renewed)
    )
    risks = [each.lamp_risk for each in overall.constants.values()]
    limits = np.linspace(
        min(risks), max(min(2 * overall.search.lamp_limit, max(risks)), min(risks)), _CURVE_POINTS
    ).tolist()
    curve = by_lamp_limit(
        overall.best, overall.search, sorted({*limits, overall.search.lamp_limit}), part(progress, 0.8, 1)
    )
    return ScheduleOptimisation(settings, basis, overall, curve, tubes)


def schedule_json(schedule: Schedule) -> dict[str, Any]:
    annuity = schedule.system.annuity(schedule.cycle)
    return {
        "cycle": schedule.cycle,
        "ballast_cycle": schedule.ballast_cycle,
        "body_rule": schedule.body_rule,
        "gaps": schedule.gaps,
        "cost": schedule.cost,
        "annual_equivalent": schedule.annual_equivalent,
        "lamp_risk": schedule.lamp_risk,
        "body_risk": schedule.body_risk,
        "components": {name: value * annuity for name, value in schedule.components.items()},
    }


def store_schedule(database: Database, result: ScheduleOptimisation) -> int:
    with database.write("viewer") as connection:
        return _log(connection, "optimise schedule", result)


def adopt_schedule(
    database: Database, result: ScheduleOptimisation, nearest: bool = False
) -> tuple[ScheduleOptimisation, int]:
    """Each tube takes its own best, if that is within the limits or `nearest` will do."""
    if result.tubes[0].place.tube is None:
        raise InputError(tr("Only a tube of the inventory can adopt a policy. Select one (--facility)."))
    taken = [each for each in result.tubes if each.within or nearest]
    with database.write() as connection:
        run_id = _log(connection, "adopt schedule" if taken else "optimise schedule", result)
        for each in taken:
            figures = each.best.annual_equivalent, each.best.lamp_risk
            row = policies.PolicyRow(
                each.place.id or 0, _policy(each.best, each.renewed), _toml(result, each), *figures, run_id
            )
            policies.save(connection, result.basis.records["body"].kind, ANALYSIS, row)
    tubes = [replace(each, adopted=True) if each in taken else each for each in result.tubes]
    return replace(result, tubes=tubes, overall=tubes[0] if len(tubes) == 1 else result.overall), len(taken)


def _policy(schedule: Schedule, renewed: date | None) -> dict[str, Any]:
    values = schedule_json(schedule)
    return {key: values[key] for key in ("cycle", "ballast_cycle", "body_rule", "gaps")} | {
        "renewed": renewed and renewed.isoformat()
    }


def _toml(result: ScheduleOptimisation, each: ScheduleChoice | None) -> str:
    """For one tube, settings that give its schedule again whatever happens to the saved models and prices."""
    settings = result.settings
    if each:
        parts = {
            name: getattr(settings, name).model_copy(update=dict(named.written_out()))
            for name, named in each.models.items()
        }
        tube = TubeSettings(assets=each.place.assets, length_m=each.place.length_m)
        update = {
            "selection": each.place.selection(settings.selection),
            "tube": tube,
            "schedule": ScheduleSettings(renewed=each.renewed),
        }
        settings = settings.model_copy(update=parts | update)
    return as_toml(settings, "selection", "tube", "lamp", "ballast", "body", "schedule", **KEYS)


def _log(connection: Connection, action: str, result: ScheduleOptimisation) -> int:
    settings = _toml(result, result.tubes[0] if len(result.tubes) == 1 else None)
    return log_run(
        connection, action, result.name, result.to_json(), settings, result.basis.records["body"].source.fingerprint
    )
