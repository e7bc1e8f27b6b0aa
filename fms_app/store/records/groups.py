"""Ordered groups of tubes."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import Connection, delete, func, insert, select, update

from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.names import name_key
from fms_app.store import tables as t
from fms_app.store.access import own_tubes
from fms_app.store.database import insert_rows


@dataclass(frozen=True)
class Group:
    id: int
    name: str
    tube_ids: tuple[int, ...]


def load(connection: Connection) -> list[Group]:
    members = connection.execute(select(t.group_members).order_by(t.group_members.c.position)).all()
    rows = connection.execute(select(t.tube_groups).order_by(t.tube_groups.c.position))
    every = [
        Group(row.id, row.name, tuple(each.tube_id for each in members if each.group_id == row.id)) for row in rows
    ]
    own = own_tubes(connection)
    return [group for group in every if own.issuperset(group.tube_ids)]


def add(connection: Connection, name: str) -> int:
    _require_free(connection, name)
    last = connection.execute(select(func.max(t.tube_groups.c.position))).scalar() or 0
    row = insert(t.tube_groups).values(name=name, key=name_key(name), position=last + 1)
    return int(connection.execute(row.returning(t.tube_groups.c.id)).scalar_one())


def rename(connection: Connection, group_id: int, name: str) -> None:
    _require_free(connection, name, group_id)
    connection.execute(update(t.tube_groups).filter_by(id=group_id).values(name=name, key=name_key(name)))


def remove(connection: Connection, group_id: int) -> None:
    connection.execute(delete(t.tube_groups).filter_by(id=group_id))


def put_in_order(connection: Connection, group_ids: Sequence[int]) -> None:
    for position, group_id in enumerate(group_ids, start=1):
        connection.execute(update(t.tube_groups).filter_by(id=group_id).values(position=position))


def set_members(connection: Connection, group_id: int, tube_ids: Sequence[int]) -> None:
    connection.execute(delete(t.group_members).filter_by(group_id=group_id))
    rows = [(group_id, tube_id, position) for position, tube_id in enumerate(tube_ids, start=1)]
    insert_rows(connection, t.group_members, ("group_id", "tube_id", "position"), rows)


def _require_free(connection: Connection, name: str, own_id: int | None = None) -> None:
    """Of other offices' groups too, which the account may not see."""
    if not name or connection.execute(select(t.tube_groups.c.id).filter_by(key=name_key(name))).scalar() not in (
        None,
        own_id,
    ):
        raise InputError(tr("The group name {name!r} is blank or taken. Choose another.", name=name))
