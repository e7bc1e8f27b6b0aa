"""What a deletion takes with it: counting that, and keeping it as the deletion's trail for `restoring`.

It follows the schema's foreign keys, so a new table is covered without a change here.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from sqlalchemy import JSON, ColumnElement, Connection, Table, func, or_, select

from fms_app.store import tables as t

Row = dict[str, Any]
# The rows that are asked to go, as their table and a condition on it.
Target = tuple[Table, ColumnElement[bool]]


@dataclass
class Trail:
    """All is by the name of a table, and dates are ISO text.

    `rows` went, each as the values of its table's `columns`; those of `table` were the ones asked for. `owners` are the
    rows that they belonged to, such as a route, a kind or a group, and `emptied` has the ids of those that went too,
    being left empty. `accounts` and `runs` lost their office: each is a key or id, with the office's id.
    """

    table: str
    columns: dict[str, list[str]] = field(default_factory=dict)
    rows: dict[str, list[list[Any]]] = field(default_factory=dict)
    owners: dict[str, list[Row]] = field(default_factory=dict)
    emptied: dict[str, list[int]] = field(default_factory=dict)
    accounts: list[list[Any]] = field(default_factory=list)
    runs: list[list[Any]] = field(default_factory=list)


def owners_of(table: Table) -> dict[str, Table]:
    """By column, the tables whose rows this one's cannot outlive. Runs are never deleted, so they do not count."""
    keys = (key for key in table.foreign_keys if key.ondelete != "SET NULL" and key.column.table is not t.runs)
    return {key.parent.name: key.column.table for key in keys}


def tables_downwards() -> list[Table]:
    """Every table after those that own it."""
    return t.metadata.sorted_tables


def counts(connection: Connection, target: Target) -> dict[str, int]:
    """How many rows would go, by the name of their table."""
    return {
        table.name: connection.execute(select(func.count()).select_from(table).where(which)).scalar_one()
        for table, which in _going(target).items()
    }


def assets_by_kind(connection: Connection, target: Target) -> dict[str, int]:
    if (which := _going(target).get(t.assets)) is None:
        return {}
    query = select(t.kinds.c.name, func.count()).select_from(t.assets.join(t.kinds)).where(which)
    return {row[0]: row[1] for row in connection.execute(query.group_by(t.kinds.c.id).order_by(t.kinds.c.id))}


def remove(connection: Connection, target: Target, delete: Callable[[], None]) -> Trail:
    """Call `delete`, which removes the target and any place that this empties, and return the trail."""
    going, trail = _going(target), Trail(target[0].name)
    for table, which in going.items():
        trail.columns[table.name] = [column.name for column in table.c]
        trail.rows[table.name] = [list(map(_plain, row)) for row in connection.execute(select(table).where(which))]
    trail.owners = _owners(connection, going)
    if t.offices in going:
        offices = select(t.offices.c.id).where(going[t.offices])
        for kept, name in ((trail.accounts, t.users.c.key), (trail.runs, t.runs.c.id)):
            office = name.table.c.office_id
            kept += map(list, connection.execute(select(name, office).where(office.in_(offices))))
    delete()
    for place in (t.offices, t.routes, t.facilities):
        left = set(connection.execute(select(place.c.id)).scalars())
        trail.emptied[place.name] = [row["id"] for row in trail.owners.get(place.name, ()) if row["id"] not in left]
    return trail


def grades_of(connection: Connection, kind_id: int) -> list[str]:
    query = select(t.grades.c.name).filter_by(kind_id=kind_id).order_by(t.grades.c.rank)
    return list(connection.execute(query).scalars())


def _going(target: Target) -> dict[Table, ColumnElement[bool]]:
    """The condition on each table that loses rows."""
    going = dict([target])
    for table in tables_downwards():
        if reasons := [
            table.c[name].in_(select(owner.c.id).where(going[owner]).correlate(None))
            for name, owner in owners_of(table).items()
            if owner in going
        ]:
            going[table] = or_(*reasons)
    return going


def _owners(connection: Connection, going: dict[Table, ColumnElement[bool]]) -> dict[str, list[Row]]:
    """The rows that stay, but that those which go belong to, at any remove."""
    reasons: dict[Table, list[ColumnElement[bool]]] = {}
    owners = {}
    for table in reversed(tables_downwards()):
        if table not in going and table not in reasons:
            continue
        which = going[table] if table in going else or_(*reasons[table])
        for name, owner in owners_of(table).items():
            reasons.setdefault(owner, []).append(owner.c.id.in_(select(table.c[name]).where(which).correlate(None)))
        if table not in going:
            query = select(*(column for column in table.c if not isinstance(column.type, JSON))).where(which)
            rows = connection.execute(query).mappings()
            owners[table.name] = [{name: _plain(value) for name, value in row.items()} for row in rows]
    for kind in owners.get(t.kinds.name, ()):
        kind["grades"] = grades_of(connection, kind["id"])
    return owners


def _plain(value: Any) -> Any:
    return value.isoformat() if isinstance(value, date) else value
