"""Opening a database, and its transactions."""

import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, NullPool, Table, create_engine, inspect
from sqlalchemy.exc import DatabaseError, IntegrityError

from fms_app.bundle import bundled
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.store.tables import metadata

__all__ = ["Connection", "Database", "insert_rows"]

APPLICATION_ID = int.from_bytes(b"FMS1")
BUSY_WAIT_S = 30


class Database:
    """One SQLite file. Each transaction has its own connection, so any thread may start one."""

    def __init__(self, path: Path, fill: Callable[[Connection], None]) -> None:
        """Open `path`, or create it and `fill` it. A file that cannot be used is refused before any write."""
        self.path = path
        self._engine = create_engine("sqlite://", creator=self._connect, poolclass=NullPool)
        self._check_header()
        with self.read() as connection:
            revision = self._revision(connection)
        if revision != _revisions()[-1]:
            self._migrate(fill)

    @contextmanager
    def read(self) -> Iterator[Connection]:
        with self._transaction("BEGIN") as connection:
            yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """All or nothing. IMMEDIATE makes writers wait for one another instead of failing half-way."""
        with self._transaction("PRAGMA foreign_keys = ON", "BEGIN IMMEDIATE") as connection:
            yield connection

    def _connect(self) -> sqlite3.Connection:
        # With the driver's own transactions, schema changes would survive a rollback.
        return sqlite3.connect(self.path, timeout=BUSY_WAIT_S, isolation_level=None)

    @contextmanager
    def _transaction(self, *opening: str) -> Iterator[Connection]:
        try:
            with self._engine.begin() as connection:
                for statement in opening:
                    connection.exec_driver_sql(statement)
                yield connection
        except IntegrityError:
            raise
        except DatabaseError as error:
            if (explained := self._explain(getattr(error.orig, "sqlite_errorname", ""))) is None:
                raise
            raise InputError(explained) from error

    def _explain(self, code: str) -> str | None:
        if code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            return tr("{file} is in use by another program. Try again when it has finished.", file=self.path)
        if code.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
            return self._damaged()
        if code.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_FULL", "SQLITE_IOERR", "SQLITE_PERM")):
            return tr(
                "{file} cannot be opened or written. Check that its folder exists, that you may write there, "
                "and that the disk is not full. Nothing was changed.",
                file=self.path,
            )
        return None

    def _damaged(self) -> str:
        return tr("{file} is damaged, and was left as it is. Use a backup copy.", file=self.path)

    def _check_header(self) -> None:
        """Read the bytes ourselves: merely opening another program's database can change it."""
        try:
            with self.path.open("rb") as stream:
                header = stream.read(100)
        except OSError:
            return  # SQLite will create the file, or say why it cannot
        ours = header.startswith(b"SQLite format 3\0") and int.from_bytes(header[68:72]) == APPLICATION_ID
        if header and not ours:
            message = tr(
                "{file} is not an FMS database, or is damaged. It was left as it is. Choose another file.",
                file=self.path,
            )
            raise InputError(message)

    def _revision(self, connection: Connection) -> str | None:
        """The format of a sound file; None for an empty one."""
        if not (present := set(inspect(connection).get_table_names())):
            return None
        if "alembic_version" not in present or connection.exec_driver_sql("PRAGMA quick_check(1)").scalar() != "ok":
            raise InputError(self._damaged())
        revision = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
        if revision is None or (revision == _revisions()[-1] and not present >= set(metadata.tables)):
            raise InputError(self._damaged())
        if revision not in _revisions():
            message = tr(
                "{file} was made by a newer FMS (format {format}), and was left as it is. Update FMS to open it.",
                file=self.path,
                format=revision,
            )
            raise InputError(message)
        return str(revision)

    def _migrate(self, fill: Callable[[Connection], None]) -> None:
        from alembic import command  # slow to import, and seldom needed
        from alembic.config import Config

        # Foreign keys stay off here: rebuilding a table with them on deletes its children.
        with self._transaction("BEGIN IMMEDIATE") as connection:
            is_new = not inspect(connection).get_table_names()
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", str(bundled("migrations")).replace("%", "%%"))
            command.upgrade(config, "head")
            if is_new:
                connection.exec_driver_sql(f"PRAGMA application_id = {APPLICATION_ID}")
                fill(connection)
            if connection.exec_driver_sql("PRAGMA foreign_key_check").first():
                raise InputError(self._damaged())


def insert_rows(connection: Connection, table: Table, columns: Sequence[str], rows: list[tuple[Any, ...]]) -> None:
    """Insert plain tuples, which is five times as fast as dictionaries. Dates are ISO text."""
    if rows:
        names = ", ".join(map(connection.dialect.identifier_preparer.quote, columns))
        marks = ", ".join("?" * len(columns))
        connection.exec_driver_sql(f"INSERT INTO {table.name} ({names}) VALUES ({marks})", rows)


def _revisions() -> list[str]:
    return sorted(script.name[:4] for script in bundled("migrations", "versions").glob("[0-9]*.py"))
