"""One asset's history, and adding an inspection or a job to it."""

from dataclasses import dataclass
from datetime import date

from fms_app.core.hazards.histories import Event
from fms_app.errors import InputError
from fms_app.importing.words import INSTALLATION, REPLACEMENT
from fms_app.language import tr
from fms_app.services.prices import read_prices, repair_methods
from fms_app.services.records import Asset, Inspection, Records, Work
from fms_app.services.runs import log_run
from fms_app.services.selection import Kind, not_found
from fms_app.store import additions, inventory
from fms_app.store.database import Connection, Database


@dataclass(frozen=True)
class Entry:
    """`work` is None for an inspection. `grade` is the one found, or the one left."""

    date: str
    work: str | None
    grade: int
    cost: float | None = None
    note: str = ""


def asset_history(records: Records, asset: Asset) -> list[Entry]:
    entries = [Entry(asset.installed, INSTALLATION, 0)] if asset.installed else []
    entries += [Entry(i.date, None, i.grade, None, i.note) for i in records.inspections if i.asset_id == asset.id]
    entries += [Entry(w.date, w.work, w.restores, w.cost, w.note) for w in records.works if w.asset_id == asset.id]
    order = {INSTALLATION: Event.INSTALLATION, None: Event.INSPECTION, REPLACEMENT: Event.REPLACEMENT}
    return sorted(entries, key=lambda entry: (entry.date, order.get(entry.work, Event.REPAIR)))


def work_grades(connection: Connection, kind: Kind) -> dict[str, tuple[int | None, int]]:
    """The works that can be recorded, with the grade that each treats and the one that it leaves."""
    methods = repair_methods(read_prices(connection, kind).repairs, kind.grades)
    return {m.name: (m.grade, m.restores) for m in methods} | {REPLACEMENT: (None, 0), INSTALLATION: (None, 0)}


def job_prices(database: Database, kind: Kind) -> dict[str, float]:
    with database.read() as connection:
        prices = read_prices(connection, kind)
    return {repair.name: repair.cost for repair in prices.repairs} | {REPLACEMENT: prices.costs.replacement}


def record_inspection(database: Database, kind: Kind, asset: Asset, day: date, grade: int, note: str = "") -> None:
    _require_past(day)
    inspection = Inspection(asset.id, day.isoformat(), grade, note)
    with database.write() as connection:
        for known in inventory.inspections(connection, kind, [asset.tube_id]):
            if known[:2] == inspection[:2]:
                raise InputError(_already(asset, day, kind.grades[known.grade]))
        run_id = log_run(connection, "record inspection", asset.number, inspection._asdict())
        additions.add_inspections(connection, [inspection], run_id)


def record_work(
    database: Database, kind: Kind, asset: Asset, day: date, name: str, cost: float | None, note: str = ""
) -> None:
    _require_past(day)
    with database.write() as connection:
        if name not in (known := work_grades(connection, kind)):
            raise not_found(tr("Repair method"), name, list(known))
        work = Work(asset.id, day.isoformat(), name, *known[name], cost, note)
        if any(each[:3] == work[:3] for each in inventory.works(connection, kind, [asset.tube_id])):
            raise InputError(_already(asset, day, name))
        additions.add_works(connection, [work], log_run(connection, "record work", asset.number, work._asdict()))


def remove_entry(database: Database, asset: Asset, entry: Entry) -> None:
    """Take back a mistaken inspection or job. The log keeps what it said."""
    with database.write() as connection:
        if entry.work is None:
            additions.remove_inspection(connection, asset.id, entry.date)
        else:
            additions.remove_work(connection, asset.id, entry.date, entry.work)
        log_run(connection, "remove record", asset.number, {"asset_id": asset.id, **vars(entry)})


def _require_past(day: date) -> None:
    if day > date.today():
        raise InputError(tr("{date} is in the future. Give the day on which it was done.", date=day))


def _already(asset: Asset, day: date, what: str) -> str:
    return tr(
        "No. {number} already has {what} on {date}. Remove that record first, or choose another date.",
        number=asset.number,
        what=what,
        date=day,
    )
