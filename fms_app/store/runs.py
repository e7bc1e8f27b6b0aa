"""The log of imports, changes and analyses."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, insert, or_, select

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


def latest(connection: Connection, actions: Sequence[str]) -> Run | None:
    """The newest whose action is like one of these patterns."""
    query = select(*(t.runs.c[field] for field in Run._fields)).where(or_(*map(t.runs.c.action.like, actions)))
    row = connection.execute(query.order_by(t.runs.c.id.desc()).limit(1)).first()
    return Run(*row) if row else None


def result(connection: Connection, run_id: int) -> dict[str, Any]:
    return dict(connection.execute(select(t.runs.c.result).filter_by(id=run_id)).scalar_one())


def results(connection: Connection, action: str, most: int) -> list[tuple[datetime, dict[str, Any]]]:
    """The times and results of the newest runs of one action."""
    query = select(t.runs.c.time, t.runs.c.result).filter_by(action=action).order_by(t.runs.c.id.desc()).limit(most)
    return [(time, dict(values)) for time, values in connection.execute(query)]
