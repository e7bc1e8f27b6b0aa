"""All that a request rests on, whatever its sum. It takes seconds to prepare, so the window keeps it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from fms_app.core.budgets.least_sum import Sums
from fms_app.core.policies.curve import Outcome
from fms_app.errors import InputError
from fms_app.language import tr
from fms_app.progress import Progress, part
from fms_app.services.budgets.plans import USUAL_HORIZON, Plan, Terms, own_plan, own_versions
from fms_app.services.budgets.request.model_choice import ModelChoice, choose_model
from fms_app.services.budgets.scenarios import scenario_of
from fms_app.services.budgets.setup import Setup, check_described, set_up
from fms_app.services.budgets.versions import PLAN_PATHS
from fms_app.services.fiscal import next_fiscal_year
from fms_app.services.inventory.overview import Overview, flagged, overview
from fms_app.services.models.library import read_library
from fms_app.services.policies.luminaires import Optimisation, optimise
from fms_app.services.settings.sections.budgets import RequestSettings, SimulationSettings
from fms_app.services.settings.sections.policies import Search
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.selected import Selected, resolve_tubes, tube_records
from fms_app.services.tubes.tube import Tube
from fms_app.store.database import Database

USUAL_LIMIT = 0.12  # the thesis's, for an office that has saved none
DEFAULTS = {"years": USUAL_HORIZON, "paths": PLAN_PATHS, "spending": "benefit", "lamps": True}
_OWN_KEYS = {*DEFAULTS, "first_year", "seed", "inflation"}  # of [simulation]; a plan can follow no others
_METRES_APART = 5.0  # the thesis's 500 luminaires in 2,500 m, where no tube's length is known


@dataclass(frozen=True, eq=False)
class Basis:
    """Tubes ready for any sum, each with a model and a policy. `curves` are their long-run ones.

    Those in `chosen` had no policy, and take their best. Those in `unmeasured` have a length that is assumed. `plan` is
    the one that the request would become a version of, and `author` the user who is signed in.
    """

    setup: Setup
    model: ModelChoice
    curves: Optimisation
    overview: Overview
    plan: Plan
    author: str
    chosen: tuple[int, ...] = ()
    unmeasured: tuple[str, ...] = ()

    @cached_property
    def sums(self) -> Sums:
        """Its runs so far, which every sum that is asked of it shares."""
        return Sums(self.setup.starts, scenario_of(self.setup))

    @cached_property
    def compared(self) -> dict[float, Any]:
        """Its requests so far that have their cuts and curve, by their sum."""
        return {}

    @cached_property
    def uncertain_sums(self) -> Sums:
        """The same with a model drawn for each path."""
        drawn = set_up(self.setup.selected, self.setup.asked.model_copy(update={"doubt": True}))
        return Sums(drawn.starts, scenario_of(drawn))

    @cached_property
    def sums_by_benefit(self) -> Sums:
        """The same if the money were spent by benefit."""
        other = set_up(self.setup.selected, self.setup.asked.model_copy(update={"spending": "benefit"}))
        return Sums(other.starts, scenario_of(other))


class BasisKeeper:
    """Keeps the last basis for as long as only the sum, the limit or the heading changes. The records must not."""

    def __init__(self) -> None:
        self._kept: tuple[Settings, Basis] | None = None

    def basis_for(self, database: Database, given: Settings, progress: Progress) -> Basis:
        """The one kept, or else a new one."""
        limit = given.request.risk_limit if given.simulation.spending == "policy" else None
        rests_on = given.model_copy(update={"request": RequestSettings(risk_limit=limit)})
        if self._kept is None or self._kept[0] != rests_on:
            self._kept = rests_on, prepare(database, given, progress)
        return self._kept[1]


def opening_settings(database: Database, given: Settings, stored: Settings) -> Settings:
    """The `stored` settings with those of the request that the selected tubes' plan was last adopted from.

    If there is none for next year or later, they are a new request's.
    """
    with database.read() as connection:
        _, versions = own_versions(connection, tube_records(connection, given))
    terms, asked = DEFAULTS | {"first_year": next_fiscal_year()}, aim_of(given, stored.search)
    for last in (each for each in versions[-1:] if each.first_year >= next_fiscal_year()):
        if adopted := last.grounds.request:
            terms, asked = Terms.of(last, {}).simulation_keys(), adopted
        elif last.budget and len(set(last.budget)) == 1:
            terms, asked = Terms.of(last, {}).simulation_keys(), RequestSettings(budget=last.budget[0])
    return stored.model_copy(update={"simulation": SimulationSettings(**terms), "request": asked})


def aim_of(given: Settings, search: Search) -> RequestSettings:
    """[request] with its sum or its limit; else with the sum of [simulation]; else with the limit of the `search`."""
    asked = given.request
    if asked.budget is not None or asked.risk_limit is not None:
        return asked
    if sums := given.simulation.yearly_sums:
        if len(set(sums)) > 1:
            raise InputError(tr("A request is for one sum a year. Give one (--budget), or make a plan for several."))
        return asked.model_copy(update={"budget": sums[0]})
    limit = USUAL_LIMIT if search.risk_limit is None else search.risk_limit
    return asked.model_copy(update={"risk_limit": limit, "statutory": asked.statutory is not False})


def prepare(database: Database, given: Settings, progress: Progress) -> Basis:
    """Give the selected tubes whatever they lack of a model, a length and a policy. Nothing is saved."""
    asked = SimulationSettings(**DEFAULTS | given.simulation.model_dump(include=_OWN_KEYS, exclude_unset=True))
    if asked.years < 2:
        raise InputError(tr("A request's risk is that of the years after the first. Give 2 years or more."))
    with database.read() as connection:
        records = tube_records(connection, given)
        library = read_library(connection, records.kind)
    if not records.tubes:
        raise InputError(tr("The selection has no assets. Import an inspection file first."))
    model = choose_model(database, library, records, given, part(progress, 0, 0.6))
    with database.read() as connection:
        selected, settings = resolve_tubes(connection, records, given, library=model.library)
    check_described(selected, given)
    unmeasured, selected = selected.unmeasured, _measured(selected)
    # By benefit a policy is only a first guess, so it does not follow the limit: one sum must always give one result.
    limits = given.request.risk_limit if asked.spending == "policy" else None, settings.search.risk_limit, USUAL_LIMIT
    aim = {"risk_limit": next(each for each in limits if each is not None), "cost_limit": None, "cautious": False}
    search = settings.search.model_copy(update=aim | {"preventive": True})
    curves = optimise(selected, search, settings.practice, part(progress, 0.6, 1))
    tubes = [_with_policy(tube, choice.picked, search) for tube, choice in curves.by_tube.items()]
    setup = set_up(replace(selected, tubes=tubes), asked)
    lacking = tuple(tube.id for tube in selected.lacking), tuple(tube.name for tube in unmeasured)
    return Basis(setup, model, curves, *surroundings(database, setup), *lacking)


def surroundings(database: Database, setup: Setup) -> tuple[Overview, Plan, str]:
    """The tubes' condition as recorded, their plan, and the name of the user who is signed in, if any."""
    condition, account = flagged(database, overview(setup.selected.records)), database.account
    return condition, own_plan(database, setup.selected), account.name if account else ""


def _with_policy(tube: Tube, best: Outcome | None, search: Search) -> Tube:
    return tube.following(best.policy, search.repair_clock) if best and tube.policy is None else tube


def _measured(selected: Selected) -> Selected:
    """A tube of unknown length is taken to have its assets as far apart as the others do."""
    known = [tube for tube in selected.tubes if tube.figures.length_m]
    metres, assets = sum(tube.figures.length_m or 0 for tube in known), sum(tube.assets for tube in known)
    apart = metres / assets if known else _METRES_APART

    def measured(tube: Tube) -> Tube:
        return replace(tube, figures=tube.figures.model_copy(update={"length_m": max(round(apart * tube.assets), 1)}))

    return replace(selected, tubes=[tube if tube in known else measured(tube) for tube in selected.tubes])
