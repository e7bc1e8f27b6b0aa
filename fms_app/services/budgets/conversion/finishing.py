"""Recording a finished conversion: the old assets retire with their histories, and new ones begin."""

from datetime import date

from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.services.budgets.conversion.figures import LED, WATTS, from_inventory, saved_terms
from fms_app.services.budgets.conversion.upkeep import led_model
from fms_app.services.runs import log_run
from fms_app.services.settings.limits import MOST_CONVERTED
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.practice import policy_json
from fms_app.services.tubes.selected import resolve_tubes, tube_records
from fms_app.store.database import Database
from fms_app.store.decisions import models, policies
from fms_app.store.records import additions, retiring, undoing
from fms_app.store.records.inventory import Asset


def record_conversion(
    database: Database, selection: Selection, day: date, assets: int | None, watts: float | None
) -> tuple[str, int, int]:
    """For one tube. Its new luminaires are as adopted or entered, unless given. It can be undone.

    Returns the tube's name, and the numbers of assets retired and of luminaires begun.
    """
    given = Settings(selection=selection.model_copy(update={"kind": "luminaire"}))
    with database.write() as connection:
        selected, _ = resolve_tubes(connection, tube_records(connection, given), given)
        if len(selected.tubes) != 1:
            raise InputError(tr("Select the one tube that has been converted (--facility and --direction)."))
        [tube], kind = selected.tubes, selected.records.kind
        asked = saved_terms(connection, [tube.id])
        [entry] = from_inventory(connection, [tube], asked, as_saved=True)
        if entry.is_led or retiring.has_retired(connection, tube.id):
            raise InputError(tr("{tube} is already LED.", tube=tube.name))
        records = tube.records
        days = [each.date for each in records.inspections] + [each.date for each in records.works]
        last = max(filter(None, [*days, *(each.installed for each in records.assets)]), default="")
        if not last <= day.isoformat() <= date.today().isoformat():
            message = tr(
                "Give the day on which the work ended: from the tube's last record, {last}, to today.", last=last or "–"
            )
            raise InputError(message)
        planned = tube.conversion or entry.figures(asked)
        count, watts = assets or planned.new_assets or 0, watts or planned.new_watts
        if not (1 <= count <= MOST_CONVERTED and 0 < (watts or 1) <= 5000):
            raise InputError(tr("Give 1 to {most:,} luminaires, of at most 5,000 W each.", most=MOST_CONVERTED))
        run_id = log_run(connection, "record conversion", tube.name, {"date": day.isoformat(), "assets": count})
        trail = undoing.Trail(tubes=[tube.id])
        retired = retiring.retire(connection, tube.id, day, trail)
        attributes = {"lamp_type": LED} | ({WATTS: f"{watts:g}"} if watts else {})
        new = [Asset(0, tube.id, "", str(number), None, day.isoformat(), attributes) for number in range(1, count + 1)]
        additions.add_assets(connection, kind, tube.id, new, run_id)
        model = tube.conversion.model if tube.conversion else led_model(selected.library, asked)
        if not any(row.name == model.name for row in models.load(connection)):
            models.save(connection, model.name, model.origin, model.definition(), {}, run_id)
        own = policies.load(connection, kind, policies.LUMINAIRES, tube.id)
        retiring.clear_decisions(connection, tube.id, trail)
        models.assign(
            connection, kind, [tube.id], next(row.id for row in models.load(connection) if row.name == model.name)
        )
        if own and (policy := tube.as_led(count, model).policy):
            policies.save(
                connection,
                kind,
                policies.LUMINAIRES,
                own[0]._replace(policy=policy_json(policy), next_visit=None, next_renewal=None),
            )
        undoing.keep(connection, run_id, trail)
    return tube.name, retired, count
