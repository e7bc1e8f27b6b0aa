"""Backing up, restoring, and moving a database between a file and a server.

Whatever reads or replaces a working database takes an administrator for all offices (docs/administration.md,
"Backups").
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from fms_app.errors import InputError
from fms_app.files import same_file, unwritable
from fms_app.language import tr
from fms_app.progress import Progress, unwatched
from fms_app.services.runs import log_run
from fms_app.services.workspace import backend_at, open_database, refuse_address
from fms_app.store import access
from fms_app.store.database import Connection, Database
from fms_app.store.engines import copies, schema, transactions
from fms_app.store.engines.backend import Damaged
from fms_app.store.engines.postgresql import server_url
from fms_app.store.engines.sqlite import FileBackend
from fms_app.store.tables import metadata

__all__ = ["Damaged", "server_url"]

_COUNTED = [metadata.tables[name] for name in ("tubes", "assets", "inspections", "works")]


@dataclass(frozen=True)
class Copied:
    """What a backup, restore or copy holds: `counts` of its tubes, assets, inspections and works.

    `location` is that of the copy made, or of the backup read. `kept` is the file that holds what a restore replaced.
    """

    location: str
    counts: dict[str, int]
    kept: Path | None = None


@dataclass(frozen=True)
class Backup:
    """A backup file, with the local time at which it was last written and its size in bytes."""

    path: Path
    time: datetime
    size: int


def list_backups(database: Database) -> list[Backup]:
    """The files in the database's own folder of backups, newest first."""
    found = []
    for path in database.backend.backups.glob("[!.]*.db"):
        with suppress(OSError):
            found.append(Backup(path, datetime.fromtimestamp(path.stat().st_mtime), path.stat().st_size))
    return sorted(found, key=lambda each: each.time, reverse=True)


def back_up(database: Database, target: Path | None = None, progress: Progress = unwatched) -> Copied:
    """Copy the whole database to a new SQLite file. An existing file is never overwritten.

    If `target` is a folder, the file in it is named for the time. The default is the database's own folder of backups.
    """
    _require_whole(database)
    if database.notices:
        database.copy_daily("administrator")
    if target is None:
        with suppress(OSError):
            database.backend.backups.mkdir(parents=True, exist_ok=True)
        target = database.backend.backups
    refuse_address(str(target))
    if os.path.isdir(target):  # noqa: PTH112 - Path.is_dir raises for a name that is too long
        target /= f"backup-{datetime.now():%Y-%m-%d-%H%M%S}.db"
    if os.path.lexists(target):
        raise InputError(tr("{file} already exists, and was left as it is. Choose another name.", file=target))
    counts = copies.snapshot(database.backend, target, progress)
    return Copied(str(target), {table.name: counts[table.name] for table in _COUNTED})


def check_backup(source: Path) -> Copied:
    """Check that a file is a sound FMS database, and count what it holds. Raises `InputError` if it is not."""
    with _opened(source) as backup, transactions.reading(backup.backend) as connection:
        counts = copies.row_counts(connection, _COUNTED)
    return Copied(str(source), counts)


def check_source(location: str | None, source: Path) -> None:
    """Before restoring into a new file, check the backup, so that a failure leaves no empty database there."""
    if not backend_at(location).may_exist:
        check_backup(source)


def restore(database: Database, source: Path, progress: Progress = unwatched) -> Copied:
    """Put a backup's contents, accounts and all, in place of the database's, having first copied those."""
    _require_whole(database)
    if database.path and same_file(source, database.path):
        raise InputError(tr("{file} is the database itself. Choose a backup of it.", file=source))
    with _opened(source) as backup, database.write("administrator") as connection:
        # Others may read meanwhile but not write, so the copy misses nothing.
        kept = copies.safety_copy(database.backend, "before-restore")
        with transactions.reading(backup.backend) as old:
            copies.copy_rows(old, connection, metadata.sorted_tables, progress)
        log_run(connection, "restore", source.name, {"kept": kept.name})
        return Copied(str(source), copies.row_counts(connection, _COUNTED), kept)


def replace_damaged(location: str | None, source: Path) -> Copied:
    """Put a backup in the place of a database file too damaged to open, which is set aside under a dated name.

    Nobody need sign in, since a damaged file has no accounts to ask. The backup brings its own.
    """
    backend, counts = backend_at(location), check_backup(source).counts
    if backend.path is None:
        raise backend.damaged()
    kept = Path(f"{backend.path}-damaged-{datetime.now():%Y-%m-%d-%H%M%S}")
    ready = kept.with_name(f".fms-{kept.name}")
    copies.snapshot(FileBackend(source), ready)
    try:
        with suppress(FileNotFoundError):  # SQLite would play it into the new file
            Path(f"{backend.path}-journal").replace(f"{kept}-journal")
        backend.path.replace(kept)
        ready.replace(backend.path)
    except OSError as error:
        raise unwritable(backend.path, error) from None
    return Copied(str(source), counts, kept)


def copy_database(database: Database, location: str, progress: Progress = unwatched) -> Copied:
    """Copy everything into a new or unused database, in a file or on a server. A failure leaves nothing there."""
    _require_whole(database)
    target = backend_at(location)
    if target.path and not target.may_exist:
        return back_up(database, target.path, progress)
    in_use = InputError(tr("{file} is already in use, and was left as it is. Copy to a new one.", file=target.location))
    if target.location == database.backend.location or (
        target.path and database.path and same_file(target.path, database.path)
    ):
        raise in_use
    with transactions.writing(target, access.system_user(), migrating=True) as into:
        schema.format_of(target, into)
        schema.migrate(target, into)
        if not _is_unused(into):
            raise in_use
        with database.read() as connection:
            copies.copy_rows(connection, into, metadata.sorted_tables, progress)
        return Copied(target.location, copies.row_counts(into, _COUNTED))


def _is_unused(connection: Connection) -> bool:
    return not any(
        copies.row_counts(connection, [metadata.tables[name] for name in ("runs", "users", "tubes")]).values()
    )


def _require_whole(database: Database) -> None:
    with database.read("administrator") as connection:
        access.require_every_office(connection)


@contextmanager
def _opened(source: Path) -> Iterator[Database]:
    """A checked backup. One in an older format is upgraded in a scratch copy, and stays as it is."""
    if not os.path.isfile(source):  # noqa: PTH113
        raise InputError(tr("{file} does not exist. Check the name and the folder.", file=source))
    backend = FileBackend(source)
    with transactions.reading(backend) as connection:
        if (found := schema.format_of(backend, connection, thorough=True)) is None:
            raise backend.foreign()
    with TemporaryDirectory() as folder:
        if found != schema.formats()[-1]:
            copies.snapshot(backend, source := Path(folder, "old.db"))
        yield open_database(source)
