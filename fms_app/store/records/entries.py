"""Single entries of the inventory, at any of its levels: listing, changing and deleting them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal

from sqlalchemy import (
    ColumnElement,
    Connection,
    FromClause,
    Table,
    Text,
    and_,
    cast,
    delete,
    func,
    literal,
    or_,
    select,
    tuple_,
    update,
)
from sqlalchemy.exc import IntegrityError

from fms_app.names import name_key
from fms_app.store import tables as t
from fms_app.store.access import in_own_office, require_every_office
from fms_app.store.records.additions import remove_nameless
from fms_app.store.records.deletions import Target
from fms_app.store.records.inventory import TUBE_FIGURES, Kind
from fms_app.store.records.undoing import remove_empty_facilities

Level = Literal["office", "route", "facility", "tube", "asset", "inspection", "work"]
TABLES: dict[Level, Table] = {
    "office": t.offices,
    "route": t.routes,
    "facility": t.facilities,
    "tube": t.tubes,
    "asset": t.assets,
    "inspection": t.inspections,
    "work": t.works,
}
LEVELS = tuple(TABLES)
_COLUMNS: dict[Level, dict[str, Any]] = {
    "office": {"office": t.offices.c.name},
    "route": {"route": t.routes.c.name},
    "facility": {"facility": t.facilities.c.name, "facility_type": t.facilities.c.facility_type},
    "tube": {"tube_id": t.tubes.c.id, **{name: t.tubes.c[name] for name in ("direction", *TUBE_FIGURES)}},
    "asset": {name: t.assets.c[name] for name in ("lane", "number", "kp", "attributes")}
    | {"installed": cast(t.assets.c.installed, Text)},
    "inspection": {
        "date": cast(t.inspections.c.date, Text),
        "grade": t.inspections.c.grade,
        "note": t.inspections.c.note,
    },
    "work": {"date": cast(t.works.c.date, Text), **{name: t.works.c[name] for name in ("work", "cost", "note")}},
}


class Taken(Exception):
    """Another entry already has that name, number or date."""


@dataclass(frozen=True)
class Entry:
    """`id` is the asset's, for an inspection or a work. `seen` are its values when it was listed."""

    level: Level
    id: int
    date: str | None = None
    work: str | None = None
    seen: dict[str, Any] | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Query:
    """`text` is looked for in names, numbers, attributes and notes. None means any."""

    text: str = ""
    asset_key: tuple[str | None, str] | None = None  # lane and number
    grade: str | None = None
    since: date | None = None
    until: date | None = None


def path_to(level: Level) -> tuple[Level, ...]:
    return (*LEVELS[:5], level) if level in ("inspection", "work") else LEVELS[: LEVELS.index(level) + 1]


def page(
    connection: Connection,
    level: Level,
    kind: Kind,
    tube_ids: Sequence[int] | None,
    query: Query,
    first: int,
    size: int | None,
) -> tuple[list[tuple[Entry, dict[str, Any]]], int]:
    """Some entries with their values and those of the places above them, and how many there are in all.

    A `size` of None gives all from `first` on.
    """
    table, columns = TABLES[level], _columns(level)
    found = select(*(column.label(name) for name, column in columns.items())).select_from(_joined(level))
    found = found.where(in_own_office(connection), *_conditions(level, kind, tube_ids, query))
    total = connection.execute(select(func.count()).select_from(found.subquery())).scalar_one()
    # Places go by name, and within a tube shorter numbers come first, so that 2 is before 10.
    order: list[Any] = [TABLES[each].c.key for each in path_to(level)[:4]]
    if "asset" in path_to(level):
        order += [t.assets.c.lane, func.length(t.assets.c.key), t.assets.c.key, *table.primary_key]
    rows = connection.execute(found.order_by(*order).offset(first).limit(size)).mappings()
    return [(Entry(level, row["id"], row.get("date"), row.get("work"), dict(row)), dict(row)) for row in rows], total


def values_of(connection: Connection, entry: Entry) -> dict[str, Any] | None:
    columns = (column.label(name) for name, column in _columns(entry.level).items())
    query = select(*columns).select_from(_joined(entry.level)).where(_is(entry), in_own_office(connection))
    row = connection.execute(query).mappings().first()
    return dict(row) if row else None


