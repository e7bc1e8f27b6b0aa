"""Turning a group or a described tube into what the simulator needs, or saying plainly why not."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from fms_app.core.budgets import starts
from fms_app.core.budgets.starts import Assumed
from fms_app.core.budgets.states import States
from fms_app.core.budgets.tube_year import TubePlan
from fms_app.core.policies.policy import Policy, RepairClock, RepairMethod
from fms_app.errors import InputError
from fms_app.language import listed, tr, trn
from fms_app.services.fiscal import fiscal_year, mid_year, next_fiscal_year
from fms_app.services.models.library import load_library, model_for
from fms_app.services.models.named import NamedModel
from fms_app.services.prices import load_prices, repair_methods, tube_costs, tube_figures
from fms_app.services.records import Records, as_time
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.practice import stated_policy
from fms_app.services.tubes.tube import Member, Members, load_members
from fms_app.store.database import Database

MOST_BYTES = 2e9


@dataclass(frozen=True, eq=False)
class SimulatedTube:
    """`member` is None for a tube that the settings describe. `outdated` means adopted on another model or prices."""

    member: Member | None
    named: NamedModel
    repair_clock: RepairClock
    plan: TubePlan
    assumed: Assumed
    outdated: bool

    @property
    def name(self) -> str:
        return self.member.name if self.member else tr("A tube given in the settings")


@dataclass(frozen=True, eq=False)
class Setup:
    """`settings` are complete, with the start and the first year settled."""

    settings: Settings
    records: Records
    tubes: list[SimulatedTube]

    @property
    def name(self) -> str:
        return self.records.name if self.records.tubes else self.tubes[0].name

    @property
    def grades(self) -> tuple[str, ...]:
        return self.tubes[0].named.model.grades

    @property
    def plans(self) -> list[TubePlan]:
        return [tube.plan for tube in self.tubes]

    @property
    def fiscal_years(self) -> range:
        first = self.settings.simulation.first_year or 0
        return range(first, first + self.settings.simulation.years)

    @property
    def draws_models(self) -> bool:
        return bool(self.settings.simulation.doubt) and any(tube.named.spread for tube in self.tubes)

    @property
    def assumed(self) -> Assumed:
        return sum((tube.assumed for tube in self.tubes), Assumed())


def load_setup(database: Database, given: Settings) -> Setup:
    if given.tube.assets is None or given.selection.places:
        return set_up(load_members(database, given), given)
    library = load_library(database, given.selection.kind)
    records = Records(library.kind, given.selection, [], [], [], [])
    named, stored = model_for(library, given.model, records), load_prices(database, given.selection.kind)
    settings = _settled(
        given, stored if named.suits(library.kind) else stored.model_copy(update={"repairs": ()}), "steady"
    )
    if settings.policy is None or settings.tube.length_m is None or settings.simulation.start == "current":
        raise InputError(tr('A tube in a settings file needs length_m, a [policy], and start = "new" or "steady".'))
    return _within_memory(Setup(settings, records, [_simulated(None, named, settings)]))


def set_up(members: Members, given: Settings) -> Setup:
    settings = _settled(given, members.stored, "current")
    check_members(members, settings)
    tubes = [_simulated(member, member.named, settings) for member in members.members if member.named]
    return _within_memory(Setup(settings, members.records, tubes))


def check_members(members: Members, settings: Settings) -> None:
    def names(chosen: list[Member]) -> str:
        return listed([member.name for member in chosen], most=5)

    if not members.members:
        raise InputError(tr("There are no tubes to simulate. Import records, or add tubes to the group."))
    if settings.tube.model_dump(exclude_none=True) and (len(members.members) > 1 or settings.tube.assets):
        raise InputError(tr("With tubes of the inventory, [tube] can only give one tube's length. Remove it."))
    if empty := [member for member in members.members if not member.assets]:
        raise InputError(
            tr(
                "These tubes have no assets: {tubes}. Import them, or take the tubes out of the group.",
                tubes=names(empty),
            )
        )
    if unmeasured := [each for each in members.members if not (each.tube.length_m or settings.tube.length_m)]:
        raise InputError(
            tr(
                "The length of {tubes} is not known. Import it, or enter it on the Optimisation screen.",
                tubes=names(unmeasured),
            )
        )
    asked, last = settings.simulation, members.records.source.last
    if asked.start == "current" and last and (asked.first_year or 0) < fiscal_year(min(last, date.today())):
        raise InputError(
            tr(
                "The records run to {date}, so a simulation from them cannot start in {year}. "
                "Choose a later first year.",
                date=last,
                year=asked.first_year,
            )
        )
    if members.lacking and settings.policy is None:
        message = tr(
            "These tubes have no adopted policy: {tubes}. Give them one on the Grouping or Optimisation screen "
            "(--adopt with `fms optimise luminaires`, or `fms group adopt`).",
            tubes=names(members.lacking),
        )
        raise InputError(message)


def _settled(given: Settings, stored: Settings, start: str) -> Settings:
    settings = given.over(stored)
    asked = settings.simulation
    update = {"start": asked.start or start, "first_year": asked.first_year or next_fiscal_year()}
    return settings.model_copy(update={"simulation": asked.model_copy(update=update)})


def _simulated(member: Member | None, named: NamedModel, settings: Settings) -> SimulatedTube:
    policy, clock, methods = policy_in_force(member, named, settings)
    figures = tube_figures(member.tube if member else None, member.assets if member else 0, settings.tube)
    costs, asked = tube_costs(settings, figures, has_detour=False), settings.simulation
    known = member.known if member and asked.start == "current" else None
    doubt = named.uncertainty if asked.doubt else None
    drawn = (doubt.nodes, doubt.weights(asked.paths, asked.seed)) if doubt else None
    space = States(named.model, clock, methods, policy.rule, known.memories if known else (), drawn)
    assumed, visit, renewal, first_year = Assumed(), policy.interval, policy.cycle, asked.first_year or 0
    if member and known:
        installed, assumed = starts.installations(known, named.model)
        # Each year's work is taken to happen at its middle, so the simulation starts a year before the first.
        now, waiting = as_time(mid_year(first_year - 1)), starts.found_jobs(space, known, installed) * asked.found_jobs
        cohorts = starts.current_start(space, known, installed, policy.interval, now, waiting)
        next_visit, next_renewal = member.dates(policy, first_year)
        visit, renewal = next_visit - first_year + 1, next_renewal and next_renewal - first_year + 1
    elif asked.start == "steady" and policy.rule == "sequential":
        cohorts = starts.steady_start(space, policy.interval, costs.assets)
    else:
        cohorts = starts.new_start(costs.assets)
    plan = TubePlan(member.tube.id if member else 0, space, policy, costs, cohorts, visit, renewal)
    return SimulatedTube(member, named, clock, plan, assumed, _outdated(member, named, settings))


def policy_in_force(
    member: Member | None, named: NamedModel, settings: Settings
) -> tuple[Policy, RepairClock, list[RepairMethod]]:
    """The policy of the settings, or else the adopted one. A method that is no longer listed stays as adopted."""
    case = member.case if member else None
    offered = repair_methods((*settings.repairs, *(case.repairs if case else ())), named.model.grades)
    if stated := settings.policy or (case and case.policy):
        policy = stated_policy(stated, offered)
        clock = stated.repair_clock or settings.search.repair_clock
        return policy, clock, [method for method in offered if method.name in policy.repairs]
    assert member and member.adopted  # `check_members` has seen to it
    then, policy = member.adopted.settings, member.adopted.policy
    now = {(method.name, method.grade): method for method in offered}
    methods = [now.get((m.name, m.grade), m) for m in repair_methods(then.repairs, named.model.grades)]
    return policy, then.search.repair_clock, [method for method in methods if method.name in policy.repairs]


def _outdated(member: Member | None, named: NamedModel, settings: Settings) -> bool:
    if settings.policy or member is None or member.case or member.adopted is None:
        return False
    then = member.adopted.settings
    same_model = then.model.shape == named.model.shapes and np.allclose(then.model.rate or 0, named.model.rates, atol=0)
    return not (same_model and then.costs == settings.costs and then.repairs == settings.repairs)


def _within_memory(setup: Setup) -> Setup:
    asked = setup.settings.simulation

    def states(plan: TubePlan) -> float:
        start = int(max(plan.space.decode(cohort.states)[0].max() for cohort in plan.cohorts))
        clocks = 1 if plan.space.model.is_markov else min(start + asked.years, 4 * plan.space.model.expected_life + 50)
        return min(2 * clocks * plan.space.table.repaired.size, plan.costs.assets * asked.paths)

    sizes = list(map(states, setup.plans))
    # Each tube keeps its counts and about a hundred figures of the year; the one being worked on has several copies.
    a_path = 8 * (sum(sizes) / 2 + 100 * len(sizes) + (4 + 12 * setup.draws_models) * max(sizes))
    if a_path * asked.paths > MOST_BYTES:
        message = trn(
            "This run would need {size:.1f} GB of memory, and the limit is {most:.0f}. Use {n:,} path or fewer.",
            "This run would need {size:.1f} GB of memory, and the limit is {most:.0f}. Use {n:,} paths or fewer.",
            int(MOST_BYTES / a_path),
            size=a_path * asked.paths / 1e9,
            most=MOST_BYTES / 1e9,
        )
        raise InputError(message)
    return setup
