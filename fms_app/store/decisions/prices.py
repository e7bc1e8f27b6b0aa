"""The office's repair methods, prices and other standing settings, in the form of a settings file."""

import math
from typing import Any

from sqlalchemy import Connection, delete, insert, select

from fms_app.store import tables as t
from fms_app.store.access import require_every_office
from fms_app.store.records.inventory import Kind


def load(connection: Connection, kind: Kind) -> dict[str, Any]:
    methods = select(t.repair_methods).filter_by(kind_id=kind.id).order_by(t.repair_methods.c.position)
    settings: dict[str, Any] = {
        "repairs": [
            {
                "name": row.name,
                "grade": kind.grades[row.grade],
                "restores": kind.grades[row.restores],
                "cost": row.cost,
                "limit": row.repeat_limit,
                "closure_hours": _swapped(row.closure_hours, None, math.inf),
            }
            for row in connection.execute(methods)
        ]
    }
    for row in connection.execute(select(t.office_settings).filter_by(kind_id=kind.id)):
        settings.setdefault(row.section, {})[row.name] = _swapped(row.value, None, math.inf)
    return settings


def save(connection: Connection, kind: Kind, settings: dict[str, Any]) -> None:
    """Replace everything that is stored for `kind`."""
    require_every_office(connection)
    for table in (t.repair_methods, t.office_settings):
        connection.execute(delete(table).filter_by(kind_id=kind.id))
    for position, method in enumerate(settings.get("repairs", ())):
        row = insert(t.repair_methods).values(
            kind_id=kind.id,
            position=position,
            name=method["name"],
            grade=kind.grades.index(method["grade"]),
            restores=kind.grades.index(method["restores"]),
            cost=method["cost"],
            repeat_limit=method["limit"],
            closure_hours=_swapped(method["closure_hours"], math.inf, None),
        )
        connection.execute(row)
    for section in settings.keys() - {"repairs"}:
        for name, value in settings[section].items():
            stored = _swapped(value, math.inf, None)
            connection.execute(
                insert(t.office_settings).values(kind_id=kind.id, section=section, name=name, value=stored)
            )


def _swapped(value: Any, old: float | None, new: float | None) -> Any:
    """JSON has no infinity, so the open end of a table of bands is stored as null."""
    if isinstance(value, list | tuple):
        return [_swapped(item, old, new) for item in value]
    return new if value == old else value
