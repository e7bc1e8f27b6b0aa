"""Which records a model has already learnt from, so that updating it never counts one twice."""

import zlib
from collections import Counter
from dataclasses import replace

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.core.hazards.histories import Event, Histories
from fms_app.errors import InputError
from fms_app.importing.plain_tables import PlainTable
from fms_app.language import tr
from fms_app.services.deterioration.fitting.observations import Observations
from fms_app.services.models.groupings import place_key
from fms_app.services.models.named import NamedModel
from fms_app.services.runs import Json

_ROWS_KEPT = 60


def counted_in(observations: Observations) -> Json:
    """What a saved model keeps to recognise these observations later.

    For the inventory, that is each tube's id and key, the time of its last record, and whether its failures were
    logged. A table's rows have no identity, so a sample of their checksums stands for it.
    """
    if observations.table:
        others = list(observations.table.others)
        rows = sorted(_checksums(observations.table, others).items())[:_ROWS_KEPT]
        return {"table": observations.subject, "others": others, "rows": rows}
    records, events = observations.records, observations.data
    assert records and isinstance(events, Histories)
    tubes, told = records.tube_of_asset[events.asset], ~events.is_birth
    last = np.full(len(records.tubes), -np.inf)
    np.maximum.at(last, tubes[told], events.time[told])
    logged, all_logged = (set(tubes[events.event == Event.FAILURE].tolist()), bool(observations.settings.watched_until))
    return {
        "kind": records.kind.id,
        "where": records.selection.where,
        "tubes": [
            [tube.id, place_key(tube), float(last[place]), all_logged or place in logged]
            for place, tube in enumerate(records.tubes)
            if np.isfinite(last[place])
        ],
    }


def counted_until(observations: Observations, prior: NamedModel) -> tuple[Observations, Floats | None]:
    """The observations to update `prior` with, and by source the time up to which it has counted them, if any.

    Parts in a log of failures gain a sighting at that time, where they are left-truncated. A table that repeats counted
    rows is refused.
    """
    parts = prior.fit_details.get("counted", [])
    if observations.table:
        _require_new_rows(observations.table, prior, [part for part in parts if "table" in part])
        return observations, None
    records, events = observations.records, observations.data
    assert records and isinstance(events, Histories)
    until, logged_until = np.full((2, len(records.assets)), -np.inf)
    for part in parts:
        if part.get("kind") == records.kind.id and all(map(records.covariate_called, part["where"])):
            # By name, which outlives a fresh import; or else by id, which outlives a new name.
            known = {key: (time, logged) for *keys, time, logged in part["tubes"] for key in keys}
            found = [known.get(place_key(tube)) or known.get(tube.id, (-np.inf, False)) for tube in records.tubes]
            time, logged = np.array(found, dtype=float).reshape(-1, 2)[records.tube_of_asset].T
            time = np.where(observations.having(part["where"]), time, -np.inf)
            until, logged_until = np.maximum(until, time), np.maximum(logged_until, np.where(logged, time, -np.inf))
    return replace(observations, data=events.sighted_at(logged_until)), until if np.isfinite(until).any() else None


def _require_new_rows(table: PlainTable, prior: NamedModel, earlier: list[Json]) -> None:
    for part in earlier:
        now = _checksums(table, part["others"])
        again = sum(now[checksum] >= count for checksum, count in part["rows"])
        if again >= (_ROWS_KEPT / 2 if len(part["rows"]) == _ROWS_KEPT else len(part["rows"])):
            message = tr(
                "This table repeats rows of {file}, which {name} has already counted. "
                "Give only the new rows, or put all the rows in one table and start from the first prior.",
                file=part["table"],
                name=prior.name,
            )
            raise InputError(message)


def _checksums(table: PlainTable, others: list[str]) -> Counter[int]:
    """Row checksums over only these `others` of the extra columns, so that an added column does not hide a repeat."""
    columns = [table.columns[name] for name in sorted(table.columns)]
    columns += [table.others[name] for name in others if name in table.others]
    return Counter(zlib.crc32(repr(row).encode()) for row in zip(*columns, strict=True))
