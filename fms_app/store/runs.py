"""The log of imports, changes and analyses."""

from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, insert, select

from fms_app.store import tables as t


class Run(NamedTuple):
    id: int
    time: datetime  # UTC
    user_name: str
    action: str
    subject: str
    version: str
    fingerprint: str
    settings: str


def add(connection: Connection, **values: Any) -> int:
    return int(connection.execute(insert(t.runs).values(values).returning(t.runs.c.id)).scalar_one())


def load(connection: Connection) -> list[Run]:
    """Newest first, without their results."""
    query = select(*(t.runs.c[field] for field in Run._fields)).order_by(t.runs.c.id.desc())
    return [Run(*row) for row in connection.execute(query)]


def result(connection: Connection, run_id: int) -> dict[str, Any]:
    return dict(connection.execute(select(t.runs.c.result).filter_by(id=run_id)).scalar_one())
