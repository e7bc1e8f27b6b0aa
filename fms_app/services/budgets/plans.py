"""The plan that a selection belongs to, and the records that it is made from."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

from fms_app.core.budgets.orders import Spending
from fms_app.core.budgets.simulation import Scenario
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.names import name_key
from fms_app.services.budgets.first_year import FirstYear
from fms_app.services.budgets.setup import check_tubes
from fms_app.services.budgets.versions import PLAN_YEARS, Version
from fms_app.services.fiscal import fiscal_year
from fms_app.services.records import Records, read_records
from fms_app.services.runs import log_run
from fms_app.services.selection import find_kind, not_found
from fms_app.services.settings.sections import Selection
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.pins import find_plan, plan_name, read_pins
from fms_app.services.tubes.selected import Selected, resolve_tubes, tube_records
from fms_app.store import runs
from fms_app.store.database import Database
from fms_app.store.decisions import plans
from fms_app.store.decisions.plans import Pins
from fms_app.store.records import inventory

PATHS = 400


@dataclass(frozen=True)
class Terms:
    """What the office decides for a plan. `budget` is yen by year, its last sum going on, or None for unlimited; `pins`
    are by tube. `inflation` is the yearly rise in prices.
    """

    first_year: int
    budget: tuple[float, ...] | None
    pins: Mapping[int, Pins]
    spending: Spending = "policy"
    inflation: float = 0.0

    @property
    def scenario(self) -> Scenario:
        """The simulation that a plan is, whose order of jobs the work list follows too."""
        return Scenario(PLAN_YEARS, PATHS, 1, self.budget, self.inflation, spending=self.spending)


@dataclass(frozen=True, eq=False)
class Plan:
    """A plan's tubes as they are today, its saved `versions`, and the latest one's `terms`. The selection may have been
    of only some of its tubes: those `asked_about`.
    """

    name: str
    selected: Selected
    asked_about: set[int]
    versions: list[Version]
    terms: Terms

    @property
    def records(self) -> Records:
        """The records of all its tubes."""
        return self.selected.records

    @property
    def latest(self) -> Version:
        """The version last saved. Refuses a plan that has none."""
        if not self.versions:
            raise InputError(
                tr(
                    "There is no saved plan for {name}. Make a five-year plan first (--budget with `fms plan make`).",
                    name=self.name,
                )
            )
        return self.versions[-1]

    def version(self, number: int) -> Version:
        """A saved version by its number, from 1."""
        if not 1 <= number <= self.latest.number:
            raise InputError(tr("The plan's versions run from 1 to {last}. Give one of them.", last=self.latest.number))
        return self.versions[number - 1]

    def first_years(self, terms: Terms) -> list[FirstYear]:
        """Each tube's start under these terms. Refuses tubes that cannot be planned for."""
        check_tubes(self.selected)
        pinned = (replace(tube, pins=terms.pins.get(tube.id, Pins())) for tube in self.selected.tubes)
        return [FirstYear(tube, terms.first_year, terms.spending) for tube in pinned]

    def pinning(self, terms: Terms, tube_ids: set[int], visits: list[int], renewal: int | None) -> Terms:
        """`terms` with these fiscal years pinned for these tubes, in place of their own pins."""
        if any(not terms.first_year <= year < terms.first_year + 30 for year in (*visits, renewal or terms.first_year)):
            raise InputError(
                tr("Give fiscal years from {first} to {last}.", first=terms.first_year, last=terms.first_year + 29)
            )
        pinned = {
            each: terms.pins.get(each, Pins())._replace(visits=tuple(sorted(set(visits))), renewal=renewal)
            for each in tube_ids
        }
        return replace(terms, pins={tube: each for tube, each in {**terms.pins, **pinned}.items() if any(each)})


def load_plan(database: Database, selection: Selection) -> Plan:
    """The plan with the selection's name; or else the smallest that has all its tubes; or else a new one."""
    with database.read() as connection:
        records = tube_records(connection, Settings(selection=selection))
        name, row = find_plan(connection, records.kind, selection, records.tubes)
        tubes, asked_about = records.tubes, {tube.id for tube in records.tubes}
        if row and name_key(name) != name_key(plan_name(connection, selection, tubes)):
            by_id = {tube.id: tube for tube in inventory.tubes(connection)}
            tubes = [by_id[each] for each in row.tubes]
        records = read_records(connection, Selection(kind=selection.kind), tubes)
        selected, _ = resolve_tubes(connection, records, Settings(), pins=read_pins(connection, records.kind, row))
        versions = [Version.model_validate(runs.result(connection, run)) for run in row.runs] if row else []
    terms = Terms(fiscal_year(date.today()), None, {tube.id: tube.pins for tube in selected.tubes if any(tube.pins)})
    for last in versions[-1:]:
        terms = Terms(last.first_year, last.budget, terms.pins, last.spending, last.inflation)
    return Plan(name, selected, asked_about, versions, terms)


def list_plans(database: Database, kind: str) -> list[Version]:
    """The latest version of each plan for a kind of asset."""
    with database.read() as connection:
        found = plans.load(connection, find_kind(connection, kind))
        return [Version.model_validate(runs.result(connection, plan.runs[-1])) for plan in found]


def delete_plan(database: Database, kind: str, name: str) -> None:
    """Delete a plan and its pins. Its versions stay in the history."""
    with database.write() as connection:
        known = {name_key(plan.name): plan for plan in plans.load(connection, find_kind(connection, kind))}
        if name_key(name) not in known:
            raise not_found(tr("Plan"), name, [plan.name for plan in known.values()])
        plans.remove(connection, known[name_key(name)].id)
        log_run(connection, "delete plan", name, {})
