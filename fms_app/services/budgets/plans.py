"""The plan that a selection belongs to, and the records that it is made from."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from datetime import date
from typing import Any

from fms_app.core.budgets.orders import Spending
from fms_app.core.budgets.simulation import Scenario
from fms_app.core.budgets.start import Start
from fms_app.errors import InputError
from fms_app.language import later, sentences, tr
from fms_app.names import name_key
from fms_app.services.budgets.first_year import FirstYear, with_lamps
from fms_app.services.budgets.scenarios import usual_budget
from fms_app.services.budgets.setup import check_tubes
from fms_app.services.budgets.versions import PLAN_PATHS, PLAN_YEARS, Version
from fms_app.services.fiscal import fiscal_year, next_fiscal_year
from fms_app.services.records import Records, read_records
from fms_app.services.runs import log_run
from fms_app.services.selection import find_kind, not_found
from fms_app.services.settings.limits import FISCAL_YEARS
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.pins import find_plan, plan_name, read_pins
from fms_app.services.tubes.selected import Selected, resolve_tubes, tube_names, tube_records
from fms_app.services.tubes.tube import Tube
from fms_app.store import runs
from fms_app.store.database import Connection, Database
from fms_app.store.decisions import plans
from fms_app.store.decisions.plans import Pins, PlanRow
from fms_app.store.records import inventory

USUAL_HORIZON = 10  # years, as in an office's long-term repair plan
_CHANGES = {
    "policy": later("Since the plan was saved, another policy has been adopted for {tubes}."),
    "model": later("Since the plan was saved, the model has changed for {tubes}."),
    "prices": later("Since the plan was saved, prices or lengths have changed for {tubes}."),
    "conversion": later("Since the plan was saved, the conversion to LED has changed for {tubes}."),
    "lamps": later("Since the plan was saved, the cost of lamps has changed for {tubes}."),
}


@dataclass(frozen=True)
class Terms:
    """What the office decides for a plan. `budget` is yen by year, its last sum going on, or None for unlimited; `pins`
    are by tube. `inflation` is the yearly rise in prices, and with `lamps` the budget pays for those too.

    A plan that `foresees` makes its work list for the wear expected since the last records, as a request does.
    `horizon` is the years that its spending is planned for.
    """

    first_year: int
    budget: tuple[float, ...] | None
    pins: Mapping[int, Pins]
    spending: Spending = "policy"
    inflation: float = 0.0
    lamps: bool = False
    foresees: bool = False
    horizon: int = PLAN_YEARS
    paths: int = PLAN_PATHS
    seed: int = 1

    @classmethod
    def of(cls, version: Version, pins: Mapping[int, Pins]) -> "Terms":
        """Those that a version was saved with."""
        return cls(pins=pins, **{each.name: getattr(version, each.name) for each in fields(cls) if each.name != "pins"})

    @property
    def scenario(self) -> Scenario:
        """The simulation that a plan is, whose order of jobs the work list follows too."""
        money = self.budget, self.inflation
        return Scenario(PLAN_YEARS, self.paths, self.seed, *money, spending=self.spending, horizon=self.horizon)

    def simulation_keys(self) -> dict[str, Any]:
        """The same as keys of [simulation], but for the money."""
        same = "first_year", "spending", "inflation", "lamps", "paths", "seed"
        return {key: getattr(self, key) for key in same} | {"years": self.horizon}

    def starts(self, tubes: Sequence[FirstYear], as_recorded: bool = False) -> list[Start]:
        """What the budget starts from: the records aged into the first year, or else just as they are."""
        starts = [each.start_as_recorded() if as_recorded else each.start() for each in tubes]
        return with_lamps(starts, [each.tube for each in tubes], self.first_year) if self.lamps else starts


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

    @property
    def last_left(self) -> Version | None:
        """The last version that began in an earlier year than the latest does."""
        return next((each for each in reversed(self.versions) if each.first_year < self.latest.first_year), None)

    @property
    def departures(self) -> list[str]:
        """A warning for each thing that has changed since the latest version was saved, with the tubes concerned."""
        saved, now = self.latest.grounds.digests, {tube: digests(tube) for tube in self.selected.tubes}
        changed = {
            what: [tube for tube, own in now.items() if saved.get(tube.id, own).get(what, own[what]) != own[what]]
            for what in _CHANGES
            if self.terms.lamps or what != "lamps"
        }
        texts = [tr(_CHANGES[what], tubes=tube_names(tubes, 3)) for what, tubes in changed.items() if tubes]
        remedy = tr(
            "The work list follows what is in force today, so it departs from the saved plan. "
            "Save a new version to bring them together (--budget as before, with `fms plan make`)."
        )
        return [sentences(*texts, remedy)] if texts else []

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


def digests(tube: Tube) -> dict[str, str]:
    """A short digest of each thing besides the records that a tube's jobs depend on."""
    model, prices = tube.model.model, [each.amount for each in tube.costs.with_repairs(tube.every_method)]
    things = {
        "policy": (tube.policy, tube.repair_clock),
        "model": [f"{each:.9g}" for each in (*model.shapes, *model.rates)],
        "prices": sorted(map(float, prices)),
        "conversion": tube.conversion and (tube.conversion.start, tube.conversion.end, tube.conversion.price),
        "lamps": tube.lamp_costs(FISCAL_YEARS[0]),
    }
    return {what: f"{zlib.crc32(repr(value).encode()):08x}" for what, value in things.items()}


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
        versions = _versions(connection, row)
    terms = Terms(fiscal_year(date.today()), None, {tube.id: tube.pins for tube in selected.tubes if any(tube.pins)})
    return Plan(name, selected, asked_about, versions, Terms.of(versions[-1], terms.pins) if versions else terms)


def own_plan(database: Database, selected: Selected) -> Plan:
    """The plan of just these tubes. Unlike `load_plan`, it is a new one if they are only a part of another."""
    with database.read() as connection:
        name, versions = own_versions(connection, selected.records)
    terms = Terms.of(versions[-1], {}) if versions else Terms(0, None, {})
    return Plan(name, selected, {tube.id for tube in selected.tubes}, versions, terms)


def own_versions(connection: Connection, records: Records) -> tuple[str, list[Version]]:
    """The name of the plan of just these tubes, and its saved versions."""
    name, row = find_plan(connection, records.kind, records.selection, records.tubes, whole=True)
    return name, _versions(connection, row)


def opening_terms(plan: Plan) -> Terms:
    """What the window starts from: the terms saved, or else next year by benefit, at the policies' long-run cost."""
    selected = plan.selected
    if plan.versions:
        return plan.terms
    terms = replace(plan.terms, first_year=next_fiscal_year(), lamps=True, foresees=True, horizon=USUAL_HORIZON)
    if selected.lacking or selected.unmeasured or not selected.tubes:
        return terms
    return replace(terms, spending="benefit", budget=(usual_budget(selected.tubes),))


def plans_sharing(connection: Connection, plan: Plan) -> list[str]:
    """The names of the other plans that have some of this one's tubes."""
    others = [row for row in plans.load(connection, plan.records.kind) if name_key(row.name) != name_key(plan.name)]
    return [row.name for row in others if any(tube.id in row.tubes for tube in plan.selected.tubes)]


def _versions(connection: Connection, row: PlanRow | None) -> list[Version]:
    """A plan's versions, from the first; none if there is no plan."""
    return [Version.model_validate(runs.result(connection, run)) for run in row.runs] if row else []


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
