"""The copy that is made before each day's first change, and the notice that stands while it fails."""

import platform
import time
from contextlib import suppress
from datetime import UTC, date, datetime

from sqlalchemy import Connection, insert, select

from fms_app import __version__
from fms_app.errors import InputError
from fms_app.files import reason
from fms_app.language import tr
from fms_app.logs import log
from fms_app.store import tables as t
from fms_app.store.engines.backend import Backend
from fms_app.store.engines.copies import snapshot
from fms_app.store.engines.transactions import writing

DAILY_COPIES = 7
FAILED = "daily copy failed"
_DAILY = "daily-????-??-??.db"


def daily_copy(source: Backend, who: str) -> str | None:
    """Make today's if there is none, and drop the oldest. Returns why it failed, which does not stop the day's work.

    A failure goes in the history, once a day, so that other programs know of it too.
    """
    target = source.backups / f"daily-{date.today()}.db"
    try:
        if target.is_file():
            return None
        source.backups.mkdir(parents=True, exist_ok=True)
        snapshot(source, target)
    except (OSError, InputError) as error:
        why = reason(error) if isinstance(error, OSError) else str(error)
        log(f"The daily copy of {source.location} failed: {why}")
        with suppress(InputError), writing(source, who) as connection:
            if (_last_failure(source, connection) or {}).get("date") != str(date.today()):
                now, result = datetime.now(UTC).replace(tzinfo=None), {"date": str(date.today()), "reason": why}
                values = {"user_name": who, "action": FAILED, "subject": _folder(source), "version": __version__}
                connection.execute(
                    insert(t.runs).values(time=now, fingerprint="", settings="", result=result, **values)
                )
        return why
    with suppress(OSError):
        abandoned = [each for each in source.backups.glob(".fms-*") if each.stat().st_mtime < time.time() - 86_400]
        for old in (*sorted(source.backups.glob(_DAILY))[:-DAILY_COPIES], *abandoned):
            old.unlink()
    return None


def standing_failure(source: Backend, connection: Connection) -> str | None:
    """Why the last daily copy failed, unless one has been made since."""
    if (failure := _last_failure(source, connection)) is None:
        return None
    with suppress(OSError):
        if any(each.is_file() and each.name >= f"daily-{failure['date']}" for each in source.backups.glob(_DAILY)):
            return None
    return failure["reason"]


def failure_notice(source: Backend, why: str) -> str:
    return tr(
        "The daily backup could not be written in {folder}: {reason} It is tried again at each change or backup. "
        "Until it works, back up to another folder.",
        folder=source.backups,
        reason=why if why.endswith((".", "。")) else tr("{text}.", text=why),
    )


def _folder(source: Backend) -> str:
    """A file's copies are beside it, wherever it is opened from. A server's are on each workstation."""
    return source.backups.name if source.path else f"{platform.node()}: {source.backups}"


def _last_failure(source: Backend, connection: Connection) -> dict[str, str] | None:
    query = select(t.runs.c.result).filter_by(action=FAILED, subject=_folder(source))
    return connection.execute(query.order_by(t.runs.c.id.desc()).limit(1)).scalar()
