"""Taking an import back. Its new rows carry its run's id; its trail holds whatever it overwrote."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

from sqlalchemy import Connection, Table, delete, exists, func, insert, null, or_, select, update

from fms_app.store import tables as t
from fms_app.store.records import additions, deletions, inventory
from fms_app.store.records.inventory import Asset

NewIds = dict[str, dict[int, int]]  # by the name of a table, each old id with the one that its row has now


@dataclass
class Trail:
    tubes: list[int] = field(default_factory=list)  # those that it added to
    new_tubes: list[int] = field(default_factory=list)
    new_kinds: list[int] = field(default_factory=list)
    facilities: list[tuple[int, str, str, str]] = field(default_factory=list)  # id, and old office, route and type
    figures: list[tuple[int, dict[str, Any], dict[str, Any]]] = field(default_factory=list)  # tube, old, new
    assets: list[tuple[Asset, Asset]] = field(default_factory=list)  # old, new
    inspections: list[dict[str, Any]] = field(default_factory=list)
    works: list[dict[str, Any]] = field(default_factory=list)
    deleted: dict[str, Any] | None = None  # of a merge: the trail of the entry that it deleted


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
                trail.deleted,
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


def undo(connection: Connection, run_id: int, trail: Trail) -> None:
    """Anything that has been edited by hand since then keeps its edit."""
    for table in (t.inspections, t.works, t.assets, t.import_trails):
        connection.execute(delete(table).filter_by(run_id=run_id))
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
    for tube_id in trail.new_tubes:
        connection.execute(
            delete(t.tubes).where(t.tubes.c.id == tube_id, ~exists().where(t.assets.c.tube_id == tube_id))
        )
    remove_empty_facilities(connection)
    for facility_id, office, route, facility_type in trail.facilities:
        if key := connection.execute(select(t.facilities.c.key).filter_by(id=facility_id)).scalar():
            route_id = additions.place_route(connection, office, route)
            if connection.execute(select(t.facilities.c.id).filter_by(route_id=route_id, key=key)).scalar() in (
                None,
                facility_id,
            ):
                additions.place_facility(connection, facility_id, office, route, "", facility_type)
    _remove_emptied(connection, routes)
    for kind_id in trail.new_kinds:
        connection.execute(
            delete(t.kinds).where(t.kinds.c.id == kind_id, ~exists().where(t.assets.c.kind_id == kind_id))
        )


def remove_empty_facilities(connection: Connection) -> None:
    connection.execute(delete(t.facilities).where(~exists().where(t.tubes.c.facility_id == t.facilities.c.id)))


def _remove_emptied(connection: Connection, route_ids: set[int]) -> None:
    """Of routes that had facilities, those that now have none; and their offices, if that empties them."""
    for route_id in route_ids - set(connection.execute(select(t.facilities.c.route_id)).scalars()):
        office_id = connection.execute(delete(t.routes).filter_by(id=route_id).returning(t.routes.c.office_id)).scalar()
        connection.execute(
            delete(t.offices).where(t.offices.c.id == office_id, ~exists().where(t.routes.c.office_id == office_id))
        )
