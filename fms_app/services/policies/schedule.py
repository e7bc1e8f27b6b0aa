"""The best uneven schedule for a tube's lamps, ballasts and bodies, beside the constant ones."""

from dataclasses import asdict, dataclass, replace
from datetime import date
from functools import cache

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
from fms_app.language import tr
from fms_app.progress import Progress, part, unwatched
from fms_app.services.costs import MARKUP_KEYS
from fms_app.services.fiscal import months_after
from fms_app.services.models.library import read_library
from fms_app.services.models.named import NamedModel, model_json, model_warnings
from fms_app.services.policies.adoption import Adoption, check_adoptable, log_adoption
from fms_app.services.policies.lamps import mean_tube, size_json
from fms_app.services.policies.schedule_inputs import (
    KEYS,
    PARTS,
    ScheduleInputs,
    last_renewal,
    load_schedule_tubes,
    part_model,
    search_of,
    system_of,
)
from fms_app.services.runs import Json, RunRecord
from fms_app.services.settings.files import sections_toml
from fms_app.services.settings.sections.policies import ScheduleSettings
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.lighting import AdoptedSchedule
from fms_app.services.tubes.selected import Selected, tube_records
from fms_app.services.tubes.tube import Tube
from fms_app.store.database import Database
from fms_app.store.decisions import policies

_CURVE_POINTS = 14


@dataclass(frozen=True, eq=False)
class ScheduleChoice:
    """One tube's best schedule, beside the `constants` ones by their gap in years. `models` are by part.

    `ranked` has the best of each cycle and rule. Unless `within`, `search` has the nearest limits that can be met.
    `held` is what the tube has adopted.
    """

    tube: Tube
    models: dict[str, NamedModel]
    search: ScheduleSearch
    within: bool
    ranked: list[Schedule]
    constants: dict[float, Schedule]
    renewed: date | None
    held: AdoptedSchedule | None = None

    @property
    def to_adopt(self) -> AdoptedSchedule:
        """The best schedule, in the form in which it is adopted."""
        best, renewed = self.best, self.renewed.isoformat() if self.renewed else None
        return AdoptedSchedule(best.cycle, best.ballast_cycle, best.body_rule, list(best.gaps), renewed)

    @property
    def adopted(self) -> bool:
        """Whether the tube has adopted this very schedule, from whatever day."""
        return self.held is not None and replace(self.held, renewed=self.to_adopt.renewed) == self.to_adopt

    @property
    def best(self) -> Schedule:
        """The schedule of least equivalent annual cost."""
        return self.ranked[0]

    @property
    def best_gap(self) -> float | None:
        """The gap, in years, of the cheapest constant schedule within the limits."""
        allowed = [gap for gap, each in self.constants.items() if self.search.allows(each)]
        return min(allowed, key=lambda gap: self.constants[gap].annual_equivalent, default=None)

    @property
    def saving(self) -> float | None:
        """Yen a year that the best saves the tube, against that constant schedule."""
        if self.best_gap is None:
            return None
        return max(self.constants[self.best_gap].annual_equivalent - self.best.annual_equivalent, 0) * self.tube.assets

    def day(self, years: float) -> date | None:
        """The date so many years after the last renewal, if that is known."""
        return self.renewed and months_after(self.renewed, 12 * years)

    def to_json(self) -> Json:
        """The chosen or nearest schedule with its dates, and the models."""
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
    """The schedules of a selection. `overall` is its one tube, or a tube of their mean size, and `curve` that tube's
    best at other limits on lamp risk.
    """

    selected: Selected
    inputs: ScheduleInputs
    overall: ScheduleChoice
    curve: list[Schedule]
    tubes: list[ScheduleChoice]

    @property
    def warnings(self) -> list[str]:
        """What is weak in the models, and whether a gap is beyond the statutory interval."""
        beyond = any(max(each.best.gaps) > STATUTORY_INTERVAL for each in self.tubes)
        warnings = model_warnings([named for each in self.tubes for named in each.models.values()])
        return warnings + ([tr("This interval is beyond the statutory five years.")] if beyond else [])

    def to_json(self) -> Json:
        """The overall schedule beside the constant ones, and each tube's own."""
        overall = self.overall
        return overall.to_json() | {
            "constant": [
                {"interval": gap, **schedule_json(each), "within": overall.within and overall.search.allows(each)}
                for gap, each in overall.constants.items()
            ],
            "cycles": list(map(schedule_json, overall.ranked)),
            "curve": list(map(schedule_json, self.curve)),
            "tubes": [size_json(each.tube) | each.to_json() for each in self.tubes],
            "warnings": self.warnings,
        }

    def record(self) -> RunRecord:
        """What the history keeps."""
        selected, toml = self.selected, self.toml(self.tubes[0] if len(self.tubes) == 1 else None)
        return RunRecord("optimise schedule", selected.name, self.to_json(), toml, selected.records.source.fingerprint)

    def toml(self, choice: ScheduleChoice | None) -> str:
        """Settings that give the schedules again; for one tube, whatever then happens to the saved models and
        prices.
        """
        sections = vars(self.inputs) | {"selection": self.selected.records.selection}
        if choice:
            sections |= {
                name: sections[name].model_copy(update=dict(each.written_out())) for name, each in choice.models.items()
            }
            sections |= {
                "selection": choice.tube.selection,
                "tube": choice.tube.figures,
                "schedule": ScheduleSettings(renewed=choice.renewed),
            }
        return sections_toml(
            KEYS | {"tube": ("assets", "length_m"), "costs": (*KEYS["costs"], *MARKUP_KEYS)}, **sections
        )


