"""One asset's history, and the works that can be recorded in it."""

from dataclasses import dataclass

from fms_app.core.hazards.histories import Event
from fms_app.importing.vocabulary.words import FAILURE, INSTALLATION, REPLACEMENT, events
from fms_app.services.prices import read_prices, repair_methods
from fms_app.services.records import EVENTS, Asset, Records
from fms_app.services.selection import Kind
from fms_app.store.database import Connection, Database


@dataclass(frozen=True)
class Happening:
    """One line of an asset's history: an inspection, or a work such as its installation.

    `date` is ISO text. `work` is None for an inspection. `grade` is the one found or the one left, counting from 0, the
    best. `cost` is in yen.
    """

    date: str
    work: str | None
    grade: int
    cost: float | None = None
    note: str = ""


def asset_history(records: Records, asset: Asset) -> list[Happening]:
    """An asset's installation, inspections and works, oldest first, and within a day in the order of `Event`."""
    entries = [Happening(asset.installed, INSTALLATION, 0)] if asset.installed else []
    seen = records.inspections.where(records.inspections.asset_id == asset.id)
    entries += [Happening(i.date, None, i.grade, None, i.note) for i in seen]
    entries += [Happening(w.date, w.work, w.restores, w.cost, w.note) for w in records.works if w.asset_id == asset.id]
    order = EVENTS | {None: Event.INSPECTION}
    return sorted(entries, key=lambda entry: (entry.date, order.get(entry.work, Event.REPAIR)))


def work_grades(connection: Connection, kind: Kind) -> dict[str, tuple[int | None, int]]:
    """The works that can be recorded for a kind, by name: the grade that each treats (None for any), and leaves."""
    methods = repair_methods(read_prices(connection, kind).repairs, kind.grades)
    return {m.name: (m.grade, m.restores) for m in methods} | events(kind.grades)


def job_prices(database: Database, kind: Kind) -> dict[str, float]:
    """The office's price in yen of each job that can be recorded for one asset. Logging a failure is free."""
    with database.read() as connection:
        prices = read_prices(connection, kind)
    jobs = {repair.name: repair.cost for repair in prices.repairs} | {REPLACEMENT: prices.costs.replacement}
    return jobs | ({FAILURE: 0} if FAILURE in events(kind.grades) else {})
