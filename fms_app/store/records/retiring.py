"""Retiring a tube's assets. They keep their records under a kind of their own, so no count or budget sees them."""

import json
from datetime import date
from typing import Any

from sqlalchemy import Connection, Table, delete, insert, select, update

from fms_app.names import RETIRED_ON, retired_kind
from fms_app.store import tables as t
from fms_app.store.access import every_office
from fms_app.store.records import additions, inventory
from fms_app.store.records.trail import Trail

_LIGHTING = ("luminaire", "lamp", "ballast")


def has_retired(connection: Connection, tube_id: int) -> bool:
    query = (
        select(t.assets.c.id)
        .join(t.kinds)
        .where(t.assets.c.tube_id == tube_id, t.kinds.c.name == retired_kind(_LIGHTING[0]))
    )
    return connection.execute(query.limit(1)).first() is not None


def has_others(connection: Connection, run_id: int, trail: Trail) -> bool:
    """Whether the tube has lighting besides what this conversion began, which would be in the old assets' way."""
    others = t.assets.c.run_id.is_distinct_from(run_id), *_of_lighting(t.assets, trail.tubes[0])
    return connection.execute(select(t.assets.c.id).where(*others).limit(1)).first() is not None


def retire(connection: Connection, tube_id: int, day: date, trail: Trail) -> int:
    """Retire its luminaires, lamps and ballasts, and return how many those are."""
    count = 0
    for kind in (each for each in inventory.kinds(connection) if each.name in _LIGHTING):
        if old := inventory.assets(connection, kind, [tube_id]):
            retired = next((each for each in inventory.kinds(connection) if each.name == retired_kind(kind.name)), None)
            if retired is None:
                with every_office(connection):
                    retired = inventory.add_kind(connection, retired_kind(kind.name), kind.grades)
                trail.new_kinds.append(retired.id)
            additions.amend_assets(
                connection, [a._replace(attributes=a.attributes | {RETIRED_ON: str(day)}) for a in old]
            )
            connection.execute(update(t.assets).filter_by(tube_id=tube_id, kind_id=kind.id).values(kind_id=retired.id))
            trail.retired.append(kind.name)
            count += len(old)
    return count


def clear_decisions(connection: Connection, tube_id: int, trail: Trail) -> None:
    """Take away the policies and models of the tube's retired lighting, and keep them in the trail."""
    for table in (t.adopted_policies, t.tube_models):
        mine = _of_lighting(table, tube_id)
        trail.decisions[table.name] = [dict(row) for row in connection.execute(select(table).where(*mine)).mappings()]
        connection.execute(delete(table).where(*mine))


def bring_back(connection: Connection, trail: Trail) -> None:
    """Undo both, once the new assets are gone."""
    [tube_id], kinds = trail.tubes, {kind.name: kind.id for kind in inventory.kinds(connection)}
    for name in (name for name in trail.retired if retired_kind(name) in kinds):
        old = t.assets.c.tube_id == tube_id, t.assets.c.kind_id == kinds[retired_kind(name)]
        for asset in connection.execute(select(t.assets.c.id, t.assets.c.attributes).where(*old)).all():
            kept = {key: value for key, value in json.loads(asset.attributes).items() if key != RETIRED_ON}
            connection.execute(
                update(t.assets)
                .filter_by(id=asset.id)
                .values(kind_id=kinds[name], attributes=additions.attributes_text(kept))
            )
    if not connection.execute(select(t.tubes.c.id).filter_by(id=tube_id)).first():
        return
    models = set(connection.execute(select(t.models.c.id)).scalars())
    for table in (t.adopted_policies, t.tube_models):
        connection.execute(delete(table).where(*_of_lighting(table, tube_id)))
        for row in (row for row in trail.decisions[table.name] if "model_id" not in row or row["model_id"] in models):
            connection.execute(insert(table).values(row | {"tube_id": tube_id}))


def _of_lighting(table: Table, tube_id: int) -> tuple[Any, ...]:
    return table.c.tube_id == tube_id, table.c.kind_id.in_(select(t.kinds.c.id).where(t.kinds.c.name.in_(_LIGHTING)))
