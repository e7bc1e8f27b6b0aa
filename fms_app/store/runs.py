"""The log of imports, changes and analyses."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, insert, or_, select

from fms_app.store import tables as t
from fms_app.store.access import account_of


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
    """In the name of whoever is using the connection."""
    account = account_of(connection)
    values |= {"user_name": account.name, "office_id": None if account.office_id == -1 else account.office_id}
    return int(connection.execute(insert(t.runs).values(values).returning(t.runs.c.id)).scalar_one())


def load(
    connection: Connection, ids: Iterable[int] | None = None, words: Sequence[str] = (), most: int | None = None
) -> list[Run]:
    """Newest first, without their results. An account for one office sees the runs of that office's accounts."""
    query = select(*(t.runs.c[field] for field in Run._fields)).order_by(t.runs.c.id.desc()).limit(most)
    if (office_id := account_of(connection).office_id) is not None:
        query = query.filter_by(office_id=office_id)
    for word in words:
        query = query.where(
            or_(*(t.runs.c[name].icontains(word, autoescape=True) for name in ("user_name", "action", "subject")))
        )
    if ids is not None:
        query = query.where(t.runs.c.id.in_([each for each in ids if 0 < each < 2**31]))
    return [Run(*row) for row in connection.execute(query)]


def keep_pages(connection: Connection, run_id: int, pages: bytes) -> None:
    """Only the first time, so that the history cannot be rewritten."""
    if pages_of(connection, run_id) is None:
        connection.execute(insert(t.run_pages).values(run_id=run_id, pages=pages))


def pages_of(connection: Connection, run_id: int) -> bytes | None:
    return connection.execute(select(t.run_pages.c.pages).filter_by(run_id=run_id)).scalar()


def latest(connection: Connection, actions: Sequence[str]) -> Run | None:
    """The newest with one of these actions."""
    query = select(*(t.runs.c[field] for field in Run._fields)).where(t.runs.c.action.in_(actions))
    row = connection.execute(query.order_by(t.runs.c.id.desc()).limit(1)).first()
    return Run(*row) if row else None


def last_change(connection: Connection) -> tuple[Any, ...]:
    """What tells the newest run that was no analysis from any other, even from one in a restored backup."""
    query = select(t.runs.c.id, t.runs.c.time, t.runs.c.action).filter_by(settings="")
    return tuple(connection.execute(query.order_by(t.runs.c.id.desc()).limit(1)).first() or ())


def result(connection: Connection, run_id: int) -> dict[str, Any]:
    return dict(connection.execute(select(t.runs.c.result).filter_by(id=run_id)).scalar_one())


def results(connection: Connection, action: str, most: int) -> list[tuple[datetime, dict[str, Any]]]:
    """The times and results of the newest runs of one action."""
    query = select(t.runs.c.time, t.runs.c.result).filter_by(action=action).order_by(t.runs.c.id.desc()).limit(most)
    return [(time, dict(values)) for time, values in connection.execute(query)]
