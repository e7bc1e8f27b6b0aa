"""The tubes of a selection or group, each with its model, adopted policy and next dates."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fms_app.core.arrays import Floats
from fms_app.core.budgets.starts import LastKnown, installations
from fms_app.core.hazards.histories import Event, Histories
from fms_app.core.policies.policy import Policy
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.services.fiscal import fiscal_year
from fms_app.services.models.library import models_by_tube, read_library
from fms_app.services.models.named import NamedModel
from fms_app.services.policies.luminaires import ANALYSIS, policy_json, policy_of
from fms_app.services.prices import read_prices
from fms_app.services.records import Records, as_date, read_records
from fms_app.services.runs import log_run
from fms_app.services.selection import TubeRow, cases_by_tube, find_kind, find_tubes, place_json, place_name
from fms_app.services.settings.files import parse_settings
from fms_app.services.settings.limits import FISCAL_YEARS
from fms_app.services.settings.sections import TubeCase
from fms_app.services.settings.whole import Settings
from fms_app.store.database import Connection, Database
from fms_app.store.decisions import policies


@dataclass(frozen=True, eq=False)
class Adopted:
    """`next_visit` and `next_renewal` are fiscal years that the office has fixed."""

    policy: Policy
    cost: float
    risk: float
    next_visit: int | None
    next_renewal: int | None
    toml: str

    @cached_property
    def settings(self) -> Settings:
        """Those that it was chosen on."""
        return parse_settings(self.toml)


@dataclass(frozen=True, eq=False)
class Member:
    """`named` and `known` are None for a tube with no assets of the kind."""

    tube: TubeRow
    assets: int
    named: NamedModel | None
    adopted: Adopted | None
    known: LastKnown | None
    last_visit: int | None
    case: TubeCase | None = None

    @property
    def name(self) -> str:
        return place_name(self.tube.facility, self.tube.direction)

    def dates(self, policy: Policy, first_year: int) -> tuple[int, int | None]:
        """The fiscal years of the next visit and block renewal. Anything overdue falls in `first_year`."""
        fixed = self.adopted if self.adopted and self.adopted.policy == policy else None
        visit = (self.last_visit or first_year - policy.interval) + policy.interval
        # A fixed year that has since had its visit no longer applies.
        if fixed and fixed.next_visit and fixed.next_visit > (self.last_visit or 0):
            visit = fixed.next_visit
        visit = (self.case and self.case.next_visit) or visit
        if policy.cycle is None:
            return max(visit, first_year), None
        renewal = (self._installed or first_year - policy.cycle) + policy.cycle
        if fixed and fixed.next_renewal and fixed.next_renewal > (self._installed or 0):
            renewal = fixed.next_renewal
        renewal = (self.case and self.case.next_renewal) or renewal
        return max(min(visit, renewal), first_year), max(renewal, first_year)

    def to_json(self, first_year: int) -> dict[str, Any]:
        adopted = self.adopted
        visit, renewal = self.dates(adopted.policy, first_year) if adopted else (None, None)
        return {
            **place_json(self.tube),
            "assets": self.assets,
            "model": self.named and self.named.name,
            "policy": adopted and policy_json(adopted.policy) | {"cost": adopted.cost, "risk": adopted.risk},
            "next_visit": visit,
            "next_renewal": renewal,
        }

    @cached_property
    def _installed(self) -> int | None:
        if self.known is None or self.named is None:
            return None
        times = installations(self.known, self.named.model)[0]
        return None if np.isnan(times).all() else fiscal_year(as_date(max(float(np.nanmedian(times)), -300)))


@dataclass(frozen=True, eq=False)
class Members:
    records: Records
    members: list[Member]
    stored: Settings

    @property
    def lacking(self) -> list[Member]:
        return [each for each in self.members if each.assets and not (each.adopted or (each.case and each.case.policy))]


def load_members(database: Database, settings: Settings) -> Members:
    """A group's tubes are all listed; a place's only if they have assets of the kind."""
    selection = settings.selection
    if selection.where:
        raise InputError(tr("A policy is for a whole tube. Remove the filter on attributes (where)."))
    with database.read() as connection:
        records = read_records(connection, selection)
        tubes = find_tubes(connection, selection) if selection.group else records.tubes
        library, stored = read_library(connection, records.kind), read_prices(connection, records.kind)
        members = members_of(
            connection, records, tubes, models_by_tube(library, settings.model, settings.tubes, records), settings
        )
    return Members(records, members, stored)


def members_of(
    connection: Connection, records: Records, tubes: list[TubeRow], named: list[NamedModel], settings: Settings
) -> list[Member]:
    """`named` are the models of the records' tubes."""
    rows, histories = {row.tube_id: row for row in policies.load(connection, records.kind, ANALYSIS)}, records.histories
    known = LastKnown.of(histories, len(records.assets))
    seen = last_inspected(histories, len(records.assets))
    places = {tube.id: place for place, tube in enumerate(records.tubes)}
    members, cases = [], cases_by_tube(settings.tubes, tubes)
    for tube in tubes:
        row = rows.get(tube.id)
        adopted = row and Adopted(
            policy_of(row.policy), row.cost, row.risk, row.next_visit, row.next_renewal, row.settings
        )
        if tube.id not in places:
            members.append(Member(tube, 0, None, adopted, None, None))
            continue
        mine = records.tube_of_asset == places[tube.id]
        last = last_round(seen[mine])
        members.append(
            Member(tube, int(mine.sum()), named[places[tube.id]], adopted, known.where(mine), last, cases.get(tube.id))
        )
    return members


def last_inspected(histories: Histories, assets: int) -> Floats:
    return np.append(histories.time, np.nan)[histories.latest(assets, histories.event == Event.INSPECTION)]


def last_round(seen: Floats) -> int | None:
    """The fiscal year of the median, so that a second look at a few luminaires is not taken for a round."""
    return None if np.isnan(seen).all() else fiscal_year(as_date(float(np.nanquantile(seen, 0.5, method="higher"))))


def fix_dates(
    database: Database, kind: str, tube_ids: list[int], next_visit: int | None, next_renewal: int | None
) -> None:
    """Set the fiscal years of tubes' next visit and block renewal; None leaves one to follow from the records."""
    for year in filter(lambda year: year is not None, (next_visit, next_renewal)):
        if year not in FISCAL_YEARS:
            raise InputError(tr("{year} is not a fiscal year. Write it like 2027.", year=year))
    with database.write() as connection:
        found = find_kind(connection, kind)
        rows = {row.tube_id: row for row in policies.load(connection, found, ANALYSIS)}
        if not rows.keys() >= set(tube_ids):
            raise InputError(tr("A tube needs an adopted policy before its dates can be set."))
        for tube_id in tube_ids:
            policies.save(
                connection, found, ANALYSIS, rows[tube_id]._replace(next_visit=next_visit, next_renewal=next_renewal)
            )
        log_run(connection, "set dates", found.name, {"tubes": tube_ids, "visit": next_visit, "renewal": next_renewal})
