"""An open database, and its transactions."""

import platform
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Table, select

from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.store import access
from fms_app.store import tables as t
from fms_app.store.access import Account, Role
from fms_app.store.engines import copies, daily, schema, transactions
from fms_app.store.engines.backend import Backend
from fms_app.store.memory import Memory

__all__ = ["Connection", "Database", "insert_rows"]

_ROWS_A_STATEMENT = 100


class Database:
    """Every transaction checks `account` against the database's own accounts, if it has any."""

    def __init__(self, backend: Backend, fill: Callable[[Connection], None] | None) -> None:
        """Open it, upgrading it after a backup if it is old; or create it and `fill` it, if that is given."""
        self.backend = backend
        self.account: Account | None = None
        self.memory = Memory()
        self.unstored_runs = 0  # analyses that answered, but could not be put in the history
        self._copy_failure: str | None = None
        found = None
        if fill or backend.may_exist:
            with transactions.reading(backend) as connection:
                found = schema.format_of(backend, connection)
                self._copy_failure = daily.standing_failure(backend, connection) if found else None
        if not (found or fill):
            raise InputError(tr("There is no FMS database at {file}. Check the name (--db).", file=backend.location))
        if found != schema.formats()[-1]:
            if found:
                copies.safety_copy(backend, "before-upgrade")
            with transactions.writing(backend, self._who, migrating=True) as connection:
                if schema.migrate(backend, connection) and fill:
                    fill(connection)

    @property
    def path(self) -> Path | None:
        return self.backend.path

    @property
    def notices(self) -> list[str]:
        """What to tell the user, whatever they are doing: a failing daily backup, and runs that were not stored."""
        unstored = tr("The run was not stored in the history, since the database cannot be written to.")
        failing = [daily.failure_notice(self.backend, self._copy_failure)] if self._copy_failure else []
        return failing + [unstored] * bool(self.unstored_runs)

    @contextmanager
    def read(self, needs: Role = "viewer") -> Iterator[Connection]:
        with transactions.reading(self.backend) as connection:
            access.admit(connection, self.account, needs)
            connection.info["memory"] = self.memory
            try:
                yield connection
            finally:
                del connection.info["memory"]

    @contextmanager
    def write(self, needs: Role = "editor") -> Iterator[Connection]:
        """All or nothing. A viewer's only write is that of a run to the history."""
        if needs != "viewer":
            self.copy_daily(needs)
        with transactions.writing(self.backend, self._who) as connection:
            access.admit(connection, self.account, needs)
            yield connection
        self.unstored_runs = 0

    def copy_daily(self, needs: Role) -> None:
        """Make the day's backup, unless it has been made or there is nothing to lose."""
        with self.read(needs) as connection:
            worth_copying = connection.execute(select(t.assets.c.id).limit(1)).first()
        if worth_copying:
            self._copy_failure = daily.daily_copy(self.backend, self._who)

    @property
    def _who(self) -> str:
        return f"{self.account.name if self.account else access.system_user()} ({platform.node()})"


def insert_rows(connection: Connection, table: Table, columns: Sequence[str], rows: list[tuple[Any, ...]]) -> None:
    """Insert plain tuples, which is five times as fast as dictionaries. Dates are ISO text."""
    if not rows:
        return
    names = ", ".join(map(connection.dialect.identifier_preparer.quote, columns))
    if connection.dialect.name == "sqlite":
        into, marks = f"INSERT INTO {table.name} ({names}) VALUES ", f"({', '.join('?' * len(columns))})"
        whole = len(rows) - len(rows) % _ROWS_A_STATEMENT
        if batches := [tuple(chain(*rows[at : at + _ROWS_A_STATEMENT])) for at in range(0, whole, _ROWS_A_STATEMENT)]:
            connection.exec_driver_sql(into + ", ".join([marks] * _ROWS_A_STATEMENT), batches)
        if rows[whole:]:
            connection.exec_driver_sql(into + marks, rows[whole:])
        return
    driver: Any = connection.connection.driver_connection
    with driver.cursor() as cursor, cursor.copy(f"COPY {table.name} ({names}) FROM STDIN") as stream:
        for row in rows:
            stream.write_row(row)
