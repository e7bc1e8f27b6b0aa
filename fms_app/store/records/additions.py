"""Adding to the inventory, and amending what an import has brought up to date."""

import json
import re
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import Any

from sqlalchemy import Connection, Table, bindparam, delete, exists, insert, select, update

from fms_app.names import name_key
from fms_app.store import tables as t
from fms_app.store.access import account_of, beyond_office
from fms_app.store.database import insert_rows
from fms_app.store.records.inventory import Asset, Inspection, Kind, Work


def asset_key(lane: str, number: str) -> str:
    return f"{name_key(lane)} {number_key(number)}"


@lru_cache(maxsize=1 << 16)
def number_key(number: str) -> str:
    """Excel drops leading zeros when it saves a CSV, so 007, No.7 and 7 are one luminaire."""
    key = re.sub(r"^(no\.?|#)(?=[0-9]+$)|(?<=[0-9])番$", "", name_key(number))
    return (key.lstrip("0") or "0") if key.isdecimal() else key


def place_office(connection: Connection, office: str) -> int:
    """An account for one office can place things in no other, and need not name its own."""
    account = account_of(connection)
    if account.office_id is None:
        return _named(connection, t.offices, office)
    if account.office_id < 0 or name_key(office) not in ("", name_key(account.office)):
        raise beyond_office(connection)
    return account.office_id


def place_route(connection: Connection, office: str, route: str) -> int:
    return _named(connection, t.routes, route, office_id=place_office(connection, office))


def place_facility(
    connection: Connection, facility_id: int | None, office: str, route: str, name: str, facility_type: str
) -> int:
    """Add a facility, or move a known one, under an office and route that are added if need be."""
    values = {"route_id": place_route(connection, office, route), "facility_type": facility_type}
    if facility_id is None:
        return _add(connection, t.facilities, name=name, key=name_key(name), **values)
    connection.execute(update(t.facilities).where(t.facilities.c.id == facility_id).values(values))
    remove_nameless(connection)
    return facility_id


def add_tube(connection: Connection, facility_id: int, direction: str) -> int:
    return _add(connection, t.tubes, facility_id=facility_id, direction=direction, key=name_key(direction))


def add_assets(connection: Connection, kind: Kind, tube_id: int, assets: Sequence[Asset], run_id: int) -> list[int]:
    """Add assets, whose own ids are ignored, and return the ids that they are given."""
    keys = [asset_key(asset.lane, asset.number) for asset in assets]
    rows = [
        (tube_id, kind.id, a.lane, a.number, key, a.kp, a.installed, attributes_text(a.attributes), run_id)
        for a, key in zip(assets, keys, strict=True)
    ]
    columns = ("tube_id", "kind_id", "lane", "number", "key", "kp", "installed", "attributes", "run_id")
    insert_rows(connection, t.assets, columns, rows)
    query = select(t.assets.c.key, t.assets.c.id).where(t.assets.c.tube_id == tube_id, t.assets.c.kind_id == kind.id)
    ids = {row.key: row.id for row in connection.execute(query)}
    return [ids[key] for key in keys]


def amend_assets(connection: Connection, assets: Sequence[Asset]) -> None:
    if assets:
        values = [
            {
                "asset": asset.id,
                "kp": asset.kp,
                "installed": date.fromisoformat(asset.installed) if asset.installed else None,
                "attributes": attributes_text(asset.attributes),
            }
            for asset in assets
        ]
        connection.execute(update(t.assets).where(t.assets.c.id == bindparam("asset")), values)


def add_inspections(
    connection: Connection, inspections: Sequence[tuple[int, str, int, str]], run_id: int | None
) -> None:
    insert_rows(connection, t.inspections, (*Inspection._fields, "run_id"), [(*row, run_id) for row in inspections])


def add_works(connection: Connection, works: Sequence[Work], run_id: int | None) -> None:
    insert_rows(connection, t.works, (*Work._fields, "run_id"), [(*row, run_id) for row in works])


def remove_inspection(connection: Connection, asset_id: int, day: str) -> dict[str, Any]:
    """Returns what the row held."""
    return _remove(connection, t.inspections, asset_id=asset_id, date=date.fromisoformat(day))


def remove_work(connection: Connection, asset_id: int, day: str, work: str) -> dict[str, Any]:
    return _remove(connection, t.works, asset_id=asset_id, date=date.fromisoformat(day), work=work)


def _remove(connection: Connection, table: Table, **key: Any) -> dict[str, Any]:
    row = connection.execute(delete(table).filter_by(**key).returning(table)).mappings().first()
    return {**row, "date": row["date"].isoformat()} if row else {}


def remove_nameless(connection: Connection) -> None:
    """An office or route without a name only exists to hold something."""
    connection.execute(
        delete(t.routes).where(t.routes.c.key == "", ~exists().where(t.facilities.c.route_id == t.routes.c.id))
    )
    connection.execute(
        delete(t.offices).where(t.offices.c.key == "", ~exists().where(t.routes.c.office_id == t.offices.c.id))
    )


def _named(connection: Connection, table: Table, name: str, **parent: int) -> int:
    known = connection.execute(select(table.c.id).filter_by(key=name_key(name), **parent)).scalar()
    return known if known is not None else _add(connection, table, name=name, key=name_key(name), **parent)


def _add(connection: Connection, table: Table, **values: object) -> int:
    return int(connection.execute(insert(table).values(values).returning(table.c.id)).scalar_one())


def attributes_text(attributes: dict[str, str]) -> str:
    return json.dumps(attributes, ensure_ascii=False) if attributes else "{}"
