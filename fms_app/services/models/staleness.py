"""Whether the records that a model was fitted to have since changed."""

import json

from fms_app.errors import InputError
from fms_app.services.records import read_records
from fms_app.services.runs import RECORD_CHANGES, Json
from fms_app.services.settings.sections.selection import Selection
from fms_app.store import runs
from fms_app.store.access import every_office
from fms_app.store.database import Connection

# What a selection holds also changes with its group, and a tube's figures can be saved with the prices.
_CHANGES = (*RECORD_CHANGES, "create group", "edit group", "rename group", "delete group", "save prices")
# Reading a large selection takes seconds, so its fingerprint is kept until the records next change.
_fingerprints: dict[tuple[object, ...], str] = {}
_MOST_KEPT = 256


def is_stale(connection: Connection, fit: Json, run_id: int | None) -> bool:
    """Whether the records that a saved model was fitted to, in run `run_id`, now have another fingerprint than `fit`
    says.
    """
    if not fit.get("selection"):
        return False
    change = runs.latest(connection, _CHANGES)
    if change is None or change.id < (run_id or 0):
        return False
    key = change, json.dumps([fit["selection"], fit.get("covariates", [])])
    if (now := _fingerprints.get(key)) is None:
        try:
            with every_office(connection):
                records = read_records(connection, Selection(**fit["selection"]))
            now = records.fit_fingerprint(fit.get("covariates", []))
        except InputError:  # its place, or one of its covariates, is gone
            now = ""
        if len(_fingerprints) >= _MOST_KEPT:
            _fingerprints.clear()
        _fingerprints[key] = now
    return bool(now != fit["fingerprint"])
