"""A database in one SQLite file."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from sqlalchemy import Connection, NullPool, create_engine

from fms_app.errors import InputError
from fms_app.files import SQLITE_HEADER, first_bytes, held_by_sqlite
from fms_app.language import tr
from fms_app.store.engines import backend

APPLICATION_ID = int.from_bytes(b"FMS1")


class _Held(sqlite3.Connection):
    """A connection whose file the rest of the program leaves alone, until it is closed."""

    holding: ExitStack

    def close(self) -> None:
        super().close()
        self.holding.close()


class FileBackend(backend.Backend):
    path: Path

    def __init__(self, path: Path) -> None:
        """A file that is not ours is refused by its first bytes, since merely opening it could change it."""
        self.path, self.name, self.location = path, path.name, str(path)
        self.backups, self._notice = Path(f"{path}-backups"), Path(f"{path}-writer")
        self.engine = create_engine("sqlite://", creator=self._connect, poolclass=NullPool, hide_parameters=True)
        self.own_errors()
        header = first_bytes(path, 100)  # with none, SQLite will create the file, or say why it cannot
        if header and not (header.startswith(SQLITE_HEADER) and int.from_bytes(header[68:72]) == APPLICATION_ID):
            raise self.foreign()

    @property
    def may_exist(self) -> bool:
        return os.path.lexists(self.path)

    def reading(self, connection: Connection) -> None:
        connection.exec_driver_sql("BEGIN")

    @contextmanager
    def writing(self, connection: Connection, who: str, migrating: bool) -> Iterator[None]:
        # Rebuilding a table with foreign keys on would delete its children.
        connection.exec_driver_sql(f"PRAGMA foreign_keys = {'OFF' if migrating else 'ON'}")
        connection.exec_driver_sql("BEGIN IMMEDIATE")
        with suppress(OSError):
            self._notice.write_text(who, encoding="utf-8")
        try:
            yield
            if migrating and connection.exec_driver_sql("PRAGMA foreign_key_check").first():
                raise self.damaged()
        finally:
            with suppress(OSError):
                self._notice.unlink()

    def explain(self, error: BaseException) -> InputError | None:
        code = getattr(error, "sqlite_errorname", "")
        if code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            with suppress(OSError):
                return self.busy(self._notice.read_text(encoding="utf-8", errors="replace")[:200])
            return self.busy("")
        if code.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
            return self.damaged()
        if code.startswith("SQLITE_IOERR_DELETE"):  # of the journal, which is the last step of a change
            message = tr(
                "{file} reported a fault at the end of a change, which may have been saved. Look in the history "
                "before you repeat it.",
                file=self.location,
            )
            return InputError(message)
        if code.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_FULL", "SQLITE_IOERR", "SQLITE_PERM")):
            message = tr(
                "{file} cannot be opened or written. Check that its folder exists, that you may write there, "
                "and that the disk is not full. Nothing was changed.",
                file=self.location,
            )
            return backend.Unwritable(message)
        return None

    def is_sound(self, connection: Connection, thorough: bool = False) -> bool:
        if connection.exec_driver_sql(f"PRAGMA {'integrity' if thorough else 'quick'}_check(1)").scalar() != "ok":
            return False
        return not (thorough and connection.exec_driver_sql("PRAGMA foreign_key_check").first())

    def mark_as_ours(self, connection: Connection) -> None:
        connection.exec_driver_sql(f"PRAGMA application_id = {APPLICATION_ID}")

    def _connect(self) -> sqlite3.Connection:
        # With the driver's own transactions, schema changes would survive a rollback.
        connection = sqlite3.connect(self.path, timeout=backend.BUSY_WAIT_S, isolation_level=None, factory=_Held)
        connection.holding = ExitStack()
        connection.holding.enter_context(held_by_sqlite(self.path))
        return connection
