"""Reading the inventory: kinds, tubes, and the records of their assets."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection, Select, Text, cast, func, insert, select, update

from fms_app.names import name_key, natural_order
from fms_app.store import tables as t
from fms_app.store.access import in_own_office, require_every_office, require_tube

TUBE_FIGURES = ("length_m", "daily_traffic", "heavy_share", "detour_extra_km")
_IDS_AT_ONCE = 500
_ROWS_AT_ONCE = 5000  # so that the window's thread gets its turn
_DIRECTION_ORDER = {"": 0, "up": 1, "down": 2}


@dataclass(frozen=True)
class Kind:
    id: int
    name: str
    grades: tuple[str, ...]


@dataclass(frozen=True)
class TubeRow:
    id: int
    facility_id: int
    office: str
    route: str
    facility: str
    facility_type: str
    direction: str
    length_m: float | None
    daily_traffic: float | None
    heavy_share: float | None
    detour_extra_km: float | None

    @property
    def is_two_way(self) -> bool:
        return self.direction.startswith("two-way")


class Asset(NamedTuple):
    id: int
    tube_id: int
    lane: str
    number: str
    kp: float | None
    installed: str | None
    attributes: dict[str, str]  # shared between equal assets: copy it before a change

    @property
    def name(self) -> str:
        """Its lane and number."""
        return f"{self.lane} {self.number}".strip()


class Inspection(NamedTuple):
    asset_id: int
    date: str
    grade: int
    note: str


@dataclass(frozen=True, eq=False)
class Inspections:
    """Many inspections, held by column. An office has so many that an object for each would be slow to make.

    `notes` has those that are not empty, by asset and date.
    """

    asset_id: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int64))
    day: np.ndarray = field(default_factory=lambda: np.zeros(0, "datetime64[D]"))
    grade: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int64))
    notes: Mapping[tuple[int, str], str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.asset_id)

    def __iter__(self) -> Iterator[Inspection]:
        for first in range(0, len(self), _ROWS_AT_ONCE):
            some = self.where(slice(first, first + _ROWS_AT_ONCE))
            days, places = np.unique(some.day, return_inverse=True)
            dates = days.astype(str).tolist()
            for asset_id, place, grade in zip(
                some.asset_id.tolist(), places.tolist(), some.grade.tolist(), strict=True
            ):
                yield Inspection(asset_id, dates[place], grade, self.notes.get((asset_id, dates[place]), ""))

    def where(self, keep: np.ndarray | slice) -> "Inspections":
        return Inspections(self.asset_id[keep], self.day[keep], self.grade[keep], self.notes)


class Work(NamedTuple):
    asset_id: int
    date: str
    work: str
    treats: int | None
    restores: int
    cost: float | None
    note: str


def kinds(connection: Connection) -> list[Kind]:
    scales = defaultdict(list)
    for kind_id, name in connection.execute(select(t.grades.c.kind_id, t.grades.c.name).order_by(t.grades.c.rank)):
        scales[kind_id].append(name)
    rows = connection.execute(select(t.kinds.c.id, t.kinds.c.name).order_by(t.kinds.c.id))
    return [Kind(kind_id, name, tuple(scales[kind_id])) for kind_id, name in rows]


def add_kind(connection: Connection, name: str, grades: Sequence[str]) -> Kind:
    require_every_office(connection)
    kind_id = connection.execute(insert(t.kinds).values(name=name, key=name_key(name)).returning(t.kinds.c.id))
    kind = Kind(kind_id.scalar_one(), name, tuple(grades))
    connection.execute(insert(t.grades), [{"kind_id": kind.id, "rank": r, "name": g} for r, g in enumerate(grades)])
    return kind


def tubes(connection: Connection) -> list[TubeRow]:
    """Every tube that the account may see, in the order of office, route, facility and direction."""
    query = select(
        t.tubes.c.id,
        t.tubes.c.facility_id,
        t.offices.c.name,
        t.routes.c.name,
        t.facilities.c.name,
        t.facilities.c.facility_type,
        t.tubes.c.direction,
        *(t.tubes.c[figure] for figure in TUBE_FIGURES),
    ).select_from(t.tubes.join(t.facilities).join(t.routes).join(t.offices))
    query = query.where(in_own_office(connection))

    def order(tube: TubeRow) -> tuple[Any, ...]:
        place = map(natural_order, (tube.office, tube.route, tube.facility))
        return *place, tube.facility_id, _DIRECTION_ORDER.get(tube.direction, 3), natural_order(tube.direction)

    return sorted((TubeRow(*row) for row in connection.execute(query)), key=order)


def set_tube_figures(connection: Connection, tube_id: int, figures: dict[str, float | None]) -> None:
    require_tube(connection, [tube_id])
    connection.execute(update(t.tubes).where(t.tubes.c.id == tube_id).values(figures))


def asset_counts(connection: Connection, kind: Kind) -> dict[int, int]:
    """The number of assets by tube."""
    query = select(t.assets.c.tube_id, func.count()).where(t.assets.c.kind_id == kind.id).group_by(t.assets.c.tube_id)
    return {tube_id: count for tube_id, count in connection.execute(query)}  # noqa: C416 - a result is no mapping


def assets(connection: Connection, kind: Kind, tube_ids: Sequence[int]) -> list[Asset]:
    a = t.assets.c
    query = select(a.id, a.tube_id, a.lane, a.number, a.kp, cast(a.installed, Text), a.attributes)
    rows = _of_tubes(connection, query, kind, tube_ids)
    return [tuple.__new__(Asset, (*row[:-1], _attributes(row[-1]))) for row in rows]


def inspections(connection: Connection, kind: Kind, tube_ids: Sequence[int]) -> Inspections:
    """The database joins each column into one text, which is read far sooner than its rows."""
    i = t.inspections.c
    texts = (func.aggregate_strings(cast(each, Text), ",") for each in (i.asset_id, i.date, i.grade))
    query = select(*texts, func.count().filter(i.note != "")).select_from(t.inspections.join(t.assets))
    if not (parts := [row for row in _of_tubes(connection, query, kind, tube_ids) if row[0]]):
        return Inspections()
    ids, dates, grades = (",".join(row[place] for row in parts) for place in range(3))
    noted = select(i.asset_id, cast(i.date, Text), i.note).join(t.assets).where(i.note != "")
    notes = _of_tubes(connection, noted, kind, tube_ids) if any(row[3] for row in parts) else ()
    return Inspections(
        np.fromstring(ids, np.int64, sep=","),
        np.frombuffer(f"{dates},".encode(), [("date", "S10"), ("comma", "S1")])["date"].astype("datetime64[D]"),
        np.fromstring(grades, np.int64, sep=","),
        {(asset_id, date): note for asset_id, date, note in notes},
    )


def works(connection: Connection, kind: Kind, tube_ids: Sequence[int]) -> list[Work]:
    w = t.works.c
    query = select(w.asset_id, cast(w.date, Text), w.work, w.treats, w.restores, w.cost, w.note).join(t.assets)
    return list(map(Work._make, _of_tubes(connection, query, kind, tube_ids)))


def _of_tubes(
    connection: Connection, query: Select[*tuple[Any, ...]], kind: Kind, tube_ids: Sequence[int]
) -> Iterator[Any]:
    """The driver's own tuples, which take half the time of SQLAlchemy's rows. No column may need converting."""
    for first in range(0, len(tube_ids), _IDS_AT_ONCE):
        chosen = t.assets.c.tube_id.in_(tube_ids[first : first + _IDS_AT_ONCE])
        with connection.execute(query.where(chosen, t.assets.c.kind_id == kind.id)) as result:
            while rows := result.cursor.fetchmany(_ROWS_AT_ONCE):
                yield from rows


@lru_cache(maxsize=4096)
def _attributes(text: str) -> dict[str, str]:
    return dict(json.loads(text))
