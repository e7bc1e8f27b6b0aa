"""Pins: the fiscal years that an office has fixed for a tube's next visits and block renewal.

A plan keeps its tubes' pins, and an adopted policy keeps the dates set on the Grouping screen. `Tube.dates` reads both,
so that the simulation, the plan and the work list have the same calendar.
"""

from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.names import name_key
from fms_app.services.runs import log_run
from fms_app.services.selection import find_kind, selection_name
from fms_app.services.settings.limits import FISCAL_YEARS
from fms_app.services.settings.sections.selection import Selection
from fms_app.store.access import account_of
from fms_app.store.database import Connection, Database
from fms_app.store.decisions import plans, policies
from fms_app.store.decisions.plans import PinnedJob, Pins, PlanRow
from fms_app.store.records.inventory import Kind, TubeRow

__all__ = ["PinnedJob", "Pins", "find_plan", "fix_dates", "plan_name", "read_pins"]


def read_pins(connection: Connection, kind: Kind, own: PlanRow | None) -> dict[int, Pins]:
    """Pins by tube: those of the selection's `own` plan, and for any other tube those of the plan last saved."""
    known = sorted(plans.load(connection, kind), key=lambda each: each.runs[-1])
    return {tube: pins for each in (*known, *filter(None, [own])) for tube, pins in each.tubes.items()}


def plan_name(connection: Connection, selection: Selection, tubes: list[TubeRow]) -> str:
    """The name that a selection gives its plan."""
    name = selection_name(selection, tubes)
    return name if selection.places else account_of(connection).office or name


def find_plan(
    connection: Connection, kind: Kind, selection: Selection, tubes: list[TubeRow], whole: bool = False
) -> tuple[str, PlanRow | None]:
    """The plan of a selection, and its name: its namesake, or else the smallest plan that has all of its `tubes`.

    With `whole`, that plan must have no other tubes. If there is none, the name is the one that a new plan would take.
    """
    known, ids = plans.load(connection, kind), {tube.id for tube in tubes}
    name = plan_name(connection, selection, tubes)
    namesake = next((plan for plan in known if name_key(plan.name) == name_key(name)), None)
    if namesake and ids & namesake.tubes.keys():
        return namesake.name, namesake
    holding = [plan for plan in known if ids and ids <= plan.tubes.keys()]
    if holding := [plan for plan in holding if len(plan.tubes) == len(ids) or not whole]:
        return (plan := min(holding, key=lambda each: len(each.tubes))).name, plan
    # Two routes may each have a tunnel of one name.
    return (f"{name} ({max(plan.id for plan in known) + 1})" if namesake else name), None


def fix_dates(database: Database, kind: str, tube_ids: list[int], visit: int | None, renewal: int | None) -> None:
    """Set the fiscal years of tubes' next visit and block renewal; None leaves one to the plan or the records.

    A year that is set takes the place of a plan's pin for it, so that the newest decision stands.
    """
    for year in (visit, renewal):
        if year is not None and year not in FISCAL_YEARS:
            raise InputError(tr("{year} is not a fiscal year. Write it like 2027.", year=year))
    with database.write() as connection:
        found = find_kind(connection, kind)
        rows = {row.tube_id: row for row in policies.load(connection, found, policies.LUMINAIRES)}
        if not rows.keys() >= set(tube_ids):
            raise InputError(tr("A tube needs an adopted policy before its dates can be set."))
        for tube_id in tube_ids:
            policies.save(
                connection, found, policies.LUMINAIRES, rows[tube_id]._replace(next_visit=visit, next_renewal=renewal)
            )
            plans.unpin(connection, found, tube_id, visit is not None, bool(renewal and rows[tube_id].policy["cycle"]))
        log_run(connection, "set dates", found.name, {"tubes": tube_ids, "visit": visit, "renewal": renewal})
