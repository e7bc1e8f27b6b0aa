"""Taking an import back. Its new rows carry its run's id; its trail holds whatever it overwrote."""

from datetime import date
from typing import Any

from sqlalchemy import Connection, Table, delete, exists, func, insert, null, or_, select, update

from fms_app.store import tables as t
from fms_app.store.records import additions, deletions, inventory, retiring
from fms_app.store.records.inventory import Asset, TubeRow
from fms_app.store.records.trail import Trail as Trail

NewIds = dict[str, dict[int, int]]  # by the name of a table, each old id with the one that its row has now


def keep(connection: Connection, run_id: int, trail: Trail | deletions.Trail) -> None:
    connection.execute(insert(t.import_trails).values(run_id=run_id, trail=vars(trail)))


def standing(connection: Connection) -> list[int]:
    """The runs of the imports, merges and deletions that have not been undone."""
    return list(connection.execute(select(t.import_trails.c.run_id)).scalars())


def trails(connection: Connection) -> dict[int, Trail]:
    """Those of the imports and merges that have not been undone."""
    query = select(t.import_trails).join(t.runs).where(~t.runs.c.action.startswith("delete "))
    return {row.run_id: Trail(**row.trail) for row in connection.execute(query)}


def renumber(connection: Connection, before_run: int, ids: NewIds) -> None:
    """Make the trails of earlier imports follow rows that have come back with other ids."""

    def now(table: Table, old: int) -> int:
        return ids[table.name].get(old, old)

    def asset(values: Asset) -> Asset:
        return Asset(now(t.assets, values[0]), now(t.tubes, values[1]), *values[2:])

    def records(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
        return [row | {"asset_id": now(t.assets, row["asset_id"])} for row in rows]

    if all(old == new for each in ids.values() for old, new in each.items()):
        return
    for run_id, trail in trails(connection).items():
        if run_id < before_run:
            moved = Trail(
                [now(t.tubes, each) for each in trail.tubes],
                [now(t.tubes, each) for each in trail.new_tubes],
                [now(t.kinds, each) for each in trail.new_kinds],
                [(now(t.facilities, each[0]), *each[1:]) for each in trail.facilities],
                [(now(t.tubes, tube), old, new) for tube, old, new in trail.figures],
                [(asset(old), asset(new)) for old, new in trail.assets],
                records(trail.inspections),
                records(trail.works),
                [now(t.routes, each) for each in trail.bare_routes],
                [now(t.offices, each) for each in trail.bare_offices],
                trail.deleted,
                trail.retired,
                trail.decisions,
            )
            connection.execute(update(t.import_trails).filter_by(run_id=run_id).values(trail=vars(moved)))


def findings(connection: Connection, run_id: int) -> list[tuple[str | None, int | None]]:
    """The different days and grades of an import's inspections, and with no grade the days of its works and assets."""
    queries = (
        select(t.inspections.c.date, t.inspections.c.grade).filter_by(run_id=run_id),
        select(t.works.c.date, null()).filter_by(run_id=run_id),
        select(t.assets.c.installed, null()).filter_by(run_id=run_id),
    )
    return [(day and day.isoformat(), grade) for each in queries for day, grade in connection.execute(each.distinct())]


def later_records(connection: Connection, run_id: int) -> int:
    """How many records from elsewhere belong to assets that this import made."""

    def count(table: Table) -> int:
        others = or_(table.c.run_id != run_id, table.c.run_id.is_(None))
        return connection.execute(
            select(func.count()).select_from(table.join(t.assets)).where(t.assets.c.run_id == run_id, others)
        ).scalar_one()

    return count(t.inspections) + count(t.works)


def undo(connection: Connection, run_id: int, trail: Trail) -> list[TubeRow]:
    """Anything that has been edited by hand since then keeps its edit, and anything that is in use stays, emptied.

    Returns the new tubes that stay.
    """
    by_hand = _edited_since(connection, run_id)
    for asset_id, edit in () if trail.retired else by_hand[t.assets].items():  # the old ones need their numbers back
        connection.execute(update(t.assets).filter_by(id=asset_id, run_id=run_id).values(run_id=edit))
    for table in (t.inspections, t.works, t.assets, t.import_trails):
        connection.execute(delete(table).filter_by(run_id=run_id))
    if trail.retired:
        retiring.bring_back(connection, trail)
    for table, rows in ((t.inspections, trail.inspections), (t.works, trail.works)):
        for row in rows:
            values = row | {"date": date.fromisoformat(row["date"])}
            taken = connection.execute(
                select(table).filter_by(**{c.name: values[c.name] for c in table.primary_key})
            ).first()
            if not taken and connection.execute(select(t.assets.c.id).filter_by(id=row["asset_id"])).first():
                connection.execute(insert(table).values(values))
    now = (
        {a.id: list(a) for kind in inventory.kinds(connection) for a in inventory.assets(connection, kind, trail.tubes)}
        if trail.assets
        else {}
    )
    additions.amend_assets(connection, [Asset(*old) for old, new in trail.assets if now.get(new[0]) == list(new)])
    tubes = {tube.id: tube for tube in inventory.tubes(connection)}
    for tube_id, old_figures, new_figures in trail.figures:
        if tube_id in tubes and (
            back := {k: v for k, v in old_figures.items() if getattr(tubes[tube_id], k) == new_figures[k]}
        ):
            inventory.set_tube_figures(connection, tube_id, back)
    routes = set(connection.execute(select(t.facilities.c.route_id)).scalars())
    empty = [tube for tube in inventory.tubes(connection) if tube.id in trail.new_tubes]
    for tube in empty:
        edited = tube.id in by_hand[t.tubes] or tube.facility_id in by_hand[t.facilities]
        if not edited and all(getattr(tube, name) is None for name in inventory.TUBE_FIGURES):
            _remove_unused(connection, t.tubes, tube.id)
    remove_empty_facilities(connection)
    for facility_id, office, route, facility_type in trail.facilities:
        if key := connection.execute(select(t.facilities.c.key).filter_by(id=facility_id)).scalar():
            route_id = additions.place_route(connection, office, route)
            if connection.execute(select(t.facilities.c.id).filter_by(route_id=route_id, key=key)).scalar() in (
                None,
                facility_id,
            ):
                additions.place_facility(connection, facility_id, office, route, "", facility_type)
    for route_id in routes - {*trail.bare_routes, *by_hand[t.routes]}:
        office_id = connection.execute(select(t.routes.c.office_id).filter_by(id=route_id)).scalar()
        if _remove_unused(connection, t.routes, route_id) and office_id not in (
            *trail.bare_offices,
            *by_hand[t.offices],
        ):
            _remove_unused(connection, t.offices, office_id)
    for kind_id in trail.new_kinds:
        _remove_unused(connection, t.kinds, kind_id)
    return [tube for tube in inventory.tubes(connection) if tube.id in trail.new_tubes]


def bare_places(connection: Connection) -> tuple[list[int], list[int]]:
    """The routes and the offices that hold nothing yet."""
    routes = select(t.routes.c.id).where(~exists().where(t.facilities.c.route_id == t.routes.c.id))
    offices = select(t.offices.c.id).where(~exists().where(t.routes.c.office_id == t.offices.c.id))
    return list(connection.execute(routes).scalars()), list(connection.execute(offices).scalars())


def remove_empty_facilities(connection: Connection) -> None:
    connection.execute(delete(t.facilities).where(~exists().where(t.tubes.c.facility_id == t.facilities.c.id)))


def _remove_unused(connection: Connection, table: Table, row_id: int | None) -> bool:
    """Delete a row unless another refers to it. It follows the schema, so a new table needs no change here."""
    users = [
        exists().where(key.parent == table.c.id)
        for other in t.metadata.sorted_tables
        for key in other.foreign_keys
        if key.column.table is table and other is not t.grades
    ]
    return bool(connection.execute(delete(table).where(table.c.id == row_id, ~or_(*users))).rowcount)


def _edited_since(connection: Connection, run_id: int) -> dict[Table, dict[int, int]]:
    """For each level of the inventory, the ids of the entries that were edited by hand after a run, with that edit."""
    levels = {"office": t.offices, "route": t.routes, "facility": t.facilities, "tube": t.tubes, "asset": t.assets}
    edited: dict[Table, dict[int, int]] = {table: {} for table in levels.values()}
    actions = t.runs.c.action.in_([f"edit {level}" for level in levels])
    for run in connection.execute(
        select(t.runs.c.id, t.runs.c.action, t.runs.c.result).where(t.runs.c.id > run_id, actions)
    ):
        if entry_id := run.result["old"].get("id"):
            edited[levels[run.action.removeprefix("edit ")]][entry_id] = run.id
    return edited
