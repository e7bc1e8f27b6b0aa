"""The plan that a selection belongs to, and the records that it is made from."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.names import name_key
from fms_app.services.budgets.starts import check_members
from fms_app.services.budgets.versions import Version
from fms_app.services.fiscal import fiscal_year
from fms_app.services.models.library import models_by_tube, read_library
from fms_app.services.prices import read_prices
from fms_app.services.records import Records, read_records
from fms_app.services.runs import log_run
from fms_app.services.selection import TubeRow, find_kind, find_tubes, not_found, selection_name
from fms_app.services.settings.sections import Selection
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.tube import Member, Members, members_of
from fms_app.store import runs
from fms_app.store.access import account_of
from fms_app.store.database import Connection, Database
from fms_app.store.decisions import plans
from fms_app.store.decisions.plans import Pins, PlanRow
from fms_app.store.records import inventory

__all__ = ["Pins", "PlanBasis", "Terms", "delete_plan", "list_plans", "load_plan"]


@dataclass(frozen=True)
class Terms:
    """What the office decides. `budget` is by year, and its last sum goes on; None is unlimited."""

    first_year: int
    budget: tuple[float, ...] | None
    pins: Mapping[int, Pins]


@dataclass(frozen=True, eq=False)
class PlanBasis:
    """`selected` are the ids of the tubes asked about, which may be only some of the plan's."""

    name: str
    members: Members
    selected: set[int]
    versions: list[Version]
    terms: Terms

    @property
    def records(self) -> Records:
        return self.members.records

    @property
    def latest(self) -> Version:
        if not self.versions:
            raise InputError(
                tr(
                    "There is no saved plan for {name}. Make a five-year plan first (--budget with `fms plan make`).",
                    name=self.name,
                )
            )
        return self.versions[-1]

    def version(self, number: int) -> Version:
        if not 1 <= number <= self.latest.number:
            raise InputError(tr("The plan's versions run from 1 to {last}. Give one of them.", last=self.latest.number))
        return self.versions[number - 1]

    def checked_members(self) -> list[Member]:
        check_members(self.members, Settings())
        return self.members.members

    def pinning(self, terms: Terms, tube_ids: set[int], visits: list[int], renewal: int | None) -> Terms:
        """`terms` with these pins in place of those tubes' own."""
        if any(not terms.first_year <= year < terms.first_year + 30 for year in (*visits, renewal or terms.first_year)):
            raise InputError(
                tr("Give fiscal years from {first} to {last}.", first=terms.first_year, last=terms.first_year + 29)
            )
        pinned = {
            each: terms.pins.get(each, Pins())._replace(visits=tuple(sorted(set(visits))), renewal=renewal)
            for each in tube_ids
        }
        return replace(terms, pins={tube: each for tube, each in {**terms.pins, **pinned}.items() if any(each)})


def load_plan(database: Database, selection: Selection) -> PlanBasis:
    """The plan with the selection's name; or else the smallest that has all its tubes; or else a new one."""
    if selection.where:
        raise InputError(tr("A policy is for a whole tube. Remove the filter on attributes (where)."))
    with database.read() as connection:
        name, tubes, selected, plan = _find(connection, selection)
        records = read_records(connection, Selection(kind=selection.kind), tubes)
        named = models_by_tube(read_library(connection, records.kind), Settings().model, (), records)
        members = members_of(connection, records, records.tubes, named, Settings())
        stored = read_prices(connection, records.kind)
        versions = [Version.model_validate(runs.result(connection, run)) for run in plan.runs] if plan else []
    terms = Terms(fiscal_year(date.today()), None, {})
    if plan:
        terms = Terms(
            versions[-1].first_year, versions[-1].budget, {tube: each for tube, each in plan.tubes.items() if any(each)}
        )
    return PlanBasis(name, Members(records, members, stored), selected, versions, terms)


def list_plans(database: Database, kind: str) -> list[Version]:
    """The latest version of each."""
    with database.read() as connection:
        found = plans.load(connection, find_kind(connection, kind))
        return [Version.model_validate(runs.result(connection, plan.runs[-1])) for plan in found]


def delete_plan(database: Database, kind: str, name: str) -> None:
    """Its versions stay in the history."""
    with database.write() as connection:
        known = {name_key(plan.name): plan for plan in plans.load(connection, find_kind(connection, kind))}
        if name_key(name) not in known:
            raise not_found(tr("Plan"), name, [plan.name for plan in known.values()])
        plans.remove(connection, known[name_key(name)].id)
        log_run(connection, "delete plan", name, {})


def _find(connection: Connection, selection: Selection) -> tuple[str, list[TubeRow], set[int], PlanRow | None]:
    kind = find_kind(connection, selection.kind)
    filled, known = inventory.asset_counts(connection, kind), plans.load(connection, kind)
    tubes = [tube for tube in find_tubes(connection, selection) if tube.id in filled]
    name, ids = selection_name(selection, tubes), {tube.id for tube in tubes}
    name = name if selection.places else account_of(connection).office or name
    namesake = next((plan for plan in known if name_key(plan.name) == name_key(name)), None)
    if namesake and ids & namesake.tubes.keys():
        return namesake.name, tubes, ids, namesake
    if ids and (holding := [plan for plan in known if ids <= plan.tubes.keys()]):
        plan, by_id = min(holding, key=lambda plan: len(plan.tubes)), {t.id: t for t in inventory.tubes(connection)}
        return plan.name, [by_id[each] for each in plan.tubes], ids, plan
    # Two routes may each have a tunnel of one name.
    return (f"{name} ({max(plan.id for plan in known) + 1})" if namesake else name), tubes, ids, None
