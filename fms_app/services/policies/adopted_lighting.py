"""The lamp policies and schedules that some tubes have adopted, worked out again as they were chosen."""

import tomllib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from fms_app.core.policies.lamps import LampPolicy
from fms_app.services.policies.lamps import LampOptimisation, optimise_lamps
from fms_app.services.policies.schedule import AdoptedSchedule, ScheduleOptimisation, optimise_schedule
from fms_app.services.selection import find_kind
from fms_app.services.settings.files import checked
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.tube import Tube
from fms_app.store.database import Database
from fms_app.store.decisions import policies

P = TypeVar("P")


@dataclass(frozen=True, eq=False)
class AdoptedRow(Generic[P]):
    """One tube's adopted lamp policy or schedule, with its risk and its cost in yen per asset-year."""

    name: str
    assets: int
    policy: P
    cost: float
    risk: float


@dataclass(frozen=True, eq=False)
class AdoptedLighting:
    """What tubes have adopted, from the largest down. The largest tube's whole analysis is the example."""

    lamps: list[AdoptedRow[LampPolicy]]
    schedules: list[AdoptedRow[AdoptedSchedule]]
    lamp_example: LampOptimisation | None
    schedule_example: ScheduleOptimisation | None


def adopted_lighting(database: Database, tubes: Sequence[Tube]) -> AdoptedLighting:
    """Read what these tubes have adopted for their lamps and for their whole lighting systems."""
    names = {tube.id: tube.name for tube in tubes}

    def rows(kind: str, analysis: str, form: Callable[..., P]) -> tuple[list[AdoptedRow[P]], Settings | None]:
        with database.read() as connection:
            stored = [
                row for row in policies.load(connection, find_kind(connection, kind), analysis) if row.tube_id in names
            ]
        # With no selection, the settings describe the tube, and need nothing from the inventory.
        found = [(row, checked(tomllib.loads(row.settings) | {"selection": {}})) for row in stored]
        found.sort(key=lambda each: -(each[1].tube.assets or 0))
        adopted = [
            AdoptedRow(names[row.tube_id], then.tube.assets or 0, form(**row.policy), row.cost, row.risk)
            for row, then in found
        ]
        return adopted, found[0][1] if found else None

    lamps, asked = rows("lamp", policies.LAMPS, LampPolicy)
    if example := optimise_lamps(database, asked) if asked else None:
        example = replace(example, overall=replace(example.overall, adopted=lamps[0].policy))
    schedules, asked = rows("luminaire", policies.SCHEDULE, AdoptedSchedule)
    return AdoptedLighting(lamps, schedules, example, optimise_schedule(database, asked) if asked else None)
