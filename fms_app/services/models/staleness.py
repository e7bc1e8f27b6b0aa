"""Whether the records that a model was fitted to have since changed."""

import json
from typing import Any

from fms_app.errors import InputError
from fms_app.services.records import read_records
from fms_app.services.settings.sections import Selection
from fms_app.store import runs
from fms_app.store.access import every_office
from fms_app.store.database import Connection

_LEVELS = ("office", "route", "facility", "tube", "asset", "inspection", "work")
RECORD_CHANGES = ("%import", "restore", "% kind", *(f"% {level}" for level in _LEVELS))
_CHANGES = (*RECORD_CHANGES, "%group%", "save prices")
# Reading a large selection takes seconds, so its fingerprint is kept until the records next change.
_fingerprints: dict[tuple[object, ...], str] = {}
_MOST_KEPT = 256


def is_stale(connection: Connection, evidence: dict[str, Any], run_id: int | None) -> bool:
    if not evidence.get("selection"):
        return False
    change = runs.latest(connection, _CHANGES)
    if change is None or change.id < (run_id or 0):
        return False
    key = change, json.dumps([evidence["selection"], evidence.get("covariates", [])])
    if (now := _fingerprints.get(key)) is None:
        try:
            with every_office(connection):
                records = read_records(connection, Selection(**evidence["selection"]))
            now = records.fit_fingerprint(evidence.get("covariates", []))
        except InputError:  # its place, or one of its covariates, is gone
            now = ""
        if len(_fingerprints) >= _MOST_KEPT:
            _fingerprints.clear()
        _fingerprints[key] = now
    return bool(now != evidence["fingerprint"])
