"""Five-year plans: their tubes, what is pinned, and their versions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from sqlalchemy import Connection, delete, insert, select, update

from fms_app.names import name_key
from fms_app.store import tables as t
from fms_app.store.access import own_tubes, require_tube
from fms_app.store.records.inventory import Kind


class PinnedJob(NamedTuple):
    """The `work` that one asset must get in a fiscal year, or None if it must get none."""

    year: int
    lane: str
    number: str
    work: str | None


class Pins(NamedTuple):
    """What an office has fixed for a tube: single `jobs`, and the fiscal years of its next visits, its next block
    renewal, and the start of one that is not finished.
    """

    visits: tuple[int, ...] = ()
    renewal: int | None = None
    renewal_begun: int | None = None
    jobs: tuple[PinnedJob, ...] = ()


@dataclass(frozen=True)
class PlanRow:
    """`tubes` are in the plan's order. `runs` are those of its versions, from the first."""

    id: int
    name: str
    tubes: dict[int, Pins]
    runs: list[int]


def load(connection: Connection, kind: Kind) -> list[PlanRow]:
    rows = connection.execute(select(t.plans).filter_by(kind_id=kind.id).order_by(t.plans.c.id))
    plans = {row.id: PlanRow(row.id, row.name, {}, []) for row in rows}
    for row in connection.execute(select(t.plan_tubes).order_by(t.plan_tubes.c.position)):
        if row.plan_id in plans:
            jobs = tuple(PinnedJob(*each) for each in row.jobs or ())
            plans[row.plan_id].tubes[row.tube_id] = Pins(tuple(row.visits), row.renewal, row.renewal_begun, jobs)
    for row in connection.execute(select(t.plan_versions).order_by(t.plan_versions.c.number)):
        if row.plan_id in plans:
            plans[row.plan_id].runs.append(row.run_id)
    own = own_tubes(connection)
    return [plan for plan in plans.values() if own.issuperset(plan.tubes)]


def add_version(
    connection: Connection, kind: Kind, name: str, tubes: Mapping[int, Pins], number: int, run_id: int
) -> None:
    plan_id = connection.execute(select(t.plans.c.id).filter_by(kind_id=kind.id, key=name_key(name))).scalar()
    held = connection.execute(select(t.plan_tubes.c.tube_id).filter_by(plan_id=plan_id)).scalars().all()
    require_tube(connection, [*held, *tubes])
    if plan_id is None:
        added = insert(t.plans).values(kind_id=kind.id, name=name, key=name_key(name))
        plan_id = connection.execute(added.returning(t.plans.c.id)).scalar_one()
    connection.execute(delete(t.plan_tubes).filter_by(plan_id=plan_id))
    rows = [
        {"plan_id": plan_id, "tube_id": tube_id, "position": place, **pins._asdict()}
        for place, (tube_id, pins) in enumerate(tubes.items())
    ]
    connection.execute(insert(t.plan_tubes), rows)
    connection.execute(insert(t.plan_versions).values(plan_id=plan_id, number=number, run_id=run_id))


def unpin(connection: Connection, kind: Kind, tube_id: int, visits: bool, renewal: bool) -> None:
    """Drop a tube's pinned visits, its pinned renewal or both, from every plan."""
    of_kind = t.plan_tubes.c.plan_id.in_(select(t.plans.c.id).filter_by(kind_id=kind.id))
    if cleared := dict[str, object]([("visits", [])] * visits) | dict.fromkeys(["renewal"] * renewal):
        connection.execute(update(t.plan_tubes).filter_by(tube_id=tube_id).where(of_kind).values(cleared))


def remove(connection: Connection, plan_id: int) -> None:
    connection.execute(delete(t.plans).filter_by(id=plan_id))
