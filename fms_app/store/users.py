"""Changing accounts, and counting failed attempts to sign in."""

from datetime import datetime, timedelta

from sqlalchemy import Connection, delete, insert, or_, select, update

from fms_app.names import name_key
from fms_app.store import tables as t
from fms_app.store.access import Account

_REMEMBERED = timedelta(days=1)


def save(connection: Connection, account: Account) -> None:
    values = {
        "role": account.role,
        "password_hash": account.password_hash,
        "one_office": account.office_id is not None,
        "office_id": None if account.office_id == -1 else account.office_id,
    }
    if not connection.execute(update(t.users).filter_by(key=name_key(account.name)).values(values)).rowcount:
        connection.execute(insert(t.users).values(name=account.name, key=name_key(account.name), **values))


def remove(connection: Connection, name: str) -> None:
    connection.execute(delete(t.users).filter_by(key=name_key(name)))


def offices(connection: Connection) -> dict[str, int]:
    return {row.name: row.id for row in connection.execute(select(t.offices).order_by(t.offices.c.key)) if row.name}


def failures(connection: Connection, key: str) -> tuple[int, datetime]:
    """How many in a row, and the time of the last."""
    row = connection.execute(select(t.failed_sign_ins).filter_by(key=key)).first()
    return (row.attempts, row.time) if row else (0, datetime.min)


def set_failures(connection: Connection, key: str, attempts: int, now: datetime) -> None:
    table = t.failed_sign_ins
    connection.execute(delete(table).where(or_(table.c.key == key, table.c.time < now - _REMEMBERED)))
    if attempts:
        connection.execute(insert(table).values(key=key, attempts=attempts, time=now))
