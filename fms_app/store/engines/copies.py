"""Whole copies of a database: into a checked file, or into another database."""

import sqlite3
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, MetaData, Table, delete, func, insert, select

from fms_app.errors import InputError
from fms_app.files import replacing
from fms_app.language import tr
from fms_app.progress import Progress, part, unwatched
from fms_app.store.engines import schema
from fms_app.store.engines.backend import Backend
from fms_app.store.engines.sqlite import FileBackend
from fms_app.store.engines.transactions import reading, writing

_ROWS_AT_ONCE = 10_000
_PAGES_AT_ONCE = 2000


def snapshot(source: Backend, target: Path, progress: Progress = unwatched) -> dict[str, int]:
    """Write a file in the source's own format, which appears only once it is checked. Returns its rows by table."""
    with replacing(target) as draft, reading(source) as connection:
        copy, tables = FileBackend(draft), _tables(connection)
        copy.location, counts = str(target), row_counts(connection, tables)
        if isinstance(driver := connection.connection.driver_connection, sqlite3.Connection):
            with closing(sqlite3.connect(draft)) as written:
                try:
                    driver.backup(
                        written, pages=_PAGES_AT_ONCE, progress=lambda _, left, all_: progress(0.5 - left / all_ / 2)
                    )
                except sqlite3.OperationalError as error:
                    raise OSError(str(error)) from None
        else:
            with writing(copy, "", migrating=True) as into:
                schema.migrate(copy, into, schema.format_of(source, connection) or "head")
                copy_rows(connection, into, _tables(into), part(progress, 0, 0.7))
        with reading(copy) as check:
            if not copy.is_sound(check, thorough=True) or row_counts(check, tables) != counts:
                raise InputError(tr("The copy did not pass its check, and was not kept. Try another disk."))
    return counts


def safety_copy(source: Backend, reason: str) -> Path:
    """One that is kept until someone deletes it."""
    with suppress(OSError):  # writing the copy then says what is wrong
        source.backups.mkdir(parents=True, exist_ok=True)
    target = source.backups / f"{reason}-{datetime.now():%Y-%m-%d-%H%M%S-%f}.db"
    snapshot(source, target)
    return target


def copy_rows(source: Connection, target: Connection, tables: Sequence[Table], progress: Progress) -> None:
    """Put the source's rows in place of the target's. `tables` have parents before children."""
    counts, done = row_counts(source, tables), 0
    for table in reversed(tables):
        target.execute(delete(table))
    for table in tables:
        query = select(table).order_by(*table.primary_key).execution_options(yield_per=_ROWS_AT_ONCE)
        with source.execute(query) as found:
            for rows in found.mappings().partitions():
                progress((done := done + len(rows)) / sum(counts.values()))
                target.execute(
                    insert(table), list(map(_without_nuls if target.dialect.name == "postgresql" else dict, rows))
                )
        advance_ids(target, table)
    if row_counts(target, tables) != counts:
        raise InputError(tr("The copy did not pass its check, and was not kept. Try another disk."))


def advance_ids(connection: Connection, table: Table) -> None:
    """Call this after inserting rows with ids of their own, which a server's sequence does not notice."""
    if connection.dialect.name == "postgresql" and "id" in table.c:
        sequence, highest = func.pg_get_serial_sequence(table.name, "id"), func.coalesce(func.max(table.c.id), 0)
        following = func.greatest(highest + 1, func.nextval(sequence))  # never lower, since no rollback undoes it
        connection.execute(select(func.setval(sequence, following, False)).select_from(table))


def row_counts(connection: Connection, tables: Sequence[Table]) -> dict[str, int]:
    return {table.name: connection.execute(select(func.count()).select_from(table)).scalar_one() for table in tables}


def _without_nuls(row: Mapping[Any, Any]) -> dict[Any, Any]:
    """A server's text cannot hold them, and earlier releases let them in. They show as nothing."""
    return {name: value.replace("\0", "") if isinstance(value, str) else value for name, value in row.items()}


def _tables(connection: Connection) -> list[Table]:
    """As they are, which for an older format is not as the program has them."""
    found = MetaData()
    found.reflect(connection)
    return [table for table in found.sorted_tables if table.name != "alembic_version"]