def optimise_schedule(database: Database, given: Settings, progress: Progress = unwatched) -> ScheduleOptimisation:
    """Search each selected tube's visits and renewal cycles for the least equivalent annual cost within the limits."""
    selected, settings = load_schedule_tubes(database, given)
    with database.read() as connection:
        records = {name: tube_records(connection, given, kind) for name, kind in PARTS.items()}
        libraries = {name: read_library(connection, each.kind) for name, each in records.items()}
        held = {
            row.tube_id: AdoptedSchedule(**row.policy)
            for row in policies.load(connection, selected.records.kind, policies.SCHEDULE)
        }
    asked, every, search = (
        ScheduleInputs.of(settings),
        selected.to_optimise(needs_length=False),
        search_of(settings.search),
    )

    @cache  # tubes of one size often have the same system
    def searched(system: LightingSystem) -> tuple[ScheduleSearch, list[Schedule]]:
        if ranked := best_schedules(system, search):
            return search, ranked
        return (limits := nearest_limits(system, search)), best_schedules(system, limits)

    def choose(tube: Tube, renewed: date | None) -> ScheduleChoice:
        own = {name: each.of_tube(tube.id) if tube.place else each for name, each in records.items()}
        models = {name: part_model(name, asked, libraries[name], own[name]) for name in PARTS}
        limits, ranked = searched(system_of(asked, tube, models))
        constants = constants_like(ranked[0], search)
        return ScheduleChoice(tube, models, limits, limits is search, ranked, constants, renewed, held.get(tube.id))

    tubes = []
    for done, tube in enumerate(every):
        progress(0.8 * done / len(every))
        tubes.append(choose(tube, asked.schedule.renewed or last_renewal(tube.records)))
    overall = tubes[0] if len(tubes) == 1 else choose(mean_tube(every), asked.schedule.renewed)
    risks = [each.lamp_risk for each in overall.constants.values()]
    limits = np.linspace(
        min(risks), max(min(2 * overall.search.lamp_limit, max(risks)), min(risks)), _CURVE_POINTS
    ).tolist()
    curve = by_lamp_limit(
        overall.best, overall.search, sorted({*limits, overall.search.lamp_limit}), part(progress, 0.8, 1)
    )
    return ScheduleOptimisation(selected, asked, overall, curve, tubes)


def schedule_json(schedule: Schedule) -> Json:
    """A schedule with its yen per asset-year, by both measures, and its risks."""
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


def adopt_schedule(
    database: Database, result: ScheduleOptimisation, nearest: bool = False
) -> Adoption[ScheduleOptimisation]:
    """Give each tube its own best schedule, if that is within the limits or the `nearest` will do."""
    check_adoptable(result.selected)
    taken = [each for each in result.tubes if each.within or nearest]
    with database.write() as connection:
        run_id = log_adoption(connection, result.record(), bool(taken))
        for each in taken:
            figures = each.best.annual_equivalent, each.best.lamp_risk
            row = policies.PolicyRow(each.tube.id, asdict(each.to_adopt), result.toml(each), *figures, run_id)
            policies.save(connection, result.selected.records.kind, policies.SCHEDULE, row)
    tubes = [replace(each, held=each.to_adopt) if each in taken else each for each in result.tubes]
    shown = replace(result, tubes=tubes, overall=tubes[0] if len(tubes) == 1 else result.overall)
    return Adoption(
        shown, run_id, [each.tube for each in taken], [each.tube for each in result.tubes if each not in taken]
    )