def is_as_seen(entry: Entry, now: dict[str, Any]) -> bool:
    """A new name above it does not count. Its tube does, since SQLite gives a deleted row's id to the next."""
    return entry.seen is None or all(
        entry.seen.get(name) == now.get(name) for name in (*_COLUMNS[entry.level], "tube_id")
    )


def change(connection: Connection, entry: Entry, values: dict[str, Any]) -> None:
    try:
        connection.execute(update(TABLES[entry.level]).where(_is(entry)).values(values))
    except IntegrityError:
        raise Taken from None
    remove_nameless(connection)


def target(entries: Sequence[Entry]) -> Target:
    """These entries, which are of one level, as the rows to delete."""
    table = TABLES[entries[0].level]
    return table, tuple_(*table.primary_key).in_(list(map(_key, entries)))


def kind_target(kind: Kind) -> Target:
    return t.kinds, t.kinds.c.id == kind.id


def remove(connection: Connection, entries: Sequence[Entry]) -> None:
    for entry in entries:
        connection.execute(delete(TABLES[entry.level]).where(_is(entry)))
    remove_empty_facilities(connection)
    remove_nameless(connection)


def rename_kind(connection: Connection, kind: Kind, name: str) -> None:
    require_every_office(connection)
    connection.execute(update(t.kinds).filter_by(id=kind.id).values(name=name, key=name_key(name)))


def remove_kind(connection: Connection, kind: Kind) -> None:
    require_every_office(connection)
    connection.execute(delete(t.assets).filter_by(kind_id=kind.id))
    connection.execute(delete(t.kinds).filter_by(id=kind.id))


def _columns(level: Level) -> dict[str, Any]:
    columns = {name: column for each in path_to(level) for name, column in _COLUMNS[each].items()}
    return columns | {"id": (t.assets if "asset" in path_to(level) else TABLES[level]).c.id}


def _joined(level: Level) -> FromClause:
    joined: FromClause = t.offices
    for each in path_to(level)[1:]:
        joined = joined.join(TABLES[each])
    return joined


def _is(entry: Entry) -> ColumnElement[bool]:
    return and_(*(column == value for column, value in zip(TABLES[entry.level].primary_key, _key(entry), strict=True)))


def _key(entry: Entry) -> tuple[Any, ...]:
    key = {
        "id": entry.id,
        "asset_id": entry.id,
        "date": entry.date and date.fromisoformat(entry.date),
        "work": entry.work,
    }
    return tuple(key[column.name] for column in TABLES[entry.level].primary_key)


def _conditions(level: Level, kind: Kind, tube_ids: Sequence[int] | None, query: Query) -> list[ColumnElement[bool]]:
    table, path = TABLES[level], path_to(level)
    conditions = [table.c.key != ""] if level in ("office", "route") else []
    if tube_ids is not None:
        # Written into the statement, since a selection may have more tubes than SQLite has variables.
        chosen = t.tubes.c.id.in_([literal(each, literal_execute=True) for each in tube_ids])
        above = (
            select(table.c.id).select_from(_joined("tube")).where(chosen).correlate(None)
            if "tube" not in path
            else None
        )
        conditions.append(chosen if above is None else table.c.id.in_(above))
    if "asset" in path:
        conditions.append(t.assets.c.kind_id == kind.id)
        if query.asset_key:
            lane, number = query.asset_key
            key = t.assets.c.key
            conditions.append(
                key.endswith(f" {number}", autoescape=True) if lane is None else key == f"{lane} {number}"
            )
    for word in query.text.split():
        names = [TABLES[each].c.key.contains(name_key(word), autoescape=True) for each in path[:5]]
        texts = [_COLUMNS[level][name] for name in ("attributes", "note", "work") if name in _COLUMNS[level]]
        conditions.append(or_(*names, *(text.icontains(word, autoescape=True) for text in texts)))
    if "asset" in path:
        day = table.c.installed if level == "asset" else table.c.date
        conditions += [day >= query.since] if query.since else []
        conditions += [day <= query.until] if query.until else []
    if level == "inspection" and query.grade is not None:
        conditions.append(table.c.grade == kind.grades.index(query.grade))
    return conditions
