"""Stored runs: who did what and when, with which settings, on which records."""

import getpass
from datetime import UTC, datetime
from typing import Any

from fms_app import __version__
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.store import runs
from fms_app.store.database import Connection, Database
from fms_app.store.runs import Run

__all__ = ["Run", "find_run", "list_runs", "log_run"]


def log_run(
    connection: Connection,
    action: str,
    subject: str,
    result: dict[str, Any],
    settings: str = "",
    fingerprint: str = "",
    seed: int | None = None,
) -> int:
    return runs.add(
        connection,
        time=datetime.now(UTC).replace(tzinfo=None),
        user_name=_user_name(),
        action=action,
        subject=subject,
        version=__version__,
        fingerprint=fingerprint,
        settings=settings,
        seed=None if seed is None else str(seed),
        result=result,
    )


def list_runs(database: Database) -> list[Run]:
    with database.read() as connection:
        return runs.load(connection)


def find_run(database: Database, run_id: int) -> tuple[Run, dict[str, Any]]:
    with database.read() as connection:
        for run in runs.load(connection):
            if run.id == run_id:
                return run, runs.result(connection, run_id)
    raise InputError(tr("There is no run {run}. `fms history` lists them.", run=run_id))


def _user_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):  # an account with no name, as in some containers
        return ""
