"""The records of a selection, loaded once and shared by the analyses."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache, cached_property
from operator import attrgetter
from typing import TYPE_CHECKING

import numpy as np

from fms_app.core.arrays import DAYS_A_YEAR, Flags, Ints
from fms_app.core.hazards.histories import UNGRADED, Event, Histories
from fms_app.importing.vocabulary import words
from fms_app.importing.vocabulary.headings import column_named
from fms_app.importing.vocabulary.numbering import is_unnamed
from fms_app.importing.vocabulary.numbers import number_or_text
from fms_app.language import tr
from fms_app.names import name_key, natural_order
from fms_app.services.selection import find_group, find_kind, find_tubes, not_found, place_name, selection_name
from fms_app.services.settings.sections.selection import Selection
from fms_app.store.access import account_of
from fms_app.store.database import Connection, Database
from fms_app.store.memory import remembered
from fms_app.store.records import inventory
from fms_app.store.records.inventory import Asset, Inspections, Kind, TubeRow, Work

if TYPE_CHECKING:
    from fms_app.core.budgets.starts import LastKnown

__all__ = ["Asset", "Inspections", "Records", "Source", "Work", "load_records", "read_records"]

_TUBE_COVARIATES = ("length_m", "daily_traffic", "heavy_share", "direction", "facility", "route", "office")
_ASSET_COVARIATES = ("lane", "kp")
EVENTS = {words.FAILURE: Event.FAILURE, words.REPLACEMENT: Event.REPLACEMENT, words.INSTALLATION: Event.INSTALLATION}
_MISSED_FAILURES = 10  # a log that should have had this many more has ended
_DIGESTED = ("id", "facility_id", "office", "route", "facility", "facility_type", "direction", *inventory.TUBE_FIGURES)
_EPOCH = date(1970, 1, 1)


@dataclass(frozen=True)
class Source:
    """What a printed result says of the records that it rests on.

    It has their counts, the dates of the `first` and `last` inspection or logged failure, and a digest of their
    content.
    """

    tubes: int
    assets: int
    inspections: int
    works: int
    first: date | None
    last: date | None
    fingerprint: str


@dataclass(frozen=True)
class Watch:
    """The extent of a log of failures, which right-censors the lives of the parts that it does not name.

    `tubes` is the number of tubes in which every failure is logged, and `until` the day at which their working parts
    are right-censored.
    """

    tubes: int
    until: date
    ended: list[str]  # tubes whose log fell silent before that
    unwatched: int  # tubes with neither a logged failure nor an inspection


@dataclass(frozen=True, eq=False)
class Records:
    """The ledger, inspections and works of one kind of asset in a selection. It is shared, and must not be changed.

    `tubes` are those with an asset selected. Arrays by asset follow the order of `assets`, which is by id.
    """

    kind: Kind
    selection: Selection
    tubes: list[TubeRow]
    assets: list[Asset]
    inspections: Inspections
    works: list[Work]

    @property
    def name(self) -> str:
        """What to call the selection in a title, in the user's language."""
        return selection_name(self.selection, self.tubes)

    @cached_property
    def tube_of_asset(self) -> Ints:
        """The index in `tubes` of each asset's tube, [asset]."""
        place = {tube.id: index for index, tube in enumerate(self.tubes)}
        return np.array([place[asset.tube_id] for asset in self.assets], dtype=np.int64)

    @cached_property
    def histories(self) -> Histories:
        """Every installation, inspection and work as the core's events, with times in years since 1970."""
        dated, seen, works = [asset for asset in self.assets if asset.installed], self.inspections, self.works
        ids = np.concatenate([_column(dated, "id"), seen.asset_id, _column(works, "asset_id")])
        time_of = cache(lambda day: as_time(date.fromisoformat(day)))
        installed = np.fromiter(map(time_of, map(attrgetter("installed"), dated)), float)
        inspected = (seen.day - np.datetime64(_EPOCH)).astype(np.int64) / DAYS_A_YEAR
        time = np.concatenate([installed, inspected, [time_of(work.date) for work in works]])
        events = np.repeat([Event.INSTALLATION, Event.INSPECTION], [len(dated), len(seen)])
        events = np.append(events, [EVENTS.get(work.work, Event.REPAIR) for work in works]).astype(np.int64)
        grades = np.concatenate([np.zeros(len(dated), np.int64), seen.grade, _column(works, "restores")])
        treats = np.full(len(ids), UNGRADED, dtype=np.int64)
        treats[len(ids) - len(works) :] = [work.treats or UNGRADED for work in works]
        places = self._places(ids)
        return Histories.of(places, time, events, grades, treats)

    def _places(self, asset_ids: Ints) -> Ints:
        return np.searchsorted(_column(self.assets, "id"), asset_ids).astype(np.int64)

    @cached_property
    def source(self) -> Source:
        """The counts, dates and fingerprint that a result cites for these records."""
        histories = self.histories
        # Stored runs hold this digest, so its text must not change when a class is renamed.
        tubes = ", ".join(
            "Tube({})".format(", ".join(f"{key}={getattr(each, key)!r}" for key in _DIGESTED)) for each in self.tubes
        )
        digest = hashlib.sha256(f"({self.kind.grades!r}, [{tubes}])".encode())
        for array in (self.tube_of_asset, histories.asset, histories.time, histories.event, histories.grade):
            digest.update(array.tobytes())
        # The text of one list, made piece by piece so that the window's thread gets its turn.
        texts = {id(each): repr(each) for each in self._different_attributes}
        assets = ", ".join([f"({each.lane!r}, {each.kp!r}, {texts[id(each.attributes)]})" for each in self.assets])
        digest.update(f"[{assets}]".encode())
        seen = histories.time[histories.is_sighting]
        first, last = (as_date(seen.min()), as_date(seen.max())) if len(seen) else (None, None)
        counts = len(self.tubes), len(self.assets), len(self.inspections), len(self.works)
        return Source(*counts, first, last, digest.hexdigest()[:16])

    @cached_property
    def is_unnamed(self) -> Flags:
        """[asset]: which are only known from tables of counts."""
        return np.array([is_unnamed(asset.number) for asset in self.assets], dtype=bool)

    def followed(self, histories: Histories) -> Histories:
        """These histories less those of unnamed assets, since two counts do not say which asset changed."""
        return histories.where(~self.is_unnamed[histories.asset]) if self.is_unnamed.any() else histories

    def watched(self, until: date | None = None, replaced_when_found: bool = False) -> tuple[Histories, Watch | None]:
        """The histories with the right-censoring that a log of failures implies, and the log's extent, or None.

        A tube keeps a log if it has any logged failure; with `until`, every tube does. Its working parts are
        right-censored when they are replaced, or else at `until`, or else at the last record of any such tube. Without
        `until`, a log that has missed ten failures at its own pace ends at its own last record.

        With `replaced_when_found`, an asset found in the worst grade and next found better was replaced at that visit
        (docs/fitting.md, "What each model takes from the records").
        """
        histories = self.histories
        if replaced_when_found:
            histories = histories.replaced_when_found(len(self.kind.grades) - 1)
        tubes = self.tube_of_asset[histories.asset]
        logged = np.unique(tubes if until else tubes[histories.event == Event.FAILURE])
        if not len(logged):
            return histories, None
        in_log = np.isin(tubes, logged)
        ends = np.full(len(self.tubes), as_time(until) if until else histories.time[in_log].max())
        latest, ended = float(ends[0]), []
        for tube in () if until else logged.tolist():
            mine = histories.where(tubes == tube)
            failures, last = mine.time[mine.event == Event.FAILURE], mine.time.max()
            if (len(failures) - 1) * (latest - last) > _MISSED_FAILURES * max(np.ptp(failures), 1):
                ends[tube] = last
                ended.append(place_name(self.tubes[tube].facility, self.tubes[tube].direction))
        censored = Histories.joined([histories.where(in_log).watched(ends[tubes[in_log]]), histories.where(~in_log)])
        unwatched = len(self.tubes) - len(np.union1d(logged, tubes[histories.is_sighting]))
        return censored, Watch(len(logged), as_date(latest), ended, unwatched)

    @cached_property
    def last_known(self) -> "LastKnown":
        """Each asset's state at its latest record: its grade, and when it was installed and repaired.

        For parts of two grades it includes what is implied: a part that a log of failures does not name still works,
        and a failed part that is later found working was replaced.
        """
        from fms_app.core.budgets.starts import LastKnown  # slow to import, and an overview does without

        return LastKnown.of(self.watched(None, len(self.kind.grades) == 2)[0], len(self.assets))

    def fit_fingerprint(self, covariates: Sequence[str]) -> str:
        """A digest of just what a fit with these covariates rests on: the grades, the histories and those values."""
        digest = hashlib.sha256(repr([self.kind.grades, *map(self.covariate, covariates)]).encode())
        for array in vars(self.histories).values():
            digest.update(array.tobytes())
        return digest.hexdigest()[:16]

    @cached_property
    def _different_attributes(self) -> list[dict[str, str]]:
        return list({id(asset.attributes): asset.attributes for asset in self.assets}.values())

    @cached_property
    def attribute_names(self) -> list[str]:
        """The names of the ledger's own columns that any asset has, in the order first met."""
        return list(dict.fromkeys(name for attributes in self._different_attributes for name in attributes))

    @cached_property
    def covariate_names(self) -> list[str]:
        """The attributes, and the fields of assets and tubes, that some asset has a value for."""
        of_tubes = [name for name in _TUBE_COVARIATES if any(map(attrgetter(name), self.tubes))]
        of_assets = [name for name in _ASSET_COVARIATES if any(map(attrgetter(name), self.assets))]
        return [*self.attribute_names, *of_assets, *of_tubes]

    def covariate_called(self, name: str) -> str | None:
        """The covariate that a typed name or column heading means, as the records spell it, or None."""
        known = {name_key(each): each for each in self.covariate_names}
        return known.get(name_key(name)) or known.get(column_named(name) or "")

    def covariate(self, name: str) -> list[float | str | None]:
        """Each asset's value of a covariate: a number wherever it reads as one, and None where it is missing.

        Raises `InputError` if there is no such covariate.
        """
        if (known := self.covariate_called(name)) is None:
            raise not_found(tr("Covariate"), name, self.covariate_names)
        if known in self.attribute_names:
            texts = [asset.attributes.get(known) for asset in self.assets]
            values = {text: number_or_text(text) for text in set(texts) if text is not None}
            return [None if text is None else values[text] for text in texts]
        holders = self.assets if known in _ASSET_COVARIATES else [self.tubes[place] for place in self.tube_of_asset]
        return [None if value == "" else value for value in map(attrgetter(known), holders)]

    def filters(self, most_values: int = 20) -> dict[str, list[str]]:
        """The attributes with few enough values to choose from, and those values."""
        different = self._different_attributes
        values = {name: {each[name] for each in different if name in each} for name in self.attribute_names}
        return {name: sorted(each, key=natural_order) for name, each in values.items() if len(each) <= most_values}

    def where(self, wanted: dict[str, str]) -> "Records":
        """The records of the assets whose covariates have all the values `wanted`, given as typed."""
        if not wanted:
            return self
        keep = np.ones(len(self.assets), dtype=bool)
        for name, text in wanted.items():
            keep &= having(self.covariate(name), self.covariate_called(name) or name, text)
        kept = self._keeping([asset for asset, kept in zip(self.assets, keep, strict=True) if kept])
        return replace(kept, selection=self.selection.model_copy(update={"where": self.selection.where | wanted}))

    def of_tube(self, tube_id: int | None) -> "Records":
        """The records of one tube. They are empty for a tube that has none of the assets."""
        return self._by_tube.get(tube_id) or replace(self, tubes=[], assets=[], inspections=Inspections(), works=[])

    @cached_property
    def _by_tube(self) -> dict[int | None, "Records"]:
        tubes = self.tube_of_asset[self._places(self.inspections.asset_id)]
        rows = np.split(np.argsort(tubes, kind="stable"), np.bincount(tubes, minlength=len(self.tubes)).cumsum())
        parts = {
            tube.id: replace(self, tubes=[tube], assets=[], inspections=self.inspections.where(own), works=[])
            for tube, own in zip(self.tubes, rows, strict=False)
        }
        owner = {asset.id: parts[asset.tube_id] for asset in self.assets}
        for asset in self.assets:
            owner[asset.id].assets.append(asset)
        for work in self.works:
            owner[work.asset_id].works.append(work)
        return dict(parts.items())

    def _keeping(self, assets: list[Asset]) -> "Records":
        ids, tube_ids = {asset.id for asset in assets}, {asset.tube_id for asset in assets}
        return replace(
            self,
            tubes=[tube for tube in self.tubes if tube.id in tube_ids],
            assets=assets,
            inspections=self.inspections.where(np.isin(self.inspections.asset_id, _column(assets, "id"))),
            works=[each for each in self.works if each.asset_id in ids],
        )


