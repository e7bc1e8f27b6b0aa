"""Stored runs: who did what and when, with which settings, on which records."""

from datetime import UTC, datetime
from typing import Any

from fms_app import __version__
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.store import runs
from fms_app.store.database import Connection
from fms_app.store.runs import Run

__all__ = ["Run", "log_run", "stale_edit"]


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
        action=action,
        subject=subject,
        version=__version__,
        fingerprint=fingerprint,
        settings=settings,
        seed=None if seed is None else str(seed),
        result=result,
    )


def stale_edit() -> InputError:
    return InputError(tr("Someone else has changed this since you loaded it. Refresh (F5), and try again."))
