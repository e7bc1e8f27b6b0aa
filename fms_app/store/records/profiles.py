"""Saved import profiles."""

from typing import NamedTuple

from sqlalchemy import Connection, delete, insert, select

from fms_app.names import name_key
from fms_app.store import tables as t


class ProfileRow(NamedTuple):
    name: str
    profile: str
    header: list[str]


def load(connection: Connection) -> list[ProfileRow]:
    """Newest first."""
    query = select(*(t.import_profiles.c[field] for field in ProfileRow._fields)).order_by(
        t.import_profiles.c.id.desc()
    )
    return [ProfileRow(*row) for row in connection.execute(query)]


def save(connection: Connection, row: ProfileRow) -> None:
    remove(connection, row.name)
    connection.execute(insert(t.import_profiles).values(**row._asdict(), key=name_key(row.name)))


def remove(connection: Connection, name: str) -> None:
    connection.execute(delete(t.import_profiles).filter_by(key=name_key(name)))