def load_records(database: Database, selection: Selection) -> Records:
    """Read the records of a selection, in a transaction of their own."""
    with database.read() as connection:
        return read_records(connection, selection)


def read_records(connection: Connection, selection: Selection, tubes: list[TubeRow] | None = None) -> Records:
    """Read the records of a selection within a transaction, or take them from memory if nothing has changed.

    `tubes`, if given, stand in for those that the selection names.
    """
    kind, tubes = find_kind(connection, selection.kind), find_tubes(connection, selection) if tubes is None else tubes
    if office := account_of(connection).office:  # so that what is saved with the selection means the same to anyone
        selection = (
            selection.model_copy(update={"office": selection.office or office}) if not selection.group else selection
        )
    whole = selection.model_copy(
        update={"where": {}, "group": selection.group and find_group(connection, selection.group).name}
    )
    return remembered(connection, (kind, whole, tubes), lambda: _read(connection, kind, whole, tubes)).where(
        selection.where
    )


def _read(connection: Connection, kind: Kind, selection: Selection, tubes: list[TubeRow]) -> Records:
    ids = [tube.id for tube in tubes]
    assets = sorted(inventory.assets(connection, kind, ids), key=attrgetter("id"))
    filled = {asset.tube_id for asset in assets}
    held = inventory.inspections(connection, kind, ids), inventory.works(connection, kind, ids)
    return Records(kind, selection, [tube for tube in tubes if tube.id in filled], assets, *held)


def _column(rows: Sequence[object], name: str) -> Ints:
    return np.fromiter(map(attrgetter(name), rows), np.int64, len(rows))


def having(values: Sequence[float | str | None], name: str, text: str) -> Flags:
    """Mark which of a covariate's `values` equal the typed `text`, in any of the spellings that an import accepts."""
    value = words.direction(text) if name == "direction" else words.attribute(name, text)
    keys = {name_key(str(number_or_text(value))), name_key(value)}
    return np.array([each is not None and name_key(str(each)) in keys for each in values], dtype=bool)


def asset_order(asset: Asset) -> tuple[object, ...]:
    """The key that sorts a tube's assets by lane and then number, with 2 before 10."""
    return natural_order(asset.lane), natural_order(asset.number)


def as_time(day: date) -> float:
    """A date as the core's time: years of 365.25 days since 1 January 1970."""
    return (day - _EPOCH).days / DAYS_A_YEAR


def as_date(time: float) -> date:
    """The date nearest to a time in years since 1970; the inverse of `as_time`."""
    return _EPOCH + timedelta(days=round(time * DAYS_A_YEAR))
