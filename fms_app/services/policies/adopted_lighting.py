"""The lamp policies and schedules that a selection's tubes have adopted, worked out again as they were chosen."""

import tomllib
from dataclasses import dataclass, replace

from fms_app.core.policies.lamps import LampPolicy
from fms_app.services.policies import lamps, schedule_inputs
from fms_app.services.policies.lamps import LampOptimisation, load_lamp_basis, optimise_lamps
from fms_app.services.policies.places import Place
from fms_app.services.policies.schedule import ScheduleOptimisation, optimise_schedule
from fms_app.services.selection import TubeRow, find_kind
from fms_app.services.settings.sections import Selection
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Database
from fms_app.store.decisions import policies


@dataclass(frozen=True, eq=False)
class AdoptedRow:
    place: Place
    policy: dict
    cost: float
    risk: float
    settings: Settings


@dataclass(frozen=True, eq=False)
class AdoptedLighting:
    """Rows are from the largest tube, whose whole analysis is the example."""

    lamps: list[AdoptedRow]
    schedules: list[AdoptedRow]
    lamp_example: LampOptimisation | None
    schedule_example: ScheduleOptimisation | None


def adopted_lighting(database: Database, tubes: list[TubeRow]) -> AdoptedLighting:
    by_id = {tube.id: tube for tube in tubes}

    def rows(kind: str, analysis: str) -> list[AdoptedRow]:
        with database.read() as connection:
            stored = [
                row for row in policies.load(connection, find_kind(connection, kind), analysis) if row.tube_id in by_id
            ]
        found = []
        for row in stored:
            # With no selection, its settings need nothing from the inventory.
            settings = Settings.model_validate(tomllib.loads(row.settings) | {"selection": Selection()})
            place = Place(by_id[row.tube_id], settings.tube.assets or 0, settings.tube.length_m)
            found.append(AdoptedRow(place, row.policy, row.cost, row.risk, settings))
        return sorted(found, key=lambda row: -row.place.assets)

    lamp_rows, schedule_rows = rows("lamp", lamps.ANALYSIS), rows("luminaire", schedule_inputs.ANALYSIS)
    lamp_example = schedule_example = None
    if lamp_rows:
        found = optimise_lamps(load_lamp_basis(database, asked := lamp_rows[0].settings), asked)
        lamp_example = replace(found, overall=replace(found.overall, adopted=LampPolicy(**lamp_rows[0].policy)))
    if schedule_rows:
        schedule_example = optimise_schedule(
            schedule_inputs.load_schedule_basis(database, asked := schedule_rows[0].settings), asked
        )
    return AdoptedLighting(lamp_rows, schedule_rows, lamp_example, schedule_example)
