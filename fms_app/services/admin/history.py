"""Looking back at stored runs: what they were, how two differ, and whether their records still stand."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC
from typing import Any, Literal

from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.services.records import read_records
from fms_app.services.runs import RECORD_CHANGES, Json
from fms_app.services.settings.files import parse_settings
from fms_app.services.settings.whole import Settings
from fms_app.store import runs
from fms_app.store.database import Connection, Database
from fms_app.store.records import undoing
from fms_app.store.runs import Run

__all__ = ["Run"]

# Of a run's records: as they were; not so; some record somewhere has changed since; or it used none.
Standing = Literal["same", "changed", "perhaps", "none"]
_NO_ONE_SELECTION = ("compare chow", "save plan", "close year")
LONGEST_LIST = 12


@dataclass(frozen=True, eq=False)
class Stored:
    """A run with its stored result, its printed `pages` if it had any, and whether its `records` still stand."""

    run: Run
    result: Json
    pages: bytes | None
    records: Standing
    can_be_undone: bool

    @property
    def values(self) -> Json:
        """Its results by dotted key, less the long lists."""
        return dict(_flat(self.result))

    @property
    def is_abridged(self) -> bool:
        """Whether its result has a long list, which `values` may leave out and a table cuts short."""
        return _has_long_list(self.result)

    @property
    def settings(self) -> Json:
        """Its settings by dotted key."""
        return dict(_flat(tomllib.loads(self.run.settings), most=1000))

    @property
    def run_settings(self) -> Settings:
        """The settings that repeat it."""
        return parse_settings(self.run.settings)

    def to_json(self) -> Json:
        """The run with its result."""
        return run_json(self.run) | {"result": self.result, "records": self.records}


def run_json(run: Run) -> Json:
    """A run's number, time, user, action, subject, version, fingerprint and settings."""
    values = run._asdict() | {"time": run.time.replace(tzinfo=UTC).isoformat(timespec="seconds")}
    return {"user" if key == "user_name" else key: value for key, value in values.items()}


def list_runs(database: Database, search: str = "", most: int | None = None) -> list[Run]:
    """The newest runs that have all these words in their user, action or subject."""
    with database.read() as connection:
        return runs.load(connection, None, search.split(), most)


def find_run(database: Database, run_id: int) -> Stored:
    """One run by its number."""
    with database.read() as connection:
        for run in runs.load(connection, [run_id]):
            kept = runs.result(connection, run_id), runs.pages_of(connection, run_id)
            return Stored(run, *kept, _standing(connection, run), run_id in undoing.standing(connection))
    raise InputError(tr("There is no run {run}. `fms history` lists them.", run=run_id))


def differences(first: Json, second: Json) -> list[tuple[str, Any, Any]]:
    """The keys whose values differ, each with its two values."""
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


def _has_long_list(value: Any) -> bool:
    if isinstance(value, list):
        return len(value) > LONGEST_LIST or any(map(_has_long_list, value))
    return isinstance(value, dict) and any(map(_has_long_list, value.values()))


def _flat(value: Any, key: str = "", most: int = LONGEST_LIST) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, each in value.items():
            yield from _flat(each, f"{key}.{name}" if key else name, most)
    elif isinstance(value, list) and any(isinstance(each, dict) for each in value):
        for place, each in enumerate(value if len(value) <= most else (), start=1):
            yield from _flat(each, f"{key}[{place}]", most)
    else:
        yield key, value
