"""Looking back at stored runs: what they were, how two differ, and whether their records still stand."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC
from typing import Any, Literal

from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.services.models.staleness import RECORD_CHANGES
from fms_app.services.records import read_records
from fms_app.services.settings.files import parse_settings
from fms_app.store import runs
from fms_app.store.database import Connection, Database
from fms_app.store.runs import Run

__all__ = ["Run"]

# Of a run's records: as they were; not so; some record somewhere has changed since; or it used none.
Standing = Literal["same", "changed", "perhaps", "none"]
_NO_ONE_SELECTION = ("compare chow", "save plan", "close year")
_LONGEST_LIST = 12


@dataclass(frozen=True, eq=False)
class Stored:
    """`pages` is its printed form, if it had one."""

    run: Run
    result: dict[str, Any]
    pages: bytes | None
    records: Standing

    @property
    def values(self) -> dict[str, Any]:
        """Its results by dotted key, less the long lists."""
        return dict(_flat(self.result))

    @property
    def settings(self) -> dict[str, Any]:
        return dict(_flat(tomllib.loads(self.run.settings), most=1000))

    def to_json(self) -> dict[str, Any]:
        return run_json(self.run) | {"result": self.result, "records": self.records}


def run_json(run: Run) -> dict[str, Any]:
    values = run._asdict() | {"time": run.time.replace(tzinfo=UTC).isoformat(timespec="seconds")}
    return {"user" if key == "user_name" else key: value for key, value in values.items()}


def list_runs(database: Database, search: str = "", most: int | None = None) -> list[Run]:
    with database.read() as connection:
        return runs.load(connection, None, search.split(), most)


def find_run(database: Database, run_id: int) -> Stored:
    with database.read() as connection:
        for run in runs.load(connection, [run_id]):
            return Stored(
                run, runs.result(connection, run_id), runs.pages_of(connection, run_id), _standing(connection, run)
            )
    raise InputError(tr("There is no run {run}. `fms history` lists them.", run=run_id))


def keep_pages(database: Database, pages: bytes) -> None:
    """With the analysis that this thread has just stored."""
    if database.newest_run:
        with database.write("viewer") as connection:
            runs.keep_pages(connection, database.newest_run, pages)


def differences(first: dict[str, Any], second: dict[str, Any]) -> list[tuple[str, Any, Any]]:
    return [(key, first.get(key), second.get(key)) for key in first | second if first.get(key) != second.get(key)]


def _standing(connection: Connection, run: Run) -> Standing:
    if not run.fingerprint:
        return "none"
    if run.action in _NO_ONE_SELECTION:
        change = runs.latest(connection, RECORD_CHANGES)
        return "perhaps" if change and change.id > run.id else "same"
    settings = parse_settings(run.settings)
    if settings.fit.table or (settings.tube.assets and not settings.selection.places):
        return "none"
    try:
        return (
            "same" if read_records(connection, settings.selection).source.fingerprint == run.fingerprint else "changed"
        )
    except InputError:  # its place is gone
        return "changed"


def _flat(value: Any, key: str = "", most: int = _LONGEST_LIST) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, each in value.items():
            yield from _flat(each, f"{key}.{name}" if key else name, most)
    elif isinstance(value, list) and any(isinstance(each, dict) for each in value):
        for place, each in enumerate(value if len(value) <= most else (), start=1):
            yield from _flat(each, f"{key}[{place}]", most)
    else:
        yield key, value
