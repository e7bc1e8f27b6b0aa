"""The log of runs: who did what and when, with which settings, on which records."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Protocol

from fms_app import __version__
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.store import runs
from fms_app.store.database import Connection, Database
from fms_app.store.engines.backend import Unwritable
from fms_app.store.records.entries import LEVELS
from fms_app.store.runs import Run

__all__ = [
    "RECORD_CHANGES",
    "Json",
    "Result",
    "Run",
    "RunRecord",
    "Unwritable",
    "keep_pages",
    "log_run",
    "stale_edit",
    "store_run",
]

# Only what is printed or stored takes this form. Everything else is passed as typed results.
Json = dict[str, Any]
# The actions that can change the inventory's records. Fingerprints are compared again only after one of them.
RECORD_CHANGES = (
    *(
        "import",
        "undo import",
        "undo deletion",
        "undo merge",
        "record conversion",
        "undo conversion",
        "restore",
        "rename kind",
        "delete kind",
    ),
    *(f"{verb} {level}" for verb in ("add", "edit", "merge", "delete") for level in LEVELS),
)


@dataclass(frozen=True)
class RunRecord:
    """What the history keeps of an analysis, besides its time, user and version.

    `settings` is TOML that repeats it, with models and prices written out. `fingerprint` is of the records it read.
    """

    action: str
    subject: str
    values: Json
    settings: str
    fingerprint: str
    seed: int | None = None


class Result(Protocol):
    """What every analysis returns."""

    def to_json(self) -> Json:
        """What `--json` prints."""

    def record(self) -> RunRecord:
        """What the history keeps."""


def store_run(database: Database, record: RunRecord) -> int:
    """Add an analysis to the history, and return its number. A viewer may do this, as it changes nothing else."""
    with database.write("viewer") as connection:
        return log_run(connection, **vars(record))


def keep_pages(database: Database, run_id: int, pages: bytes) -> None:
    """Keep a run's printed form, so that the history can show it as it was."""
    with database.write("viewer") as connection:
        runs.keep_pages(connection, run_id, pages)


def log_run(
    connection: Connection,
    action: str,
    subject: str,
    values: Json,
    settings: str = "",
    fingerprint: str = "",
    seed: int | None = None,
) -> int:
    """Add a change or an analysis to the history, in the transaction that makes it, and return its number."""
    return runs.add(
        connection,
        time=datetime.now(UTC).replace(tzinfo=None),
        action=action,
        subject=subject.replace("\0", ""),
        version=__version__,
        fingerprint=fingerprint,
        settings=settings,
        seed=None if seed is None else str(seed),
        result=values,
    )


def stale_edit() -> InputError:
    """The refusal of a change to something that another user has changed since it was read."""
    return InputError(tr("Someone else has changed this since you loaded it. Refresh (F5), and try again."))
