"""Backing up, restoring, and moving a database between a file and a server.

Whatever reads or replaces a working database takes an administrator for all offices (docs/administration.md,
"Backups").
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from fms_app.errors import InputError
from fms_app.files import reason
from fms_app.language import tr
from fms_app.progress import Progress, unwatched
from fms_app.services.runs import log_run
from fms_app.services.workspace import backend_at, open_database
from fms_app.store import access
from fms_app.store.database import Database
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
    if target is None:
        with suppress(OSError):
            database.backend.backups.mkdir(parents=True, exist_ok=True)
        target = database.backend.backups
    if target.is_dir():
        target /= f"backup-{datetime.now():%Y-%m-%d-%H%M%S}.db"
    if target.exists():
        raise InputError(tr("{file} already exists, and was left as it is. Choose another name.", file=target))
    counts = copies.snapshot(database.backend, target, progress)
    return Copied(str(target), {table.name: counts[table.name] for table in _COUNTED})


def check_backup(source: Path) -> Copied:
    """Check that a file is a sound FMS database, and count what it holds. Raises `InputError` if it is not."""
    with _opened(source) as backup, transactions.reading(backup.backend) as connection:
        counts = copies.row_counts(connection, _COUNTED)
    return Copied(str(source), counts)


def restore(database: Database, source: Path, progress: Progress = unwatched) -> Copied:
    """Put a backup's contents, accounts and all, in place of the database's, having first copied those."""
    _require_whole(database)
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
        message = tr(
            "{file} cannot be written ({reason}). Close it in other programs, or choose another folder.",
            file=backend.path,
            reason=reason(error),
        )
        raise InputError(message) from None
    return Copied(str(source), counts, kept)


def copy_database(database: Database, location: str, progress: Progress = unwatched) -> Copied:
    """Copy everything into a new or unused database, in a file or on a server."""
    _require_whole(database)
    target = open_database(location)
    with transactions.writing(target.backend, access.system_user()) as into:
        used = copies.row_counts(into, [metadata.tables[name] for name in ("runs", "users", "tubes")])
        if any(used.values()) or target.backend.location == database.backend.location:
            raise InputError(
                tr("{file} is already in use, and was left as it is. Copy to a new one.", file=target.backend.location)
            )
        with database.read() as connection:
            copies.copy_rows(connection, into, metadata.sorted_tables, progress)
        return Copied(target.backend.location, copies.row_counts(into, _COUNTED))


def _require_whole(database: Database) -> None:
    with database.read("administrator") as connection:
        access.require_every_office(connection)


@contextmanager
def _opened(source: Path) -> Iterator[Database]:
    """A checked backup. One in an older format is upgraded in a scratch copy, and stays as it is."""
    if not source.is_file():
        raise InputError(tr("{file} does not exist. Check the name and the folder.", file=source))
    backend = FileBackend(source)
    with transactions.reading(backend) as connection:
        if (found := schema.format_of(backend, connection, thorough=True)) is None:
            raise backend.foreign()
    with TemporaryDirectory() as folder:
        yield open_database(
            source if found == schema.formats()[-1] else shutil.copyfile(source, Path(folder, "old.db"))
        )
