"""Saving the figures for conversion, and adopting a programme."""

from collections.abc import Sequence
from dataclasses import asdict

from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.services.budgets.conversion.figures import Entry, store_figures
from fms_app.services.budgets.conversion.programme import ConversionPlan
from fms_app.services.policies.adoption import Adoption, log_adoption
from fms_app.services.runs import log_run, stale_edit
from fms_app.services.settings.sections.budgets import ConversionSettings
from fms_app.services.tubes.conversion import Conversion, read_conversions
from fms_app.store.database import Database
from fms_app.store.decisions import policies


def save_figures(database: Database, name: str, entries: Sequence[Entry], asked: ConversionSettings) -> None:
    """Keep what has been entered for the tubes of the selection with this name, whether or not it is complete."""
    if not any(each.tube for each in entries):
        raise _not_of_the_inventory()
    with database.write() as connection:
        run_id = log_run(
            connection, "save conversion", name, {"tubes": [each.tube.id for each in entries if each.tube]}
        )
        store_figures(connection, entries, asked, run_id)


def adopt_conversion(database: Database, plan: ConversionPlan) -> Adoption[ConversionPlan]:
    """Give each tube its year, or take away the one that it had, and save the figures."""
    if plan.selected is None:
        raise _not_of_the_inventory()
    kind, adopted = plan.selected.records.kind, []
    with database.write() as connection:
        run_id, now = log_adoption(connection, plan.record(), True), read_conversions(connection, kind)
        store_figures(connection, plan.entries, plan.asked, run_id)
        for each in plan.prospects:
            tube = each.entry.tube
            assert tube
            assert plan.model
            if now.get(tube.id) != tube.conversion:
                raise stale_edit()
            policies.remove(connection, kind, policies.CONVERSION, tube.id)
            if (start := plan.fiscal(each.start)) is not None:
                own = each.figures
                new = own.new_assets or 0, own.new_watts or 0, plan.model.name, plan.model.definition()
                held = Conversion(start, each.candidate.years_of_work, own.price or 0, *new)
                policies.save(
                    connection, kind, policies.CONVERSION, policies.PolicyRow(tube.id, asdict(held), "", 0, 0, run_id)
                )
                adopted.append(tube)
    return Adoption(plan, run_id, adopted, [])


def _not_of_the_inventory() -> InputError:
    return InputError(
        tr("Only tubes of the inventory can be saved or adopted. Select them, and leave out their upkeep.")
    )
