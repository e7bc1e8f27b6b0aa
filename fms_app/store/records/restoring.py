"""Putting back what a deletion took, from its trail.

SQLite gives a deleted row's id to the next, so an id in a trail proves nothing. What the rows belonged to is found
again by name, and a row whose id has been taken gets a new one.
"""

from collections import defaultdict
from datetime import date
from typing import Any

from sqlalchemy import Connection, Date, Table, UniqueConstraint, delete, insert, select, update

from fms_app.store import tables as t
from fms_app.store.access import account_of, beyond_office
from fms_app.store.engines.copies import advance_ids
from fms_app.store.records import undoing
from fms_app.store.records.deletions import Row, Trail, grades_of, owners_of, tables_downwards
from fms_app.store.records.entries import Taken

# A tube can come back without its place in one of these.
_DISPENSABLE = (t.tube_groups, t.plans, t.models)
_ORDERED = {t.group_members: "group_id", t.plan_tubes: "plan_id"}


class Homeless(Exception):
    """A place, asset or kind that the rows belonged to is gone. `name` is its name, direction or number."""

    def __init__(self, table: str, name: str) -> None:
        super().__init__(table, name)
        self.table, self.name = table, name


def restore(connection: Connection, run_id: int, deleted: Row | None = None) -> list[str]:
    """Undo a deletion, and return the names of any groups, plans and models that are no longer there to rejoin.

    `deleted` is its trail, if it was part of a merge. Raises `Taken` or `Homeless`, after
    which the transaction must be rolled back.
    """
    trail = Trail(
        **deleted or connection.execute(select(t.import_trails.c.trail).filter_by(run_id=run_id)).scalar_one()
    )
    ids: undoing.NewIds = defaultdict(dict)
    gone = []
    for table in tables_downwards():
        for row in _rehomed(table, trail.owners.get(table.name, []), ids):
            if (found := _find(connection, table, row)) is not None:
                ids[table.name][row["id"]] = found
            elif table in _DISPENSABLE:
                gone.append(row["name"])
            elif row["id"] in trail.emptied.get(table.name, ()) or (table in (t.offices, t.routes) and not row["key"]):
                _insert(connection, table, [row], ids)
            else:
                raise Homeless(table.name, next(row[name] for name in ("name", "direction", "number") if name in row))
        names = trail.columns.get(table.name, ())
        rows = _rehomed(table, [dict(zip(names, row, strict=True)) for row in trail.rows.get(table.name, ())], ids)
        if table.name == trail.table and any(_find(connection, table, row) is not None for row in rows):
            raise Taken
        _insert(connection, table, rows, ids)
    if (own := account_of(connection).office_id) is not None and set(ids[t.offices.name].values()) != {own}:
        raise beyond_office(connection)
    _return_offices(connection, trail, ids[t.offices.name])
    undoing.renumber(connection, run_id, ids)
    connection.execute(delete(t.import_trails).filter_by(run_id=run_id))
    return gone


def _rehomed(table: Table, rows: list[Row], ids: undoing.NewIds) -> list[Row]:
    """The rows with real dates and their owners' present ids, less those whose owner is gone."""
    owners = {name: ids[owner.name] for name, owner in owners_of(table).items()}
    dates = [column.name for column in table.c if isinstance(column.type, Date)]
    return [
        row
        | {name: now[row[name]] for name, now in owners.items()}
        | {name: date.fromisoformat(row[name]) for name in dates if row.get(name)}
        for row in rows
        if all(row[name] in now for name, now in owners.items())
    ]


def _find(connection: Connection, table: Table, row: Row) -> Any:
    """The first column of the row that now has this one's name, number or date in the same place, or None."""
    unique = next((each for each in table.constraints if isinstance(each, UniqueConstraint)), table.primary_key)
    found = connection.execute(select(table.c[0]).where(*(column == row[column.name] for column in unique))).scalar()
    # A grade is a rank, which means something else on another scale.
    return None if found and "grades" in row and grades_of(connection, found) != row["grades"] else found


def _insert(connection: Connection, table: Table, rows: list[Row], ids: undoing.NewIds) -> None:
    if not rows:
        return
    if "id" in table.c:
        taken = set(connection.execute(select(table.c.id)).scalars())
        last = max(*taken, *(row["id"] for row in rows), 0)
        for row in rows:
            ids[table.name][row["id"]] = (last := last + 1) if row["id"] in taken else row["id"]
        rows = [row | {"id": ids[table.name][row["id"]]} for row in rows]
    if table in _ORDERED:
        for row in sorted(rows, key=lambda each: each["position"]):
            _make_room(connection, table, row)
    connection.execute(insert(table), rows)
    advance_ids(connection, table)


def _make_room(connection: Connection, table: Table, row: Row) -> None:
    """If another tube has taken this one's position in a group or plan, it and those after it move down."""
    same, position = table.c[_ORDERED[table]] == row[_ORDERED[table]], table.c.position
    if connection.execute(select(table).where(same, position == row["position"])).first():
        connection.execute(update(table).where(same, position >= row["position"]).values(position=position + 1))


def _return_offices(connection: Connection, trail: Trail, offices: dict[int, int]) -> None:
    """To the accounts and runs that lost theirs. An account that has been given another keeps that."""
    for key, office in trail.accounts:
        bereft = update(t.users).filter_by(key=key, one_office=True, office_id=None)
        connection.execute(bereft.values(office_id=offices[office]))
    for run, office in trail.runs:
        connection.execute(update(t.runs).filter_by(id=run).values(office_id=offices[office]))
