"""The policy that each tube has adopted."""

from typing import Any, NamedTuple

from sqlalchemy import Connection, delete, insert, select

from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.store import tables as t
from fms_app.store.access import own_tubes, require_tube
from fms_app.store.records.inventory import Kind

# The analyses whose policies are adopted, as the table names them.
LUMINAIRES, LAMPS, SCHEDULE = "luminaires", "lamps", "schedule"
# A tube's adopted conversion to LED, and the figures that have been entered for one.
CONVERSION, CONVERSION_FIGURES = "conversion", "conversion figures"


class PolicyRow(NamedTuple):
    tube_id: int
    policy: dict[str, Any]
    settings: str
    cost: float
    risk: float
    run_id: int | None
    next_visit: int | None = None
    next_renewal: int | None = None


def load(connection: Connection, kind: Kind, analysis: str, tube_id: int | None = None) -> list[PolicyRow]:
    query = select(*(t.adopted_policies.c[field] for field in PolicyRow._fields))
    query = query if tube_id is None else query.filter_by(tube_id=tube_id)
    return [PolicyRow(*row) for row in connection.execute(query.filter_by(kind_id=kind.id, analysis=analysis))]


def save(connection: Connection, kind: Kind, analysis: str, row: PolicyRow) -> None:
    if row.tube_id not in own_tubes(connection):
        raise InputError(tr("A tube has been deleted, or belongs to another office. Refresh (F5), and try again."))
    scope = {"kind_id": kind.id, "analysis": analysis}
    connection.execute(delete(t.adopted_policies).filter_by(tube_id=row.tube_id, **scope))
    connection.execute(insert(t.adopted_policies).values(**row._asdict(), **scope))


def remove(connection: Connection, kind: Kind, analysis: str, tube_id: int) -> None:
    require_tube(connection, [tube_id])
    connection.execute(delete(t.adopted_policies).filter_by(tube_id=tube_id, kind_id=kind.id, analysis=analysis))
